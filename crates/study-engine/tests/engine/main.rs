//! The engine through its public interface. Each test is a scenario's text, fed through the helpers here.

mod beta_paper;
mod cancelling;
mod cases;
mod cautions;
mod closed_forms;
mod comparing;
mod documents;
mod integral;
mod jobs;
mod labels;
mod mistakes;
mod optimize;
mod own_distributions;
mod pasted;
mod peaks;
mod posterior;
mod real_data;
mod records;
mod released;
mod reproducibility;
mod sample;
mod schema;
mod sizes;
mod survival;

use std::path::{Path, PathBuf};

use montecarlo::Figure;
use study_data::{Options, Table};
use study_engine::{
    Files, NoFiles, Problems, Progress, Source, Study,
    output::{Datum, Outcome},
};

/// How many Monte Carlo standard errors a figure may lie from its exact value.
const STANDARD_ERRORS: f64 = 4.0;

/// A path from the root of the repository.
fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The data files of a folder.
struct Folder(PathBuf);

impl Files for Folder {
    fn table(&self, path: &str, options: &Options) -> Result<Table, String> {
        study_data::read_path(&self.0.join(path), options).map_err(|error| error.to_string())
    }
}

/// This text, whatever file is asked for.
struct Csv<'a>(&'a str);

impl Files for Csv<'_> {
    fn table(&self, path: &str, options: &Options) -> Result<Table, String> {
        study_data::read(self.0.into(), path, options).map_err(|error| error.to_string())
    }
}

fn load_with(text: &str, overrides: &[&str], files: &dyn Files) -> Result<Study, Problems> {
    let overrides: Vec<String> = overrides.iter().map(|&assignment| assignment.into()).collect();
    Study::load(&Source::new("test.toml", text), &overrides, files)
}

fn run_with(text: &str, overrides: &[&str], files: &dyn Files) -> Outcome {
    let outcome = load_with(text, overrides, files).and_then(|study| study.run(&Progress::default()));
    outcome.unwrap_or_else(|problems| panic!("{problems}"))
}

fn run(text: &str) -> Outcome {
    run_with(text, &[], &NoFiles)
}

/// The message with which a scenario is refused.
fn refusal_with(text: &str, overrides: &[&str], files: &dyn Files) -> String {
    load_with(text, overrides, files)
        .err()
        .unwrap_or_else(|| panic!("accepted: {text}\n{overrides:?}"))
        .to_string()
}

/// A cell of the one row that `place` picks, as in `n=30 method=mle`.
#[track_caller]
fn cell(outcome: &Outcome, place: &str, column: &str) -> Datum {
    let summary = &outcome.summary;
    let holds = |row, condition: &str| {
        let (name, value) = condition.split_once('=').unwrap();
        summary.get(row, name).to_string() == value
    };
    let rows: Vec<_> =
        (0..summary.rows()).filter(|&row| place.split_whitespace().all(|c| holds(row, c))).collect();
    assert_eq!(rows.len(), 1, "rows at {place}");
    summary.column(column).unwrap_or_else(|| panic!("no column {column}")).get(rows[0])
}

#[track_caller]
fn number(outcome: &Outcome, place: &str, column: &str) -> f64 {
    cell(outcome, place, column)
        .number()
        .unwrap_or_else(|| panic!("no {column} at {place}: {:?}", outcome.warnings))
}

#[track_caller]
fn figure(outcome: &Outcome, place: &str, measure: &str) -> Figure {
    Figure::new(number(outcome, place, measure), number(outcome, place, &format!("{measure}_mcse")))
}

/// Asserts that a measure lies within [`STANDARD_ERRORS`] of `exact`.
#[track_caller]
fn assert_agrees(outcome: &Outcome, place: &str, measure: &str, exact: f64) {
    let figure = figure(outcome, place, measure);
    assert!(figure.agrees_with(exact, STANDARD_ERRORS), "{measure} at {place} is {figure}, not {exact}");
}

#[track_caller]
fn assert_close(found: f64, exact: f64, relative: f64) {
    assert!((found - exact).abs() <= relative * exact.abs(), "{found} is not {exact}");
}

#[track_caller]
fn assert_mentions(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is not in:\n{text}");
    }
}
