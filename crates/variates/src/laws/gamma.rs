//! The gamma family, with a rate.

use numerics::Real;
use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split, ln_gamma_1p};
use rand_core::Rng;

use super::wide::{at_origin, gamma_kernel, gamma_tails, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{Draw, GammaSampler, reciprocal};

law! {
    /// The gamma distribution, with density proportional to x^(`shape` − 1) · exp(−`rate` · x).
    ///
    /// [`GammaScale`](super::GammaScale) takes a scale in place of the rate.
    Gamma(shape, rate)
}

impl Definition for Gamma {
    const NAME: &str = "Gamma";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("rate", Role::Rate)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, rate, _]: [T; 3]) -> T {
        shape * rate.ln() - shape.ln_gamma() + (shape - 1.0) * x.ln() - rate * x
    }
}

/// A first guess at the quantile for scale 1.
pub(super) fn guess_quantile(shape: f64, level: Level) -> f64 {
    // The first term of the lower tail's series never gives too much, and is exact next to 0.
    let near_zero = exp((ln_gamma_1p(shape.min(1e300)) - level.flip().hazard().value()) / shape);
    // Wilson and Hilferty: the cube root is nearly normal.
    let root = 1.0 - 1.0 / (9.0 * shape) + level.normal_score() / (3.0 * shape.sqrt());
    let in_tail = if shape < 0.5 { level.hazard().value() + ln(shape) } else { shape * root * root * root };
    near_zero.max(in_tail)
}

impl Formulas for Gamma {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 {
            at_origin(self.shape, wide(self.rate))
        } else {
            gamma_kernel(self.shape, wide(x) * self.rate) / x
        }
    }

    fn tails(&self, x: f64) -> Split {
        gamma_tails(self.shape, wide(x) * self.rate)
    }

    fn invert(&self, level: Level) -> f64 {
        self.solve(level, f64::INFINITY, guess_quantile(self.shape, level) / self.rate)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.shape / self.rate), Some(self.shape / self.rate / self.rate))
    }
}

impl Draw for Gamma {
    type Setup = GammaSampler;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> GammaSampler {
        let Self { shape, .. } = *self;
        GammaSampler::new(shape, draws)
    }

    fn is_one_table(gamma: &Self::Setup) -> bool {
        gamma.has_table()
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, gamma: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { rate, .. } = *self;
        gamma.fill::<ONE>(reciprocal(rate), rng, out);
    }
}

impl Fitting for Gamma {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { is_natural: true, ..Likelihood::UNIMODAL }
    }

    #[inline(always)]
    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let Some(rate) = known[1] {
            return Some([mean * rate, rate, 0.0]);
        }

        let shape = known[0].unwrap_or(mean / variance * mean);
        Some([shape, shape / mean, 0.0])
    }
}
