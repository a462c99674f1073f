//! Confidence limits, and how they are read from ordered replicates.

use std::fmt;

use inference::{Failure, Interval, Tails};
use numerics::special::normal_quantile;

use crate::replicated::Found;

/// A bootstrap interval, with any way in which it had to depart from its method.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The limits, which are infinite on a side with no tail.
    pub interval: Interval,
    /// What was done where the method's formula had no answer.
    pub fallback: Option<Fallback>,
}

impl Limits {
    pub(crate) fn new(limits: [Option<f64>; 2], fallback: Option<Fallback>) -> Result<Self, Failure> {
        if limits.iter().flatten().any(|limit| !limit.is_finite()) {
            return Err(Failure::NotFinite);
        }
        let (lower, upper) = (limits[0].unwrap_or(f64::NEG_INFINITY), limits[1].unwrap_or(f64::INFINITY));
        Ok(Self { interval: Interval { lower, upper }, fallback })
    }
}

/// Writes `[lower, upper]` to the formatter's precision, and the fallback in brackets.
impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.interval.fmt(f)?;
        self.fallback.map_or(Ok(()), |fallback| write!(f, " ({fallback})"))
    }
}

/// A stated departure from an interval's method. Where two apply, the earlier one here is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fallback {
    /// Every resample gave the estimate again, so the interval is that one point.
    NoVariation,
    /// No row has any influence in the jackknife, so BCa took the acceleration to be zero.
    NoAcceleration,
    /// Resamples whose standard error was zero were left out of a studentized interval.
    ZeroStandardErrors,
    /// A limit lies at or beyond the smallest or largest replicate, which stands in for it.
    ExtremeReplicate,
}

impl Fallback {
    /// A stable name, for files.
    pub fn code(self) -> &'static str {
        match self {
            Fallback::NoVariation => "point-interval",
            Fallback::NoAcceleration => "no-acceleration",
            Fallback::ZeroStandardErrors => "zero-standard-errors",
            Fallback::ExtremeReplicate => "extreme-replicate",
        }
    }

    /// The departure with this [`code`](Self::code).
    pub fn from_code(code: &str) -> Option<Self> {
        [Self::NoVariation, Self::NoAcceleration, Self::ZeroStandardErrors, Self::ExtremeReplicate]
            .into_iter()
            .find(|fallback| fallback.code() == code)
    }
}

impl fmt::Display for Fallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fallback::NoVariation => "every resample gave the same value, so the interval is a single point",
            Fallback::NoAcceleration => {
                "the jackknife values are all equal, so the acceleration is taken as 0"
            }
            Fallback::ZeroStandardErrors => "resamples with a standard error of 0 are left out",
            Fallback::ExtremeReplicate => "a limit is the most extreme replicate; more resamples are needed",
        })
    }
}

/// The share of a confidence distribution below each limit; `None` on an open side.
pub(crate) type Probabilities = [Option<f64>; 2];

pub(crate) fn probabilities(tails: Tails) -> Result<Probabilities, Failure> {
    tails.check().map_err(|_| Failure::InvalidParameters)?;
    Ok([(tails.below > 0.0).then_some(tails.below), (tails.above > 0.0).then_some(1.0 - tails.above)])
}

/// How the p-quantile of B replicates is found when (B + 1)p is not a whole number.
///
/// ```
/// use bootstrap::{QuantileRule, Replicated, Tails};
///
/// let replicates: Vec<f64> = (1..=100).map(f64::from).collect();
/// let t = Replicated::new(50.0, &replicates)?.rule(QuantileRule::EfronTibshirani);
/// assert_eq!(t.percentile(Tails::level(0.95), &mut Vec::new())?.to_string(), "[2, 99]");
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QuantileRule {
    /// Between the two nearest order statistics, linearly in their normal scores, as R's `boot.ci` does.
    #[default]
    Interpolated,
    /// The nearest order statistic outwards: k = ⌊(B + 1)p⌋ in the lower tail, and B + 1 − k for the same share
    /// in the upper.
    EfronTibshirani,
}

impl QuantileRule {
    /// Its name in a scenario.
    pub fn name(self) -> &'static str {
        match self {
            Self::Interpolated => "interpolated",
            Self::EfronTibshirani => "efron-tibshirani",
        }
    }

    /// The quantiles of at least two `values`, which are reordered.
    pub(crate) fn quantiles(self, values: &mut [f64], levels: Probabilities) -> Found {
        let slots = values.len() as f64 + 1.0;
        let mut fallback = None;
        let quantiles = levels.map(|level| {
            let position = self.position(level?, slots);
            if position <= 1.0 || position >= slots - 1.0 {
                fallback = Some(Fallback::ExtremeReplicate);
            }
            Some(order_statistic(values, position.clamp(1.0, slots - 1.0)))
        });
        (quantiles, fallback)
    }

    fn position(self, p: f64, slots: f64) -> f64 {
        let position = slots * p;
        // A tail such as (1 - 0.9) / 2 is an ulp short of 0.05, which must not cost a whole order statistic.
        let whole = (position - position.round()).abs() <= 8.0 * f64::EPSILON * slots;
        match self {
            _ if whole => position.round(),
            QuantileRule::Interpolated => position,
            QuantileRule::EfronTibshirani if p <= 0.5 => position.floor(),
            QuantileRule::EfronTibshirani => position.ceil(),
        }
    }
}

/// The value at a `position` from 1 to B, by equation 5.8 of Davison and Hinkley between whole positions.
fn order_statistic(values: &mut [f64], position: f64) -> f64 {
    let (slots, k) = (values.len() as f64 + 1.0, position.floor());
    let (_, &mut low, above) = values.select_nth_unstable_by(k as usize - 1, f64::total_cmp);
    if position == k {
        return low;
    }
    let high = above.iter().copied().fold(f64::INFINITY, f64::min);
    let [from, at, to] = [k, position, k + 1.0].map(|position| normal_quantile(position / slots));
    low + (at - from) / (to - from) * (high - low)
}
