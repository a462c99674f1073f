//! The bootstrap of one statistic of one data set, from slices and closures.

use std::fmt;

use inference::{Estimator, Failure, Tails};
use numerics::{Sample, Samples};
use prng::Streams;
use rand_core::Rng;

use crate::{
    Driver, Error, Jackknife, Limits, NestedSe, Nonparametric, QuantileRule, Replicated, Replicates, Scheme,
    Statistic, driver::Source,
};

type Function<'a> = Box<dyn FnMut(Sample<'_>) -> f64 + Send + 'a>;

/// The settings of a bootstrap: nonparametric, with seed 0, unless changed.
///
/// A statistic is a closure. One that returns NaN for a resample has that resample redrawn, and counted.
///
/// ```
/// use bootstrap::{Bootstrap, Tails};
/// use numerics::stats::correlation;
///
/// let height = [1.62, 1.75, 1.58, 1.81, 1.69, 1.77, 1.66, 1.85, 1.71, 1.60];
/// let weight = [58.0, 72.0, 61.0, 77.0, 70.0, 69.0, 59.0, 88.0, 66.0, 55.0];
/// let r = Bootstrap::new(1999).seed(7).run_columns(&[&height, &weight], |s| correlation(s.column(0), s.column(1)))?;
///
/// let lower_limit = r.percentile(Tails { below: 0.05, above: 0.0 })?.interval.lower;
/// assert!(0.7 < lower_limit && lower_limit < r.estimate());
/// # Ok::<(), bootstrap::Error>(())
/// ```
pub struct Bootstrap<'a> {
    resamples: usize,
    streams: Streams,
    rng: Option<&'a mut dyn Rng>,
    scheme: Box<dyn Scheme + 'a>,
    rule: QuantileRule,
}

impl<'a> Bootstrap<'a> {
    /// A bootstrap of `resamples` resamples. One short of a round number, such as 9,999, makes the usual limits
    /// fall on order statistics.
    pub fn new(resamples: usize) -> Self {
        let scheme = Box::new(Nonparametric::new());
        Self { resamples, streams: Streams::new(0), rng: None, scheme, rule: QuantileRule::default() }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { streams: Streams::new(seed), ..self }
    }

    /// Sets the streams, in place of a seed.
    #[must_use]
    pub fn streams(self, streams: Streams) -> Self {
        Self { streams, ..self }
    }

    /// Draws the resamples from `rng`, such as a replication's own generator. Redraws still follow the seed.
    #[must_use]
    pub fn rng(self, rng: &'a mut dyn Rng) -> Self {
        Self { rng: Some(rng), ..self }
    }

    /// Sets how resamples are drawn. A scheme with a model gets the statistic's value for its fit.
    #[must_use]
    pub fn scheme(self, scheme: impl Scheme + 'a) -> Self {
        Self { scheme: Box::new(scheme), ..self }
    }

    /// Sets how limits are read from the replicates.
    #[must_use]
    pub fn rule(self, rule: QuantileRule) -> Self {
        Self { rule, ..self }
    }

