//! Maxima on the edge of the support, against their closed forms.

use formula::{Form, ModelFormula, ModelOptions, Scope};
use inference::{Failure, Tails, covariance, profile};
use numerics::{
    Sample,
    math::{exp, ln},
    stats,
};

use super::{assert_close, definition, family, generator, model, model_with, parsed};

fn scope() -> Scope {
    let (two, shifted) = (["m > 0", "a > 0"], ["m", "a > 0"]);
    let weibull = "k / s * ((x - m) / s)^(k - 1) * exp(-((x - m) / s)^k)";
    let definitions = [
        ("Pareto", definition(Form::Cdf, "1 - (m / x)^a", &two, "x >= m")),
        ("Power", definition(Form::Density, "a * x^(a - 1) / m^a", &two, "0 < x < m")),
        ("Shifted", definition(Form::Cdf, "1 - exp(-a * (x - m))", &shifted, "x > m")),
        ("Weibull3", definition(Form::Density, weibull, &["m", "k > 0", "s > 0"], "x > m")),
    ];
    let columns = Scope::new().column("x").column("status");
    definitions.iter().fold(columns, |scope, (name, definition)| scope.family(family(name, definition)))
}

/// Samples of standard exponential draws, of several sizes.
fn exponentials() -> impl Iterator<Item = Vec<f64>> {
    let mut rng = generator(0);
    (0..60).map(move |i| (0..[3, 15, 200][i % 3]).map(|_| -ln(prng::uniform(&mut rng))).collect())
}

fn fit(formula: &ModelFormula, columns: &[&[f64]], hint: Option<&[f64]>) -> Result<Vec<f64>, Failure> {
    let (mut mle, mut theta) = (formula.mle(None), vec![0.0; formula.parameters().len()]);
    mle.start_near(hint);
    mle.estimate(Sample::from_columns(columns), &mut theta).map(|()| theta)
}

fn least(x: &[f64]) -> f64 {
    x.iter().copied().fold(f64::INFINITY, f64::min)
}

#[test]
fn a_threshold_is_the_nearest_observation_in_any_unit_with_or_without_a_hint() {
    let [pareto, power, shifted] =
        ["Pareto", "Power", "Shifted"].map(|name| model(&format!("x ~ {name}(m, a)"), &scope()));
    for (i, e) in exponentials().enumerate() {
        let (unit, a) = ([1.0, 1e-9, 1e9, 7.0][i % 4], [0.4, 1.0, 3.0, 20.0, 0.9][i % 5]);
        let rate = a / (stats::mean(&e) - least(&e));
        let check = |formula, draw: &dyn Fn(f64) -> f64, scale: f64| {
            let x: Vec<f64> = e.iter().map(|e| draw(e / a)).collect();
            for hint in [None, Some(&[draw(0.0), a * scale][..])] {
                let what = format!("{formula:?}, sample {i}, from {hint:?}");
                let theta = fit(formula, &[&x], hint).expect(&what);
                assert_close(theta[0], draw(least(&e) / a), 3e-16, &what);
                assert_close(theta[1], rate * scale, 1e-8, &what);
            }
        };
        check(&pareto, &|e| unit * exp(e), 1.0);
        check(&power, &|e| unit * exp(-e), 1.0);
        check(&shifted, &|e| unit * (e - 2.0), 1.0 / unit);
    }
}

#[test]
fn an_edge_that_is_a_function_of_a_parameter_leaves_the_others_exact() {
    let formula = model("x ~ Pareto(exp(b), a)", &scope());
    for (i, e) in exponentials().enumerate() {
        let x: Vec<f64> = e.iter().map(|e| 2.0 * exp(e / 0.6)).collect();
        let theta = fit(&formula, &[&x], None).unwrap();
        assert_close(exp(theta[0]), least(&x), 1e-9, &format!("sample {i}"));
        assert_close(theta[1], 0.6 / (stats::mean(&e) - least(&e)), 1e-8, &format!("sample {i}"));
    }
}

#[test]
fn a_censored_row_may_lie_below_the_threshold() {
    let options = ModelOptions::new().censored(parsed("status == 0"));
    let formula = model_with("x ~ Shifted(m, a)", &scope(), &options);
    let theta = fit(&formula, &[&[0.5, 2.0, 3.0, 5.0, 6.0], &[0.0, 1.0, 1.0, 1.0, 0.0]], None).unwrap();
    assert_close(theta[0], 2.0, 3e-16, "m");
    assert_close(theta[1], 3.0 / 8.0, 1e-8, "failures over the time at risk");
}

#[test]
fn an_unbounded_likelihood_at_the_threshold_is_no_estimate() {
    let formula = model("x ~ Weibull3(m, k, s)", &scope());
    // With a shape of 0.5, the likelihood rises all the way to the least observation.
    for e in exponentials().filter(|e| e.len() == 200).take(5) {
        let x: Vec<f64> = e.iter().map(|e| 1.0 + e * e).collect();
        assert_eq!(fit(&formula, &[&x], Some(&[1.0, 0.5, 1.0])), Err(Failure::NoMaximum));
    }
    assert_eq!(fit(&model("x ~ Pareto(m, a)", &scope()), &[&[2.0; 5]], None), Err(Failure::NoVariation));
}

#[test]
fn on_the_edge_there_is_a_profile_interval_but_no_standard_error() {
    // With a below 1 the information is positive definite there, though it means nothing.
    let x = [2.0, 5.0, 9.0, 40.0, 700.0];
    let formula = model("x ~ Pareto(m, a)", &scope());
    let (theta, mut model) = (fit(&formula, &[&x], None).unwrap(), formula.model());
    model.load((&x).into()).unwrap();
    assert_eq!(covariance(&mut model, &theta, &mut [0.0; 4]), Err(Failure::OnEdge));

    let [m, a] = [0, 1].map(|i| profile(&mut model, &theta, i, Tails::level(0.95)).unwrap());
    let deviance = |m: f64, a: f64| {
        let height = |m: f64, a: f64| x.iter().map(|x| ln(a / x) + a * ln(m / x)).sum::<f64>();
        2.0 * (height(theta[0], theta[1]) - height(m, a))
    };
    let best_a = 5.0 / x.iter().map(|x| ln(x / m.lower)).sum::<f64>();
    for found in [deviance(m.lower, best_a), deviance(2.0, a.lower), deviance(2.0, a.upper)] {
        assert_close(found, 3.841458820694124, 1e-6, "the deviance at a limit");
    }
    assert_close(m.upper, 2.0, 1e-8, "the upper limit of m");
}
