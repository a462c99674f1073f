//! The Gumbel family.

use std::f64::consts::{EULER_GAMMA, PI};

use numerics::special::{Scaled, Split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::wide::{hazard_tails, hump, standardize};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, located};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The Gumbel distribution of maxima, with P(X ≤ x) = exp(−exp(−z)), where z = (x − `location`) / `scale`.
    Gumbel(location, scale)
}

impl Definition for Gumbel {
    const NAME: &str = "Gumbel";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("location", Role::Location), Argument::positive("scale", Role::Spread)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [location, scale, _]: [T; 3]) -> T {
        let z = (location - x) / scale;
        z - z.exp() - scale.ln()
    }

    fn ln_survival<T: Real>(x: T, [location, scale, _]: [T; 3]) -> Option<T> {
        Some((-(-((location - x) / scale).exp()).exp_m1()).ln())
    }
}

impl Gumbel {
    /// −ln P(X ≤ x).
    fn exponent(&self, x: f64) -> Scaled {
        Scaled::exp(-standardize(x, self.location, self.scale))
    }
}

impl Formulas for Gumbel {
    fn density(&self, x: f64) -> Scaled {
        hump(self.exponent(x)) / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.exponent(x)).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        self.scale.mul_add(-level.flip().hazard().ln(), self.location)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.location + EULER_GAMMA * self.scale), Some(PI * PI / 6.0 * self.scale * self.scale))
    }
}

impl Transform for Gumbel {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { location, scale } = *self;
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| location - scale * lane::ln_positive(e)));
    }
}

impl Fitting for Gumbel {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        Some(located(known, sample, [EULER_GAMMA, PI * PI / 6.0]))
    }
}
