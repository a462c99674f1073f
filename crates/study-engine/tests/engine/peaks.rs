//! What a run says where the likelihood has rival peaks, a ridge or no maximum.

use std::{fmt::Write, fs};

use numerics::math::{exp, ln};
use study_engine::output::{Datum, Outcome};
use variates::Family;

use crate::{
    Csv, Folder, assert_agrees, assert_close, assert_mentions, cell, number, refusal_with, repository, run,
    run_with,
};

fn fit(csv: &str, keys: &str, method: &str) -> Outcome {
    run_with(&format!("data = 'data.csv'\n{keys}\nmethods.m = {{ {method} }}"), &[], &Csv(csv))
}

/// A model of the data of one of the cases.
fn fit_to_case(name: &str, keys: &str) -> Outcome {
    let text = format!("data = '{name}.csv'\n{keys}\nmethods.m = {{ estimator = 'mle' }}");
    run_with(&text, &[], &Folder(repository("crates/study-engine/tests/cases")))
}

fn status(outcome: &Outcome, estimand: &str) -> Datum {
    cell(outcome, &format!("estimand={estimand}"), "status")
}

#[test]
fn a_lower_peak_is_mentioned_and_a_start_on_it_does_not_keep_the_fit_there() {
    let case = fs::read_to_string(repository("crates/study-engine/tests/cases/lower-peak.toml")).unwrap();
    let start = "parameters={ a.start = 1039, k.start = 0.36, s.start = 0.0031 }";
    let outcome = run_with(&case, &[start], &Folder(repository("crates/study-engine/tests/cases")));

    assert_close(number(&outcome, "method=mle estimand=a", "estimate"), 0.531044218, 1e-5);
    assert_mentions(&outcome.notes.concat(), &["another peak", "-60.08", "a = 1039"]);
    // Towards a = 0 this family becomes the log-logistic, whose highest log-likelihood here is only -63.33.
    assert!(!outcome.warnings.concat().contains("edge"), "{:?}", outcome.warnings);
}

#[test]
fn a_peak_below_an_edge_is_the_estimate_with_a_warning() {
    // The likelihood of a shifted Weibull is unbounded as the shift nears the least value. SciPy's fit is the peak.
    let keys = "model = 'x ~ Shifted(m, k, s)'
        distributions.Shifted = { parameters = ['m', 'k > 0', 's > 0'], support = 'x > m', cdf = '1 - exp(-((x - m) / s)^k)' }";
    let outcome = fit("x\n3.1\n3.9\n4.3\n4.6\n5\n5.2\n5.7\n6.1\n6.9\n8.2\n", keys, "estimator = 'mle'");

    assert_close(number(&outcome, "estimand=k", "estimate"), 1.844215, 1e-4);
    assert_mentions(&outcome.warnings.concat(), &["higher still towards an edge"]);
}

#[test]
fn a_closed_bound_is_an_estimate_and_an_open_one_is_not() {
    // There are fewer zeros than a Poisson has, so the likelihood is highest at p = 0.
    let keys = |limits: &str| {
        format!(
            "model = 'x ~ Zip(p, m)'
             distributions.Zip = {{ parameters = ['{limits}', 'm > 0'], mass = 'p * (x == 0) + (1 - p) * pdf(Poisson(m), x)' }}"
        )
    };
    let counts = "x\n0\n1\n1\n1\n2\n2\n1\n3\n2\n1\n";

    let closed = fit(counts, &keys("0 <= p < 1"), "estimator = 'mle'");
    assert_eq!(number(&closed, "estimand=p", "estimate"), 0.0);
    assert_close(number(&closed, "estimand=m", "estimate"), 1.4, 1e-8);

    let open = fit(counts, &keys("0 < p < 1"), "estimator = 'mle', interval = 'profile'");
    assert_eq!(status(&open, "p"), "no-maximum".into());
    assert_eq!(number(&open, "estimand=p", "lower"), 0.0);
}

#[test]
fn an_exact_fit_gives_its_coefficients_and_says_so() {
    let table = |f: fn(f64) -> f64| {
        (1..=12).fold("x,y\n".to_owned(), |mut text, x| {
            writeln!(text, "{x},{}", f(f64::from(x))).unwrap();
            text
        })
    };
    let fits = [
        fit(
            &table(|x| 1.0 + 2.0 * x),
            "model = 'y ~ Normal(a + b * x, s)'",
            "estimator = 'mle', interval = 'wald'",
        ),
        fit(&table(|x| 7.0 * x / (2.0 + x)), "model = 'y ~ Normal(a * x / (b + x), s)'", "estimator = 'mle'"),
        fit(
            &table(|x| 2.0 * (x - 4.5).max(0.0)),
            "model = 'y ~ Normal(b * pmax(x - a, 0), s)'",
            "estimator = 'mle'",
        ),
    ];
    for outcome in fits {
        assert_close(number(&outcome, "estimand=b", "estimate"), 2.0, 1e-10);
        assert_mentions(&outcome.warnings.concat(), &["the fit is exact"]);
    }
}

