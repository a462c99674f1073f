//! What a search reports.

use std::fmt;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// A strict local optimum, located to the tolerance or as closely as rounding allows.
    Converged,
    /// The same, with at least one variable on a closed bound.
    Bound,
    /// The function is flat in some direction, so this point is no better than its neighbours.
    Plateau,
    /// No better point was found, but the derivatives do not show an optimum: a kink, a wall or noise.
    Stalled,
    /// The evaluations ran out.
    Budget,
    /// The function was not finite at the start, and no place was found where it is.
    NotFinite,
    /// The function goes on improving towards infinity or an open bound.
    Diverging,
    /// The method or the bounds do not fit the problem; see [`Method::check`](crate::Method::check).
    Unsuitable,
}

impl Stop {
    /// Whether the point is a local optimum within the bounds.
    pub fn is_optimum(self) -> bool {
        matches!(self, Self::Converged | Self::Bound)
    }

    /// A stable lower-case name, for files and tables. `Display` gives a sentence.
    pub fn code(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Bound => "bound",
            Self::Plateau => "plateau",
            Self::Stalled => "stalled",
            Self::Budget => "budget",
            Self::NotFinite => "not-finite",
            Self::Diverging => "diverging",
            Self::Unsuitable => "unsuitable",
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "the search reached a local optimum",
            Self::Bound => "the search reached a local optimum on a bound",
            Self::Plateau => "the search stopped on a plateau, where the function is flat in some direction",
            Self::Stalled => "the search found no better point, but the derivatives do not show an optimum",
            Self::Budget => "the search used up its budget of evaluations",
            Self::NotFinite => "the function is not finite at the start",
            Self::Diverging => "the function goes on improving towards infinity or an open bound",
            Self::Unsuitable => "the method or the bounds do not fit this problem",
        })
    }
}

/// The result of a search. The point itself is left in the slice that held the start.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "`stop` says whether the point is an optimum"]
pub struct Outcome {
    /// The function's value at the point: NaN if `stop` is `NotFinite` or `Unsuitable`, or nothing was evaluated.
    pub value: f64,
    /// The steps taken. For annealing, each temperature is one.
    pub iterations: usize,
    /// Every call of the objective, including those for differences and for checking the result.
    pub evaluations: usize,
    /// The calls among `evaluations` that also gave derivatives.
    pub gradients: usize,
    /// Why the search ended.
    pub stop: Stop,
}

impl Outcome {
    pub(crate) fn refused(stop: Stop) -> Self {
        Self { value: f64::NAN, iterations: 0, evaluations: 0, gradients: 0, stop }
    }
}

/// One row of a trace.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The steps taken since the start.
    pub iteration: usize,
    /// The function's value.
    pub value: f64,
    /// The point.
    pub x: &'a [f64],
}
