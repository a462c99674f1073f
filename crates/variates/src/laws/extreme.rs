//! The three laws of extreme values.

use std::f64::consts::{EULER_GAMMA, PI};

use numerics::special::{Scaled, Split, gamma, ln_gamma};

use super::wide::{
    at_origin, distance, hazard_tails, hump, ln_gamma_curvature, standardize, variance_of, wide,
};
use super::{Formulas, Level, law};

/// Γ(1 + `power`): the mean of that power of a standard exponential variable.
fn exponential_moment(power: f64) -> Scaled {
    if power < 170.0 { wide(gamma(1.0 + power)) } else { Scaled::exp(ln_gamma(1.0 + power)) }
}

law! {
    /// The Weibull distribution, with P(X > x) = exp(−(x / `scale`)^`shape`). Both parameters are positive.
    Weibull(shape, scale)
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

law! {
    /// The Gumbel distribution of maxima, with P(X ≤ x) = exp(−exp(−z)), where z = (x − `location`) / `scale`.
    Gumbel(location, scale)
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

law! {
    /// The Fréchet distribution, with P(X ≤ x) = exp(−z^−`shape`), where z = (x − `location`) / `scale` > 0.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    Frechet(shape, scale, location)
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
