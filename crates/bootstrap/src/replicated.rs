//! What the replicates of one statistic say about it: bias, standard error and intervals.

use inference::{Failure, Tails};
use numerics::{
    special::{normal_cdf, normal_quantile},
    stats,
};

use crate::{
    Fallback, Limits, QuantileRule,
    batch::finite,
    limits::{Probabilities, probabilities},
};

/// An estimate with its bootstrap replicates.
///
/// The intervals follow Davison and Hinkley (1997, chapter 5), and equal those of R's `boot.ci` on the same
/// replicates. A tail of zero gives an infinite limit. When every replicate equals the parameter, each interval
/// is the estimate alone, with [`Fallback::NoVariation`]. The `scratch` vectors spare an allocation; their
/// contents do not matter.
///
/// ```
/// use bootstrap::{Replicated, Tails};
///
/// let replicates: Vec<f64> = (1..=999).map(f64::from).collect();
/// let t = Replicated::new(480.0, &replicates)?;
/// assert_eq!((t.bias(), t.corrected()), (20.0, 460.0));
///
/// let interval = t.percentile(Tails::level(0.95), &mut Vec::new())?.interval;
/// assert_eq!((interval.lower, interval.upper), (25.0, 975.0));
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Replicated<'a> {
    pub(crate) estimate: f64,
    pub(crate) parameter: f64,
    pub(crate) replicates: &'a [f64],
    pub(crate) rule: QuantileRule,
}

impl<'a> Replicated<'a> {
    /// Fails unless there are at least two replicates, and they and the estimate are finite.
    pub fn new(estimate: f64, replicates: &'a [f64]) -> Result<Self, Failure> {
        if replicates.len() < 2 {
            return Err(Failure::TooFewObservations);
        }
        finite(&[estimate]).and(finite(replicates))?;
        Ok(Self { estimate, parameter: estimate, replicates, rule: QuantileRule::default() })
    }

    /// Sets the parameter of the distribution that was resampled, where it is not the estimate itself: see
    /// [`Scheme::parameter`](crate::Scheme::parameter). Bias and pivots are measured from it.
    #[must_use]
    pub fn parameter(self, parameter: f64) -> Self {
        Self { parameter, ..self }
    }

    /// Sets how quantiles are read from the replicates.
    #[must_use]
    pub fn rule(self, rule: QuantileRule) -> Self {
        Self { rule, ..self }
    }

    /// The mean of the replicates less the parameter.
    pub fn bias(&self) -> f64 {
        self.constant().unwrap_or_else(|| stats::mean(self.replicates)) - self.parameter
    }

    /// The estimate less its bias: 2t − mean(t*), unless the parameter was set.
    pub fn corrected(&self) -> f64 {
        self.estimate - self.bias()
    }

    /// The standard deviation of the replicates, with divisor B − 1.
    pub fn standard_error(&self) -> f64 {
        if self.constant().is_some() { 0.0 } else { stats::sd(self.replicates) }
    }

    /// The size of the bias in standard errors; below 0.25, a correction is seldom worth its variance. It is
    /// `None` when the replicates are all equal.
    pub fn bias_ratio(&self) -> Option<f64> {
        let error = self.standard_error();
        (error > 0.0).then(|| self.bias().abs() / error)
    }

    /// The corrected estimate, give or take normal quantiles of standard errors.
    pub fn normal(&self, tails: Tails) -> Result<Limits, Failure> {
        let (centre, error) = (self.corrected(), self.standard_error());
        self.limits(tails, |levels| {
            Ok((levels.map(|p| p.map(|p| centre + error * normal_quantile(p))), None))
        })
    }

    /// Quantiles of the replicates.
    pub fn percentile(&self, tails: Tails, scratch: &mut Vec<f64>) -> Result<Limits, Failure> {
        self.replicates.clone_into(scratch);
        self.limits(tails, |levels| Ok(self.rule.quantiles(scratch, levels)))
    }

    /// Quantiles of the replicates, reflected about the estimate.
    pub fn basic(&self, tails: Tails, scratch: &mut Vec<f64>) -> Result<Limits, Failure> {
        scratch.clear();
        scratch.extend(self.replicates.iter().map(|t| t - self.parameter));
        self.limits(tails, |levels| Ok(self.invert_pivot(scratch, 1.0, levels)))
    }

