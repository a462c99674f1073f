//! A formula has one value: every function gives the same from the interpreter and from the compiled machine.
//!
//! The interpreter's values are held to R's elsewhere. The table is made from the lists of functions and families,
//! so a new one is tested without being named here.

use formula::{Function, Program, Scope};
use variates::Family;

use super::{assert_close, copies, parsed};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

/// A power of 2, so that its sum with a small whole number is exact.
const TINY: f64 = 1.0 / (1u64 << 30) as f64;

/// Poles, ends of domains, halves, negative and whole numbers, and values at which a step overflows.
#[rustfmt::skip]
const NUMBERS: [f64; 24] = [
    -800.0, -40.5, -7.0, -3.0, -2.5, -2.0, -1.0, -0.5, -TINY, 0.0, TINY, 0.1, 0.15, 0.5, 1.0, 1.5, 2.0, 2.675, 3.0,
    7.0, 35.0, 40.5, 171.0, 800.0,
];

/// The interpreter's `choose` takes a number within 10⁻⁷ of a whole one for it; the compiled one keeps its slope.
#[rustfmt::skip]
const COUNTS: [f64; 22] = [
    -800.0, -40.5, -7.0, -3.0, -2.5, -2.0, -1.0, -0.5, 0.0, 0.1, 0.15, 0.5, 1.0, 1.5, 2.0, 2.675, 3.0, 7.0, 35.0,
    40.5, 171.0, 800.0,
];

/// Arguments of a family: those that change the density's limit at an end, and some that are not allowed.
const ARGUMENTS: [f64; 7] = [-1.0, 0.0, 0.5, 1.0, 2.0, 3.0, 4.5];
const POINTS: [f64; 10] = [-2.0, -1.0, -0.5, 0.0, 0.25, 0.5, 1.0, 2.0, 3.0, 30.0];
const PROBABILITIES: [f64; 7] = [-0.5, 0.0, 1e-6, 0.3, 0.5, 1.0, 1.5];

/// Operators, optional arguments, lists, and undefined operands.
#[rustfmt::skip]
const FORMULAS: &[&str] = &[
    "-a", "!a", "a + b", "a - b", "a * b", "a / b", "a^b", "a %% b", "a %/% b", "a & b", "a | b",
    "a < b", "a <= b", "a > b", "a >= b", "a == b", "a != b", "a < b <= c",
    "a^2", "a^3", "a^-1", "a^-2", "a^0.5", "a^1.5", "a^0", "a^65", "a^-66", "2^a", "0^a", "(-2)^a",
    "abs(a^b)", "sqrt(a^b)", "log(abs(a^b))", "1e17 * a %% 7", "(1e17 * a) %% 7",
    "log(a, b)", "round(a, b)", "round(a, 1)", "round(a, -1)", "psigamma(a, 1)", "psigamma(a, 3)",
    "choose(a, 0)", "choose(a, 2)", "choose(a, 3)", "choose(a, 12)", "choose(5, a)", "choose(-3, a)", "choose(0.5, a)",
    "pmin(a, b, c)", "pmax(a, b, c)", "min(a, b)", "max([a, b], c)", "sum(a, b)", "prod(c(a, b))", "mean([a, b])",
    "log(a) > b", "sqrt(a) != b", "!log(a)", "ifelse(log(a) > 0, b, c)", "ifelse(a > 0, log(a), b)",
    "log(a) > 0 & b", "log(a) > 0 | b", "xor(log(a), b)", "a < log(b) < c", "pmin(log(a), b)", "sign(log(a))",
    "is_finite(log(a))", "cdf(Exponential(1), log(a))", "pdf(Uniform(0, 1), sqrt(a))",
];

/// Distributions made from others, and users' own.
const COMPOUND: &[&str] = &[
    "Discrete([0, a, 3], [0.2, 0.3, 0.5])",
    "Mixture([0.3, 0.7], [Gamma(a, b), Exponential(b)])",
    "Mixture([0.3, 0.7], [Beta(a, b), Normal(a, 1)])",
    "Mixture([0.3, 0.7], [Poisson(a), Binomial(3, b)])",
    "Truncated(Normal(a, b), 0, 2)",
    "Truncated(Gamma(a, b), upper = 2)",
    "Truncated(Weibull(a, b), 0.5, 3)",
    "Truncated(Poisson(a), 1, 3)",
    "Kw(a, b)",
    "MyWeibull(a, b)",
    "MyLomax(a, b)",
    "MyPoisson(a)",
    "MyUniform(a, b)",
];

/// Every list with one value from each of `choices`.
fn grid(choices: &[&[f64]]) -> Vec<Vec<f64>> {
    choices.iter().fold(vec![Vec::new()], |rows, values| {
        rows.iter().flat_map(|row| values.iter().map(|&value| [&row[..], &[value]].concat())).collect()
    })
}

