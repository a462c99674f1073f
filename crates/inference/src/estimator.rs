//! What a simulation or a bootstrap asks of an estimator and of a source of samples.

use numerics::{Sample, Samples};
use rand_core::Rng;

use crate::{Failure, Findings};

/// A function from a sample to a fixed number of estimates.
///
/// It owns its scratch space. A result depends only on the sample and on the hint given to
/// [`start_near`](Self::start_near), never on the samples that came before or that share its batch.
pub trait Estimator: Send {
    /// The number of estimates from each sample.
    fn outputs(&self) -> usize;

    /// Writes the estimates from `sample` to `out`, whose contents mean nothing after a failure.
    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure>;

    /// Estimates from every sample, to the same bits as [`estimate`](Self::estimate).
    ///
    /// `out` has a row of [`outputs`](Self::outputs) numbers for each sample, and `status` an entry.
    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let width = self.outputs();
        for (i, status) in status.iter_mut().enumerate().take(samples.count()) {
            *status = self.estimate(samples.get(i), &mut out[i * width..][..width]);
        }
    }

    /// Says that the coming estimates will be near `hint`, as those of resamples are near the original fit.
    /// `None` withdraws the hint.
    fn start_near(&mut self, _hint: Option<&[f64]>) {}

    /// What else the search behind the last [`estimate`](Self::estimate) found, if there was one.
    fn findings(&self) -> Option<&Findings> {
        None
    }
}

impl<E: Estimator + ?Sized> Estimator for Box<E> {
    fn outputs(&self) -> usize {
        (**self).outputs()
    }
    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        (**self).estimate(sample, out)
    }
    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        (**self).estimate_batch(samples, out, status);
    }
    fn start_near(&mut self, hint: Option<&[f64]>) {
        (**self).start_near(hint);
    }
    fn findings(&self) -> Option<&Findings> {
        (**self).findings()
    }
}

/// A source of new samples shaped like an original one.
pub trait Resampler: Send {
    /// Reshapes `out` and fills it with `count` samples.
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples);
}

impl<R: Resampler + ?Sized> Resampler for Box<R> {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        (**self).resample(rng, count, out);
    }
}
