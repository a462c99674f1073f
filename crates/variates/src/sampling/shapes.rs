//! The log-concave densities that have tables, each scaled to 1 at its mode.
//!
//! They are written around the mode, so that large shapes cancel nothing.

use std::f64::consts::TAU;

use numerics::{
    lane, math,
    special::{ln_beta, ln_gamma},
};

use super::strips::LogConcave;

/// Below this shape one side of the density is a cliff within a single strip.
pub(crate) const SMALLEST_SHAPE: f64 = 0.02;

/// Above this shape a strip is so narrow that rounding its edges would change its area.
pub(crate) const LARGEST_SHAPE: f64 = 1e6;

const INFINITY: f64 = f64::INFINITY;

/// `numerator / denominator`, or 0 for a term whose power is 0.
#[inline(always)]
fn ratio(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}

/// power · ln(x), or 0 if the power is 0.
fn ln_power(x: f64, power: f64) -> f64 {
    if power == 0.0 { 0.0 } else { power * math::ln(x) }
}

/// The standard normal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Normal;

impl LogConcave for Normal {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        -0.5 * x * x
    }

    #[inline(always)]
    fn slope(&self, x: f64) -> f64 {
        -x
    }

    fn landmarks(&self) -> [f64; 3] {
        [-INFINITY, 0.0, INFINITY]
    }

    fn area(&self) -> f64 {
        TAU.sqrt()
    }
}

/// The standard exponential.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exponential;

impl LogConcave for Exponential {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        -x
    }

    #[inline(always)]
    fn slope(&self, _: f64) -> f64 {
        -1.0
    }

    fn landmarks(&self) -> [f64; 3] {
        [0.0, 0.0, INFINITY]
    }

    fn area(&self) -> f64 {
        1.0
    }
}

/// A gamma of unit scale and a shape of at least 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gamma {
    mode: f64,
    inverse_mode: f64,
}

impl Gamma {
    pub(crate) fn new(shape: f64) -> Self {
        let mode = shape - 1.0;
        Self { mode, inverse_mode: if mode > 0.0 { 1.0 / mode } else { 0.0 } }
    }
}

impl LogConcave for Gamma {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        let offset = x - self.mode;
        self.mode * lane::ln_1p(offset * self.inverse_mode) - offset
    }

    #[inline(always)]
    fn slope(&self, x: f64) -> f64 {
        ratio(self.mode, x) - 1.0
    }

    fn landmarks(&self) -> [f64; 3] {
        [0.0, self.mode, INFINITY]
    }

    fn area(&self) -> f64 {
        math::exp(ln_gamma(self.mode + 1.0) + self.mode - ln_power(self.mode, self.mode))
    }
}

/// The logarithm of a gamma of unit scale, which is log-concave for every shape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LnGamma {
    shape: f64,
    mode: f64,
}

impl LnGamma {
    pub(crate) fn new(shape: f64) -> Self {
        Self { shape, mode: math::ln(shape) }
    }
}

impl LogConcave for LnGamma {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        self.shape * (x - self.mode - lane::exp_m1(x - self.mode))
    }

    #[inline(always)]
    fn slope(&self, x: f64) -> f64 {
        -self.shape * lane::exp_m1(x - self.mode)
    }

    fn landmarks(&self) -> [f64; 3] {
        [-INFINITY, self.mode, INFINITY]
    }

    fn area(&self) -> f64 {
        math::exp(ln_gamma(self.shape) + self.shape * (1.0 - self.mode))
    }
}

/// A beta whose shapes are both at least 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beta {
    powers: [f64; 2],
    mode: f64,
    /// 1/mode and 1/(1 − mode), or 0 where the mode is on that edge.
    inverses: [f64; 2],
}

impl Beta {
    pub(crate) fn new(alpha: f64, beta: f64) -> Self {
        let (p, q) = (alpha - 1.0, beta - 1.0);
        let mode = ratio(p, p + q);
        // A mode that only rounds to 1 is moved inside, where the density is the same but for rounding.
        let mode = if q > 0.0 { mode.min(1f64.next_down()) } else { mode };
        let inverses = [mode, 1.0 - mode].map(|gap| if gap > 0.0 { 1.0 / gap } else { 0.0 });
        Self { powers: [p, q], mode, inverses }
    }
}

