//! `estimator = "posterior-mean"`, against conjugate closed forms.

use crate::{
    refusal_with, run, run_with,
    sample::{SUCCESSES, figure},
};

const RATES: &str = r#"
    replications = 150
    design = { n = 10, rate = 2, shape = 3 }
    data.x = "Exponential(rate)"
    parameters.rate.prior = "Gamma(shape, 1)"
    estimands.mean_life = "1 / rate"
    [methods]
"#;

#[test]
fn a_simulation_agrees_with_the_conjugate_formulas_on_the_same_samples() {
    let outcome = run(&format!(
        r#"{RATES}
        bayes = {{ estimator = "posterior-mean", interval = "credible" }}
        [methods.exact]
        estimand = "rate"
        estimate = "(shape + n) / (1 + sum(x))"
        se = "estimate / sqrt(shape + n)"
        interval = ["quantile(Gamma(shape + n, 1 + sum(x)), 0.025)", "quantile(Gamma(shape + n, 1 + sum(x)), 0.975)"]
        [methods.life]
        estimate = "(1 + sum(x)) / (shape + n - 1)"
        "#
    ));
    // Each of 150 runs is worth over 500 draws; these are 4 standard errors of their mean, relative to the figure.
    let error = 4.0 / (150.0_f64 * 500.0).sqrt();
    for (ours, exact, column, spread) in [
        (0, 2, "mean_estimate", 0.3),
        (0, 2, "model_se", 0.8),
        (0, 2, "mean_width", 1.1),
        (1, 3, "mean_estimate", 0.3),
    ] {
        let ratio = figure(&outcome, ours, column) / figure(&outcome, exact, column);
        assert!((ratio - 1.0).abs() < spread * error, "{column}: {ratio}");
    }
    assert_eq!(figure(&outcome, 0, "failures"), 0.0);
    assert!(outcome.methods.contains("the prior rate ~ Gamma(shape, 1)"), "{}", outcome.methods);
}

#[test]
fn real_data_have_posterior_means_and_one_sided_limits() {
    let outcome = run_with(
        r#"
        data = "successes.csv"
        model = "x ~ Binomial(15, theta)"
        parameters.theta.prior = "Beta(3, 7)"
        sample.draws = 20000
        [methods]
        bayes = { estimator = "posterior-mean", interval = "credible", tails = [0.025, 0] }
        flat = { estimator = "posterior-mean", sampler = "slice", parameters.theta.prior = "flat" }
    "#,
        &[],
        &SUCCESSES,
    );
    // 4 standard errors for 10,000 effective draws.
    for (row, column, exact, error) in [
        (0, "estimate", 0.52, 0.004),
        (0, "se", 0.09798, 0.003),
        (0, "lower", 0.32821, 0.01),
        (1, "estimate", 11.0 / 17.0, 0.005),
    ] {
        assert!(
            (figure(&outcome, row, column) - exact).abs() < error,
            "{column}: {}",
            figure(&outcome, row, column)
        );
    }
    assert_eq!(figure(&outcome, 0, "upper"), f64::INFINITY);
}

#[test]
fn a_wall_in_the_likelihood_is_left_to_slice_sampling_and_an_improper_posterior_fails() {
    let outcome = run(r#"
        replications = 5
        design = { n = 10, top = 2 }
        data.x = "Uniform(0, top)"
        parameters.top = { prior = "flat", lower = 0 }
        [methods]
        bayes = { estimator = "posterior-mean" }
        exact = { estimate = "max(x) * (n - 1) / (n - 2)" }
    "#);
    // The posterior's deviation is 0.13 of its mean, and 5 runs are each worth over 2,000 draws.
    let ratio = figure(&outcome, 0, "mean_estimate") / figure(&outcome, 1, "mean_estimate");
    assert!((ratio - 1.0).abs() < 4.0 * 0.13 / 100.0, "{ratio}");

    let improper = run_with(
        "data = 'successes.csv'
        model = 'x / 10 ~ Bernoulli(plogis(a))'
        parameters.a.prior = 'flat'
        methods.a = { estimator = 'posterior-mean', sampler = 'adaptive-walk' }",
        &[],
        &SUCCESSES,
    );
    assert_eq!(improper.summary.get(0, "status").to_string(), "not-mixed");
}

#[test]
fn combinations_with_no_meaning_are_refused() {
    for (method, expected) in [
        ("estimator = 'mle', interval = 'credible'", "a credible interval needs a posterior"),
        ("estimator = 'mle', draws = 10", "only `posterior-mean` samples"),
        ("estimator = 'posterior-mean', interval = 'profile'", "maximum likelihood"),
        ("estimator = 'posterior-mean', sampler = 'gibbs'", "tunes itself"),
        (
            "estimator = 'posterior-mean', parameters.rate.prior = 'Gamma(rate, 1)'",
            "depends on `rate` itself",
        ),
        ("estimator = 'posterior-mean', parameters.rate.prior = 'Uniform(-2, -1)'", "no room"),
    ] {
        let message = refusal_with(&format!("{RATES}a = {{ {method} }}"), &[], &SUCCESSES);
        assert!(message.contains(expected), "{method}: {message}");
    }
}
