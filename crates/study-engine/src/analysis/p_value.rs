//! `p_value`, and the tests that only a scenario can offer: those of its model, and those that resample.

use bootstrap::{Alternative, ResamplingTest};
use formula::{ArgumentKind, Error, Expr, ExprKind, HostBody, HostCall, Program, Scope};
use inference::{Failure, Model, ModelTest, Parameter};
use numerics::Sample;
use prng::Streams;

use super::scalar::Scalar;
use crate::{
    Problem,
    input::{Formula, nearest},
    interrupt, limits,
};

type TestOfModel = fn(&mut dyn Model, &[f64], &[(usize, f64)]) -> Result<ModelTest, Failure>;

const MODEL_TESTS: [(&str, TestOfModel); 4] = [
    ("wald_test", inference::wald_test),
    ("likelihood_ratio_test", inference::likelihood_ratio_test),
    ("lr_test", inference::likelihood_ratio_test),
    ("score_test", inference::score_test),
];

fn model_test(expr: &Expr) -> Option<TestOfModel> {
    let name = &expr.as_call()?.name;
    MODEL_TESTS.iter().find(|(known, _)| known == name).map(|&(_, test)| test)
}

pub(super) fn is_model_test(expr: &Expr) -> bool {
    model_test(expr).is_some()
}

pub(crate) fn tests_a_model(formula: &Formula) -> bool {
    let mut found = false;
    formula.expr.visit(&mut |part| found |= is_model_test(part));
    found
}

/// Whether `formula` has a test that takes the method's number of resamples.
pub(crate) fn resamples(formula: &Formula) -> bool {
    let mut found = false;
    formula.expr.visit(&mut |part| {
        found |=
            part.as_call().is_some_and(|call| ["bootstrap_test", "permutation_test"].contains(&&*call.name));
    });
    found
}

/// A compiled `p_value`. Each test of the model is a variable of the formula, after the method's results.
pub(crate) struct Test {
    formula: Scalar,
    of_model: Vec<(TestOfModel, Vec<(usize, f64)>)>,
    has_wald_test: bool,
}

impl Test {
    /// The null values are read in `design`, where a parameter's name is still its true value.
    pub fn new(
        formula: &Formula,
        design: &Scope,
        results: Scope,
        parameters: &[Parameter],
        resamples: usize,
    ) -> Result<Self, Problem> {
        let mut has_wald_test = false;
        formula
            .expr
            .visit(&mut |part| has_wald_test |= part.as_call().is_some_and(|call| call.name == "wald_test"));

        let (mut formula, mut of_model) = (formula.clone(), Vec::new());
        extract(&mut formula.expr, design, parameters, &mut of_model)
            .map_err(|error| formula.place.blame(error))?;
        let scope = (0..of_model.len()).fold(results, |scope, index| scope.variable(placeholder(index)));
        let constants = design.clone();
        let scope = scope
            .function("bootstrap_test", move |host| bootstrap_test(host, resamples))
            .function("permutation_test", move |host| permutation_test(host, resamples, &constants));
        Ok(Self { formula: Scalar::new(&formula, &scope)?, of_model, has_wald_test })
    }

    /// Whether it tests the model by its likelihood, which it can do where there is no maximum.
    pub fn needs_no_estimate(&self) -> bool {
        !self.of_model.is_empty() && !self.has_wald_test
    }

    /// `model` has the sample loaded, and comes with its maximum.
    pub fn p_value(
        &mut self,
        sample: Sample<'_>,
        mut model: Option<(&mut dyn Model, &[f64])>,
        results: &mut Vec<f64>,
        streams: Streams,
    ) -> Result<f64, Failure> {
        for (test, null) in &self.of_model {
            let (model, theta) = model.as_mut().ok_or(Failure::NotAvailable)?;
            results.push(test(&mut **model, theta, null)?.p_value);
        }
        // A formula such as `2 * min(p, 1 - p)` or Bonferroni's can pass 1, which means no evidence.
        let p = self.formula.draw(sample, results, streams)?;
        if p >= 0.0 && p.is_finite() { Ok(p.min(1.0)) } else { Err(Failure::NotFinite) }
    }
}

/// A name that no formula can spell.
fn placeholder(index: usize) -> String {
    format!("`{index}")
}

fn extract(
    expr: &mut Expr,
    design: &Scope,
    parameters: &[Parameter],
    tests: &mut Vec<(TestOfModel, Vec<(usize, f64)>)>,
) -> Result<(), Error> {
    let Some((test, call)) = model_test(expr).zip(expr.as_call()) else {
        return expr.children_mut().into_iter().try_for_each(|part| extract(part, design, parameters, tests));
    };
    let names: Vec<&str> = parameters.iter().map(|parameter| parameter.name.as_str()).collect();
    let unnamed = |span| {
        let help = format!("write it as in `{}({} = 1)`", call.name, names.first().unwrap_or(&"theta"));
        Error::new(span, "name each parameter that the null hypothesis fixes").with_help(help)
    };
    let mut null: Vec<(usize, f64)> = Vec::new();
    for argument in &call.arguments {
        let (span, value) = (argument.span.clone(), design.number(&argument.value));
        let name = argument.name.as_deref().ok_or_else(|| unnamed(span.clone()))?;
        let Some(index) = names.iter().position(|known| *known == name) else {
            return Err(Error::new(span, format!("the model has no parameter `{name}`"))
                .with_help(nearest(name, &names)));
        };
        let (value, Parameter { lower, upper, .. }) = (value?, &parameters[index]);
        if null.iter().any(|&(fixed, _)| fixed == index) {
            return Err(Error::new(span, format!("`{name}` is given twice")));
        }
        if !(value.is_finite() && (*lower..=*upper).contains(&value)) {
            return Err(Error::new(
                span,
                format!("`{name}` lies between {lower} and {upper}, but this is {value}"),
            ));
        }
        null.push((index, value));
    }
    if null.is_empty() {
        return Err(unnamed(expr.span.clone()));
    }
    expr.kind = ExprKind::Name(placeholder(tests.len()));
    tests.push((test, null));
    Ok(())
}

