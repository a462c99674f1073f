//! Shares the missing replications among the threads.
//!
//! Threads take runs of replications from one queue, across cells, so none waits at the end of a cell. A run's
//! length follows the clock, which is harmless: no record depends on it.

use std::{
    collections::VecDeque,
    io,
    ops::Range,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use super::{Simulation, Store, worker::Worker};
use crate::Progress;

/// The most records of one method that a thread holds before it stores them.
const MOST_RECORDS: u64 = 8192;

/// Replications of a cell that the same methods lack.
#[derive(Clone)]
pub(super) struct Gap {
    cell: usize,
    methods: Vec<usize>,
    pub range: Range<u64>,
}

/// What `store` lacks of `range` in `cell`, in order.
pub(super) fn gaps(
    simulation: Simulation<'_>,
    store: &dyn Store,
    cell: usize,
    range: Range<u64>,
) -> Vec<Gap> {
    let series = &simulation.plan.cells[cell];
    let distinct =
        (0..series.len()).filter(|&i| series[..i].iter().all(|earlier| earlier.key != series[i].key));
    let held: Vec<(usize, Vec<Range<u64>>)> = distinct.map(|i| (i, store.held(series[i].key))).collect();
    let ends = held.iter().flat_map(|(_, held)| held).flat_map(|held| [held.start, held.end]);
    let mut edges: Vec<u64> =
        ends.filter(|edge| range.contains(edge)).chain([range.start, range.end]).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut gaps: Vec<Gap> = Vec::new();
    for pair in edges.windows(2) {
        let lacks = |held: &[Range<u64>]| {
            held.get(held.partition_point(|held| held.end <= pair[0])).is_none_or(|held| held.start > pair[0])
        };
        let methods: Vec<usize> =
            held.iter().filter(|(_, held)| lacks(held)).map(|&(method, _)| method).collect();
        match gaps.last_mut() {
            Some(last) if last.methods == methods && last.range.end == pair[0] => last.range.end = pair[1],
            _ if methods.is_empty() => {}
            _ => gaps.push(Gap { cell, methods, range: pair[0]..pair[1] }),
        }
    }
    gaps
}

/// Computes what `store` lacks of each cell's range.
pub(super) fn fill(
    simulation: Simulation<'_>,
    store: &dyn Store,
    ranges: impl Iterator<Item = (usize, Range<u64>)>,
    progress: &Progress,
) -> io::Result<()> {
    let gaps: VecDeque<Gap> = ranges.flat_map(|(cell, range)| gaps(simulation, store, cell, range)).collect();
    for Gap { cell, methods, range } in &gaps {
        progress.expect(simulation.plan.effort(*cell, methods) * (range.end - range.start));
    }
    let queue = Queue { simulation, store, progress, gaps: Mutex::new(gaps), started: Instant::now() };
    rayon::broadcast(|_| queue.work().inspect_err(|_| queue.lock().clear())).into_iter().collect()
}

struct Queue<'a> {
    simulation: Simulation<'a>,
    store: &'a dyn Store,
    progress: &'a Progress,
    gaps: Mutex<VecDeque<Gap>>,
    started: Instant,
}

impl Queue<'_> {
    fn lock(&self) -> MutexGuard<'_, VecDeque<Gap>> {
        self.gaps.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next run of replications, for a thread that can do `pace` of them in `cell` in the time of one run.
    fn next(&self, (cell, pace): (usize, u64)) -> Option<Gap> {
        let threads = rayon::current_num_threads() as u64;
        let mut gaps = self.lock();
        let is_last = gaps.len() == 1;
        let gap = gaps.front_mut()?;
        let left = gap.range.end - gap.range.start;
        // The first replication of a cell shows its pace. Runs shrink at the very end, so threads finish together.
        let length = if gap.cell == cell { pace } else { 1 };
        let length = length.clamp(1, if is_last { left.div_ceil(threads) } else { left });
        let run = Gap { range: gap.range.start..gap.range.start + length, ..gap.clone() };
        gap.range.start += length;
        if gap.range.is_empty() {
            gaps.pop_front();
        }
        Some(run)
    }

    /// How long a run should take: short, so that little is lost to a kill, but longer in a long study, so
    /// that the store has few blocks.
    fn run_time(&self) -> Duration {
        (self.started.elapsed() / 100).clamp(Duration::from_millis(20), Duration::from_secs(5))
    }

    fn work(&self) -> io::Result<()> {
        let mut worker: Option<Worker> = None;
        let mut pace = (usize::MAX, 1);
        while let Some(Gap { cell, methods, range }) =
            self.next(pace).filter(|_| !self.progress.is_cancelled())
        {
            let worker = match worker.take().filter(|worker| worker.cell == cell) {
                Some(kept) => worker.insert(kept),
                None => worker.insert(Worker::new(self.simulation, cell).map_err(io::Error::other)?),
            };
            let (start, mut done) = (Instant::now(), range.start..range.start);
            while done.end < range.end
                && self.progress.unless_cancelled(|| worker.replicate(done.end, &methods)).is_some()
            {
                done.end += 1;
            }
            if done.is_empty() {
                break;
            }

            let (count, series) = (done.end - done.start, &self.simulation.plan.cells[cell]);
            let fits = (self.run_time().div_duration_f64(start.elapsed()) * count as f64) as u64;
            let widest = methods.iter().map(|&method| series[method].estimands.len()).max().unwrap_or(1);
            pace = (cell, fits.min(MOST_RECORDS / widest as u64));
            for &method in &methods {
                // Any records after these are of a replication that was cut short.
                let whole = count as usize * series[method].estimands.len();
                self.store.put(series[method].key, done.clone(), &worker.records[method][..whole])?;
                worker.records[method].clear();
            }
            self.progress.advance(self.simulation.plan.effort(cell, &methods) * count);
        }
        Ok(())
    }
}
