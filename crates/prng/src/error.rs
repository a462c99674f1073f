//! What can be wrong with an argument.

use std::fmt::Display;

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

impl Error {
    pub(crate) fn require(
        holds: bool,
        name: &'static str,
        allowed: impl Display,
        value: impl Display,
    ) -> Result<(), Self> {
        if holds {
            return Ok(());
        }
        Err(Self::OutOfRange { name, allowed: allowed.to_string(), value: value.to_string() })
    }
}

fn generator_names() -> String {
    Generator::ALL.iter().map(|generator| format!("`{generator}`")).collect::<Vec<_>>().join(", ")
}
