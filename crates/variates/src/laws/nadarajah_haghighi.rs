//! The Nadarajah–Haghighi family.

use std::f64::consts::{E, LN_2};

use numerics::math::exp;
use numerics::quadrature::Quadrature;
use numerics::special::{Scaled, Split, gamma_q, ln_gamma_1p};
use numerics::{Real, lane, math, stats};
use rand_core::Rng;

use super::wide::{exp_m1, hazard_tails, hump, ln_1p, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Offer};
use crate::sampling::parts::{Standard, Transform, inlined, reciprocal};

law! {
    /// The Nadarajah–Haghighi distribution, with P(X > x) = exp(1 − (1 + `lambda` · x)^`alpha`).
    NadarajahHaghighi(alpha, lambda)
}

impl Definition for NadarajahHaghighi {
    const NAME: &str = "NadarajahHaghighi";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("alpha", Role::Shape), Argument::positive("lambda", Role::Rate)];
    const INCLUDES_ENDS: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [alpha, lambda, _]: [T; 3]) -> T {
        let ln_base = (lambda * x).ln_1p();
        alpha.ln() + lambda.ln() + (alpha - 1.0) * ln_base - (alpha * ln_base).exp_m1()
    }

    fn ln_survival<T: Real>(x: T, [alpha, lambda, _]: [T; 3]) -> Option<T> {
        Some(-(alpha * (lambda * x).ln_1p()).exp_m1())
    }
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

impl Transform for NadarajahHaghighi {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { alpha, lambda } = *self;
        let power = reciprocal(alpha);
        Standard::Exponential.map::<ONE>(
            rng,
            out,
            inlined!(|e| lane::exp_m1(lane::ln_1p(e) * power) / lambda),
        );
    }
}

impl Fitting for NadarajahHaghighi {
    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let median = stats::median(x);
        for alpha in [known[0].unwrap_or(1.0), 0.3, 4.0, 0.05] {
            offer([alpha, math::exp_m1(math::ln_1p(LN_2) / alpha) / median, 0.0]);
        }
    }
}
