//! The `study` command as a user meets it. Each test works in a folder of its own.

mod commands;
mod fixtures;
mod folders;
mod formats;
mod limits;
mod resuming;
mod shards;
#[cfg(unix)]
mod submitting;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
    thread,
    time::{Duration, Instant},
};

/// A small simulation with corrections, intervals and failures, in two cells of three distinct methods.
const SCENARIO: &str = r#"
title = "Shape of a gamma sample"
seed = 7
replications = 100

[design]
n = [8, 20]
shape = 2
rate = 1

[data]
x = "Gamma(shape, rate)"

[estimands]
centre = "shape / rate"

[bootstrap]
resamples = 39

[methods]
mle = { estimator = "mle", interval = "wald" }
boot = { estimator = "moments", correction = "bootstrap", interval = "percentile" }
fragile = { estimate = "log(min(x) - 0.2)" }
"#;

/// A test's working folder, emptied when the test begins and left for inspection.
struct Scratch(PathBuf);

/// How a command ended, and what it printed.
#[derive(Debug)]
struct Ran {
    /// `None` if a signal ended it.
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Scratch {
    /// The folder `name`, with [`SCENARIO`] as `s.toml`.
    fn new(name: &str) -> Self {
        let scratch = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("command").join(name));
        if scratch.0.exists() {
            fs::remove_dir_all(&scratch.0).unwrap();
        }
        scratch.write("s.toml", SCENARIO);
        scratch
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.join(path)
    }

    fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), contents).unwrap();
    }

    #[track_caller]
    fn read(&self, path: &str) -> Vec<u8> {
        fs::read(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    #[track_caller]
    fn text(&self, path: &str) -> String {
        String::from_utf8(self.read(path)).unwrap()
    }

    #[track_caller]
    fn json(&self, path: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(path)).unwrap()
    }

    /// `study` with `arguments`, ready to run in the folder.
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_study"));
        command.args(arguments).current_dir(&self.0).env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn study(&self, arguments: &[&str]) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a command that must succeed.
    #[track_caller]
    fn ok(&self, arguments: &[&str]) -> Ran {
        let ran = self.study(arguments);
        assert_eq!(ran.status, Some(0), "{arguments:?}: {}", ran.err);
        ran
    }

    /// The message of a command that must be refused as bad input.
    #[track_caller]
    fn refused(&self, arguments: &[&str]) -> String {
        let ran = self.study(arguments);
        assert_eq!(ran.status, Some(2), "{arguments:?}: {}", ran.err);
        ran.err
    }

    /// How many fits the last run into `folder` computed.
    #[track_caller]
    fn fits(&self, folder: &str) -> u64 {
        self.json(&format!("{folder}/run.json"))["fits_computed"].as_u64().unwrap()
    }

    /// Asserts that two result folders of a simulation have the same summary and replications, byte for byte.
    #[track_caller]
    fn assert_same_results(&self, one: &str, other: &str) {
        for file in ["summary.csv", "summary.parquet", "summary.md", "replications.parquet"] {
            let [a, b] = [one, other].map(|folder| self.read(&format!("{folder}/{file}")));
            assert!(a == b, "{file} differs between {one} and {other}");
        }
    }

    /// The size of the store of `folder`.
    fn stored_bytes(&self, folder: &str) -> u64 {
        self.path(&blocks(folder)).metadata().map_or(0, |metadata| metadata.len())
    }
}

/// The file with the replications of `folder`.
fn blocks(folder: &str) -> String {
    format!("{folder}/study-store/blocks.bin")
}

#[track_caller]
fn assert_mentions(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is not in:\n{text}");
    }
}

/// Returns when `condition` holds. The deadline only turns a hang into a failure.
#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(180), "waited in vain");
        thread::sleep(Duration::from_millis(1));
    }
}
