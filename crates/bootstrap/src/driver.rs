//! The loop that draws resamples and feeds them to estimators.

use std::ops::DerefMut;

use inference::{Estimator, Failure, Resampler};
use numerics::{Sample, Samples};
use prng::Streams;
use rand_core::Rng;

use crate::batch::{Results, batch_size, finite};

/// One estimator's outputs on every resample. A [`Driver`] fills it, and reuses its memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Replicates {
    /// The replicates of each output, one output after another.
    values: Vec<f64>,
    resamples: usize,
    redraws: usize,
    failure: Option<Failure>,
}

impl Replicates {
    /// [`Failure::TooManyRedraws`] if the estimator failed on every attempt at some resample, and
    /// [`Failure::Interrupted`] if it ever gave that reason.
    pub fn status(&self) -> Result<(), Failure> {
        self.failure.map_or(Ok(()), Err)
    }

    /// The replicates of one output, all finite, in the order drawn. Empty if the run failed or the
    /// estimator has no such output.
    pub fn values(&self, output: usize) -> &[f64] {
        self.values.chunks_exact(self.resamples.max(1)).nth(output).unwrap_or_default()
    }

    /// How many resamples were drawn to replace those on which the estimator failed.
    pub fn redraws(&self) -> usize {
        self.redraws
    }

    fn reset(&mut self, outputs: usize, resamples: usize) {
        (self.resamples, self.redraws, self.failure) = (resamples, 0, None);
        let length = outputs.saturating_mul(resamples);
        if self.values.try_reserve_exact(length.saturating_sub(self.values.len())).is_ok() {
            self.values.resize(length, 0.0);
        } else {
            self.fail(Failure::OutOfMemory);
        }
    }

    /// Keeps the `width` outputs of each resample from `first` on.
    fn store(&mut self, first: usize, width: usize, outputs: &[f64]) {
        for (output, values) in self.values.chunks_exact_mut(self.resamples).enumerate() {
            values[first..]
                .iter_mut()
                .zip(outputs.chunks_exact(width))
                .for_each(|(to, row)| *to = row[output]);
        }
    }

    fn fail(&mut self, failure: Failure) {
        self.values.clear();
        self.failure = Some(failure);
    }
}

/// Draws resamples in batches that stay in cache, and gives each batch to several estimators.
///
/// A resample on which an estimator fails, or gives a value that is not finite, is redrawn for that estimator
/// alone, from a stream keyed by the resample and the attempt. So an estimator's replicates do not depend on
/// which others share the run. An estimator can end its run by failing with [`Failure::Interrupted`]. A driver
/// allocates only until its buffers have grown, and keeps nothing else from one run to the next.
///
/// ```
/// use bootstrap::{Driver, Nonparametric, Replicated, Replicates, Scheme, Statistic};
/// use inference::Estimator;
/// use numerics::{Sample, stats};
/// use prng::Streams;
///
/// let sample = Sample::from(&[3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0][..]);
/// let mut mean = Statistic::new(|sample| stats::mean(sample.column(0)));
/// let mut sd = Statistic::new(|sample| stats::sd(sample.column(0)));
/// let mut estimators: [&mut dyn Estimator; 2] = [&mut mean, &mut sd];
///
/// let mut scheme = Nonparametric::new();
/// scheme.load(sample, &[])?;
/// let mut out = [Replicates::default(), Replicates::default()];
/// Driver::new().run(&mut scheme, sample, 2000, Streams::new(1), &mut estimators, &mut out);
///
/// let sd = Replicated::new(stats::sd(sample.column(0)), out[1].values(0))?;
/// assert!(sd.bias() < 0.0);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct Driver {
    batch: Samples,
    results: Results,
    spare: Spare,
}

/// What a redraw needs.
#[derive(Clone, Debug)]
struct Spare {
    max_attempts: usize,
    sample: Samples,
    outputs: Vec<f64>,
}

impl Default for Driver {
    fn default() -> Self {
        Self::new()
    }
}

impl Driver {
    /// A driver that redraws each resample at most 100 times.
    pub fn new() -> Self {
        let spare = Spare { max_attempts: 100, sample: Samples::default(), outputs: Vec::new() };
        Self { batch: Samples::default(), results: Results::default(), spare }
    }

