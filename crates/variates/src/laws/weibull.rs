//! The Weibull family.

use std::f64::consts::EULER_GAMMA;

use numerics::math::exp;
use numerics::special::{Scaled, Split, gamma, ln_gamma};
use numerics::{Real, lane};
use rand_core::Rng;

use super::wide::{at_origin, hazard_tails, hump, ln_gamma_curvature, variance_of, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Likelihood, Logs, Offer};
use crate::sampling::parts::{Draw, Standard, Strips, inlined, reciprocal, scaled_exp, shapes};

law! {
    /// The Weibull distribution, with P(X > x) = exp(−(x / `scale`)^`shape`). Both parameters are positive.
    Weibull(shape, scale)
}

impl Definition for Weibull {
    const NAME: &str = "Weibull";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::Scale)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        let ln_power = shape * (x.ln() - scale.ln());
        shape.ln() - x.ln() + ln_power - ln_power.exp()
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> Option<T> {
        Some(-(shape * (x.ln() - scale.ln())).exp())
    }
}

/// Γ(1 + `power`): the mean of that power of a standard exponential variable.
fn exponential_moment(power: f64) -> Scaled {
    if power < 170.0 { wide(gamma(1.0 + power)) } else { Scaled::exp(ln_gamma(1.0 + power)) }
}

impl Weibull {
    fn hazard(&self, x: f64) -> Scaled {
        (wide(x) / self.scale).pow(self.shape)
    }
}

impl Formulas for Weibull {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 {
            at_origin(self.shape, wide(1.0) / self.scale)
        } else {
            hump(self.hazard(x)) * self.shape / x
        }
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.hazard(x))
    }

    fn invert(&self, level: Level) -> f64 {
        (level.hazard().pow(1.0 / self.shape) * self.scale).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let power = 1.0 / self.shape;
        let mean_square = exponential_moment(2.0 * power) * self.scale * self.scale;
        let mean = exponential_moment(power) * self.scale;
        (Some(mean.value()), Some(variance_of(mean_square, ln_gamma_curvature(1.0, power))))
    }
}

impl Draw for Weibull {
    type Setup = Option<Box<Strips<shapes::Weibull>>>;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> Option<Box<Strips<shapes::Weibull>>> {
        let Self { shape, .. } = *self;

        // This table pays only against a logarithm and an exponential, so it needs more draws than others.
        let pays = (1.0..=shapes::LARGEST_SHAPE).contains(&shape) && draws >= 4000;
        if pays { Strips::for_draws(shapes::Weibull::new(shape), draws).map(Box::new) } else { None }
    }

    fn is_one_table(table: &Self::Setup) -> bool {
        table.is_some()
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, table: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale } = *self;
        if let Some(table) = table {
            return table.fill_scaled(scale, rng, out);
        }

        let power = reciprocal(shape);
        Standard::Exponential.map::<ONE>(
            rng,
            out,
            inlined!(|e| scaled_exp(scale, lane::ln_positive(e) * power)),
        );
    }
}

impl Fitting for Weibull {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let logs = Logs::of(x, 0.0);
        let shape = known[0].unwrap_or(logs.extreme_shape());
        offer([shape, exp(logs.mean + EULER_GAMMA / shape), 0.0]);
    }
}