/// The first few places at which the machines differ. `values` gives those that a variable runs through.
fn differences(text: &str, scope: &Scope, values: impl Fn(&str) -> &'static [f64]) -> Vec<String> {
    let expr = parsed(text);
    let names: Vec<&str> = NAMES.into_iter().filter(|name| expr.names().contains(name)).collect();
    let with_variables = names.iter().fold(scope.clone(), |scope, &name| scope.variable(name));
    let mut interpreted =
        Program::new(&expr, &with_variables).unwrap_or_else(|error| panic!("{text}: {error}"));
    let mut compiled = Function::new(&expr, scope, &names).unwrap_or_else(|error| panic!("{text}: {error}"));

    let rows = grid(&names.iter().map(|name| values(name)).collect::<Vec<_>>());
    let columns: Vec<Vec<f64>> = (0..names.len()).map(|i| rows.iter().map(|row| row[i]).collect()).collect();
    let mut batch = vec![0.0; rows.len()];
    compiled.values(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut batch);

    let mut differences = Vec::new();
    for (row, in_batch) in rows.iter().zip(batch) {
        let expected = interpreted.evaluate((&[0.0]).into(), row).map_or(f64::NAN, |values| values[0]);
        // A logarithm near 0 is a difference of larger terms.
        let floor = if ["l", "mean"].iter().any(|start| text.starts_with(start)) { 1e-11 } else { 1e-300 };
        let agrees = |found: f64| match expected {
            _ if expected.is_nan() => found.is_nan(),
            _ if expected.is_infinite() => found == expected,
            _ => (found - expected).abs() <= 1e-8 * expected.abs() + floor,
        };

        if let Some(found) = [compiled.value(row), in_batch].into_iter().find(|&found| !agrees(found)) {
            differences.push(format!("{text} at {row:?} is {expected:e}, but compiled {found:e}"));
        }
    }
    differences.truncate(3);
    differences
}

/// A call of each function that can be compiled, with a variable for each argument that it requires.
fn calls() -> Vec<String> {
    let call = |signature: &str| {
        let (name, parameters) = signature.split_once('(')?;
        let required = parameters.split(", ").filter(|parameter| !parameter.contains('=')).count();
        let text = format!("{name}({})", NAMES.get(..required)?.join(", "));
        Function::new(&parsed(&text), &Scope::new(), &NAMES).is_ok().then_some(text)
    };
    formula::signatures().filter_map(call).collect()
}

#[test]
fn functions_and_operators_have_one_value() {
    let calls = calls();
    assert!(calls.len() > 50, "{calls:?}");

    let formulas = calls.iter().map(String::as_str).chain(FORMULAS.iter().copied());
    let values = |text: &str| if text.contains("choose") { &COUNTS[..] } else { &NUMBERS[..] };
    let differences: Vec<String> =
        formulas.flat_map(|text| differences(text, &Scope::new(), |_| values(text))).collect();
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn functions_of_distributions_have_one_value() {
    let built_in = Family::ALL.iter().map(|family| {
        let arguments = family.parameters().iter().zip(NAMES).map(|(p, name)| format!("{} = {name}", p.name));
        format!("{}({})", family.name(), arguments.collect::<Vec<_>>().join(", "))
    });

    let scope = copies();
    let mut all = Vec::new();
    for law in built_in.chain(COMPOUND.iter().map(|&law| law.to_owned())) {
        let functions: [(&[&str], &'static [f64]); 2] = [
            (&["pdf", "logpdf", "cdf", "survival"], &POINTS),
            (&["quantile", "upper_quantile"], &PROBABILITIES),
        ];
        for (names, points) in functions {
            let values = |name: &str| if name == "d" { points } else { &ARGUMENTS[..] };
            all.extend(
                names.iter().flat_map(|name| differences(&format!("{name}({law}, d)"), &scope, values)),
            );
        }

        let summaries = ["mean", "var", "sd", "median"].map(|name| format!("{name}({law})"));
        all.extend(summaries.iter().flat_map(|text| differences(text, &scope, |_| &ARGUMENTS)));
    }
    assert!(all.is_empty(), "{all:#?}");
}

#[test]
fn a_binomial_coefficient_has_its_sign_and_its_slope() {
    let mut choose = Function::new(&parsed("choose(n, k)"), &Scope::new(), &["n", "k"]).unwrap();
    let two_and_a_half = 32.0 / (3.0 * std::f64::consts::PI);
    for (at, exact) in [
        ([0.5, 2.0], -0.125),
        ([-3.0, 3.0], -10.0),
        ([-3.0, 3.0 - TINY], -10.0),
        ([3.0, 2.5], 0.6 * two_and_a_half),
    ] {
        assert_close(choose.value(&at), exact, 1e-13, "choose");
    }

    let mut slope = [0.0];
    let mut pairs = Function::new(&parsed("choose(n, 2)"), &Scope::new(), &["n"]).unwrap();
    assert_eq!((pairs.gradient(&[1.0], &mut slope), slope), (0.0, [0.5]));
}
