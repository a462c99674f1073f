//! Functions of a [`Scaled`] argument.
//!
//! A law's x may be an ordinary number while x/scale, x² or xᵃ is not a double at all. Each function here
//! turns to its limiting form where the argument leaves the doubles' range.

use std::f64::consts::LN_2;

use numerics::math;
use numerics::special::{self, Scaled, Split, ln_beta, ln_gamma, ln_gamma_1p, ln_gamma_ratio};

/// Below this, 1 + x is 1.
const NEGLIGIBLE: f64 = 1e-17;

pub(super) fn wide(x: f64) -> Scaled {
    x.into()
}

/// (x − location) / scale, even where the difference overflows.
pub(super) fn standardize(x: f64, location: f64, scale: f64) -> f64 {
    let gap = x - location;
    if gap.is_finite() { gap / scale } else { x / scale - location / scale }
}

/// |x − y|, even where it overflows.
pub(super) fn distance(x: f64, y: f64) -> Scaled {
    let gap = (x - y).abs();
    if gap.is_finite() { wide(gap) } else { wide((0.5 * x - 0.5 * y).abs()) * 2.0 }
}

/// Half the degrees of freedom, which must not underflow to 0.
#[inline(always)]
pub(super) fn half(df: f64) -> f64 {
    (0.5 * df).max(f64::from_bits(1))
}

/// The limit at 0 of `factor` · x^(`shape` − 1).
pub(super) fn at_origin(shape: f64, factor: Scaled) -> Scaled {
    if shape == 1.0 { factor } else { wide(if shape < 1.0 { f64::INFINITY } else { 0.0 }) }
}

/// ln(1 + z).
pub(super) fn ln_1p(z: Scaled) -> Scaled {
    match z.value() {
        ..NEGLIGIBLE => z,
        f64::INFINITY => wide(z.ln()),
        x => wide(math::ln_1p(x)),
    }
}

/// exp(z) − 1.
pub(super) fn exp_m1(z: Scaled) -> Scaled {
    match z.value() {
        ..NEGLIGIBLE => z,
        x @ ..700.0 => wide(math::exp_m1(x)),
        x => Scaled::exp(x),
    }
}

/// −ln(1 − exp(−z)), which turns −ln p into −ln(1 − p), and so is its own inverse.
pub(super) fn opposite_hazard(z: Scaled) -> Scaled {
    match z.value() {
        ..NEGLIGIBLE => wide(-z.ln()),
        x @ ..LN_2 => wide(-math::ln(-math::exp_m1(-x))),
        x @ ..40.0 => wide(-math::ln_1p(-math::exp(-x))),
        x => Scaled::exp(-x),
    }
}

/// The tails where the upper one is exp(−`hazard`).
pub(super) fn hazard_tails(hazard: Scaled) -> Split {
    match hazard.value() {
        ..NEGLIGIBLE => Split::from_lower(hazard),
        x => Split::from_upper(Scaled::exp(-x)),
    }
}

/// z · exp(−z).
pub(super) fn hump(z: Scaled) -> Scaled {
    match z.value() {
        f64::INFINITY => wide(0.0),
        x => z * Scaled::exp(-x),
    }
}

/// The density of ln Z at ln z, where Z is a gamma variable with shape a and scale 1.
pub(super) fn gamma_kernel(a: f64, z: Scaled) -> Scaled {
    match z.value() {
        ..f64::MIN_POSITIVE => Scaled::exp(a * z.ln() - ln_gamma_1p(a)) * a,
        x => special::gamma_kernel(a, x),
    }
}

/// The tails of that variable at z.
pub(super) fn gamma_tails(a: f64, z: Scaled) -> Split {
    match z.value() {
        ..f64::MIN_POSITIVE => Split::from_lower(Scaled::exp(a * z.ln() - ln_gamma_1p(a))),
        x => special::incomplete_gamma(a, x),
    }
}

/// The density of a beta variable's logit, where the odds x / (1 − x) are as given.
pub(super) fn beta_kernel(a: f64, b: f64, odds: Scaled) -> Scaled {
    match odds.value() {
        ..f64::MIN_POSITIVE if b > 1.0 / NEGLIGIBLE => gamma_kernel(a, odds * b),
        ..f64::MIN_POSITIVE => Scaled::exp(ln_leading_term(a, b, odds)) * a,
        r if r > 2.0 / f64::MIN_POSITIVE => beta_kernel(b, a, wide(1.0) / odds),
        r => special::beta_kernel(a, b, r / (1.0 + r), 1.0 / (1.0 + r)),
    }
}

/// The tails of that variable.
pub(super) fn beta_tails(a: f64, b: f64, odds: Scaled) -> Split {
    match odds.value() {
        ..f64::MIN_POSITIVE if b > 1.0 / NEGLIGIBLE => gamma_tails(a, odds * b),
        ..f64::MIN_POSITIVE => Split::from_lower(Scaled::exp(ln_leading_term(a, b, odds))),
        r if r > 2.0 / f64::MIN_POSITIVE => beta_tails(b, a, wide(1.0) / odds).flip(),
        r => special::incomplete_beta(a, b, r / (1.0 + r), 1.0 / (1.0 + r)),
    }
}

/// ln(xᵃ / (a B(a, b))), the lower tail of a beta variable at a tiny x.
fn ln_leading_term(a: f64, b: f64, x: Scaled) -> f64 {
    // The first form keeps its relative accuracy as a tends to 0; the second cannot overflow.
    a * x.ln() + if a < 1.0 { ln_gamma_ratio(b, a) - ln_gamma_1p(a) } else { -math::ln(a) - ln_beta(a, b) }
}

/// ln Γ(x + 2h) − 2 ln Γ(x + h) + ln Γ(x), which gives variances without subtracting the squared mean.
pub(super) fn ln_gamma_curvature(x: f64, h: f64) -> Scaled {
    if h > 0.05 * x {
        return wide(ln_gamma(x + 2.0 * h) - 2.0 * ln_gamma(x + h) + ln_gamma(x));
    }
    // Taylor's series about x + h, in which the odd terms cancel.
    let (mut sum, mut weight) = (wide(0.0), wide(2.0));
    for order in (1..14).step_by(2) {
        weight = weight * h * h / f64::from(order * (order + 1));
        sum = sum + weight * special::polygamma(order, x + h);
    }
    sum
}

/// The variance, from the mean square and the logarithm of its ratio to the squared mean.
pub(super) fn variance_of(mean_square: Scaled, ln_ratio: Scaled) -> f64 {
    // The ratio is ∞ − ∞ only when the squared mean is nothing beside the mean square.
    let share = if ln_ratio.value() >= 0.0 { hazard_tails(ln_ratio).scaled_lower() } else { wide(1.0) };
    (mean_square * share).value()
}

/// The tails of a symmetric law, from the smaller one.
pub(super) fn symmetric(is_above: bool, tail: Scaled) -> Split {
    if is_above { Split::from_upper(tail) } else { Split::from_lower(tail) }
}
