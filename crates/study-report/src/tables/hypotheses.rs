//! A test has the same figures in the row of each estimand. In print they appear once, under its hypothesis.

use std::ops::Range;

use study_engine::output::{Column, Datum, Frame, Layout, Outcome};

const OF_TEST: [&str; 3] = ["rejection_rate", "rejection_rate_mcse", "p_value"];

/// The columns that say how far any figure of a row can be trusted.
const OF_BOTH: [&str; 4] = ["replications", "failures", "failure_reasons", "status"];

/// The summary of `outcome` with a row of its own for each test that is shown, whose estimand is its hypothesis.
pub(super) fn set_apart(outcome: &Outcome, layout: &Layout) -> Option<Outcome> {
    let summary = &outcome.summary;
    let measures = layout.measures.as_ref().unwrap_or(&outcome.measures);
    let is_of_test = |name: &str| OF_TEST.contains(&name);
    if outcome.hypotheses.is_empty() || !measures.iter().any(|name| is_of_test(name)) {
        return None;
    }

    let shows_estimates = measures.iter().any(|name| !is_of_test(name) && !OF_BOTH.contains(&name.as_str()));
    let places = &summary.columns()[..=outcome.design.len()];
    let mut printed = Frame::new(summary.columns().iter().map(|column| (column.name(), column.kind())));

    for rows in runs(places, summary.rows()) {
        let method = summary.get(rows.start, "method").to_string();
        let hypothesis = outcome.hypotheses.iter().find(|(name, _)| *name == method).map(|(_, text)| text);
        let cells = |row| summary.columns().iter().map(move |column| (column.name(), column.get(row)));
        let Some(hypothesis) = hypothesis else {
            rows.for_each(|row| printed.push(cells(row).map(|(_, cell)| cell)));
            continue;
        };

        for row in rows.clone().filter(|&row| shows_estimates && summary.get(row, "estimand") != Datum::Empty)
        {
            printed.push(cells(row).map(|(name, cell)| if is_of_test(name) { Datum::Empty } else { cell }));
        }

        let of_test = |(index, (name, cell)): (usize, (&str, Datum))| match name {
            "estimand" => hypothesis.as_str().into(),
            _ if index < places.len() || is_of_test(name) || OF_BOTH.contains(&name) => cell,
            _ => Datum::Empty,
        };
        printed.push(cells(summary.row_of_test(rows)).enumerate().map(of_test));
    }

    let mut apart = Outcome::new(outcome.kind, printed);
    apart.design.clone_from(&outcome.design);
    apart.measures.clone_from(&outcome.measures);
    Some(apart)
}

/// The runs of rows that are the same in `columns`.
fn runs(columns: &[Column], rows: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for row in 0..rows {
        match runs.last_mut() {
            Some(run) if columns.iter().all(|column| column.get(row) == column.get(run.start)) => {
                run.end += 1
            }
            _ => runs.push(row..row + 1),
        }
    }
    runs
}
