//! The files of a result folder.

use std::{
    fs,
    io::{self, Write},
    path::Path,
    time::Instant,
};

use serde::Serialize;
use study_engine::{
    STREAM_VERSION, Store, Study,
    output::{Frame, Outcome},
};
use study_report::Tables;

use crate::{error::cannot, files::write_whole, frames};

/// The version of the result files' format.
const FORMAT_VERSION: u32 = 1;

/// When a run began, and how long it computed.
#[derive(Clone, Copy)]
pub struct Timing {
    pub started: Instant,
    pub computing_seconds: f64,
}

/// `run.json`.
#[derive(Serialize)]
struct Run<'a> {
    program_version: &'a str,
    format_version: u32,
    stream_version: u32,
    scenario: serde_json::Value,
    partial: bool,
    warnings: &'a [String],
    notes: &'a [String],
    threads: usize,
    instruction_set: String,
    seconds: Seconds,
}

#[derive(Serialize)]
struct Seconds {
    computing: f64,
    total: f64,
}

/// A finished or interrupted run.
pub struct Results<'a> {
    pub study: &'a Study,
    pub outcome: &'a Outcome,
    pub tables: &'a Tables,
    /// The replications of a simulation.
    pub store: &'a dyn Store,
    pub timing: Timing,
}

impl Results<'_> {
    /// Writes each file whole or not at all, and `run.json` last.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder).map_err(cannot("create", folder))?;
        let (summaries, details) =
            rayon::join(|| self.write_summaries(folder), || self.write_details(folder));
        summaries.and(details)?;
        write_whole(&folder.join("run.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, &self.run())?;
            writeln!(file)
        })
    }

    fn write_summaries(&self, folder: &Path) -> io::Result<()> {
        write_whole(&folder.join("summary.csv"), |file| frames::write_csv(file, &self.outcome.summary))?;
        write_frame(&folder.join("summary.parquet"), &self.outcome.summary)?;
        write_whole(&folder.join("summary.md"), |file| file.write_all(self.tables.markdown().as_bytes()))?;
        write_whole(&folder.join("summary.tex"), |file| file.write_all(self.tables.latex().as_bytes()))
    }

    fn write_details(&self, folder: &Path) -> io::Result<()> {
        if let Some(draws) = &self.outcome.draws {
            write_frame(&folder.join("draws.parquet"), draws)?;
        }
        let Some(simulation) = self.study.simulation() else { return Ok(()) };
        write_whole(&folder.join("replications.parquet"), |file| {
            frames::write_parquet(file, &simulation.empty_replications(), |write| {
                simulation.each_replications(self.store, |frame| write(&frame))
            })
        })
    }

    fn run(&self) -> Run<'_> {
        let mut scenario = self.study.scenario().to_json();
        if let Some(simulation) = self.study.simulation() {
            scenario["replications"] = simulation.replications().into();
        }
        Run {
            program_version: env!("CARGO_PKG_VERSION"),
            format_version: FORMAT_VERSION,
            stream_version: STREAM_VERSION,
            scenario,
            partial: self.outcome.partial,
            warnings: &self.outcome.warnings,
            notes: &self.outcome.notes,
            threads: rayon::current_num_threads(),
            instruction_set: numerics::simd::level().to_string(),
            seconds: Seconds {
                computing: self.timing.computing_seconds,
                total: self.timing.started.elapsed().as_secs_f64(),
            },
        }
    }
}

fn write_frame(path: &Path, frame: &Frame) -> io::Result<()> {
    write_whole(path, |file| frames::write_parquet(file, frame, |write| write(frame)))
}
