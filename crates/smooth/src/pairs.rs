//! Sums of a kernel over all pairs of observations, on which the data-driven bandwidths rest.

use numerics::{simd::vectorized, vector::sum_pairs_by};

/// Up to this many values, every pair is kept.
const EXACT_ROWS: usize = 200;

/// Bins in the smallest bandwidth. Linear binning changes a sum by about (bin / bandwidth)².
const BINS_PER_BANDWIDTH: f64 = 16.0;

/// Bandwidths beyond which even the convolved kernel, exp(−z²/4), is below rounding.
const REACH: f64 = 12.0;

/// The squared distances between ordered pairs of observations, each with itself too, and how often they occur.
pub(crate) struct Pairs {
    squares: Vec<f64>,
    counts: Vec<f64>,
}

impl Pairs {
    /// The pairs of `sorted`, good for bandwidths from `smallest` to `largest`.
    pub(crate) fn new(sorted: &[f64], smallest: f64, largest: f64) -> Self {
        if sorted.len() <= EXACT_ROWS {
            Self::exact(sorted, REACH * largest)
        } else {
            Self::binned(sorted, smallest / BINS_PER_BANDWIDTH, REACH * largest)
        }
    }

    fn exact(sorted: &[f64], reach: f64) -> Self {
        let mut squares = vec![0.0];
        for (i, low) in sorted.iter().enumerate() {
            let distances = sorted[i + 1..].iter().map(|high| high - low);
            squares.extend(distances.take_while(|&distance| distance <= reach).map(|d| d * d));
        }
        let mut counts = vec![2.0; squares.len()];
        counts[0] = sorted.len() as f64;
        Self { squares, counts }
    }

    /// Only occupied bins are kept, and their width follows the bandwidth, so an outlier costs no accuracy.
    fn binned(sorted: &[f64], width: f64, reach: f64) -> Self {
        let lags = (reach / width) as u64 + 1;
        let mut bins: Vec<(u64, f64)> = Vec::new();
        let (mut origin, mut first_bin, mut previous) = (sorted[0], 0, sorted[0]);
        for &x in sorted {
            if x - previous > reach {
                // A gap that no kernel spans is closed up, which keeps the bins' numbers small.
                (origin, first_bin) = (x, bins.last().map_or(0, |bin| bin.0) + lags);
            }
            previous = x;
            let place = (x - origin) / width;
            let bin = first_bin + place as u64;
            for (bin, weight) in [(bin, 1.0 - place.fract()), (bin + 1, place.fract())] {
                match bins.iter_mut().rev().take(2).find(|known| known.0 == bin) {
                    Some(known) => known.1 += weight,
                    None => bins.push((bin, weight)),
                }
            }
        }
        let mut counts = vec![0.0; lags as usize];
        for (i, &(low, weight)) in bins.iter().enumerate() {
            counts[0] += weight * weight;
            for &(high, other) in bins[i + 1..].iter().take_while(|bin| bin.0 - low < lags) {
                counts[(high - low) as usize] += 2.0 * weight * other;
            }
        }
        Self { squares: (0..lags).map(|lag| lag as f64 * width).map(|d| d * d).collect(), counts }
    }

    /// The sum over all i and j of `kernel(z²)`, where z = (xᵢ − xⱼ) / `bandwidth`.
    #[inline]
    pub(crate) fn sum(&self, bandwidth: f64, kernel: impl Fn(f64) -> f64) -> f64 {
        let scale = 1.0 / (bandwidth * bandwidth);
        vectorized(
            #[inline(always)]
            || {
                sum_pairs_by(
                    &self.squares,
                    &self.counts,
                    #[inline(always)]
                    |square, count| count * kernel(square * scale),
                )
            },
        )
    }
}
