//! Agreement with SciPy, mpmath and R on the samples in `tests/reference`.

use inference::{
    Estimator, FamilyModel, Fit, LeastSquares, Mle, Model, Tails, likelihood_ratio_test, score_test,
    wald_test,
};
use nalgebra::DMatrix;
use numerics::Sample;
use variates::Family;

use crate::{assert_close, search::logit};

const FITS: &str = include_str!("../reference/fits.txt");
const REGRESSIONS: &str = include_str!("../reference/regressions.txt");

/// The numbers on the line that begins with `case` and `key`.
fn row(file: &str, case: &str, key: &str) -> Vec<f64> {
    let line = file.lines().find_map(|line| line.strip_prefix(&format!("{case} {key} "))).expect("a row");
    line.split(' ').map(|word| word.parse().unwrap()).collect()
}

#[track_caller]
fn assert_row(found: &[f64], file: &str, case: &str, key: &str, tolerance: f64) {
    let expected = row(file, case, key);
    let agree =
        found.iter().zip(&expected).all(|(found, expected)| (found / expected - 1.0).abs() < tolerance);
    assert!(agree && found.len() == expected.len(), "{case} {key}: {found:?} is not {expected:?}");
}

/// The cases in `fits.txt` that are, or are not, solved in 60 digits, each with its model.
fn cases(exact: bool) -> impl Iterator<Item = (&'static str, FamilyModel)> {
    let names = FITS.lines().filter_map(|line| Some(line.split_once(" x ")?.0));
    names.filter(move |case| case.contains("exact") == exact).map(|case| {
        let named = |family: &&Family| case.split('/').next() == Some(&format!("{family:?}"));
        let model = match *Family::ALL.iter().find(named).unwrap() {
            Family::Frechet => FamilyModel::new(Family::Frechet).known(2, 0.0),
            Family::BetaBinomial => FamilyModel::new(Family::BetaBinomial).known(0, 15.0),
            family => FamilyModel::new(family),
        };
        (case, if case.ends_with("censored") { model.censored(1) } else { model })
    })
}

#[test]
fn estimates_errors_and_profile_limits_agree_with_scipy() {
    assert_eq!(cases(false).count(), 29);
    for (case, model) in cases(false) {
        let names: Vec<String> = model.parameters().iter().map(|parameter| parameter.name.clone()).collect();
        let (x, censored) = (row(FITS, case, "x"), row(FITS, case, "censored"));
        let mut fit = Fit::new(model, Sample::from_columns(&[&x, &censored])).expect(case);
        let errors: Vec<f64> = names.iter().map(|name| fit.standard_error(name).unwrap()).collect();
        let limits = names.iter().map(|name| fit.profile(name, Tails::default()).expect(case));
        let (lower, upper): (Vec<f64>, Vec<f64>) = limits.map(|limits| (limits.lower, limits.upper)).unzip();
        assert_row(fit.estimates(), FITS, case, "estimate", 1e-7);
        assert_row(&[fit.log_likelihood()], FITS, case, "log_likelihood", 1e-11);
        assert_row(&errors, FITS, case, "se", 1e-5);
        assert_row(&lower, FITS, case, "lower", 1e-7);
        assert_row(&upper, FITS, case, "upper", 1e-7);
    }
}

#[test]
fn extreme_shapes_have_eight_digits() {
    assert_eq!(cases(true).count(), 16);
    for (case, model) in cases(true) {
        for mut mle in [model.mle(), Box::new(Mle::new(model))] {
            let mut theta = [0.0; 2];
            mle.estimate((&row(FITS, case, "x")).into(), &mut theta).expect(case);
            assert_row(&theta, FITS, case, "estimate", 1e-8);
        }
    }
}

#[test]
fn a_logistic_regression_agrees_with_glm() {
    let (y, x) = (row(REGRESSIONS, "logit", "y"), row(REGRESSIONS, "all", "x"));
    let mut fit = Fit::new(logit(), Sample::from_columns(&[&y, &x])).unwrap();
    let check = |found: &[f64], key| assert_row(found, REGRESSIONS, "logit", key, 1e-6);
    check(fit.estimates(), "estimate");
    check(&["a", "b"].map(|name| fit.standard_error(name).unwrap()), "se");
    check(&[fit.aic(), fit.bic()], "criteria");
    check(&fit.cox_snell().unwrap(), "bias");
    let (model, theta) = fit.parts();
    let tests = [wald_test, likelihood_ratio_test, score_test];
    check(&tests.map(|test| test(model, theta, &[(1, 0.0)]).unwrap().p_value), "p_values");
}

#[test]
fn least_squares_agree_with_lm_and_nls() {
    let (y, x) = (row(REGRESSIONS, "linear", "y"), row(REGRESSIONS, "all", "x"));
    let design = DMatrix::from_fn(x.len(), 3, |i, power| [1.0, x[i], x[i] * x[i]][power]);
    let curve = |i: usize, b: &[f64]| b[0] * x[i] / (b[1] + x[i]);
    let fits = [
        ("linear", LeastSquares::linear(&design, &y)),
        ("nonlinear", LeastSquares::nonlinear(curve, &y, &[1.0, 1.0])),
    ];
    for (case, fit) in fits.map(|(case, fit)| (case, fit.unwrap())) {
        assert_row(&fit.coefficients, REGRESSIONS, case, "estimate", 1e-7);
        assert_row(&fit.standard_errors(), REGRESSIONS, case, "se", 1e-7);
    }
    let tiny: Vec<f64> = y.iter().map(|y| y * 1e-9).collect();
    let scaled = LeastSquares::nonlinear(curve, &tiny, &[1e-9, 1.0]).unwrap();
    assert_close(scaled.coefficients[1], row(REGRESSIONS, "nonlinear", "estimate")[1], 1e-7);
    let repeated = DMatrix::from_fn(x.len(), 2, |i, _| x[i]);
    assert_eq!(LeastSquares::linear(&repeated, &y), Err(inference::Failure::NotIdentified));
}

#[test]
fn censored_failure_times_agree_with_survreg() {
    let (x, censored) = (row(REGRESSIONS, "survival", "x"), row(REGRESSIONS, "survival", "censored"));
    let fit = Fit::new(FamilyModel::new(Family::Weibull).censored(1), Sample::from_columns(&[&x, &censored]));
    assert_row(fit.unwrap().estimates(), REGRESSIONS, "survival", "estimate", 1e-9);
}
