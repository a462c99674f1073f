//! `study FILE.toml`.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
    time::Instant,
};

use clap::Args;
use study_engine::{Problem, Share, Simulation, Store, Study, output::Outcome};

use crate::{
    Error, Result,
    cli::{ScenarioArguments, Threads},
    folder::ResultFolder,
    interrupt, memory,
    results::{self, Effort, Formats, Results, resumable},
    shard::{self, Shard},
    store::{FileStore, Manifest},
    terminal::{self, counted},
};

#[derive(Debug, Args)]
#[group(id = "run")]
pub struct Arguments {
    /// The result folder [default: results/FILE/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    #[command(flatten)]
    pub formats: Formats,
}

/// Which part of a simulation to run.
#[derive(Debug, Args)]
pub struct Part {
    /// Run only the I-th of N parts, for `study merge` to join
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Leave out the replications that this result folder holds; `study submit` passes it
    #[arg(long, value_name = "DIR", requires = "shard", hide = true)]
    beside: Option<PathBuf>,
}

/// The result folder for a run of `input` with no `--out`.
pub fn default_folder(input: &Path) -> PathBuf {
    Path::new("results").join(input.file_stem().unwrap_or_default())
}

impl Arguments {
    /// The result folder for a run of `input`.
    pub fn folder(&self, input: &Path) -> PathBuf {
        self.out.clone().unwrap_or_else(|| default_folder(input))
    }
}

pub fn run(scenario: &ScenarioArguments, arguments: &Arguments, part: &Part) -> Result<()> {
    let started = Instant::now();
    arguments.threads.start()?;
    let study = scenario.load()?;
    let mut manifest = Manifest::new(&study, scenario.folder());
    let Some(shard) = part.shard else {
        let folder = arguments.folder(&scenario.file);
        return execute(&study, &manifest, &folder, arguments.formats, started);
    };
    manifest.shard = Some(shard);
    let simulation = shard::simulation(&study)?;
    let path = arguments.out.clone().unwrap_or_else(|| shard.folder(&default_folder(&scenario.file)));
    memory::require(&study)?;
    let folder = ResultFolder::open(&path, &[])?;
    let (store, effort) = simulate(&study, simulation, &manifest, &folder, part.beside.as_deref(), started)?;
    if !simulation.is_done(&store, shard.share())? {
        return Err(interrupted(&study, &folder));
    }
    let work = describe(&study, simulation, shard);
    terminal::print(&format!("Shard {shard} is done: {work}.\n"))?;
    terminal::message(&format!(
        "Done in {}. It is stored in {}; `study merge` joins the {} and makes the tables.",
        effort.elapsed(),
        path.display(),
        counted(shard.count, "shard")
    ));
    Ok(())
}

/// Runs `study`, prints its tables, and writes the result folder `path`.
pub fn execute(
    study: &Study,
    manifest: &Manifest,
    path: &Path,
    formats: Formats,
    started: Instant,
) -> Result<()> {
    memory::require(study)?;
    let folder = ResultFolder::open(path, &results::names(study, formats))?;
    let (outcome, store, effort) = match study.simulation() {
        Some(simulation) => {
            let (store, effort) = simulate(study, simulation, manifest, &folder, None, started)?;
            (simulation.summarize(&store)?, Some(store), effort)
        }
        None => {
            let (outcome, effort) = compute_whole(study, started)?;
            (outcome, None, effort)
        }
    };
    let results = Results { study, manifest, outcome: &outcome, store: store.as_ref(), effort, formats };
    if outcome.partial {
        terminal::print_tables(&results.tables())?;
        return Err(interrupted(study, &folder));
    }
    results.deliver(&folder)?;
    if store.is_none() {
        manifest.save(path)?;
    }
    Ok(())
}

/// Runs a job that stores nothing on the way.
pub fn compute_whole(study: &Study, started: Instant) -> Result<(Outcome, Effort)> {
    let computing = Instant::now();
    let outcome = interrupt::compute(|progress| study.run(progress))??;
    Ok((outcome, Effort { started, computing_seconds: computing.elapsed().as_secs_f64(), fits: 0 }))
}

/// Computes what neither `folder` nor `beside` holds of the manifest's share.
fn simulate(
    study: &Study,
    simulation: Simulation<'_>,
    manifest: &Manifest,
    folder: &ResultFolder,
    beside: Option<&Path>,
    started: Instant,
) -> Result<(FileStore, Effort)> {
    let share = manifest.shard.map_or(Share::All, Shard::share);
    let mut store = manifest.store(study)?;
    manifest.save(folder.path())?;
    store.append_to(folder.path())?;
    if let Some(other) = beside {
        store.read(other)?;
    }
    let place = folder.path().display();
    if store.is_damaged() && !simulation.is_done(&store, share)? {
        terminal::message(&format!(
            "Part of the store in {place} is damaged; what it held is computed again."
        ));
    }
    if let held @ 1.. = stored_fits(study, simulation, &store, share) {
        terminal::message(&format!("Reusing {} from {place}", counted(held, "stored fit")));
    }
    let computing = Instant::now();
    interrupt::compute(|progress| simulation.run(&store, share, progress))?.map_err(resumable)?;
    let effort =
        Effort { started, computing_seconds: computing.elapsed().as_secs_f64(), fits: store.added() };
    Ok((store, effort))
}

/// How many of the share's replications `store` holds, over all cells and distinct methods.
fn stored_fits(study: &Study, simulation: Simulation<'_>, store: &FileStore, share: Share) -> u64 {
    let in_cell = |cell| -> u64 {
        let (wanted, keys) = (simulation.range(cell, share), simulation.keys(cell));
        let held = keys.into_iter().collect::<HashSet<_>>().into_iter().flat_map(|key| store.held(key));
        held.map(|held| held.end.min(wanted.end).saturating_sub(held.start.max(wanted.start))).sum()
    };
    (0..study.scenario().design().cells()).map(in_cell).sum()
}

/// What `shard` covers.
fn describe(study: &Study, simulation: Simulation<'_>, shard: Shard) -> String {
    let cells = study.scenario().design().cells();
    let own = (0..cells).filter(|&cell| !simulation.range(cell, shard.share()).is_empty()).count();
    let range = simulation.range(0, shard.share());
    match own {
        0 => "there are more shards than pieces of work, and it has none".to_owned(),
        _ if simulation.stops_at_precision() => {
            format!("{own} of {}, to the precision", counted(cells, "cell"))
        }
        _ => {
            let (first, all) = (range.start + 1, simulation.replications());
            format!("replications {first} to {} of {all}, in {}", range.end, counted(cells, "cell"))
        }
    }
}

fn interrupted(study: &Study, folder: &ResultFolder) -> Error {
    let problem = Problem::new("interrupted; no result file was written or changed");
    Error::Other(match study.simulation() {
        Some(_) => problem.help(format!(
            "the replications so far are stored in {}; run the same command to go on",
            folder.path().display()
        )),
        None => problem,
    })
}
