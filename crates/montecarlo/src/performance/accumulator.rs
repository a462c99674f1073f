//! Every measure of one method, in constant memory.

use crate::{Figure, Moments};

/// Gathers the performance measures of one method for one estimand, a replication at a time.
///
/// Give it whichever of estimates, standard errors, intervals and p-values the method has. A measure is
/// `None` where it is undefined: nothing of its kind was added, it needs a truth and there is none, or it is
/// a mean of fewer than two numbers. The same numbers in the same order give the same bits.
///
/// Below, t are the K estimates, S is their standard deviation, κ their kurtosis and θ the truth.
///
/// ```
/// let mut measures = montecarlo::Accumulator::new(1.0);
/// for (estimate, se) in [(0.8, 0.2), (1.1, 0.25), (1.3, 0.3), (1.6, 0.28)] {
///     measures.add_estimate(estimate);
///     measures.add_se(se);
///     measures.add_interval(estimate - 1.96 * se, estimate + 1.96 * se);
/// }
/// assert_eq!(measures.bias().unwrap().to_string(), "0.20 ± 0.17");
/// assert_eq!(measures.coverage().unwrap().value, 0.75);
/// assert_eq!(measures.rejection_rate(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Accumulator {
    truth: Option<f64>,
    significance: f64,
    one_sided: bool,
    unusable: u64,
    estimates: Moments,
    squared_errors: Moments,
    absolute_errors: Moments,
    /// The largest squared errors, in descending order.
    largest: [f64; Self::LARGEST],
    estimated_biases: Moments,
    variances: Moments,
    intervals: u64,
    wholly_below: u64,
    wholly_above: u64,
    /// Of the bounded intervals.
    widths: Moments,
    tests: u64,
    rejections: u64,
}

impl Accumulator {
    /// How many errors [`largest_errors_share`](Self::largest_errors_share) counts.
    pub const LARGEST: usize = 5;

    /// An empty accumulator. The truth is a number, or `None`; one that is not finite counts as `None`.
    pub fn new(truth: impl Into<Option<f64>>) -> Self {
        Self {
            truth: truth.into().filter(|truth| truth.is_finite()),
            significance: 0.05,
            one_sided: false,
            unusable: 0,
            estimates: Moments::default(),
            squared_errors: Moments::default(),
            absolute_errors: Moments::default(),
            largest: [0.0; Self::LARGEST],
            estimated_biases: Moments::default(),
            variances: Moments::default(),
            intervals: 0,
            wholly_below: 0,
            wholly_above: 0,
            widths: Moments::default(),
            tests: 0,
            rejections: 0,
        }
    }

    /// A test rejects when its p-value is at most this; 0.05 by default.
    #[must_use]
    pub fn significance(self, significance: f64) -> Self {
        Self { significance, ..self }
    }

    /// Says that the intervals are one-sided, so they have no width even if the open end is a finite bound.
    #[must_use]
    pub fn one_sided(self, one_sided: bool) -> Self {
        Self { one_sided, ..self }
    }

    /// Adds a replication's estimate.
    pub fn add_estimate(&mut self, estimate: f64) {
        if !self.admit(estimate.is_finite()) {
            return;
        }
        self.estimates.add(estimate);
        if let Some(truth) = self.truth {
            let error = (estimate - truth).abs();
            self.absolute_errors.add(error);
            self.squared_errors.add(error * error);
            if let Some(rank) = self.largest.iter().position(|&large| error * error > large) {
                self.largest[rank..].rotate_right(1);
                self.largest[rank] = error * error;
            }
        }
    }

    /// Adds a method's own estimate of its bias, such as the bootstrap's.
    pub fn add_estimated_bias(&mut self, bias: f64) {
        if self.admit(bias.is_finite()) {
            self.estimated_biases.add(bias);
        }
    }

    /// Adds a replication's standard error.
    pub fn add_se(&mut self, se: f64) {
        if self.admit(se.is_finite() && se >= 0.0) {
            self.variances.add(se * se);
        }
    }

    /// Adds a replication's interval, which includes its ends. An end may be infinite.
    pub fn add_interval(&mut self, lower: f64, upper: f64) {
        if !self.admit(lower <= upper) {
            return;
        }
        self.intervals += 1;
        if let Some(truth) = self.truth {
            self.wholly_below += u64::from(upper < truth);
            self.wholly_above += u64::from(lower > truth);
        }
        if (upper - lower).is_finite() {
            self.widths.add(upper - lower);
        }
    }

