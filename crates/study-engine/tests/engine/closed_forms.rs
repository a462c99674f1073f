//! Simulations whose answers are known exactly.

use study_engine::{NoFiles, output::Datum};

use crate::{assert_agrees, assert_close, assert_mentions, cell, number, run, run_with};

const EXPONENTIAL: &str = r#"
    replications = 4000
    design = { n = 10, rate = 2 }
    data = { x = "Exponential(rate)" }
    estimands = { mu = "1 / rate" }
    bootstrap = { resamples = 200 }
    [methods]
    mle = { estimator = "mle" }
    cox_snell = { estimator = "mle", correction = "cox-snell" }
    boot = { estimator = "mle", correction = "bootstrap" }
    exact = { estimate = "mean(x)", interval = [
        "sum(x) / quantile(Gamma(n, 1), (1 + level) / 2)", "sum(x) / quantile(Gamma(n, 1), (1 - level) / 2)"] }
    pivot = { estimator = "mle", interval = "studentized", bootstrap = { resamples = 19 }, tails = [0.1, 0] }
"#;

#[test]
fn an_exponential_rate_has_its_known_bias_and_corrections() {
    let outcome = run(EXPONENTIAL);
    // E(1/x̄) = rate·n/(n − 1). Cox–Snell multiplies by 1 − 1/n, and the bootstrap by 1 − 1/(n − 1).
    assert_agrees(&outcome, "method=mle estimand=rate", "bias", 2.0 / 9.0);
    assert_agrees(&outcome, "method=mle estimand=rate", "mse", 4.0 * 12.0 / 72.0);
    assert_agrees(&outcome, "method=cox_snell estimand=rate", "bias", 0.0);
    assert_agrees(&outcome, "method=boot estimand=rate", "bias", -2.0 / 81.0);
    assert_agrees(&outcome, "method=boot estimand=rate", "mean_estimated_bias", 20.0 / 81.0);
    // The plug-in mean is x̄, which is unbiased, and whose standard error is x̄/√n.
    assert_agrees(&outcome, "method=mle estimand=mu", "model_se", (0.25 * 1.1 / 10.0_f64).sqrt());
    assert!(number(&outcome, "method=cox_snell estimand=mu", "mean_estimated_bias").abs() < 1e-8);
    assert_agrees(&outcome, "method=exact", "coverage", 0.95);
    // The studentized statistic is an exact pivot here, so (B + 1)p order statistics cover exactly.
    assert_agrees(&outcome, "method=pivot estimand=rate", "missed_above", 0.1);
    assert_eq!(number(&outcome, "method=pivot estimand=rate", "missed_below"), 0.0);
    assert_eq!(cell(&outcome, "method=pivot estimand=rate", "mean_width"), Datum::Empty);
}

