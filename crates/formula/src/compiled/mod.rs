//! Formulas that are differentiated: functions, users' families of distributions, and models.
//!
//! `translate` turns a formula into terms of a `graph`, where it is simplified and differentiated; `source` gives
//! the terms of a distribution; and a `machine` evaluates them. The other modules are the public faces.

mod family;
mod function;
mod graph;
mod machine;
mod model;
mod source;
mod translate;

pub use family::{CustomFamily, Definition, Form};
pub use function::Function;
pub use model::{Labels, ModelFormula, ModelOptions, Setting};

use crate::Error;

/// Which of the formulas of a [`Definition`] or a [`ModelFormula`] an error points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The parameter of a definition with this index.
    Parameter(usize),
    /// The support of a definition.
    Support,
    /// The density, log density, mass or distribution function of a definition.
    Formula,
    /// The quantile function of a definition.
    Quantile,
    /// The left side of a model.
    Response,
    /// The right side of a model.
    Law,
    /// The test for a censored row.
    Censored,
    /// The [`Setting`] with this index. It has no text, so the span is empty.
    Setting(usize),
}

impl Part {
    fn of(self, error: Error) -> Error {
        Error { part: Some(self), ..error }
    }

    fn blame(self) -> impl Fn(Error) -> Error {
        move |error| self.of(error)
    }
}
