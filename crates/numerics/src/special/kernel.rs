//! The products of powers in the gamma and beta densities.
//!
//! With small shapes they are formed as written. With large ones the powers nearly cancel against the gamma
//! functions, so the saddle-point form of Loader (2000) is used, in which nothing does.

use std::f64::consts::TAU;

use super::gamma::{beta_stirling_error, stirling_error};
use super::{Scaled, gamma};

/// Up to this (total) shape the kernels are formed as written.
const SMALL_SHAPE: f64 = 24.0;

/// xᵃ e⁻ˣ / Γ(a): x times the gamma density, for a > 0 and x ≥ 0.
///
/// ```
/// let density = numerics::special::gamma_kernel(150.0, 150.0) / 150.0;
/// assert!((density.value() - 0.03255540945684).abs() < 1e-14);
/// ```
pub fn gamma_kernel(a: f64, x: f64) -> Scaled {
    if x == 0.0 || x == f64::INFINITY {
        Scaled::from(0.0)
    } else if a <= SMALL_SHAPE {
        Scaled::from(x).pow(a) * Scaled::exp(-x) / scaled_gamma(a)
    } else {
        Scaled::exp(-stirling_error(a) - deviance(a, x, a - x)) * (a / TAU).sqrt()
    }
}

/// xᵃ yᵇ / B(a, b): xy times the beta density, where y = 1 − x.
///
/// The caller gives both x and y, since the smaller cannot be recovered from the larger.
pub fn beta_kernel(a: f64, b: f64, x: f64, y: f64) -> Scaled {
    if x == 0.0 || y == 0.0 {
        Scaled::from(0.0)
    } else if a + b <= SMALL_SHAPE {
        let inverse_beta = scaled_gamma(a + b) / scaled_gamma(a) / scaled_gamma(b);
        inverse_beta * Scaled::from(x).pow(a) * Scaled::from(y).pow(b)
    } else {
        let exponent = -beta_stirling_error(a, b) - beta_deviance(a, b, x, y);
        Scaled::exp(exponent) * (concentration(a, b).sqrt() / TAU.sqrt())
    }
}

fn scaled_gamma(a: f64) -> Scaled {
    if a < 1e-17 { Scaled::from(1.0) / a } else { gamma(a).into() }
}

/// ab / (a + b), the reciprocal of the variance of the beta distribution's logit when both shapes are large.
pub(super) fn concentration(a: f64, b: f64) -> f64 {
    let small = a.min(b);
    small / (1.0 + small / a.max(b))
}

/// a − (a + b)x, without cancellation: how far x lies below the beta distribution's mean, times a + b.
pub(super) fn shortfall(a: f64, b: f64, x: f64, y: f64) -> f64 {
    if x > y {
        return -shortfall(b, a, y, x);
    }
    let total = a + b;
    if total == f64::INFINITY {
        return 2.0 * shortfall(0.5 * a, 0.5 * b, x, y);
    }
    let rounding = a.min(b) - (total - a.max(b));
    (-total).mul_add(x, a) - rounding * x
}

/// How far ln(xᵃ yᵇ) lies below its maximum.
pub(super) fn beta_deviance(a: f64, b: f64, x: f64, y: f64) -> f64 {
    let gap = shortfall(a, b, x, y);
    deviance(a, a * x + b * x, gap) + deviance(b, a * y + b * y, -gap)
}

/// k ln(k/m) + m − k, given the gap k − m.
pub(super) fn deviance(k: f64, m: f64, gap: f64) -> f64 {
    if m == f64::INFINITY {
        return m;
    }
    let v = 0.5 * gap / (0.5 * k + 0.5 * m);
    if v.abs() < 0.5 {
        // ln(k/m) = 2 artanh v, whose first term cancels against the gap.
        let (mut sum, mut power, mut odd) = (0.0, v * v, 3.0);
        while power > 1e-17 * v.abs() {
            sum += power / odd;
            power *= v * v;
            odd += 2.0;
        }
        return v * (gap + 2.0 * sum * k);
    }
    k * (Scaled::from(k) / m).ln() - gap
}
