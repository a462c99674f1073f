//! What can be said of a model besides its formula.

use crate::Expr;

/// What the user says of one name in a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Setting {
    /// The name.
    pub name: String,
    /// A lower bound, which narrows the range that the model implies.
    pub lower: Option<f64>,
    /// An upper bound, likewise.
    pub upper: Option<f64>,
    /// Where the search begins.
    pub start: Option<f64>,
    /// A value that makes the name a constant.
    pub known: Option<f64>,
}

impl Setting {
    /// A setting that says nothing yet.
    pub fn new(name: impl Into<String>) -> Self {
        Setting { name: name.into(), lower: None, upper: None, start: None, known: None }
    }

    /// Sets the lower bound.
    pub fn lower(self, lower: f64) -> Self {
        Setting { lower: Some(lower), ..self }
    }

    /// Sets the upper bound.
    pub fn upper(self, upper: f64) -> Self {
        Setting { upper: Some(upper), ..self }
    }

    /// Sets the starting value.
    pub fn start(self, start: f64) -> Self {
        Setting { start: Some(start), ..self }
    }

    /// Makes the name a constant with this value.
    pub fn known(self, value: f64) -> Self {
        Setting { known: Some(value), ..self }
    }
}

/// The options of a [`ModelFormula`](crate::ModelFormula).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct ModelOptions {
    /// Bounds, starts and known values.
    pub parameters: Vec<Setting>,
    /// A formula of the data that holds in the right-censored rows.
    pub censored: Option<Expr>,
}

impl ModelOptions {
    /// No settings and no censoring.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a setting.
    pub fn parameter(mut self, setting: Setting) -> Self {
        self.parameters.push(setting);
        self
    }

    /// Marks the rows in which the response is only known to lie above the value given.
    pub fn censored(self, test: Expr) -> Self {
        ModelOptions { censored: Some(test), ..self }
    }
}
