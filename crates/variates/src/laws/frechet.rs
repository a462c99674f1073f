//! The Fréchet family.

use std::f64::consts::EULER_GAMMA;

use numerics::math::exp;
use numerics::special::{Scaled, Split, gamma};
use numerics::{Real, lane, stats};
use rand_core::Rng;

use super::wide::{distance, hazard_tails, hump, ln_gamma_curvature, variance_of, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Likelihood, Logs, Offer, extremes};
use crate::sampling::parts::{Standard, Transform, inlined, reciprocal, scaled_exp};

law! {
    /// The Fréchet distribution, with P(X ≤ x) = exp(−z^−`shape`), where z = (x − `location`) / `scale` > 0.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    Frechet(shape, scale, location)
}

impl Definition for Frechet {
    const NAME: &str = "Frechet";
    const ARGUMENTS: &[Argument] = &[
        Argument::positive("shape", Role::Shape),
        Argument::positive("scale", Role::Scale),
        Argument::real("location", Role::LowerEnd).or(0.0),
    ];

    fn ends<T: Real>([_, _, location]: [T; 3]) -> [T; 2] {
        [location, f64::INFINITY.into()]
    }

    fn ln_density<T: Real>(x: T, [shape, scale, location]: [T; 3]) -> T {
        let ln_power = shape * (scale.ln() - (x - location).ln());
        shape.ln() - (x - location).ln() + ln_power - ln_power.exp()
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, location]: [T; 3]) -> Option<T> {
        Some((-(-(shape * (scale.ln() - (x - location).ln())).exp()).exp_m1()).ln())
    }
}

impl Frechet {
    /// −ln P(X ≤ x).
    fn exponent(&self, x: f64) -> Scaled {
        (wide(self.scale) / distance(x, self.location)).pow(self.shape)
    }
}

impl Formulas for Frechet {
    fn density(&self, x: f64) -> Scaled {
        if x == self.location {
            wide(0.0)
        } else {
            hump(self.exponent(x)) * self.shape / distance(x, self.location)
        }
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.exponent(x)).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        self.location + (level.flip().hazard().pow(-1.0 / self.shape) * self.scale).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { shape, scale, location } = *self;
        let variance = || {
            let rest = (shape - 2.0) / shape;
            variance_of(wide(gamma(rest)) * scale * scale, ln_gamma_curvature(rest, 1.0 / shape))
        };
        ((shape > 1.0).then(|| location + scale * gamma((shape - 1.0) / shape)), (shape > 2.0).then(variance))
    }
}

impl Transform for Frechet {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale, location } = *self;
        let power = reciprocal(shape);
        let excess = inlined!(|e| scaled_exp(scale, -lane::ln_positive(e) * power));
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| location + excess(e)));
    }
}

impl Fitting for Frechet {
    fn likelihood([_, _, location]: Known) -> Likelihood {
        Likelihood { is_unimodal: location.is_some(), ..Likelihood::SMOOTH }
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let (least, _) = extremes(x);
        let spread = stats::median(x) - least;

        // A large shape puts the location about one scale below the data, which is many spreads.
        let gaps = [1.0, 0.1, 10.0, 1e-3, 30.0].map(|gap| gap * spread).into_iter().chain(known[1]);
        let locations = gaps.map(|gap| least - gap).filter(|_| known[2].is_none());

        for location in locations.chain(known[2]) {
            let logs = Logs::of(x, location);
            let shape = known[0].unwrap_or(logs.extreme_shape());
            offer([shape, exp(logs.mean - EULER_GAMMA / shape), location]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        match known {
            [None, None, Some(_)] => Ok(2),
            [.., Some(_)] | [Some(_), Some(_), None] => Ok(1),
            _ => Err("`location` must be known"),
        }
    }
}
