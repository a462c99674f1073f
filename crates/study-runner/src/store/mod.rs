//! Replications on disk: a file of blocks that only grows, and an index of it in memory.
//!
//! Nothing is synced. A block that a crash tore or lost fails its checksum, and is computed again.

mod block;
mod manifest;

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    ops::Range,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use study_engine::{Key, Record, Store};

use self::block::Block;
pub use self::manifest::{FORMAT_VERSION, Manifest, check_version, resolve};
use crate::{error::cannot, files::write_whole};

/// The subfolder of a result folder in which the command keeps its own files.
pub fn directory(folder: &Path) -> PathBuf {
    folder.join("study-store")
}

fn blocks_path(folder: &Path) -> PathBuf {
    directory(folder).join("blocks.bin")
}

/// Drops the blocks of `folder` that its `manifest` has no use for, and gives their bytes. The caller has its lock.
pub fn prune(folder: &Path, manifest: &Manifest, dry_run: bool) -> io::Result<u64> {
    let path = blocks_path(folder);
    let Ok(before) = path.metadata().map(|metadata| metadata.len()) else { return Ok(0) };
    let keys: HashSet<Key> = manifest.stored_keys().collect();
    let replications = manifest.replications();

    let copy_used = |out: &mut dyn Write| {
        let mut kept = 0;
        block::scan(File::open(&path)?, |_, block| {
            if keys.contains(&block.key()) && block.replications().start < replications {
                kept += block.bytes().len() as u64;
                out.write_all(block.bytes())?;
            }
            Ok(())
        })?;
        io::Result::Ok(kept)
    };

    let after = copy_used(&mut io::sink()).map_err(cannot("read", &path))?;
    if after < before && !dry_run {
        write_whole(&path, |file| {
            copy_used(file)?;
            // Unlike one torn block, a copy that a crash left empty would lose every replication.
            file.flush()?;
            file.get_ref().sync_all()
        })?;
    }
    Ok(before - after)
}

/// The replications of one study in some result folders. New ones go to one of these.
pub struct FileStore {
    /// For each key of this program, the key in the files. They differ if another version wrote the files.
    stored_keys: HashMap<Key, Key>,
    paths: Vec<PathBuf>,
    damaged: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// For each of the study's stored keys, ascending entries that do not overlap.
    index: HashMap<Key, Vec<Entry>>,
    /// The file that grows, and the last one read, each with its place in `paths`. A merge reads more files
    /// than a process may have open.
    writer: Option<(u32, File)>,
    reader: Option<(u32, File)>,
    added: u64,
    spent: Duration,
}

/// Some or all of the replications of a block, and where that lies.
#[derive(Clone)]
struct Entry {
    replications: Range<u64>,
    file: u32,
    length: u32,
    offset: u64,
}

impl State {
    /// The parts of `block` that are wanted and not held, each with its place among the key's entries.
    fn news(&self, block: Block<'_>) -> Vec<(usize, Range<u64>)> {
        let Some(entries) = self.index.get(&block.key()) else { return Vec::new() };
        let (Range { mut start, end }, mut news) = (block.replications(), Vec::new());
        let mut place = entries.partition_point(|entry| entry.replications.end <= start);
        while start < end {
            let held = entries.get(place).map_or(end..end, |entry| entry.replications.clone());
            if start < held.start {
                news.push((place, start..held.start.min(end)));
            }
            (start, place) = (held.end, place + 1);
        }
        news
    }

    fn enter(&mut self, block: Block<'_>, file: u32, offset: u64) {
        let (news, length) = (self.news(block), block.bytes().len() as u32);
        if let Some(entries) = self.index.get_mut(&block.key()) {
            for (place, replications) in news.into_iter().rev() {
                entries.insert(place, Entry { replications, file, length, offset });
            }
        }
    }

    fn append(&mut self, block: Block<'_>, paths: &[PathBuf]) -> io::Result<()> {
        let (file, writer) = self.writer.as_mut().expect("the store was opened for writing");
        let (file, Range { start, end }) = (*file, block.replications());
        let after = writer.write_all(block.bytes()).and_then(|()| writer.stream_position());
        let after = after.map_err(cannot("write", &paths[file as usize]))?;
        self.enter(block, file, after - block.bytes().len() as u64);
        self.added += end - start;
        Ok(())
    }

    fn read(&mut self, entry: &Entry, path: &Path, bytes: &mut Vec<u8>) -> io::Result<()> {
        let (_, reader) = match self.reader.take().filter(|(file, _)| *file == entry.file) {
            Some(open) => self.reader.insert(open),
            None => self.reader.insert((entry.file, File::open(path)?)),
        };
        bytes.resize(entry.length as usize, 0);
        reader.seek(SeekFrom::Start(entry.offset))?;
        reader.read_exact(bytes)
    }
}

