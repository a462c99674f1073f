//! `[optimize]` against known optima.

use study_engine::{
    Progress,
    output::{Datum, Mark, Outcome},
};

use crate::{
    jobs::{assert_charts_are_drawable, in_row, load, refusal, run_examples},
    run,
};

const OPTIMIZERS: [&str; 9] =
    ["newton", "bfgs", "dfp", "lbfgs", "cg", "steepest", "nelder-mead", "annealing", "multistart"];

fn scenario(section: &str, method: &str) -> String {
    format!("optimize = {{ {section} }}\nmethods.m = {{ {method} }}")
}

#[track_caller]
fn assert_row(outcome: &Outcome, row: usize, status: &str, expected: &[(&str, f64)], tolerance: f64) {
    assert_eq!(outcome.summary.get(row, "status"), Datum::from(status), "row {row}");
    for &(name, value) in expected {
        let found = in_row(outcome, row, name);
        assert!((found - value).abs() <= tolerance, "row {row}: {name} is {found}, not {value}");
    }
}

#[test]
fn every_optimizer_minimises_and_maximises() {
    let valley = "(2 - x)^2 + 40 * (y - x^2)^2";
    for (goal, value) in
        [(format!("minimize = '{valley}'"), 0.0), (format!("maximise = '7 - ({valley})'"), 7.0)]
    {
        for optimizer in OPTIMIZERS {
            let section =
                format!("{goal}, over = {{ x = [-5, 5], y = [-5, 10] }}, start = {{ x = 2, y = 2 }}");
            let outcome = run(&scenario(&section, &format!("optimizer = '{optimizer}'")));
            assert_row(&outcome, 0, "converged", &[("x", 2.0), ("y", 4.0), ("value", value)], 1e-5);
            assert_eq!(outcome.warnings, [""; 0]);
            assert_charts_are_drawable(&outcome);
        }
    }
}

#[test]
fn each_path_runs_from_the_start_to_the_result() {
    let outcome = run(include_str!("../../../../studies/rosenbrock.toml"));
    let names: Vec<&str> = outcome.charts.iter().map(|chart| chart.name.as_str()).collect();
    assert_eq!(names, ["surface", "paths", "progress"]);
    let layers = &outcome.charts[1].panels[0].layers;
    let Mark::Contours { x, y, z, .. } = &layers[0].mark else { panic!("no contours") };
    // The corner at the greatest x and the least y.
    assert_eq!((x[x.len() - 1], y[0], z[x.len() - 1]), (2.5, -1.0, 0.25 + 40.0 * 7.25 * 7.25));
    for row in 0..outcome.summary.rows() {
        assert_row(&outcome, row, "converged", &[("x", 2.0), ("y", 4.0)], 1e-6);
        let Mark::Line(path) = &layers[1 + row].mark else { panic!("no path") };
        assert_eq!(
            [path[0], path[path.len() - 1]],
            [[-1.5, 3.0], ["x", "y"].map(|name| in_row(&outcome, row, name))]
        );
    }
}

#[test]
fn global_searches_solve_the_test_functions_and_local_ones_are_warned_of() {
    let outcome = run(include_str!("../../../../studies/test-functions.toml"));
    for (cell, least) in [0.0, 0.0, -19.2085, -959.6407, -1.0].into_iter().enumerate() {
        let status = if cell == 3 { "bound" } else { "converged" };
        (1..3).for_each(|method| assert_row(&outcome, 3 * cell + method, status, &[("value", least)], 1e-4));
    }
    assert_row(&outcome, 12, "plateau", &[], 0.0);
    assert_eq!(outcome.warnings.len(), 3);
    for (warning, words) in
        outcome.warnings.iter().zip(["only a local one", "found -959.641", "on a plateau"])
    {
        assert!(warning.starts_with("`bfgs` at f = ") && warning.contains(words), "{warning}");
    }
    assert_charts_are_drawable(&outcome);
}

#[test]
fn the_highest_wave_matches_a_fine_grid() {
    let outcome = run(include_str!("../../../../studies/waves.toml"));
    let grid = (-250_000..=250_000).map(|i| f64::from(i) * 1e-5);
    let highest = grid.map(|t| 6.0 + t * t * numerics::math::sin(14.0 * t)).fold(0.0, f64::max);
    (2..4).for_each(|row| assert_row(&outcome, row, "converged", &[("value", highest)], 1e-7));
    assert!(outcome.warnings[0].starts_with("`newton`: its optimum"));
    assert_charts_are_drawable(&outcome);
}

