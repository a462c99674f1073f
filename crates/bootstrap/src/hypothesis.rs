//! Tests whose null distribution comes from resampling.

use inference::{
    Failure,
    hypothesis::{Alternative, TTest, Test},
};
use numerics::{stats, vector};
use rand_core::Rng;

use crate::{
    batch::finite,
    choose::{Choice, shuffle},
};

/// Values drawn at a time, over all the resamples of a batch.
const BATCH_VALUES: usize = 4096;

/// A replicate this close to the observed statistic, relative to its scale, ties with it: the two differ only in
/// the order of their sums.
const TIE: f64 = 100.0 * f64::EPSILON;

/// Bootstrap and permutation tests.
///
/// The p-value is (1 + b)/(1 + B), where b of the B resamples give a statistic at least as extreme as the
/// observed one; a two-sided test compares absolute values. One value serves any number of tests, and stops
/// allocating once its buffers have grown.
///
/// ```
/// use bootstrap::{Alternative, ResamplingTest};
///
/// let treated = [94.0, 197.0, 16.0, 38.0, 99.0, 141.0, 23.0];
/// let control = [52.0, 104.0, 146.0, 10.0, 51.0, 30.0, 40.0, 27.0, 46.0];
/// let mut rng = prng::Streams::new(1).stream(0);
/// let mut test = ResamplingTest::new(9999).alternative(Alternative::Greater);
///
/// assert!((test.permutation(&treated, &control, &mut rng)?.p_value - 0.141).abs() < 0.015);
/// assert!(test.welch(&treated, &control, &mut rng)?.p_value > 0.1);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct ResamplingTest {
    resamples: usize,
    alternative: Alternative,
    checkpoint: fn() -> Result<(), Failure>,
    /// The data as the null hypothesis has them.
    null: Vec<f64>,
    batch: Vec<f64>,
}

impl ResamplingTest {
    /// Two-sided tests from `resamples` resamples.
    pub fn new(resamples: usize) -> Self {
        let alternative = Alternative::default();
        Self { resamples, alternative, checkpoint: || Ok(()), null: Vec::new(), batch: Vec::new() }
    }

    /// Sets a function to call between resamples. If it fails, as with [`Failure::Interrupted`], so does the test.
    #[must_use]
    pub fn checkpoint(mut self, checkpoint: fn() -> Result<(), Failure>) -> Self {
        self.checkpoint = checkpoint;
        self
    }

    /// Sets the alternative hypothesis, which speaks of the first sample against the second.
    #[must_use]
    pub fn alternative(mut self, alternative: Alternative) -> Self {
        self.alternative = alternative;
        self
    }

    /// Tests that two means are equal, by Welch's statistic on resamples of each sample shifted to a common
    /// mean (Efron and Tibshirani, 1993, algorithm 16.2). A resample with no variation counts as extreme on the
    /// side where its difference lies.
    pub fn welch(&mut self, x: &[f64], y: &[f64], rng: &mut dyn Rng) -> Result<Test, Failure> {
        self.studentized(TTest::new().welch(x, y)?.statistic, x, y, rng)
    }

    /// Tests that the mean is `mean`, by the t statistic on resamples of the sample shifted to that mean.
    pub fn one_sample(&mut self, x: &[f64], mean: f64, rng: &mut dyn Rng) -> Result<Test, Failure> {
        self.studentized(TTest::new().null(mean).one_sample(x)?.statistic, x, &[], rng)
    }

    /// Tests that two samples share a distribution, by the difference of their means under random relabelling.
    pub fn permutation(&mut self, x: &[f64], y: &[f64], rng: &mut dyn Rng) -> Result<Test, Failure> {
        self.pool(x, y)?;
        // Ties are judged against the size of the data, whose rounding the means inherit.
        let scale = self.null.iter().fold(0.0, |scale: f64, value| scale.max(value.abs()));
        self.relabel(x.len(), scale / 8.0, |x, y| stats::mean(x) - stats::mean(y), rng)
    }

    /// The permutation test of any statistic of two samples. For a two-sided test it should be centred on zero
    /// under the null hypothesis, as a difference is.
    pub fn permutation_of(
        &mut self,
        x: &[f64],
        y: &[f64],
        statistic: impl FnMut(&[f64], &[f64]) -> f64,
        rng: &mut dyn Rng,
    ) -> Result<Test, Failure> {
        self.pool(x, y)?;
        self.relabel(x.len(), 0.0, statistic, rng)
    }

