//! The log-logistic family.

use std::f64::consts::PI;

use numerics::math::exp;
use numerics::special::{Scaled, Split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::{Burr, Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Likelihood, Logs, Offer};
use crate::sampling::parts::{Standard, Transform, inlined, reciprocal, scaled_exp};

law! {
    /// The log-logistic (Fisk) distribution, with P(X > x) = 1 / (1 + (x / `scale`)^`shape`).
    ///
    /// Its median is `scale`. It has a mean if `shape` > 1, and a variance if `shape` > 2.
    LogLogistic(shape, scale)
}

impl Definition for LogLogistic {
    const NAME: &str = "LogLogistic";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::Scale)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        Burr::ln_density(x, [shape, 1.0.into(), scale])
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> Option<T> {
        Burr::ln_survival(x, [shape, 1.0.into(), scale])
    }
}

impl LogLogistic {
    fn as_burr(&self) -> Burr {
        Burr { c: self.shape, k: 1.0, scale: self.scale }
    }
}

impl Formulas for LogLogistic {
    fn density(&self, x: f64) -> Scaled {
        self.as_burr().density(x)
    }

    fn tails(&self, x: f64) -> Split {
        self.as_burr().tails(x)
    }

    fn invert(&self, level: Level) -> f64 {
        self.as_burr().invert(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        self.as_burr().moments()
    }
}

impl Transform for LogLogistic {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale } = *self;
        let power = reciprocal(shape);
        let invert = inlined!(|u| scaled_exp(scale, lane::ln_positive(u / (1.0 - u)) * power));
        Standard::Uniform.map::<ONE>(rng, out, invert);
    }
}

impl Fitting for LogLogistic {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn starts(_: Known, x: &mut [f64], offer: Offer<'_>) {
        let logs = Logs::of(x, 0.0);
        offer([PI / (3.0 * logs.variance).sqrt(), exp(logs.mean), 0.0]);
    }
}
