//! The mean, the spread and the extremes of a sample, in one pass.

use fearless_simd::{f64x8, prelude::*};
use numerics::simd::vectorized;

use super::{
    lanes::{Group, fold, greater, lesser, map, merge, total},
    reduce::{self, Reduction, reduce_each},
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    pub count: f64,
    /// Not finite if any value is not.
    pub mean: f64,
    /// The sum of squared deviations from the mean: exactly 0 for equal values.
    pub squares: f64,
    pub min: f64,
    pub max: f64,
}

impl Summary {
    pub fn of(x: &[f64]) -> Self {
        vectorized(
            #[inline(always)]
            || Self::in_kernel(x),
        )
    }

    /// Deviations are taken from the first value, so that the sum of squares loses at most a factor of n.
    #[inline(always)]
    pub fn in_kernel(x: &[f64]) -> Self {
        let origin = x.first().copied().unwrap_or(0.0);
        let [sums, squares, lows, highs] = fold(
            x,
            [0.0, 0.0, f64::INFINITY, f64::NEG_INFINITY],
            #[inline(always)]
            |[sum, squares, low, high], x| {
                let gap = x - origin;
                [sum + gap, gap.mul_add(gap, squares), lesser(low, x), greater(high, x)]
            },
        );
        let sums = [origin, total(sums), total(squares), merge(lows, lesser), merge(highs, greater)];
        Self::from_sums(x.len() as f64, sums)
    }

    /// The mean, the variance, the least and the greatest value of each sample of `rows` in a group.
    pub fn of_group(values: &[f64], rows: usize) -> [Group; 4] {
        let sums = reduce_each::<Deviations, 5>(values, rows);
        vectorized(
            #[inline(always)]
            || {
                map(
                    values.len() / rows,
                    sums.each_ref(),
                    #[inline(always)]
                    |sums| {
                        let summary = Self::from_sums(rows as f64, sums);
                        [summary.mean, summary.variance(), summary.min, summary.max]
                    },
                )
            },
        )
    }

    #[inline(always)]
    fn from_sums(count: f64, [origin, sum, squares, min, max]: [f64; 5]) -> Self {
        // The total of whole numbers is exact, and so their mean is rounded only once.
        let mean = greater(min, lesser(max, count.mul_add(origin, sum) / count));
        Summary {
            count,
            mean: if sum.is_finite() { mean } else { f64::NAN },
            squares: greater(0.0, squares - sum * (sum / count)),
            min,
            max,
        }
    }

    /// The variance with divisor n − 1.
    #[inline(always)]
    pub fn variance(&self) -> f64 {
        self.squares / (self.count - 1.0)
    }

    /// The least value, the mean and the greatest value.
    pub fn outline(&self) -> [f64; 3] {
        [self.min, self.mean, self.max]
    }

    /// The mean squared distance from `centre`.
    pub fn spread_about(&self, centre: f64) -> f64 {
        self.squares / self.count + (self.mean - centre) * (self.mean - centre)
    }

    pub fn is_constant(&self) -> bool {
        self.min == self.max
    }
}

/// The first value, and what [`Summary::in_kernel`] sums.
struct Deviations;

impl Reduction<5> for Deviations {
    #[inline(always)]
    fn lanes<S: Simd>(simd: S, x: &[f64]) -> [f64x8<S>; 5] {
        let (origin, zero) = (f64x8::splat(simd, x[0]), f64x8::splat(simd, 0.0));
        let [sum, squares, low, high] = reduce::fold(
            simd,
            x,
            [zero, zero, origin, origin],
            #[inline(always)]
            |[sum, squares, low, high], x| {
                let gap = x - origin;
                [
                    sum + gap,
                    gap.mul_add_precise(gap, squares),
                    reduce::lesser(low, x),
                    reduce::greater(high, x),
                ]
            },
        );
        [origin, sum, squares, low, high]
    }

    #[inline(always)]
    fn join<S: Simd>(a: [f64x8<S>; 5], b: [f64x8<S>; 5]) -> [f64x8<S>; 5] {
        [a[0], a[1] + b[1], a[2] + b[2], reduce::lesser(a[3], b[3]), reduce::greater(a[4], b[4])]
    }
}
