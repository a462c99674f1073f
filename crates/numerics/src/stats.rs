//! Descriptive statistics, with R's conventions.
//!
//! A statistic that is undefined (the mean of nothing, the variance of one value, anything of a NaN) is NaN.
//! Those that take `&mut` reorder the slice and allocate nothing.
//!
//! ```
//! use numerics::stats;
//!
//! let mut x = [4.0, 1.0, 3.0, 8.0];
//! assert_eq!(stats::mean(&x), 4.0);
//! assert_eq!(stats::median(&mut x), 3.5);
//! ```

use crate::{
    simd::{LANES, vectorized},
    vector::{fold_lanes, sum, sum_by, sum_pairs_by},
};

/// The arithmetic mean.
pub fn mean(x: &[f64]) -> f64 {
    sum(x) / x.len() as f64
}

/// The variance, with divisor n − 1. It is exactly 0 for equal values.
pub fn variance(x: &[f64]) -> f64 {
    covariance(x, x)
}

/// The standard deviation, with divisor n − 1.
pub fn sd(x: &[f64]) -> f64 {
    variance(x).sqrt()
}

/// The covariance, with divisor n − 1; NaN where the lengths differ.
pub fn covariance(x: &[f64], y: &[f64]) -> f64 {
    if x.len() != y.len() || x.len() < 2 {
        return f64::NAN;
    }
    vectorized(
        #[inline(always)]
        || {
            let x_mean = centre(x);
            let y_mean = if std::ptr::eq(x, y) { x_mean } else { centre(y) };
            sum_pairs_by(x, y, |x, y| (x - x_mean) * (y - y_mean)) / (x.len() - 1) as f64
        },
    )
}

/// The mean, measured from the first value so that a large offset costs no digits.
#[inline(always)]
fn centre(x: &[f64]) -> f64 {
    let first = x.first().copied().unwrap_or(f64::NAN);
    first + sum_by(x, |x| x - first) / x.len() as f64
}

/// Pearson's correlation.
pub fn correlation(x: &[f64], y: &[f64]) -> f64 {
    (covariance(x, y) / (sd(x) * sd(y))).clamp(-1.0, 1.0)
}

#[inline(always)]
fn standardized_moment(x: &[f64], power: impl Fn(f64) -> f64) -> f64 {
    let (n, mean) = (x.len() as f64, centre(x));
    let spread = (sum_by(x, |x| (x - mean) * (x - mean)) / n).sqrt();
    sum_by(x, |x| power((x - mean) / spread)) / n
}

/// The skewness m₃/m₂^(3/2), from central moments with divisor n.
pub fn skewness(x: &[f64]) -> f64 {
    standardized_moment(x, |z| z * z * z)
}

/// The kurtosis m₄/m₂², from central moments with divisor n. A normal distribution has 3.
pub fn kurtosis(x: &[f64]) -> f64 {
    standardized_moment(x, |z| (z * z) * (z * z))
}

/// The order statistic below the p-quantile of n values, and the weight of the next one.
fn position(n: usize, p: f64) -> Option<(usize, f64)> {
    let place = n.checked_sub(1)? as f64 * p;
    (0.0..=1.0).contains(&p).then_some((place as usize, place - place as usize as f64))
}

fn between(low: f64, high: f64, weight: f64) -> f64 {
    if low == high { low } else { (1.0 - weight) * low + weight * high }
}

fn has_nan(x: &[f64]) -> bool {
    vectorized(
        #[inline(always)]
        || x.iter().map(|x| usize::from(x.is_nan())).sum::<usize>() > 0,
    )
}

/// The p-quantile, interpolated as R does by default (Hyndman and Fan's type 7), in linear time.
pub fn quantile(x: &mut [f64], p: f64) -> f64 {
    let Some((index, weight)) = position(x.len(), p).filter(|_| !has_nan(x)) else { return f64::NAN };
    if x.len() <= MOST_COUNTED {
        let [low, high] = by_counting(x, index);
        return if weight == 0.0 { low } else { between(low, high, weight) };
    }

    let (near, below) = narrow(x, index);
    let (_, &mut low, above) = near.select_nth_unstable_by(index - below, f64::total_cmp);
    if weight == 0.0 {
        return low;
    }
    between(low, above.iter().fold(f64::INFINITY, |least, &x| if x < least { x } else { least }), weight)
}

/// Up to so many values, comparing every pair in vectors is quicker than partitioning, whose branches cannot be predicted.
const MOST_COUNTED: usize = 72;

