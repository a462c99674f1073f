//! Laws on the whole numbers.

use numerics::math::ln_1p;
use numerics::special::{Scaled, Split, beta_kernel, gamma_kernel, incomplete_beta, incomplete_gamma};

use super::location::symmetric;
use super::wide::{hazard_tails, wide};
use super::{Formulas, Level, law};
use crate::search::least_whole;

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

law! {
    /// The distribution that is 1 with probability `prob`, and otherwise 0.
    Bernoulli(prob)
}

impl Formulas for Bernoulli {
    fn density(&self, k: f64) -> Scaled {
        wide(if k == 1.0 { self.prob } else { 1.0 - self.prob })
    }

    fn tails(&self, _: f64) -> Split {
        Split::from_upper(self.prob)
    }

    fn invert(&self, level: Level) -> f64 {
        if level.is_reached_by_step(self.tails(0.0)) { 0.0 } else { 1.0 }
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.prob), Some(self.prob * (1.0 - self.prob)))
    }
}

law! {
    /// The number of successes in `size` trials, each with probability `prob`.
    Binomial(size, prob)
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

law! {
    /// The Poisson distribution, with `mean` ≥ 0.
    Poisson(mean)
}

impl Formulas for Poisson {
    fn density(&self, k: f64) -> Scaled {
        if k == 0.0 { Scaled::exp(-self.mean) } else { gamma_kernel(k, self.mean) / k }
    }

    fn tails(&self, k: f64) -> Split {
        incomplete_gamma(k + 1.0, self.mean).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.mean), Some(self.mean))
    }
}

law! {
    /// The number of failures before the first success, in trials with probability `prob` > 0, as in R.
    Geometric(prob)
}

impl Formulas for Geometric {
    fn density(&self, k: f64) -> Scaled {
        if k == 0.0 { wide(self.prob) } else { Scaled::exp(k * ln_1p(-self.prob)) * self.prob }
    }

    fn tails(&self, k: f64) -> Split {
        hazard_tails(wide(-ln_1p(-self.prob)) * (k + 1.0))
    }

    fn invert(&self, level: Level) -> f64 {
        let guess = level.hazard().value() / -ln_1p(-self.prob);
        least_whole(|k| level.is_reached_by_step(self.tails(k)), (0.0, f64::INFINITY), guess)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let mean = (1.0 - self.prob) / self.prob;
        (Some(mean), Some(mean / self.prob))
    }
}

law! {
    /// The number of failures before `size` successes, in trials with probability `prob` > 0, as in R.
    ///
    /// `size` is positive, and need not be whole.
    NegativeBinomial(size, prob)
}

impl Formulas for NegativeBinomial {
    fn density(&self, k: f64) -> Scaled {
        let Self { size, prob } = *self;
        if k == 0.0 { wide(prob).pow(size) } else { beta_kernel(size, k, prob, 1.0 - prob) / k }
    }

    fn tails(&self, k: f64) -> Split {
        incomplete_beta(self.size, k + 1.0, self.prob, 1.0 - self.prob)
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let mean = self.size * (1.0 - self.prob) / self.prob;
        (Some(mean), Some(mean / self.prob))
    }
}

law! {
    /// The uniform distribution on the whole numbers from `min` to `max`, both included.
    DiscreteUniform(min, max)
}

impl DiscreteUniform {
    fn count(&self) -> f64 {
        self.max - self.min + 1.0
    }
}

impl Formulas for DiscreteUniform {
    fn density(&self, _: f64) -> Scaled {
        wide(1.0 / self.count())
    }

    fn tails(&self, k: f64) -> Split {
        let (below, above) = (k - self.min + 1.0, self.max - k);
        symmetric(below > above, wide(below.min(above) / self.count()))
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.min.midpoint(self.max)), Some((self.max - self.min) * (self.count() + 1.0) / 12.0))
    }
}