    /// The bootstrap-t interval, from the standard errors of the estimate and of each replicate.
    ///
    /// A replicate whose standard error is zero has no t statistic. It is left out, as in `boot.ci`, with
    /// [`Fallback::ZeroStandardErrors`].
    pub fn studentized(
        &self,
        standard_error: f64,
        replicate_errors: &[f64],
        tails: Tails,
        scratch: &mut Vec<f64>,
    ) -> Result<Limits, Failure> {
        let valid = |error: &f64| (0.0..f64::INFINITY).contains(error);
        if replicate_errors.len() != self.replicates.len() {
            return Err(Failure::InvalidParameters);
        }
        if !valid(&standard_error) || !replicate_errors.iter().all(valid) {
            return Err(Failure::UndefinedInterval);
        }
        scratch.clear();
        scratch.extend(self.replicates.iter().zip(replicate_errors).map(|(t, se)| (t - self.parameter) / se));
        scratch.retain(|pivot| pivot.is_finite());
        self.limits(tails, |levels| {
            if scratch.len() < 2 {
                return Err(Failure::UndefinedInterval);
            }
            let dropped = (scratch.len() < self.replicates.len()).then_some(Fallback::ZeroStandardErrors);
            let (limits, fallback) = self.invert_pivot(scratch, standard_error, levels);
            Ok((limits, dropped.or(fallback)))
        })
    }

    /// Efron's bias-corrected and accelerated interval, with the [`Jackknife`](crate::Jackknife)'s acceleration.
    ///
    /// Without one it is the bias-corrected interval, with [`Fallback::NoAcceleration`]. When no replicate, or
    /// every one, lies below the parameter (as for a sample's minimum), the bias correction is infinite and the
    /// result is [`Failure::UndefinedInterval`].
    pub fn bca(
        &self,
        acceleration: Option<f64>,
        tails: Tails,
        scratch: &mut Vec<f64>,
    ) -> Result<Limits, Failure> {
        self.replicates.clone_into(scratch);
        self.limits(tails, |levels| {
            let below = self.replicates.iter().filter(|&&t| t < self.parameter).count();
            let a = acceleration.unwrap_or(0.0);
            if below == 0 || below == self.replicates.len() || !a.is_finite() {
                return Err(Failure::UndefinedInterval);
            }
            let z0 = normal_quantile(below as f64 / self.replicates.len() as f64);
            let adjust = |p| {
                let z = z0 + normal_quantile(p);
                // Past the pole at az = 1 the formula turns back on itself; its limit there is the right level.
                normal_cdf(z0 + z / (1.0 - a * z).max(0.0))
            };
            let (limits, fallback) = self.rule.quantiles(scratch, levels.map(|p| p.map(adjust)));
            Ok((limits, if acceleration.is_none() { Some(Fallback::NoAcceleration) } else { fallback }))
        })
    }

    /// The limits t − scale·q, where the pivots' upper quantile q gives the lower limit.
    fn invert_pivot(&self, pivots: &mut [f64], scale: f64, levels: Probabilities) -> Found {
        let (quantiles, fallback) = self.rule.quantiles(pivots, levels.map(|p| p.map(|p| 1.0 - p)));
        (quantiles.map(|q| q.map(|q| self.estimate - scale * q)), fallback)
    }

    /// The value of the replicates, if they have only one.
    fn constant(&self) -> Option<f64> {
        let first = self.replicates[0];
        self.replicates.iter().all(|&t| t == first).then_some(first)
    }

    /// What all intervals share: the check of the tails, open sides, and replicates that do not vary.
    fn limits(
        &self,
        tails: Tails,
        find: impl FnOnce(Probabilities) -> Result<Found, Failure>,
    ) -> Result<Limits, Failure> {
        let levels = probabilities(tails)?;
        finite(&[self.parameter])?;
        let (limits, fallback) = if self.constant() == Some(self.parameter) {
            (levels.map(|p| p.and(Some(self.estimate))), Some(Fallback::NoVariation))
        } else {
            find(levels)?
        };
        Limits::new(limits, fallback)
    }
}

/// The lower and upper limits, `None` on an open side, and any departure from the method.
pub(crate) type Found = ([Option<f64>; 2], Option<Fallback>);
