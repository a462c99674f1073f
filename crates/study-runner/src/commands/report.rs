//! `study report DIR`.

use std::{
    path::{Path, PathBuf},
    time::Instant,
};

use clap::Args;
use study_data::{Options, Table};
use study_engine::{Files, Problem, Share, output::Outcome};

use super::run;
use crate::{
    Error, Result,
    cli::Threads,
    earlier, files,
    folder::ResultFolder,
    frames, ledger,
    results::{self, Effort, Formats, Results},
    store::Manifest,
    terminal,
};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Override the title or a key of the table's layout, as in table.digits=2; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Write to this folder, and only read DIR, which a run may still be writing to
    #[arg(long, value_name = "OTHER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    formats: Formats,
}

/// The data files of an earlier run, where they were then.
struct EarlierData<'a>(Option<&'a Path>);

impl Files for EarlierData<'_> {
    fn table(&self, path: &str, options: &Options) -> std::result::Result<Table, String> {
        match self.0 {
            Some(folder) if path != "-" => files::Folder(folder).table(path, options),
            _ => {
                Err("the run's data were not kept, and cannot be read again; repeat the run itself"
                    .to_owned())
            }
        }
    }
}

fn check_overrides(overrides: &[String]) -> Result<()> {
    let changes_numbers = |assignment: &&String| {
        !["table", "title"].contains(&assignment.split(['.', '=']).next().unwrap_or_default().trim())
    };
    let Some(assignment) = overrides.iter().find(changes_numbers) else { return Ok(()) };
    let problem = Problem::new(format!("a report can set only `title` and `table`, not `{assignment}`"));
    Err(problem.help("run the scenario into the same folder; it computes only what is new").into())
}

/// `outcome` if its summary is that of `folder`. Where an earlier version made that, its figures take the new ones' place.
fn as_stored(outcome: Outcome, folder: &Path, manifest: &Manifest) -> Result<Outcome> {
    if outcome.partial {
        return Err(Error::other("interrupted; no result file was written or changed"));
    }
    let mut csv = Vec::new();
    frames::write_csv(&mut csv, &outcome.summary)?;
    if ledger::was_written(folder, results::SUMMARY, &csv) {
        return Ok(outcome);
    }
    if let Some(restored) = (!manifest.is_current()).then(|| earlier::restore(outcome, folder)).flatten() {
        return Ok(restored);
    }

    let message = format!(
        "the job no longer gives the figures in {}: its data or the program have changed",
        folder.display()
    );
    Err(Problem::new(message).help("run the scenario itself; the earlier results will be kept").into())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let started = Instant::now();
    arguments.threads.start()?;
    check_overrides(&arguments.set)?;
    let source = &arguments.folder;
    let manifest = Manifest::of(source)?;
    let study = manifest.load(&arguments.set, &EarlierData(manifest.data_folder.as_deref()))?;
    let formats = arguments.formats;
    let folder =
        ResultFolder::open(arguments.out.as_ref().unwrap_or(source), &results::names(&study, formats))?;
    let Some(simulation) = study.simulation() else {
        // Other jobs have no replications to store. They are repeated, and must give what they gave.
        let (outcome, effort) = run::compute_whole(&study, started)?;
        let outcome = as_stored(outcome, source, &manifest)?;
        let results =
            Results { study: &study, manifest: &manifest, outcome: &outcome, store: None, effort, formats };
        return results.deliver(&folder);
    };
    let mut store = manifest.store(&study)?;
    store.read(source)?;
    if let Some(shard) = manifest.shard
        && !simulation.is_done(&store, Share::All)?
    {
        let problem = Problem::new(format!("{} holds only shard {shard} of its study", source.display()));
        return Err(problem.help("join the shards with `study merge DIR... --out DIR`").into());
    }
    let outcome = simulation.summarize(&store)?;
    if outcome.partial {
        let state = if store.is_damaged() { "is unfinished or damaged" } else { "is unfinished" };
        let place = source.display();
        terminal::message(&format!("The run in {place} {state}; run its scenario again to complete it."));
    }
    let effort = Effort::none(started);
    Results { study: &study, manifest: &manifest, outcome: &outcome, store: Some(&store), effort, formats }
        .deliver(&folder)
}
