//! Methods that have a meaning, though likely not the one that was meant.

use formula::{Expr, Function, ModelFormula, Scope};

use super::method::{Correction, IntervalKind, Method, Se};
use crate::{Problem, input::Formula, output::list, scenario::ModelSpec};

/// A method in one cell.
pub(super) struct Case<'a> {
    pub method: &'a Method,
    pub model: &'a ModelFormula,
    pub spec: &'a ModelSpec,
    pub scope: &'a Scope,
    /// The estimands that it reports.
    pub names: &'a [String],
    /// Those of them that are functions of the parameters.
    pub plug_ins: Vec<(&'a str, Expr)>,
    /// The design variables that the data are drawn with.
    pub truths: &'a [String],
}

fn quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    list(names.into_iter().map(|name| format!("`{name}`")), 6)
}

impl Case<'_> {
    /// The warnings, each a whole sentence.
    pub fn cautions(&self) -> Vec<Problem> {
        let found = [
            self.reversed_censoring(),
            self.fixed_columns(),
            self.lagged_response(),
            self.one_formula_for_all(),
            self.estimate_as_null(),
            self.truth_in_response(),
            self.truth_in_estimate(),
        ];
        let Method { name, node, .. } = self.method;
        found
            .into_iter()
            .flatten()
            .map(|caution| node.place.problem(format!("`{name}` {caution}.")))
            .collect()
    }

    /// The columns that `formula` reads.
    fn columns(&self, formula: &Formula) -> Vec<&str> {
        let expr = self.scope.expand(&formula.expr).unwrap_or_else(|_| formula.expr.clone());
        let names = expr.names();
        self.scope.columns().iter().map(String::as_str).filter(|column| names.contains(column)).collect()
    }

    fn draws_from_model(&self) -> bool {
        self.method.resamples() && self.method.bootstrap.kind(Some(self.model)).needs_fit()
    }

    fn reversed_censoring(&self) -> Option<String> {
        let response = &self.spec.response;
        let (true, &[column]) = (self.model.is_censored(), &self.columns(response)[..]) else { return None };
        let mut function =
            Function::new(&self.spec.left_side(self.scope).ok()?, self.scope, &[column]).ok()?;
        let falls = |x: f64| {
            let mut slope = [0.0];
            function.gradient(&[x], &mut slope);
            slope[0].is_finite().then_some(slope[0] < 0.0)
        };
        let falls: Vec<bool> = [0.25, 0.75, 3.0, 100.0].into_iter().filter_map(falls).collect();
        (!falls.is_empty() && !falls.contains(&false)).then(|| {
            format!(
                "takes `{response}` to be censored on the right, which censors `{column}` on the left. If \
                 `{column}` is censored on the right, model a function that rises with it"
            )
        })
    }

    fn fixed_columns(&self) -> Option<String> {
        let modelled: Vec<&str> = self.spec.formulas().flat_map(|formula| self.columns(formula)).collect();
        let mut fixed = self.columns(self.method.estimate.as_ref().filter(|_| self.draws_from_model())?);
        fixed.retain(|column| !modelled.contains(column));
        (!fixed.is_empty()).then(|| {
            format!(
                "keeps {} the same in every resample, since the model draws only `{}`. Write a column that is \
                 derived from it as its formula, or use the scheme \"nonparametric\"",
                quoted(fixed),
                self.spec.response
            )
        })
    }

    fn lagged_response(&self) -> Option<String> {
        let covariates = self.columns(&self.spec.law);
        let shared = self.columns(&self.spec.response).into_iter().find(|name| covariates.contains(name))?;
        (self.draws_from_model() || self.method.correction == Some(Correction::CoxSnell)).then(|| {
            format!(
                "treats the `{shared}` on the right of its model as a fixed covariate, so it misses any bias or \
                 error that comes from `{shared}` being on the left too"
            )
        })
    }

    fn one_formula_for_all(&self) -> Option<String> {
        let reads = |formula: &Formula, name| formula.expr.names().contains(&name);
        let key = match (&self.method.se, &self.method.interval) {
            _ if self.names.len() < 2 => return None,
            (Some(Se::Formula(se)), _) if !reads(se, "estimate") => "se",
            (_, Some(IntervalKind::Formulas(limits)))
                if !limits.iter().any(|limit| reads(limit, "estimate")) =>
            {
                "interval"
            }
            _ => return None,
        };
        let names = quoted(self.names.iter().map(String::as_str));
        Some(format!("gives one `{key}` to each of {names}. Read only the row that its formula is for"))
    }

    fn estimate_as_null(&self) -> Option<String> {
        let mut found = None;
        self.method.p_value.as_ref()?.expr.visit(&mut |part| {
            let call =
                part.as_call().filter(|call| matches!(call.name.as_str(), "t_test" | "bootstrap_test"));
            let arguments = call.into_iter().flat_map(|call| &call.arguments);
            let nulls = arguments.filter(|argument| argument.name.as_deref() == Some("mu"));
            let mut names = nulls.filter_map(|null| null.value.as_name());
            found = found.or(names.find(|name| self.is_estimated(name)));
        });
        Some(format!(
            "tests the mean against `{0}`, which beside an `estimator` is the estimate of `{0}`. For its true \
             value, give the test a method of its own",
            found?
        ))
    }

    fn is_estimated(&self, name: &str) -> bool {
        self.method.estimator.is_some()
            && self.model.parameters().iter().any(|parameter| parameter.name == name)
    }

    /// The first true value in `expr` that the model neither estimates nor is told.
    fn truth_in<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        let law = self.scope.expand(&self.spec.law.expr).ok()?;
        expr.names().into_iter().find(|name| {
            self.truths.iter().any(|truth| truth == name)
                && !law.names().contains(name)
                && !self.spec.sets(name)
        })
    }

    fn truth_in_response(&self) -> Option<String> {
        let response = self.spec.left_side(self.scope).ok()?;
        Some(format!(
            "is given the true value of `{0}`, since the left side of a model has no parameters. If that is \
             meant, write `{0} = {{ known = true }}` under [parameters]",
            self.truth_in(&response)?
        ))
    }

    fn truth_in_estimate(&self) -> Option<String> {
        let (estimand, name) =
            self.plug_ins.iter().find_map(|(name, expr)| Some((name, self.truth_in(expr)?)))?;
        Some(format!("estimates `{estimand}` with the true value of `{name}`, which its model does not have"))
    }
}
