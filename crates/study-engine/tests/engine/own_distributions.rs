//! Distributions as papers write them, against closed forms.

use crate::{Csv, assert_agrees, assert_close, number, run, run_with};

const GEV: &str = r#"
    [distributions.Gev]
    parameters = ["mu", "sigma > 0", "xi"]
    support = "1 + xi * (x - mu) / sigma > 0"
    cdf = "exp(-(1 + xi * (x - mu) / sigma)^(-1 / xi))"
"#;

/// A study of the mean of `x`, whose truth is `mean`.
fn study_of_mean(design: &str, x: &str, mean: &str, definition: &str) -> String {
    format!(
        "design = {{ n = 20, {design} }}\ndata.x = '{x}'\nestimands.m = '{mean}'\n\
         methods.m.estimate = 'mean(x)'\n{definition}"
    )
}

#[test]
fn a_support_that_is_linear_in_x_is_solved_for_either_sign() {
    let outcome =
        run(&study_of_mean("xi = [-0.3, 0.2]", "Gev(1, 2, xi)", "1 + 2 * (gamma(1 - xi) - 1) / xi", GEV));
    assert_agrees(&outcome, "xi=-0.3", "bias", 0.0);
    assert_agrees(&outcome, "xi=0.2", "bias", 0.0);

    let csv: String = (0..50).map(|x| format!("{x}\n")).collect();
    let fit = format!("data = 'x.csv'\nmodel = 'x ~ Gev(mu, sigma, xi)'\nmethods.m.estimator = 'mle'\n{GEV}");
    let outcome = run_with(&fit, &[], &Csv(&csv));
    assert_close(number(&outcome, "estimand=xi", "estimate"), -0.44069, 1e-5);
    assert_close(number(&outcome, "estimand=xi", "log_likelihood"), -203.122397, 1e-8);
}

#[test]
fn a_scenarios_distribution_hides_the_built_in_one_of_its_name() {
    // The built-in family takes its shape first, and would have the mean 8.
    let own =
        "[distributions.Pareto]\nparameters = ['m > 0', 'a > 0']\nsupport = 'x >= m'\ncdf = '1 - (m / x)^a'";
    let outcome = run(&study_of_mean("a = [6]", "Pareto(4, a)", "4.8", own));
    assert_agrees(&outcome, "a=6", "bias", 0.0);
}

#[test]
fn a_solved_limit_joins_a_plain_one_and_may_bound_an_absolute_value() {
    let pareto = "[distributions.D]\nparameters = ['xi']\nsupport = 'x >= 0 & 1 + xi * x > 0'\n\
                  density = '(1 + xi * x)^(-1 / xi - 1)'";
    let outcome = run(&study_of_mean("xi = [-0.5, 0.2]", "D(xi)", "1 / (1 - xi)", pareto));
    assert_agrees(&outcome, "xi=-0.5", "bias", 0.0);
    assert_agrees(&outcome, "xi=0.2", "bias", 0.0);

    let semicircle = "[distributions.D]\nparameters = ['r > 0']\nsupport = 'abs(x - 5) < r'\n\
                      density = '2 * sqrt(r^2 - (x - 5)^2) / (pi * r^2)'";
    assert_agrees(&run(&study_of_mean("r = 3", "D(r)", "5", semicircle)), "", "mse", 9.0 / 4.0 / 20.0);
}

#[test]
fn a_heavy_tailed_mass_may_use_the_beta_function() {
    let yule = "[distributions.D]\nparameters = ['r > 0']\nsupport = 'x > 0'\nmass = 'r * beta(x, r + 1)'";
    assert_agrees(&run(&study_of_mean("r = 1.5", "D(r) == 1", "r / (r + 1)", yule)), "", "bias", 0.0);
}

#[test]
fn moments_are_matched_where_the_likelihood_fit_has_no_variance() {
    let text = "data = 'x.csv'\nmodel = 'x ~ D(s, xi)'\nmethods.m.estimator = 'moments'\n\
                [distributions.D]\nparameters = ['s > 0', 'xi > 0']\nsupport = 'x > 0'\n\
                density = '(1 + xi * x / s)^(-1 / xi - 1) / s'";
    let outcome = run_with(text, &[], &Csv("x\n0.1\n0.2\n0.3\n0.4\n1\n2\n4\n24\n"));
    let (mean, variance) = (4.0, (597.3 - 8.0 * 16.0) / 7.0);
    assert_close(number(&outcome, "estimand=xi", "estimate"), (1.0 - mean * mean / variance) / 2.0, 1e-6);
}
