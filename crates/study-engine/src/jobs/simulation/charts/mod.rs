//! The figures of a simulation.

mod measures;
mod replications;

use std::io;

use super::{Simulation, Store, precision::Extent};
use crate::output::{Chart, Frame};

/// A chart shows the first so many estimands.
const ESTIMANDS: usize = 3;

impl Simulation<'_> {
    pub(super) fn charts(
        self,
        summary: &Frame,
        store: &dyn Store,
        extents: &[Extent],
    ) -> io::Result<Vec<Chart>> {
        let mut charts = measures::charts(self, summary);
        charts.extend(replications::charts(self, store, extents)?);
        charts.retain(|chart| !chart.panels.is_empty());
        Ok(charts)
    }

    /// The first estimands of the first cell; a test alone has one with no name.
    fn charted_estimands(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Vec::new();
        for name in self.plan.cells[0].iter().flat_map(|series| &series.estimands) {
            if !names.contains(&name.as_str()) && (name.is_empty() || names.len() < ESTIMANDS) {
                names.push(name);
            }
        }
        names
    }
}

/// The parts that are not empty, with commas between.
fn title<const N: usize>(parts: [&str; N]) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}
