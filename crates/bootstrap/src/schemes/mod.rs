//! Ways to draw a resample.

mod nonparametric;
mod parametric;
mod regression;
mod smoothed;

use inference::{Estimator, Failure, Resampler};
pub use nonparametric::Nonparametric;
use numerics::Sample;
pub use parametric::{Parametric, Simulated};
pub use regression::{Multiplier, Residual, Wild};
pub use smoothed::Smoothed;

use crate::Grouping;

/// A [`Resampler`] that can be pointed at one sample after another.
///
/// Until a load has succeeded, a scheme draws samples with no columns.
pub trait Scheme: Resampler {
    /// Prepares to resample `sample`.
    ///
    /// `fit` holds an estimator's outputs on that sample, the model's parameters first. Schemes without a
    /// model ignore it.
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure>;

    /// Turns the estimates in `values` into the parameters of the distribution that is resampled, from which
    /// the bias is measured. The two are the same except in the [`Smoothed`] scheme.
    fn parameter(&mut self, _estimator: &mut dyn Estimator, _values: &mut [f64]) -> Result<(), Failure> {
        Ok(())
    }

    /// The independent units of the sample, which a jackknife beside this scheme leaves out.
    fn units(&self) -> Grouping {
        Grouping::Rows
    }
}

impl<S: Scheme + ?Sized> Scheme for Box<S> {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        (**self).load(sample, fit)
    }

    fn parameter(&mut self, estimator: &mut dyn Estimator, values: &mut [f64]) -> Result<(), Failure> {
        (**self).parameter(estimator, values)
    }

    fn units(&self) -> Grouping {
        (**self).units()
    }
}
