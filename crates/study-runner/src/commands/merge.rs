//! `study merge DIR... --out DIR`.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    time::Instant,
};

use clap::Args;
use study_engine::{NoFiles, Problem, Share, Simulation};

use crate::{
    Error, Result,
    cli::Threads,
    folder::ResultFolder,
    results::{self, Effort, Formats, Results, resumable},
    shard::{self, Shard},
    store::{FileStore, Manifest},
    terminal,
};

#[derive(Debug, Args)]
pub struct Arguments {
    /// The shards' folders, in any order
    #[arg(value_name = "DIR", required_unless_present = "submitted")]
    folders: Vec<PathBuf>,
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Join the shards under the result folder, for the study in this manifest; `study submit` passes it
    #[arg(long, value_name = "FILE", conflicts_with = "folders", requires = "shards", hide = true)]
    submitted: Option<PathBuf>,
    /// How many shards were submitted
    #[arg(long, value_name = "N", requires = "submitted", hide = true)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=shard::MOST))]
    shards: Option<u64>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    formats: Formats,
}

/// The folders to join.
struct Parts {
    manifest: Manifest,
    folders: Vec<PathBuf>,
    /// The shards that they were run as.
    shards: BTreeSet<Shard>,
    /// The numbers of shards in the splits that those belong to.
    splits: BTreeSet<u64>,
}

impl Parts {
    /// The parts in `folders`, which must be of one scenario.
    fn named(folders: &[PathBuf]) -> Result<Self> {
        let mut manifest = Manifest::of(&folders[0])?;
        let mut shards = BTreeSet::from_iter(manifest.shard.take());
        for folder in &folders[1..] {
            let other = Manifest::of(folder)?;
            if let Some(difference) = manifest.difference(&other) {
                let (this, first) = (folder.display(), folders[0].display());
                let message =
                    format!("{this} is of another scenario than {first}: they differ in {difference}");
                return Err(Problem::new(message)
                    .help("run every shard with the same file and options")
                    .into());
            }
            if let Some(shard) = other.shard.filter(|&shard| !shards.insert(shard)) {
                terminal::message(&format!(
                    "Shard {shard} comes again in {}; it counts once.",
                    folder.display()
                ));
            }
        }
        let splits = shards.iter().map(|shard| shard.count).collect();
        Ok(Self { manifest, folders: folders.to_vec(), shards, splits })
    }

    /// The parts under `out`. Some may date from an earlier scenario, of which the keys pick what still holds.
    fn submitted(manifest: &Path, count: u64, out: &Path) -> Result<Self> {
        let all = (1..=count).map(|number| Shard { number, count });
        Ok(Self {
            manifest: Manifest::read(manifest)?,
            folders: [out.to_owned()].into_iter().chain(shard::folders(out)).collect(),
            shards: all.filter(|shard| shard.folder(out).exists()).collect(),
            splits: [count].into(),
        })
    }

    /// The error that names what `store` lacks, in the split that leaves the least to compute.
    fn gaps(&self, simulation: Simulation<'_>, store: &FileStore) -> Result<Error> {
        let lacking = |&count: &u64| Ok((shard::missing(simulation, store, count)?, count));
        let splits = self.splits.iter().map(lacking).collect::<Result<Vec<_>>>()?;
        let least =
            splits.into_iter().min_by(|(a, m), (b, n)| (a.len() as u64 * n).cmp(&(b.len() as u64 * m)));
        let Some((numbers, count)) = least else {
            let problem = Problem::new("cannot merge: the run is unfinished");
            return Ok(problem.help("run its scenario again to complete it").into());
        };
        let (begun, absent): (Vec<u64>, Vec<u64>) =
            numbers.into_iter().partition(|&number| self.shards.contains(&Shard { number, count }));
        let clauses = [(absent, "missing"), (begun, "unfinished or damaged")].map(|(numbers, state)| {
            let verb = if numbers.len() == 1 { "is" } else { "are" };
            (!numbers.is_empty()).then(|| format!("{} {verb} {state}", shard::names(&numbers, count)))
        });
        let message = clauses.into_iter().flatten().collect::<Vec<_>>().join(", and ");
        let help = format!(
            "run each with `--shard I/{count}`, or repeat `study submit`; only the gaps are computed"
        );
        Ok(Problem::new(format!("cannot merge: {message}")).help(help).into())
    }
}

/// `paths` with what each pattern such as `shards/*` matches in its place. Windows' shells leave that to the program.
fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let matches = |path: &PathBuf| {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists())?;
        let found: Vec<PathBuf> = glob::glob(pattern).ok()?.flatten().filter(|path| path.is_dir()).collect();
        (!found.is_empty()).then_some(found)
    };
    paths.iter().flat_map(|path| matches(path).unwrap_or_else(|| vec![path.clone()])).collect()
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let started = Instant::now();
    arguments.threads.start()?;
    let parts = match arguments.submitted.as_ref().zip(arguments.shards) {
        Some((manifest, count)) => Parts::submitted(manifest, count, &arguments.out)?,
        None => Parts::named(&expand(&arguments.folders))?,
    };
    let manifest = &parts.manifest;
    if manifest.data_folder.is_some() {
        return Err(Error::input("only a simulation has shards to merge, and this is a job on a data file"));
    }
    let study = manifest.load(&[], &NoFiles)?;
    let simulation = shard::simulation(&study)?;

    // Nothing is written until the parts are known to make a whole.
    let mut store = manifest.store(&study)?;
    parts.folders.iter().try_for_each(|folder| store.read(folder))?;
    if !simulation.is_done(&store, Share::All)? {
        return Err(parts.gaps(simulation, &store)?);
    }

    let formats = arguments.formats;
    let folder = ResultFolder::open(&arguments.out, &results::names(&study, formats))?;
    store = manifest.store(&study)?;
    store.append_to(folder.path())?;
    parts.folders.iter().try_for_each(|part| store.import(part)).map_err(resumable)?;
    manifest.save(folder.path())?;
    let (outcome, effort) = (simulation.summarize(&store)?, Effort::none(started));
    if outcome.partial {
        return Err(Error::other("a shard's folder changed during the merge; run it again"));
    }
    Results { study: &study, manifest, outcome: &outcome, store: Some(&store), effort, formats }
        .deliver(&folder)
}