    /// Bootstraps `statistic` of the values `x`.
    pub fn run(
        self,
        x: &[f64],
        mut statistic: impl FnMut(&[f64]) -> f64 + Send + 'a,
    ) -> Result<Analysis<'a>, Error> {
        self.run_columns(&[x], move |sample| statistic(sample.column(0)))
    }

    /// Bootstraps a `statistic` that reorders its argument, as `numerics::stats::median` does.
    pub fn run_mut(
        self,
        x: &[f64],
        mut statistic: impl FnMut(&mut [f64]) -> f64 + Send + 'a,
    ) -> Result<Analysis<'a>, Error> {
        let mut copy = Vec::new();
        self.run(x, move |x| {
            x.clone_into(&mut copy);
            statistic(&mut copy)
        })
    }

    /// Bootstraps `statistic` of several columns. Those of equal length are resampled as rows, unless the scheme
    /// has another [`Grouping`](crate::Grouping).
    pub fn run_columns(
        mut self,
        columns: &[&[f64]],
        statistic: impl FnMut(Sample<'_>) -> f64 + Send + 'a,
    ) -> Result<Analysis<'a>, Error> {
        check_resamples(self.resamples)?;
        Error::check_data(columns)?;
        let sample = Sample::from_columns(columns);
        let mut statistic: Function<'a> = Box::new(statistic);
        let estimate = statistic(sample);
        if !estimate.is_finite() {
            return Err(Error::Statistic(estimate));
        }
        let (mut estimator, mut parameter) = (Statistic::new(&mut statistic), [estimate]);
        self.scheme.load(sample, &[estimate]).map_err(Error::during("preparing the scheme"))?;
        self.scheme
            .parameter(&mut estimator, &mut parameter)
            .map_err(Error::during("finding the parameter"))?;
        let replicates = self.replicate(sample, &mut estimator)?;
        let data = Samples::from_columns(columns.iter().copied());
        Ok(Analysis { settings: self, data, statistic, estimate, parameter: parameter[0], replicates })
    }

    fn replicate(&mut self, sample: Sample<'_>, estimator: &mut dyn Estimator) -> Result<Replicates, Error> {
        let mut own = self.streams.stream(0);
        let rng: &mut dyn Rng = if let Some(rng) = &mut self.rng { *rng } else { &mut own };
        let source = Source::new(&mut *self.scheme, rng, self.streams);
        let mut out = [Replicates::default()];
        Driver::new().run_from(source, sample, self.resamples, &mut [estimator], &mut out);
        let [replicates] = out;
        replicates.status().map_err(Error::during("resampling")).map(|()| replicates)
    }
}

fn check_resamples(resamples: usize) -> Result<(), Error> {
    if (2..=1_000_000_000).contains(&resamples) { Ok(()) } else { Err(Error::Resamples(resamples)) }
}

/// A statistic with its replicates, from a [`Bootstrap`]. [`Replicated`] has the conventions of each interval.
///
/// It keeps the data and the statistic, so the intervals that need more work do it only when asked. It prints as
/// one line: the estimate, its bias and its standard error.
pub struct Analysis<'a> {
    settings: Bootstrap<'a>,
    data: Samples,
    statistic: Function<'a>,
    estimate: f64,
    parameter: f64,
    replicates: Replicates,
}

