//! The shapes of the gamma and beta families.
//!
//! Newton's method moves the reciprocals of the shapes, in which the likelihood equations are nearly linear both
//! for small shapes (ψ(a) ≈ −1/a) and for large ones (ψ(a) ≈ ln a − 1/2a). Two or three steps are usual.

use numerics::{
    lane,
    math::{exp, exp_m1, ln, ln_1p},
    simd::vectorized,
    vector::{sum_by, sum_ln_by},
};

use crate::family::lanes::{GROUP, Group, greater, iterate, lesser, map};

/// The arithmetic and geometric means of positive values, in a form that keeps the digits of their difference.
#[derive(Clone, Copy, Debug)]
pub(in crate::family) struct LogMean {
    pub mean: f64,
    pub ln_mean: f64,
    /// The mean of ln(x / mean), which is at most 0.
    pub gap: f64,
}

impl LogMean {
    pub fn of(x: &[f64], mean: f64) -> Self {
        Self::by(x, mean, |x| x, |x| x - mean)
    }

    /// Of x and of 1 − x.
    pub fn with_complement(x: &[f64], mean: f64) -> [Self; 2] {
        // Distances are measured from the nearer end, where the numbers are densest.
        let near_one = mean > 0.5;
        let sum = || sum_by(x, |x| 1.0 - x);
        let rest = if near_one { vectorized(sum) / x.len() as f64 } else { 1.0 - mean };
        let above = |x: f64| if near_one { rest - (1.0 - x) } else { x - mean };
        [Self::by(x, mean, |x| x, above), Self::by(x, rest, |x| 1.0 - x, |x| -above(x))]
    }

    /// Of `value(x)`, which exceeds `mean` by `above(x)`.
    fn by(x: &[f64], mean: f64, value: impl Fn(f64) -> f64, above: impl Fn(f64) -> f64) -> Self {
        let (count, inverse) = (x.len() as f64, 1.0 / mean);
        let gap = vectorized(
            #[inline(always)]
            || match sum_ln_by(x, |x| value(x) * inverse) / count {
                gap if gap < -1e-4 => gap,
                _ => {
                    sum_by(
                        x,
                        #[inline(always)]
                        |x| below_tangent(value(x) * inverse, above(x) * inverse),
                    ) / count
                }
            },
        );
        LogMean { mean, ln_mean: ln(mean), gap }
    }

    /// The mean of the logarithms.
    pub fn mean_ln(self) -> f64 {
        self.ln_mean + self.gap
    }
}

/// ln r − d, where r = 1 + d.
#[inline(always)]
fn below_tangent(r: f64, d: f64) -> f64 {
    let mut series = 0.0;
    for k in (2..9).rev() {
        series = 1.0 / f64::from(k) - d * series;
    }
    if d.abs() < 0.01 { -d * d * series } else { lane::ln(r) - d }
}

/// ln z − ψ(z) and z ψ′(z) − 1, both near 1/2z for large z, and both to twelve digits or more.
#[inline(always)]
pub(in crate::family) fn excess(z: f64) -> (f64, f64) {
    let (digamma, trigamma) = lane::digamma_trigamma(z);
    let r = 1.0 / z;
    let s = r * r;
    let below = 0.5 * r + s * (1.0 / 12.0 - s * (1.0 / 120.0 - s * (1.0 / 252.0)));
    let steeper = 0.5 * r + s * (1.0 / 6.0 - s * (1.0 / 30.0 - s * (1.0 / 42.0)));
    let far = z > 50.0;
    (if far { below } else { lane::ln_positive(z) - digamma }, if far { steeper } else { z * trigamma - 1.0 })
}

/// Applies a relative Newton step to the reciprocal of `shape`.
#[inline(always)]
fn stepped(shape: f64, step: f64) -> f64 {
    shape / (1.0 - lesser(0.75, step))
}

/// For each of `count` samples, the gamma shape for a [`LogMean::gap`].
pub(in crate::family) fn gamma_shapes(count: usize, gaps: &Group) -> Group {
    vectorized(
        #[inline(always)]
        || {
            // An approximation that is within 1.5 % of the answer.
            let starts = map(
                count,
                [gaps],
                #[inline(always)]
                |[g]| [-(3.0 + g + ((g + 3.0) * (g + 3.0) - 24.0 * g).sqrt()) / (12.0 * g)],
            );
            let [shapes] = iterate(
                count,
                starts,
                #[inline(always)]
                |i, [shape]| {
                    let (below, steeper) = excess(shape);
                    let step = (below + gaps[i]) / steeper;
                    ([stepped(shape, step)], step.abs())
                },
            );
            shapes
        },
    )
}

