//! Laws whose cumulative hazard −ln P(X > x) is elementary, and so is its inverse.

use std::f64::consts::{E, FRAC_PI_2};

use numerics::math::{self, exp, ln};
use numerics::quadrature::Quadrature;
use numerics::special::{Scaled, Split, gamma_q, ln_beta, ln_gamma_1p};

use super::wide::{
    at_origin, exp_m1, hazard_tails, hump, ln_1p, ln_gamma_curvature, opposite_hazard, variance_of, wide,
};
use super::{Formulas, Level, law};

law! {
    /// The exponential distribution, with mean 1 / `rate`.
    Exponential(rate)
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

law! {
    /// The Rayleigh distribution, with P(X > x) = exp(−x² / (2 · `scale`²)).
    Rayleigh(scale)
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

law! {
    /// The Lomax (Pareto type II) distribution, with P(X > x) = (1 + x / `scale`)^−`shape`.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    Lomax(shape, scale)
}

impl Formulas for Lomax {
    fn density(&self, x: f64) -> Scaled {
        Scaled::exp(-(ln_1p(wide(x) / self.scale) * (self.shape + 1.0)).value()) * self.shape / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(ln_1p(wide(x) / self.scale) * self.shape)
    }

    fn invert(&self, level: Level) -> f64 {
        (exp_m1(level.hazard() / self.shape) * self.scale).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let (shape, mean) = (self.shape, self.scale / (self.shape - 1.0));
        ((shape > 1.0).then_some(mean), (shape > 2.0).then_some(shape / (shape - 2.0) * mean * mean))
    }
}

law! {
    /// The Nadarajah–Haghighi distribution, with P(X > x) = exp(1 − (1 + `lambda` · x)^`alpha`).
    NadarajahHaghighi(alpha, lambda)
}

impl NadarajahHaghighi {
    fn hazard(&self, x: f64) -> Scaled {
        let z = wide(x) * self.lambda;
        let ln_power = ln_1p(z) * self.alpha;
        // A power is more accurate than the exponential of its logarithm, once subtracting 1 costs nothing.
        if z.value() > 1.0 && ln_power.value() > 1.0 {
            wide((z + 1.0).pow(self.alpha).value() - 1.0)
        } else {
            exp_m1(ln_power)
        }
    }
}

/// The mean of (1 + Y)^`power` − 1 for a standard exponential Y, which is e · `power` · Γ(`power`, 1).
fn growth(power: f64) -> Scaled {
    Scaled::exp(ln_gamma_1p(power)) * E * gamma_q(power.min(f64::MAX), 1.0)
}

impl Formulas for NadarajahHaghighi {
    fn density(&self, x: f64) -> Scaled {
        hump(self.hazard(x) + 1.0) * E * self.alpha * self.lambda / (wide(x) * self.lambda + 1.0)
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.hazard(x))
    }

    fn invert(&self, level: Level) -> f64 {
        (exp_m1(ln_1p(level.hazard()) / self.alpha) / self.lambda).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let power = 1.0 / self.alpha;
        let (first, second) = (growth(power), growth(2.0 * power));
        let variance = if power > 50.0 {
            // The squared mean is below 1e-29 of this.
            Some(second)
        } else if power > 0.1 {
            Some(wide(second.value() - first.value() * (2.0 + first.value())))
        } else {
            // That difference would cancel, so integrate the squared deviation, in units of the power.
            let centre = (first / power).value();
            let deviation = |y: f64| (exp_m1(wide(math::ln_1p(y)) * power) / power).value() - centre;
            let integrand = |y: f64| deviation(y) * deviation(y) * exp(-y);
            let integral = Quadrature::new().tolerance(1e-12).integrate(integrand, 0.0, 50.0);
            integral.ok().map(|integral| wide(integral.value) * power * power)
        };
        (Some((first / self.lambda).value()), variance.map(|v| (v / self.lambda / self.lambda).value()))
    }
}

law! {
    /// Kumaraswamy's distribution on (0, 1), with P(X > x) = (1 − x^`a`)^`b`. Both parameters are positive.
    Kumaraswamy(a, b)
}

impl Kumaraswamy {
    /// −ln(1 − xᵃ).
    fn unit_hazard(&self, x: f64) -> Scaled {
        opposite_hazard(wide(-ln(x)) * self.a)
    }
}

impl Formulas for Kumaraswamy {
    fn density(&self, x: f64) -> Scaled {
        let Self { a, b } = *self;
        if x == 0.0 {
            at_origin(a, wide(b))
        } else if x == 1.0 {
            at_origin(b, wide(a))
        } else {
            let unit = self.unit_hazard(x);
            Scaled::exp((a - 1.0) * ln(x) + unit.value() - (unit * b).value()) * a * b
        }
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.unit_hazard(x) * self.b)
    }

    fn invert(&self, level: Level) -> f64 {
        exp(-(opposite_hazard(level.hazard() / self.b) / self.a).value())
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let (power, b) = (1.0 / self.a, self.b);
        let [first, second] = [power, 2.0 * power].map(|power| (ln(b) + ln_beta(1.0 + power, b)).min(0.0));
        let ln_ratio = if power > 1.0 {
            second - 2.0 * first
        } else {
            ln_gamma_curvature(1.0, power).value() - ln_gamma_curvature(1.0 + b, power).value()
        };
        let ln_ratio = if ln_ratio < 0.0 { 0.0 } else { ln_ratio };
        (Some(exp(first)), Some(variance_of(Scaled::exp(second), wide(ln_ratio))))
    }
}
