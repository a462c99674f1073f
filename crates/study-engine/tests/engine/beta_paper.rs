//! The flagship study against the published tables, and the page that sets them side by side.

use std::{collections::HashMap, env, fmt::Write, fs, path::Path, sync::LazyLock};

use study_engine::{NoFiles, output::Outcome};

use crate::{STANDARD_ERRORS, assert_close, figure, number, repository, run, run_with};

/// The published script has 1,000 replications to our 5,000, so its variance is five times ours.
const VARIANCES_IN_A_DIFFERENCE: f64 = 6.0;

const MEASURES: [(&str, &str, &str); 5] = [
    ("mean", "mean_estimate", "mean"),
    ("bias", "bias", "bias"),
    ("relative_bias_pct", "relative_bias_pct", "rel. bias %"),
    ("se", "empirical_se", "SE"),
    ("mse", "mse", "MSE"),
];
const METHODS: [&str; 4] = ["mom", "mle", "mom_boot", "mle_boot"];
const START: &str = "<!-- `cargo xtask paper` writes what follows. -->\n";

static SCENARIO: LazyLock<String> =
    LazyLock::new(|| fs::read_to_string(repository("studies/beta-paper.toml")).unwrap());
static OURS: LazyLock<Outcome> = LazyLock::new(|| run(&SCENARIO));

fn reference(name: &str) -> Vec<HashMap<String, String>> {
    let mut file =
        csv::Reader::from_path(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference").join(name))
            .unwrap();
    let names = file.headers().unwrap().clone();
    file.records()
        .map(|row| names.iter().map(String::from).zip(row.unwrap().iter().map(String::from)).collect())
        .collect()
}

fn is_erratum(row: &HashMap<String, String>, measure: &str) -> bool {
    let is = |key: &str, value: &str| row[key] == value;
    let repeats_the_se =
        is("software", "R") && row["method"].ends_with("_boot") && ["se", "mse"].contains(&measure);
    let misprint =
        is("software", "Ox") && is("parameter", "beta") && is("n", "30") && is("method", "mle_boot");
    repeats_the_se || misprint && measure == "mean"
}

/// The tables of the page, and each difference that is no erratum.
fn comparison() -> (String, Vec<f64>) {
    let (published, mut page, mut differences) = (reference("beta-paper.csv"), String::new(), Vec::new());
    for (table, parameter) in [("Table 1: α = 5", "alpha"), ("Table 2: β = 3", "beta")] {
        page +=
            &format!("\n## {table}\n\n| n | method | measure | ours | R | difference | Ox | difference |\n");
        page += "| --: | :-- | :-- | --: | --: | --: | --: | --: |\n";
        for (n, method) in
            ["30", "50", "100", "500"].into_iter().flat_map(|n| METHODS.map(|method| (n, method)))
        {
            for (line, (theirs, column, title)) in MEASURES.into_iter().enumerate() {
                let ours = figure(&OURS, &format!("n={n} method={method} estimand={parameter}"), column);
                let stub = if line == 0 { format!("{n} | {method}") } else { " | ".to_owned() };
                write!(page, "| {stub} | {title} | {ours} |").unwrap();
                for software in ["R", "Ox"] {
                    let keys =
                        [("parameter", parameter), ("n", n), ("method", method), ("software", software)];
                    let row = published
                        .iter()
                        .find(|row| keys.iter().all(|&(key, value)| row[key] == value))
                        .unwrap();
                    let error = ours.mcse * VARIANCES_IN_A_DIFFERENCE.sqrt();
                    let difference = (ours.value - row[theirs].parse::<f64>().unwrap()) / error;
                    let mark = if is_erratum(row, theirs) { " †" } else { "" };
                    write!(page, " {}{mark} | {difference:+.1} |", row[theirs]).unwrap();
                    differences.extend(mark.is_empty().then_some(difference));
                }
                page.push('\n');
            }
        }
    }
    let largest = differences.iter().fold(0.0, |largest: f64, difference| largest.max(difference.abs()));
    let within = differences.iter().filter(|difference| difference.abs() <= 2.0).count();
    let all = differences.len();
    let verdict =
        format!("Of the {all} figures that are not errata, {within} lie within 2 standard errors of ours");
    (format!("\n{verdict}, and the furthest is {largest:.1} away.\n{page}"), differences)
}

#[test]
fn the_published_tables_are_reproduced() {
    let differences = comparison().1;
    assert_eq!(differences.len(), 287);
    assert!(differences.iter().all(|difference| difference.abs() <= STANDARD_ERRORS), "{differences:?}");
}

#[test]
fn an_independent_simulation_is_reproduced() {
    for row in reference("beta-paper-simulated.csv") {
        let [value, tolerance]: [f64; 2] = ["value", "tolerance"].map(|key| row[key].parse().unwrap());
        let found = number(&OURS, &row["where"], &row["column"]);
        assert!((found - value).abs() <= tolerance, "{row:?}: {found}");
    }
}

#[test]
fn the_page_has_todays_tables() {
    let path = repository("docs/beta-paper.md");
    let page = fs::read_to_string(&path).unwrap();
    let current = format!("{}{START}{}", page.split_once(START).unwrap().0, comparison().0);
    if env::var_os("REWRITE_PAPER").is_some() {
        fs::write(&path, &current).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == current, "run `cargo xtask paper`");
}

#[test]
fn the_papers_optimizer_gives_the_same_table() {
    let small = ["replications=40", "bootstrap.resamples=50"];
    let by_bfgs = [&small[..], &["methods.mle.optimizer=bfgs", "methods.mle_boot.optimizer=bfgs"]].concat();
    let [default, bfgs] =
        [&small[..], &by_bfgs].map(|overrides| run_with(&SCENARIO, overrides, &NoFiles).summary);
    for row in 0..default.rows() {
        for measure in ["mean_estimate", "empirical_se", "mse"] {
            assert_close(
                bfgs.get(row, measure).number().unwrap(),
                default.get(row, measure).number().unwrap(),
                1e-6,
            );
        }
    }
}