    /// Adds a replication's p-value.
    pub fn add_p_value(&mut self, p: f64) {
        if self.admit((0.0..=1.0).contains(&p)) {
            self.tests += 1;
            // `1.0 - 0.9` is just under 0.1, and a permutation test's p of exactly 0.1 must still reject.
            self.rejections += u64::from(p <= self.significance * (1.0 + 1e-9));
        }
    }

    fn admit(&mut self, usable: bool) -> bool {
        self.unusable += u64::from(!usable);
        usable
    }

    /// How many additions were left out: NaN, an infinite estimate, a negative standard error, an interval
    /// with its ends reversed or a p-value outside [0, 1].
    pub fn unusable(&self) -> u64 {
        self.unusable
    }

    /// The count and the moments of the estimates.
    pub fn estimates(&self) -> &Moments {
        &self.estimates
    }

    /// mean(t), with the error S/√K.
    pub fn mean_estimate(&self) -> Option<Figure> {
        self.estimates.mean_figure()
    }

    /// mean(t) − θ, with the error S/√K.
    pub fn bias(&self) -> Option<Figure> {
        self.mean_estimate()?.minus(self.truth?)
    }

    /// 100·bias/θ, which is undefined at θ = 0.
    pub fn relative_bias_pct(&self) -> Option<Figure> {
        self.bias()?.times(100.0 / self.truth?)
    }

    /// S, with the error S·√((κ − 1)/(4K)), which holds for skewed estimates too.
    pub fn empirical_se(&self) -> Option<Figure> {
        self.estimates.sd_figure()
    }

    /// mean((t − θ)²), with the error sd((t − θ)²)/√K.
    pub fn mse(&self) -> Option<Figure> {
        self.squared_errors.mean_figure()
    }

    /// √MSE, with the error of the MSE over 2·RMSE.
    pub fn rmse(&self) -> Option<Figure> {
        self.mse()?.sqrt()
    }

    /// mean(|t − θ|), with the error sd(|t − θ|)/√K.
    pub fn mean_absolute_error(&self) -> Option<Figure> {
        self.absolute_errors.mean_figure()
    }

    /// The share of the MSE that the [`LARGEST`](Self::LARGEST) largest errors carry.
    ///
    /// For normal estimates it is about 0.05 at K = 1000. A large share in a long study suggests that the
    /// estimator has no variance, so that the MSE, the empirical SE and their errors will not settle.
    pub fn largest_errors_share(&self) -> Option<f64> {
        let mse = self.squared_errors.mean().filter(|&mse| mse > 0.0)?;
        let largest: f64 = self.largest.iter().map(|square| square / mse).sum();
        Some((largest / self.squared_errors.count() as f64).min(1.0))
    }

    /// The mean of the method's own estimates of its bias.
    pub fn mean_estimated_bias(&self) -> Option<Figure> {
        self.estimated_biases.mean_figure()
    }

    /// M = √mean(s²) over the standard errors s, with the error √(var(s²)/(4KM²)).
    pub fn model_se(&self) -> Option<Figure> {
        self.variances.mean_figure()?.sqrt()
    }

    /// The share p of intervals that hold the truth, with the error √(p(1 − p)/K).
    pub fn coverage(&self) -> Option<Figure> {
        self.share_of_intervals(self.intervals - self.wholly_below - self.wholly_above)
    }

    /// The share of intervals that lie wholly below the truth.
    pub fn missed_below(&self) -> Option<Figure> {
        self.share_of_intervals(self.wholly_below)
    }

    /// The share of intervals that lie wholly above the truth.
    pub fn missed_above(&self) -> Option<Figure> {
        self.share_of_intervals(self.wholly_above)
    }

    fn share_of_intervals(&self, count: u64) -> Option<Figure> {
        self.truth.and(Figure::share(count, self.intervals))
    }

    /// The mean width of the intervals; `None` if they are one-sided or any is unbounded.
    pub fn mean_width(&self) -> Option<Figure> {
        self.widths.mean_figure().filter(|_| !self.one_sided && self.unbounded_intervals() == 0)
    }

    /// How many intervals have an infinite end.
    pub fn unbounded_intervals(&self) -> u64 {
        self.intervals - self.widths.count()
    }

    /// The share p of tests that reject, with the error √(p(1 − p)/K).
    pub fn rejection_rate(&self) -> Option<Figure> {
        Figure::share(self.rejections, self.tests)
    }
}
