//! The Weibull, Fréchet and Gumbel families, which are one family on three scales.
//!
//! On the right scale, y has the survival function exp(−exp(k(y − m))). Given k, the best m has a closed form,
//! and k solves K′(k) = 1/k, where K is the sample's cumulant generating function about the events' mean. One
//! pass gives four derivatives of K, so each step gains four times the digits, and two passes are usual.

use std::f64::consts::PI;

use numerics::{lane, simd::vectorized};

use crate::family::{
    lanes::{fold, total},
    summary::Summary,
};

/// The estimates of k and m. The first `events` values of `y` are exact, and the rest are right-censored.
/// There are none if no value exceeds the mean of the events.
pub(super) fn fit(y: &[f64], events: usize, known: Option<f64>) -> Option<(f64, f64)> {
    vectorized(
        #[inline(always)]
        || {
            let all = Summary::in_kernel(y);
            let centre = if events == y.len() { all.mean } else { Summary::of(&y[..events]).mean };
            let reach = all.max - centre;
            let (mut low, mut high) = (1.0 / reach, f64::INFINITY);
            let mut k = known.unwrap_or((PI / (6.0 * all.variance()).sqrt()).max(low));
            for _ in 0..if k.is_finite() { 200 } else { 0 } {
                let (weight, [c1, c2, c3, c4]) = cumulants(y, k, centre, reach);
                let step = if known.is_some() { 0.0 } else { relative_step([c1, c2, c3, c4]) };
                if step.abs() < 3e-3 {
                    let growth = step * (c1 + step / 2.0 * (c2 + step / 3.0 * (c3 + step / 4.0 * c4)));
                    let ln_mean = lane::ln_positive(weight / events as f64) + k * reach + growth;
                    k *= 1.0 + step;
                    return Some((k, centre + ln_mean / k));
                }
                (low, high) = if c1 < 1.0 { (k, high) } else { (low, k) };
                let next = k * (1.0 + step);
                k = if low < next && next < high { next } else { (low * high.min(4.0 * k)).sqrt() };
            }
            None
        },
    )
}

/// The total of the weights exp(k(y − max)), and the first four cumulants of k(y − centre) under them.
#[inline(always)]
fn cumulants(y: &[f64], k: f64, centre: f64, reach: f64) -> (f64, [f64; 4]) {
    let top = k * reach;
    let sums = fold(
        y,
        [0.0; 5],
        #[inline(always)]
        |[s0, s1, s2, s3, s4], y| {
            let z = k * (y - centre);
            let (weight, square) = (lane::exp(z - top), z * z);
            let second = weight * square;
            [
                s0 + weight,
                weight.mul_add(z, s1),
                s2 + second,
                second.mul_add(z, s3),
                second.mul_add(square, s4),
            ]
        },
    );
    let weight = total(sums[0]);
    let share = 1.0 / weight;
    let (m1, m2, m3, m4) =
        (total(sums[1]) * share, total(sums[2]) * share, total(sums[3]) * share, total(sums[4]) * share);
    let c2 = m2 - m1 * m1;
    let c3 = m3 - m1 * (3.0 * c2 + m1 * m1);
    (weight, [m1, c2, c3, m4 - 3.0 * c2 * c2 - m1 * (4.0 * c3 + m1 * (6.0 * c2 + m1 * m1))])
}

/// The d at which (1 + d)(c₁ + c₂d + c₃d²/2 + c₄d³/6) = 1, or Newton's step where that is far.
#[inline(always)]
fn relative_step([c1, c2, c3, c4]: [f64; 4]) -> f64 {
    let first = (1.0 - c1) / (1.0 + c2);
    let mut d = first;
    for _ in 0..2 {
        let (value, slope) =
            (c1 + d * (c2 + d * (c3 / 2.0 + d * (c4 * (1.0 / 6.0)))), c2 + d * (c3 + d * c4 / 2.0));
        d -= ((1.0 + d) * value - 1.0) / (value + (1.0 + d) * slope);
    }
    if (d - first).abs() < 0.5 * first.abs() { d } else { first }
}
