//! Kumaraswamy's family.

use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split, ln_beta};
use numerics::{Real, lane, math};
use rand_core::Rng;

use super::wide::{at_origin, hazard_tails, ln_gamma_curvature, opposite_hazard, variance_of, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Likelihood, Logs, Offer, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined, ln_one_minus_exp, reciprocal};

law! {
    /// Kumaraswamy's distribution on (0, 1), with P(X > x) = (1 − x^`a`)^`b`. Both parameters are positive.
    Kumaraswamy(a, b)
}

impl Definition for Kumaraswamy {
    const NAME: &str = "Kumaraswamy";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("a", Role::Shape), Argument::positive("b", Role::Shape)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, 1.0].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [a, b, _]: [T; 3]) -> T {
        a.ln() + b.ln() + (a - 1.0) * x.ln() + (b - 1.0) * (-(a * x.ln()).exp_m1()).ln()
    }

    fn ln_survival<T: Real>(x: T, [a, b, _]: [T; 3]) -> Option<T> {
        Some(b * (-(a * x.ln()).exp_m1()).ln())
    }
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

impl Transform for Kumaraswamy {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { a, b } = *self;
        let over_a = reciprocal(a);
        let over_b = reciprocal(b);
        let invert = inlined!(|e| lane::exp(ln_one_minus_exp(e * over_b) * over_a));
        Standard::Exponential.map::<ONE>(rng, out, invert);
    }
}

impl Fitting for Kumaraswamy {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let a = known[0].unwrap_or(Logs::of(x, 0.0).extreme_shape());
        for a in [a, a / 10.0] {
            offer([a, -1.0 / mean_of(x, |x| math::ln_1p(-exp(a * ln(x)))), 0.0]);
        }
    }
}
