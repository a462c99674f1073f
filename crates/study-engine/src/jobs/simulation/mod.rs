//! A simulation study: the methods on many samples drawn from `[data]`.

mod advice;
mod charts;
mod columns;
mod encoding;
mod plan;
mod precision;
mod replay;
mod replications;
mod schedule;
mod store;
mod summary;
mod tally;
mod timing;
mod warnings;
mod worker;

use std::{collections::HashMap, io, ops::Range};

use self::{plan::Plan, precision::Extent};
pub use self::{
    replay::Replay,
    store::{Key, MemoryStore, Store},
};
use super::{Job, JobEntry, distinct_problems};
use crate::{
    Problem, Problems, Progress, Scenario,
    output::{JobKind, Kind, Outcome},
};

pub(super) const ENTRY: JobEntry = JobEntry {
    kind: JobKind::Simulation,
    name: "a simulation",
    keys: &[
        "data",
        "replications",
        "on_failure",
        "precision",
        "model",
        "censored",
        "parameters",
        "estimands",
        "bootstrap",
        "sample",
    ],
    is_asked_for: |root| root.get("data").is_some(),
    read: |scenario| Ok(Box::new(Plan::read(scenario)?)),
};

/// A part of a simulation's replications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// All of them.
    All,
    /// Those of every cell up to this many, which gives a first look at the whole table.
    First(u64),
    /// One of `count` parts, from 0: a run of each cell's replications, or whole cells under `precision`.
    Shard {
        /// Which part.
        index: u64,
        /// How many there are.
        count: u64,
    },
}

impl Share {
    /// The replications of `cell` that the share may include.
    fn range(self, cell: usize, plan: &Plan) -> Range<u64> {
        let all = plan.replications;
        match self {
            Share::All => 0..all,
            Share::First(count) => 0..count.min(all),
            Share::Shard { index, count } if plan.precision.is_some() => {
                0..if cell as u64 % count == index { all } else { 0 }
            }
            Share::Shard { index, count } => {
                let edge = |index| (u128::from(all) * u128::from(index) / u128::from(count)) as u64;
                edge(index)..edge(index + 1)
            }
        }
    }
}

/// A simulation study, whose replications go to a [`Store`] and whose tables are made from there.
///
/// A replication's records depend only on its [`Key`] and its index, so it does not matter which thread, run or
/// machine computed them.
#[derive(Clone, Copy)]
pub struct Simulation<'a> {
    scenario: &'a Scenario,
    plan: &'a Plan,
}

impl Simulation<'_> {
    /// The replications of each cell, or their cap under `precision`.
    pub fn replications(self) -> u64 {
        self.plan.replications
    }

    /// The records that one replication of all the cells adds to a store.
    pub fn records_per_replication(self) -> usize {
        let series = self.plan.cells.iter().flatten();
        let widths: HashMap<Key, usize> = series.map(|series| (series.key, series.estimands.len())).collect();
        widths.values().sum()
    }

    /// Whether cells stop at a `precision`.
    pub fn stops_at_precision(self) -> bool {
        self.plan.precision.is_some()
    }

    /// The key of each method in `cell`. Two methods that compute the same have the same key.
    pub fn keys(self, cell: usize) -> Vec<Key> {
        self.plan.cells[cell].iter().map(|series| series.key).collect()
    }

    /// The replications of `cell` that `share` may include.
    pub fn range(self, cell: usize, share: Share) -> Range<u64> {
        share.range(cell, self.plan)
    }

    /// Computes, on the current rayon pool, what `store` lacks of `share`. It stops early if cancelled.
    pub fn run(self, store: &dyn Store, share: Share, progress: &Progress) -> io::Result<()> {
        let ranges = (0..self.plan.cells.len()).map(|cell| (cell, share.range(cell, self.plan)));
        match &self.plan.precision {
            None => schedule::fill(self, store, ranges, progress),
            Some(precision) => precision.run(self, store, ranges, progress),
        }
    }

    /// Whether `store` holds all of `share`.
    pub fn is_done(self, store: &dyn Store, share: Share) -> io::Result<bool> {
        for cell in 0..self.plan.cells.len() {
            let range = share.range(cell, self.plan);
            let done = match &self.plan.precision {
                None => schedule::gaps(self, store, cell, range).is_empty(),
                Some(_) if range.is_empty() => true,
                Some(_) => {
                    self.extent(store, cell).map(|extent| extent.complete || extent.used >= range.end)?
                }
            };
            if !done {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// How far the tables of `cell` reach.
    fn extent(self, store: &dyn Store, cell: usize) -> io::Result<Extent> {
        let all = self.plan.replications;
        let held = schedule::gaps(self, store, cell, 0..all).first().map_or(all, |gap| gap.range.start);
        match &self.plan.precision {
            None => Ok(Extent { used: held, complete: held == all, short_of_precision: false }),
            Some(precision) => precision.extent(self, store, cell, held),
        }
    }
}

impl Job for Plan {
    fn run(&self, scenario: &Scenario, progress: &Progress) -> Result<Outcome, Problems> {
        let (simulation, store) = (Simulation { scenario, plan: self }, MemoryStore::default());
        let outcome =
            simulation.run(&store, Share::All, progress).and_then(|()| simulation.summarize(&store));
        outcome.map_err(|error| Problem::new(error.to_string()).into())
    }

    fn columns(&self) -> Vec<(&str, Kind)> {
        summary::columns()
    }

    fn cautions(&self) -> Vec<Problem> {
        distinct_problems(self.cells.iter().flatten().flat_map(|series| &series.cautions))
    }

    fn seconds(&self, scenario: &Scenario, threads: usize) -> f64 {
        Simulation { scenario, plan: self }.seconds(threads)
    }

    fn bytes(&self, threads: usize) -> f64 {
        self.demands.iter().map(|demand| demand.bytes(threads)).fold(0.0, f64::max)
    }

    fn simulation<'a>(&'a self, scenario: &'a Scenario) -> Option<Simulation<'a>> {
        Some(Simulation { scenario, plan: self })
    }
}
