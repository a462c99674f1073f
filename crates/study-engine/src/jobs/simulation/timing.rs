//! How long a simulation will take.

use std::time::Instant;

use super::{Simulation, worker::Worker};
use crate::{
    analysis::UNGUIDED,
    output::curves::spread,
    trial::{self, Size, Timing},
};

const TRIAL_CELLS: usize = 16;

/// What the summary and the files cost, on one thread whatever their number: for a record, and for a row of the summary.
const SECONDS_PER_RECORD: f64 = 5e-7;
const SECONDS_PER_ROW: f64 = 1e-4;

impl Simulation<'_> {
    /// Times a few cells, and takes the others to be in proportion to their effort.
    pub(super) fn seconds(self, threads: usize) -> f64 {
        let plan = self.plan;
        let methods: Vec<usize> = (0..plan.methods.len()).collect();
        let effort =
            |cell: usize| plan.cells[cell].iter().map(|series| series.effort).max().unwrap_or(0) as f64;

        // The dearest come first, since they count for most if the trial is cut short.
        let mut cells: Vec<usize> = spread(plan.cells.len(), TRIAL_CELLS).collect();
        cells.sort_by(|&a, &b| effort(b).total_cmp(&effort(a)));

        let start = Instant::now();
        let mut timings: Vec<(Timing, f64)> = Vec::new();
        for cell in cells {
            timings.extend(self.time(cell, &methods).map(|timing| (timing, effort(cell))));
            if start.elapsed().as_secs_f64() > trial::PATIENCE_SECONDS && !timings.is_empty() {
                break;
            }
        }

        let total = |figure: fn(&(Timing, f64)) -> f64| timings.iter().map(figure).sum::<f64>();
        let pace = total(|(timing, _)| timing.each) / total(|&(_, effort)| effort).max(1.0);
        let once = total(|(timing, _)| timing.once) / timings.len().max(1) as f64;

        let replications = plan.replications as f64;
        let computing = pace * (0..plan.cells.len()).map(effort).sum::<f64>() * replications / threads as f64;
        let rows = plan.cells.iter().flatten().map(|series| series.estimands.len()).sum::<usize>() as f64;
        computing
            + once * plan.cells.len() as f64
            + rows * (SECONDS_PER_ROW + replications * SECONDS_PER_RECORD)
    }

    /// Most of a long run is guided by a pilot, which is timed too unless it alone would take long.
    fn time(self, cell: usize, methods: &[usize]) -> Option<Timing> {
        const QUICK_SECONDS: f64 = 0.005;
        let unguided = self.time_from(0, cell, methods)?;
        if self.plan.replications <= 2 * UNGUIDED || unguided.each > QUICK_SECONDS {
            return Some(unguided);
        }

        let guided = self.time_from(UNGUIDED, cell, methods)?;
        let before = UNGUIDED as f64 * (unguided.each - guided.each).max(0.0);
        Some(Timing { once: guided.once + before, ..guided })
    }

    /// Times the replications from `first` on.
    fn time_from(self, first: u64, cell: usize, methods: &[usize]) -> Option<Timing> {
        let demand = self.plan.demands[cell];
        let measure = |size| {
            Timing::of(|| {
                let mut worker = Worker::of_size(self, cell, size).ok()?;
                Some(move |replication| {
                    worker.replicate(first + replication, methods);
                    worker.records.iter_mut().for_each(Vec::clear);
                })
            })
        };

        let full = Size { rows: self.plan.rows[cell], resamples: demand.resamples };
        // Formulas that fix their own length, such as `rep(0:1, 500)`, have no miniature.
        trial::extrapolate(full, demand.has_jackknife, measure).or_else(|| {
            let same_rows = Size { rows: 1, ..full };
            trial::extrapolate(same_rows, false, |size| measure(Size { rows: full.rows, ..size }))
        })
    }
}
