//! One replication, computed again on its own.

use super::{Simulation, worker::Worker};
use crate::{
    Problem, Problems,
    output::{Datum, Frame, Kind},
};

/// What happened in one replication.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The sample, with a shorter column empty at its end.
    pub data: Frame,
    /// Its rows of the table of replications.
    pub fits: Frame,
    /// Each failure and redraw, in a sentence.
    pub remarks: Vec<String>,
}

impl Simulation<'_> {
    /// Replication `number`, from 1, of `cell`. Its `data` are the first sample, or that of redraw `redraw`.
    pub fn replay(self, cell: usize, number: u64, redraw: u32) -> Result<Replay, Problems> {
        let Some(replication) = number.checked_sub(1).filter(|&index| index < self.plan.replications) else {
            let all = self.plan.replications;
            return Err(Problem::new(format!(
                "the replications are numbered 1 to {all}, so there is no {number}"
            ))
            .into());
        };
        let mut worker = Worker::new(self, cell)?;
        worker.replicate(replication, &(0..self.plan.methods.len()).collect::<Vec<_>>());
        let (mut fits, mut remarks) = (self.empty_replications(), Vec::new());
        for (method, records) in worker.records.iter().enumerate() {
            self.append(&mut fits, cell, method, replication, records);
            let name = &self.plan.methods[method].name;
            let redraws = records.first().map_or(0, |record| record.redraws);
            remarks.extend(
                (redraws > 0)
                    .then(|| format!("`{name}` failed on the first sample, and ended on redraw {redraws}.")),
            );
            remarks.extend(
                records.iter().filter_map(|record| Some(format!("`{name}` failed: {}.", record.failure?))),
            );
        }
        remarks.dedup();
        let mut data = Frame::new(worker.source.scope.columns().iter().map(|name| (name, Kind::Float)));
        let rows = worker.source.rows();
        match worker.source.draw(replication, redraw) {
            Ok(sample) => (0..rows)
                .for_each(|row| data.push(sample.iter().map(|column| Datum::from(column.get(row).copied())))),
            Err(failure) => remarks.push(format!("The sample could not be drawn: {failure}.")),
        }
        Ok(Replay { data, fits, remarks })
    }
}
