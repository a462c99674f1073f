//! Every family, over a grid of parameters, sizes and units, against a slow search on the distribution's own
//! density.

use inference::{Estimator, Failure, FamilyModel, Fit, Mle};
use numerics::math::{exp, ln};
use optim::{Method, Optimizer};
use prng::{SeedableRng, Xoshiro, uniform};
use rayon::prelude::*;
use variates::{
    Family::{self, *},
    Role,
};

/// The families with a parameter that can be estimated.
pub fn estimable() -> impl Iterator<Item = Family> {
    Family::ALL.iter().copied().filter(|&family| family != Hypergeometric)
}

/// The true parameters of a sample, and which of them the model is told.
#[derive(Clone, Debug)]
pub struct Case {
    pub family: Family,
    pub truth: Vec<f64>,
    pub known: Vec<bool>,
}

impl Case {
    /// Random parameters over two or three orders of magnitude, in `unit` where the family has one. In two
    /// rounds of five, one is known.
    pub fn new(family: Family, unit: f64, round: usize, rng: &mut Xoshiro) -> Self {
        let mut between = |low: f64, high: f64| low * exp(uniform(rng) * ln(high / low));
        let (shape, other, size, share) =
            (between(0.2, 50.0), between(0.2, 50.0), between(2.0, 200.0).round(), between(0.02, 0.98));
        let (scale, location) = (unit * between(0.1, 10.0), unit * (between(1.0, 100.0) - 10.0));
        let signed = ln(shape / 1.5) / 6.0;
        let truth = match family {
            Normal | Cauchy | Logistic | Laplace | Gumbel => vec![location, scale],
            LogNormal => vec![ln(scale), shape / 10.0],
            Uniform => vec![location, location + scale],
            Exponential | Rayleigh => vec![scale],
            Gamma | GammaScale | Weibull | Lomax | InverseGamma | NadarajahHaghighi => vec![shape, scale],
            Frechet => vec![shape.max(0.5), scale, location],
            InverseGaussian => vec![scale, scale * shape],
            Beta | Kumaraswamy | F => vec![shape, other],
            ChiSquared | StudentT | Poisson => vec![shape],
            Bernoulli | Geometric => vec![share],
            Binomial => vec![size, share],
            BetaBinomial => vec![size, shape, other],
            DiscreteUniform => vec![-shape.round(), size],
            NegativeBinomial => vec![shape, share],
            Pareto | LogLogistic => vec![shape, scale],
            GeneralizedPareto => vec![signed, scale, location],
            GEV => vec![location, scale, signed],
            Burr => vec![shape, other.sqrt(), scale],
            Gompertz => vec![1.0 / scale, share / shape / scale],
            BirnbaumSaunders => vec![shape / 10.0, scale],
            SkewNormal => vec![location, scale, 5.0 * signed],
            Triangular => vec![location, location + share * scale, location + scale],
            _ => panic!("{family:?} has no grid"),
        };
        let has_size = matches!(family, Binomial | BetaBinomial);
        let mut known: Vec<bool> = (0..truth.len())
            .map(|i| {
                i == 0 && has_size
                    || i == 2
                        && matches!(family, Frechet | GeneralizedPareto | Burr)
                        && round.is_multiple_of(2)
            })
            .collect();
        let free: Vec<usize> = (0..truth.len()).filter(|&i| !known[i]).collect();
        if free.len() > 1 && round % 5 < 2 {
            known[free[round % 5]] = true;
        }
        Case { family, truth, known }
    }

    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.truth.len()).filter(|&i| !self.known[i])
    }

    pub fn model(&self) -> FamilyModel {
        let known = (0..self.truth.len()).filter(|&i| self.known[i]);
        known.fold(FamilyModel::new(self.family), |model, i| model.known(i, self.truth[i]))
    }

    pub fn full(&self, theta: &[f64]) -> Vec<f64> {
        let mut full = self.truth.clone();
        self.free().zip(theta).for_each(|(i, &x)| full[i] = x);
        full
    }

    pub fn draw(&self, n: usize, rng: &mut Xoshiro) -> Vec<f64> {
        self.family.law(&self.truth).unwrap().sample_n(n, rng)
    }

    fn log_likelihood(&self, full: &[f64], x: &[f64]) -> f64 {
        self.family.law(full).map_or(f64::NAN, |law| x.iter().map(|&x| law.ln_pdf(x)).sum())
    }

    /// The highest log-likelihood of the Gumbel family, if this one can come as near to it as it likes.
    fn limit(&self, x: &[f64]) -> f64 {
        let is_limit = self.family == Frechet && self.free().count() == 3;
        let fit = Fit::new(FamilyModel::new(Gumbel), x).ok().filter(|_| is_limit);
        fit.map_or(f64::NEG_INFINITY, |fit| fit.log_likelihood())
    }

    /// A natural step for the parameter `index`, which has no bounds.
    pub fn unit(&self, index: usize) -> f64 {
        match (self.family, self.family.parameters()[index].role) {
            (_, Role::SignedShape(size)) => 3.0 * size,
            (Triangular, _) => self.truth[2] - self.truth[0],
            _ => self.truth[1].abs(),
        }
    }

    /// Whether a search has run to where the likelihood only rises: to an infinite density at the end of the
    /// support, or towards a limit of the family. A peak elsewhere is then the estimate, though it is lower.
    fn has_run_off(&self, full: &[f64], z: &[f64], x: &[f64]) -> bool {
        match self.family {
            GEV => full[2] < -0.99 || full[2] > 3.0,
            GeneralizedPareto => full[0] < -0.99 || !self.known[2] && full[0] > 3.0,
            // With every value on the long side, a larger shape is always better.
            SkewNormal => {
                full[2].abs() > 100.0 || !self.known[2] && x.iter().all(|x| (x - full[0]) * full[2] > 0.0)
            }
            Burr => z.iter().any(|z| (z - 1.0).abs() > 6.0),
            _ => false,
        }
    }

    /// The best of several simplex searches around the truth: its value, and its distance on the log scale.
    fn multistart(&self, x: &[f64], starts: usize, rng: &mut Xoshiro) -> (f64, f64) {
        let place = |z: &[f64]| {
            let moved = self.free().zip(z).map(|(i, z)| match self.family.parameters()[i].lower {
                0.0 => self.truth[i] * exp(z - 1.0),
                _ => self.truth[i] + (z - 1.0) * self.unit(i),
            });
            self.full(&moved.collect::<Vec<_>>())
        };
        let mut best = (f64::NEG_INFINITY, 0.0);
        let mut has_run_off = false;
        for start in 0..starts {
            let mut z: Vec<f64> = self.free().map(|_| 1.0 + start as f64 * (uniform(rng) - 0.5)).collect();
            let mut optimizer = Optimizer::new(Method::NelderMead).tolerance(1e-10).budget(1500);
            let value = optimizer.maximize(&mut |z: &[f64]| self.log_likelihood(&place(z), x), &mut z).value;
            // With its location free, the Fréchet likelihood is unbounded at the smallest value.
            let lowest = x.iter().copied().fold(f64::INFINITY, f64::min);
            let is_spike =
                self.family == Frechet && !self.known[2] && lowest - place(&z)[2] < 1e-8 * self.truth[1];
            let is_away = self.has_run_off(&place(&z), &z, x);
            has_run_off |= is_away;
            if is_spike || is_away {
                best.1 = f64::INFINITY;
            } else if value > best.0 {
                best = (value, z.iter().fold(0.0, |far: f64, z| far.max((z - 1.0).abs())));
            }
        }

        // The truth is below some peak, unless it is on a slope that leads away.
        if has_run_off {
            (best.0, f64::INFINITY)
        } else {
            (best.0.max(self.log_likelihood(&self.truth, x)), best.1)
        }
    }
}

