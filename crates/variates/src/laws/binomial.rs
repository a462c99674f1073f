//! The binomial family.

use numerics::Real;
use numerics::special::{Scaled, Split, beta_kernel, incomplete_beta};
use rand_core::Rng;

use super::generic::ln_choose;
use super::wide::wide;
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments};
use crate::sampling::parts::{BinomialSampler, CountTable, Draw};

law! {
    /// The number of successes in `size` trials, each with probability `prob`.
    Binomial(size, prob)
}

impl Definition for Binomial {
    const NAME: &str = "Binomial";
    const ARGUMENTS: &[Argument] =
        &[Argument::count("size", Role::Count), Argument::probability("prob", Role::Probability)];
    const IS_DISCRETE: bool = true;

    fn ends<T: Real>([size, _, _]: [T; 3]) -> [T; 2] {
        [0.0.into(), size]
    }

    fn ln_density<T: Real>(x: T, [size, prob, _]: [T; 3]) -> T {
        ln_choose(size, x) + x * prob.ln() + (size - x) * (-prob).ln_1p()
    }
}

/// The probability of `k` under a law that has only one value.
fn certain(k: f64, value: f64) -> Scaled {
    wide(if k == value { 1.0 } else { 0.0 })
}

/// The probability of k successes in n trials, where q = 1 − p.
pub(super) fn binomial_mass(k: f64, n: f64, p: f64, q: f64) -> Scaled {
    if p == 0.0 || n == 0.0 {
        certain(k, 0.0)
    } else if q == 0.0 {
        certain(k, n)
    } else {
        beta_kernel(k + 1.0, n - k + 1.0, p, q) / p / q / (n + 1.0)
    }
}

/// The tails at k successes in n > k trials.
pub(super) fn binomial_tails(k: f64, n: f64, p: f64, q: f64) -> Split {
    incomplete_beta(k + 1.0, n - k, p, q).flip()
}

impl Formulas for Binomial {
    fn density(&self, k: f64) -> Scaled {
        binomial_mass(k, self.size, self.prob, 1.0 - self.prob)
    }

    fn tails(&self, k: f64) -> Split {
        binomial_tails(k, self.size, self.prob, 1.0 - self.prob)
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.size * self.prob), Some(self.size * self.prob * (1.0 - self.prob)))
    }
}

impl Draw for Binomial {
    type Setup = Option<Box<CountTable>>;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> Option<Box<CountTable>> {
        let Self { size, prob } = *self;
        if prob == 1.0 {
            return None;
        }

        let mode = ((size + 1.0) * prob).floor().min(size);
        let ratio = |k: f64| (size - k) / (k + 1.0) * (prob / (1.0 - prob));
        CountTable::around_mode(mode, size * prob * (1.0 - prob), draws, ratio)
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, table: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { size, prob } = *self;
        if let Some(table) = table {
            return table.fill(rng, out);
        }

        BinomialSampler::new(size, prob).fill(rng, out);
    }
}

impl Fitting for Binomial {
    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        match known[0] {
            None => Err("`size` must be known"),
            Some(_) => Ok(1),
        }
    }

    fn match_moments(known: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        let size = known[0]?;
        Some([size, mean / size, 0.0])
    }
}
