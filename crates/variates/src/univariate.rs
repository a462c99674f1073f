//! What every distribution of one variable can do.

use std::fmt::Debug;

use numerics::math::ln;
use rand_core::Rng;

/// A source of draws from one distribution, with whatever tables make it quick.
pub trait Sampler: Send {
    /// Fills `out` with independent draws.
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]);
}

/// A distribution of one real variable, continuous or discrete.
///
/// The functions are defined on the whole line: outside the support the density is 0. They give NaN only
/// for NaN, or for a probability outside [0, 1].
pub trait Univariate: Debug + Send + Sync {
    /// The density at `x`; for a discrete distribution, the probability of `x`.
    fn pdf(&self, x: f64) -> f64;

    /// The logarithm of [`pdf`](Self::pdf), finite long after that underflows.
    fn ln_pdf(&self, x: f64) -> f64;

    /// P(X ≤ x).
    fn cdf(&self, x: f64) -> f64;

    /// P(X > x), accurate where it is small.
    fn survival(&self, x: f64) -> f64;

    /// The logarithm of [`cdf`](Self::cdf). For the built-in laws it is finite long after that underflows.
    fn ln_cdf(&self, x: f64) -> f64 {
        ln(self.cdf(x))
    }

    /// The logarithm of [`survival`](Self::survival), in the same way.
    fn ln_survival(&self, x: f64) -> f64 {
        ln(self.survival(x))
    }

    /// The least x with P(X ≤ x) ≥ `p`. At 0 and 1 it gives the ends of the support.
    fn quantile(&self, p: f64) -> f64;

    /// The least x with P(X > x) ≤ `q`: the quantile at 1 − `q`, accurate where `q` is small.
    fn upper_quantile(&self, q: f64) -> f64;

    /// The mean, or `None` where its integral diverges.
    fn mean(&self) -> Option<f64>;

    /// The variance, or `None` where its integral diverges.
    fn variance(&self) -> Option<f64>;

    /// The lower and the upper end of the support. Either may be infinite.
    fn support(&self) -> (f64, f64);

    /// Whether all the probability lies on separate points.
    fn is_discrete(&self) -> bool;

    /// A batch sampler, tuned for about `expected_draws` draws in all.
    fn sampler(&self, expected_draws: usize) -> Box<dyn Sampler>;

    /// One draw. For many, [`fill`](Self::fill) is much faster.
    fn draw(&self, rng: &mut dyn Rng) -> f64;

    /// Fills `out` with independent draws.
    fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        self.sampler(out.len()).fill(rng, out);
    }

    /// `n` independent draws.
    fn sample_n(&self, n: usize, rng: &mut dyn Rng) -> Vec<f64> {
        let mut out = vec![0.0; n];
        self.fill(rng, &mut out);
        out
    }
}

/// Implements `rand_distr`'s `Distribution` for a [`Univariate`].
macro_rules! distribution {
    ($name:ident) => {
        impl rand_distr::Distribution<f64> for $name {
            fn sample<R: rand_core::Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
                $crate::Univariate::draw(self, &mut rng)
            }
        }
    };
}
pub(crate) use distribution;

/// The methods of [`Univariate`] that follow from one that gives both tails, and one named `invert`.
macro_rules! from_tails {
    ($tails:ident) => {
        fn cdf(&self, x: f64) -> f64 {
            self.$tails(x).lower()
        }
        fn survival(&self, x: f64) -> f64 {
            self.$tails(x).upper()
        }
        fn ln_cdf(&self, x: f64) -> f64 {
            self.$tails(x).ln_lower()
        }
        fn ln_survival(&self, x: f64) -> f64 {
            self.$tails(x).ln_upper()
        }
        fn quantile(&self, p: f64) -> f64 {
            Level::quantile(p, false, self.support(), |level| self.invert(level))
        }
        fn upper_quantile(&self, q: f64) -> f64 {
            Level::quantile(q, true, self.support(), |level| self.invert(level))
        }
    };
}
pub(crate) use from_tails;
