//! What a run prints, and the files of its result folder.

use std::{
    fs,
    io::{self, Write},
    path::Path,
    time::Instant,
};

use clap::Args;
use serde::Serialize;
use study_engine::{
    Problem, Study,
    output::{Frame, JobKind, Outcome},
};
use study_report::{Report, Tables};

use crate::{
    Error, Result,
    folder::{RUN, ResultFolder, Staged},
    frames, memory,
    store::{FORMAT_VERSION, FileStore, Manifest, resolve},
    terminal,
};

pub const SUMMARY: &str = "summary.csv";
const REPLICATIONS: &str = "replications.parquet";
const REPLICATIONS_CSV: &str = "replications.csv";
const DRAWS: &str = "draws.parquet";
const DRAWS_CSV: &str = "draws.csv";

/// The files that a run of some job may write, apart from its figures.
pub const ALL_NAMES: [&str; 10] = [
    SUMMARY,
    "summary.parquet",
    "summary.md",
    "summary.tex",
    "report.html",
    RUN,
    REPLICATIONS,
    REPLICATIONS_CSV,
    DRAWS,
    DRAWS_CSV,
];

/// From so many rows of the summary on, the files are made one after another, to save memory.
const LONG_SUMMARY: usize = 10_000;

/// Which files a run writes beyond the usual.
#[derive(Clone, Copy, Debug, Default, Args)]
pub struct Formats {
    /// Write the replications or the draws as CSV too, now and in later runs into the folder
    #[arg(long)]
    csv: bool,
}

/// The files that a run of `study` is known beforehand to write.
pub fn names(study: &Study, formats: Formats) -> Vec<&'static str> {
    let is_written = |name: &&str| match (*name, study.scenario().kind()) {
        (REPLICATIONS, JobKind::Simulation) | (DRAWS, JobKind::Sample) => true,
        (REPLICATIONS_CSV, JobKind::Simulation) | (DRAWS_CSV, JobKind::Sample) => formats.csv,
        (REPLICATIONS | REPLICATIONS_CSV | DRAWS | DRAWS_CSV, _) => false,
        _ => true,
    };
    ALL_NAMES.into_iter().filter(is_written).collect()
}

/// Whether `folder` has the finished results of `study`.
pub fn are_in(folder: &Path, study: &Study) -> bool {
    let run = serde_json::from_slice::<serde_json::Value>(&fs::read(folder.join(RUN)).unwrap_or_default());
    run.is_ok_and(|run| run["partial"] == false && run["scenario"] == resolve(study))
}

/// The error of a disk that failed in the middle of a simulation.
pub fn resumable(error: io::Error) -> Error {
    let help = "what was stored is safe; once this is put right, the same command goes on from there";
    Error::Other(Problem::new(error.to_string()).help(help))
}

/// When a run began, and what it computed.
#[derive(Clone, Copy)]
pub struct Effort {
    pub started: Instant,
    pub computing_seconds: f64,
    /// For a simulation, how often a method was applied to a sample.
    pub fits: u64,
}

impl Effort {
    /// That of a run which began at `started` and computed nothing.
    pub fn none(started: Instant) -> Self {
        Self { started, computing_seconds: 0.0, fits: 0 }
    }

    /// The time since the run began.
    pub fn elapsed(self) -> String {
        terminal::duration(self.started.elapsed().as_secs_f64())
    }
}

/// `run.json`.
#[derive(Serialize)]
struct Run<'a> {
    program_version: &'a str,
    format_version: u32,
    stream_version: u32,
    results_version: u32,
    scenario: serde_json::Value,
    partial: bool,
    warnings: &'a [String],
    notes: &'a [String],
    threads: usize,
    instruction_set: String,
    fits_computed: Option<u64>,
    peak_memory_mb: Option<u64>,
    seconds: Seconds,
}

#[derive(Serialize)]
struct Seconds {
    computing: f64,
    storing: Option<f64>,
    total: f64,
}

/// A finished or interrupted run.
pub struct Results<'a> {
    pub study: &'a Study,
    pub manifest: &'a Manifest,
    pub outcome: &'a Outcome,
    /// The replications of a simulation.
    pub store: Option<&'a FileStore>,
    pub effort: Effort,
    pub formats: Formats,
}

