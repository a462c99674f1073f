//! What one method samples in one cell: the variables, their density and where to start.

use std::sync::Arc;

use formula::{Binding, Function, Program, Scope};
use mcmc::Variable;
use variates::Univariate;

use super::{
    declared::Declared,
    density::{Density, Template},
    method::{Method, Source},
    named::{Line, position, read_starts},
};
use crate::{
    Problem, Problems, Scenario,
    input::Formula,
    limits,
    posterior::{Bayes, Starts, confined_to, ln_density_of, sum_of},
    scenario::{Dataset, ModelSpec, Request},
};

/// The names that `draws.parquet` needs for other columns.
const RESERVED: [&str; 5] = ["method", ".chain", ".iteration", ".draw", "divergent__"];

pub(super) struct Subject {
    pub variables: Vec<Variable>,
    pub density: Density,
    /// Each variable's own distribution, where the target names it.
    pub margins: Vec<Option<Arc<dyn Univariate>>>,
    pub starts: Starts,
    /// The cell's scope with the columns of the data, and then the variables.
    pub scope: Scope,
    pub dataset: Option<Dataset>,
}

impl Subject {
    pub fn new(scenario: &Scenario, method: &Method, scope: &Scope) -> Result<Self, Problems> {
        let mut subject = match &method.source {
            Source::Posterior(spec) => Self::posterior(scenario, method, spec, scope)?,
            _ => Self::written(scenario, method, scope)?,
        };
        let names: Vec<&str> = subject.variables.iter().map(|variable| variable.name.as_str()).collect();
        if let Some(name) = names.iter().find(|name| RESERVED.contains(name)) {
            return Err(method.place("").problem(format!("a variable cannot be called `{name}`")).into());
        }
        let mut defaults = subject.starts.given[0].clone();
        let mut variables = subject.variables.clone();
        for declared in &method.declared {
            let index = position(&declared.name, &declared.place, &names)?;
            let (variable, start) = declared.narrow(variables[index].clone(), scope)?;
            if variable != variables[index] {
                subject.margins.fill(None);
            }
            variables[index] = variable;
            defaults[index] = if start.is_nan() { defaults[index] } else { start };
        }
        subject.starts.given = match &method.start {
            Some(node) => read_starts(node, &names, scope)?,
            None => vec![defaults.clone()],
        };
        for point in &mut subject.starts.given {
            point
                .iter_mut()
                .zip(&defaults)
                .filter(|(x, _)| x.is_nan())
                .for_each(|(x, default)| *x = *default);
        }
        Ok(Self { variables, ..subject })
    }

    pub fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    /// Whether `formula` reads a variable.
    pub fn varies(&self, formula: &Formula) -> Result<bool, Problem> {
        reads(formula, &self.scope, |binding| matches!(binding, Binding::Variable(_)))
    }

    fn posterior(
        scenario: &Scenario,
        method: &Method,
        spec: &ModelSpec,
        scope: &Scope,
    ) -> Result<Self, Problems> {
        let others = method.conditionals.iter().map(|line| &line.formula).collect();
        let dataset =
            scenario.dataset(&Request { model: Some(spec), others, ..Request::default() }, scope.clone())?;
        let (model, sample) = (spec.build(&dataset.scope)?, dataset.sample());
        dataset.check_support(spec, &model, sample)?;
        let bayes = Bayes::new(scenario, spec, model, &dataset.scope)?;
        let refuse =
            |why| spec.law.place.problem(format!("the data have no likelihood under this model: {why}"));
        let starts = bayes.starts(sample, &mut bayes.density(sample).map_err(refuse)?);
        let variables = bayes.variables.clone();
        Ok(Self {
            margins: vec![None; variables.len()],
            scope: variables
                .iter()
                .fold(dataset.scope.clone(), |scope, variable| scope.variable(&variable.name)),
            density: Density::Posterior(Box::new(bayes), Box::new(dataset.clone())),
            dataset: Some(dataset),
            variables,
            starts,
        })
    }

    fn written(scenario: &Scenario, method: &Method, scope: &Scope) -> Result<Self, Problems> {
        let lines = if let Source::Laws(lines) = &method.source { &lines[..] } else { &[] };
        let declared = variables_of(method, lines);
        if declared.len() > limits::SAMPLED_VARIABLES {
            let message = format!(
                "there are {} variables, but the limit is {}",
                declared.len(),
                limits::SAMPLED_VARIABLES
            );
            return Err(declared[0].place.problem(message).into());
        }
        let names: Vec<&str> = declared.iter().map(|variable| variable.name.as_str()).collect();
        let dataset = dataset_of(scenario, method, &names, scope)?;
        let plain = dataset.as_ref().map_or(scope, |dataset| &dataset.scope);
        let scope = names.iter().fold(plain.clone(), |scope, &name| scope.variable(name));

        let mut variables: Vec<Variable> = names.iter().copied().map(Variable::new).collect();
        for line in lines.iter().chain(&method.conditionals) {
            let variable = &mut variables[line.position(&names)?];
            *variable = confined_to(variable.clone(), &line.formula.expr, &scope);
            scenario.check_distributions(&line.formula, &scope)?;
        }
        let (density, mut margins) = match &method.source {
            Source::Formula { formula, is_log } => {
                (of_formula(formula, *is_log, &names, &scope, &dataset)?, vec![])
            }
            Source::Laws(lines) => of_laws(lines, &names, &scope)?,
            _ => (Density::Unknown, vec![]),
        };
        margins.resize(names.len(), None);
        let starts = Starts { given: vec![vec![f64::NAN; names.len()]], origins: margins.clone() };
        Ok(Self { variables, density, margins, starts, scope, dataset })
    }
}

