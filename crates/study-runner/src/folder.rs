//! A result folder that is open for writing: its lock, and which of its files the command may replace.

use std::{
    collections::BTreeSet,
    fs::{self, File, TryLockError},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use study_engine::Problem;

use crate::{
    Error, Result,
    error::cannot,
    ledger::{self, Ledger},
    results, store, terminal,
};

/// The file that is put in place last.
pub const RUN: &str = "run.json";

/// Whether a change in the file `name` is a change of the results. The others hold timings or drawings.
fn is_table(name: &str) -> bool {
    name.starts_with("summary.") || name.ends_with(".parquet")
}

/// A result folder, locked until this is dropped or the process ends.
pub struct ResultFolder {
    path: PathBuf,
    /// `None` if it is damaged.
    ledger: Option<Ledger>,
    _lock: File,
}

/// A result file that has been written in full, but is not yet in its place.
pub struct Staged {
    name: String,
    hash: String,
    path: PathBuf,
}

/// Where the results that later runs replaced are kept.
pub fn previous(folder: &Path) -> PathBuf {
    folder.join("previous")
}

fn staging(folder: &Path) -> PathBuf {
    store::directory(folder).join("staging")
}

/// The files in `folder` that are as the command wrote them. Any other under one of `names` is refused.
///
/// With no `ledger`, each file with the name of a result is taken for one.
fn own_files(folder: &Path, ledger: Option<&Ledger>, names: &[&str]) -> Result<Ledger> {
    let known: BTreeSet<&str> = match ledger {
        Some(ledger) => ledger.iter().map(|(name, _)| name.as_str()).collect(),
        None => results::ALL_NAMES.iter().chain(names).copied().collect(),
    };

    let mut own = Ledger::new();
    let mut in_the_way = Vec::new();
    for name in known.iter().chain(names).copied().collect::<BTreeSet<&str>>() {
        let path = folder.join(name);
        let Ok(metadata) = path.symlink_metadata() else { continue };
        refuse_if_held(&path)?;

        let hash = (known.contains(name) && metadata.is_file()).then(|| ledger::hash_of_file(&path));
        let entry = hash.transpose().map_err(cannot("read", &path))?.map(|hash| (name.to_owned(), hash));
        match entry.filter(|entry| ledger.is_none_or(|ledger| ledger.contains(entry))) {
            Some(entry) => drop(own.insert(entry)),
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

/// Windows cannot rename a file that Excel has open. Finding that out first leaves the results all of one run.
#[cfg(windows)]
fn refuse_if_held(path: &Path) -> Result<()> {
    use std::os::windows::fs::OpenOptionsExt;

    // The right that renaming needs, and the error for a file whose holder does not share it.
    const DELETE: u32 = 0x0001_0000;
    const SHARING_VIOLATION: i32 = 32;

    match File::options().access_mode(DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => {
            let problem = Problem::new(format!("{} is open in another program", path.display()));
            Err(Error::Other(problem.help("close it and run this again, or name another folder with --out")))
        }
        _ => Ok(()),
    }
}

#[cfg(not(windows))]
fn refuse_if_held(_: &Path) -> Result<()> {
    Ok(())
}

fn lock(folder: &Path) -> Result<File> {
    let path = store::directory(folder).join("lock");
    // Windows cannot lock a file that is open only for appending.
    let file = File::options().write(true).create(true).truncate(false).open(&path);
    let file = file.map_err(cannot("write", &path))?;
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
            own_files(path, Some(&Ledger::new()), names)?;
            fs::create_dir_all(&directory).map_err(cannot("create", &directory))?;
        }
        let _lock = lock(path)?;
        let folder = Self { path: path.to_owned(), ledger: ledger::read(path), _lock };
        own_files(path, folder.ledger.as_ref(), names)?;
        folder.clear_staging();
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the folder has the result file `name` from an earlier run.
    pub fn has(&self, name: &str) -> bool {
        let is_known =
            self.ledger.as_ref().is_none_or(|ledger| ledger.iter().any(|(known, _)| known == name));
        is_known && self.path.join(name).is_file()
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
            ledger::hash_of_file(&path)
        });
        Ok(Staged {
            name: name.to_owned(),
            hash: written.map_err(cannot("write", &self.path.join(name)))?,
            path,
        })
    }

    /// Puts `files` in the place of the earlier results. If those were different, it says where it kept them.
    ///
    /// Wherever this is cut short, each file in the folder is whole, and in the ledger unless that was damaged.
    pub fn publish(&self, files: &[Staged]) -> Result<Option<PathBuf>> {
        let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
        let new: Ledger = files.iter().map(|file| (file.name.clone(), file.hash.clone())).collect();
        let old = own_files(&self.path, self.ledger.as_ref(), &names)?;
        for target in names.iter().map(|name| self.path.join(name)) {
            create_parent(&target).map_err(cannot("write", &target))?;
        }

        let replaced: Vec<&str> = old.difference(&new).map(|(name, _)| name.as_str()).collect();
        let matters = |name: &&str| match self.ledger {
            Some(_) => is_table(name) || !names.contains(name),
            // Without the ledger, any file that differs may have been edited.
            None => *name != RUN,
        };
        if self.ledger.is_some() {
            ledger::write(&self.path, &(&old | &new))?;
        } else {
            let damaged = ledger::path(&self.path);
            terminal::note(&format!("{} was damaged or lost, and is written again.", damaged.display()));
        }
        let kept = replaced.iter().any(matters).then(|| self.keep(&replaced)).transpose()?;

        let (last, first): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.name == RUN);
        for file in first.into_iter().chain(last) {
            let target = self.path.join(&file.name);
            fs::rename(&file.path, &target).map_err(cannot("write", &target))?;
        }
        ledger::write(&self.path, &new)?;
        Ok(kept)
    }

    /// Moves `names` to a new folder under `previous/`.
    fn keep(&self, names: &[&str]) -> io::Result<PathBuf> {
        let previous = previous(&self.path);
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
}

impl Drop for ResultFolder {
    fn drop(&mut self) {
        self.clear_staging();
    }
}

fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