pub(super) fn gamma_shape(x: LogMean) -> f64 {
    gamma_shapes(1, &[x.gap; GROUP])[0]
}

/// The beta shapes at which ψ(a) ≈ ln(a − ½) solves the equations, from the geometric means of x and 1 − x and
/// the `shortfall` of their sum from 1.
#[inline(always)]
fn beta_start(geometric: [f64; 2], shortfall: f64) -> [f64; 2] {
    let size = 0.5 / shortfall;
    [0.5 + geometric[0] * size, 0.5 + geometric[1] * size]
}

/// One step from `score`. `steeper` holds z ψ′(z) − 1 at a, b and a + b, in whose terms nothing cancels.
#[inline(always)]
fn beta_step([a, b]: [f64; 2], score: [f64; 2], steeper: [f64; 3]) -> ([f64; 2], f64) {
    let (first, second) = (steeper[0] - steeper[2], steeper[1] - steeper[2]);
    let inverse = 1.0 / (a * (1.0 + steeper[1]) * first + b * (1.0 + steeper[0]) * second);
    let shared = (1.0 + steeper[2]) * (a * score[0] + b * score[1]);
    let u = ((a + b) * second * score[0] + shared) * inverse;
    let v = ((a + b) * first * score[1] + shared) * inverse;
    ([stepped(a, u), stepped(b, v)], greater(u.abs(), v.abs()))
}

/// For each of `count` samples, the beta shapes from the means of ln x and ln(1 − x); NaN if they are so large
/// that these means no longer give them to nine digits.
pub(in crate::family) fn beta_shapes(count: usize, [ln_x, ln_y]: &[Group; 2]) -> [Group; 2] {
    vectorized(
        #[inline(always)]
        || {
            let starts = map(
                count,
                [ln_x, ln_y],
                #[inline(always)]
                |[ln_x, ln_y]| {
                    let geometric = [lane::exp(ln_x), lane::exp(ln_y)];
                    let shortfall = 1.0 - geometric[0] - geometric[1];
                    beta_start(geometric, if shortfall > 2e-5 { shortfall } else { f64::NAN })
                },
            );
            iterate(
                count,
                starts,
                #[inline(always)]
                |i, [a, b]| {
                    let (of_a, of_b, of_sum) =
                        (lane::digamma_trigamma(a), lane::digamma_trigamma(b), lane::digamma_trigamma(a + b));
                    let score = [ln_x[i] - of_a.0 + of_sum.0, ln_y[i] - of_b.0 + of_sum.0];
                    beta_step([a, b], score, [a * of_a.1 - 1.0, b * of_b.1 - 1.0, (a + b) * of_sum.1 - 1.0])
                },
            )
        },
    )
}

/// The gradient of the mean log density. `below` holds ln z − ψ(z) at a, b and a + b.
pub(in crate::family) fn beta_score([x, y]: [LogMean; 2], [a, b]: [f64; 2], below: [f64; 3]) -> [f64; 2] {
    // Both logarithms come from one difference, so that its rounding cancels from their weighted sum.
    let gap = x.mean * b - y.mean * a;
    let ln_ratio = |mean: f64, shape: f64, gap: f64| {
        if gap.abs() < shape / 2.0 { ln_1p(gap / shape) } else { ln(mean * (a + b) / shape) }
    };
    [
        ln_ratio(x.mean, a, gap) + x.gap + (below[0] - below[2]),
        ln_ratio(y.mean, b, -gap) + y.gap + (below[1] - below[2]),
    ]
}

/// The beta shapes, however large or unequal.
pub(super) fn beta_shape([x, y]: [LogMean; 2]) -> Option<[f64; 2]> {
    let shortfall = -(x.mean * exp_m1(x.gap) + y.mean * exp_m1(y.gap));
    let mut shapes = beta_start([x.mean * exp(x.gap), y.mean * exp(y.gap)], shortfall);
    for _ in 0..200 {
        let excesses = [shapes[0], shapes[1], shapes[0] + shapes[1]].map(|z| {
            vectorized(
                #[inline(always)]
                || excess(z),
            )
        });
        let size;
        (shapes, size) =
            beta_step(shapes, beta_score([x, y], shapes, excesses.map(|e| e.0)), excesses.map(|e| e.1));
        if size < 1e-6 {
            return Some(shapes);
        }
    }
    None
}
