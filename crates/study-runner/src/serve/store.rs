//! A store in memory that cannot outgrow its allowance.

use std::{
    io,
    ops::Range,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use study_engine::{Key, MemoryStore, Problem, Record, Store, Study};

/// The memory that a run's replications may take.
pub const MEGABYTES: u64 = 256;

/// The part of it that is set aside for the blocks' own bytes, whose number follows the clock.
const BLOCK_MEGABYTES: u64 = 8;

const ADVICE: &str =
    "for more, press “Save scenario” and run `study scenario.toml`, which keeps them on disk";

/// What a block takes besides its records.
const BLOCK_BYTES: u64 = 64;

pub struct CappedStore {
    store: MemoryStore,
    megabytes: u64,
    bytes: AtomicU64,
}

impl CappedStore {
    pub fn new(megabytes: u64) -> Self {
        Self { store: MemoryStore::default(), megabytes, bytes: 0.into() }
    }
}

/// Refuses a simulation whose replications would not fit. One that stops at a precision may need few of them.
pub fn check_room(study: &Study) -> Result<(), Problem> {
    let Some(simulation) = study.simulation().filter(|simulation| !simulation.stops_at_precision()) else {
        return Ok(());
    };

    let bytes_each = simulation.records_per_replication().max(1) * size_of::<Record>();
    let most = ((MEGABYTES - BLOCK_MEGABYTES) << 20) / bytes_each as u64;
    if simulation.replications() <= most {
        return Ok(());
    }

    let message =
        format!("the app’s {MEGABYTES} MB of memory have room for about {most} replications of this study");
    Err(study.scenario().problem_at("replications", message).help(ADVICE))
}

impl Store for CappedStore {
    fn held(&self, key: Key) -> Vec<Range<u64>> {
        self.store.held(key)
    }

    fn put(&self, key: Key, replications: Range<u64>, records: &[Record]) -> io::Result<()> {
        let bytes = size_of_val(records) as u64 + BLOCK_BYTES;
        if self.bytes.fetch_add(bytes, Relaxed) + bytes > self.megabytes << 20 {
            let message =
                format!("the app’s {} MB of memory are full of replications; {ADVICE}", self.megabytes);
            return Err(io::Error::other(message));
        }
        self.store.put(key, replications, records)
    }

    fn get(&self, key: Key, replications: Range<u64>, out: &mut Vec<Record>) -> io::Result<()> {
        self.store.get(key, replications, out)
    }
}

#[cfg(test)]
mod tests {
    use study_engine::{NoFiles, Progress, Share, Source};

    use super::*;

    #[test]
    fn a_full_store_stops_the_run_and_keeps_what_it_has() {
        let text =
            "replications = 100000\ndesign.n = 2\ndata.x = 'Normal(0, 1)'\nmethods.m.estimate = 'mean(x)'";
        let study = Study::load(&Source::new("test", text), &[], &NoFiles).unwrap();
        let (simulation, store) = (study.simulation().unwrap(), CappedStore::new(1));
        let error = simulation.run(&store, Share::All, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("1 MB of memory are full"), "{error}");
        let held = store.held(simulation.keys(0)[0]).into_iter().map(|range| range.end - range.start);
        let kept = held.sum::<u64>() * size_of::<Record>() as u64;
        assert!((1..=1 << 20).contains(&kept));
        assert!(simulation.summarize(&store).unwrap().partial);
    }
}
