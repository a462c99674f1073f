//! Tails that have no elementary formula: incomplete functions, and integrals of a user's density.

use formula::{Form, Function, ModelOptions, Scope};
use inference::Model;
use numerics::{Sample, math::pow};

use super::{assert_close, copies, definition, family, generator, model_with, parsed};

#[test]
fn incomplete_functions_and_their_derivatives_match_mpmath() {
    for line in include_str!("../../reference/tails.tsv").lines() {
        let (text, numbers) = line.split_once('\t').unwrap();
        let numbers: Vec<f64> = numbers.split('\t').map(|word| word.parse().unwrap()).collect();
        let (at, expected) = numbers.split_at(2);

        let mut gradient = [0.0; 2];
        let mut hessian = [0.0; 4];
        let mut function = Function::new(&parsed(text), &Scope::new(), &["a", "b"]).unwrap();
        let value = function.hessian(at, &mut gradient, &mut hessian);

        // An entry that is nearly 0 is judged by what a relative change in the variables would do.
        let a = 1.0 / at[0];
        let b = 1.0 / at[1].abs().max(0.01);
        let units = [0.0, a, b, a * a, a * b, b * b];
        let found = [value, gradient[0], gradient[1], hessian[0], hessian[1], hessian[3]];
        for ((found, expected), unit) in found.into_iter().zip(expected).zip(units) {
            let tolerance = 1e-11 * (expected.abs() + unit * (1.0 + value.abs()));
            assert!((found - expected).abs() <= tolerance, "{line}: found {found:e}, not {expected:e}");
        }
    }
}

/// The value, the gradient and the Hessian.
fn expansion(model: &mut dyn Model, theta: &[f64]) -> Vec<f64> {
    let k = theta.len();
    let mut all = vec![0.0; 1 + k + k * k];
    let (gradient, hessian) = all[1..].split_at_mut(k);
    all[0] = model.derivatives(theta, gradient, Some(hessian));
    assert_eq!(all[0].to_bits(), model.log_likelihood(theta).to_bits(), "at {theta:?}");
    all
}

/// The likelihood of `x`, with every second row censored. There is a covariate `z`.
fn censored(law: &str, scope: &Scope, x: &[f64]) -> Box<dyn Model> {
    let flags: Vec<f64> = (0..x.len()).map(|row| (row % 2) as f64).collect();
    let z: Vec<f64> = (0..x.len()).map(|row| (row % 7) as f64).collect();
    let scope = scope.clone().column("x").column("c").column("z");
    let options = ModelOptions::new().censored(parsed("c == 1"));

    let mut model = model_with(&format!("x ~ {law}"), &scope, &options).model();
    model.load(Sample::from_columns(&[x, &flags, &z])).unwrap();
    model
}

#[track_caller]
fn assert_same_likelihood(laws: [&str; 2], scope: &Scope, x: &[f64], points: &[&[f64]], tolerance: f64) {
    let mut models = laws.map(|law| censored(law, scope, x));
    for theta in points {
        let [found, expected] = models.each_mut().map(|model| expansion(&mut **model, theta));
        for (found, expected) in found.iter().zip(&expected) {
            let is_close = (found - expected).abs() <= tolerance * (1.0 + expected.abs());
            assert!(is_close, "{laws:?} at {theta:?}: found {found:e}, not {expected:e}");
        }
    }
}

/// More rows than a block holds, between 0 and 3, with some ties.
fn times() -> Vec<f64> {
    let mut rng = generator(0);
    let draw = |row: usize| if row.is_multiple_of(5) { 1.25 } else { 3.0 * prng::uniform(&mut rng) };
    (0..300).map(draw).collect()
}