/// What is wrong with one fit, if anything.
fn judge(
    case: &Case,
    x: &[f64],
    mle: &mut dyn Estimator,
    (best, distance): (f64, f64),
) -> Result<bool, String> {
    let mut theta = vec![0.0; mle.outputs()];
    let (lower, upper) = case.family.support(&case.truth);
    match mle.estimate(x.into(), &mut theta) {
        Ok(()) => match case.log_likelihood(&case.full(&theta), x) {
            value if value >= best - 1e-6 => Ok(true),
            value => Err(format!("{theta:?} has {value}, below {best} at distance {distance}")),
        },
        // Where there is no maximum, the simplex runs far away, or stalls below the family's limit.
        Err(Failure::NoMaximum) if distance > 6.0 || case.limit(x) >= best - 1e-6 => Ok(false),
        Err(Failure::NoVariation) if x.iter().all(|&value| value == x[0]) => Ok(false),
        Err(Failure::OnEdge) if x.contains(&lower) || x.contains(&upper) => Ok(false),
        Err(failure) => Err(format!("{failure:?}, but the simplex has {best} at distance {distance}")),
    }
}

/// Prints the faults in one family, and returns their number.
fn sweep(family: Family, rounds: usize, size: fn(usize) -> usize) -> usize {
    let (mut rng, mut fitted, mut faults) = (Xoshiro::seed_from_u64(family as u64), 0, 0);
    for round in 0..rounds {
        let case = Case::new(family, [1.0, 1e-9, 1e9][round % 3], round, &mut rng);
        let x = case.draw(size(round), &mut rng);
        let best = case.multistart(&x, 2, &mut rng);
        let mut mle = if round % 11 < 7 { case.model().mle() } else { Box::new(Mle::new(case.model())) };
        match judge(&case, &x, &mut mle, best) {
            Ok(found) => fitted += usize::from(found),
            Err(fault) => {
                println!("round {round}, n = {}, {case:?}: {fault}", x.len());
                faults += 1;
            }
        }
    }
    println!("{family:?}: {fitted} of {rounds} samples have a maximum; {faults} faults");
    faults + usize::from(fitted < rounds / 4)
}

