//! The results that an earlier version wrote for a job with no stored replications, which this one cannot repeat.

use std::{fs, path::Path};

use serde::Deserialize;
use study_data::Values;
use study_engine::output::{Datum, Frame, Kind, Outcome};

use crate::{folder, frames, ledger};

/// Figures that agree to this share would be drawn alike.
const ALIKE: f64 = 1e-4;

#[derive(Deserialize)]
struct Remarks {
    warnings: Vec<String>,
    notes: Vec<String>,
}

/// `outcome` with the summary and the remarks of `folder`, if those are as they were written.
pub fn restore(mut outcome: Outcome, folder: &Path) -> Option<Outcome> {
    let read =
        |name| fs::read(folder.join(name)).ok().filter(|bytes| ledger::was_written(folder, name, bytes));
    let summary = frame(frames::read_columns(&read("summary.parquet")?).ok()?, &outcome.summary);
    let Remarks { warnings, mut notes } = serde_json::from_slice(&read(folder::RUN)?).ok()?;

    // Charts and draws are not stored, and those of other figures would contradict the tables.
    if !are_alike(&summary, &outcome.summary) {
        outcome.charts.clear();
        outcome.rankings.clear();
        outcome.draws = None;

        let note = "These are the figures of an earlier version of `study`, without their charts. This version \
                    gives others; run the scenario again for those.";
        notes.retain(|earlier| earlier != note);
        notes.push(note.to_owned());
    }

    outcome.summary = summary;
    outcome.warnings = warnings;
    outcome.notes = notes;
    Some(outcome)
}

/// The stored `columns`, with their kinds in the `current` summary.
fn frame(columns: Vec<(String, Values)>, current: &Frame) -> Frame {
    let kind = |name: &str, values: &Values| match values {
        Values::Text(_) => Kind::Text,
        _ if current.column(name).is_some_and(|column| column.kind() == Kind::Integer) => Kind::Integer,
        _ => Kind::Float,
    };
    let mut frame = Frame::new(columns.iter().map(|(name, values)| (name, kind(name, values))));

    let cell = |values: &Values, row: usize| match values {
        Values::Numbers(numbers) => numbers.get(row).map(|&number| Datum::from(number)),
        Values::Text(texts) => texts.get(row).map(|text| text.as_deref().into()),
        _ => None,
    };
    let row = |row| columns.iter().map(|(_, values)| cell(values, row)).collect::<Option<Vec<_>>>();
    (0..).map_while(row).take_while(|cells| !cells.is_empty()).for_each(|cells| frame.push(cells));
    frame
}

fn are_alike(stored: &Frame, current: &Frame) -> bool {
    let agrees = |row, name: &str| match (stored.get(row, name), current.get(row, name)) {
        (Datum::Number(a), Datum::Number(b)) => a == b || (a - b).abs() <= ALIKE * a.abs(),
        (a, b) => a == b,
    };
    let is_same_row = |row| stored.columns().iter().all(|column| agrees(row, column.name()));
    stored.rows() == current.rows() && (0..stored.rows()).all(is_same_row)
}
