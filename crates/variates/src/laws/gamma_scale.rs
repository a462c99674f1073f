//! The gamma family, with a scale.

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::gamma::guess_quantile;
use super::wide::{at_origin, gamma_kernel, gamma_tails, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{Draw, GammaSampler};

law! {
    /// The gamma distribution, with density proportional to x^(`shape` − 1) · exp(−x / `scale`).
    GammaScale(shape, scale)
}

impl Definition for GammaScale {
    const NAME: &str = "Gamma";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::Scale)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        -shape * scale.ln() - shape.ln_gamma() + (shape - 1.0) * x.ln() - x / scale
    }
}

impl Formulas for GammaScale {
    fn density(&self, x: f64) -> Scaled {
        let Self { shape, scale } = *self;
        if x == 0.0 { at_origin(shape, wide(1.0) / scale) } else { gamma_kernel(shape, wide(x) / scale) / x }
    }

    fn tails(&self, x: f64) -> Split {
        gamma_tails(self.shape, wide(x) / self.scale)
    }

    fn invert(&self, level: Level) -> f64 {
        self.solve(level, f64::INFINITY, guess_quantile(self.shape, level) * self.scale)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.shape * self.scale), Some(self.shape * self.scale * self.scale))
    }
}

impl Draw for GammaScale {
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
        let Self { scale, .. } = *self;
        gamma.fill::<ONE>(scale, rng, out);
    }
}

impl Fitting for GammaScale {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let Some(scale) = known[1] {
            return Some([mean / scale, scale, 0.0]);
        }

        let shape = known[0].unwrap_or(mean / variance * mean);
        Some([shape, mean / shape, 0.0])
    }
}
