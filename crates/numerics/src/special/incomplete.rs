//! The regularised incomplete gamma and beta functions.
//!
//! Each has three regimes, and none needs more terms as the shapes grow: a power series, summed in logarithms,
//! next to the pole that a shape below one makes; the uniform expansion in the middle when the shapes are
//! large; and elsewhere a continued fraction for the tail that points away from the mean.

use super::gamma::{beta_stirling_error, stirling_error};
use super::kernel::{beta_deviance, concentration, deviance, shortfall};
use super::uniform_expansion::{self, MAX_DEVIANCE, MIN_CONCENTRATION};
use super::{Scaled, Split, beta_kernel, gamma_kernel, ln_gamma_1p, ln_gamma_ratio};
use crate::math::{ln, ln_1p};

/// Several times what any argument needs.
const MAX_TERMS: u32 = 500;

/// P(a, x), the distribution function of a gamma variable with shape a and scale 1.
///
/// ```
/// assert!((numerics::special::gamma_p(1.0, 1.0) - 0.6321205588285577).abs() < 1e-15);
/// ```
pub fn gamma_p(a: f64, x: f64) -> f64 {
    incomplete_gamma(a, x).lower()
}

/// Q(a, x) = 1 − P(a, x), accurate where it is small.
pub fn gamma_q(a: f64, x: f64) -> f64 {
    incomplete_gamma(a, x).upper()
}

/// Iₓ(a, b), the distribution function of a beta variable.
pub fn beta_inc(a: f64, b: f64, x: f64) -> f64 {
    incomplete_beta(a, b, x, 1.0 - x).lower()
}

/// P(a, x) and Q(a, x), for finite a > 0 and x ≥ 0.
pub fn incomplete_gamma(a: f64, x: f64) -> Split {
    if !(a > 0.0 && a.is_finite() && x >= 0.0) {
        return Split::from_lower(f64::NAN);
    }
    if x == f64::INFINITY {
        return Split::from_upper(0.0);
    }
    if a < 1.0 && x <= 1.0 {
        return power_series(a, a * ln(x) - ln_gamma_1p(a), |_| -x);
    }
    let gap = a - x;
    if a >= MIN_CONCENTRATION {
        let deviance = deviance(a, x, gap);
        if deviance <= MAX_DEVIANCE {
            return uniform_expansion::split(a, 0.0, stirling_error(a), deviance, gap < 0.0);
        }
    }
    let kernel = gamma_kernel(a, x);
    if gap > 0.0 {
        Split::from_lower(kernel / lower_fraction(a, x, 0.0, gap))
    } else {
        // Legendre's fraction (DLMF 8.9.2, contracted).
        let unit = 1.0 / (1.0 - gap);
        let fraction = continued_fraction(1.0, |m| ((a - m) * unit * m * unit, 1.0 + 2.0 * m * unit));
        Split::from_upper(kernel * unit / fraction)
    }
}

/// Iₓ(a, b) and its complement, for finite positive a and b, where y = 1 − x.
///
/// The caller gives both x and y, since the smaller cannot be recovered from the larger.
///
/// ```
/// let split = numerics::special::incomplete_beta(1.0, 2.0, 1.0, 1e-100);
/// assert!((split.upper() / 1e-200 - 1.0).abs() < 1e-14);
/// ```
pub fn incomplete_beta(a: f64, b: f64, x: f64, y: f64) -> Split {
    if !(a > 0.0 && b > 0.0 && a.is_finite() && b.is_finite() && x >= 0.0 && y >= 0.0) {
        return Split::from_lower(f64::NAN);
    }
    if x > y {
        return incomplete_beta(b, a, y, x).flip();
    }
    if a < 1.0 && b * x <= 1.0 {
        return power_series(a, a * ln(x) - ln_gamma_1p(a) + ln_gamma_ratio(b, a), |n| (n - b) * x);
    }
    let gap = shortfall(a, b, x, y);
    let concentration = concentration(a, b);
    if concentration >= MIN_CONCENTRATION {
        let deviance = beta_deviance(a, b, x, y);
        if deviance <= MAX_DEVIANCE {
            let error = beta_stirling_error(a, b);
            return uniform_expansion::split(concentration, concentration / b, error, deviance, gap < 0.0);
        }
    }
    let kernel = beta_kernel(a, b, x, y);
    if gap >= 0.0 {
        Split::from_lower(kernel / lower_fraction(a, b * x, x, gap))
    } else {
        Split::from_upper(kernel / lower_fraction(b, a * y, y, -gap))
    }
}

/// The lower tail exp(leading) · (1 + a Σ tₙ / (a + n)), where tₙ = tₙ₋₁ · ratio(n) / n.
///
/// Every part of its logarithm is of the order of a, so the upper tail keeps its digits as a tends to 0.
fn power_series(a: f64, leading: f64, ratio: impl Fn(f64) -> f64) -> Split {
    let (mut sum, mut term) = (0.0, 1.0);
    for n in (1..MAX_TERMS).map(f64::from) {
        term *= ratio(n) / n;
        sum += term / (a + n);
        if term.abs() < 1e-17 {
            break;
        }
    }
    Split::from_lower(Scaled::exp(leading + ln_1p(a * sum)))
}

/// The beta kernel over Iₓ(a, b), by the fraction of DiDonato and Morris (1992), in which nothing cancels
/// once the gap a − (a + b)x is known. With x = 0 it is the gamma kernel over P(a, bx).
fn lower_fraction(a: f64, bx: f64, x: f64, gap: f64) -> Scaled {
    // Terms are in units of 1 + gap, so that they cannot overflow.
    let unit = 1.0 / (1.0 + gap);
    let fraction = continued_fraction(a / (a + 1.0), |m| {
        let (rising, width) = (a + (m - 1.0), a + (2.0 * m - 1.0));
        let falling = (bx - m * x) / width * unit * m;
        let numerator = rising / width * (rising * x * unit + bx * unit) * falling;
        (numerator, m * unit + falling + (a + m) / (width + 2.0) * (1.0 + m * (2.0 - x) * unit))
    });
    Scaled::from(fraction) * (1.0 + gap)
}

/// b₀ + a₁/(b₁ + a₂/(b₂ + …)) by Steed's algorithm, where `term(m)` is (aₘ, bₘ).
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let (a, b) = term(1.0);
    let mut ratio = 1.0 / b;
    let mut change = a * ratio;
    let mut sum = change;
    for m in (2..MAX_TERMS).map(f64::from) {
        if change.abs() <= 2e-17 * (first + sum) {
            break;
        }
        let (a, b) = term(m);
        let next = 1.0 / (b + a * ratio);
        change *= -a * ratio * next;
        ratio = next;
        sum += change;
    }
    first + sum
}
