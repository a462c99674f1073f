//! A store in memory that cannot outgrow its allowance.

use std::{
    io,
    ops::Range,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use study_engine::{Key, MemoryStore, Record, Store};

/// What a block takes besides its records.
const BLOCK_BYTES: u64 = 64;

pub struct CappedStore {
    store: MemoryStore,
    megabytes: u64,
    records: AtomicU64,
    bytes: AtomicU64,
}

impl CappedStore {
    pub fn new(megabytes: u64) -> Self {
        Self { store: MemoryStore::default(), megabytes, records: 0.into(), bytes: 0.into() }
    }

    /// Fails if `all` replications would not fit, given that it holds `held` of each cell.
    pub fn foresee(&self, held: u64, all: u64) -> io::Result<()> {
        let each = (self.records.load(Relaxed) / held).max(1) * size_of::<Record>() as u64;
        match (self.megabytes << 20) / each {
            most if most < all => {
                Err(self.refusal(&format!("have room for about {most} replications of this study")))
            }
            _ => Ok(()),
        }
    }

    fn refusal(&self, state: &str) -> io::Error {
        io::Error::other(format!(
            "the app's {} MB of memory {state}. To go further, download the scenario and run it with \
             `study FILE.toml`, which keeps them on disk",
            self.megabytes
        ))
    }
}

impl Store for CappedStore {
    fn held(&self, key: Key) -> Vec<Range<u64>> {
        self.store.held(key)
    }

    fn put(&self, key: Key, replications: Range<u64>, records: &[Record]) -> io::Result<()> {
        let bytes = size_of_val(records) as u64 + BLOCK_BYTES;
        if self.bytes.fetch_add(bytes, Relaxed) + bytes > self.megabytes << 20 {
            return Err(self.refusal("are full of replications"));
        }
        self.records.fetch_add(records.len() as u64, Relaxed);
        self.store.put(key, replications, records)
    }

    fn get(&self, key: Key, replications: Range<u64>, out: &mut Vec<Record>) -> io::Result<()> {
        self.store.get(key, replications, out)
    }
}

#[cfg(test)]
mod tests {
    use study_engine::{NoFiles, Progress, Share, Source, Study};

    use super::*;

    #[test]
    fn a_full_store_stops_the_run_and_keeps_what_it_has() {
        let text =
            "replications = 100000\ndesign.n = 2\ndata.x = 'Normal(0, 1)'\nmethods.m.estimate = 'mean(x)'";
        let study = Study::load(&Source::new("test", text), &[], &NoFiles).unwrap();
        let (simulation, store) = (study.simulation().unwrap(), CappedStore::new(1));
        let error = simulation.run(&store, Share::All, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("1 MB of memory are full"), "{error}");
        let kept = store.records.load(Relaxed) * size_of::<Record>() as u64;
        assert!((1..=1 << 20).contains(&kept));
        assert!(simulation.summarize(&store).unwrap().partial);
    }
}
