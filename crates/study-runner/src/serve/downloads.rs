//! The files of an ended run, made when they are asked for. They are those of the command's result folder.

use std::io;

use study_engine::output::{Frame, Outcome};
use study_report::{Figure, Report};

use super::run::Run;
use crate::frames;

const ALWAYS: [&str; 6] =
    ["report.html", "summary.csv", "summary.md", "summary.tex", "summary.parquet", "scenario.toml"];

pub fn names(run: &Run, outcome: &Outcome) -> Vec<String> {
    let replications =
        run.study.simulation().map(|_| ["replications.parquet", "replications.csv"]).into_iter().flatten();
    let draws = outcome.draws.as_ref().map(|_| ["draws.parquet", "draws.csv"]).into_iter().flatten();
    let figures = outcome.charts.iter().map(|chart| format!("{}.svg", chart.name));
    ALWAYS.into_iter().chain(replications).chain(draws).map(String::from).chain(figures).collect()
}

/// The contents of the file of this name, if it is one of [`names`].
pub fn contents(run: &Run, outcome: &Outcome, name: &str) -> io::Result<Option<Vec<u8>>> {
    let (study, mut bytes) = (&run.study, Vec::new());
    let mut parquet = |frame: &Frame| frames::write_parquet(&mut bytes, frame, |write| write(frame));
    match (name, study.simulation(), &outcome.draws) {
        ("report.html", ..) => bytes = Report::new(study, outcome, &run.tables(outcome)).page().into(),
        ("summary.csv", ..) => frames::write_csv(&mut bytes, &outcome.summary)?,
        ("summary.md", ..) => bytes = run.tables(outcome).markdown().into(),
        ("summary.tex", ..) => bytes = run.tables(outcome).latex().into(),
        ("summary.parquet", ..) => parquet(&outcome.summary)?,
        ("scenario.toml", ..) => bytes = study.scenario().source().text().into(),
        ("draws.parquet", _, Some(draws)) => parquet(draws)?,
        ("replications.parquet", Some(simulation), _) => {
            frames::write_parquet(&mut bytes, &simulation.empty_replications(), |write| {
                simulation.each_replications(&run.store, |frame| write(&frame))
            })?;
        }
        ("draws.csv", _, Some(draws)) => frames::write_csv(&mut bytes, draws)?,
        ("replications.csv", Some(simulation), _) => {
            frames::write_long_csv(&mut bytes, &simulation.empty_replications(), |write| {
                simulation.each_replications(&run.store, |frame| write(&frame))
            })?;
        }
        _ => {
            let chart = outcome.charts.iter().find(|chart| name.strip_suffix(".svg") == Some(&chart.name));
            return Ok(chart.map(|chart| Figure::of(study, outcome, chart).svg.into()));
        }
    }
    Ok(Some(bytes))
}
