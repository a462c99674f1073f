//! Why a figure could not be computed.

/// An argument that a method cannot work with.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value outside its range.
    #[error("`{name}` must be {allowed}, but is {value}")]
    OutOfRange {
        /// The argument.
        name: &'static str,
        /// What is allowed.
        allowed: String,
        /// What was given.
        value: String,
    },
}

impl Error {
    pub(crate) fn out_of_range(name: &'static str, allowed: impl ToString, value: impl ToString) -> Self {
        Self::OutOfRange { name, allowed: allowed.to_string(), value: value.to_string() }
    }
}
