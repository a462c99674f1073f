//! What an integration gives back.

use std::fmt;

use crate::Figure;

/// An integral's estimate, with what is needed to judge it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate and its standard error.
    pub figure: Figure,
    /// The lower end of Student's interval.
    pub lower: f64,
    /// The upper end of Student's interval.
    pub upper: f64,
    /// The points used: those asked for, rounded down to whole pairs, passes or scramblings.
    pub draws: u64,
    /// This method's variance over plain sampling's with as many points, so that less is better.
    ///
    /// Plain sampling's comes from a run of its own, of at most 2¹⁷ points. `None` if that shows no variance,
    /// or if the method found nothing.
    pub variance_ratio: Option<f64>,
    /// (Σw)²/Σw², for the two kinds of importance sampling; w is |f|/q, or the self-normalised weight.
    pub effective_sample_size: Option<f64>,
    /// The draws far out on an infinite range that counted as 0, because the integrand was NaN there and 0 at
    /// the first place on the way back where it was a number.
    pub overflows: u64,
    /// The number of draws and the estimate so far, at steps of about 5 %, for a plot.
    pub running: Vec<(u64, Figure)>,
    /// Reasons not to trust the estimate or its standard error.
    pub warnings: Vec<Warning>,
}

/// A reason not to trust an [`Estimate`]. It prints as a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Every draw contributed zero.
    NothingFound,
    /// Fewer than 100 draws, and fewer than a tenth, carry the estimate.
    FewDraws {
        /// The effective number of draws.
        effective: f64,
        /// The largest one's share of the total.
        largest_share: f64,
    },
    /// The largest contributions follow a Pareto law whose shape is clearly over ½, so it has no variance.
    HeavyTail {
        /// The fitted shape k. From 1 on there is no mean either.
        shape: f64,
    },
    /// The proposal has no density in a place where there is something to integrate.
    MissedSupport {
        /// Which variable's proposal, counted from 0.
        variable: usize,
        /// A value of that variable which the proposal never draws.
        at: f64,
    },
    /// The graph leaves hit-or-miss's box.
    BoxTooSmall {
        /// The integrand's value furthest outside.
        value: f64,
        /// The edge that it passed.
        edge: f64,
    },
    /// All passes or scramblings gave the same value, which can be chance if the integrand has steps.
    NoSpread,
    /// Plain sampling gives another answer, by more than five times the sum of the two standard errors.
    DisagreesWithPlain {
        /// Plain sampling's answer.
        plain: Figure,
    },
}

impl Warning {
    /// A stable name in lower case with hyphens, for files.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NothingFound => "nothing-found",
            Self::FewDraws { .. } => "few-draws",
            Self::HeavyTail { .. } => "heavy-tail",
            Self::MissedSupport { .. } => "missed-support",
            Self::BoxTooSmall { .. } => "box-too-small",
            Self::NoSpread => "no-spread",
            Self::DisagreesWithPlain { .. } => "disagrees-with-plain",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |x: f64| Figure::new(x, 0.0).rounded().0;
        match *self {
            Self::NothingFound => f.write_str(
                "every draw contributed 0, so the draws may have missed the integrand altogether; \
                 narrow the limits or use a proposal near its mass",
            ),
            Self::FewDraws { effective, largest_share } => write!(
                f,
                "a few draws carry the estimate (in effect {effective:.0}, the largest {:.0} % of it), so its \
                 standard error is unreliable; use more draws or a proposal closer to the integrand",
                100.0 * largest_share
            ),
            Self::HeavyTail { shape } => write!(
                f,
                "the weights have a heavy tail (Pareto k = {shape:.2}), so their variance may be infinite and \
                 the standard error too small; use a proposal with more mass at the integrand's poles and tails"
            ),
            Self::MissedSupport { variable, at } => write!(
                f,
                "the proposal for variable {} misses part of the support: it never draws {}, where the \
                 integrand is not 0, so the estimate leaves that part out",
                variable + 1,
                short(at)
            ),
            Self::BoxTooSmall { value, edge } => write!(
                f,
                "the integrand reaches {} but the box ends at {}, so the estimate leaves a part out; \
                 give a larger `height`",
                short(value),
                short(edge)
            ),
            Self::NoSpread => f.write_str(
                "every repeat gave the same value, so the standard error is 0; \
                 if the integrand has steps, that may be chance",
            ),
            Self::DisagreesWithPlain { plain } => write!(
                f,
                "plain sampling gives {plain}, which is too far off to be chance; \
                 check the proposal, the control's integral or the conditional"
            ),
        }
    }
}
