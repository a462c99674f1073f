//! `[sample]`, against distributions whose moments are known.

use std::f64::consts::PI;

use study_engine::{
    NoFiles, Progress,
    output::{Mark, Outcome},
};

use crate::{Csv, Folder, STANDARD_ERRORS, load_with, refusal_with, repository, run, run_with};

pub(crate) const SUCCESSES: Csv<'_> = Csv("x\n10\n");
const BETA: &str = "[sample]\ntarget = 'x ~ Beta(2.7, 6.3)'\n[methods]\n";

#[track_caller]
pub(crate) fn figure(outcome: &Outcome, row: usize, column: &str) -> f64 {
    let figure = outcome.summary.get(row, column).number();
    figure.unwrap_or_else(|| panic!("no {column} in row {row}: {:?}", outcome.warnings))
}

/// Asserts a row's mean and standard deviation, and that its chains are worth enough for that to mean something.
#[track_caller]
fn assert_moments(outcome: &Outcome, row: usize, mean: f64, sd: f64) {
    let of = |column| figure(outcome, row, column);
    let ess = of("ess_bulk").min(outcome.summary.get(row, "ess_tail").number().unwrap_or(f64::INFINITY));
    assert!(ess > 400.0, "row {row} is worth {ess} draws");
    assert!((of("mean") - mean).abs() < STANDARD_ERRORS * of("mean_mcse"), "row {row}: mean {}", of("mean"));
    // The relative error of a deviation is √((kurtosis − 1)/4n), which is 1/√n for a kurtosis of 5.
    assert!((of("sd") / sd - 1.0).abs() < STANDARD_ERRORS / ess.sqrt(), "row {row}: sd {}", of("sd"));
}

fn warnings(text: &str) -> String {
    run(text).warnings.join("\n")
}

#[test]
fn every_sampler_recovers_a_named_target() {
    let outcome = run(&format!(
        r#"{BETA}
        rejection = {{ sampler = "rejection", proposal = "Uniform(0, 1)", draws = 20000 }}
        independence = {{ sampler = "independence", proposal = "Beta(2, 6)" }}
        walk = {{ sampler = "random-walk", step = "Normal(0, 0.3)" }}
        skewed = {{ sampler = "Random walk", step = "Uniform(-0.3, 0.5)" }}
        adapted = {{ sampler = "random-walk" }}
        general = {{ sampler = "mh", proposal = "Beta(1 + 4 * x, 5 - 4 * x)" }}
        slice = {{ sampler = "slice-sampling", width = 0.2 }}
        default = {{}}
        "#
    ));
    assert_eq!((outcome.summary.rows(), &outcome.warnings[..]), (8, &[][..]));
    (0..8).for_each(|row| assert_moments(&outcome, row, 0.3, 0.021_f64.sqrt()));
    let rate = 1.0 / 2.669744;
    assert!((figure(&outcome, 0, "bound") - 2.669744).abs() < 1e-6);
    assert!(
        (figure(&outcome, 0, "acceptance_rate") - rate).abs() < 4.0 * rate * ((1.0 - rate) / 8e4_f64).sqrt()
    );
    let names: Vec<&str> = outcome.charts.iter().map(|chart| chart.name.as_str()).collect();
    assert_eq!(names, ["traces", "autocorrelation", "densities", "envelope"]);
    assert!(
        outcome
            .methods
            .contains("`walk` used random-walk Metropolis with the step Normal(0, 0.3), for 4 chains")
    );
}

