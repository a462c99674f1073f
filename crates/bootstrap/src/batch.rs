//! An estimator's results on one batch of samples.

use inference::{Estimator, Failure};
use numerics::{Sample, Samples, simd::LANES};

use crate::grouping::lengths;

/// Values in a batch: enough to spread the fixed cost of each call, and few enough to stay in cache.
const CACHED_VALUES: usize = 8192;

/// Values beyond which filling the vector lanes with samples is not worth the memory.
const MOST_VALUES: usize = 1 << 18;

/// How many samples shaped like `sample` make a batch. Results depend on it, so it depends on nothing else.
pub(crate) fn batch_size(sample: Sample<'_>) -> usize {
    let values = lengths(sample).sum::<usize>().max(1);
    (CACHED_VALUES / values / LANES * LANES).max(LANES).min(MOST_VALUES / values).max(1)
}

/// Counts an output that is not finite as a failure.
pub(crate) fn finite(outputs: &[f64]) -> Result<(), Failure> {
    // Without an early exit the loop runs in lanes.
    if outputs.iter().fold(true, |all, value| all & value.is_finite()) {
        Ok(())
    } else {
        Err(Failure::NotFinite)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Results {
    outputs: usize,
    values: Vec<f64>,
    status: Vec<Result<(), Failure>>,
}

impl Results {
    /// Runs `estimator` on `samples`.
    pub(crate) fn of<E: Estimator + ?Sized>(&mut self, estimator: &mut E, samples: &Samples) -> &Self {
        self.outputs = estimator.outputs();
        self.values.resize(samples.count() * self.outputs, 0.0);
        self.status.clear();
        self.status.resize(samples.count(), Ok(()));
        estimator.estimate_batch(samples, &mut self.values, &mut self.status);
        self
    }

    /// Each sample's outputs or failure.
    pub(crate) fn each(&self) -> impl Iterator<Item = Result<&[f64], Failure>> {
        self.status.iter().enumerate().map(|(i, status)| {
            let row = &self.values[i * self.outputs..][..self.outputs];
            status.and_then(|()| finite(row)).map(|()| row)
        })
    }

    /// The outputs of one sample after another, if none failed.
    pub(crate) fn all(&self) -> Option<&[f64]> {
        let succeeded = self.status.iter().fold(true, |all, status| all & status.is_ok());
        (succeeded && finite(&self.values).is_ok()).then_some(&self.values)
    }
}
