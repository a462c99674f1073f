//! Where replications are kept between their computation and the tables.

use std::{
    collections::{BTreeMap, HashMap},
    fmt, io,
    ops::Range,
    sync::{PoisonError, RwLock},
};

use crate::Record;

/// A hash of everything that a method's records in a cell depend on: the seed, the generator, the cell's values,
/// the data, the method. What a changed scenario invalidates has another key, so it cannot be mistaken for new.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u128);

impl Key {
    pub(super) fn of(text: &str) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(text.as_bytes()))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// Records by key and replication. Each replication of a key has the same number of records, one an estimand.
pub trait Store: Sync {
    /// The replications that are held, as ascending ranges that do not overlap.
    fn held(&self, key: Key) -> Vec<Range<u64>>;

    /// Keeps the records of `replications`, none of which is held, in their order.
    fn put(&self, key: Key, replications: Range<u64>, records: &[Record]) -> io::Result<()>;

    /// Appends to `out` the records of `replications`, all of which are held.
    fn get(&self, key: Key, replications: Range<u64>, out: &mut Vec<Record>) -> io::Result<()>;
}

/// A store that lasts as long as the process.
#[derive(Debug, Default)]
pub struct MemoryStore {
    blocks: RwLock<HashMap<Key, Blocks>>,
}

/// Each block under its first replication, with the one after its last.
type Blocks = BTreeMap<u64, (u64, Vec<Record>)>;

impl Store for MemoryStore {
    fn held(&self, key: Key) -> Vec<Range<u64>> {
        let blocks = self.blocks.read().unwrap_or_else(PoisonError::into_inner);
        blocks.get(&key).into_iter().flatten().map(|(&start, &(end, _))| start..end).collect()
    }

    fn put(&self, key: Key, replications: Range<u64>, records: &[Record]) -> io::Result<()> {
        let mut blocks = self.blocks.write().unwrap_or_else(PoisonError::into_inner);
        blocks.entry(key).or_default().insert(replications.start, (replications.end, records.to_vec()));
        Ok(())
    }

    fn get(&self, key: Key, mut replications: Range<u64>, out: &mut Vec<Record>) -> io::Result<()> {
        let blocks = self.blocks.read().unwrap_or_else(PoisonError::into_inner);
        while !replications.is_empty() {
            let next = replications.start;
            let block = blocks.get(&key).and_then(|blocks| blocks.range(..=next).next_back());
            let Some((&start, (end, records))) = block.filter(|(_, (end, _))| next < *end) else {
                return Err(io::Error::other(format!("replication {} is not stored", next + 1)));
            };
            let at =
                |replication: u64| (replication - start) as usize * (records.len() / (end - start) as usize);
            replications.start = replications.end.min(*end);
            out.extend_from_slice(&records[at(next)..at(replications.start)]);
        }
        Ok(())
    }
}

/// Gives `visit` the records of `replications` in pieces, each with its first replication. The pieces do not
/// depend on how the store holds them.
pub(super) fn read(
    store: &dyn Store,
    key: Key,
    replications: Range<u64>,
    mut visit: impl FnMut(u64, &[Record]) -> io::Result<()>,
) -> io::Result<()> {
    const PIECE: u64 = 16_384;
    let mut records = Vec::new();
    for first in replications.clone().step_by(PIECE as usize) {
        records.clear();
        store.get(key, first..replications.end.min(first + PIECE), &mut records)?;
        visit(first, &records)?;
    }
    Ok(())
}
