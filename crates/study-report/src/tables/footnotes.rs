//! What a reader must know beside a table that is printed without the rest of the report.

use study_engine::output::{Frame, Label, Piece};

use super::Row;

/// A footnote names so many of the methods and cells that failed most.
const NAMED: usize = 12;

/// The replications that one row of the summary lost.
#[derive(Clone, Debug)]
pub(super) struct Failures {
    /// Where in the table its figures are.
    place: Label,
    failed: f64,
    all: f64,
}

impl Failures {
    pub fn of(summary: &Frame, row: usize, place: impl FnOnce() -> Label) -> Option<Self> {
        let failed = summary.get(row, "failures").number().filter(|&failed| failed > 0.0)?;
        Some(Self { place: place(), failed, all: failed + summary.get(row, "replications").number()? })
    }

    fn share(&self) -> f64 {
        self.failed / self.all
    }
}

/// The footnote on the failures behind `rows`, if there were any.
pub(super) fn on_failures(rows: &[Row], decimal_comma: bool) -> Option<Label> {
    let mut all: Vec<&Failures> = Vec::new();
    for failures in rows.iter().flat_map(|row| &row.failures) {
        // Each measure of a method may have a row of its own.
        if all.iter().all(|known| known.place != failures.place) {
            all.push(failures);
        }
    }
    all.sort_by(|a, b| b.share().total_cmp(&a.share()));

    let percent = |failures: &Failures| {
        let text = format!("{:.*} %", if failures.share() < 1e-3 { 3 } else { 1 }, 100.0 * failures.share());
        if decimal_comma { text.replace('.', ",") } else { text }
    };
    let named = all.iter().take(NAMED).map(|failures| {
        let colon = if failures.place.0.is_empty() { "" } else { ": " };
        let count = format!("{colon}{} of {} ({})", failures.failed, failures.all, percent(failures));
        [&failures.place.0[..], &[Piece::Text(count)]].concat()
    });
    let others =
        all.get(NAMED).map(|next| format!("{} more with at most {}", all.len() - NAMED, percent(next)));
    let parts: Vec<Vec<Piece>> = named.chain(others.map(|text| vec![Piece::Text(text)])).collect();

    let text = |text: &str| vec![Piece::Text(text.to_owned())];
    let opening = text("The figures leave out the replications that failed. ");
    (!parts.is_empty()).then(|| Label([opening, parts.join(&text("; ")[..]), text(".")].concat()))
}
