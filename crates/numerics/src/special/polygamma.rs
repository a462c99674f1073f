//! The derivatives of ln Γ, by recurrence up to where their asymptotic series hold (DLMF 5.15).

use std::f64::consts::PI;

use statrs::function::factorial::factorial;

use super::{Scaled, ln_gamma, polynomial};
use crate::math::{ln, pow, tan};

/// The Bernoulli numbers B₂, B₄, …, B₁₈.
pub(super) const BERNOULLI: [f64; 9] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
    -3617.0 / 510.0,
    43867.0 / 798.0,
];

/// B₂ₖ / 2k.
const DIGAMMA: [f64; 7] =
    [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0, 1.0 / 132.0, -691.0 / 32760.0, 1.0 / 12.0];

const ASYMPTOTIC_FROM: f64 = 10.0;

/// ψ(x), the derivative of ln Γ(x). It is NaN at the poles 0, −1, −2, ….
///
/// ```
/// assert!((numerics::special::digamma(1.0) + 0.5772156649015329).abs() < 1e-15);
/// ```
pub fn digamma(mut x: f64) -> f64 {
    if x <= 0.0 {
        let offset = x - x.round();
        return if offset == 0.0 { f64::NAN } else { digamma(1.0 - x) - PI / tan(PI * offset) };
    }
    let mut shifted = 0.0;
    while x < ASYMPTOTIC_FROM {
        shifted += 1.0 / x;
        x += 1.0;
    }
    let square = 1.0 / (x * x);
    ln(x) - shifted - (0.5 / x + square * polynomial(square, &DIGAMMA))
}

/// ψ′(x), the second derivative of ln Γ(x).
pub fn trigamma(mut x: f64) -> f64 {
    if x <= 0.0 {
        return polygamma(1, x);
    }
    let mut shifted = 0.0;
    while x < ASYMPTOTIC_FROM {
        shifted += 1.0 / (x * x);
        x += 1.0;
    }
    let inverse = 1.0 / x;
    shifted + inverse * (1.0 + inverse * (0.5 + inverse * polynomial(inverse * inverse, &BERNOULLI)))
}

/// The derivative of ψ of the given order; order 0 is [`digamma`].
///
/// ```
/// // ψ″(1) = −2 ζ(3)
/// assert!((numerics::special::polygamma(2, 1.0) + 2.4041138063191885).abs() < 1e-14);
/// ```
pub fn polygamma(order: u32, x: f64) -> f64 {
    if order == 0 {
        return digamma(x);
    }
    let sign = if order % 2 == 1 { 1.0 } else { -1.0 };
    if x > 0.0 {
        return sign * polygamma_size(order, x);
    }
    let fraction = x - x.floor();
    if fraction == 0.0 {
        return if sign > 0.0 { f64::INFINITY } else { f64::NAN };
    }
    // The terms of the series on the left of zero are themselves a difference of two such series.
    sign * polygamma_size(order, fraction) + polygamma_size(order, x.ceil() - x)
        - polygamma_size(order, 1.0 - x)
}

/// order! · Σ (x + j)^−(order + 1) over j ≥ 0, for positive x, by Euler–Maclaurin summation.
fn polygamma_size(order: u32, x: f64) -> f64 {
    if x == f64::INFINITY {
        return 0.0;
    }
    let k = f64::from(order);
    // The sum is in units of its first term.
    let (mut sum, mut term, mut at) = (0.0, 1.0, x);
    while at < ASYMPTOTIC_FROM + 2.0 * k && term > 1e-18 {
        sum += term;
        at += 1.0;
        term = pow(x / at, k + 1.0);
    }
    if term > 1e-18 {
        let (mut rest, mut weight) = (at / k + 0.5, 0.5 * (k + 1.0) / at);
        for (bernoulli, j) in BERNOULLI.into_iter().zip(1..) {
            rest += bernoulli * weight;
            let j = f64::from(2 * j);
            weight *= (k + j) * (k + j + 1.0) / ((j + 1.0) * (j + 2.0) * at * at);
        }
        sum += term * rest;
    }
    let factorial =
        if order <= 170 { Scaled::from(factorial(order.into())) } else { Scaled::exp(ln_gamma(k + 1.0)) };
    (factorial * sum / Scaled::from(x).pow(k + 1.0)).value()
}
