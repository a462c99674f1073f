//! An estimator's results on one batch of samples.

use inference::{Estimator, Failure};
use numerics::{Sample, Samples, simd::LANES};

use crate::grouping::lengths;

/// Values in a batch that stays in the first-level cache.
const CACHED_VALUES: usize = 4096;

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
    values: Vec<f64>,
    status: Vec<Result<(), Failure>>,
}

impl Results {
    /// Runs `estimator` on `samples`, and gives each sample's outputs or failure.
    pub(crate) fn of<E: Estimator + ?Sized>(
        &mut self,
        estimator: &mut E,
        samples: &Samples,
    ) -> impl Iterator<Item = Result<&[f64], Failure>> + use<'_, E> {
        let outputs = estimator.outputs();
        self.values.resize(samples.count() * outputs, 0.0);
        self.status.clear();
        self.status.resize(samples.count(), Ok(()));
        estimator.estimate_batch(samples, &mut self.values, &mut self.status);
        let values = &self.values;
        self.status.iter().enumerate().map(move |(i, status)| {
            let row = &values[i * outputs..][..outputs];
            status.and_then(|()| finite(row)).map(|()| row)
        })
    }
}