    fn pool(&mut self, x: &[f64], y: &[f64]) -> Result<(), Failure> {
        if x.is_empty() || y.is_empty() {
            return Err(Failure::TooFewObservations);
        }
        self.null.clear();
        self.null.extend(x.iter().chain(y));
        finite(&self.null)
    }

    fn relabel(
        &mut self,
        first_rows: usize,
        scale: f64,
        mut statistic: impl FnMut(&[f64], &[f64]) -> f64,
        rng: &mut dyn Rng,
    ) -> Result<Test, Failure> {
        let mut evaluate = |pooled: &[f64]| {
            let value = statistic(&pooled[..first_rows], &pooled[first_rows..]);
            if value.is_nan() { Err(Failure::NotFinite) } else { Ok(value) }
        };
        let mut tally = self.tally(evaluate(&self.null)?, scale)?;
        for _ in 0..self.resamples {
            (self.checkpoint)()?;
            shuffle(rng, &mut self.null, first_rows);
            tally.add(evaluate(&self.null)?);
        }
        Ok(tally.test(self.resamples))
    }

    /// The bootstrap of (x̄ − ȳ)/se, with both means moved to zero. `y` is empty for one sample.
    fn studentized(
        &mut self,
        observed: f64,
        x: &[f64],
        y: &[f64],
        rng: &mut dyn Rng,
    ) -> Result<Test, Failure> {
        let mut tally = self.tally(observed, 1.0)?;
        self.null.clear();
        for sample in [x, y].into_iter().filter(|sample| !sample.is_empty()) {
            let mean = stats::mean(sample);
            self.null.extend(sample.iter().map(|value| value - mean));
        }
        // In units of the largest deviation, no square overflows or vanishes.
        let unit = self.null.iter().fold(0.0, |unit: f64, value| unit.max(value.abs()));
        self.null.iter_mut().for_each(|value| *value /= unit);
        let (x, y) = self.null.split_at(x.len());
        let size = (BATCH_VALUES / self.null.len()).max(1);
        for first in (0..self.resamples).step_by(size) {
            (self.checkpoint)()?;
            let count = size.min(self.resamples - first);
            self.batch.resize(count * self.null.len(), 0.0);
            let (xs, ys) = self.batch.split_at_mut(count * x.len());
            Choice::Digits.fill(rng, x.len(), xs, |row| x[row]);
            Choice::Digits.fill(rng, y.len(), ys, |row| y[row]);
            for i in 0..count {
                let (x_mean, x_variance) = mean_and_its_variance(&xs[i * x.len()..][..x.len()]);
                let (y_mean, y_variance) = mean_and_its_variance(&ys[i * y.len()..][..y.len()]);
                let difference = x_mean - y_mean;
                tally.add(if difference == 0.0 {
                    0.0
                } else {
                    difference / (x_variance + y_variance).sqrt()
                });
            }
        }
        Ok(tally.test(self.resamples))
    }

    fn tally(&self, observed: f64, scale: f64) -> Result<Tally, Failure> {
        if self.resamples == 0 {
            return Err(Failure::InvalidParameters);
        }
        finite(&[observed])?;
        let tolerance = TIE * scale.max(observed.abs());
        Ok(Tally { alternative: self.alternative, observed, tolerance, extreme: 0 })
    }
}

/// Of values centred near zero, for which one pass is accurate; both are zero for no values.
fn mean_and_its_variance(values: &[f64]) -> (f64, f64) {
    if values.is_empty() {
        return (0.0, 0.0);
    }
    let n = values.len() as f64;
    let mean = vector::sum(values) / n;
    (mean, (vector::dot(values, values) / n - mean * mean).max(0.0) / (n - 1.0))
}

/// A count of the replicates that are at least as extreme as the observed statistic.
struct Tally {
    alternative: Alternative,
    observed: f64,
    tolerance: f64,
    extreme: usize,
}

impl Tally {
    fn add(&mut self, replicate: f64) {
        let excess = match self.alternative {
            Alternative::TwoSided => replicate.abs() - self.observed.abs(),
            Alternative::Less => self.observed - replicate,
            Alternative::Greater => replicate - self.observed,
        };
        self.extreme += usize::from(excess >= -self.tolerance);
    }

    fn test(&self, resamples: usize) -> Test {
        Test::new(self.observed, (self.extreme as f64 + 1.0) / (resamples as f64 + 1.0))
    }
}
