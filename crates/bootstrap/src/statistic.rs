//! Closures as estimators.

use inference::{Estimator, Failure};
use numerics::Sample;

use crate::batch::finite;

/// A closure of a sample as an [`Estimator`] with one output. It fails by returning NaN.
///
/// ```
/// use inference::Estimator;
///
/// let mut first = bootstrap::Statistic::new(|sample| sample.column(0)[0]);
/// let mut out = [0.0];
/// first.estimate([4.0, 2.0][..].into(), &mut out)?;
/// assert_eq!(out, [4.0]);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Statistic<F>(F);

impl<F: FnMut(Sample<'_>) -> f64 + Send> Statistic<F> {
    /// Wraps `function`.
    pub fn new(function: F) -> Self {
        Self(function)
    }
}

impl<F: FnMut(Sample<'_>) -> f64 + Send> Estimator for Statistic<F> {
    fn outputs(&self) -> usize {
        1
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        out.fill((self.0)(sample));
        finite(out)
    }
}
