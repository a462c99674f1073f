//! `study FILE.toml`.

use std::{
    path::{Path, PathBuf},
    time::Instant,
};

use clap::Args;
use study_engine::{MemoryStore, Progress, Share, Study, output::Outcome};
use study_report::Tables;

use crate::{
    Result,
    cli::{ScenarioArguments, Threads},
    results::{Results, Timing},
    terminal,
};

#[derive(Debug, Args)]
#[group(id = "run")]
pub struct Arguments {
    /// The result folder [default: results/<file stem>/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
}

impl Arguments {
    /// The result folder for a run of `input`.
    pub fn folder(&self, input: &Path) -> PathBuf {
        self.out.clone().unwrap_or_else(|| Path::new("results").join(input.file_stem().unwrap_or_default()))
    }
}

pub fn run(scenario: &ScenarioArguments, arguments: &Arguments) -> Result<()> {
    let started = Instant::now();
    arguments.threads.start()?;
    execute(&scenario.load()?, &arguments.folder(&scenario.file), started, |_| Ok(()))
}

/// Runs `study`, prints its tables and then what `more` prints, and writes `folder`.
pub fn execute(
    study: &Study,
    folder: &Path,
    started: Instant,
    more: impl FnOnce(&Outcome) -> Result<()>,
) -> Result<()> {
    let (progress, store, computing) = (Progress::default(), MemoryStore::default(), Instant::now());
    let outcome = terminal::with_bar(&progress, || -> Result<Outcome> {
        let Some(simulation) = study.simulation() else { return Ok(study.run(&progress)?) };
        simulation.run(&store, Share::All, &progress)?;
        Ok(simulation.summarize(&store)?)
    })?;
    let timing = Timing { started, computing_seconds: computing.elapsed().as_secs_f64() };
    let tables = Tables::new(study.scenario().title(), &outcome, study.layout());
    let printed = terminal::print_tables(&tables).and_then(|()| more(&outcome));
    terminal::remarks(&outcome);
    Results { study, outcome: &outcome, tables: &tables, store: &store, timing }.write(folder)?;
    let seconds = terminal::duration(started.elapsed().as_secs_f64());
    terminal::message(&format!("Done in {seconds}. The results are in {}", folder.display()));
    printed
}
