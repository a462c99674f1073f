//! What a model reads from a sample: columns, and formulas of the data alone.

use inference::{Failure, Parameter};
use numerics::Sample;

use crate::{
    Binding, Error, Expr, ExprKind, Program, Result, Scope, compiled::translate::is_row_wise,
    program::refuse_pooled_extremes,
};

#[derive(Clone)]
enum Input {
    Column(usize),
    Formula(Program),
}

/// The response, then the covariates, then any test for censoring; and their values in one sample.
#[derive(Clone, Default)]
pub(super) struct Inputs {
    inputs: Vec<Input>,
    /// What the law calls each one.
    pub names: Vec<String>,
    pub values: Vec<Vec<f64>>,
}

impl Inputs {
    pub fn push(&mut self, expr: &Expr, scope: &Scope) -> Result<()> {
        refuse_pooled_extremes(expr, scope)?;
        let input = match expr.as_name().and_then(|name| scope.lookup(name)) {
            Some(Binding::Column(index)) => Input::Column(index),
            _ => match Program::new(expr, scope)? {
                program if !program.is_random() => Input::Formula(program),
                _ => {
                    return Err(Error::new(
                        expr.span.clone(),
                        "this is random, but must be a formula of the data",
                    ));
                }
            },
        };
        self.inputs.push(input);
        self.names.push(label(expr));
        self.values.push(Vec::new());
        Ok(())
    }

    /// Adds the covariates of a part of a law. A function of the data that is not row-wise, such as
    /// `mean(x)`, becomes a covariate too, and a name takes its place.
    pub fn extract(&mut self, expr: &mut Expr, scope: &Scope, parameters: &[Parameter]) -> Result<()> {
        let names = expr.names();
        let has_data = names.iter().any(|name| matches!(scope.lookup(name), Some(Binding::Column(_))));
        let has_parameter = parameters.iter().any(|parameter| names.contains(&parameter.name.as_str()));
        let of_law = expr.children().into_iter().any(|child| scope.is_distribution(child));
        let is_whole = match &expr.kind {
            ExprKind::Name(_) | ExprKind::Index(..) => true,
            ExprKind::Call(call) => !(is_row_wise(&call.name) || of_law || scope.is_distribution(expr)),
            _ => false,
        };
        match expr.as_call().map(|call| call.name.as_str()) {
            _ if !has_data => return Ok(()),
            Some(name @ ("min" | "max" | "sum" | "prod" | "mean")) if is_whole && has_parameter => {
                let message =
                    format!("`{name}` joins the rows, so in a model it cannot depend on a parameter");
                let mut error = Error::new(expr.span.clone(), message);
                error.help =
                    matches!(name, "min" | "max").then(|| format!("to compare row by row, use `p{name}`"));
                return Err(error);
            }
            _ if !is_whole || has_parameter => {
                return expr
                    .children_mut()
                    .into_iter()
                    .try_for_each(|child| self.extract(child, scope, parameters));
            }
            _ => {}
        }
        let name = label(expr);
        match self.names.iter().position(|known| *known == name) {
            Some(0) => return Err(Error::new(expr.span.clone(), format!("`{name}` cannot explain itself"))),
            Some(_) => {}
            None => self.push(expr, scope)?,
        }
        expr.kind = ExprKind::Name(name);
        Ok(())
    }

    /// The index in the sample of an input that is a plain column.
    pub fn column(&self, input: usize) -> Option<usize> {
        if let Input::Column(index) = self.inputs[input] { Some(index) } else { None }
    }

    /// Computes every input, and returns the number of rows.
    pub fn read(&mut self, sample: Sample<'_>) -> Result<usize, Failure> {
        let mut rows = None;
        for (input, out) in self.inputs.iter_mut().zip(&mut self.values) {
            let values = match input {
                Input::Column(index) if *index < sample.columns() => sample.column(*index),
                Input::Column(_) => return Err(Failure::UnequalLengths),
                Input::Formula(program) => program.evaluate(sample, &[])?,
            };
            out.clear();
            match (values, *rows.get_or_insert(values.len())) {
                (_, rows) if values.len() == rows => out.extend_from_slice(values),
                (&[value], rows) => out.resize(rows, value),
                _ => return Err(Failure::UnequalLengths),
            }
        }
        Ok(rows.unwrap_or(0))
    }

    pub fn response(&self) -> &[f64] {
        &self.values[0]
    }
}

fn label(expr: &Expr) -> String {
    expr.as_name().map_or_else(|| expr.to_string(), str::to_owned)
}
