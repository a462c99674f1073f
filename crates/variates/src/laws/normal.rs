//! The normal family.

use numerics::Real;
use numerics::special::{Scaled, Split, normal_split};
use rand_core::Rng;

use super::generic::{LN_SQRT_2PI, square};
use super::wide::standardize;
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, located};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The normal distribution, with standard deviation `sd` > 0.
    Normal(mean, sd)
}

impl Definition for Normal {
    const NAME: &str = "Normal";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("mean", Role::Location), Argument::positive("sd", Role::Spread)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [mean, sd, _]: [T; 3]) -> T {
        -square((x - mean) / sd) * 0.5 - sd.ln() - LN_SQRT_2PI
    }

    fn ln_survival<T: Real>(x: T, [mean, sd, _]: [T; 3]) -> Option<T> {
        Some(((mean - x) / sd).ln_normal_cdf())
    }
}

/// The standard normal density.
pub(super) fn bell(z: f64) -> Scaled {
    Scaled::exp(-0.5 * z * z) * 0.398_942_280_401_432_7
}

impl Formulas for Normal {
    fn density(&self, x: f64) -> Scaled {
        bell(standardize(x, self.mean, self.sd)) / self.sd
    }

    fn tails(&self, x: f64) -> Split {
        normal_split(standardize(x, self.mean, self.sd))
    }

    fn invert(&self, level: Level) -> f64 {
        self.sd.mul_add(level.normal_score(), self.mean)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.mean), Some(self.sd * self.sd))
    }
}

impl Transform for Normal {
    const IS_ONE_TABLE: bool = true;

    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { mean, sd } = *self;
        if mean == 0.0 && sd == 1.0 {
            Standard::Normal.fill::<ONE>(rng, out);
        } else {
            Standard::Normal.map::<ONE>(rng, out, inlined!(|z| mean + sd * z));
        }
    }
}

impl Fitting for Normal {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        Some(located(known, sample, [0.0, 1.0]))
    }
}
