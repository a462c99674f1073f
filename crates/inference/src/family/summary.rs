//! The mean, the spread and the extremes of a sample, in one pass.

use numerics::simd::vectorized;

use super::lanes::{fold, greater, lesser, merge, total};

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
        let (count, origin) = (x.len() as f64, x.first().copied().unwrap_or(0.0));
        let [sums, squares, lows, highs] = fold(
            x,
            [0.0, 0.0, f64::INFINITY, f64::NEG_INFINITY],
            #[inline(always)]
            |[sum, squares, low, high], x| {
                let gap = x - origin;
                [sum + gap, gap.mul_add(gap, squares), lesser(low, x), greater(high, x)]
            },
        );
        let (sum, min, max) = (total(sums), merge(lows, lesser), merge(highs, greater));
        // The total of whole numbers is exact, and so their mean is rounded only once.
        let mean = greater(min, lesser(max, count.mul_add(origin, sum) / count));
        Summary {
            count,
            mean: if sum.is_finite() { mean } else { f64::NAN },
            squares: greater(0.0, total(squares) - sum * (sum / count)),
            min,
            max,
        }
    }

    /// The variance with divisor n − 1.
    #[inline(always)]
    pub fn variance(&self) -> f64 {
        self.squares / (self.count - 1.0)
    }

    /// The mean squared distance from `centre`.
    pub fn spread_about(&self, centre: f64) -> f64 {
        self.squares / self.count + (self.mean - centre) * (self.mean - centre)
    }

    pub fn is_constant(&self) -> bool {
        self.min == self.max
    }
}
