//! The Lomax family.

use numerics::special::{Scaled, Split};
use numerics::{Real, lane, math, stats};
use rand_core::Rng;

use super::wide::{exp_m1, hazard_tails, ln_1p, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments, Offer, extremes, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined, reciprocal};

law! {
    /// The Lomax (Pareto type II) distribution, with P(X > x) = (1 + x / `scale`)^−`shape`.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    Lomax(shape, scale)
}

impl Definition for Lomax {
    const NAME: &str = "Lomax";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::Scale)];
    const INCLUDES_ENDS: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        shape.ln() - scale.ln() - (shape + 1.0) * (x / scale).ln_1p()
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> Option<T> {
        Some(-shape * (x / scale).ln_1p())
    }
}

impl Formulas for Lomax {
    fn density(&self, x: f64) -> Scaled {
        Scaled::exp(-(ln_1p(wide(x) / self.scale) * (self.shape + 1.0)).value()) * self.shape / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(ln_1p(wide(x) / self.scale) * self.shape)
    }

    fn invert(&self, level: Level) -> f64 {
        (exp_m1(level.hazard() / self.shape) * self.scale).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let (shape, mean) = (self.shape, self.scale / (self.shape - 1.0));
        ((shape > 1.0).then_some(mean), (shape > 2.0).then_some(shape / (shape - 2.0) * mean * mean))
    }
}

impl Transform for Lomax {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale } = *self;
        let power = reciprocal(shape);
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| scale * lane::exp_m1(e * power)));
    }
}

impl Fitting for Lomax {
    fn starts(_: Known, x: &mut [f64], offer: Offer<'_>) {
        let (least, _) = extremes(x);
        let median = stats::median(x);

        for scale in [median, 10.0 * median, 0.1 * median, 100.0 * median, least] {
            offer([1.0 / mean_of(x, |x| math::ln_1p(x / scale)), scale, 0.0]);
        }
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let [None, Some(scale), _] = known {
            return Some([1.0 + scale / mean, scale, 0.0]);
        }

        let shape = known[0].unwrap_or(2.0 / (1.0 - mean / variance * mean));
        Some([shape, mean * (shape - 1.0), 0.0])
    }
}