fn sweep_all(rounds: usize, size: fn(usize) -> usize) {
    // Naming families in `SWEEP`, with commas between, leaves out the others.
    let names = std::env::var("SWEEP").ok();
    let is_chosen = |family: &&Family| {
        names.as_ref().is_none_or(|names| names.split(',').any(|name| name == family.name()))
    };
    let faults: usize = Vec::from_iter(estimable())
        .par_iter()
        .with_max_len(1)
        .filter(is_chosen)
        .map(|&family| sweep(family, rounds, size))
        .sum();
    assert_eq!(faults, 0);
}

/// Small samples are the hard ones.
fn usual_size(round: usize) -> usize {
    [10, 13, 30, 10, 20, 15, 60][round % 7]
}

#[test]
fn no_slow_search_beats_a_fit() {
    sweep_all(30, usual_size);
}

#[test]
#[ignore = "takes a few minutes"]
fn no_slow_search_beats_a_fit_in_thousands_of_samples() {
    sweep_all(2000, |round| match round {
        _ if round % 199 == 0 => 1000,
        _ if round % 53 == 0 => 200,
        _ => usual_size(round),
    });
}

#[test]
fn a_frechet_fit_with_a_known_scale_finds_a_location_far_below_the_data() {
    let case = Case { family: Frechet, truth: vec![40.0, 2.0, -5.0], known: vec![false, true, false] };
    let mut rng = Xoshiro::seed_from_u64(1);
    for _ in 0..100 {
        let x = case.draw(60, &mut rng);
        let at_the_truth = (case.log_likelihood(&case.truth, &x), 0.0);
        assert_eq!(judge(&case, &x, &mut case.model().mle(), at_the_truth), Ok(true));
    }
}