/// The test that the arguments `alternative` and `resamples`, at these positions, ask for.
fn resampling(host: &HostCall, options: [Option<usize>; 2], default: usize) -> Result<ResamplingTest, Error> {
    let wrong = |at: usize, message: String| Error::new(host.call.arguments[at].value.span.clone(), message);
    let alternative = match options[0].map(|at| (at, &host.kinds[at])) {
        None => Alternative::TwoSided,
        Some((at, ArgumentKind::Text(text))) => {
            text.parse().map_err(|error| wrong(at, format!("{error}")))?
        }
        Some((at, _)) => {
            return Err(wrong(at, "`alternative` must be 'two-sided', 'less' or 'greater'".into()));
        }
    };
    let most = limits::RESAMPLES;
    let resamples = match options[1].map(|at| (at, &host.kinds[at])) {
        None => default,
        Some((_, &ArgumentKind::Constant(count)))
            if count.fract() == 0.0 && (1.0..=most as f64).contains(&count) =>
        {
            count as usize
        }
        Some((at, _)) => {
            return Err(wrong(at, format!("`resamples` must be a whole number from 1 to {most}")));
        }
    };
    Ok(ResamplingTest::new(resamples).alternative(alternative).checkpoint(interrupt::checkpoint))
}

fn bootstrap_test(host: &HostCall, resamples: usize) -> Result<HostBody, Error> {
    let at = host.call.positions(&["x", "y", "mu", "alternative", "resamples"], 1)?;
    let (x, y, mu) = (at[0].unwrap_or(0), at[1], at[2]);
    let mut test = resampling(host, [at[3], at[4]], resamples)?;
    if let Some(mu) =
        mu.filter(|&mu| !matches!(host.kinds[mu], ArgumentKind::Constant(_) | ArgumentKind::Number))
    {
        return Err(Error::new(host.call.arguments[mu].value.span.clone(), "`mu` must be one number"));
    }
    let mut shifted = Vec::new();
    Ok(Box::new(move |input| {
        let (x, mu) = (input.arguments.get(x), mu.map_or(0.0, |mu| input.arguments.get(mu)[0]));
        let Some(y) = y else { return Ok(test.one_sample(x, mu, input.rng)?.p_value) };
        shifted.clear();
        shifted.extend(x.iter().map(|x| x - mu));
        Ok(test.welch(&shifted, input.arguments.get(y), input.rng)?.p_value)
    }))
}

fn permutation_test(host: &HostCall, resamples: usize, design: &Scope) -> Result<HostBody, Error> {
    let at = host.call.positions(&["x", "y", "statistic", "alternative", "resamples"], 2)?;
    let (x, y) = (at[0].unwrap_or(0), at[1].unwrap_or(1));
    let mut test = resampling(host, [at[3], at[4]], resamples)?;
    let Some(mut statistic) = at[2].map(|at| host.call.arguments[at].value.clone()) else {
        return Ok(Box::new(move |input| {
            Ok(test.permutation(input.arguments.get(x), input.arguments.get(y), input.rng)?.p_value)
        }));
    };
    rename(&mut statistic, [x, y].map(|at| &host.call.arguments[at].value), design)?;
    let scope = Scope::new().column(placeholder(0)).column(placeholder(1));
    let mut program = Program::scalar(&statistic, &scope)?;
    Ok(Box::new(move |input| {
        let evaluate = |x: &[f64], y: &[f64]| {
            program.evaluate(Sample::from_columns(&[x, y]), &[]).map_or(f64::NAN, |value| value[0])
        };
        Ok(test.permutation_of(input.arguments.get(x), input.arguments.get(y), evaluate, input.rng)?.p_value)
    }))
}

/// Makes `statistic` a formula of the two relabelled samples alone.
fn rename(statistic: &mut Expr, samples: [&Expr; 2], design: &Scope) -> Result<(), Error> {
    if let Some(index) = samples.iter().position(|sample| *sample == statistic) {
        statistic.kind = ExprKind::Name(placeholder(index));
    } else if let Some(name) = statistic.as_name() {
        let message = format!("the statistic must be a formula of the two samples, but it reads `{name}`");
        let value = design.number(statistic).map_err(|_| Error::new(statistic.span.clone(), message))?;
        statistic.kind = ExprKind::Number(value);
    }
    statistic.children_mut().into_iter().try_for_each(|part| rename(part, samples, design))
}