impl FileStore {
    /// An empty store for the keys of `stored_keys`. Blocks of other keys stay in the files, unread.
    pub fn new(stored_keys: HashMap<Key, Key>) -> Self {
        let index = stored_keys.values().map(|&key| (key, Vec::new())).collect();
        let state = Mutex::new(State { index, ..State::default() });
        Self { stored_keys, paths: Vec::new(), damaged: false, state }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives `visit` the blocks of `folder`, if it has any.
    fn scan(
        &self,
        folder: &Path,
        mut visit: impl FnMut(&mut State, u64, Block<'_>) -> io::Result<()>,
    ) -> io::Result<bool> {
        let (started, path, mut state) = (Instant::now(), blocks_path(folder), self.state());
        let file = match File::open(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
            file => file.map_err(cannot("read", &path))?,
        };
        let damaged = block::scan(file, |offset, block| visit(&mut state, offset, block));
        state.spent += started.elapsed();
        damaged.map_err(cannot("take the replications from", &path))
    }

    /// Takes in what `folder` holds, where it lies.
    pub fn read(&mut self, folder: &Path) -> io::Result<()> {
        let file = self.paths.len() as u32;
        self.paths.push(blocks_path(folder));
        self.damaged |= self.scan(folder, |state, offset, block| {
            state.enter(block, file, offset);
            Ok(())
        })?;
        Ok(())
    }

    /// Takes in what `folder` holds, and puts new blocks there. The caller has its lock.
    pub fn append_to(&mut self, folder: &Path) -> io::Result<()> {
        let path = blocks_path(folder);
        let writer = File::options().append(true).create(true).open(&path).map_err(cannot("open", &path))?;
        self.state().writer = Some((self.paths.len() as u32, writer));
        self.read(folder)
    }

    /// Copies the blocks of `folder` that have something new.
    pub fn import(&self, folder: &Path) -> io::Result<()> {
        let copy = |state: &mut State, _, block: Block<'_>| {
            if state.news(block).is_empty() { Ok(()) } else { state.append(block, &self.paths) }
        };
        self.scan(folder, copy).map(drop)
    }

    /// Whether a file had bytes that belong to no sound block.
    pub fn is_damaged(&self) -> bool {
        self.damaged
    }

    /// The replications that were written since the store was opened, over all keys.
    pub fn added(&self) -> u64 {
        self.state().added
    }

    /// The time spent in the store so far, over all threads.
    pub fn seconds(&self) -> f64 {
        self.state().spent.as_secs_f64()
    }
}

impl Store for FileStore {
    fn held(&self, key: Key) -> Vec<Range<u64>> {
        let mut held: Vec<Range<u64>> = Vec::new();
        for Entry { replications, .. } in &self.state().index[&self.stored_keys[&key]] {
            match held.last_mut() {
                Some(last) if last.end == replications.start => last.end = replications.end,
                _ => held.push(replications.clone()),
            }
        }
        held
    }

    fn put(&self, key: Key, replications: Range<u64>, records: &[Record]) -> io::Result<()> {
        let (started, mut bytes) = (Instant::now(), Vec::with_capacity(64 + 20 * records.len()));
        let block = Block::encode(self.stored_keys[&key], replications, records, &mut bytes);
        let mut state = self.state();
        state.append(block, &self.paths)?;
        state.spent += started.elapsed();
        Ok(())
    }

    fn get(&self, key: Key, mut replications: Range<u64>, out: &mut Vec<Record>) -> io::Result<()> {
        let (started, key, mut bytes) = (Instant::now(), self.stored_keys[&key], Vec::new());
        while !replications.is_empty() {
            let (next, mut state) = (replications.start, self.state());
            let entries = &state.index[&key];
            let entry = entries.get(entries.partition_point(|entry| entry.replications.end <= next));
            let Some(entry) = entry.filter(|entry| entry.replications.start <= next).cloned() else {
                return Err(io::Error::other(format!("replication {} is not stored", next + 1)));
            };
            let path = &self.paths[entry.file as usize];
            state.read(&entry, path, &mut bytes).map_err(cannot("read", path))?;
            drop(state);
            replications.start = replications.end.min(entry.replications.end);
            let block = Block::check(&bytes).filter(|block| block.key() == key);
            let decoded =
                block.ok_or("it changed while in use; run the same command again").and_then(|block| {
                    block.decode(next..replications.start, out).ok_or("it has records of a newer `study`")
                });
            decoded.map_err(cannot("read", path))?;
        }
        self.state().spent += started.elapsed();
        Ok(())
    }
}
