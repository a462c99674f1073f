//! Each shipped study still gives the summary that the last release gave. `reference/released.py` recorded those.
//!
//! The samples are the same, so a figure may move only by the solvers' tolerance. A Markov chain is the exception:
//! it amplifies a change in the last bit until it is another run, and is held to its Monte Carlo error.

use std::{collections::HashMap, f64::consts::SQRT_2, fs, path::Path};

use study_engine::output::{Datum, JobKind};

use crate::{Folder, STANDARD_ERRORS, repository, run_with};

/// How far a solver's answer may move, as a share of the figure and its scale.
const SOLVER_TOLERANCE: f64 = 1e-6;

/// Near a smooth optimum the place is known only to about the root of the value's tolerance.
const OPTIMUM_TOLERANCE: f64 = 1e-4;

/// The methods of the shipped simulations that run Markov chains.
const CHAIN_METHODS: [&str; 2] = ["informed", "jeffreys"];

/// A row of a released summary, by column.
struct Row(HashMap<String, String>);

impl Row {
    fn number(&self, column: &str) -> Option<f64> {
        self.0.get(column)?.parse().ok()
    }

    /// The Monte Carlo standard error of a figure that comes from Markov chains.
    fn chain_error(&self, column: &str) -> Option<f64> {
        let spread_over_root = |size| Some(self.number("sd")? / self.number(size)?.sqrt());
        let error = match column {
            // The median's error is √(π/2) times the mean's in a normal sample.
            "median" => 1.25 * spread_over_root("ess_bulk")?,
            // The SD's error is σ √((kurtosis − 1) / 4n); this allows a kurtosis of 5.
            "sd" => spread_over_root("ess_tail")?,
            _ => self.number(&format!("{column}_mcse"))?,
        };
        (error > 0.0).then_some(error)
    }

    /// How far the figure in `column` may move; `None` if it is not held.
    fn tolerance(&self, kind: JobKind, column: &str, figure: f64) -> Option<f64> {
        let is_of_chains = kind == JobKind::Sample || CHAIN_METHODS.contains(&self.0["method"].as_str());
        if is_of_chains && !["truth", "replications", "failures"].contains(&column) {
            // Two independent runs differ by √2 times the error of each.
            return Some(STANDARD_ERRORS * SQRT_2 * self.chain_error(column)?);
        }

        if kind == JobKind::Optimize {
            return match column {
                "iterations" | "evaluations" => None,
                "value" => Some(SOLVER_TOLERANCE * (1.0 + figure.abs())),
                _ => Some(OPTIMUM_TOLERANCE * (1.0 + figure.abs())),
            };
        }

        // A bias or an error is a small difference, which moves as much as the estimates do.
        let scale = match column.trim_end_matches("_mcse") {
            "relative_bias_pct" => Some(100.0),
            "bias" | "median_bias" | "mean_estimated_bias" => self.number("mean_estimate"),
            "estimated_bias" | "actual_error" => self.number("estimate"),
            _ => None,
        };
        Some(SOLVER_TOLERANCE * (figure.abs() + scale.unwrap_or(0.0).abs()))
    }

    fn agrees(&self, kind: JobKind, column: &str, found: &Datum) -> bool {
        let Some(figure) = self.number(column) else {
            // The file guards text that a spreadsheet would run with a quote.
            return found.to_string() == self.0[column].trim_start_matches('\'');
        };

        let is_within =
            |tolerance| found.number().is_some_and(|x| x == figure || (x - figure).abs() <= tolerance);
        self.tolerance(kind, column, figure).is_none_or(is_within)
    }
}

/// The cells of a released summary that its study no longer gives.
fn departures(released: &Path) -> Vec<String> {
    let name = released.file_stem().unwrap().to_string_lossy();
    let rows: Vec<Row> =
        csv::Reader::from_path(released).unwrap().deserialize().map(|row| Row(row.unwrap())).collect();

    let replications = rows[0].number("replications").zip(rows[0].number("failures"));
    let few = replications.map(|(used, failed)| format!("replications={}", used + failed));
    let text = fs::read_to_string(repository(&format!("studies/{name}.toml"))).unwrap();
    let outcome = run_with(&text, few.as_deref().as_slice(), &Folder(repository("studies")));
    assert_eq!(outcome.summary.rows(), rows.len(), "the rows of {name}");

    let mut departures = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        for (column, was) in &row.0 {
            let found = outcome.summary.get(index, column);
            if !row.agrees(outcome.kind, column, &found) {
                let method = &row.0["method"];
                departures
                    .push(format!("{name}, row {} ({method}): {column} was {was}, is {found}", index + 1));
            }
        }
    }
    departures
}

#[test]
fn every_shipped_study_gives_its_released_summary() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/released");
    let summaries: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!summaries.is_empty());

    let mut departures: Vec<String> = summaries.iter().flat_map(|path| departures(path)).collect();
    departures.sort();
    assert!(departures.is_empty(), "{departures:#?}");
}