    /// Sets how often one resample may be redrawn before the estimator's run fails.
    #[must_use]
    pub fn max_attempts(mut self, attempts: usize) -> Self {
        self.spare.max_attempts = attempts;
        self
    }

    /// Draws `resamples` resamples from `scheme`, and leaves each estimator's replicates in its place in `out`.
    ///
    /// `sample` is the original, whose shape sets the size of a batch. The estimators may be boxes or
    /// references; any without a place in `out` are not run.
    pub fn run<E: DerefMut<Target: Estimator>>(
        &mut self,
        scheme: &mut dyn Resampler,
        sample: Sample<'_>,
        resamples: usize,
        streams: Streams,
        estimators: &mut [E],
        out: &mut [Replicates],
    ) {
        let mut rng = streams.stream(0);
        self.run_from(Source::new(scheme, &mut rng, streams), sample, resamples, estimators, out);
    }

    pub(crate) fn run_from<E: DerefMut<Target: Estimator>>(
        &mut self,
        mut source: Source<'_>,
        sample: Sample<'_>,
        resamples: usize,
        estimators: &mut [E],
        out: &mut [Replicates],
    ) {
        for (estimator, replicates) in estimators.iter().zip(&mut *out) {
            replicates.reset(estimator.outputs(), resamples);
        }
        let size = batch_size(sample);
        for first in (0..resamples).step_by(size) {
            let mut live =
                estimators.iter_mut().zip(&mut *out).filter(|(_, r)| r.failure.is_none()).peekable();
            if live.peek().is_none() {
                break;
            }
            source.scheme.resample(source.rng, size.min(resamples - first), &mut self.batch);
            for (estimator, replicates) in live {
                if let Err(failure) = self.feed(&mut source, first, &mut **estimator, replicates) {
                    replicates.fail(failure);
                }
            }
        }
    }

    /// Stores the estimator's outputs on the current batch, which begins with resample `first`.
    fn feed<E: Estimator + ?Sized>(
        &mut self,
        source: &mut Source<'_>,
        first: usize,
        estimator: &mut E,
        replicates: &mut Replicates,
    ) -> Result<(), Failure> {
        let (width, results) = (estimator.outputs(), self.results.of(estimator, &self.batch));
        if let Some(outputs) = results.all() {
            replicates.store(first, width, outputs);
            return Ok(());
        }
        for (resample, result) in (first..).zip(results.each()) {
            let outputs = match result {
                Ok(outputs) => outputs,
                Err(Failure::Interrupted) => return Err(Failure::Interrupted),
                Err(_) => self.spare.redraw(source, resample, estimator, &mut replicates.redraws)?,
            };
            replicates.store(resample, width, outputs);
        }
        Ok(())
    }
}

/// Where a run's resamples come from.
pub(crate) struct Source<'a> {
    scheme: &'a mut dyn Resampler,
    rng: &'a mut dyn Rng,
    streams: Streams,
}

impl<'a> Source<'a> {
    /// First attempts come from `rng`, and redraws from streams derived from `streams`.
    pub(crate) fn new(scheme: &'a mut dyn Resampler, rng: &'a mut dyn Rng, streams: Streams) -> Self {
        Self { scheme, rng, streams }
    }
}

impl Spare {
    #[cold]
    fn redraw<E: Estimator + ?Sized>(
        &mut self,
        source: &mut Source<'_>,
        resample: usize,
        estimator: &mut E,
        redraws: &mut usize,
    ) -> Result<&[f64], Failure> {
        self.outputs.resize(estimator.outputs(), 0.0);
        let streams = source.streams.child("redraw").at(resample as u64);
        for attempt in 0..self.max_attempts {
            *redraws += 1;
            source.scheme.resample(&mut streams.stream(attempt as u64), 1, &mut self.sample);
            match estimator.estimate(self.sample.get(0), &mut self.outputs).and(finite(&self.outputs)) {
                Ok(()) => return Ok(&self.outputs),
                Err(Failure::Interrupted) => return Err(Failure::Interrupted),
                Err(_) => {}
            }
        }
        Err(Failure::TooManyRedraws)
    }
}
