use crate::Method;

/// A mistake in setting up a search. How a search ended is not an error, but a [`Stop`](crate::Stop).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pair of bounds is reversed or NaN, or leaves no room.
    #[error("the lower bound of variable {} must be below its upper bound, but they are {lower} and {upper}", index + 1)]
    Bounds {
        /// The variable's position, from 0.
        index: usize,
        /// Its lower bound.
        lower: f64,
        /// Its upper bound.
        upper: f64,
    },
    /// No method has this name.
    #[error("the optimizer must be one of {}, but is `{name}`", Method::names())]
    UnknownMethod {
        /// The name given.
        name: String,
    },
    /// Brent's method was given several variables, or none.
    #[error("`brent` needs exactly one variable, but there are {variables}")]
    NotOneVariable {
        /// How many there are.
        variables: usize,
    },
    /// BHHH was given a function that is not a sum over observations.
    #[error("`bhhh` needs a log-likelihood that is a sum over observations; for other functions use `bfgs`")]
    NoScores,
    /// A point and the bounds differ in length.
    #[error("the point must have {bounds} variables like the bounds, but has {variables}")]
    Length {
        /// The point's length.
        variables: usize,
        /// The number of pairs of bounds.
        bounds: usize,
    },
    /// The Hessian was asked for at a place that has none.
    #[error("the function must be finite at and around the point, and the point within the bounds")]
    NoHessian,
}
