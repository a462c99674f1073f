//! `--shard i/N`.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
};

use serde::{Deserialize, Serialize};
use study_engine::{Problem, Share, Simulation, Store, Study};

use crate::Result;

/// The most shards that a study is split into.
pub const MOST: u64 = 10_000;

/// One of `count` parts of a simulation, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub number: u64,
    pub count: u64,
}

impl Shard {
    pub fn share(self) -> Share {
        Share::Shard { index: self.number - 1, count: self.count }
    }

    /// Its own folder under a result folder.
    pub fn folder(self, results: &Path) -> PathBuf {
        directory(results).join(format!("{}-of-{}", self.number, self.count))
    }
}

/// Where the shards of a result folder go by default.
pub fn directory(results: &Path) -> PathBuf {
    results.join("shards")
}

/// The folders in [`directory`].
pub fn folders(results: &Path) -> Vec<PathBuf> {
    let entries = directory(results).read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.is_dir()).collect()
}

/// `study` as the one kind of job that can be split.
pub fn simulation(study: &Study) -> Result<Simulation<'_>> {
    let problem = Problem::new("only a simulation can be split into shards");
    Ok(study.simulation().ok_or(problem.help("run this job whole; it uses all the threads that it can"))?)
}

/// The numbers of those of `count` shards that `store` does not hold in full.
pub fn missing(simulation: Simulation<'_>, store: &dyn Store, count: u64) -> Result<Vec<u64>> {
    let mut missing = Vec::new();
    for number in 1..=count {
        if !simulation.is_done(store, Shard { number, count }.share())? {
            missing.push(number);
        }
    }
    Ok(missing)
}

/// The first and last of each run of consecutive `numbers`.
pub fn runs(numbers: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1]))
}

/// As in `shards 2/8, 4/8 to 7/8`.
pub fn names(numbers: &[u64], count: u64) -> String {
    let name = |(first, last)| match last - first {
        0 => format!("{first}/{count}"),
        1 => format!("{first}/{count}, {last}/{count}"),
        _ => format!("{first}/{count} to {last}/{count}"),
    };
    let noun = if numbers.len() == 1 { "shard" } else { "shards" };
    format!("{noun} {}", runs(numbers).map(name).collect::<Vec<_>>().join(", "))
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match parts.ok_or("write it as in 2/8, for the second of eight shards")? {
            (_, count) if !(1..=MOST).contains(&count) => Err(format!("there can be 1 to {MOST} shards")),
            (number, count) if (1..=count).contains(&number) => Ok(Self { number, count }),
            (_, count) => Err(format!("the shards are numbered 1 to {count}")),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
