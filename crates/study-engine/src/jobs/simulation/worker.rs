//! One replication of one cell.

use inference::Failure;
use prng::Streams;

use super::{
    Simulation,
    columns::{Source, redrawn},
};
use crate::{Problems, Record, analysis::Analysis, trial::Size};

/// How often `on_failure = "redraw"` draws one replication's sample again before it gives up.
const MOST_REDRAWS: u32 = 100;

/// A cell's data and methods, compiled for one thread.
pub(super) struct Worker {
    pub cell: usize,
    pub source: Source,
    /// For each method, the records of the replications since these were cleared.
    pub records: Vec<Vec<Record>>,
    analysis: Analysis,
    resampling: Streams,
    most_redraws: u32,
    /// The methods with no result yet on this replication.
    pending: Vec<usize>,
}

impl Worker {
    pub fn new(simulation: Simulation<'_>, index: usize) -> Result<Self, Problems> {
        Self::of_size(simulation, index, Size::FULL)
    }

    /// The worker of a cell that is cut down to `size`.
    pub fn of_size(
        Simulation { scenario, plan }: Simulation<'_>,
        index: usize,
        size: Size,
    ) -> Result<Self, Problems> {
        let cell = scenario.design().cell(index);
        let (mut source, analysis) = plan.build(scenario, &cell, scenario.scope(&cell)?, size)?;
        source.prepare()?;

        Ok(Self {
            cell: index,
            source,
            records: vec![Vec::new(); plan.methods.len()],
            analysis,
            resampling: scenario.streams(&cell).child("resampling"),
            most_redraws: if plan.redraws_failures { MOST_REDRAWS } else { 0 },
            pending: Vec::new(),
        })
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// Appends the records of `methods` on one replication.
    pub fn replicate(&mut self, replication: u64, methods: &[usize]) {
        self.analysis.guide(methods, replication, &mut self.source);
        methods.clone_into(&mut self.pending);
        for redraws in 0..=self.most_redraws {
            let streams = redrawn(self.resampling, redraws).at(replication);
            let sample = self.source.draw(replication, redraws);
            let drawn = sample.map(|sample| self.analysis.run(&self.pending, sample, streams));
            self.pending.retain(|&method| {
                let records = self.analysis.records(method);
                let failed = drawn.is_err() || records.iter().any(|record| record.failure.is_some());
                let again = failed && redraws < self.most_redraws;
                if !again {
                    self.records[method].extend(records.iter().map(|record| settle(record, drawn, redraws)));
                }
                again
            });
            if self.pending.is_empty() {
                break;
            }
        }
    }
}

/// A failed record has no figures, so that what is stored is what the tables rest on. One with no maximum keeps the
/// limits and the p-value that exist without one.
fn settle(record: &Record, drawn: Result<(), Failure>, redraws: u32) -> Record {
    match drawn.err().or(record.failure) {
        None => Record { redraws, ..*record },
        failure @ Some(Failure::NoMaximum) if drawn.is_ok() && record.estimate.is_nan() => {
            let Record { lower, upper, p_value, .. } = *record;
            Record { failure, redraws, lower, upper, p_value, ..Record::EMPTY }
        }
        failure => Record { failure, redraws, ..Record::EMPTY },
    }
}