#[test]
fn densities_in_several_variables_with_ranges_and_estimands() {
    for (density, variables) in [
        ("log_density = '2 * log(s) - s - (m - s)^2 / 2'", "['m', 's > 0']"),
        ("density = 's^2 * exp(-s) * pdf(Normal(s, 1), m)'", "{ m = { start = 1 }, s = [0, inf] }"),
    ] {
        let outcome = run(&format!(
            r#"estimands = {{ gap = "m - s" }}
            [sample]
            {density}
            variables = {variables}
            draws = 4000
            [methods]
            nuts = {{ sampler = "nuts" }}
            walk = {{ step = [2, 2], thin = 2 }}
            within = {{ sampler = "metropolis-within-gibbs", conditionals = {{ m = "Normal(s, 1)" }} }}
            "#
        ));
        for first in [0, 3, 6] {
            assert_moments(&outcome, first, 3.0, 2.0);
            assert_moments(&outcome, first + 1, 3.0, 3f64.sqrt());
            assert_moments(&outcome, first + 2, 0.0, 1.0);
        }
        assert!(
            figure(&outcome, 6, "acceptance_rate") == 1.0 && figure(&outcome, 7, "acceptance_rate") < 0.6
        );
    }
}

#[test]
fn whole_numbers_by_gibbs_and_by_the_other_samplers() {
    let outcome = run(r#"
        [sample]
        target = ["theta ~ Beta(3, 7)", "x ~ Binomial(15, theta)"]
        conditionals = ["x ~ Binomial(15, theta)", "theta ~ Beta(3 + x, 22 - x)"]
        draws = 5000
        [methods]
        gibbs = { sampler = "gibbs" }
        within = { sampler = "metropolis-within-gibbs", step = { x = "DiscreteUniform(-3, 3)" } }
        slice = { sampler = "slice" }
    "#);
    for first in [0, 2, 4] {
        assert_moments(&outcome, first, 0.3, (0.21_f64 / 11.0).sqrt());
        assert_moments(&outcome, first + 1, 4.5, (15.0_f64 * 0.21 * 25.0 / 11.0).sqrt());
    }
    let atoms = run("sample.target = 'Discrete([0.5, 2], [0.2, 0.8])'
        methods.a = { sampler = 'rejection', proposal = 'Discrete([0.5, 2], [0.5, 0.5])' }");
    assert_moments(&atoms, 0, 1.7, 0.6);
}

#[test]
fn a_posterior_equals_its_closed_form() {
    let outcome = run_with(
        r#"
        data = "successes.csv"
        model = "x ~ Binomial(15, theta)"
        parameters.theta.prior = "Beta(3, 7)"
        [methods]
        nuts = { sampler = "nuts" }
        gibbs = { sampler = "gibbs", conditionals.theta = "Beta(3 + sum(x), 7 + 15 * n - sum(x))" }
        rejection = { sampler = "rejection", proposal = "Uniform(0, 1)" }
        flat = { sampler = "slice", parameters.theta.prior = "flat" }
    "#,
        &[],
        &SUCCESSES,
    );
    (0..3).for_each(|row| assert_moments(&outcome, row, 0.52, 0.0096_f64.sqrt()));
    assert_moments(&outcome, 3, 11.0 / 17.0, (66.0_f64 / 289.0 / 18.0).sqrt());

    let by_hand = run_with("data = 'successes.csv'
        sample = { log_density = 'sum(logpdf(Binomial(15, p), x)) + logpdf(Beta(3, 7), p)', variables = '0 < p < 1' }
        methods.nuts = {}", &[], &SUCCESSES);
    assert_moments(&by_hand, 0, 0.52, 0.0096_f64.sqrt());
}

#[test]
fn a_regression_on_raw_years_in_large_units_needs_no_help() {
    let outcome = run_with(
        r#"
        data = "years.csv"
        model = "y ~ Normal(a + b * year, 1e6)"
        parameters = { a.prior = "flat", b.prior = "flat" }
        methods.nuts.sampler = "nuts"
    "#,
        &[],
        &Csv("year,y\n2001,1e6\n2002,3e6\n2003,2e6\n2004,5e6\n2005,4e6\n"),
    );
    // Least squares on the five years 2001 to 2005, whose squares about their mean sum to 10.
    assert_moments(&outcome, 1, 0.8e6, 1e6 / 10f64.sqrt());
    assert_moments(&outcome, 0, 3e6 - 0.8e6 * 2003.0, 1e6 * (0.2_f64 + 2003.0 * 2003.0 / 10.0).sqrt());
    assert_eq!(outcome.warnings, [""; 0]);
}

#[test]
fn the_shipped_studies_give_what_their_comments_say() {
    let rayleigh = run(include_str!("../../../../studies/sample-rayleigh.toml"));
    (0..5).for_each(|row| {
        assert_moments(&rayleigh, row, 4.0 * (PI / 2.0).sqrt(), 4.0 * (2.0 - PI / 2.0).sqrt())
    });

    let gibbs = run(include_str!("../../../../studies/sample-gibbs.toml"));
    assert_moments(&gibbs, 0, 0.0, 1.0);
    assert_moments(&gibbs, 1, 2.0, 0.5);
    assert_moments(&gibbs, 2, -0.75, 1.25);

    let doses = include_str!("../../../../studies/sample-posterior.toml");
    let doses = run_with(doses, &[], &Folder(repository("studies")));
    for row in 0..3 {
        let [nuts, walk] =
            [row, row + 3].map(|row| ["mean", "mean_mcse"].map(|column| figure(&doses, row, column)));
        assert!((nuts[0] - walk[0]).abs() < STANDARD_ERRORS * numerics::math::hypot(nuts[1], walk[1]));
    }

    let steps = warnings(include_str!("../../../../studies/sample-t-steps.toml"));
    assert!(
        steps.starts_with("`walk` at sigma = 0.05 should not be trusted: for x, the chains have not mixed"),
        "{steps}"
    );
    assert!(steps.contains("the effective sample size is low") && !steps.contains("sigma = 2 "), "{steps}");
}

#[test]
fn the_table_of_draws_holds_what_the_summary_describes() {
    let text = "design.s = [1, 2]
        sample = { target = 'y ~ Normal(0, s)', chains = 3, draws = 50 }
        methods = { a.sampler = 'slice', b.sampler = 'nuts' }";
    let outcome = run(text);
    let draws = outcome.draws.as_ref().unwrap();
    let names: Vec<&str> = draws.columns().iter().map(|column| column.name()).collect();
    assert_eq!(names, ["s", "method", ".chain", ".iteration", ".draw", "y", "divergent__"]);
    let row: Vec<String> = names[..5].iter().map(|name| draws.get(3 * 150 + 51, name).to_string()).collect();
    assert_eq!(row, ["2", "b", "2", "2", "52"]);
    let y = |outcome: &Outcome| -> Vec<f64> {
        outcome.draws.as_ref().unwrap().column("y").unwrap().numbers().flatten().collect()
    };
    let last = y(&outcome).split_off(450);
    assert_eq!(
        mcmc::diagnostics::rhat(&last.chunks(50).collect::<Vec<_>>()),
        Ok(figure(&outcome, 3, "rhat"))
    );

    let on =
        |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| run(text));
    assert_eq!((y(&on(1)), y(&on(3))), (y(&outcome), y(&outcome)));
    assert_eq!(y(&run(&text.replace("[1, 2]", "[2]").replace("a.sampler = 'slice',", ""))), last);
}

#[test]
fn the_charts_put_the_target_on_the_scale_of_the_draws() {
    let outcome = run("sample = { log_density = '-x^2 / 2 - 900' }
        methods.a = { sampler = 'rejection', proposal = 'Laplace(0, 1)' }");
    let line = |chart: &str, layer: usize| {
        let chart = outcome.charts.iter().find(|known| known.name == chart).unwrap();
        let Mark::Line(points) = &chart.panels[0].layers[layer].mark else { panic!("a line") };
        points.clone()
    };
    let peak = line("densities", 1).iter().map(|[_, y]| *y).fold(0.0, f64::max);
    assert!((peak * (2.0 * PI).sqrt() - 1.0).abs() < 0.01, "{peak}");
    let ratios =
        line("envelope", 1).into_iter().zip(line("envelope", 0)).map(|(below, above)| below[1] / above[1]);
    assert!((0.99..=1.0 + 1e-9).contains(&ratios.fold(0.0, f64::max)));
}

#[test]
fn a_run_says_when_it_should_not_be_trusted() {
    let independence = |target, proposal| {
        warnings(&format!(
            "sample = {{ {target} }}\nmethods.a = {{ sampler = 'independence', proposal = '{proposal}' }}"
        ))
    };
    let normal = "target = 'x ~ Normal(0, 1)'";
    let funnel =
        "sample = { log_density = '-v^2 / 18 - v - (a^2 + b^2) / exp(v) / 2', variables = ['v', 'a', 'b'] }";
    for (warnings, expected) in [
        (independence(normal, "Uniform(-1, 9)"), "the proposal for x misses 16 % of the target"),
        (
            independence("log_density = '-x^2'", "Exponential(1)"),
            "the proposal for x misses part of the support",
        ),
        (independence(normal, "Normal(0, 300)"), "carried by a few draws"),
        (independence(normal, "Normal(0, 0.7)"), "too thin"),
        (warnings(&format!("{funnel}\nmethods.a = {{}}")), "divergent trajectories"),
        (warnings(&format!("{BETA}a = {{ step = 1e12 }}")), "stuck apart"),
        (
            warnings(&format!("{BETA}a = {{ step = 1e12, start = 0.5 }}")),
            "cannot be judged: all the draws are equal",
        ),
    ] {
        assert!(warnings.contains(expected), "{expected}: {warnings}");
    }
}

#[test]
fn mistakes_are_refused_before_the_run() {
    for (method, expected) in [
        ("sampler = 'nutz'", "did you mean `nuts`?"),
        ("sampler = 'rejection', proposal = 'Uniform(0, 1)', bound = 2", "too low"),
        ("sampler = 'rejection', proposal = 'Uniform(0, 0.5)'", "covers the target's support"),
        ("sampler = 'independence'", "needs a `proposal`"),
        ("sampler = 'independence', proposal = 'Normal(x, 1)'", "use `metropolis-hastings`"),
        ("sampler = 'nuts', step = 1", "has no use for `step`"),
        ("sampler = 'gibbs'", "needs `conditionals`"),
        ("step = 'Uniform(0, 1)'", "go only one way"),
        ("step = 'DiscreteUniform(-1, 1)'", "`x` is continuous"),
        ("step = [1, 2]", "one entry for each of `x`"),
        ("step = { y = 1 }", "there is no variable `y`"),
        ("start = 2", "`x` must be a finite number from 0 to 1"),
        ("draws = 0", "`draws` must be a whole number from 1"),
        ("draws = 9e7", "the table of draws would hold"),
        ("conditionals.x = 'Normal(x, 1)'", "cannot depend on `x`"),
    ] {
        let message = refusal_with(&format!("{BETA}a = {{ {method} }}"), &[], &NoFiles);
        assert!(message.contains(expected), "{method}: {message}");
    }
    for (top, expected) in [
        ("sample = {}", "there is nothing to sample"),
        ("sample = { target = 'Normal(0, 1)', density = '1' }", "both say what to sample"),
        ("sample.target = 'Normal(0, -1)'", "`sd`"),
        ("sample.target = ['a ~ Normal(b, 1)', 'b ~ Normal(a, 1)']", "only on the variables before it"),
        ("sample.log_density = 'log(-1 - x^2)'", "no starting point was found"),
        ("sample = { log_density = '0', variables = ['x', 'x'] }", "given twice"),
        (
            "sample.conditionals = { a = 'Normal(0, -1 - b^2)', b = 'Normal(a, 1)' }",
            "conditional of `a` is undefined",
        ),
        ("data = 'successes.csv'\nmodel = 'x ~ Poisson(m)'\nsample = {}", "the parameter `m` has no prior"),
    ] {
        let message = refusal_with(&format!("{top}\nmethods.a = {{}}"), &[], &SUCCESSES);
        assert!(message.contains(expected), "{top}: {message}");
    }
}

#[test]
fn a_cancelled_run_is_partial() {
    let study = load_with(&format!("{BETA}a = {{ warmup = 1e8 }}"), &[], &NoFiles).unwrap();
    let progress = Progress::default();
    progress.cancel();
    let outcome = study.run(&progress).unwrap();
    assert!(outcome.partial && outcome.summary.rows() == 0);
}
