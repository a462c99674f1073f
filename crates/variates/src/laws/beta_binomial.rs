//! The beta-binomial law, at a cost that does not grow with its size.

use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split};
use numerics::{Real, lane, special};
use rand_core::Rng;

use super::beta::share;
use super::binomial::{binomial_mass, binomial_tails};
use super::generic::ln_choose;
use super::wide::{beta_kernel, beta_tails, symmetric, wide};
use super::{Formulas, Level, generic, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, extremes, mean_of};
use crate::sampling::parts::{BinomialSampler, CountTable, Draw, GammaRatio};

/// A tail with no more terms than this is summed.
const MOST_TERMS: f64 = 100.0;

/// Several times the nodes that either side of the integral needs.
const MOST_NODES: i32 = 2000;

/// With both shapes above this, the probability of success is constant to ten digits.
const CONSTANT_FROM: f64 = 1e20;

law! {
    /// The number of successes in `size` trials whose common probability is drawn from Beta(`alpha`, `beta`).
    BetaBinomial(size, alpha, beta)
}

impl Definition for BetaBinomial {
    const NAME: &str = "BetaBinomial";
    const ARGUMENTS: &[Argument] = &[
        Argument::count("size", Role::Count),
        Argument::positive("alpha", Role::Shape),
        Argument::positive("beta", Role::Shape),
    ];
    const IS_DISCRETE: bool = true;

    fn ends<T: Real>([size, _, _]: [T; 3]) -> [T; 2] {
        [0.0.into(), size]
    }

    fn ln_density<T: Real>(x: T, [size, alpha, beta]: [T; 3]) -> T {
        ln_choose(size, x) + generic::ln_beta(x + alpha, size - x + beta) - generic::ln_beta(alpha, beta)
    }
}

/// ab / (a + b): the curvature of the log density of a beta variable's logit, at its mode.
fn concentration((a, b): (f64, f64)) -> f64 {
    (share(a, b) * b).value()
}

impl BetaBinomial {
    /// The probabilities of success and of failure, if they are as good as constant.
    fn constant(&self) -> Option<(f64, f64)> {
        let Self { alpha, beta, .. } = *self;
        (alpha.min(beta) > CONSTANT_FROM).then(|| (share(alpha, beta).value(), share(beta, alpha).value()))
    }

    /// P(X > k) or P(X ≤ k).
    fn tail(&self, k: f64, is_upper: bool) -> Scaled {
        let (first, terms) = if is_upper { (k + 1.0, self.size - k) } else { (0.0, k + 1.0) };
        if terms <= MOST_TERMS {
            return (0..terms as u32).fold(wide(0.0), |sum, j| sum + self.density(first + f64::from(j)));
        }
        // X > k when the probability of success is above the (k + 1)th of `size` uniforms, which is beta too.
        let (success, uniform) = ((self.alpha, self.beta), (k + 1.0, self.size - k));
        if concentration(uniform) > concentration(success) {
            compare(uniform, success, is_upper)
        } else {
            compare(success, uniform, !is_upper)
        }
    }
}

/// The probability that a Beta(c, d) variable is above, or else below, a more concentrated Beta(a, b) one.
///
/// Over the logit the integrand is smooth and log-concave, so the trapezoid rule converges geometrically. For
/// the less likely order, it peaks close to where the product of the two densities does.
fn compare((a, b): (f64, f64), (c, d): (f64, f64), is_above: bool) -> Scaled {
    let centre = wide(a + c) / (b + d);
    let step = 0.5 / (concentration((a + c, b + d)) + 6.0).sqrt();
    let integrand = |node: i32| {
        let odds = centre * exp(f64::from(node) * step);
        let other = beta_tails(c, d, odds);
        beta_kernel(a, b, odds) * if is_above { other.flip() } else { other }.scaled_lower()
    };
    let mut sum = integrand(0);
    for direction in [-1, 1] {
        for node in 1..MOST_NODES {
            let term = integrand(direction * node);
            sum = sum + term;
            if term.ln() <= sum.ln() - 40.0 {
                break;
            }
        }
    }
    sum * step
}

