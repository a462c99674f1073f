//! `written.json`: the name and hash of each result file that the command wrote.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io::{self, BufRead, BufReader},
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::{files::write_whole, folder::RUN, store};

/// Each file's path within the folder, and its hash. A name has two hashes while it is being replaced.
pub type Ledger = BTreeSet<(String, String)>;

/// The entry with this name has the hash of the others. The first release ignores it, and wrote none.
const CHECKSUM: &str = "";

pub fn path(folder: &Path) -> PathBuf {
    store::directory(folder).join("written.json")
}

pub fn hash_of_file(path: &Path) -> io::Result<String> {
    let mut reader = BufReader::with_capacity(1 << 18, File::open(path)?);
    let mut hash = Xxh3::new();
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hash.update(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Ok(format!("{:016x}", hash.digest()))
}

fn hash(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

fn checksum(ledger: &Ledger) -> String {
    hash(ledger.iter().map(|(name, hash)| format!("{name}\n{hash}\n")).collect::<String>().as_bytes())
}

/// Whether `name` stays within a folder, on any system. The folder may have come from someone else.
fn is_within(name: &str) -> bool {
    !name.contains(['\\', ':']) && name.split('/').all(|part| !part.trim_matches(['.', ' ']).is_empty())
}

/// Whether a run has put its results in `folder`.
fn has_results(folder: &Path) -> bool {
    let run = serde_json::from_slice::<serde_json::Value>(&fs::read(folder.join(RUN)).unwrap_or_default());
    run.is_ok_and(|run| run["stream_version"].is_u64())
}

/// The ledger of `folder`, which is empty before its first results; `None` if it is damaged or lost.
pub fn read(folder: &Path) -> Option<Ledger> {
    let mut ledger: Ledger = match fs::read(path(folder)) {
        Ok(bytes) => serde_json::from_slice(&bytes).ok()?,
        Err(_) => Ledger::new(),
    };
    if ledger.first().is_some_and(|(name, _)| name == CHECKSUM) && ledger.pop_first()?.1 != checksum(&ledger)
    {
        return None;
    }

    ledger.retain(|(name, _)| is_within(name));
    (!ledger.is_empty() || !has_results(folder)).then_some(ledger)
}

pub fn write(folder: &Path, ledger: &Ledger) -> io::Result<()> {
    let seal = (CHECKSUM.to_owned(), checksum(ledger));
    let entries: Vec<_> = ledger.iter().chain([&seal]).collect();
    write_whole(&path(folder), |file| Ok(serde_json::to_writer(file, &entries)?))
}

/// Whether `bytes` are what the command last wrote to `folder` as `name`.
pub fn was_written(folder: &Path, name: &str, bytes: &[u8]) -> bool {
    match read(folder) {
        Some(ledger) => ledger.contains(&(name.to_owned(), hash(bytes))),
        None => fs::read(folder.join(name)).is_ok_and(|found| found == bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::is_within;

    #[test]
    fn a_name_cannot_leave_the_folder_on_any_system() {
        assert!(is_within("summary.csv") && is_within("figures/bias.svg"));
        for name in
            ["../x", "/etc/x", "a//b", r"..\x", r"a\..\..\x", r"C:\x", "C:x", r"\\host\x", ".. /x", ""]
        {
            assert!(!is_within(name), "{name}");
        }
    }
}
