//! What can be wrong with an argument.

use crate::Generator;

/// An argument that a generator or a test cannot work with.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name that is not a [`Generator`].
    #[error("`generator` must be one of {}, but is `{name}`", generator_names())]
    UnknownGenerator {
        /// The name as it was given.
        name: String,
    },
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

fn generator_names() -> String {
    Generator::ALL.iter().map(|generator| format!("`{generator}`")).collect::<Vec<_>>().join(", ")
}
