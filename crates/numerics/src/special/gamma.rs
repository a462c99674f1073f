//! The gamma and beta functions, and ratios of them that do not cancel.

use statrs::consts::LN_SQRT_2PI;

use super::polynomial;
use crate::math::{exp, ln, ln_1p, pow};

/// Stirling's series is exact to rounding from here on.
const STIRLING_FROM: f64 = 10.0;

/// B₂ₖ / (2k (2k − 1)), the coefficients of Stirling's series (DLMF 5.11.1).
const STIRLING: [f64; 8] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
    -3617.0 / 122_400.0,
];

/// Γ(x).
///
/// ```
/// assert_eq!(numerics::special::gamma(5.0), 24.0);
/// ```
pub fn gamma(x: f64) -> f64 {
    libm::tgamma(x)
}

/// ln |Γ(x)|.
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// ln Γ(1 + x) for x ≥ 0, accurate near 0.
pub fn ln_gamma_1p(x: f64) -> f64 {
    if x < 0.25 { ln_gamma_ratio(1.0, x) } else { ln_gamma(1.0 + x) }
}

/// ln Γ(x + step) − ln Γ(x) for x > 0 and step ≥ 0, accurate where the step is small beside x.
///
/// ```
/// let ratio = numerics::special::ln_gamma_ratio(1e15, 1.0);
/// assert!((ratio - numerics::math::ln(1e15)).abs() < 1e-13);
/// ```
pub fn ln_gamma_ratio(mut x: f64, step: f64) -> f64 {
    if !(x > 0.0 && step >= 0.0) {
        return f64::NAN;
    }
    let mut shifted = 0.0;
    while x < STIRLING_FROM {
        let ratio = step / x;
        shifted += if ratio.is_finite() { ln_1p(ratio) } else { ln(step) - ln(x) };
        x += 1.0;
    }
    let relative = step / x;
    // (x − ½) ln(1 + step/x) − step, which must survive an underflow of step/x.
    let growth = if relative < 1e-17 { -0.5 * relative } else { (x - 0.5) * ln_1p(relative) - step };
    step * ln(x + step) + growth + stirling_difference(x, step) - shifted
}

/// The change in Stirling's series from x to x + step, with the step factored out of each term.
fn stirling_difference(x: f64, step: f64) -> f64 {
    let ratio = 1.0 / (1.0 + step / x);
    let (mut sum, mut power, mut geometric) = (0.0, 1.0 / x, 1.0);
    for coefficient in STIRLING {
        sum += coefficient * power * geometric;
        power /= x * x;
        geometric = 1.0 + ratio * (1.0 + ratio * geometric);
    }
    -sum * (step / x) * ratio
}

/// ln B(a, b) for positive a and b, accurate where one is much larger than the other.
///
/// ```
/// assert!((numerics::special::ln_beta(2.0, 3.0) + numerics::math::ln(12.0)).abs() < 1e-15);
/// ```
pub fn ln_beta(a: f64, b: f64) -> f64 {
    if !(a > 0.0 && b > 0.0) {
        return f64::NAN;
    }
    let (small, large) = (a.min(b), a.max(b));
    if large == f64::INFINITY {
        f64::NEG_INFINITY
    } else if large < STIRLING_FROM {
        ln_gamma(small) + (ln_gamma(large) - ln_gamma(a + b))
    } else if small < STIRLING_FROM {
        ln_gamma(small) - ln_gamma_ratio(large, small)
    } else {
        LN_SQRT_2PI - 0.5 * ln(large) - (small - 0.5) * ln_1p(large / small) - large * ln_1p(small / large)
            + beta_stirling_error(a, b)
    }
}

/// ln Γ(x) less Stirling's approximation (x − ½) ln x − x + ln √(2π).
pub(super) fn stirling_error(x: f64) -> f64 {
    if x >= STIRLING_FROM {
        polynomial(1.0 / (x * x), &STIRLING) / x
    } else if x >= 1.0 {
        ln(gamma(x) * exp(x) / pow(x, x - 0.5)) - LN_SQRT_2PI
    } else {
        ln_gamma(1.0 + x) - (x + 0.5) * ln(x) + x - LN_SQRT_2PI
    }
}

/// ln B(a, b) less the approximation that Stirling's gives.
pub(super) fn beta_stirling_error(a: f64, b: f64) -> f64 {
    stirling_error(a) + stirling_error(b) - stirling_error(a + b)
}
