//! The moment equations that can be solved by algebra.

use std::f64::consts::PI;

use numerics::math::{ln, ln_1p};
use variates::Family::*;

use crate::family::unknowns::{Full, Unknowns};

/// The Euler–Mascheroni constant.
pub(in crate::family) const EULER: f64 = 0.577_215_664_901_532_9;

/// The parameters with mean `m` and variance `v`, which may be outside their ranges if there are none.
#[inline(always)]
pub(in crate::family) fn closed_form(unknowns: &Unknowns, m: f64, v: f64) -> Option<Full> {
    let [first, second, third] = unknowns.known;
    // From the mean and the variance of the member with location 0 and scale 1.
    let located = |mean: f64, variance: f64| {
        let scale = second.unwrap_or_else(|| (v / variance).sqrt());
        [first.unwrap_or(m - mean * scale), scale]
    };
    let [a, b] = match (unknowns.family, first, second) {
        (Beta, None, None) => {
            let total = m * (1.0 - m) / v - 1.0;
            [m * total, (1.0 - m) * total]
        }
        (Beta, Some(a), _) => [a, a * (1.0 - m) / m],
        (Beta, _, Some(b)) => [b * m / (1.0 - m), b],
        (Gamma, _, Some(rate)) => [m * rate, rate],
        (GammaScale, _, Some(scale)) => [m / scale, scale],
        (Gamma | GammaScale, ..) => {
            let shape = first.unwrap_or(m / v * m);
            [shape, if unknowns.family == Gamma { shape / m } else { m / shape }]
        }
        (Normal, ..) => located(0.0, 1.0),
        (Logistic, ..) => located(0.0, PI * PI / 3.0),
        (Laplace, ..) => located(0.0, 2.0),
        (Gumbel, ..) => located(EULER, PI * PI / 6.0),
        (LogNormal, Some(meanlog), _) => [meanlog, (2.0 * (ln(m) - meanlog)).sqrt()],
        (LogNormal, ..) => {
            let sdlog = second.unwrap_or_else(|| ln_1p(v / m / m).sqrt());
            [ln(m) - sdlog * sdlog / 2.0, sdlog]
        }
        (Uniform | DiscreteUniform, Some(min), _) => [min, 2.0 * m - min],
        (Uniform | DiscreteUniform, _, Some(max)) => [2.0 * m - max, max],
        (Uniform, ..) => [m - (3.0 * v).sqrt(), m + (3.0 * v).sqrt()],
        (DiscreteUniform, ..) => [-1.0, 1.0].map(|side| m + side * ((12.0 * v + 1.0).sqrt() - 1.0) / 2.0),
        (Exponential, ..) => [1.0 / m, 0.0],
        (ChiSquared | Poisson | Bernoulli, ..) => [m, 0.0],
        (Rayleigh, ..) => [m * (2.0 / PI).sqrt(), 0.0],
        (Geometric, ..) => [1.0 / (1.0 + m), 0.0],
        (StudentT, ..) => [2.0 * v / (v - 1.0), 0.0],
        (F, ..) => {
            let df2 = second.unwrap_or(2.0 * m / (m - 1.0));
            let ratio = v * (df2 - 4.0) * ((df2 - 2.0) / df2) * ((df2 - 2.0) / df2) / 2.0;
            [first.unwrap_or(if df2 > 4.0 { (df2 - 2.0) / (ratio - 1.0) } else { f64::NAN }), df2]
        }
        (Lomax | InverseGamma, None, Some(scale)) => [1.0 + scale / m, scale],
        (Lomax | InverseGamma, ..) => {
            let shape = first.unwrap_or(if unknowns.family == Lomax {
                2.0 / (1.0 - m / v * m)
            } else {
                2.0 + m / v * m
            });
            [shape, m * (shape - 1.0)]
        }
        (InverseGaussian, ..) => {
            let mean = first.unwrap_or(m);
            [mean, second.unwrap_or(mean / v * mean * mean)]
        }
        (Binomial, Some(size), _) => [size, m / size],
        (NegativeBinomial, None, Some(prob)) => [m * prob / (1.0 - prob), prob],
        (NegativeBinomial, ..) => {
            let size = first.unwrap_or(m * m / (v - m));
            [size, size / (size + m)]
        }
        (BetaBinomial, Some(size), _) => {
            let (p, dispersion) = (m / size, v / (m * (1.0 - m / size)));
            let total = match (second, third) {
                (Some(alpha), _) => alpha / p,
                (_, Some(beta)) => beta / (1.0 - p),
                _ => (size - dispersion) / (dispersion - 1.0),
            };
            return Some([size, second.unwrap_or(p * total), third.unwrap_or((1.0 - p) * total)]);
        }
        _ => return None,
    };
    Some([a, b, 0.0])
}
