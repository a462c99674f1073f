//! The table with a row for each cell, method, replication and estimand.

use std::{io, sync::Arc};

use bootstrap::Fallback;
use inference::Failure;

use super::{Simulation, Store, plan::Series, store};
use crate::{
    Record,
    output::{Frame, Kind},
};

const COLUMNS: [(&str, Kind); 14] = [
    ("replication", Kind::Integer),
    ("estimand", Kind::Text),
    ("truth", Kind::Float),
    ("estimate", Kind::Float),
    ("se", Kind::Float),
    ("estimated_bias", Kind::Float),
    ("lower", Kind::Float),
    ("upper", Kind::Float),
    ("p_value", Kind::Float),
    ("failure", Kind::Text),
    ("fallback", Kind::Text),
    ("redraws", Kind::Integer),
    ("resample_redraws", Kind::Integer),
    ("outside_range", Kind::Integer),
];

/// A table is handed on once it has so many rows.
const ROWS_AT_ONCE: usize = 100_000;

impl Simulation<'_> {
    /// A table of replications with no rows.
    pub fn empty_replications(self) -> Frame {
        self.scenario.frame(&COLUMNS)
    }

    /// Gives `write` the replications behind the [summary](Self::summarize), in tables of a bounded size.
    ///
    /// The rows and where the tables end do not depend on how the replications were computed or stored.
    pub fn each_replications(
        self,
        store: &dyn Store,
        mut write: impl FnMut(Frame) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut frame = self.empty_replications();
        for (cell, extent) in self.extents(store)?.into_iter().enumerate() {
            for (method, series) in self.plan.cells[cell].iter().enumerate() {
                store::read(store, series.key, 0..extent.used, |first, records| {
                    self.append(&mut frame, cell, method, first, records);
                    if frame.rows() < ROWS_AT_ONCE {
                        return Ok(());
                    }
                    write(std::mem::replace(&mut frame, self.empty_replications()))
                })?;
            }
        }
        if frame.rows() > 0 { write(frame) } else { Ok(()) }
    }

    /// Adds the rows of whole replications, from `first` on.
    pub(super) fn append(
        self,
        frame: &mut Frame,
        cell: usize,
        method: usize,
        first: u64,
        records: &[Record],
    ) {
        let Series { estimands, truths, .. } = &self.plan.cells[cell][method];
        let names: Vec<Option<Arc<str>>> =
            estimands.iter().map(|name| (!name.is_empty()).then(|| name.as_str().into())).collect();
        let mut rows = frame.append(records.len());
        self.scenario.row(cell, &self.plan.methods[method].name).for_each(|datum| rows.repeat(&datum));
        rows.numbers(|i| (first + 1 + (i / names.len()) as u64) as f64);
        rows.texts(|i| names[i % names.len()].clone());
        rows.numbers(|i| truths[i % names.len()].unwrap_or(f64::NAN));
        for figure in 0..Record::EMPTY.figures().len() {
            rows.numbers(|i| records[i].figures()[figure]);
        }
        rows.texts(|i| records[i].failure.map(Failure::code).map(Arc::from));
        rows.texts(|i| records[i].fallback.map(Fallback::code).map(Arc::from));
        rows.numbers(|i| records[i].redraws.into());
        rows.numbers(|i| records[i].resample_redraws.into());
        rows.numbers(|i| u8::from(records[i].outside_range).into());
    }
}
