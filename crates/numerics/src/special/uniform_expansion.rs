//! Temme's uniform expansion, for the middle of a gamma or beta distribution with large shapes, where
//! continued fractions need ever more terms (DLMF 8.12 and 8.18).
//!
//! Write the deviance as Nη²/2 and the variable as μ + μ(1 − μ)w, where μ is the mean and N = ab/(a + b).
//! The density of η is then a normal one times η/w, and w solves w·w′ = η(1 + (1 − μ)w)(1 − μw). That equation
//! gives the power series of η/w, which is integrated term by term. The gamma distribution is the case μ = 0.

use super::{Split, normal_cdf, normal_pdf};
use crate::math::exp;

const TERMS: usize = 18;

/// The expansion is exact to rounding from this N on, …
pub(super) const MIN_CONCENTRATION: f64 = 150.0;
/// … up to this deviance, which is three standard deviations.
pub(super) const MAX_DEVIANCE: f64 = 4.5;

/// The tails at the point with the given deviance, on the given side of the mean.
pub(super) fn split(concentration: f64, mean: f64, stirling_error: f64, deviance: f64, above: bool) -> Split {
    let z = (2.0 * deviance).sqrt();
    let unit = if above { 1.0 } else { -1.0 } / concentration.sqrt();
    // moments = ∫ sᵏ φ(s) ds from z on, for k and k + 1; edge = zᵏ⁺¹ φ(z).
    let density = normal_pdf(z);
    let (mut moments, mut edge) = ((normal_cdf(-z), density), z * density);
    let (mut sum, mut power) = (0.0, 1.0);
    for (k, coefficient) in series(mean).into_iter().enumerate() {
        sum += coefficient * power * moments.0;
        moments = (moments.1, edge + (k + 1) as f64 * moments.0);
        edge *= z;
        power *= unit;
    }
    let tail = sum * exp(-stirling_error);
    if above { Split::from_upper(tail) } else { Split::from_lower(tail) }
}

/// The coefficients of η/w in powers of η.
fn series(mean: f64) -> [f64; TERMS] {
    // The coefficients of w/η, of its square, and of its reciprocal.
    let (mut w, mut square, mut reciprocal) = ([1.0; TERMS], [1.0; TERMS], [1.0; TERMS]);
    for k in 1..TERMS {
        let quadratic = if k >= 2 { mean * (1.0 - mean) * square[k - 2] } else { 0.0 };
        square[k] = 2.0 * ((1.0 - 2.0 * mean) * w[k - 1] - quadratic) / (k + 2) as f64;
        w[k] = 0.5 * (square[k] - (1..k).map(|j| w[j] * w[k - j]).sum::<f64>());
        reciprocal[k] = -(1..=k).map(|j| w[j] * reciprocal[k - j]).sum::<f64>();
    }
    reciprocal
}
