//! The discrete uniform family.

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::wide::{symmetric, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Constraint, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, extremes};
use crate::sampling::parts::{Transform, fill_whole_numbers};

law! {
    /// The uniform distribution on the whole numbers from `min` to `max`, both included.
    DiscreteUniform(min, max)
}

impl Definition for DiscreteUniform {
    const NAME: &str = "DiscreteUniform";
    const ARGUMENTS: &[Argument] =
        &[Argument::integer("min", Role::LowerEnd), Argument::integer("max", Role::UpperEnd)];
    const IS_DISCRETE: bool = true;

    #[inline(always)]
    fn constraints<T: Real>([min, max, _]: [T; 3], require: &mut impl FnMut(Constraint<T>)) {
        require(Constraint::at_most(min, max));
    }

    fn ends<T: Real>([min, max, _]: [T; 3]) -> [T; 2] {
        [min, max]
    }

    fn ln_density<T: Real>(_: T, [min, max, _]: [T; 3]) -> T {
        -(max - min + 1.0).ln()
    }

    fn ln_survival<T: Real>(x: T, [min, max, _]: [T; 3]) -> Option<T> {
        Some((max - x).ln() - (max - min + 1.0).ln())
    }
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

impl Transform for DiscreteUniform {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { min, max } = *self;
        fill_whole_numbers::<ONE>(min, max, rng, out);
    }
}

impl Fitting for DiscreteUniform {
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
            _ => {
                let radius = ((12.0 * variance + 1.0).sqrt() - 1.0) / 2.0;
                [mean - radius, mean + radius, 0.0]
            }
        })
    }
}
