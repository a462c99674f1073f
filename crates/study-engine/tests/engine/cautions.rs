//! A scenario that runs, but likely not as it was meant, gets a warning before and after the run.

use study_engine::{NoFiles, Progress};

use crate::{Csv, assert_mentions, load_with, run_with};

const SCENARIO: &str = r#"replications = 3
design = { n = 10, k = 2, r = 1, shift = 0.5, t = 3 }
data = { x = "Gamma(k, r)", z = "log(x + shift)" }
model = "x ~ Gamma(k, r)"
bootstrap.resamples = 5
methods.m = { estimator = "mle" }
"#;

/// Each case has the overrides that are warned of, a phrase of the warning, and one more override that mends it.
#[test]
fn a_likely_mistake_is_warned_of_and_its_mended_form_is_not() {
    let by_model = "bootstrap.scheme=parametric";
    let cases: [(&[&str], &str, &str); 10] = [
        (&["design.level=[0.5, 0.9]"], "reads `level` under [design]", "level='level'"),
        (&["design.resamples=[9, 19]"], "move it to [bootstrap]", "bootstrap.resamples='resamples'"),
        (
            &["censored='x > 3'", "model='1 / x ~ Gamma(a, b)'"],
            "`x` on the left",
            "model='x^2 ~ Gamma(a, b)'",
        ),
        (
            &[by_model, "methods.m={ estimate = 'mean(z)', se = 'bootstrap' }"],
            "keeps `z` the same",
            "methods.m.estimate='mean(log(x + shift))'",
        ),
        (
            &["model='x[-1] ~ Normal(a * x[-n], s)'", "methods.m.correction=bootstrap"],
            "fixed covariate",
            "model='x ~ Normal(a * z, s)'",
        ),
        (&["methods.m.se='sd(x)'"], "one `se` to each of `k` and `r`", "methods.m.se='estimate / n'"),
        (&["methods.m.interval=[0, 1]"], "one `interval`", "parameters.r.known=true"),
        (
            &["methods.m.p_value='t_test(x, mu = k)'"],
            "the estimate of `k`",
            "methods.m={ p_value = 't_test(x, mu = k)' }",
        ),
        (&["model='x + shift ~ Gamma(k, r)'"], "true value of `shift`", "parameters.shift.known=true"),
        (&["estimands.e='k + shift'"], "`e` with the true value of `shift`", "estimands.e='k + t'"),
    ];
    for (overrides, phrase, fix) in cases {
        let study = load_with(SCENARIO, overrides, &NoFiles).unwrap_or_else(|problems| panic!("{problems}"));
        assert_mentions(&study.cautions().concat(), &[phrase]);
        assert_mentions(&study.run(&Progress::default()).unwrap().warnings.concat(), &[phrase]);
        let mended = load_with(SCENARIO, &[overrides, &[fix]].concat(), &NoFiles);
        assert_eq!(mended.unwrap_or_else(|problems| panic!("{problems}")).cautions(), [""; 0], "{fix}");
    }
}

#[test]
fn real_data_are_warned_of_too() {
    let text = "data = 'd.csv'\ndesign.n = [2, 3]\nmodel = 'x ~ Normal(a, s)'\nmethods.m = { estimator = 'mle', se = '1' }";
    let warnings = run_with(text, &[], &Csv("x\n1\n2\n6\n")).warnings;
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert_mentions(&warnings.concat(), &["`n` under [design] sets nothing", "one `se`"]);
}

#[test]
fn a_failure_that_the_smoothing_causes_says_so() {
    let overrides = ["bootstrap.scheme=smoothed", "methods.m.correction=bootstrap"];
    assert_mentions(
        &run_with(SCENARIO, &overrides, &NoFiles).warnings.concat(),
        &["smoothed bootstrap's noise"],
    );
}

#[test]
fn a_remainder_of_a_number_that_has_lost_its_digits_is_warned_of() {
    for (template, dividend) in [
        ("design.t='(2^POWER + 1) %% 7'", "2^54 + 1"),
        ("data.z='floor(2^POWER * Uniform(0.6, 0.9)) %% 7'", "floor("),
        ("methods.m={ estimate = 'mean((2^POWER * (1 + (x > 0))) %% 7)' }", "x > 0"),
    ] {
        let warnings = |power| run_with(SCENARIO, &[&template.replace("POWER", power)], &NoFiles).warnings;
        assert_mentions(&warnings("54").concat(), &["reaches 2^53", dividend]);
        assert_eq!(warnings("51"), [""; 0]);
    }

    let by_file = "data = 'ids.csv'\nmethods.m.estimate = 'mean(id %% 2)'";
    assert_mentions(&run_with(by_file, &[], &Csv("id\n1\n1e17\n")).warnings.concat(), &["`id` reaches 2^53"]);
    assert_eq!(study_engine::cautions_on("(1103515245 * 2^31 + 12345) %% 2^31").len(), 1);
    assert_eq!(study_engine::cautions_on("(2^53 - 1) %% 2"), [""; 0]);
}
