//! Burr's family of type XII.

use numerics::Real;
use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split, digamma, ln_gamma_1p, ln_gamma_ratio, trigamma};
use rand_core::Rng;

use super::generic::ln_1p_exp;
use super::wide::{at_origin, exp_m1, hazard_tails, ln_1p, ln_gamma_curvature, variance_of, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Logs, Offer, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined, ln_one_minus_exp, reciprocal, scaled_exp};

law! {
    /// Burr's distribution of type XII, with P(X > x) = (1 + (x / `scale`)^`c`)^−`k`. All three are positive.
    ///
    /// It has a mean if `c` · `k` > 1, and a variance if `c` · `k` > 2.
    Burr(c, k, scale)
}

impl Definition for Burr {
    const NAME: &str = "Burr";
    const ARGUMENTS: &[Argument] = &[
        Argument::positive("c", Role::Shape),
        Argument::positive("k", Role::Shape),
        Argument::positive("scale", Role::Scale).or(1.0),
    ];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [c, k, scale]: [T; 3]) -> T {
        // Each side has the form whose exponential cannot overflow, and whose terms do not cancel.
        let ln_power = c * (x.ln() - scale.ln());
        let below = ln_power - (k + 1.0) * ln_power.exp().ln_1p();
        let above = -k * ln_power - (k + 1.0) * (-ln_power).exp().ln_1p();
        c.ln() + k.ln() - x.ln() + ln_power.switch_below(0.0, below, above)
    }

    fn ln_survival<T: Real>(x: T, [c, k, scale]: [T; 3]) -> Option<T> {
        let ln_power = c * (x.ln() - scale.ln());
        Some(-k * ln_power.switch_below(0.0, ln_power.exp().ln_1p(), ln_power + (-ln_power).exp().ln_1p()))
    }
}

impl Burr {
    fn power(&self, x: f64) -> Scaled {
        (wide(x) / self.scale).pow(self.c)
    }
}

impl Formulas for Burr {
    fn density(&self, x: f64) -> Scaled {
        let Self { c, k, scale } = *self;
        if x == 0.0 {
            return at_origin(c, wide(k) / scale);
        }

        let power = self.power(x);
        let survival = Scaled::exp(-(ln_1p(power) * k).value());
        survival / (wide(1.0) / power + 1.0) * c * k / x
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(ln_1p(self.power(x)) * self.k)
    }

    fn invert(&self, level: Level) -> f64 {
        (exp_m1(level.hazard() / self.k).pow(reciprocal(self.c)) * self.scale).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { c, k, scale } = *self;

        // The mean of (X / scale)ʳ is Γ(1 + h) Γ(k − h) / Γ(k), at h = r / c.
        let moment = |h: f64| Scaled::exp(ln_gamma_1p(h).min(f64::MAX) - ln_gamma_ratio(k - h, h));
        let h = 1.0 / c;

        let mean = || (moment(h) * scale).value();
        let variance = || {
            let ln_ratio = ln_gamma_curvature(1.0, h) + ln_gamma_curvature(k - 2.0 * h, h);
            variance_of(moment(2.0 * h) * scale * scale, ln_ratio)
        };
        ((k > h).then(mean), (k > 2.0 * h).then(variance))
    }
}

impl Transform for Burr {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { c, k, scale } = *self;
        let over_c = reciprocal(c);
        let over_k = reciprocal(k);

        // ln(eᵗ − 1), which does not overflow.
        let ln_power = inlined!(|t| t + ln_one_minus_exp(t));
        let invert = inlined!(|e| scaled_exp(scale, ln_power(e * over_k) * over_c));
        Standard::Exponential.map::<ONE>(rng, out, invert);
    }
}

impl Fitting for Burr {
    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let logs = Logs::of(x, 0.0);

        // c · ln(X / scale) has the mean ψ(1) − ψ(k) and the variance ψ′(1) + ψ′(k).
        for k in [known[1].unwrap_or(1.0), 0.25, 5.0] {
            let c = known[0].unwrap_or(((trigamma(1.0) + trigamma(k)) / logs.variance).sqrt());
            let scale = known[2].unwrap_or(exp(logs.mean - (digamma(1.0) - digamma(k)) / c));

            let best_k = 1.0 / mean_of(x, |x| ln_1p_exp(c * ln(x / scale)));
            offer([c, best_k, scale]);
        }
    }
}