/// The variables: those of the target's lines, or else those declared and those with conditionals, or else `x`.
fn variables_of(method: &Method, lines: &[Line]) -> Vec<Declared> {
    let plain = |line: &Line| Declared::plain(&line.name, &line.place);
    if !lines.is_empty() {
        return lines.iter().map(plain).collect();
    }
    let mut all = method.declared.clone();
    all.extend(
        method
            .conditionals
            .iter()
            .filter(|line| method.declared.iter().all(|v| v.name != line.name))
            .map(plain),
    );
    if all.is_empty() {
        all.push(Declared::plain("x", method.place("")));
    }
    all
}

/// The columns that the density and the conditionals read, if there is a data file.
fn dataset_of(
    scenario: &Scenario,
    method: &Method,
    names: &[&str],
    scope: &Scope,
) -> Result<Option<Dataset>, Problems> {
    if scenario.root.get("data").is_none() {
        return Ok(None);
    }
    let density = if let Source::Formula { formula, .. } = &method.source { Some(formula) } else { None };
    let others = density.into_iter().chain(method.conditionals.iter().map(|line| &line.formula)).collect();
    // With a meaning already, a variable is not taken for a column whose header is spelt nearly alike.
    let scope = names.iter().fold(scope.clone(), |scope, &name| scope.constant(name, f64::NAN));
    let dataset = scenario.dataset(&Request { others, ..Request::default() }, scope)?;
    if let Some(name) = names.iter().find(|name| dataset.scope.columns().iter().any(|column| column == *name))
    {
        let problem =
            method.place("").problem(format!("`{name}` is both a variable and a column of the data"));
        return Err(problem.help("name the variables with `variables = [...]` under [sample]").into());
    }
    Ok(Some(dataset))
}

fn reads(formula: &Formula, scope: &Scope, is_kind: impl Fn(Binding<'_>) -> bool) -> Result<bool, Problem> {
    let expr = formula.build(|expr| scope.expand(expr))?;
    Ok(expr.names().into_iter().filter_map(|name| scope.lookup(name)).any(is_kind))
}

fn of_formula(
    formula: &Formula,
    is_log: bool,
    names: &[&str],
    scope: &Scope,
    dataset: &Option<Dataset>,
) -> Result<Density, Problem> {
    if !reads(formula, scope, |binding| matches!(binding, Binding::Column(_)))? {
        let function = formula.build(|expr| Function::new(expr, scope, names))?;
        return Ok(Density::Compiled { function: Box::new(function), is_log });
    }
    let program = formula.build(|expr| Program::scalar(expr, scope))?;
    if program.is_random() {
        let help = "the log density of a distribution is written as in `logpdf(Normal(mu, 1), x)`";
        return Err(formula.place.problem("a density cannot be random").help(help));
    }
    Ok(Density::OfData { template: Template::new(program, dataset.clone()), is_log })
}

type Margins = Vec<Option<Arc<dyn Univariate>>>;

fn of_laws(lines: &[Line], names: &[&str], scope: &Scope) -> Result<(Density, Margins), Problems> {
    let term = |(index, Line { name, formula, .. }): (usize, &Line)| {
        formula.build(|law| scope.require_distribution(law))?;
        // Only then is the product of the lines a joint distribution with the margins that it seems to have.
        if reads(formula, scope, |binding| matches!(binding, Binding::Variable(other) if other >= index))? {
            let message = format!("the distribution of `{name}` may depend only on the variables before it");
            return Err(formula
                .place
                .problem(message)
                .help("distributions that depend on one another are `conditionals`"));
        }
        let term = ln_density_of(&formula.expr, name);
        formula.build(|_| Function::new(&term, scope, names))?;
        let varies = reads(formula, scope, |binding| matches!(binding, Binding::Variable(_)))?;
        Ok((term, if varies { None } else { Some(formula.build(|law| scope.law(law))?) }))
    };
    let (terms, margins): (Vec<_>, _) =
        Problems::gather(lines.iter().enumerate().map(term))?.into_iter().unzip();
    let function =
        Function::new(&sum_of(&terms), scope, names).map_err(|error| lines[0].place.blame_whole(error))?;
    Ok((Density::Compiled { function: Box::new(function), is_log: true }, margins))
}
