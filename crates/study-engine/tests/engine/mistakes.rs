//! Each mistake is refused before any work, with its cause, its place and the likely fix.

use study_engine::{NoFiles, Progress};

use crate::{assert_mentions, load_with, refusal_with};

const SCENARIO: &str = r#"replications = 3
[design]
n = [10, 20]
alpha = 5
beta = 3

[data]
x = "Beta(alpha, beta)"

[bootstrap]
resamples = 5

[methods]
mle = { estimator = "mle", correction = "bootstrap" }
"#;

#[test]
fn a_mistake_in_the_file_is_shown_on_its_line() {
    for (right, wrong, phrases) in [
        ("replications", "replicatons", &["test.toml:1:1", "did you mean `replications`?"][..]),
        ("= 3\n[", "= 2.5\n[", &["test.toml:1:16", "whole number", "2.5"]),
        ("[10, 20]", "c(10, 20)", &["test.toml:3:", "square brackets"]),
        ("[10, 20]", "[10, 10]", &["test.toml:3:10", "twice"]),
        ("[10, 20]", "[10, 1e12]", &["test.toml:3:10", "100000000"]),
        ("n = [10, 20]", "", &["has no length", "[design]"]),
        ("alpha = 5", "alpha = -2", &["test.toml:8:", "`alpha` must be positive", "-2"]),
        ("alpha, beta)", "alpha, bta)", &["test.toml:8:18", "`beta`"]),
        ("Beta(", "Bta(", &["test.toml:8:6", "Beta"]),
        ("beta)\"", "beta\"", &["test.toml:8:", ")"]),
        ("resamples = 5", "resample = 5", &["test.toml:11:1", "did you mean `resamples`?"]),
        ("resamples = 5", "resamples = 1e9", &["test.toml:11:13", "10000000"]),
        ("resamples = 5", "seed = 5", &["top of the file"]),
        ("\"mle\",", "\"MLE\",", &["test.toml:14:21", "did you mean `mle`?"]),
        ("[methods]", "[method]", &["did you mean `methods`?"]),
        ("[data]", "[dados]", &["no job"]),
    ] {
        assert_mentions(&refusal_with(&SCENARIO.replacen(right, wrong, 1), &[], &NoFiles), phrases);
    }
}

#[test]
fn a_combination_with_no_meaning_is_refused_with_the_reason() {
    let custom = "distributions.Beta={ parameters = ['a > 0', 'b > 0'], support = '0 < x < 1', density = 'b * x^(a - 1)' }";
    for (overrides, phrase) in [
        (&["data.x='Poisson(alpha)'", "bootstrap.scheme=residual"][..], "would not be counts"),
        (&["censored='x > 0.9'", "methods.mle.correction=cox-snell"], "no meaning under censoring"),
        (&["censored='x > 0.9'", "bootstrap.scheme=parametric"], "come to be censored"),
        (&["methods.m={ estimator = 'moments', interval = 'profile' }"], "maximum likelihood"),
        (&["methods.m={ estimate = 'mean(x)', interval = 'wald' }"], "needs a standard error"),
        (&["methods.m={ estimate = 'x' }"], "one number is needed"),
        (&["methods.m={ estimate = 'mean(x)', se = 'bootstarp' }"], "did you mean `bootstrap`?"),
        (&["methods.m={ estimate = 'mean(x)' }", "estimands={ a = 1, b = 2 }"], "several estimands"),
        (&["methods.m={ p_value = 'wald_test(alfa = 1)' }"], "did you mean `alpha`?"),
        (&["methods.m={}"], "computes nothing"),
        (&["methods.mle.interval=wald", "methods.mle.tails=[0.6, 0.6]"], "add up to"),
        (&["level=95"], "as in 0.95"),
        (&["data.y='Normal(0, 1)'"], "needs a model"),
        (&["model='x ~ Normal(a + b, s)'"], "cannot identify `a` and `b`"),
        (&["data.y={ draw = 'x', fixed = true }", "model='x ~ Beta(a, b)'"], "this column is fixed"),
        (&["precision={ coverage = 0.01 }"], "no method has a `coverage`"),
        (&["table.measures=['se']"], "`empirical_se`"),
        (&["table.measures=['bais']"], "did you mean `bias`?"),
        (&["table.labels.mle='$\\input{x}$'"], "`\\input` is not one of"),
        (&["file.decimal=','"], "no meaning for a simulation"),
        (&["data.x='Beta(5, 3)'"], "no parameter to estimate"),
        (&["data.x='DiscreteUniform(1, alpha)'"], "whole-number argument"),
        (&["parameters={ alpha.known = true, beta.known = 3 }"], "no parameter to estimate"),
        (&["data.y='min(x, 0.5)'", "model='y ~ Beta(a, b)'"], "write `pmin`"),
        (&["data.y='1 + max(0, Normal(0, 1))'", "model='y ~ Beta(a, b)'"], "write `pmax`"),
        (&["data.y='Normal(0, 1)'", "model='y ~ Normal(b * max(x - 0.5, 0), s)'"], "write `pmax`"),
        (&["version=2"], "newer"),
        (&[custom], "0.6"),
    ] {
        assert_mentions(&refusal_with(SCENARIO, overrides, &NoFiles), &[phrase]);
    }
}

#[test]
fn all_the_mistakes_are_reported_in_one_pass() {
    let wrong = SCENARIO
        .replace("replications", "replicas")
        .replace("resamples", "resmples")
        .replace("correction", "corection");
    assert_eq!(load_with(&wrong, &[], &NoFiles).err().unwrap().iter().count(), 3);
}

#[test]
fn too_many_cells_are_refused_before_they_are_made() {
    let levels: Vec<u32> = (1..=1000).collect();
    let overrides = ["a", "b", "c", "d"].map(|name| format!("design.{name}={levels:?}"));
    assert_mentions(
        &refusal_with(SCENARIO, &overrides.each_ref().map(String::as_str), &NoFiles),
        &["limit is 200000"],
    );
}

#[test]
fn no_edit_of_a_scenario_causes_a_panic() {
    use prng::Rng;
    let pieces = [
        "0", "-1", "1e-300", "inf", "\"\"", "[]", "{}", "[", "\"", "é", "n", "x", "(", "~", "\n", ",",
        "true", ".",
    ];
    let (mut rng, mut ran) = (prng::Streams::new(1).stream(0), 0);
    let mut below = |bound: usize| rng.next_u32() as usize % bound;
    for _ in 0..3000 {
        let (start, mut text) = (below(SCENARIO.len()), SCENARIO.to_owned());
        text.replace_range(start..SCENARIO.len().min(start + below(4)), pieces[below(pieces.len())]);
        match load_with(&text, &[], &NoFiles) {
            Ok(study) => ran += usize::from(study.run(&Progress::default()).is_ok()),
            Err(problems) => assert!(problems.to_string().starts_with("error")),
        }
    }
    assert!(ran > 50, "{ran}");
}
