//! `[integral]` against exact integrals.

use std::f64::consts::PI;

use numerics::special::normal_cdf;
use study_engine::{
    Progress,
    output::{Datum, Mark, Outcome},
};

use crate::{
    jobs::{assert_charts_are_drawable, in_row, load, refusal, run_examples},
    run,
};

/// Checks that every row is within 4 standard errors of `exact`, with no warning.
#[track_caller]
fn assert_estimates(outcome: &Outcome, exact: f64) {
    assert_eq!(outcome.warnings, [""; 0]);
    for row in 0..outcome.summary.rows() {
        let [estimate, se, lower, upper] =
            ["estimate", "se", "lower", "upper"].map(|name| in_row(outcome, row, name));
        assert!((estimate - exact).abs() <= 4.0 * se && se < 0.02 * exact, "row {row}: {estimate} ± {se}");
        assert!(lower < estimate && estimate < upper);
    }
}

fn scenario(of: &str, over: &str, method: &str) -> String {
    format!("[integral]\nof = '{of}'\nover = {{ {over} }}\n[methods]\nm = {{ {method} }}")
}

#[test]
fn a_normal_tail_has_the_errors_that_quadrature_gives() {
    let outcome = run(r#"
        seed = 7
        integral = { of = "pdf(Normal(0, 1), x)", over = { x = [3, 8] }, draws = 100000 }
        [methods]
        plain = { integrator = "plain" }
        importance = { integrator = "importance", proposal = "Normal(3, 1)" }
        antithetic = { integrator = "antithetic" }
        sobol = { integrator = "sobol" }
    "#);
    assert_estimates(&outcome, normal_cdf(-3.0) - normal_cdf(-8.0));
    // The kurtosis is under 14, so a standard error from 100,000 draws is itself good to 0.6 %.
    for (row, se) in [(0, 1.172_89e-5), (1, 7.856_32e-6)] {
        assert!((in_row(&outcome, row, "se") / se - 1.0).abs() < 4.0 * 0.006);
    }
    assert_eq!(in_row(&outcome, 0, "variance_ratio"), 1.0);
    assert!(in_row(&outcome, 3, "variance_ratio") < 1e-4);
    assert!(outcome.methods.contains("importance sampling from Normal(3, 1)"), "{}", outcome.methods);
}

#[test]
fn every_integrator_finds_pi_and_its_running_estimate_ends_there() {
    let outcome = run(include_str!("../../../../studies/pi.toml"));
    assert_estimates(&outcome, PI);
    assert_charts_are_drawable(&outcome);
    assert_eq!(outcome.charts[0].panels.len(), 9);
    for (row, panel) in outcome.charts[0].panels.iter().enumerate() {
        let Mark::Line(line) = &panel.layers[1].mark else { panic!("no line in {}", panel.title) };
        assert_eq!(line.last(), Some(&["draws_used", "estimate"].map(|name| in_row(&outcome, row, name))));
        assert_eq!(in_row(&outcome, row, "actual_error"), in_row(&outcome, row, "estimate") - PI);
    }
}

#[test]
fn infinite_ranges_in_several_variables_under_the_methods_full_names() {
    let outcome = run(r#"
        [integral]
        of = "exp(x) * pdf(Normal(0, 1), x) * exp(-y) * 2 * z"
        over = { x = [-inf, inf], y = [0, "Inf"], z = [0, 1] }
        [methods]
        a = { integrator = "plain" }
        b = { integrator = "antithetic-variates" }
        c = { integrator = "stratification" }
        d = { integrator = "randomized-quasi-monte-carlo" }
        e = { integrator = "control-variates" }
        f = { integrator = "importance-sampling", proposal = { x = "Normal(1, 2)", y = "Exponential(0.5)" } }
        g = { integrator = "rao-blackwellisation", conditional = "exp(0.5) * exp(-y)" }
    "#);
    assert_estimates(&outcome, numerics::math::exp(0.5));
    assert!(outcome.notes[0].contains("overflowed"));
}

#[test]
fn a_self_normalised_mean_takes_a_distribution_or_a_log_density() {
    for target in ["target = 'Gamma(3, 2)'", "log_density = '2 * log(x) - 2 * x + 900'"] {
        let method = format!("integrator = 'self-normalized', proposal = 'Exponential(0.5)', {target}");
        assert_estimates(&run(&scenario("x", "x = [0, inf]", &method)), 1.5);
    }
}

#[test]
fn a_design_varies_anything_and_no_row_depends_on_another() {
    let text = |draws: &str, others: &str| {
        format!(
            r#"
            design = {{ draws = {draws}, f = ["2 * x", "3 * x^2"], q = ["Beta(1.5, 1)", "Tilted(1)"] }}
            distributions.Tilted = {{ parameters = ["a > 0"], support = "0 < x < 1", density = "(a + x) / (a + 0.5)" }}
            integral = {{ of = "f", over = {{ x = [0, 1] }}, draws = "draws" }}
            methods = {{ {others} q = {{ integrator = "importance", proposal = "q" }} }}
            "#
        )
    };
    let (all, part) = (run(&text("[5000, 20000]", "p = { integrator = 'sobol' },")), run(&text("20000", "")));
    assert_estimates(&all, 1.0);
    assert_charts_are_drawable(&all);
    for row in 0..4 {
        assert_eq!(in_row(&part, row, "estimate"), in_row(&all, 9 + 2 * row, "estimate"));
        assert_eq!(in_row(&part, row, "draws"), in_row(&part, row, "draws_used"));
    }
}

#[test]
fn a_run_says_when_it_should_not_be_trusted() {
    let (normal, line) = ("pdf(Normal(0, 1), x)", "x = [-inf, inf]");
    let importance = |proposal| format!("integrator = 'importance', proposal = '{proposal}'");
    for (of, over, method, code, words) in [
        (normal, line, importance("Normal(5, 1)"), "few-draws", "a few draws carry"),
        (normal, line, importance("Exponential(1)"), "missed-support", "never draws x = -"),
        (normal, "x = [20, 30]", importance("Normal(0, 1)"), "nothing-found", "contributed 0"),
        ("x", "x = [0, 1]", "integrator = 'hit-or-miss', height = 0.5".into(), "box-too-small", "`height`"),
        (
            "x",
            "x = [20, 30]",
            "integrator = 'self-normalised', proposal = 'Normal(0, 1)'".into(),
            "no-estimate",
            "weight",
        ),
    ] {
        let outcome = run(&scenario(of, over, &method));
        assert_eq!(outcome.summary.get(0, "warnings"), Datum::from(code));
        assert!(outcome.warnings[0].starts_with("`m`: ") && outcome.warnings[0].contains(words), "{code}");
        assert!(!outcome.partial);
        assert_charts_are_drawable(&outcome);
    }
}

#[test]
fn mistakes_are_named_and_pointed_at() {
    let (unit, plain) = ("x = [0, 1]", "integrator = 'plain'");
    for (of, over, method, place, words) in [
        ("x", "x = [1, 0]", plain, "[1, 0]", "must be below its upper"),
        ("x", "x = 1", plain, "1", "needs a lower and an upper limit"),
        ("x", "x = [0, 1], y = [0, 'x']", plain, "'x'", "cannot depend on `x`"),
        ("x + why", unit, plain, "why", "why"),
        ("log(x - 0.5)", unit, plain, "'log(x - 0.5)'", "the integrand is NaN at x = 0."),
        ("x", unit, "integrator = 'sobel'", "'sobel'", "did you mean `sobol`?"),
        ("x", unit, "integrater = 'plain'", "integrater", "did you mean `integrator`?"),
        ("x", unit, "integrator = 'plain', draws = 5", "5", "from 100 to"),
        ("x", unit, "integrator = 'importance'", "'importance'", "needs `proposal`"),
        ("x", unit, "integrator = 'sobol', strata = 4", "4", "belongs to `stratified`"),
        ("x", unit, "integrator = 'importance', proposal = 'Poisson(1)'", "'Poisson(1)'", "continuous"),
        (
            "x",
            unit,
            "integrator = 'importance', proposal = { y = 'Beta(1, 1)' }",
            "y",
            "not one of the variables",
        ),
        ("x", unit, "integrator = 'rao-blackwell', conditional = 'x'", "'x'", "must leave out"),
        ("x", unit, "integrator = 'control-variates', control = 'x'", "'x'", "integral = 0.5"),
        ("x", "x = [0, inf]", "integrator = 'hit-or-miss'", "'hit-or-miss'", "needs finite limits"),
    ] {
        let (found, message) = refusal(&scenario(of, over, method));
        assert!(found == place && message.contains(words), "{found}: {message}");
    }
}

#[test]
fn a_cancelled_run_returns_at_once() {
    let study = load(&scenario("x", "x = [0, 1]", "integrator = 'sobol', draws = 1e12")).unwrap();
    assert!(study.seconds() > 100.0);
    let progress = Progress::default();
    progress.cancel();
    let outcome = study.run(&progress).unwrap();
    assert!(outcome.partial && outcome.summary.get(0, "estimate") == Datum::Empty);
}

#[test]
fn the_examples_agree_with_their_exact_values() {
    let examples = run_examples(include_str!("../../../../docs/scenarios/integral.md"));
    assert!(examples.iter().all(|outcome| outcome.warnings.is_empty()));
    let tails = run(include_str!("../../../../studies/tail-probability.toml"));
    assert!(
        !tails.warnings.is_empty() && tails.warnings.iter().all(|warning| warning.starts_with("`counting`"))
    );
    for outcome in examples[1..].iter().chain([&tails]) {
        for row in
            (0..outcome.summary.rows()).filter(|&row| outcome.summary.get(row, "warnings") == Datum::Empty)
        {
            assert!(
                in_row(outcome, row, "actual_error").abs() < 4.0 * in_row(outcome, row, "se"),
                "row {row}"
            );
        }
    }
}
