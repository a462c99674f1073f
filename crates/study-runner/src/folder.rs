//! A result folder that is open for writing: its lock, and which of its files the command may replace.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File, TryLockError},
    io::{self, BufRead, BufReader, BufWriter, Write},
    path::{Path, PathBuf},
};

use study_engine::Problem;
use xxhash_rust::xxh3::Xxh3;

use crate::{Error, Result, error::cannot, files::write_whole, store, terminal};

/// The file that is put in place last.
pub const RUN: &str = "run.json";

/// Whether a change in the file `name` is a change of the results. The others hold timings or drawings.
fn is_table(name: &str) -> bool {
    name.starts_with("summary.") || name.ends_with(".parquet")
}

/// A result folder, locked until this is dropped or the process ends.
pub struct ResultFolder {
    path: PathBuf,
    ledger: Ledger,
    _lock: File,
}

/// The name and hash of each file that the command wrote. A name has two hashes while it is being replaced.
type Ledger = BTreeSet<(String, String)>;

/// A result file that has been written in full, but is not yet in its place.
pub struct Staged {
    name: String,
    hash: String,
    path: PathBuf,
}

fn ledger_path(folder: &Path) -> PathBuf {
    store::directory(folder).join("written.json")
}

fn staging(folder: &Path) -> PathBuf {
    store::directory(folder).join("staging")
}

fn hash(path: &Path) -> io::Result<String> {
    let (mut reader, mut hash) = (BufReader::with_capacity(1 << 18, File::open(path)?), Xxh3::new());
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hash.update(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Ok(format!("{:016x}", hash.digest()))
}

/// Without a readable ledger no file counts as the command's, which errs on the safe side.
fn read_ledger(folder: &Path) -> Ledger {
    let bytes = fs::read(ledger_path(folder)).unwrap_or_default();
    let mut ledger: Ledger = serde_json::from_slice(&bytes).unwrap_or_default();
    // The folder may have come from someone else.
    ledger.retain(|(name, _)| name.split('/').all(|part| !["", ".."].contains(&part)));
    ledger
}

/// Whether `bytes` are what the command last wrote to `folder` as `name`.
pub fn was_written(folder: &Path, name: &str, bytes: &[u8]) -> bool {
    read_ledger(folder).contains(&(name.to_owned(), format!("{:016x}", xxhash_rust::xxh3::xxh3_64(bytes))))
}

/// The hash of each file in `folder` that is as the command wrote it. Any other under one of `names` is refused.
fn own_files(folder: &Path, ledger: &Ledger, names: &[&str]) -> Result<BTreeMap<String, String>> {
    let known: BTreeSet<&str> = ledger.iter().map(|(name, _)| name.as_str()).collect();
    let (mut own, mut in_the_way) = (BTreeMap::new(), Vec::new());
    for name in known.iter().chain(names).copied().collect::<BTreeSet<&str>>() {
        let path = folder.join(name);
        let Ok(metadata) = path.symlink_metadata() else { continue };
        let hash = (known.contains(name) && metadata.is_file()).then(|| hash(&path)).transpose();
        match hash
            .map_err(cannot("read", &path))?
            .filter(|hash| ledger.contains(&(name.into(), hash.clone())))
        {
            Some(hash) => drop(own.insert(name.to_owned(), hash)),
            None if !names.contains(&name) => {}
            None if known.contains(name) => in_the_way.push(format!("{} has been edited", path.display())),
            None => in_the_way.push(format!("{} was not written by `study`", path.display())),
        }
    }
    if in_the_way.is_empty() {
        return Ok(own);
    }
    let them = if in_the_way.len() == 1 { "it" } else { "them" };
    let problem = Problem::new(format!("{}, and the results would replace {them}", in_the_way.join(", ")));
    Err(problem
        .help(format!("rename or remove {them} and run this again, or name another folder with --out"))
        .into())
}

fn lock(folder: &Path) -> Result<File> {
    let path = store::directory(folder).join("lock");
    let file = File::options().append(true).create(true).open(&path).map_err(cannot("write", &path))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            let problem = Problem::new(format!("another run is writing to {}", folder.display()));
            return Err(Error::Other(problem.help("wait for it to end, or name another folder with --out")));
        }
        // Some clusters' file systems have no locks, and must still be usable.
        Err(TryLockError::Error(error)) => terminal::message(&format!(
            "warning: cannot lock {}: {error}. Start no other run into it.",
            folder.display()
        )),
    }
    Ok(file)
}

