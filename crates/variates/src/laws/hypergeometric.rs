//! The hypergeometric family, at a cost that does not grow with the population.

use numerics::Real;
use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::binomial::binomial_mass;
use super::generic::ln_choose;
use super::wide::wide;
use super::{Formulas, Level, law};
use crate::family::{Argument, Constraint, Definition, LARGEST_WHOLE, Role};
use crate::fitting::{Fitting, Known};
use crate::sampling::parts::{CountTable, Draw};
use crate::sampling::standard_exponential;
use crate::short_integral::decaying_integral;

law! {
    /// The number of successes in `draws` draws without replacement, from a population of so many `successes` and
    /// `failures`. These are R's `m`, `n` and `k`.
    Hypergeometric(successes, failures, draws)
}

impl Definition for Hypergeometric {
    const NAME: &str = "Hypergeometric";
    const ARGUMENTS: &[Argument] = &[
        Argument::count("successes", Role::Count),
        Argument::count("failures", Role::Count),
        Argument::count("draws", Role::Count),
    ];
    const IS_DISCRETE: bool = true;

    #[inline(always)]
    fn constraints<T: Real>([successes, failures, draws]: [T; 3], require: &mut impl FnMut(Constraint<T>)) {
        // Unlike the sums, these differences are exact.
        let room = -successes + LARGEST_WHOLE;
        require(Constraint::at_most(failures, room).blaming(1, "at most 2^53 less `successes`"));
        require(
            Constraint::at_most(draws - failures, successes).blaming(2, "at most `successes` + `failures`"),
        );
    }

    fn ends<T: Real>([successes, failures, draws]: [T; 3]) -> [T; 2] {
        [draws.if_less(failures, 0.0.into(), draws - failures), draws.if_less(successes, draws, successes)]
    }

    fn ln_density<T: Real>(x: T, [successes, failures, draws]: [T; 3]) -> T {
        ln_choose(successes, x) + ln_choose(failures, draws - x) - ln_choose(successes + failures, draws)
    }
}

impl Hypergeometric {
    fn population(&self) -> f64 {
        self.successes + self.failures
    }

    fn range(&self) -> [f64; 2] {
        Self::ends(self.parameters())
    }

    fn mode(&self) -> f64 {
        let [lower, upper] = self.range();
        ((self.draws + 1.0) * (self.successes + 1.0) / (self.population() + 2.0)).floor().clamp(lower, upper)
    }

    /// The variance.
    fn spread(&self) -> f64 {
        let population = self.population().max(2.0);
        let binomial = self.draws * (self.successes / population) * (self.failures / population);
        binomial * (self.population() - self.draws) / (population - 1.0)
    }

    /// The mass of k + 1 over that of k.
    fn ratio(&self, k: f64) -> f64 {
        let Self { successes, failures, draws } = *self;
        (successes - k) * (draws - k) / ((k + 1.0) * (failures - draws + k + 1.0))
    }

    /// A function in proportion to the mass, and smooth between the whole numbers.
    ///
    /// The law is that of one binomial count given its sum with another, whatever their probability. At the
    /// sampling fraction both are near their means, so nothing cancels.
    fn weight(&self, k: f64) -> Scaled {
        let [p, q] = self.fractions();
        binomial_mass(k, self.successes, p, q) * binomial_mass(self.draws - k, self.failures, p, q)
    }

    /// The shares of the population that are drawn and left.
    fn fractions(&self) -> [f64; 2] {
        [self.draws, self.population() - self.draws].map(|count| count / self.population().max(1.0))
    }

    /// The probability of `first` and all beyond it, in the `direction`, 1 or −1, in which the masses fall.
    fn tail(&self, first: f64, direction: f64) -> Scaled {
        let fall = |k: f64| if direction > 0.0 { self.ratio(k) } else { 1.0 / self.ratio(k - 1.0) };
        let slope = -ln(fall(first));
        let sd = self.spread().sqrt();

        // Where the masses change this slowly, their sum is an integral and Euler and Maclaurin's first correction.
        if slope < 0.004 && sd > 500.0 {
            let reach = 1.0 / (slope.max(0.0) + 1.0 / sd);
            let start = self.weight(first);
            let relative = |steps: f64| (self.weight(first + direction * steps) / start).value();
            let integral = reach * decaying_integral(|v| relative(reach * v - 0.5));
            return self.density(first) * (integral + (1.0 - relative(-1.0)) / 24.0);
        }

        // At the end of the support a ratio is 0, which ends the sum.
        let mut k = first;
        let mut term = 1.0;
        let mut sum = 0.0;
        while term > 1e-19 * sum {
            sum += term;
            term *= fall(k);
            k += direction;
        }
        self.density(first) * sum
    }

    /// Devroye's rejection method for a log-concave mass function, which takes about four trials.
    ///
    /// With p the mass of the mode, the mass j steps from it is at most p · min(1, exp(1 − pj)).
    fn draw_by_rejection(&self, mode: f64, peak: f64, rng: &mut dyn Rng) -> f64 {
        let [lower, upper] = self.range();
        let flat = 1.0 + peak / 2.0;

        loop {
            let place = prng::uniform(rng) * (flat + 1.0);
            let beyond = if place < flat { 0.0 } else { standard_exponential(rng) };
            let steps = ((place.min(flat) + beyond) / peak).round();

            let k = if rng.next_u64() >> 63 == 0 { mode + steps } else { mode - steps };
            let level = prng::uniform(rng) * peak * exp(-beyond);
            if (lower..=upper).contains(&k) && level <= self.density(k).value() {
                return k;
            }
        }
    }
}

impl Formulas for Hypergeometric {
    fn density(&self, k: f64) -> Scaled {
        let [lower, upper] = self.range();
        if lower == upper {
            return wide(1.0);
        }

        let [p, q] = self.fractions();
        self.weight(k) / binomial_mass(self.draws, self.population(), p, q)
    }

    fn tails(&self, k: f64) -> Split {
        // The tail that holds the mode is the larger, or nearly so.
        if k < self.mode() {
            Split::from_lower(self.tail(k, -1.0))
        } else {
            Split::from_upper(self.tail(k + 1.0, 1.0))
        }
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.draws * self.successes / self.population().max(1.0)), Some(self.spread()))
    }
}

impl Draw for Hypergeometric {
    type Setup = Option<Box<CountTable>>;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> Option<Box<CountTable>> {
        CountTable::around_mode(self.mode(), self.spread(), draws, |k| self.ratio(k))
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, table: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        if let Some(table) = table {
            return table.fill(rng, out);
        }

        let mode = self.mode();
        let peak = self.density(mode).value();
        out.fill_with(|| self.draw_by_rejection(mode, peak, rng));
    }
}

impl Fitting for Hypergeometric {
    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        if known.contains(&None) { Err("its three counts must be known") } else { Ok(1) }
    }
}