impl Analysis<'_> {
    /// The statistic of the data.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The parameter of the distribution that was resampled: the estimate, unless the scheme smooths.
    pub fn parameter(&self) -> f64 {
        self.parameter
    }

    /// The statistic of each resample.
    pub fn replicates(&self) -> &[f64] {
        self.replicates.values(0)
    }

    /// How many resamples were drawn to replace those on which the statistic was not finite.
    pub fn redraws(&self) -> usize {
        self.replicates.redraws()
    }

    /// The mean of the replicates less the parameter.
    pub fn bias(&self) -> f64 {
        self.view(&self.replicates).bias()
    }

    /// The estimate less its bias.
    pub fn corrected(&self) -> f64 {
        self.view(&self.replicates).corrected()
    }

    /// The standard deviation of the replicates.
    pub fn standard_error(&self) -> f64 {
        self.view(&self.replicates).standard_error()
    }

    /// The size of the bias in standard errors, if the replicates vary. Below 0.25, a correction is seldom
    /// worth its variance.
    pub fn bias_ratio(&self) -> Option<f64> {
        self.view(&self.replicates).bias_ratio()
    }

    /// The normal interval about the corrected estimate.
    pub fn normal(&self, tails: Tails) -> Result<Limits, Error> {
        self.view(&self.replicates).normal(tails).map_err(interval_error(tails))
    }

    /// The basic interval.
    pub fn basic(&self, tails: Tails) -> Result<Limits, Error> {
        self.view(&self.replicates).basic(tails, &mut Vec::new()).map_err(interval_error(tails))
    }

    /// The percentile interval.
    pub fn percentile(&self, tails: Tails) -> Result<Limits, Error> {
        self.view(&self.replicates).percentile(tails, &mut Vec::new()).map_err(interval_error(tails))
    }

    /// The BCa interval. Its jackknife evaluates the statistic once more for each row.
    pub fn bca(&mut self, tails: Tails) -> Result<Limits, Error> {
        let mut jackknife = Jackknife::new().grouping(self.settings.scheme.units());
        jackknife
            .run(self.data.get(0), &mut Statistic::new(&mut self.statistic), &[self.estimate])
            .map_err(Error::during("the jackknife"))?;
        let limits = self.view(&self.replicates).bca(jackknife.acceleration(0), tails, &mut Vec::new());
        limits.map_err(|failure| match failure {
            Failure::UndefinedInterval => Error::OneSidedReplicates {
                below: self.replicates().iter().filter(|&&t| t < self.parameter).count(),
                resamples: self.replicates().len(),
            },
            _ => interval_error(tails)(failure),
        })
    }

    /// The studentized interval, where `standard_error` is a formula for that of the statistic, or
    /// [`delta_standard_error`](crate::delta_standard_error). It draws the resamples again: the same ones, unless
    /// they came from the caller's generator.
    pub fn studentized(
        &mut self,
        tails: Tails,
        standard_error: impl FnMut(Sample<'_>) -> f64 + Send,
    ) -> Result<Limits, Error> {
        let mut both = WithFormula(&mut self.statistic, standard_error);
        let (error, replicates) = with_errors(&mut self.settings, self.data.get(0), &mut both)?;
        self.studentize(error, &replicates, tails)
    }

    /// The studentized interval, with each standard error from `inner_resamples` nonparametric resamples.
    pub fn studentized_nested(&mut self, tails: Tails, inner_resamples: usize) -> Result<Limits, Error> {
        check_resamples(inner_resamples)?;
        let inner = Nonparametric::new().grouping(self.settings.scheme.units());
        let mut both = NestedSe::new(Statistic::new(&mut self.statistic), inner, inner_resamples);
        both.set_streams(self.settings.streams.child("nested"));
        let (error, replicates) = with_errors(&mut self.settings, self.data.get(0), &mut both)?;
        self.studentize(error, &replicates, tails)
    }

    fn studentize(&self, error: f64, replicates: &Replicates, tails: Tails) -> Result<Limits, Error> {
        let limits = self.view(replicates).studentized(error, replicates.values(1), tails, &mut Vec::new());
        limits.map_err(interval_error(tails))
    }

    fn view<'r>(&self, replicates: &'r Replicates) -> Replicated<'r> {
        let Self { estimate, parameter, .. } = *self;
        Replicated { estimate, parameter, replicates: replicates.values(0), rule: self.settings.rule }
    }
}

/// The standard error on the data, and the replicates, of an estimator whose second output is that error.
fn with_errors(
    settings: &mut Bootstrap<'_>,
    sample: Sample<'_>,
    estimator: &mut dyn Estimator,
) -> Result<(f64, Replicates), Error> {
    let mut outputs = [0.0; 2];
    estimator.estimate(sample, &mut outputs).map_err(Error::during("the standard error"))?;
    Ok((outputs[1], settings.replicate(sample, estimator)?))
}

fn interval_error(tails: Tails) -> impl Fn(Failure) -> Error {
    move |failure| match tails.check() {
        Ok(()) => Error::Failed { step: "the interval", failure },
        Err(_) => Error::Tails { below: tails.below, above: tails.above },
    }
}

/// A statistic and a formula for its standard error.
struct WithFormula<F, G>(F, G);

impl<F: FnMut(Sample<'_>) -> f64 + Send, G: FnMut(Sample<'_>) -> f64 + Send> Estimator for WithFormula<F, G> {
    fn outputs(&self) -> usize {
        2
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        out.copy_from_slice(&[(self.0)(sample), (self.1)(sample)]);
        crate::batch::finite(out)
    }
}

impl fmt::Display for Analysis<'_> {
    /// Writes four decimals unless the format has a precision.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(4);
        let (estimate, bias, error) = (self.estimate, self.bias(), self.standard_error());
        write!(f, "{estimate:.digits$} (bias {bias:.digits$}, standard error {error:.digits$})")
    }
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis")
            .field("estimate", &self.estimate)
            .field("resamples", &self.settings.resamples)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Bootstrap<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bootstrap").field("resamples", &self.resamples).finish_non_exhaustive()
    }
}
