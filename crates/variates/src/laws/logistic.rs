//! The logistic family.

use std::f64::consts::PI;

use numerics::math::{exp, ln, ln_1p};
use numerics::special::{Scaled, Split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::generic::ln_1p_exp;
use super::wide::{standardize, symmetric};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, located};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The logistic distribution, with P(X ≤ x) = 1 / (1 + exp(−z)), where z = (x − `location`) / `scale`.
    Logistic(location, scale)
}

impl Definition for Logistic {
    const NAME: &str = "Logistic";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("location", Role::Location), Argument::positive("scale", Role::Spread)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [location, scale, _]: [T; 3]) -> T {
        let z = (x - location) / scale;
        z - ln_1p_exp(z) * 2.0 - scale.ln()
    }

    fn ln_survival<T: Real>(x: T, [location, scale, _]: [T; 3]) -> Option<T> {
        Some(-ln_1p_exp((x - location) / scale))
    }

    fn ln_cdf<T: Real>(x: T, [location, scale, unused]: [T; 3]) -> Option<T> {
        Self::ln_survival(-x, [-location, scale, unused])
    }
}

impl Formulas for Logistic {
    fn density(&self, x: f64) -> Scaled {
        let z = standardize(x, self.location, self.scale).abs();
        let total = 1.0 + exp(-z);
        Scaled::exp(-z) / (total * total) / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        let z = standardize(x, self.location, self.scale);
        symmetric(z > 0.0, Scaled::exp(-z.abs()) / (1.0 + exp(-z.abs())))
    }

    fn invert(&self, level: Level) -> f64 {
        let level @ Level { p, .. } = level.smaller();
        let z = if p < 0.25 { ln_1p(-p) - ln(p) } else { ln_1p((1.0 - 2.0 * p) / p) };
        self.scale.mul_add(level.sign() * z, self.location)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.location), Some(PI * PI / 3.0 * self.scale * self.scale))
    }
}

impl Transform for Logistic {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { location, scale } = *self;
        Standard::Uniform.map::<ONE>(
            rng,
            out,
            inlined!(|u| location + scale * lane::ln_positive(u / (1.0 - u))),
        );
    }
}

impl Fitting for Logistic {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        Some(located(known, sample, [0.0, PI * PI / 3.0]))
    }
}
