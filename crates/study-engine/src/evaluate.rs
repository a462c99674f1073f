//! A formula on its own.

use formula::Scope;

use crate::{Problem, Source, scenario::inexact_remainders};

/// The values of a formula of constants.
pub fn evaluate(text: &str) -> Result<Vec<f64>, Problem> {
    let source = Source::new("the formula", text);
    let values = formula::parse(source.text()).and_then(|expr| Scope::new().numbers(&expr));
    values.map_err(|error| source.place(error.span.clone()).blame_whole(error))
}

/// Reasons not to trust the values that [`evaluate`] gives.
pub fn cautions_on(text: &str) -> Vec<String> {
    formula::parse(text).map_or(Vec::new(), |expr| inexact_remainders(&expr, &Scope::new(), None))
}
