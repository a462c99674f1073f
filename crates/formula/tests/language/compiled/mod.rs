//! Functions, users' families and models.

mod both_machines;
mod built_in;
mod expectations;
mod families;
mod functions;
mod labels;
mod models;
mod tails;
mod thresholds;

use std::sync::Arc;

use formula::{CustomFamily, Definition, Form, ModelFormula, ModelOptions, Scope};

use crate::{generator, parsed};

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    let close = found == expected || (found - expected).abs() <= tolerance * expected.abs();
    assert!(close, "{what}: found {found:e}, expected {expected:e}");
}

fn definition(form: Form, formula: &str, parameters: &[&str], support: &str) -> Definition {
    let bare = Definition::new(form, parsed(formula)).support(parsed(support));
    parameters.iter().fold(bare, |definition, constraint| definition.parameter(parsed(constraint)))
}

fn family(name: &str, definition: &Definition) -> Arc<CustomFamily> {
    CustomFamily::new(name, definition, &Scope::new()).unwrap()
}

/// A scope with copies of built-in families, in each form that a user can give.
fn copies() -> Scope {
    let (two, kumaraswamy) = (["a > 0", "b > 0"], "a * b * x^(a - 1) * (1 - x^a)^(b - 1)");
    let quantile = parsed("(1 - (1 - u)^(1 / b))^(1 / a)");
    let definitions = [
        ("Kw", definition(Form::Density, kumaraswamy, &two, "0 < x < 1").quantile(quantile)),
        ("MyBeta", definition(Form::Density, "x^(a - 1) * (1 - x)^(b - 1) / beta(a, b)", &two, "0 < x < 1")),
        ("MyGamma", definition(Form::Density, "b^a / gamma(a) * x^(a - 1) * exp(-b * x)", &two, "x > 0")),
        ("MyWeibull", definition(Form::Cdf, "1 - exp(-(x / b)^a)", &two, "x > 0")),
        ("MyLomax", definition(Form::Density, "a / b * (1 + x / b)^(-a - 1)", &two, "x >= 0")),
        ("MyPoisson", definition(Form::Mass, "exp(-m) * m^x / factorial(x)", &["m > 0"], "x >= 0")),
        ("MyUniform", definition(Form::Density, "1 / (b - a)", &["a", "b > a"], "a <= x <= b")),
        ("MyLaplace", definition(Form::LogDensity, "-abs(x - m) / s - log(2 * s)", &["m", "s > 0"], "x")),
    ];
    definitions.iter().fold(Scope::new(), |scope, (name, definition)| scope.family(family(name, definition)))
}

fn model_with(text: &str, scope: &Scope, options: &ModelOptions) -> ModelFormula {
    let (response, law) = text.split_once('~').unwrap();
    ModelFormula::new(&parsed(response), &parsed(law), scope, options)
        .unwrap_or_else(|e| panic!("{text}: {e:?}"))
}

fn model(text: &str, scope: &Scope) -> ModelFormula {
    model_with(text, scope, &ModelOptions::new())
}