impl Formulas for BetaBinomial {
    fn density(&self, k: f64) -> Scaled {
        if let Some((p, q)) = self.constant() {
            return binomial_mass(k, self.size, p, q);
        }
        // Bayes's rule, likelihood × prior / posterior, holds at any p. At the posterior mean none cancels.
        let (a, b) = (self.alpha + k, self.beta + (self.size - k));
        let [p, q] = [share(a, b), share(b, a)].map(|share| share.value().max(f64::MIN_POSITIVE));
        let prior = special::beta_kernel(self.alpha, self.beta, p, q);
        binomial_mass(k, self.size, p, q) * prior / special::beta_kernel(a, b, p, q)
    }

    fn tails(&self, k: f64) -> Split {
        if let Some((p, q)) = self.constant() {
            return binomial_tails(k, self.size, p, q);
        }
        let is_upper = (k + 1.0) / (self.size - k) > self.alpha / self.beta;
        let tail = self.tail(k, is_upper);
        // Under a skewed law, the tail that points away from the mean can be nearly everything.
        if tail.value() < 0.9 {
            symmetric(is_upper, tail)
        } else {
            symmetric(!is_upper, self.tail(k, !is_upper))
        }
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { size, alpha, beta } = *self;
        let (mean, total) = (share(alpha, beta) * size, wide(alpha) + beta);
        (Some(mean.value()), Some((mean * share(beta, alpha) * (total + size) / (total + 1.0)).value()))
    }
}

impl Draw for BetaBinomial {
    type Setup = Option<Box<CountTable>>;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> Option<Box<CountTable>> {
        let Self { size, alpha, beta } = *self;
        let fits = size < CountTable::room(draws)? as f64;
        if fits { CountTable::new(0.0, &relative_masses(size, alpha, beta)) } else { None }
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, table: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { size, alpha, beta } = *self;
        if let Some(table) = table {
            return table.fill(rng, out);
        }

        // Each draw is binomial, with a probability of its own. Counting the rarer outcome keeps its digits.
        GammaRatio::for_logarithms(alpha, beta, 1).fill_ln::<ONE>(rng, out);
        for logit in out {
            let odds = lane::exp(-logit.abs());
            let rarer = BinomialSampler::new(size, odds / (1.0 + odds)).draw(rng);
            *logit = if *logit > 0.0 { size - rarer } else { rarer };
        }
    }
}

/// Every relative mass, through logarithms, since the law may have a mode at each end.
fn relative_masses(size: f64, alpha: f64, beta: f64) -> Vec<f64> {
    let mut masses = vec![0.0; size as usize + 1];
    for i in 1..masses.len() {
        let k = (i - 1) as f64;
        let shapes = ln(alpha + k) - ln(beta + (size - k - 1.0));
        masses[i] = masses[i - 1] + (ln((size - k) / (k + 1.0)) + shapes);
    }
    let peak = masses.iter().copied().fold(0.0, f64::max);
    masses.iter().map(|ln_mass| exp(ln_mass - peak)).collect()
}

impl Fitting for BetaBinomial {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { cancels: true, ..Likelihood::SMOOTH }
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let size = known[0].unwrap_or(extremes(x).1);
        let prob = (mean_of(x, |x| x) + 0.1) / (size + 0.2);

        for total in [2.0, 20.0, 0.2] {
            offer([size, total * prob, total * (1.0 - prob)]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        match known[0] {
            None => Err("`size` must be known"),
            Some(_) => Ok(if known[1..] == [None; 2] { 2 } else { 1 }),
        }
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        let size = known[0]?;
        let prob = mean / size;
        let dispersion = variance / (mean * (1.0 - prob));

        let total = match known {
            [_, Some(alpha), _] => alpha / prob,
            [.., Some(beta)] => beta / (1.0 - prob),
            _ => (size - dispersion) / (dispersion - 1.0),
        };
        Some([size, known[1].unwrap_or(prob * total), known[2].unwrap_or((1.0 - prob) * total)])
    }
}
