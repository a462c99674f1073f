//! The Weibull, Fréchet and Gumbel families, which are one family on three scales.
//!
//! On the right scale, y has the survival function exp(−exp(k(y − m))). Given k, the best m has a closed form,
//! and k solves K′(k) = 1/k, where K is the sample's cumulant generating function about the events' mean. One
//! pass gives four derivatives of K, so each step gains four times the digits, and two passes are usual.

use std::f64::consts::PI;

use numerics::{lane, simd::vectorized};

use crate::family::{
    lanes::{GROUP, Group, fold, map, total},
    summary::Summary,
};

/// After a relative step this small the error is about its fourth power.
const LAST_STEP: f64 = 3e-3;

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
                let sums = tilted_sums(y, k, centre, k * reach);
                let [c1, c2, c3, c4] = cumulants(sums);
                let step = if known.is_some() { 0.0 } else { relative_step([c1, c2, c3, c4]) };
                if step.abs() < LAST_STEP {
                    let ln_mean = lane::ln_positive(sums[0] / events as f64)
                        + k * reach
                        + growth([c1, c2, c3, c4], step);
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

/// The same for up to a group of uncensored samples of `rows`; NaN for any that needs the care of [`fit`].
///
/// Each stage is done for all the samples before the next, so that their divisions share a vector.
pub(in crate::family) fn fit_group(y: &[f64], rows: usize) -> [Group; 2] {
    /// Beyond this, the rounding of y costs k its ninth digit.
    const LARGEST: f64 = 1e4;
    let (count, share) = (y.len() / rows, 1.0 / rows as f64);
    vectorized(
        #[inline(always)]
        || {
            let mut raw = [[f64::NAN; GROUP]; 3];
            for (i, y) in y.chunks(rows).enumerate().take(GROUP) {
                let origin = y[0];
                let [sums, squares] = fold(
                    y,
                    [0.0; 2],
                    #[inline(always)]
                    |[sum, squares], y| [sum + (y - origin), (y - origin).mul_add(y - origin, squares)],
                );
                (raw[0][i], raw[1][i], raw[2][i]) = (origin, total(sums) * share, total(squares) * share);
            }
            let [centres, mut ks] = map(
                count,
                raw.each_ref(),
                #[inline(always)]
                |[origin, mean, square]| {
                    let k = PI / (6.0 * (square - mean * mean)).sqrt();
                    [origin + mean, if k < LARGEST { k } else { f64::NAN }]
                },
            );
            let (mut found, mut sums) = ([[f64::NAN; GROUP]; 2], [[f64::NAN; GROUP]; 5]);
            // A sample's k becomes NaN once it is done.
            for _ in 0..8 {
                for (i, y) in y.chunks(rows).enumerate().take(GROUP).filter(|&(i, _)| ks[i] > 0.0) {
                    [sums[0][i], sums[1][i], sums[2][i], sums[3][i], sums[4][i]] =
                        tilted_sums(y, ks[i], centres[i], 0.0);
                }
                let inputs =
                    [&sums[0], &sums[1], &sums[2], &sums[3], &sums[4], &ks, &centres, &found[0], &found[1]];
                [ks, found[0], found[1]] = map(
                    count,
                    inputs,
                    #[inline(always)]
                    |[s0, s1, s2, s3, s4, k, centre, last_k, last_m]| {
                        let cumulants = cumulants([s0, s1, s2, s3, s4]);
                        let step = relative_step(cumulants);
                        let (next, done) = (k * (1.0 + step), (step.abs() < LAST_STEP) & (k > 0.0));
                        let m = centre + (lane::ln(s0 * share) + growth(cumulants, step)) / next;
                        if done { [f64::NAN, next, m] } else { [next, last_k, last_m] }
                    },
                );
                if !ks[..count].iter().any(|&k| k > 0.0) {
                    break;
                }
            }
            found
        },
    )
}

/// The sums of zʲ exp(z − `top`) for j from 0 to 4, where z = k(y − centre).
#[inline(always)]
fn tilted_sums(y: &[f64], k: f64, centre: f64, top: f64) -> [f64; 5] {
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
    [total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3]), total(sums[4])]
}

/// The first four cumulants of z under the weights exp(z).
#[inline(always)]
fn cumulants(sums: [f64; 5]) -> [f64; 4] {
    let share = 1.0 / sums[0];
    let (m1, m2, m3, m4) = (sums[1] * share, sums[2] * share, sums[3] * share, sums[4] * share);
    let c2 = m2 - m1 * m1;
    let c3 = m3 - m1 * (3.0 * c2 + m1 * m1);
    [m1, c2, c3, m4 - 3.0 * c2 * c2 - m1 * (4.0 * c3 + m1 * (6.0 * c2 + m1 * m1))]
}

/// How much K grows when k does by the share `d`.
#[inline(always)]
fn growth([c1, c2, c3, c4]: [f64; 4], d: f64) -> f64 {
    d * (c1 + d / 2.0 * (c2 + d * (1.0 / 3.0) * (c3 + d / 4.0 * c4)))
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