#[test]
fn a_curve_of_equal_likelihood_is_named_as_such() {
    let text = "data = 'data.csv'\nmodel = 'y ~ Normal(a / c * (1 - exp(-c * x / b)), s)'\nmethods.m.estimator = 'mle'";
    let csv = "x,y\n1,2.1\n2,3.4\n3,4.6\n5,5.7\n8,6.8\n12,7.1\n20,7.4\n";
    assert_mentions(&refusal_with(text, &[], &Csv(csv)), &["cannot identify"]);
}

#[test]
fn a_change_point_has_no_standard_error_but_leaves_the_others_theirs() {
    let outcome = fit_to_case("rate-change", "model = 'count ~ Poisson(ifelse(year < k, early, late))'");
    assert_eq!(cell(&outcome, "estimand=k", "se"), Datum::Empty);
    assert_eq!(status(&outcome, "k"), "ok".into());
    assert_mentions(&outcome.notes.concat(), &["k has no standard error"]);
}

#[test]
fn every_separated_sample_fails_and_keeps_its_test_and_its_limits() {
    const SCENARIO: &str = "replications = 2000
        model = 'y ~ Bernoulli(plogis(b0 + b1 * arm))'
        design = { n = 20, b0 = -1.5, b1 = 0 }
        data.arm = { draw = 'rep([0, 1], n / 2)', fixed = true }
        data.y = 'Bernoulli(plogis(b0 + b1 * arm))'
        [methods]
        mle = { estimator = 'mle', interval = 'profile' }
        lr = { p_value = 'lr_test(b1 = 0)' }
        wald = { p_value = 'wald_test(b1 = 0)' }
        separated = { p_value = 'all([sum(y * arm), sum(y * (1 - arm))] %% 10 > 0)' }";
    let outcome = run(SCENARIO);

    // The maximum exists exactly where each arm has both outcomes. That method "rejects" where it does not.
    let separated = (2000.0 * number(&outcome, "method=separated", "rejection_rate")).round();
    assert!(separated > 300.0);
    assert_eq!(number(&outcome, "method=mle estimand=b1", "failures"), separated);
    assert_eq!(number(&outcome, "method=wald", "failures"), separated);
    assert_eq!(number(&outcome, "method=lr", "failures"), 0.0);

    // The interval covers 0 where the test accepts.
    assert_agrees(&outcome, "method=lr", "rejection_rate", size_of_two_arm_test(10, 1.0 / (1.0 + exp(1.5))));
    let accepted = 1.0 - number(&outcome, "method=lr", "rejection_rate");
    assert_close(number(&outcome, "method=mle estimand=b1", "coverage"), accepted, 1e-12);
    assert_mentions(&outcome.warnings.concat(), &["exist without an estimate, and are counted"]);
}

/// The exact size of the 5 % likelihood-ratio test of two equal proportions, as a sum over all the tables.
fn size_of_two_arm_test(arm: u32, p: f64) -> f64 {
    let rows = f64::from(arm);
    let law = Family::Binomial.law(&[rows, p]).unwrap();
    let highest = |events: f64, rows: f64| {
        [events, rows - events]
            .into_iter()
            .filter(|&count| count > 0.0)
            .map(|count| count * ln(count / rows))
            .sum::<f64>()
    };

    let tables = (0..=arm).flat_map(|a| (0..=arm).map(move |b| (f64::from(a), f64::from(b))));
    let is_rejected = |&(a, b): &(f64, f64)| {
        2.0 * (highest(a, rows) + highest(b, rows) - highest(a + b, 2.0 * rows)) > 3.841458820694124
    };
    tables.filter(is_rejected).map(|(a, b)| law.pdf(a) * law.pdf(b)).sum()
}

#[test]
fn a_guided_replication_has_the_unguided_estimate() {
    const SCENARIO: &str = "replications = 130
        design = { n = 60, p = 0.4, m1 = 0, m2 = 6, s = 1 }
        data.x = 'Mixture([p, 1 - p], [Normal(m1, s), Normal(m2, s)])'
        methods.guided = { estimator = 'mle' }
        methods.unguided = { estimator = 'mle', optimizer = 'newton' }";
    let outcome = run(SCENARIO);

    for estimand in ["p", "m1", "m2", "s"] {
        let [guided, unguided] = ["guided", "unguided"]
            .map(|method| number(&outcome, &format!("method={method} estimand={estimand}"), "mse"));
        assert_close(guided, unguided, 1e-7);
    }
}
