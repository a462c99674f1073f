//! What a result folder is of: the scenario, and the keys under which its replications lie.

use std::{
    collections::HashMap,
    fs::File,
    io::{self, BufReader, Write},
    path::{self, Path, PathBuf},
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use study_engine::{Files, Key, Problem, RESULTS_VERSION, STREAM_VERSION, Simulation, Source, Study};
use xxhash_rust::xxh3::Xxh3;

use super::{FileStore, directory};
use crate::{Error, Result, files::write_whole, shard::Shard};

/// The version of the result files and of the store.
pub const FORMAT_VERSION: u32 = 1;

/// `manifest.json`.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format_version: u32,
    program_version: String,
    pub stream_version: u32,
    #[serde(default = "first_results_version")]
    pub results_version: u32,
    /// What messages call the scenario.
    name: String,
    pub scenario: String,
    pub overrides: Vec<String>,
    resolved: Value,
    /// Where a job other than a simulation looks for its data file.
    pub data_folder: Option<PathBuf>,
    /// The shard that was last run into the folder.
    pub shard: Option<Shard>,
    /// For each cell, for each method. They are kept because a later version may derive others.
    keys: Vec<String>,
    checksum: String,
}

/// The first release did not write its version of the results.
fn first_results_version() -> u32 {
    1
}

fn path(folder: &Path) -> PathBuf {
    directory(folder).join("manifest.json")
}

fn read_json<T: DeserializeOwned>(path: &Path) -> io::Result<T> {
    Ok(serde_json::from_reader(BufReader::new(File::open(path)?))?)
}

/// Refuses a folder that a later format was written to.
pub fn check_version(folder: &Path) -> Result<()> {
    #[derive(Deserialize)]
    struct Versions {
        format_version: u64,
    }
    let has_store = directory(folder).is_dir();
    for file in [path(folder), folder.join("run.json")].iter().filter(|file| has_store && file.is_file()) {
        if let Ok(Versions { format_version: found }) = read_json(file)
            && found > FORMAT_VERSION.into()
        {
            let message = format!(
                "{} is in format version {found}, but this program reads up to version {FORMAT_VERSION}",
                folder.display()
            );
            return Err(Problem::new(message).help("install a newer `study`").into());
        }
    }
    Ok(())
}

/// The scenario of `study` with its overrides applied and its main defaults written out.
pub fn resolve(study: &Study) -> Value {
    let mut resolved = study.scenario().to_json();
    if let Some(simulation) = study.simulation() {
        resolved["replications"] = simulation.replications().into();
    }
    resolved
}

fn keys(study: &Study) -> impl Iterator<Item = Key> {
    let cells = study.scenario().design().cells();
    let each = move |simulation| (0..cells).flat_map(move |cell| Simulation::keys(simulation, cell));
    study.simulation().into_iter().flat_map(each)
}

impl Manifest {
    /// The manifest of `study`, which was loaded with the data files of `data_folder`.
    pub fn new(study: &Study, data_folder: &Path) -> Self {
        let resolved = resolve(study);
        let data_folder = path::absolute(data_folder.join(".")).ok();
        let mut manifest = Self {
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            stream_version: STREAM_VERSION,
            results_version: RESULTS_VERSION,
            name: study.scenario().source().name().to_owned(),
            scenario: study.scenario().source().text().to_owned(),
            overrides: study.overrides().to_vec(),
            data_folder: data_folder.filter(|path| resolved["data"].is_string() && path.to_str().is_some()),
            resolved,
            shard: None,
            keys: keys(study).map(|key| key.to_string()).collect(),
            checksum: String::new(),
        };
        manifest.checksum = manifest.checksum();
        manifest
    }

    /// A hash that ties the keys to their scenario, so that an edit cannot put old numbers under new names.
    pub fn checksum(&self) -> String {
        let mut hash = Xxh3::new();
        for text in [&self.scenario].into_iter().chain(&self.overrides).chain(&self.keys) {
            hash.update(text.as_bytes());
            hash.update(b"\n");
        }
        format!("{:016x}", hash.digest())
    }

    /// The manifest of a result folder.
    pub fn of(folder: &Path) -> Result<Self> {
        check_version(folder)?;
        if !path(folder).is_file() {
            let state = if folder.exists() { "holds no stored run" } else { "does not exist" };
            let problem = Problem::new(format!("{} {state}", folder.display()));
            return Err(problem
                .help("name a folder that `study FILE.toml` wrote, such as results/NAME")
                .into());
        }
        Self::read(&path(folder))
    }

    pub fn read(file: &Path) -> Result<Self> {
        let fault = match read_json::<Self>(file) {
            Ok(manifest) if manifest.checksum == manifest.checksum() => return Ok(manifest),
            Ok(_) => "it has been changed or damaged".to_owned(),
            Err(error) => error.to_string(),
        };
        let problem = Problem::new(format!("cannot read {}: {fault}", file.display()));
        Err(problem.help("run the scenario into its folder again; stored replications are reused").into())
    }

    /// Makes this the manifest of `folder`.
    pub fn save(&self, folder: &Path) -> io::Result<()> {
        self.write(&path(folder))
    }

    pub fn write(&self, file: &Path) -> io::Result<()> {
        write_whole(file, |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }

    /// The study, with `more` overrides after its own.
    pub fn load(&self, more: &[String], files: &dyn Files) -> Result<Study> {
        let source = Source::new(&self.name, &self.scenario);
        Ok(Study::load(&source, &[&self.overrides, more].concat(), files)?)
    }

    /// The keys that the replications of its scenario lie under.
    pub fn stored_keys(&self) -> impl Iterator<Item = Key> {
        self.keys.iter().filter_map(|key| u128::from_str_radix(key, 16).ok()).map(Key)
    }

    /// The most replications that its scenario uses in a cell.
    pub fn replications(&self) -> u64 {
        self.resolved["replications"].as_u64().unwrap_or(u64::MAX)
    }

    /// An empty store in which the replications of `study` have this manifest's keys.
    pub fn store(&self, study: &Study) -> Result<FileStore> {
        let stored: Vec<Key> = self.stored_keys().collect();
        if stored.len() != keys(study).count() {
            return Err(Error::input("the stored keys are not those of the stored scenario"));
        }
        Ok(FileStore::new(keys(study).zip(stored).collect::<HashMap<_, _>>()))
    }

    /// Whether this program draws and fits as the one that wrote it did.
    pub fn is_current(&self) -> bool {
        (self.stream_version, self.results_version) == (STREAM_VERSION, RESULTS_VERSION)
    }

    fn versions(&self) -> (&str, u32, u32) {
        (&self.program_version, self.stream_version, self.results_version)
    }

    /// What would give `other` other numbers, if anything would.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let names = [self, other].into_iter().filter_map(|manifest| manifest.resolved.as_object()).flatten();
        let differs = |name: &&String| {
            !["title", "table"].contains(&name.as_str())
                && self.resolved.get(name) != other.resolved.get(name)
        };
        match names.map(|(name, _)| name).find(differs) {
            Some(name) => Some(format!("`{name}`")),
            None if self.keys == other.keys => None,
            None if self.versions() == other.versions() => {
                Some("the order of their cells, columns or methods".to_owned())
            }
            None => Some("the version of `study` that ran them".to_owned()),
        }
    }
}
