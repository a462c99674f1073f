//! `[estimands]`: what is estimated, and its true value.

use formula::{Binding, Expr, Function, Scope};

use crate::{
    Problem, Problems,
    input::{Formula, Node, nearest},
};

#[derive(Default)]
pub(crate) struct Estimands(Vec<(String, Formula)>);

impl Estimands {
    pub fn read(root: &Node) -> Result<Self, Problems> {
        let Some(node) = root.get("estimands") else { return Ok(Self::default()) };
        let entries =
            node.table()?.iter().map(|entry| Formula::read(&entry.node).map(|f| (entry.key.clone(), f)));
        Problems::gather(entries).map(Self)
    }

    /// Each estimand with its design formulas and the estimands before it written out.
    fn expanded(&self, scope: &Scope) -> Result<Vec<(&str, &Formula, Expr)>, Problem> {
        let (mut scope, mut all) = (scope.clone(), Vec::new());
        for (name, formula) in &self.0 {
            let expr = formula.build(|expr| scope.expand(expr))?;
            if scope.lookup(name).is_none() && !expr.names().contains(&name.as_str()) {
                scope = scope.definition(name, expr.clone());
            }
            all.push((name.as_str(), formula, expr));
        }
        Ok(all)
    }

    /// The true values in a cell. An estimand has none if it names one of `parameters` that has none.
    pub fn truths(&self, scope: &Scope, parameters: &[&str]) -> Result<Vec<(String, f64)>, Problem> {
        let mut truths = Vec::new();
        for (name, formula, expr) in self.expanded(scope)? {
            if !expr.names().iter().any(|name| scope.lookup(name).is_none() && parameters.contains(name)) {
                truths.push((name.to_owned(), formula.build(|_| scope.number(&expr))?));
            }
        }
        Ok(truths)
    }

    /// The true value of one estimand, if there is such an estimand and it has one.
    pub fn value(&self, scope: &Scope, name: &str) -> Option<f64> {
        let (_, _, expr) = self.expanded(scope).ok()?.into_iter().find(|(known, ..)| *known == name)?;
        scope.number(&expr).ok()
    }

    /// Refuses a mistake in a function of `parameters`. On real data any other estimand is only a label.
    pub fn check(&self, scope: &Scope, parameters: &[&str]) -> Result<(), Problem> {
        for (_, formula, expr) in self.expanded(scope)? {
            if expr.names().iter().any(|name| parameters.contains(name)) {
                formula.build(|_| Function::new(&expr, scope, parameters))?;
            }
        }
        Ok(())
    }

    /// `scope` with the true values that need no parameter, under the names that are free.
    pub fn define(&self, scope: Scope) -> Result<Scope, Problem> {
        let known = self.expanded(&scope)?.into_iter().filter_map(|(name, _, expr)| {
            Some((name, scope.number(&expr).ok().filter(|_| scope.lookup(name).is_none())?))
        });
        Ok(known.fold(scope.clone(), |scope, (name, truth)| scope.constant(name, truth)))
    }

    /// The estimands that are functions of `parameters`, each with its text.
    pub fn plug_ins(
        &self,
        scope: &Scope,
        parameters: &[&str],
    ) -> Result<Vec<(String, String, Function)>, Problem> {
        let mut plug_ins = Vec::new();
        for (name, formula, expr) in self.expanded(scope)? {
            let names = expr.names();
            let of_another_model =
                names.iter().any(|name| !parameters.contains(name) && scope.lookup(name).is_none());
            if names.iter().any(|name| parameters.contains(name))
                && !parameters.contains(&name)
                && !of_another_model
            {
                let function = formula.build(|_| Function::new(&expr, scope, parameters))?;
                plug_ins.push((name.to_owned(), expr.to_string(), function));
            }
        }
        Ok(plug_ins)
    }

    /// The estimands among `names`, written out.
    pub fn formulas(&self, scope: &Scope, names: &[String]) -> Result<Vec<(&str, Expr)>, Problem> {
        let all = self.expanded(scope)?.into_iter().map(|(name, _, expr)| (name, expr));
        Ok(all.filter(|(name, _)| names.iter().any(|wanted| wanted == name)).collect())
    }

    /// The estimand of a method with an `estimate` formula.
    pub fn of_formula(&self, method: &Node, estimate: &Formula, scope: &Scope) -> Result<String, Problem> {
        let names: Vec<&str> = self.0.iter().map(|(name, _)| name.as_str()).collect();
        let Some(node) = method.get("estimand") else {
            return match names[..] {
                [] => Ok(estimate.to_string()),
                [only] => Ok(only.to_owned()),
                _ => Err(estimate
                    .place
                    .problem("there are several estimands; which one does this estimate?")
                    .help(format!(
                        "add `estimand = \"{}\"` or another key of [estimands] to the method",
                        names[0]
                    ))),
            };
        };
        let name = node.text()?;
        if names.is_empty()
            || names.contains(&name)
            || matches!(scope.lookup(name), Some(Binding::Constant(_)))
        {
            return Ok(name.to_owned());
        }
        Err(node.place.problem(format!("[estimands] has no `{name}`")).help(nearest(name, &names)))
    }
}
