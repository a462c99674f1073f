//! The shapes that charts of a sample are made of.

use numerics::stats::quantile_sorted;
use smooth::{Bandwidth, KernelDensity, Univariate};

use super::Mark;

/// Points along a curve.
const CURVE_POINTS: usize = 80;

/// A kernel density rests on at most so many values.
const KERNEL_VALUES: usize = 1000;

/// At most `most` of the indices below `count`, evenly spread, with the first and the last.
pub(crate) fn spread(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = count.min(most);
    (0..taken).map(move |i| i * (count - 1) / (taken - 1).max(1))
}

/// `f` from `low` to `high`.
pub(crate) fn curve([low, high]: [f64; 2], mut f: impl FnMut(f64) -> f64) -> Vec<[f64; 2]> {
    let at = |i: usize| low + (high - low) * i as f64 / CURVE_POINTS as f64;
    (0..=CURVE_POINTS).map(|i| [at(i), f(at(i))]).collect()
}

/// Finite values in ascending order; at least two.
pub(crate) struct Sorted(Vec<f64>);

impl Sorted {
    pub fn new(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        (values.len() > 1).then_some(Self(values))
    }

    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// The range of the values, less those so far out that they would squeeze the rest.
    pub fn bulk(&self) -> [f64; 2] {
        let [least, low, high, most] = [0.0, 0.05, 0.95, 1.0].map(|p| quantile_sorted(&self.0, p));
        if low == high {
            [least, most]
        } else {
            [least.max(low - (high - low) / 2.0), most.min(high + (high - low) / 2.0)]
        }
    }

    /// A histogram over `range`, on the scale of a density. Whole numbers get bars of a whole width.
    pub fn histogram(&self, [low, high]: [f64; 2]) -> Mark {
        let count = self.0.len() as f64;
        let (mut start, mut width) = (low, (high - low) / count.sqrt().ceil().clamp(5.0, 40.0));
        if self.0.iter().all(|value| value.fract() == 0.0) && high - low <= 200.0 {
            (start, width) = (low.floor() - 0.5, if high - low <= 40.0 { 1.0 } else { width.ceil() });
        }
        // The last bar includes its right edge.
        width *= 1.0 + 1e-9;
        let below = |edge: f64| self.0.partition_point(|&value| value < edge) as f64;
        let bar = |left: f64| [left, left + width, (below(left + width) - below(left)) / (count * width)];
        Mark::Bars(
            (0..=50)
                .map(|i| start + f64::from(i) * width)
                .take_while(|&left| left <= high)
                .map(bar)
                .collect(),
        )
    }

    /// A kernel density over `range`; `None` if the values do not vary.
    pub fn density(&self, range: [f64; 2]) -> Option<Mark> {
        let bandwidth =
            Bandwidth::Silverman.select(&self.0).ok().filter(|_| self.0[0] < self.0[self.0.len() - 1])?;
        let taken = self.0.len().min(KERNEL_VALUES);
        let values: Vec<f64> = (0..taken).map(|i| self.0[(2 * i + 1) * self.0.len() / (2 * taken)]).collect();
        let density = KernelDensity::new(&values, Bandwidth::Fixed(bandwidth)).ok()?;
        Some(Mark::Line(curve(range, |x| density.pdf(x))))
    }
}
