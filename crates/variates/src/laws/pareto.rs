//! The Pareto family.

use numerics::special::{Scaled, Split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::wide::{hazard_tails, ln_1p, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, extremes, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined, reciprocal, scaled_exp};

law! {
    /// The Pareto distribution (type I), with P(X > x) = (`scale` / x)^`shape` for x ≥ `scale`.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    Pareto(shape, scale)
}

impl Definition for Pareto {
    const NAME: &str = "Pareto";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::LowerEnd)];
    const INCLUDES_ENDS: bool = true;

    fn ends<T: Real>([_, scale, _]: [T; 3]) -> [T; 2] {
        [scale, f64::INFINITY.into()]
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        shape.ln() - x.ln() - shape * (x.ln() - scale.ln())
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> Option<T> {
        Some(-shape * (x.ln() - scale.ln()))
    }
}

impl Pareto {
    fn hazard(&self, x: f64) -> Scaled {
        // Next to the scale the difference is exact, where the ratio would be rounded.
        ln_1p(wide(x - self.scale) / self.scale) * self.shape
    }
}

impl Formulas for Pareto {
    fn density(&self, x: f64) -> Scaled {
        Scaled::exp(-self.hazard(x).value()) * self.shape / x
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.hazard(x))
    }

    fn invert(&self, level: Level) -> f64 {
        (Scaled::exp(level.hazard().value() / self.shape) * self.scale).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { shape, scale } = *self;
        let mean = scale * (shape / (shape - 1.0));
        let variance = || (wide(mean) * mean / shape / (shape - 2.0)).value();
        ((shape > 1.0).then_some(mean), (shape > 2.0).then(variance))
    }
}

impl Transform for Pareto {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale } = *self;
        let power = reciprocal(shape);
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| scaled_exp(scale, e * power)));
    }
}

impl Fitting for Pareto {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn is_regular([_, scale, _]: Known, _: Parameters) -> bool {
        scale.is_some()
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let scale = known[1].unwrap_or(extremes(x).0);
        offer([1.0 / mean_of(x, |x| lane::ln(x / scale)), scale, 0.0]);
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let [None, Some(scale), _] = known {
            return Some([mean / (mean - scale), scale, 0.0]);
        }

        // The squared coefficient of variation is 1 / (shape · (shape − 2)).
        let shape = known[0].unwrap_or(1.0 + (1.0 + mean / variance * mean).sqrt());
        Some([shape, mean * (shape - 1.0) / shape, 0.0])
    }
}
