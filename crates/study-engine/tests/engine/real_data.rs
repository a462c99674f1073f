//! The methods on a file, against closed forms.

use numerics::math::ln;
use study_engine::output::{Datum, Outcome};

use crate::{Csv, assert_close, assert_mentions, cell, number, refusal_with, run_with};

fn scenario(model: &str, method: &str) -> String {
    format!("data = 'data.csv'\n{model}\nmethods.m = {{ {method} }}")
}

fn fit(csv: &str, model: &str, method: &str) -> Outcome {
    run_with(&scenario(&format!("model = '{model}'"), method), &[], &Csv(csv))
}

#[test]
fn an_exponential_fit_has_its_closed_forms() {
    let outcome = fit(
        "id;Tempo\n1;0,5\n2;1,5\n3;\n4;2\n5;4\n",
        "tempo ~ Exponential(rate)",
        "estimator = 'mle', interval = 'wald'",
    );
    let log_likelihood = 4.0 * ln(0.5) - 4.0;
    for (column, exact) in [
        ("estimate", 0.5),
        ("se", 0.25),
        ("upper", 0.5 + 1.959963984540054 * 0.25),
        ("log_likelihood", log_likelihood),
        ("aic", 2.0 - 2.0 * log_likelihood),
        ("ks_distance", 0.75 - numerics::math::exp(-0.75)),
        ("observations", 4.0),
    ] {
        assert_close(number(&outcome, "", column), exact, 1e-9);
    }
    assert_mentions(&outcome.notes.concat(), &["missing", "`tempo` is read from the column `Tempo`"]);
}

#[test]
fn a_parameter_is_not_taken_for_a_column_in_another_case() {
    let outcome = fit("A,B\n1,1\n2,3\n3,2\n4,6\n", "B ~ Normal(a + b * A, s)", "estimator = 'mle'");
    assert_close(number(&outcome, "estimand=b", "estimate"), 1.4, 1e-7);
}

#[test]
fn a_lone_column_answers_to_the_name_of_the_response() {
    let outcome = fit("1\n2\n6\n", "y ~ Normal(mu, sigma)", "estimator = 'moments'");
    assert_close(number(&outcome, "estimand=sigma", "estimate"), 7.0_f64.sqrt(), 1e-12);
    assert_eq!(cell(&outcome, "estimand=mu", "aic"), Datum::Empty);
    let headed = fit("weight\n1\n2\n6\n", "y ~ Normal(mu, sigma)", "estimator = 'moments'");
    assert_mentions(&headed.notes.concat(), &["`y` is read from the column `weight`"]);
}

#[test]
fn values_outside_the_support_are_named_by_row() {
    let text = scenario("model = 'x ~ Beta(a, b)'", "estimator = 'mle'");
    assert_mentions(
        &refusal_with(&text, &[], &Csv("x\n0\n0.2\n0.5\n0.7\n1\n")),
        &["rows 2 (0) and 6 (1)", "`x`"],
    );
    assert_mentions(&refusal_with(&text, &[], &Csv("x\n0.2\nhigh\n0.3\n")), &["row 3", "high"]);
    assert_mentions(&refusal_with(&text, &[], &Csv("u,v\n0.2,0.1\n")), &["test.toml:2:10", "`x`"]);
}

#[test]
fn where_no_estimate_exists_the_status_says_why() {
    let equal = fit("x\n2\n2\n2\n2\n2\n", "x ~ Gamma(shape, rate)", "estimator = 'mle'");
    assert_eq!(cell(&equal, "estimand=shape", "status").to_string(), "no-variation");
    let separated =
        fit("x,y\n1,0\n2,0\n3,1\n4,1\n", "y ~ Bernoulli(1 / (1 + exp(-a - b * x)))", "estimator = 'mle'");
    assert_eq!(cell(&separated, "estimand=b", "status").to_string(), "no-maximum");
    assert_eq!(cell(&separated, "estimand=b", "estimate"), Datum::Empty);
    let minimum =
        run_with(&scenario("", "estimate = 'min(x)', interval = 'bca'"), &[], &Csv("x\n1\n2\n3\n4\n5\n"));
    assert_eq!(cell(&minimum, "", "status").to_string(), "undefined-interval");
    assert_eq!(number(&minimum, "", "estimate"), 1.0);
    assert_mentions(&minimum.warnings[0], &["undefined", "because no replicate lies below"]);
}