impl Results<'_> {
    pub fn tables(&self) -> Tables {
        Tables::new(self.study.scenario().title(), self.outcome, self.study.layout())
    }

    /// Prints the tables and writes `folder`.
    pub fn deliver(&self, folder: &ResultFolder) -> Result<()> {
        let tables = self.tables();
        let printed = terminal::print_tables(&tables);
        terminal::remarks(self.outcome);
        let files = self.stage(folder, tables);
        let files = files.map_err(if self.store.is_some() { resumable } else { Error::from })?;
        if let Some(kept) = folder.publish(&files)? {
            terminal::message(&format!("The earlier results that these replace are in {}", kept.display()));
        }
        let (time, kind) = (self.effort.elapsed(), if self.outcome.partial { "partial " } else { "" });
        terminal::message(&format!("Done in {time}. The {kind}results are in {}", folder.path().display()));
        printed
    }

    /// The files that are plain text, each with its path in the folder.
    fn texts(&self, tables: &Tables) -> Vec<(String, String)> {
        let mut texts = Report::new(self.study, self.outcome, tables).files();
        texts.extend([
            ("summary.md".to_owned(), tables.markdown()),
            ("summary.tex".to_owned(), tables.latex()),
        ]);
        texts
    }

    fn stage(&self, folder: &ResultFolder, tables: Tables) -> io::Result<Vec<Staged>> {
        let (summaries, details) = (|| self.stage_summaries(folder, tables), || self.stage_details(folder));
        let (summaries, details) = match self.outcome.summary.rows() {
            ..LONG_SUMMARY => rayon::join(summaries, details),
            _ => (summaries(), details()),
        };
        let mut files = summaries?;
        files.extend(details?);
        files.push(folder.stage(RUN, |file| {
            serde_json::to_writer_pretty(&mut *file, &self.run())?;
            writeln!(file)
        })?);
        Ok(files)
    }

    fn stage_summaries(&self, folder: &ResultFolder, tables: Tables) -> io::Result<Vec<Staged>> {
        let mut files = Vec::new();
        for (name, text) in self.texts(&tables) {
            files.push(folder.stage(&name, |file| file.write_all(text.as_bytes()))?);
        }
        // polars needs as much memory again.
        drop(tables);
        let summary = &self.outcome.summary;
        files.push(folder.stage(SUMMARY, |file| frames::write_csv(file, summary))?);
        files.push(stage_frame(folder, "summary.parquet", summary)?);
        Ok(files)
    }

    fn stage_details(&self, folder: &ResultFolder) -> io::Result<Vec<Staged>> {
        // A CSV file that was asked for once is kept up to date, so that a script never reads a stale one.
        let wants = |csv: &str| self.formats.csv || folder.has(csv);
        let mut files = Vec::new();

        if let Some(draws) = &self.outcome.draws {
            files.push(stage_frame(folder, DRAWS, draws)?);
            if wants(DRAWS_CSV) {
                files.push(folder.stage(DRAWS_CSV, |file| frames::write_csv(file, draws))?);
            }
        }

        if let Some((simulation, store)) = self.study.simulation().zip(self.store) {
            let empty = simulation.empty_replications();
            let each = |write: &mut dyn FnMut(&Frame) -> io::Result<()>| {
                simulation.each_replications(store, |frame| write(&frame))
            };
            files.push(folder.stage(REPLICATIONS, |file| frames::write_parquet(file, &empty, each))?);
            if wants(REPLICATIONS_CSV) {
                files
                    .push(folder.stage(REPLICATIONS_CSV, |file| frames::write_long_csv(file, &empty, each))?);
            }
        }
        Ok(files)
    }

    fn run(&self) -> Run<'_> {
        Run {
            program_version: env!("CARGO_PKG_VERSION"),
            format_version: FORMAT_VERSION,
            stream_version: self.manifest.stream_version,
            results_version: self.manifest.results_version,
            scenario: resolve(self.study),
            partial: self.outcome.partial,
            warnings: &self.outcome.warnings,
            notes: &self.outcome.notes,
            threads: rayon::current_num_threads(),
            instruction_set: numerics::simd::level().to_string(),
            fits_computed: self.store.map(|_| self.effort.fits),
            peak_memory_mb: memory::peak().map(|bytes| (bytes / 1e6).ceil() as u64),
            seconds: Seconds {
                computing: self.effort.computing_seconds,
                storing: self.store.map(FileStore::seconds),
                total: self.effort.started.elapsed().as_secs_f64(),
            },
        }
    }
}

fn stage_frame(folder: &ResultFolder, name: &str, frame: &Frame) -> io::Result<Staged> {
    folder.stage(name, |file| frames::write_parquet(file, frame, |write| write(frame)))
}