impl LogConcave for Beta {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        let offset = x - self.mode;
        self.powers[0] * lane::ln_1p(offset * self.inverses[0])
            + self.powers[1] * lane::ln_1p(-offset * self.inverses[1])
    }

    #[inline(always)]
    fn slope(&self, x: f64) -> f64 {
        ratio(self.powers[0], x) - ratio(self.powers[1], 1.0 - x)
    }

    fn landmarks(&self) -> [f64; 3] {
        [0.0, self.mode, 1.0]
    }

    fn area(&self) -> f64 {
        let [p, q] = self.powers;
        math::exp(ln_beta(p + 1.0, q + 1.0) - ln_power(self.mode, p) - ln_power(1.0 - self.mode, q))
    }
}

/// ln(X/(1 − X)) for a beta X, which is log-concave for all shapes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LogitBeta {
    /// The smaller shape. The density is written for that order of the shapes, and mirrored by `sign`.
    small: f64,
    large: f64,
    sign: f64,
    mode: f64,
}

impl LogitBeta {
    pub(crate) fn new(alpha: f64, beta: f64) -> Self {
        let sign = if alpha <= beta { 1.0 } else { -1.0 };
        Self { small: alpha.min(beta), large: alpha.max(beta), sign, mode: math::ln(alpha / beta) }
    }

    /// The mirrored distance t from the mode, and ln((large + small·eᵗ)/(large + small)).
    #[inline(always)]
    fn terms(&self, x: f64) -> (f64, f64) {
        let t = self.sign * (x - self.mode);
        // Beyond this the logarithm rises as t does, and the exponential would overflow.
        let capped = if t > 600.0 { 600.0 } else { t };
        let share = self.small / (self.small + self.large);
        (t, lane::ln_1p(share * lane::exp_m1(capped)) + (t - capped))
    }
}

impl LogConcave for LogitBeta {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        let (t, growth) = self.terms(x);
        self.small * t - (self.small + self.large) * growth
    }

    #[inline(always)]
    fn slope(&self, x: f64) -> f64 {
        let (t, growth) = self.terms(x);
        -self.sign * self.small * lane::exp_m1(t - growth)
    }

    fn landmarks(&self) -> [f64; 3] {
        [-INFINITY, self.mode, INFINITY]
    }

    fn area(&self) -> f64 {
        let (a, b) = (self.small, self.large);
        math::exp(ln_beta(a, b) + a * math::ln_1p(b / a) + b * math::ln_1p(a / b))
    }
}

/// A Weibull of unit scale and a shape of at least 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weibull {
    shape: f64,
    /// The logarithm of x^(shape − 1)·exp(−x^shape) at the mode.
    ln_peak: f64,
    mode: f64,
}

impl Weibull {
    pub(crate) fn new(shape: f64) -> Self {
        let mode_power = (shape - 1.0) / shape;
        let ln_peak = ln_power(mode_power, mode_power) - mode_power;
        Self { shape, ln_peak, mode: math::pow(mode_power, 1.0 / shape) }
    }
}

impl LogConcave for Weibull {
    #[inline(always)]
    fn ln_density(&self, x: f64) -> f64 {
        let ln_x = lane::ln(x);
        (self.shape - 1.0) * ln_x - lane::exp(self.shape * ln_x) - self.ln_peak
    }

    #[inline(always)]
    fn slope(&self, x: f64) -> f64 {
        if x == 0.0 {
            return -1.0;
        }
        (self.shape - 1.0 - self.shape * lane::exp(self.shape * lane::ln(x))) / x
    }

    fn landmarks(&self) -> [f64; 3] {
        [0.0, self.mode, INFINITY]
    }

    fn area(&self) -> f64 {
        math::exp(-self.ln_peak) / self.shape
    }
}
