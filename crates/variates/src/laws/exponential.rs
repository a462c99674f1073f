//! The exponential family.

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::wide::{hazard_tails, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{Transform, fill_exponential, reciprocal};
use crate::sampling::standard_exponential;

law! {
    /// The exponential distribution, with mean 1 / `rate`.
    Exponential(rate)
}

impl Definition for Exponential {
    const NAME: &str = "Exponential";
    const ARGUMENTS: &[Argument] = &[Argument::positive("rate", Role::Rate)];
    const INCLUDES_ENDS: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [rate, _, _]: [T; 3]) -> T {
        rate.ln() - rate * x
    }

    fn ln_survival<T: Real>(x: T, [rate, _, _]: [T; 3]) -> Option<T> {
        Some(-rate * x)
    }
}

impl Formulas for Exponential {
    fn density(&self, x: f64) -> Scaled {
        Scaled::exp(-self.rate * x) * self.rate
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(wide(x) * self.rate)
    }

    fn invert(&self, level: Level) -> f64 {
        level.hazard().value() / self.rate
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(1.0 / self.rate), Some(1.0 / self.rate / self.rate))
    }
}

impl Transform for Exponential {
    const IS_ONE_TABLE: bool = true;

    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { rate } = *self;
        if ONE {
            out[0] = standard_exponential(rng) * reciprocal(rate);
        } else {
            fill_exponential(reciprocal(rate), rng, out);
        }
    }
}

impl Fitting for Exponential {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { is_natural: true, ..Likelihood::SMOOTH }
    }

    fn match_moments(_: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        Some([1.0 / mean, 0.0, 0.0])
    }
}
