//! The crate's error: what is wrong, where in the formula, and the likely fix.

use crate::{Part, Span};

/// A result whose error points into a formula.
pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A mistake in a formula.
///
/// `Display` gives the message and the help on one line.
///
/// ```
/// let error = formula::parse("1 + 2x").unwrap_err();
/// assert_eq!(error.span, 4..6);
/// assert_eq!(error.help.as_deref(), Some("write `2 * x`"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}{}", help.as_ref().map(|help| format!("; {help}")).unwrap_or_default())]
#[non_exhaustive]
pub struct Error {
    /// The bytes of the formula that are at fault. Empty where something is missing.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// The likely fix.
    pub help: Option<String>,
    /// Which formula the span is in, where there are several: in a definition or a model.
    pub part: Option<Part>,
    /// The user's family whose definition is at fault, where a check finds that it makes no distribution.
    pub family: Option<String>,
}

impl Error {
    /// An error with no help.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None, part: None, family: None }
    }

    /// Adds the likely fix.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
