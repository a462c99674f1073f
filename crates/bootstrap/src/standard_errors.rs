//! Standard errors that can be computed afresh on every resample, as a studentized interval needs.

use inference::{Estimator, Failure};
use numerics::{Sample, stats};
use prng::Streams;

use crate::{Driver, Grouping, Jackknife, Replicated, Replicates, Scheme, batch::finite, grouping::lengths};

/// An estimator followed by its bootstrap standard errors: k estimates, then k standard errors.
///
/// Run inside another bootstrap, this is the nested (double) bootstrap. The inner resamples come from a stream
/// keyed by the bits of the sample, so a result does not depend on what was estimated before it.
///
/// ```
/// use bootstrap::{NestedSe, Nonparametric, Statistic};
/// use inference::Estimator;
///
/// let mean = Statistic::new(|sample| numerics::stats::mean(sample.column(0)));
/// let mut out = [0.0; 2];
/// NestedSe::new(mean, Nonparametric::new(), 5000).estimate([1.0, 3.0, 1.0, 3.0][..].into(), &mut out)?;
/// assert!(out[0] == 2.0 && (out[1] - 0.5).abs() < 0.02);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct NestedSe<E, S> {
    estimator: E,
    scheme: S,
    resamples: usize,
    streams: Streams,
    driver: Driver,
    replicates: [Replicates; 1],
}

impl<E: Estimator, S: Scheme> NestedSe<E, S> {
    /// Takes each standard error from `resamples` resamples by `scheme`, which is fitted by `estimator`.
    pub fn new(estimator: E, scheme: S, resamples: usize) -> Self {
        let (streams, driver) = (Streams::new(0).child("nested"), Driver::new());
        Self { estimator, scheme, resamples, streams, driver, replicates: Default::default() }
    }

    /// Sets the family of streams from which each sample's is chosen.
    pub fn set_streams(&mut self, streams: Streams) {
        self.streams = streams;
    }
}

impl<E: Estimator, S: Scheme> Estimator for NestedSe<E, S> {
    fn outputs(&self) -> usize {
        2 * self.estimator.outputs()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let (estimates, errors) = estimate_first_half(&mut self.estimator, sample, out)?;
        self.scheme.load(sample, estimates)?;
        let streams = self.streams.at(fingerprint(sample));
        let Self { estimator, scheme, resamples, driver, replicates, .. } = self;
        driver.run(scheme, sample, *resamples, streams, &mut [estimator], replicates);
        replicates[0].status()?;
        for (output, error) in errors.iter_mut().enumerate() {
            *error = Replicated::new(estimates[output], replicates[0].values(output))?.standard_error();
        }
        Ok(())
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        pass_hint(&mut self.estimator, hint);
    }
}

/// An estimator followed by its jackknife standard errors: k estimates, then k standard errors.
///
/// ```
/// use bootstrap::{Grouping, JackknifeSe, Statistic};
/// use inference::Estimator;
///
/// let mean = Statistic::new(|sample| numerics::stats::mean(sample.column(0)));
/// let mut out = [0.0; 2];
/// JackknifeSe::new(mean, Grouping::Rows).estimate([1.0, 3.0][..].into(), &mut out)?;
/// assert_eq!(out, [2.0, 1.0]);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct JackknifeSe<E> {
    estimator: E,
    jackknife: Jackknife,
}

impl<E: Estimator> JackknifeSe<E> {
    /// Leaves out the units of `grouping`.
    pub fn new(estimator: E, grouping: Grouping) -> Self {
        Self { estimator, jackknife: Jackknife::new().grouping(grouping) }
    }
}

impl<E: Estimator> Estimator for JackknifeSe<E> {
    fn outputs(&self) -> usize {
        2 * self.estimator.outputs()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let (estimates, errors) = estimate_first_half(&mut self.estimator, sample, out)?;
        self.jackknife.run(sample, &mut self.estimator, estimates)?;
        errors
            .iter_mut()
            .enumerate()
            .for_each(|(output, error)| *error = self.jackknife.standard_error(output));
        Ok(())
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        pass_hint(&mut self.estimator, hint);
    }
}

/// Writes the estimates, and returns them with the room for their standard errors.
fn estimate_first_half<'a>(
    estimator: &mut impl Estimator,
    sample: Sample<'_>,
    out: &'a mut [f64],
) -> Result<(&'a [f64], &'a mut [f64]), Failure> {
    let outputs = estimator.outputs();
    let (estimates, errors) =
        out.get_mut(..2 * outputs).ok_or(Failure::InvalidParameters)?.split_at_mut(outputs);
    estimator.estimate(sample, estimates).and(finite(estimates))?;
    Ok((estimates, errors))
}

fn pass_hint(estimator: &mut impl Estimator, hint: Option<&[f64]>) {
    let outputs = estimator.outputs();
    estimator.start_near(hint.map(|hint| hint.get(..outputs).unwrap_or(hint)));
}

/// A hash of the values and their order. Two samples that collide merely share their inner resamples.
fn fingerprint(sample: Sample<'_>) -> u64 {
    sample.iter().flatten().fold(1, |hash, value| {
        let product = u128::from(hash ^ value.to_bits()) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_add(1)
    })
}

/// The nonparametric delta method: the standard error of a smooth `function` of the columns' means.
///
/// It is √(gᵀSg / n), for the sample covariance S and the gradient g, which is found by central differences.
/// For a function of a model's parameters, use the delta method of the `inference` crate.
///
/// ```
/// use numerics::{Sample, stats};
///
/// let x = [1.0, 2.0, 4.0, 9.0];
/// let se = bootstrap::delta_standard_error(Sample::from(&x[..]), |means| means[0] * means[0])?;
/// assert!((se - 2.0 * stats::mean(&x) * stats::sd(&x) / 2.0).abs() < 1e-8);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn delta_standard_error(
    sample: Sample<'_>,
    mut function: impl FnMut(&[f64]) -> f64,
) -> Result<f64, Failure> {
    let rows = lengths(sample).next().unwrap_or(0);
    if rows < 2 {
        return Err(Failure::TooFewObservations);
    }
    if lengths(sample).any(|length| length != rows) {
        return Err(Failure::InvalidParameters);
    }
    let mut means: Vec<f64> = (0..sample.columns()).map(|j| stats::mean(sample.column(j))).collect();
    let mut influences = vec![0.0; rows];
    for j in 0..means.len() {
        let (column, mean) = (sample.column(j), means[j]);
        // Small against the mean's own uncertainty, over which the method takes the function to be straight.
        let step = (1e-4 * stats::sd(column) / (rows as f64).sqrt()).max(1e-8 * mean.abs());
        if step == 0.0 {
            continue;
        }
        let [below, above] = [mean - step, mean + step].map(|shifted| {
            means[j] = shifted;
            function(&means)
        });
        means[j] = mean;
        let slope = (above - below) / ((mean + step) - (mean - step));
        influences.iter_mut().zip(column).for_each(|(influence, x)| *influence += slope * (x - mean));
    }
    let error = stats::sd(&influences) / (rows as f64).sqrt();
    finite(&[error]).map(|()| error)
}
