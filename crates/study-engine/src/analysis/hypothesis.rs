//! What a method's test is a test of.

use formula::Expr;

use super::{Method, p_value::is_model_test};
use crate::output::list;

impl Method {
    /// The heading of a test that belongs to no estimand, as in "test of b1 = 0".
    ///
    /// Its p-value is in the record of every estimand, where it would read as a test of that one. `None` if
    /// there is no test, or each estimand has its own.
    pub fn hypothesis(&self) -> Option<String> {
        let formula = &self.p_value.as_ref()?.expr;
        if formula.names().iter().any(|name| ["estimate", "se"].contains(name)) {
            return None;
        }

        let mut nulls: Vec<String> = Vec::new();
        formula.visit(&mut |part| nulls.extend(null_of(part).filter(|null| !nulls.contains(null))));
        if nulls.is_empty() {
            return self.estimator.map(|_| format!("test by {formula}"));
        }
        Some(format!("test of {}", nulls.join("; ")))
    }
}

/// The null hypothesis, if `expr` is a test of the model.
fn null_of(expr: &Expr) -> Option<String> {
    let call = expr.as_call().filter(|_| is_model_test(expr))?;
    let equations =
        call.arguments.iter().map(|argument| match argument.name.as_deref().unwrap_or_default() {
            name if argument.value.as_name() == Some(name) => format!("{name} = its true value"),
            name => format!("{name} = {}", argument.value),
        });
    Some(list(equations, usize::MAX))
}

/// The name of each of `methods` that has a [hypothesis](Method::hypothesis), with that.
pub(crate) fn hypotheses(methods: &[Method]) -> Vec<(String, String)> {
    methods.iter().filter_map(|method| Some((method.name.clone(), method.hypothesis()?))).collect()
}
