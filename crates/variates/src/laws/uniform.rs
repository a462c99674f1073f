//! The continuous uniform family.

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::wide::{distance, symmetric, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Constraint, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, extremes};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The uniform distribution from `min` to `max`, where `min` < `max`.
    Uniform(min, max)
}

impl Definition for Uniform {
    const NAME: &str = "Uniform";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("min", Role::LowerEnd), Argument::real("max", Role::UpperEnd)];
    const INCLUDES_ENDS: bool = true;

    #[inline(always)]
    fn constraints<T: Real>([min, max, _]: [T; 3], require: &mut impl FnMut(Constraint<T>)) {
        require(Constraint::below(min, max));
    }

    fn ends<T: Real>([min, max, _]: [T; 3]) -> [T; 2] {
        [min, max]
    }

    fn ln_density<T: Real>(_: T, [min, max, _]: [T; 3]) -> T {
        -(max - min).ln()
    }

    fn ln_survival<T: Real>(x: T, [min, max, _]: [T; 3]) -> Option<T> {
        Some((max - x).ln() - (max - min).ln())
    }
}

impl Formulas for Uniform {
    fn density(&self, _: f64) -> Scaled {
        wide(1.0) / distance(self.min, self.max)
    }

    fn tails(&self, x: f64) -> Split {
        let is_above = x - self.min > self.max - x;
        symmetric(
            is_above,
            distance(x, if is_above { self.max } else { self.min }) / distance(self.min, self.max),
        )
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        let inset = (distance(self.min, self.max) * level.p).value();
        if level.is_upper { self.max - inset } else { self.min + inset }
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let width = self.max - self.min;
        (Some(self.min.midpoint(self.max)), Some(width / 12.0 * width))
    }
}

impl Transform for Uniform {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { min, max } = *self;
        if (max - min).is_finite() {
            Standard::Uniform.map::<ONE>(rng, out, inlined!(|u| min + (max - min) * u));
        } else {
            Standard::Uniform.map::<ONE>(rng, out, inlined!(|u| min * (1.0 - u) + max * u));
        }
    }
}

impl Fitting for Uniform {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::KINKED
    }

    fn is_regular(_: Known, _: Parameters) -> bool {
        false
    }

    fn starts(_: Known, x: &mut [f64], offer: Offer<'_>) {
        let (least, greatest) = extremes(x);
        offer([least, greatest, 0.0]);
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        Some(match known {
            [Some(min), ..] => [min, 2.0 * mean - min, 0.0],
            [_, Some(max), _] => [2.0 * mean - max, max, 0.0],
            _ => [mean - (3.0 * variance).sqrt(), mean + (3.0 * variance).sqrt(), 0.0],
        })
    }
}
