//! Models in which some subjects never have the event.

use study_engine::NoFiles;

use crate::{Csv, assert_agrees, assert_close, assert_mentions, number, refusal_with, run_with};

const CURE: &str = r#"
    model = "time ~ Cure(p, rate)"
    censored = "dead == 0"
    methods.mle = { estimator = "mle", interval = "profile" }

    [distributions.Cure]
    parameters = ["0 < p < 1", "rate > 0"]
    support = "x > 0"
    cdf = "p * (1 - exp(-rate * x))"
"#;

const DATA: &str =
    "time,dead\n0.3,1\n0.5,1\n0.9,1\n1.2,1\n1.4,1\n2.1,1\n2.8,1\n1,0\n6,0\n7,0\n8,0\n9,0\n10,0\n12,0\n";

/// The figures are from `reference/cure.R`.
#[test]
fn a_cure_fraction_is_fitted_under_censoring() {
    let outcome = run_with(CURE, &["data='d.csv'"], &Csv(DATA));
    assert_close(number(&outcome, "estimand=p", "estimate"), 0.527_183_119, 1e-6);
    assert_close(number(&outcome, "estimand=rate", "estimate"), 0.718_204_885, 1e-6);
    assert_close(number(&outcome, "estimand=p", "log_likelihood"), -18.186_584_771, 1e-9);
    assert!(outcome.warnings.is_empty(), "{:?}", outcome.warnings);
}

#[test]
fn a_cure_fraction_can_be_simulated_but_not_drawn_from() {
    let simulation = [
        "design={ n = 200, p = 0.6, rate = 1 }",
        "replications=400",
        "data.event='ifelse(Bernoulli(p) == 1, Exponential(rate), 99)'",
        "data.time='pmin(event, 8)'",
        "data.dead='event < 8'",
    ];
    assert_agrees(&run_with(CURE, &simulation, &NoFiles), "estimand=p", "coverage", 0.95);

    for (change, cause) in [
        ("data.event='Cure(p, rate)'", "rises by 0.6"),
        ("censored=false", "only in a model with `censored`"),
        ("distributions.Cure.cdf='1 - p * exp(-rate * x)'", "off by a constant"),
        ("model='time ~ Truncated(Cure(p, rate), 0.001, Inf)'", "rises by 0.6"),
    ] {
        assert_mentions(&refusal_with(CURE, &[&simulation[..], &[change]].concat(), &NoFiles), &[cause]);
    }
}