#[test]
fn each_scheme_gives_the_mean_its_exact_standard_error() {
    const RESAMPLES: f64 = 20_000.0;
    let csv = "x,group\n1,a\n2,a\n3,a\n11,b\n12,b\n13,b\n";
    let variance = 25.0 + 2.0 / 3.0;
    for (scheme, resampled_variance) in [
        ("scheme = 'nonparametric'", variance),
        ("scheme = 'parametric'", variance),
        ("scheme = 'residual'", variance),
        ("scheme = 'wild'", variance),
        ("strata = 'group'", 2.0 / 3.0),
        ("scheme = 'smoothed', bandwidth = 3", variance + 9.0),
        ("scheme = 'smoothed', bandwidth = 'max(x) / 2'", variance + 42.25),
    ] {
        let method = format!(
            "estimate = 'mean(x)', se = 'bootstrap', bootstrap = {{ resamples = {RESAMPLES}, {scheme} }}"
        );
        let outcome = fit(csv, "x ~ Normal(mu, sigma)", &method);
        // The replicates' tails are no heavier than the normal's, whose sd has the relative error 1/√(2B).
        let tolerance = crate::STANDARD_ERRORS / (2.0 * RESAMPLES).sqrt();
        assert_close(number(&outcome, "", "se"), (resampled_variance / 6.0_f64).sqrt(), tolerance);
    }
}

