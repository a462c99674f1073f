//! The Laplace family.

use std::f64::consts::LN_2;

use numerics::math::ln;
use numerics::special::{Scaled, Split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::generic::positive_part;
use super::wide::{standardize, symmetric};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, located};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The Laplace distribution, with density exp(−|x − `location`| / `scale`) / (2 · `scale`).
    Laplace(location, scale)
}

impl Definition for Laplace {
    const NAME: &str = "Laplace";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("location", Role::Location), Argument::positive("scale", Role::Spread)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [location, scale, _]: [T; 3]) -> T {
        -(x - location).abs() / scale - scale.ln() - LN_2
    }

    fn ln_survival<T: Real>(x: T, [location, scale, _]: [T; 3]) -> Option<T> {
        let z = (x - location) / scale;
        Some((-(z - positive_part(z)).exp() * 0.5).ln_1p() - positive_part(z))
    }

    fn ln_cdf<T: Real>(x: T, [location, scale, unused]: [T; 3]) -> Option<T> {
        Self::ln_survival(-x, [-location, scale, unused])
    }
}

impl Formulas for Laplace {
    fn density(&self, x: f64) -> Scaled {
        Scaled::exp(-standardize(x, self.location, self.scale).abs()) * 0.5 / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        let z = standardize(x, self.location, self.scale);
        symmetric(z > 0.0, Scaled::exp(-z.abs()) * 0.5)
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        self.scale.mul_add(-level.sign() * ln(2.0 * level.p), self.location)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.location), Some(2.0 * self.scale * self.scale))
    }
}

impl Transform for Laplace {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { location, scale } = *self;
        let standard = inlined!(|u| lane::ln_positive(2.0 * u.min(1.0 - u)).copysign(u - 0.5));
        Standard::Uniform.map::<ONE>(rng, out, inlined!(|u| location + scale * standard(u)));
    }
}

impl Fitting for Laplace {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::KINKED
    }

    fn is_regular([location, ..]: Known, _: Parameters) -> bool {
        location.is_some()
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        Some(located(known, sample, [0.0, 2.0]))
    }
}
