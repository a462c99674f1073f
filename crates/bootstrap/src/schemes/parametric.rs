//! Resampling from a fitted distribution.

use std::fmt;

use inference::{Failure, Model, Resampler};
use numerics::{Sample, Samples};
use rand_core::Rng;

use crate::Scheme;

/// The parametric bootstrap of a [`Model`]: new responses from the fitted law, other columns as they were.
///
/// Each load builds the model's simulator, which allocates.
pub struct Parametric<M> {
    model: M,
    expected_resamples: usize,
    simulator: Option<Box<dyn Resampler>>,
}

impl<M: Model> Parametric<M> {
    /// `expected_resamples` from each fit tells the model whether a tuned sampler will repay its set-up.
    pub fn new(model: M, expected_resamples: usize) -> Self {
        Self { model, expected_resamples, simulator: None }
    }
}

impl<M: Model> Resampler for Parametric<M> {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        match &mut self.simulator {
            Some(simulator) => simulator.resample(rng, count, out),
            None => out.reshape([], count),
        }
    }
}

impl<M: Model> Scheme for Parametric<M> {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        self.simulator = None;
        let theta = load_model(&mut self.model, sample, fit)?;
        self.simulator = Some(self.model.simulator(theta, self.expected_resamples)?);
        Ok(())
    }
}

/// Loads `sample` into `model`, and returns the model's parameters from the front of `fit`.
pub(super) fn load_model<'a>(
    model: &mut impl Model,
    sample: Sample<'_>,
    fit: &'a [f64],
) -> Result<&'a [f64], Failure> {
    model.load(sample)?;
    fit.get(..model.parameters().len()).ok_or(Failure::InvalidParameters)
}

/// The parametric bootstrap with a closure for its model.
///
/// The closure gets the estimator's outputs on the original sample and a generator, and fills one column of a
/// resample. The other columns stay as they were.
///
/// ```
/// use bootstrap::{Bootstrap, Simulated};
/// use numerics::{math::ln, stats::mean};
///
/// let waits = [0.4, 2.9, 1.1, 0.2, 0.8, 1.7, 3.6, 0.5, 0.1, 1.2];
/// let exponential = Simulated::new(0, |rate, rng, out| out.fill_with(|| -ln(prng::uniform(rng)) / rate[0]));
/// let rate = Bootstrap::new(20_000).scheme(exponential).run(&waits, |x| 1.0 / mean(x))?;
/// // The exact bias is the rate over n - 1.
/// assert!((rate.bias() - 0.8 / 9.0).abs() < 0.01);
/// # Ok::<(), bootstrap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulated<F> {
    column: usize,
    draw: F,
    data: Samples,
    fit: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut dyn Rng, &mut [f64]) + Send> Simulated<F> {
    /// Replaces `column` by what `draw(fit, rng, out)` writes.
    pub fn new(column: usize, draw: F) -> Self {
        Self { column, draw, data: Samples::default(), fit: Vec::new() }
    }
}

impl<F: FnMut(&[f64], &mut dyn Rng, &mut [f64]) + Send> Resampler for Simulated<F> {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        if self.column >= self.data.columns() {
            return out.reshape([], count);
        }
        out.repeat(self.data.get(0), count);
        for values in out.column_mut(self.column).chunks_mut(self.data.rows(self.column).max(1)) {
            (self.draw)(&self.fit, rng, values);
        }
    }
}

impl<F: FnMut(&[f64], &mut dyn Rng, &mut [f64]) + Send> Scheme for Simulated<F> {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        self.data.repeat(sample, 1);
        fit.clone_into(&mut self.fit);
        if self.column < sample.columns() { Ok(()) } else { Err(Failure::InvalidParameters) }
    }
}

impl<M> fmt::Debug for Parametric<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parametric")
            .field("expected_resamples", &self.expected_resamples)
            .finish_non_exhaustive()
    }
}
