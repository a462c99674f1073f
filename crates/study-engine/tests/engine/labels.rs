//! The components of a mixture have one order in every replication, resample and posterior draw.

use study_engine::NoFiles;

use crate::{Csv, assert_agrees, assert_close, assert_mentions, number, run_with};

/// The components are so far apart that each mean is estimated without bias. The first is the higher.
const SCENARIO: &str = r#"replications = 60
design = { n = 60, p = 0.3, m1 = 12, m2 = 0, s = 1 }
data.x = "Mixture([p, 1 - p], [Normal(m1, s), Normal(m2, s)])"
estimands.gap = "m1 - m2"
methods.m = { estimator = "mle" }
"#;

#[test]
fn a_simulation_reports_components_in_the_order_of_their_true_values() {
    let bootstrap = ["bootstrap.resamples=10", "methods.m.correction=bootstrap", "replications=30"];
    let posterior = [
        "methods.m={ estimator = 'posterior-mean', draws = 300 }",
        "parameters={ p.prior = 'Beta(2, 2)', s.known = true, m1.prior = 'Normal(0, 99)', m2.prior = 'Normal(0, 99)' }",
        "design.p=0.5",
        "replications=12",
    ];
    for overrides in [&[][..], &["design.m1=-12"], &bootstrap, &posterior] {
        let outcome = run_with(SCENARIO, overrides, &NoFiles);
        for estimand in ["p", "m1", "m2", "gap"] {
            let place = format!("estimand={estimand}");
            assert_agrees(&outcome, &place, "bias", 0.0);
            assert!(number(&outcome, &place, "rmse") < 1.0, "{estimand} with {overrides:?}");
        }
        assert_mentions(&outcome.notes.concat(), &["`m1`, `m2` put in the order of their true values"]);
    }
}

#[test]
fn real_data_have_ascending_components_unless_starts_or_priors_name_them() {
    let scenario = r#"data = "x.csv"
model = "x ~ Mixture([p, 1 - p], [Normal(m1, 1), Normal(m2, 1)])"
methods.m = { estimator = "mle" }
"#;
    let data = Csv("x\n-1\n0\n1\n0.5\n-0.5\n0\n19\n21\n");
    let starts = "parameters={ m1.start = 15, m2.start = 3 }";
    for (overrides, p, order) in [(&[][..], 0.75, "ascending order"), (&[starts], 0.25, "starting values")] {
        let outcome = run_with(scenario, overrides, &data);
        assert_close(number(&outcome, "estimand=p", "estimate"), p, 1e-7);
        assert_mentions(&outcome.notes.concat(), &[order]);
    }

    let priors =
        "parameters={ p.prior = 'Beta(1, 1)', m1.prior = 'Normal(20, 3)', m2.prior = 'Normal(0, 3)' }";
    let outcome = run_with(scenario, &[priors, "methods.m.estimator=posterior-mean"], &data);
    assert!(number(&outcome, "estimand=m1", "estimate") > 18.0);
    assert_mentions(&outcome.notes.concat(), &["not put in order"]);
}
