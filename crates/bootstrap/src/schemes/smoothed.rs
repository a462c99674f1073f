//! Resampling from a kernel density estimate.

use inference::{Estimator, Failure, Resampler};
use numerics::{Sample, Samples, special::normal_quantile};
use prng::Streams;
use rand_core::Rng;
use smooth::Bandwidth;
use variates::sampling::fill_standard_normal;

use crate::{
    Grouping, Nonparametric, Scheme,
    batch::finite,
    choose::shuffle,
    grouping::{lengths, tile},
};

/// The least number of rows in the sample that stands for the smoothed distribution.
const POPULATION_ROWS: usize = 1 << 15;

/// Its multiples spread evenly modulo 1 over any run of rows, so sorted data do not line up with their scores.
const GOLDEN_SECTION: f64 = 0.618_033_988_749_894_9;

/// The smoothed bootstrap: rows drawn with replacement, plus normal noise in each column.
///
/// It suits quantiles, whose ordinary bootstrap distribution has few distinct values. The noise has the
/// column's bandwidth for its standard deviation, so resamples come from a distribution a little wider than the
/// data, and the bias is measured from the parameter of that distribution. [`Scheme::parameter`] finds it by
/// running the estimator on at least 32,768 rows that spread normal scores evenly about each observation. That
/// has a meaning only for a statistic that estimates the same thing at every sample size, unlike a sum.
///
/// ```
/// use bootstrap::{Bootstrap, Smoothed};
/// use numerics::stats::variance;
/// use smooth::Bandwidth;
///
/// let scheme = Smoothed::new().bandwidth(Bandwidth::Fixed(0.5));
/// let spread = Bootstrap::new(999).scheme(scheme).run(&[1.0, 2.0, 3.0, 4.0, 5.0], variance)?;
/// // The variance of the five points, plus that of the kernel.
/// assert!((spread.parameter() - (2.0 + 0.25)).abs() < 1e-3);
/// # Ok::<(), bootstrap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Smoothed {
    rows: Nonparametric,
    rule: Bandwidth,
    chosen: Option<Vec<usize>>,
    /// One for each column; zero where the column is left alone.
    bandwidths: Vec<f64>,
    scratch: Vec<f64>,
    /// The population's noise, which depends on the sample's shape alone.
    scores: Samples,
    population: Samples,
}

impl Smoothed {
    /// Smooths every column, with Silverman's bandwidth.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what is drawn together. A column of strata is never smoothed, and a bandwidth is chosen from the
    /// whole column, not stratum by stratum.
    #[must_use]
    pub fn grouping(mut self, grouping: Grouping) -> Self {
        self.rows = self.rows.grouping(grouping);
        self
    }

    /// Sets how each column's bandwidth is chosen.
    #[must_use]
    pub fn bandwidth(mut self, bandwidth: Bandwidth) -> Self {
        self.rule = bandwidth;
        self
    }

    /// Smooths these columns alone.
    #[must_use]
    pub fn columns(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.chosen = Some(columns.into_iter().collect());
        self
    }

    /// Changes the bandwidth for later loads.
    pub fn set_bandwidth(&mut self, bandwidth: Bandwidth) {
        self.rule = bandwidth;
    }

    fn bandwidth_of(&mut self, j: usize, column: &[f64]) -> Result<f64, Failure> {
        let chosen = self.chosen.as_ref().is_none_or(|chosen| chosen.contains(&j));
        if !chosen || self.units() == Grouping::Strata(j) {
            return Ok(0.0);
        }
        self.rule.select_with(column, &mut self.scratch).map_err(|error| match error {
            smooth::Error::NotFinite { .. } => Failure::NotFinite,
            smooth::Error::NoVariation { .. } => Failure::NoVariation,
            smooth::Error::TooFewPoints { .. } => Failure::TooFewObservations,
            _ => Failure::InvalidParameters,
        })
    }

    /// Fills `scores` with one value for each row of each of `copies` copies of the data.
    fn spread_scores(&mut self, copies: usize) {
        let data = self.rows.data().get(0);
        let shape = || lengths(data).map(|rows| rows * copies);
        if self.scores.count() == 1 && lengths(self.scores.get(0)).eq(shape()) {
            return;
        }
        self.scores.reshape(shape(), 1);
        let mut rng = Streams::new(0).stream(0);
        for (j, rows) in lengths(data).enumerate() {
            let scores = self.scores.column_mut(j);
            self.scratch.resize(copies, 0.0);
            for row in 0..rows {
                // Each row takes one score from each of `copies` equally likely strips, at its own offset, and
                // in pairs of opposite sign, so that its mean is exact.
                let offset = ((row as f64 + 0.5) * GOLDEN_SECTION).fract();
                for (strip, pair) in self.scratch.chunks_exact_mut(2).enumerate() {
                    let within = if strip % 2 == 0 { offset } else { 1.0 - offset };
                    let score = normal_quantile((strip as f64 + within) / copies as f64);
                    pair.copy_from_slice(&[score, -score]);
                }
                // A fixed shuffle makes the columns' noises independent.
                shuffle(&mut rng, &mut self.scratch, copies);
                scores[row..].iter_mut().step_by(rows).zip(&self.scratch).for_each(|(to, from)| *to = *from);
            }
        }
    }
}

fn add_noise(values: &mut [f64], bandwidth: f64, noise: &[f64]) {
    values.iter_mut().zip(noise).for_each(|(value, noise)| *value += bandwidth * noise);
}

impl Resampler for Smoothed {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        if self.bandwidths.is_empty() {
            return out.reshape([], count);
        }
        self.rows.resample(rng, count, out);
        for (j, &bandwidth) in self.bandwidths.iter().enumerate().filter(|(_, h)| **h > 0.0) {
            let values = out.column_mut(j);
            self.scratch.resize(values.len(), 0.0);
            fill_standard_normal(rng, &mut self.scratch);
            add_noise(values, bandwidth, &self.scratch);
        }
    }
}

impl Scheme for Smoothed {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        self.bandwidths.clear();
        if self.chosen.iter().flatten().any(|&j| j >= sample.columns()) {
            return Err(Failure::InvalidParameters);
        }
        self.rows.load(sample, fit)?;
        for j in 0..sample.columns() {
            let bandwidth =
                self.bandwidth_of(j, sample.column(j)).inspect_err(|_| self.bandwidths.clear())?;
            self.bandwidths.push(bandwidth);
        }
        Ok(())
    }

    fn parameter(&mut self, estimator: &mut dyn Estimator, values: &mut [f64]) -> Result<(), Failure> {
        if self.bandwidths.is_empty() {
            return Err(Failure::TooFewObservations);
        }
        let longest = lengths(self.rows.data().get(0)).max().unwrap_or(1);
        self.spread_scores(POPULATION_ROWS.div_ceil(longest).next_multiple_of(4));
        self.population.reshape(lengths(self.scores.get(0)), 1);
        for (j, &bandwidth) in self.bandwidths.iter().enumerate() {
            let column = self.population.column_mut(j);
            tile(self.rows.data().column(j), column);
            add_noise(column, bandwidth, self.scores.column(j));
        }
        estimator.estimate(self.population.get(0), values).and(finite(values))
    }

    fn units(&self) -> Grouping {
        self.rows.units()
    }
}
