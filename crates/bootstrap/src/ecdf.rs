//! The empirical distribution function.

use crate::Error;

/// The empirical distribution of a sample: the one that the nonparametric bootstrap draws from.
///
/// ```
/// let ecdf = bootstrap::Ecdf::new(&[3.0, 1.0, 2.0, 2.0])?;
/// assert_eq!([0.5, 1.0, 2.5, 3.0].map(|x| ecdf.cdf(x)), [0.0, 0.25, 0.75, 1.0]);
/// assert_eq!(ecdf.quantile(0.8), Some(3.0));
/// # Ok::<(), bootstrap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Ecdf {
    sorted: Vec<f64>,
}

impl Ecdf {
    /// The distribution that gives each of the finite values `x` the same chance.
    pub fn new(x: &[f64]) -> Result<Self, Error> {
        Error::check_data(&[x])?;
        let mut sorted = x.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        Ok(Self { sorted })
    }

    /// The share of the values that are at most `x`; NaN for NaN.
    pub fn cdf(&self, x: f64) -> f64 {
        if x.is_nan() { x } else { self.share(self.sorted.partition_point(|&value| value <= x)) }
    }

    /// The least value at which [`cdf`](Self::cdf) reaches `p`, if `p` is a probability.
    pub fn quantile(&self, p: f64) -> Option<f64> {
        // The product may round across a whole number, so the search starts one short of it.
        let first = ((p * self.sorted.len() as f64) as usize).saturating_sub(1);
        let index = (first..self.sorted.len()).find(|&i| self.share(i + 1) >= p);
        index.filter(|_| p >= 0.0).map(|i| self.sorted[i])
    }

    /// Each distinct value in increasing order, with the height of the function there.
    pub fn steps(&self) -> impl Iterator<Item = (f64, f64)> {
        self.sorted.chunk_by(|a, b| a == b).map(|tied| (tied[0], self.cdf(tied[0])))
    }

    fn share(&self, count: usize) -> f64 {
        count as f64 / self.sorted.len() as f64
    }
}