#[test]
fn a_censored_density_has_the_likelihood_of_its_distribution_function() {
    let three = ["a > 0", "k > 0", "s > 0"];
    let density = "a * k / s * (x / s)^(k - 1) * exp(-(x / s)^k) * (1 - exp(-(x / s)^k))^(a - 1)";
    let scope = copies()
        .family(family("ByDensity", &definition(Form::Density, density, &three, "x > 0")))
        .family(family("ByCdf", &definition(Form::Cdf, "(1 - exp(-(x / s)^k))^a", &three, "x > 0")));
    let points: [&[f64]; 5] =
        [&[1.0, 1.0, 1.0], &[0.3, 6.0, 1.7], &[40.0, 0.2, 0.01], &[0.05, 0.7, 30.0], &[0.02, 30.0, 2.9]];

    for x in [&times()[..], &times()[..8]] {
        assert_same_likelihood(["ByDensity(a, k, s)", "ByCdf(a, k, s)"], &scope, x, &points, 1e-8);
        let by_row = ["ByDensity(a, k, s * (1 + z))", "ByCdf(a, k, s * (1 + z))"];
        assert_same_likelihood(by_row, &scope, x, &points, 1e-8);
        let gammas: [&[f64]; 3] = [&[2.0, 1.0], &[0.01, 40.0], &[300.0, 200.0]];
        assert_same_likelihood(["MyGamma(a, b)", "Gamma(a, b)"], &scope, x, &gammas, 1e-8);
    }
}

#[test]
fn censoring_allows_for_kinks_jumps_moving_ends_and_counts() {
    let rates = ["a > 0", "b > 0"];
    let steps = "ifelse(x < 2, a * exp(-a * x), b * exp(-2 * a - b * (x - 2)))";
    let cdf = "1 - exp(-a * pmin(x, 2) - b * pmax(x - 2, 0))";
    let scope = copies()
        .family(family("Steps", &definition(Form::Density, steps, &rates, "x > 0")))
        .family(family("StepsByCdf", &definition(Form::Cdf, cdf, &rates, "x > 0")));
    let x = times();
    let counts: Vec<f64> = x.iter().map(|x| (x * x * x).floor()).chain([0.0, 90.0]).collect();

    for x in [&x[..], &x[..6]] {
        let points: [&[f64]; 3] = [&[0.5, 2.0], &[3.0, 0.1], &[1.0, 1.0]];
        assert_same_likelihood(["Steps(a, b)", "StepsByCdf(a, b)"], &scope, x, &points, 1e-6);
        assert_same_likelihood(["MyLaplace(1.3, s)", "Laplace(1.3, s)"], &scope, x, &[&[0.7]], 1e-6);
        assert_same_likelihood(["MyUniform(a, b)", "Uniform(a, b)"], &scope, x, &[&[-1.0, 3.5]], 1e-8);
    }
    assert_same_likelihood(["MyPoisson(m)", "Poisson(m)"], &scope, &counts, &[&[0.2], &[9.0], &[70.0]], 1e-8);
}

#[test]
fn a_distant_component_of_a_censored_density_is_found_or_the_likelihood_is_unknown() {
    let density = "(exp(-x^2 / 2) + exp(-(x - m)^2 / 2)) / sqrt(8 * pi)";
    let scope = Scope::new().family(family("Two", &definition(Form::Density, density, &["m"], "x")));
    let mut typed = censored("Two(m)", &scope, &times()[..20]);
    let mut exact = censored("Mixture([0.5, 0.5], [Normal(0, 1), Normal(m, 1)])", &scope, &times()[..20]);

    for m in (0..60).map(|step| 4.0 * pow(1.1, f64::from(step))) {
        let found = typed.log_likelihood(&[m]);
        if m < 12.0 || !found.is_nan() {
            assert_close(found, exact.log_likelihood(&[m]), 1e-8, &format!("m = {m}"));
        }
    }
}

#[test]
fn a_distribution_function_that_holds_an_incomplete_one_has_the_right_density() {
    let two = ["a > 0", "b > 0"];
    let scope = Scope::new()
        .family(family("G", &definition(Form::Cdf, "cdf(Gamma(a, 1), b * x)", &two, "x > 0")))
        .family(family(
            "B",
            &definition(Form::Cdf, "cdf(Beta(a / 2, b / 2), a * x / (a * x + b))", &two, "x > 0"),
        ));
    let points: [&[f64]; 3] = [&[2.0, 1.0], &[0.1, 30.0], &[50.0, 20.0]];

    assert_same_likelihood(["G(a, b)", "Gamma(a, b)"], &scope, &times(), &points, 1e-9);
    assert_same_likelihood(["B(a, b)", "F(a, b)"], &scope, &times(), &points, 1e-9);
}