impl ResultFolder {
    /// Creates and locks `path`, unless the files `names` would replace something of the user's.
    pub fn open(path: &Path, names: &[&str]) -> Result<Self> {
        if let Some(file) = path.ancestors().find(|above| above.exists()).filter(|above| !above.is_dir()) {
            let problem = Problem::new(format!("{} is a file, not a folder", file.display()));
            return Err(problem.help("name another folder with --out").into());
        }
        store::check_version(path)?;
        let directory = store::directory(path);
        if !directory.exists() {
            // A folder that is refused is left as it was found.
            own_files(path, &Ledger::new(), names)?;
            fs::create_dir_all(&directory).map_err(cannot("create", &directory))?;
        }
        let _lock = lock(path)?;
        let folder = Self { path: path.to_owned(), ledger: read_ledger(path), _lock };
        own_files(path, &folder.ledger, names)?;
        folder.clear_staging();
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Frees the room of files that were never put in place. What cannot be removed does no harm.
    fn clear_staging(&self) {
        let _ = fs::remove_dir_all(staging(&self.path));
    }

    /// Writes the result file `name`, a path within the folder, out of sight.
    pub fn stage(
        &self,
        name: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<Staged> {
        let path = staging(&self.path).join(name);
        let written = create_parent(&path).and_then(|()| {
            let mut file = BufWriter::with_capacity(1 << 16, File::create(&path)?);
            write(&mut file)?;
            file.flush()?;
            hash(&path)
        });
        Ok(Staged {
            name: name.to_owned(),
            hash: written.map_err(cannot("write", &self.path.join(name)))?,
            path,
        })
    }

    /// Puts `files` in the place of the earlier results. If those were different, it says where it kept them.
    ///
    /// Wherever this is cut short, each file in the folder is whole and in the ledger.
    pub fn publish(&self, files: &[Staged]) -> Result<Option<PathBuf>> {
        let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
        let new: Ledger = files.iter().map(|file| (file.name.clone(), file.hash.clone())).collect();
        let old: Ledger = own_files(&self.path, &self.ledger, &names)?.into_iter().collect();
        for target in names.iter().map(|name| self.path.join(name)) {
            create_parent(&target).map_err(cannot("write", &target))?;
        }
        self.write_ledger(&(&old | &new))?;
        let replaced: Vec<&str> = old.difference(&new).map(|(name, _)| name.as_str()).collect();
        let differ = replaced.iter().any(|name| is_table(name) || !names.contains(name));
        let kept = differ.then(|| self.keep(&replaced)).transpose()?;
        let (last, first): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.name == RUN);
        for file in first.into_iter().chain(last) {
            let target = self.path.join(&file.name);
            fs::rename(&file.path, &target).map_err(cannot("write", &target))?;
        }
        if !old.is_subset(&new) {
            self.write_ledger(&new)?;
        }
        Ok(kept)
    }

    /// Moves `names` to a new folder under `previous/`.
    fn keep(&self, names: &[&str]) -> io::Result<PathBuf> {
        let previous = self.path.join("previous");
        let entries = previous.read_dir().into_iter().flatten().flatten();
        let last = entries.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok()).max();
        let kept = previous.join((u64::from(last.unwrap_or(0)) + 1).to_string());
        for name in names {
            let target = kept.join(name);
            let moved = create_parent(&target).and_then(|()| fs::rename(self.path.join(name), &target));
            moved.map_err(cannot("keep the earlier results as", &target))?;
        }
        Ok(kept)
    }

    fn write_ledger(&self, ledger: &Ledger) -> io::Result<()> {
        write_whole(&ledger_path(&self.path), |file| Ok(serde_json::to_writer(file, ledger)?))
    }
}

impl Drop for ResultFolder {
    fn drop(&mut self) {
        self.clear_staging();
    }
}

fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
