//! Mistakes in a request, with the values that caused them.

use crate::Failure;

/// Why a request was refused. Inside a simulation, where failures are counted, see [`Failure`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample has no answer.
    #[error(transparent)]
    Failed(#[from] Failure),
    /// An argument is outside its range.
    #[error("`{name}` must be {allowed}, but is {value}")]
    Invalid {
        /// The argument's name.
        name: &'static str,
        /// What it may be.
        allowed: &'static str,
        /// What it is.
        value: f64,
    },
}