#[test]
fn columns_keep_distinct_names() {
    let outcome = run(r#"
        design.x = [1, 2]
        optimize = { minimize = "(x - 3)^2 + (value - 4)^2 + (z - x)^2", start = { x = "x", value = 0, z = 0 } }
        methods.default = {}
    "#);
    assert_row(
        &outcome,
        1,
        "converged",
        &[("design.x", 2.0), ("x", 3.0), ("variable.value", 4.0), ("value", 0.0)],
        1e-8,
    );
    assert_charts_are_drawable(&outcome);
}

#[test]
fn options_reach_the_search() {
    let evaluations = |method: &str| {
        let section = "minimize = '(2 - x)^2 + 40 * (y - x^2)^2', start = { x = 2, y = 2 }";
        in_row(&run(&scenario(section, &format!("optimizer = 'bfgs', {method}"))), 0, "evaluations")
    };
    let usual = evaluations("starts = 1");
    assert_eq!(evaluations("max_evaluations = 7"), 7.0);
    assert!(evaluations("tolerance = 0.01") < usual && evaluations("start = { y = 4 }") < usual);
    for dearer in ["starts = 3", "derivatives = 'numerical'", "line_search = 'exact'"] {
        assert!(evaluations(dearer) > 1.5 * usual, "{dearer}");
    }
}

#[test]
fn a_search_without_an_optimum_says_why() {
    for (section, status, words) in [
        ("minimize = '(x + y)^2', start = { x = 1, y = 2 }", "plateau", "flat"),
        ("minimize = '3', over = { x = [0, 1], y = [0, 1] }", "plateau", "flat"),
        ("maximize = 'x', over = { x = [0, inf] }", "diverging", "no optimum"),
        ("minimize = 'x', over = { x = [0, 1] }, bounds = 'open'", "diverging", "open bound"),
        ("minimize = 'log(x)', start = { x = -1 }", "not-finite", "x = -1"),
        ("minimize = 'exp(x) - x', start = { x = 9 }, max_evaluations = 2", "budget", "`max_evaluations`"),
    ] {
        let outcome = run(&scenario(section, ""));
        assert_row(&outcome, 0, status, &[], 0.0);
        assert!(outcome.warnings[0].contains(words), "{}", outcome.warnings[0]);
        assert_charts_are_drawable(&outcome);
    }
}

#[test]
fn mistakes_are_named_and_pointed_at() {
    let bowl = "minimize = 'x^2 + y^2', over = { x = [-1, 1], y = [-1, 1] }";
    for (section, method, place, words) in [
        (bowl, "optimizer = 'bgfs'", "'bgfs'", "did you mean `bfgs`?"),
        (bowl, "optimizer = 'brent'", "'brent'", "exactly one variable"),
        (bowl, "optimizer = 'bhhh'", "'bhhh'", "sum over observations"),
        (bowl, "optimizer = 'annealing', line_search = 'exact'", "'exact'", "has no line search"),
        (bowl, "start = { x = 3 }", "3", "between -1 and 1, but is 3"),
        (bowl, "start = { x = 1 }, bounds = 'open'", "1", "strictly between"),
        (bowl, "start = { z = 0 }", "z", "not one of the variables"),
        (bowl, "start = [0, 0, 0]", "[0, 0, 0]", "one value for each variable (x, y)"),
        (bowl, "starts = 0", "0", "from 1 to"),
        (bowl, "tolerence = 0.001", "tolerence", "did you mean `tolerance`?"),
        ("minimize = 'x', maximize = '-x', start = { x = 0 }", "", "'-x'", "has both"),
        ("minimize = 'x + z', start = { x = 0 }", "", "z", "`z`"),
        ("minimize = 'x'", "", "{ minimize = 'x' }", "`over` is missing"),
        ("start = { x = 0 }", "", "{ start = { x = 0 } }", "there is no function"),
    ] {
        let (found, message) = refusal(&scenario(section, method));
        assert!(found == place && message.contains(words), "{found}: {message}");
    }
}

#[test]
fn a_cancelled_run_returns_at_once() {
    let section = "minimize = 'sin(x * y)', over = { x = [0, 9], y = [0, 9] }";
    let study = load(&scenario(section, "optimizer = 'annealing', starts = 1e5")).unwrap();
    assert!(study.seconds() > 1.0);
    let progress = Progress::default();
    progress.cancel();
    let outcome = study.run(&progress).unwrap();
    assert!(outcome.partial && outcome.summary.get(0, "value") == Datum::Empty);
}

#[test]
fn the_examples_reach_their_optima() {
    let examples = run_examples(include_str!("../../../../docs/scenarios/optimize.md"));
    assert!(examples.iter().all(|outcome| outcome.warnings.is_empty()));
    (0..12).for_each(|row| assert_row(&examples[1], row, "converged", &[("value", 0.0)], 1e-10));
    (0..2).for_each(|row| assert_row(&examples[2], row, "converged", &[("rate", 0.4)], 1e-7));
}