/// The order statistics `index` and `index + 1`: the greatest values that have no more than so many below them.
fn by_counting(x: &[f64], index: usize) -> [f64; 2] {
    const WIDTH: usize = 3 * LANES;
    vectorized(
        #[inline(always)]
        || {
            let mut found = [[f64::NEG_INFINITY; WIDTH]; 2];
            for part in x.chunks(WIDTH) {
                let mut values = [f64::NEG_INFINITY; WIDTH];
                values[..part.len()].copy_from_slice(part);

                let mut below = [0u64; WIDTH];
                for &other in x {
                    for i in 0..WIDTH {
                        below[i] += u64::from(other < values[i]);
                    }
                    // Without this the optimiser vectorises the outer loop instead.
                    std::hint::black_box(());
                }

                for (most, found) in (index as u64..).zip(&mut found) {
                    for i in 0..WIDTH {
                        found[i] =
                            if (below[i] <= most) & (values[i] > found[i]) { values[i] } else { found[i] };
                    }
                }
            }

            // `max` may give either zero, so adding 0 makes it the positive one.
            let greatest = |found: &[f64]| fold_lanes(found, f64::NEG_INFINITY, f64::max, f64::max) + 0.0;
            [greatest(&found[0]), greatest(&found[1])]
        },
    )
}

/// Moves a range of values that holds the order statistics `index` and `index + 1` to the front. Returns them,
/// and the count of those that are smaller.
///
/// Counting takes a few vector instructions where partitioning takes many scalar ones, so it pays to bisect
/// among a few of the values first.
fn narrow(x: &mut [f64], index: usize) -> (&mut [f64], usize) {
    const PIVOTS: usize = 31;
    if x.len() < 8 * PIVOTS {
        return (x, 0);
    }
    let mut pivots: [f64; PIVOTS] = std::array::from_fn(|i| x[(i + 1) * (x.len() / (PIVOTS + 1))]);
    pivots.sort_unstable_by(f64::total_cmp);
    let (mut floor, mut ceiling, mut below, mut pivots) = (f64::NEG_INFINITY, f64::INFINITY, 0, &pivots[..]);
    while let Some((lower, [pivot, upper @ ..])) = pivots.split_at_checked(pivots.len() / 2) {
        let count = vectorized(
            #[inline(always)]
            || x.iter().map(|x| usize::from(x < pivot)).sum(),
        );
        if count <= index {
            (floor, below, pivots) = (*pivot, count, upper);
        } else {
            (ceiling, pivots) = (*pivot, lower);
        }
    }
    let mut kept = 0;
    for start in (0..x.len()).step_by(64) {
        let run = &x[start..x.len().min(start + 64)];
        let mut inside: u64 = vectorized(
            #[inline(always)]
            || (0..run.len()).map(|i| u64::from((floor <= run[i]) & (run[i] <= ceiling)) << i).sum(),
        );
        while inside != 0 {
            x.swap(kept, start + inside.trailing_zeros() as usize);
            (kept, inside) = (kept + 1, inside & (inside - 1));
        }
    }
    (&mut x[..kept], below)
}

/// [`quantile`] of values in ascending order.
pub fn quantile_sorted(sorted: &[f64], p: f64) -> f64 {
    match position(sorted.len(), p) {
        None => f64::NAN,
        Some((index, 0.0)) => sorted[index],
        Some((index, weight)) => between(sorted[index], sorted[index + 1], weight),
    }
}

/// The median.
pub fn median(x: &mut [f64]) -> f64 {
    quantile(x, 0.5)
}

/// The mean without the ⌊n·`trim`⌋ lowest and as many highest values; the median from `trim` = 0.5 up.
pub fn trimmed_mean(x: &mut [f64], trim: f64) -> f64 {
    if trim.is_nan() || trim < 0.0 || has_nan(x) {
        return f64::NAN;
    }
    if trim >= 0.5 {
        return median(x);
    }
    // A full sort, because the order that a selection leaves would decide the rounding of the sum.
    x.sort_unstable_by(f64::total_cmp);
    let cut = (x.len() as f64 * trim) as usize;
    mean(&x[cut..x.len() - cut])
}

/// The median absolute deviation times 1.4826, which estimates a normal's σ. It overwrites `x`.
pub fn mad(x: &mut [f64]) -> f64 {
    let middle = median(x);
    x.iter_mut().for_each(|x| *x = (*x - middle).abs());
    1.4826 * median(x)
}

/// The rank of each value, from 1; equal values share the mean of their ranks.
pub fn ranks(x: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..x.len()).filter(|&i| !x[i].is_nan()).collect();
    order.sort_unstable_by(|&i, &j| x[i].total_cmp(&x[j]));
    let mut ranks = vec![f64::NAN; x.len()];
    let mut below = 0;
    for tie in order.chunk_by(|&i, &j| x[i] == x[j]) {
        let rank = below as f64 + (tie.len() + 1) as f64 / 2.0;
        tie.iter().for_each(|&i| ranks[i] = rank);
        below += tie.len();
    }
    ranks
}
