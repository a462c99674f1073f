//! What one method gave for one estimand on one sample.

use bootstrap::Fallback;
use inference::{Failure, Findings};

/// A remark on an estimate that stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notice {
    /// The estimate is the highest peak, but the likelihood is higher still towards an open edge.
    HigherTowardsEdge,
    /// The fitted mean passes through the responses.
    ExactFit,
}

impl Notice {
    /// The name under which it is stored. It never changes.
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::HigherTowardsEdge => "higher-towards-edge",
            Self::ExactFit => "exact-fit",
        }
    }

    pub(crate) fn from_code(code: &str) -> Option<Self> {
        [Self::HigherTowardsEdge, Self::ExactFit].into_iter().find(|notice| notice.code() == code)
    }

    pub(super) fn of(findings: &Findings) -> Option<Self> {
        findings
            .higher_towards_edge
            .map(|_| Self::HigherTowardsEdge)
            .or(findings.is_exact.then_some(Self::ExactFit))
    }
}

/// A row of `replications.parquet`. A figure that the method does not give is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// The estimate, after any correction.
    pub estimate: f64,
    /// Its standard error.
    pub se: f64,
    /// The method's own estimate of the bias.
    pub estimated_bias: f64,
    /// The interval's lower limit.
    pub lower: f64,
    /// The interval's upper limit.
    pub upper: f64,
    /// The test's p-value.
    pub p_value: f64,
    /// Why the method gave no result.
    pub failure: Option<Failure>,
    /// How a bootstrap interval departed from its method.
    pub fallback: Option<Fallback>,
    /// What the search for the estimate found that a reader should know.
    pub notice: Option<Notice>,
    /// Whether the correction took the estimate out of its parameter's range.
    pub outside_range: bool,
    /// How often the sample was drawn again, under `on_failure = "redraw"`.
    pub redraws: u32,
    /// How many resamples were drawn again.
    pub resample_redraws: u32,
}

impl Record {
    /// No figure and no failure.
    pub const EMPTY: Self = Self {
        estimate: f64::NAN,
        se: f64::NAN,
        estimated_bias: f64::NAN,
        lower: f64::NAN,
        upper: f64::NAN,
        p_value: f64::NAN,
        failure: None,
        fallback: None,
        notice: None,
        outside_range: false,
        redraws: 0,
        resample_redraws: 0,
    };

    /// The estimate, standard error, estimated bias, lower and upper limits, and p-value.
    pub fn figures(&self) -> [f64; 6] {
        [self.estimate, self.se, self.estimated_bias, self.lower, self.upper, self.p_value]
    }
}