#[test]
fn the_jackknife_takes_n_from_the_sample_that_it_sees() {
    let outcome = run(r#"
        design = { n = 6 }
        data = { x = "Normal(0, 2)" }
        estimands = { variance = 4 }
        methods.unbiased = { estimate = "var(x)" }
        methods.jackknife = { estimate = "sum((x - mean(x))^2) / n", correction = "jackknife" }
        methods.mle = { estimator = "mle", model = "x ~ Normal(m, sqrt(variance))", correction = "jackknife" }
    "#);
    for place in ["method=jackknife", "method=mle estimand=variance"] {
        assert_close(number(&outcome, place, "mse"), number(&outcome, "method=unbiased", "mse"), 1e-6);
    }
    assert_eq!(cell(&outcome, "method=mle estimand=m", "bias"), Datum::Empty);
}

#[test]
fn a_regression_with_fixed_covariates_has_its_known_spread_under_each_scheme() {
    let outcome = run(r#"
        replications = 400
        model = "log(y) ~ Normal(a + b * x, sigma)"
        design = { n = 12, a = 1, b = 0.5, sigma = 2 }
        data = { x = { draw = "1:n", fixed = true }, y = "exp(Normal(a + b * x, sigma))" }
        bootstrap = { resamples = 40 }
        methods.information = { estimator = "mle" }
        methods.parametric = { estimator = "mle", se = "bootstrap" }
        methods.residual = { estimator = "mle", se = "bootstrap", bootstrap = { scheme = "residual" } }
    "#);
    let spread = 2.0 / 143.0_f64.sqrt();
    for method in ["information", "parametric", "residual"] {
        let place = format!("method={method} estimand=b");
        assert_agrees(&outcome, &place, "empirical_se", spread);
        assert_agrees(&outcome, &place, "model_se", spread * (10.0 / 12.0_f64).sqrt());
    }
}

#[test]
fn censored_exponential_times_give_events_over_exposure() {
    let outcome = run(r#"
        replications = 200
        model = "time ~ Exponential(rate)"
        censored = "status == 0"
        design = { n = 40, rate = 1 }
        data = { t = "Exponential(rate)", status = "t < 1", time = "pmin(t, 1)" }
        methods.mle = { estimator = "mle" }
        methods.formula = { estimate = "sum(status) / sum(time)", se = "estimate / sqrt(sum(status))", estimand = "rate" }
    "#);
    for measure in ["bias", "mse", "model_se"] {
        assert_close(
            number(&outcome, "method=mle", measure),
            number(&outcome, "method=formula", measure),
            1e-5,
        );
    }
}

#[test]
fn exact_tests_have_their_size() {
    let outcome = run(r#"
        replications = 3000
        level = 0.9
        model = "x ~ Normal(mu, sigma)"
        design = { mu = 1, sigma = 2 }
        parameters = { sigma = { known = true } }
        data = { x = { draw = "Normal(mu, sigma)", n = 12 }, y = { draw = "Normal(mu, sigma)", n = 15 } }
        bootstrap = { resamples = 19 }
        [methods]
        wald = { p_value = "wald_test(mu = mu)" }
        wilks = { p_value = "lr_test(mu = 1)" }
        by_hand = { estimator = "mle", p_value = "2 * survival(Normal(0, 1), abs(estimate - 1) / se)" }
        means = { p_value = "permutation_test(x, y)" }
        spreads = { p_value = "permutation_test(x, y, statistic = sd(x) - sd(y), alternative = 'less')" }
    "#);
    for method in ["wald", "wilks", "by_hand", "means", "spreads"] {
        assert_agrees(&outcome, &format!("method={method}"), "rejection_rate", 0.1);
    }
    assert_eq!(cell(&outcome, "method=wald", "estimand"), Datum::Empty);
}

const SOMETIMES_FAILS: &str = r#"
    replications = 4000
    design = { n = 1 }
    data = { x = "Uniform(-1, 3)" }
    estimands = { root = 1 }
    methods = { root = { estimate = "sqrt(mean(x))" }, plain = { estimate = "mean(x)" } }
"#;

#[test]
fn failures_are_counted_by_reason_or_redrawn() {
    let is_about = |count: f64, mean: f64, variance: f64| {
        (count - mean).abs() < crate::STANDARD_ERRORS * variance.sqrt()
    };
    let counted = run(SOMETIMES_FAILS);
    let failures = number(&counted, "method=root", "failures");
    assert!(
        is_about(failures, 1000.0, 750.0)
            && number(&counted, "method=root", "replications") == 4000.0 - failures
    );
    assert_eq!(
        cell(&counted, "method=root", "failure_reasons").to_string(),
        format!("not-finite: {failures}")
    );
    assert_mentions(&counted.warnings[0], &["`root` failed in", "median_bias"]);

    let redrawn = run_with(SOMETIMES_FAILS, &["on_failure=redraw"], &NoFiles);
    assert_eq!(number(&redrawn, "method=root", "replications"), 4000.0);
    assert!(is_about(number(&redrawn, "method=root", "redraws"), 4000.0 / 3.0, 4000.0 * 4.0 / 9.0));
    assert_agrees(&redrawn, "method=root", "mean_estimate", 2.0 / 3.0_f64.sqrt());
    assert_eq!(number(&redrawn, "method=plain", "bias"), number(&counted, "method=plain", "bias"));
}

#[test]
fn an_estimator_with_no_variance_is_flagged() {
    let outcome = run(r#"
        design = { n = 9 }
        data = { x = "Cauchy(0, 1)" }
        estimands = { centre = 0 }
        methods = { mean = { estimate = "mean(x)" }, median = { estimate = "median(x)" } }
    "#);
    assert_eq!(outcome.warnings.len(), 1);
    assert_mentions(&outcome.warnings[0], &["`mean`", "of the MSE", "median_bias"]);
    assert_agrees(&outcome, "method=mean", "median_bias", 0.0);
}

#[test]
fn draws_that_round_to_the_edge_are_failures_with_that_reason() {
    let outcome = run(r#"
        design = { n = 30, alpha = 0.05, beta = 0.05 }
        data = { x = "Beta(alpha, beta)" }
        methods = { mle = { estimator = "mle" } }
    "#);
    assert_mentions(&cell(&outcome, "estimand=alpha", "failure_reasons").to_string(), &["on-edge"]);
    assert_mentions(&outcome.warnings[0], &["edge of the support"]);
}

#[test]
fn a_cell_stops_at_its_precision_or_at_the_cap() {
    let outcome = run(r#"
        replications = 6000
        precision = { bias = 0.02 }
        design = { n = 1, sigma = [0.1, 1, 10] }
        data = { x = "Normal(0, sigma)" }
        estimands = { centre = 0 }
        methods = { mean = { estimate = "mean(x)" } }
    "#);
    // The error is σ/√K, so σ = 1 needs about 2500.
    assert_eq!(number(&outcome, "sigma=0.1", "replications"), 500.0);
    assert!([2500.0, 3000.0].contains(&number(&outcome, "sigma=1", "replications")));
    assert!(number(&outcome, "sigma=1", "bias_mcse") <= 0.02);
    assert_eq!(number(&outcome, "sigma=10", "replications"), 6000.0);
    assert_mentions(&outcome.warnings.concat(), &["not reached at sigma = 10"]);
}

#[test]
fn factors_can_be_tables_distributions_and_options() {
    let outcome = run(r#"
        replications = 2000
        level = "confidence"
        [design]
        law = ["Normal(0, 1)", "Normal(3, 2)"]
        pair = [{ n = 4, confidence = 0.5 }, { n = 16, confidence = 0.9 }]
        bias = 7
        [data]
        x = "law"
        [estimands]
        mu = "mean(law)"
        [methods]
        z = { estimate = "mean(x)", se = "sd(law) / sqrt(n)", interval = "wald" }
    "#);
    let names: Vec<&str> = outcome.summary.columns().iter().map(|column| column.name()).take(6).collect();
    assert_eq!(names, ["law", "n", "confidence", "design.bias", "method", "estimand"]);
    for (row, (truth, coverage)) in [(0.0, 0.5), (0.0, 0.9), (3.0, 0.5), (3.0, 0.9)].into_iter().enumerate() {
        assert_eq!(outcome.summary.get(row, "truth").number(), Some(truth));
        assert_agrees(&outcome, &format!("truth={truth} confidence={coverage}"), "coverage", coverage);
    }
}

#[test]
fn a_method_can_estimate_what_the_scenario_takes_as_known() {
    let outcome = run(r#"
        design = { n = 4, mu = 3, sigma = 2 }
        data = { x = "Normal(mu, sigma)" }
        parameters = { mu = { known = true } }
        methods.centre = { estimator = "mle", parameters = { mu.known = false, sigma.known = 2 } }
    "#);
    assert_close(number(&outcome, "estimand=mu", "model_se"), 1.0, 1e-9);
}

#[test]
fn a_column_of_one_row_stands_for_its_number() {
    let text = r#"
        replications = 4000
        design = { n = 10, p = 0.3 }
        data = { x = { draw = "Binomial(n, p)", n = 1 } }
        estimands = { share = "p" }
        methods.wald = { estimate = "x / n", se = "sqrt(x * (n - x) / n^3)", interval = "wald" }
    "#;
    let outcome = run(text);
    assert_agrees(&outcome, "method=wald", "mse", 0.021);
    // The interval covers for x from 2 to 6, and for 1 it ends at 0.286.
    assert_agrees(&outcome, "method=wald", "coverage", 0.9894079216 - 0.1493083459);
    let longer = crate::refusal_with(text, &["data.x.n=2"], &NoFiles);
    assert_mentions(&longer, &["one number is needed here, but this gives 2"]);
}
