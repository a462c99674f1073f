//! `study prune DIR`.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use clap::Args;

use crate::{
    Result,
    error::cannot,
    folder::{self, ResultFolder},
    results,
    store::{self, Manifest},
    terminal::{self, counted, size},
};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Say what would be deleted, and delete nothing
    #[arg(long)]
    dry_run: bool,
}

/// The folders or the files in `folder`. A link is neither, so none is followed.
fn entries(folder: &Path, is_wanted: fn(&fs::FileType) -> bool) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_type().is_ok_and(|kind| is_wanted(&kind)))
        .map(|entry| entry.path())
        .collect()
}

fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// The result files in `previous/1/`, `previous/2/` and so on. Anything else there is the user's.
fn earlier_results(results: &Path) -> Vec<PathBuf> {
    let previous =
        entries(results, fs::FileType::is_dir).into_iter().filter(|path| *path == folder::previous(results));
    let runs = previous.flat_map(|previous| entries(&previous, fs::FileType::is_dir));

    let mut files = Vec::new();
    for run in runs.filter(|run| name(run).parse::<u32>().is_ok()) {
        let own = entries(&run, fs::FileType::is_file).into_iter();
        files.extend(own.filter(|file| results::ALL_NAMES.contains(&name(file))));

        let figures =
            entries(&run, fs::FileType::is_dir).into_iter().filter(|folder| name(folder) == "figures");
        let figures = figures.flat_map(|folder| entries(&folder, fs::FileType::is_file));
        files.extend(figures.filter(|file| name(file).ends_with(".svg")));
    }
    files
}

/// Removes `file`, and the folders below `results` that this leaves empty.
fn remove(file: &Path, results: &Path) -> io::Result<()> {
    fs::remove_file(file).map_err(cannot("delete", file))?;
    for folder in file.ancestors().skip(1).take_while(|&folder| folder != results) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}

pub fn run(&Arguments { folder: ref path, dry_run }: &Arguments) -> Result<()> {
    // The first reading refuses a folder with no run in it, and the second is under the lock.
    Manifest::of(path)?;
    let _lock = ResultFolder::open(path, &[])?;
    let manifest = Manifest::of(path)?;

    let stored = store::prune(path, &manifest, dry_run)?;
    let files = earlier_results(path);
    let earlier: u64 =
        files.iter().filter_map(|file| file.metadata().ok()).map(|metadata| metadata.len()).sum();
    if !dry_run {
        files.iter().try_for_each(|file| remove(file, path))?;
    }

    terminal::print(&format!(
        "{} {} of earlier results ({}) and {} of stored replications that the last scenario does not use.\n",
        if dry_run { "It would delete" } else { "Deleted" },
        counted(files.len(), "file"),
        size(earlier as f64),
        size(stored as f64),
    ))?;
    let previous = folder::previous(path);
    if !dry_run && previous.exists() {
        terminal::note(&format!("{} stays, as it has files that are not results.", previous.display()));
    }
    Ok(())
}
