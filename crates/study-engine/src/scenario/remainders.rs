//! A remainder of a number beyond 2⁵³, whose last digits were rounded away before it was divided.

use formula::{BinaryOp, Expr, ExprKind, Program, Scope};
use numerics::Sample;

use super::Scenario;
use crate::{
    input::{Node, Value},
    output::curves::spread,
};

/// From here on, not every whole number is a double.
const EXACT: f64 = (1u64 << 53) as f64;

/// The constants of so many cells are tried.
const CELLS: usize = 64;

/// A warning for each remainder in `expr` whose dividend is too large: those of constants, or with a `sample`
/// those of the data. A dividend that cannot be computed from these is passed over.
pub(crate) fn inexact_remainders(expr: &Expr, scope: &Scope, sample: Option<Sample<'_>>) -> Vec<String> {
    let is_too_large = |dividend: &Expr| {
        let values = match (scope.numbers(dividend), sample) {
            (Ok(constants), None) => Some(constants),
            (Err(_), Some(sample)) => values_on(dividend, scope, sample),
            _ => None,
        };
        values.is_some_and(|values| values.iter().any(|value| value.abs() >= EXACT))
    };

    let mut warnings = Vec::new();
    expr.visit(&mut |part| {
        if let ExprKind::Binary(BinaryOp::Mod, dividend, _) = &part.kind
            && is_too_large(dividend)
        {
            warnings.push(format!(
                "`{part}` may be wrong: `{dividend}` reaches 2^53, beyond which whole numbers lose their last digits."
            ));
        }
    });
    warnings
}

fn values_on(expr: &Expr, scope: &Scope, sample: Sample<'_>) -> Option<Vec<f64>> {
    let mut program = Program::new(expr, scope).ok()?;
    let mut values = vec![0.0; sample.iter().map(<[f64]>::len).max().unwrap_or(1)];
    if !program.is_random() {
        return program.evaluate(sample, &[]).ok().map(<[f64]>::to_vec);
    }

    // These draws only show the dividend's size, and no result depends on them.
    program.draw(values.len(), sample, &[], &mut prng::Streams::new(0).stream(0), &mut values).ok()?;
    Some(values)
}

/// Adds the formulas under `node` that take a remainder.
fn collect(node: &Node, formulas: &mut Vec<Expr>) {
    match &node.value {
        Value::Text(text) if text.contains("%%") => match formula::parse_model(text) {
            Ok((left, right)) => formulas.extend([left, right]),
            Err(_) => formulas.extend(formula::parse(text)),
        },
        Value::List(items) => items.iter().for_each(|item| collect(item, formulas)),
        Value::Table(entries) => entries.iter().for_each(|entry| collect(&entry.node, formulas)),
        _ => {}
    }
}

impl Scenario {
    fn remainders(&self) -> Vec<Expr> {
        let mut formulas = Vec::new();
        collect(&self.root, &mut formulas);
        formulas
    }

    /// The warnings on remainders of constants.
    pub(super) fn inexact_constants(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for expr in self.remainders() {
            let scopes = spread(self.design.cells(), CELLS)
                .filter_map(|cell| self.scope(&self.design.cell(cell)).ok());
            let mut found = scopes.map(|scope| inexact_remainders(&expr, &scope, None));
            warnings.extend(found.find(|found| !found.is_empty()).unwrap_or_default());
        }
        warnings
    }

    /// The warnings on remainders of the columns of `scope`, which `sample` is called for if there are any.
    pub(crate) fn inexact_data<'a>(
        &self,
        scope: &Scope,
        sample: impl FnOnce() -> Option<Sample<'a>>,
    ) -> Vec<String> {
        let formulas = self.remainders();
        let Some(sample) = (!formulas.is_empty()).then(sample).flatten() else { return Vec::new() };
        formulas.iter().flat_map(|expr| inexact_remainders(expr, scope, Some(sample))).collect()
    }
}
