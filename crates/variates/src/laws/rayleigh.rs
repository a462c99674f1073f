//! The Rayleigh family.

use std::f64::consts::{FRAC_PI_2, PI};

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::generic::square;
use super::wide::{hazard_tails, hump, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The Rayleigh distribution, with P(X > x) = exp(−x² / (2 · `scale`²)).
    Rayleigh(scale)
}

impl Definition for Rayleigh {
    const NAME: &str = "Rayleigh";
    const ARGUMENTS: &[Argument] = &[Argument::positive("scale", Role::Scale)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [scale, _, _]: [T; 3]) -> T {
        x.ln() - scale.ln() * 2.0 - square(x / scale) * 0.5
    }

    fn ln_survival<T: Real>(x: T, [scale, _, _]: [T; 3]) -> Option<T> {
        Some(-square(x / scale) * 0.5)
    }
}

impl Rayleigh {
    fn hazard(&self, x: f64) -> Scaled {
        let z = wide(x) / self.scale;
        z * z * 0.5
    }
}

impl Formulas for Rayleigh {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 { wide(0.0) } else { hump(self.hazard(x)) * 2.0 / x }
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.hazard(x))
    }

    fn invert(&self, level: Level) -> f64 {
        self.scale * (2.0 * level.hazard().value()).sqrt()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.scale * FRAC_PI_2.sqrt()), Some((2.0 - FRAC_PI_2) * self.scale * self.scale))
    }
}

impl Transform for Rayleigh {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { scale } = *self;
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| scale * (2.0 * e).sqrt()));
    }
}

impl Fitting for Rayleigh {
    fn match_moments(_: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        Some([mean * (2.0 / PI).sqrt(), 0.0, 0.0])
    }
}
