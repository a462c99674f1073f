//! What can be said of a study too large to try.

use study_engine::NoFiles;

use crate::{assert_mentions, load_with, refusal_with};

const SCENARIO: &str = r#"
    design = { n = 50_000_000, mu = 0, sigma = 1 }
    data = { g = { draw = "Bernoulli(0.5)", fixed = true }, x = "Normal(mu, sigma)" }
    model = "x ~ Normal(mu, sigma)"
    bootstrap.resamples = 10_000_000
    methods.bca = { estimator = "mle", interval = "bca" }
"#;

/// One replication of it would take weeks.
#[test]
fn time_and_memory_are_foretold_without_a_replication() {
    let study = load_with(SCENARIO, &[], &NoFiles).unwrap();
    assert!(study.seconds() > 1e6);

    let sample_bytes = 2.0 * 8.0 * 50e6;
    assert!(study.bytes(1) > sample_bytes);
    assert_eq!(study.bytes(4), 4.0 * study.bytes(1));
}

#[test]
fn a_model_is_judged_on_a_part_of_a_large_sample() {
    let flat = refusal_with(SCENARIO, &["model='x ~ Normal(a + b, sigma)'"], &NoFiles);
    assert_mentions(&flat, &["cannot identify `a` and `b`"]);

    let rare = ["model='x ~ Normal(a + b * g, sigma)'", "data.g.draw='Bernoulli(0.00002)'"];
    assert!(load_with(SCENARIO, &rare, &NoFiles).is_ok());
}