#[test]
fn a_column_of_text_is_compared_with_its_labels() {
    let csv = "y,arm,end\n1,placebo,died\n3,placebo,alive\n7,drug,died\n4,NA,died\n11,drug,died\n";
    let with = |model: &str, method: &str| run_with(&scenario(model, method), &[], &Csv(csv));
    let shift = with(r#"model = "y ~ Normal(a + b * (arm == 'drug'), s)""#, "estimator = 'mle'");
    assert_close(number(&shift, "estimand=b", "estimate"), 7.0, 1e-7);
    let censored = with("model = 'y ~ Exponential(r)'\ncensored = \"'died' != end\"", "estimator = 'mle'");
    assert_close(number(&censored, "", "estimate"), 4.0 / 26.0, 1e-7);
    let share = with("", r#"estimate = "mean(end == 'alive')""#);
    assert_eq!(number(&share, "", "estimate"), 0.2);
    let by_arm = r#"estimate = "mean(y[arm == 'drug'])", se = 'bootstrap', bootstrap.strata = 'arm'"#;
    assert_eq!(number(&with("", by_arm), "", "estimate"), 9.0);

    for (estimate, phrase) in
        [("mean(arm == 'Drug')", "'placebo', 'drug'"), ("mean(arm)", "`arm == 'placebo'`")]
    {
        let text = scenario("", &format!("estimate = \"{estimate}\""));
        assert_mentions(&refusal_with(&text, &[], &Csv(csv)), &[phrase]);
    }
}

#[test]
fn a_model_with_nothing_to_estimate_is_refused() {
    let text = scenario("model = 'x ~ Normal(0, 1)'", "estimator = 'mle'");
    assert_mentions(&refusal_with(&text, &[], &Csv("x\n1\n2\n")), &["no parameter to estimate"]);
}

/// A long step in the scale lands on the spike at the least value, whose deviance is far too high.
#[test]
fn a_profile_limit_has_the_deviance_of_its_level_beside_a_second_ridge() {
    // Yearly inches of rain in 70 cities, from the Statistical Abstracts of the United States, 1975.
    let rain =
        "67 54.7 7 48.5 14 17.2 20.7 13 43.4 40.2 38.9 54.5 59.8 48.3 22.9 11.5 34.4 35.1 38.7 30.8 30.6 \
        43.1 56.8 40.8 41.8 42.5 31 31.7 30.2 25.9 49.2 37 35.9 15 30.2 7.2 36.2 45.5 7.8 33.4 36.1 \
        40.2 42.7 42.5 16.2 39 35 37 31.4 37.6 39.9 36.2 42.8 46.4 24.7 49.1 46 35.9 7.8 48.2 15.2 32.5 \
        44.7 42.6 38.8 17.4 40.8 29.1 14.6 59.2"
            .replace(' ', "\n");
    let text = scenario(
        "model = 'x ~ Shifted(k, s, m)'
         distributions.Shifted = { parameters = ['k > 0', 's > 0', 'm'], support = 'x > m', cdf = '1 - exp(-((x - m) / s)^k)' }",
        "estimator = 'mle', interval = 'profile'",
    );
    let free = run_with(&text, &[], &Csv(&rain));
    let known = format!(
        "parameters={{ s.known = {}, k.start = 20, m.start = -250 }}",
        number(&free, "estimand=s", "upper")
    );
    let held = run_with(&text, &[&known], &Csv(&rain));
    let [free, held] = [free, held].map(|outcome| number(&outcome, "estimand=k", "log_likelihood"));
    assert_close(2.0 * (free - held), 3.841458820694124, 1e-6);

    // Towards the Gumbel limit the deviance levels off at 5.6, below the 6.6 of this level.
    let wide = run_with(&text, &["level=0.99"], &Csv(&rain));
    assert_eq!(["estimand=k", "estimand=s"].map(|row| number(&wide, row, "upper")), [f64::INFINITY; 2]);
}

#[test]
fn a_known_value_on_the_left_side_is_each_methods_own() {
    let method = |power| format!("{{ estimator = 'moments', parameters.power.known = {power} }}");
    let text = format!(
        "data = 'data.csv'\nmodel = 'y^power ~ Normal(mu, s)'\nmethods = {{ a = {}, b = {} }}",
        method(1),
        method(2)
    );
    let outcome = run_with(&text, &[], &Csv("y\n1\n2\n6\n"));
    assert_close(number(&outcome, "method=a estimand=mu", "estimate"), 3.0, 1e-14);
    assert_close(number(&outcome, "method=b estimand=mu", "estimate"), 41.0 / 3.0, 1e-14);
}

/// The mean of each group has the variance of a mean of the pooled, standardised residuals, at its own scale.
#[test]
fn residuals_are_resampled_on_the_scale_of_each_row() {
    const RESAMPLES: f64 = 4000.0;
    let outcome = fit(
        "g,y\n0,1\n0,2\n0,3\n0,6\n1,100\n1,300\n1,400\n1,800\n",
        "y ~ Normal(ifelse(g, b, a), ifelse(g, t, s))",
        &format!(
            "estimator = 'mle', se = 'bootstrap', bootstrap = {{ scheme = 'residual', resamples = {RESAMPLES} }}"
        ),
    );
    for (mean, variance) in [("estimand=a", 3.5_f64), ("estimand=b", 65_000.0)] {
        let tolerance = crate::STANDARD_ERRORS / (2.0 * RESAMPLES).sqrt();
        assert_close(number(&outcome, mean, "se"), (variance / 4.0).sqrt(), tolerance);
    }
}

#[test]
fn counts_that_arithmetic_left_nearly_whole_are_counts() {
    let data = Csv("p,y,size\n0.29,28.999999999999996,100.00000000000001\n0.57,56.99999999999999,100\n");
    for model in ["y ~ Binomial(100, q)", "100 * p ~ Binomial(100, q)", "y ~ Binomial(size, q)"] {
        let text = format!("data = 'd.csv'\nmethods.m = {{ estimator = 'mle', model = '{model}' }}");
        assert_close(number(&run_with(&text, &[], &data), "", "estimate"), 0.43, 1e-9);
    }
}

#[test]
fn a_rival_that_the_data_refuse_is_one_failed_row() {
    let data = Csv("x\n0\n0.4\n1.1\n2.5\n0.7\n3.2\n");
    let text = |methods: &str| {
        let typo = "parameters = ['r > 0'], support = 'x >= 0', density = 'exp(-r * x) * r^2'";
        format!("data = 'data.csv'\ndistributions.Typo = {{ {typo} }}\n[methods]\n{methods}")
    };

    for (model, status, reason) in [
        ("LogNormal(r, s)", "outside-support", "outside the support"),
        ("Normal(r + m, s)", "not-identified", "cannot identify"),
        ("Typo(r)", "invalid-parameters", "must integrate to 1"),
    ] {
        let rival = format!("rival = {{ estimator = 'mle', model = 'x ~ {model}' }}\n");
        let both = text(&format!("{rival}fine = {{ estimator = 'mle', model = 'x ~ Exponential(r)' }}"));
        let outcome = run_with(&both, &[], &data);
        assert_close(number(&outcome, "method=fine", "estimate"), 6.0 / 7.9, 1e-9);
        assert_eq!(cell(&outcome, "method=rival estimand=r", "status").to_string(), status);
        assert_eq!(cell(&outcome, "method=rival estimand=r", "aic").number(), None);
        assert_mentions(&outcome.warnings.concat(), &["`rival` has no result", reason]);

        // With no other model there is nothing to compare, and it is a mistake.
        let alone = crate::load_with(&text(&format!("{rival}mean.estimate = 'mean(x)'")), &[], &data);
        let problems = alone.and_then(|study| study.run(&Default::default())).unwrap_err();
        assert_mentions(&problems.to_string(), &[reason]);
    }
}
