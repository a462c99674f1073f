//! `study submit FILE.toml --slurm --shards N`.

use std::{
    env, fs,
    io::Write,
    path::{self, Path, PathBuf},
};

use clap::Args;
use study_engine::{Problem, Study};
use xxhash_rust::xxh3::xxh3_64;

use super::run;
use crate::{
    Error, Result,
    cli::{ScenarioArguments, Threads},
    error::cannot,
    files::write_whole,
    folder::ResultFolder,
    results, shard,
    slurm::{self, Job, JobId, plain, quoted},
    store::{self, Manifest},
    terminal,
};

#[derive(Debug, Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Submit through Slurm's sbatch
    #[arg(long, required = true)]
    slurm: bool,
    /// How many tasks to split the study into
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=shard::MOST))]
    shards: u64,
    /// The most tasks to run at once, as with %N in Slurm's --array
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=shard::MOST))]
    throttle: Option<u64>,
    /// The result folder, which every node must see [default: results/FILE/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the scripts, and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// Return when the merge is done, and print its tables
    #[arg(long)]
    wait: bool,
    #[command(flatten, next_help_heading = "For each task and for the merge")]
    resources: Resources,
}

#[derive(Debug, Args)]
struct Resources {
    /// The partition
    #[arg(long, value_name = "NAME", value_parser = plain)]
    partition: Option<String>,
    /// The time limit, as in 2:00:00
    #[arg(long, value_parser = plain)]
    time: Option<String>,
    /// The memory, as in 1G
    #[arg(long, alias = "memory", value_name = "SIZE", value_parser = plain)]
    mem: Option<String>,
    /// The CPUs, each of which runs a thread
    #[arg(long, aliases = ["cpus", "threads"], value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus_per_task: Option<u16>,
    /// The account to charge
    #[arg(long, value_name = "NAME", value_parser = plain)]
    account: Option<String>,
    /// Any other option of sbatch, as in --sbatch=--qos=long; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, value_parser = long_option)]
    sbatch: Vec<String>,
}

fn long_option(text: &str) -> std::result::Result<String, String> {
    let name = text.split('=').next().and_then(|name| name.strip_prefix("--")).unwrap_or_default();
    match name {
        "array" => {
            Err("`study submit` takes care of --array itself; --throttle N limits the tasks at once".into())
        }
        "dependency" | "error" | "job-name" | "output" | "wait" | "wrap" => {
            Err(format!("`study submit` takes care of --{name} itself"))
        }
        _ if !name.is_empty() && name.chars().all(|c| c.is_ascii_lowercase() || c == '-') => plain(text),
        _ => Err("write it in the long form, as in --qos=long".to_owned()),
    }
}

/// Whether `option` is `--name`, which `sbatch` lets one cut down to the first `shortest` letters.
fn is_option(option: &str, name: &str, shortest: usize) -> bool {
    let given = option.split('=').next().unwrap_or_default().trim_start_matches('-');
    given.len() >= shortest && name.starts_with(given)
}

impl Resources {
    fn is_test(&self) -> bool {
        self.sbatch.iter().any(|option| is_option(option, "test-only", 2))
    }

    /// The clusters that the jobs may go to; `None` for the local one.
    fn clusters(&self) -> Vec<Option<String>> {
        let option = self.sbatch.iter().rfind(|option| is_option(option, "clusters", "cluster".len()));
        let given = option.and_then(|option| Some(option.split_once('=')?.1.to_owned()));
        match given.or_else(|| env::var("SBATCH_CLUSTERS").or_else(|_| env::var("SLURM_CLUSTERS")).ok()) {
            Some(names) => names.split(',').map(|name| Some(name.to_owned())).collect(),
            None => vec![None],
        }
    }

    fn options(&self) -> impl Iterator<Item = String> {
        let named = [
            ("partition", self.partition.clone()),
            ("time", self.time.clone()),
            ("mem", self.mem.clone()),
            ("cpus-per-task", self.cpus_per_task.map(|count| count.to_string())),
            ("account", self.account.clone()),
        ];
        // Under --quiet `sbatch` keeps back the job's number, which is all that it would print here.
        let others: Vec<String> =
            self.sbatch.iter().filter(|option| !is_option(option, "quiet", 2)).cloned().collect();
        named.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?))).chain(others)
    }
}

/// `path` from the root, as a script can name it.
fn scriptable(path: &Path) -> Result<String> {
    let path = path::absolute(path).map_err(cannot("find", path))?.components().collect::<PathBuf>();
    let text = path.to_str().ok_or("it is not UTF-8".to_owned()).and_then(plain);
    text.map_err(|why| Error::input(format!("cannot submit with the path {}: {why}", path.display())))
}

/// The jobs of one submission, and the files that they read.
struct Submission<'a> {
    arguments: &'a Arguments,
    manifest: Manifest,
    program: String,
    out: String,
    /// The path, but for its ending, of the scenario as submitted. Editing the user's file does not reach a
    /// task that is still waiting.
    snapshot: String,
}

impl<'a> Submission<'a> {
    fn new(arguments: &'a Arguments, study: &Study) -> Result<Self> {
        let scenario = &arguments.scenario;
        let manifest = Manifest::new(study, scenario.folder());
        let out = scriptable(&arguments.out.clone().unwrap_or_else(|| run::default_folder(&scenario.file)))?;
        let snapshot =
            scriptable(&store::directory(Path::new(&out)).join("slurm").join(manifest.checksum()))?;
        Ok(Self { arguments, manifest, program: scriptable(&env::current_exe()?)?, out, snapshot })
    }

    fn logs(&self) -> String {
        format!("{}/logs", self.out)
    }

    /// A job's name, which is the same for every submission to one folder.
    fn name(&self, role: &str) -> String {
        format!("study-{role}-{:08x}", xxh3_64(self.out.as_bytes()) as u32)
    }

    fn job(&self, role: &str, options: [String; 2], words: impl IntoIterator<Item = String>) -> Job {
        let named = [format!("--job-name={}", self.name(role))].into_iter().chain(options);
        // With no --cpus-per-task a job may still be given more than one, as under --exclusive.
        let threads = r#"--threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#.to_owned();
        Job {
            options: named.chain(self.arguments.resources.options()).collect(),
            command: [quoted(&self.program)].into_iter().chain(words).chain([threads]).collect(),
        }
    }

    fn array(&self, numbers: &[u64]) -> Job {
        let span = |(first, last)| if first == last { format!("{first}") } else { format!("{first}-{last}") };
        let throttle = self.arguments.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let options = [
            format!("--array={}{throttle}", shard::runs(numbers).map(span).collect::<Vec<_>>().join(",")),
            slurm::log_option("output", &self.logs(), "shard-%A-%a.log"),
        ];
        let (out, count) = (quoted(&self.out), self.arguments.shards);
        let overrides = self.manifest.overrides.iter().map(|set| format!("--set={}", quoted(set)));
        let part = [
            format!(r#"--shard "$SLURM_ARRAY_TASK_ID/{count}""#),
            format!(r#"--out {out}"/shards/$SLURM_ARRAY_TASK_ID-of-{count}""#),
            format!("--beside {out}"),
        ];
        let scenario = quoted(&format!("{}.toml", self.snapshot));
        self.job("shard", options, [scenario].into_iter().chain(overrides).chain(part))
    }

    fn merge(&self) -> Job {
        let options = [("output", "merge-%j.txt"), ("error", "merge-%j.log")];
        let words = [
            format!("merge --submitted {}", quoted(&format!("{}.json", self.snapshot))),
            format!("--shards {}", self.arguments.shards),
            format!("--out {}", quoted(&self.out)),
        ];
        self.job("merge", options.map(|(stream, file)| slurm::log_option(stream, &self.logs(), file)), words)
    }

    /// Writes a file beside the snapshot.
    fn save(&self, ending: &str, text: &str) -> Result<PathBuf> {
        let path = PathBuf::from(format!("{}{ending}", self.snapshot));
        write_whole(&path, |file| file.write_all(text.as_bytes()))?;
        Ok(path)
    }

    /// Makes the folders and files that the jobs need.
    fn prepare(&self, study: &Study) -> Result<()> {
        // What would make the merge refuse is better found now.
        let _folder =
            ResultFolder::open(Path::new(&self.out), &results::names(study, results::Formats::default()))?;
        for folder in [Path::new(&self.logs()), &Path::new(&self.snapshot).with_file_name("")] {
            fs::create_dir_all(folder).map_err(cannot("create", folder))?;
        }
        self.save(".toml", &self.manifest.scenario)?;
        Ok(self.manifest.write(Path::new(&format!("{}.json", self.snapshot)))?)
    }

    /// Submits `job` to start when the jobs `after` have ended, well or not: a merge that runs names what is
    /// missing, where one that waited for success would stay in the queue for ever.
    fn submit(&self, role: &str, job: &Job, after: &[JobId], wait: bool) -> Result<slurm::Queued> {
        let mut more = Vec::new();
        // A job can wait only for those of its own cluster.
        if let Some(JobId { cluster, .. }) = after.last() {
            let there = after.iter().filter(|id| id.cluster == *cluster);
            let numbers: String = there.map(|id| format!(":{}", id.number)).collect();
            more.push(format!("--dependency=afterany{numbers}"));
            more.extend(cluster.as_ref().map(|cluster| format!("--clusters={cluster}")));
        }
        more.extend(wait.then(|| "--wait".to_owned()));

        job.submit(&self.save(&format!("-{role}.sh"), &job.script())?, &more)
    }

    /// Passes on what the merge job `id` printed.
    fn conclude(&self, study: &Study, id: &JobId, succeeded: bool) -> Result<()> {
        let [tables, messages] = ["txt", "log"].map(|ending| {
            fs::read_to_string(format!("{}/merge-{}.{ending}", self.logs(), id.number)).unwrap_or_default()
        });
        terminal::print(&tables)?;
        messages.lines().for_each(terminal::message);
        // `sbatch --wait` can report success for a job that was cancelled before it began.
        if succeeded && results::are_in(Path::new(&self.out), study) {
            return Ok(());
        }
        let help = format!("the logs are in {}; submit again to run only what is missing", self.logs());
        Err(Error::Other(Problem::new(format!("the merge, job {id}, did not succeed")).help(help)))
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    Threads::default().start()?;
    let (study, count) = (arguments.scenario.load()?, arguments.shards);
    let simulation = shard::simulation(&study)?;
    let submission = Submission::new(arguments, &study)?;
    let out = Path::new(&submission.out);
    store::check_version(out)?;
    let mut store = submission.manifest.store(&study)?;
    [out.to_owned()].into_iter().chain(shard::folders(out)).try_for_each(|folder| store.read(&folder))?;
    let missing = shard::missing(simulation, &store, count)?;
    let (array, merge) = ((!missing.is_empty()).then(|| submission.array(&missing)), submission.merge());
    if array.is_none() {
        terminal::message("Every shard is done, so only the merge is left.");
    }
    if arguments.dry_run {
        let note = "\n# The merge, submitted with --dependency=afterany:ID on the array above\n";
        let first = array.map(|array| array.script() + note).unwrap_or_default();
        return terminal::print(&(first + &merge.script()));
    }

    if arguments.resources.is_test() {
        array.iter().chain([&merge]).try_for_each(Job::test)?;
        return terminal::print("Slurm would accept the jobs. Nothing was submitted.\n");
    }

    submission.prepare(&study)?;
    let clusters = arguments.resources.clusters();
    let in_queue = |cluster: &Option<String>| slurm::in_queue(&submission.name("merge"), cluster.as_deref());
    let mut after: Vec<JobId> = clusters.iter().flat_map(in_queue).collect();
    after.sort();
    if let Some(id) = after.last() {
        terminal::message(&format!(
            "Job {id} of an earlier submission is in the queue; this one follows it."
        ));
    }
    if let Some(array) = array {
        let queued = submission.submit("shard", &array, &after, false)?;
        after = vec![queued.id.clone()];
        queued.succeeded()?;
        terminal::message(&format!("Submitted {} as job {}.", shard::names(&missing, count), after[0]));
    }
    let queued = submission.submit("merge", &merge, &after, arguments.wait)?;
    let id = queued.id.clone();
    terminal::message(&format!("Submitted the merge as job {id}. The results will be in {}", out.display()));
    let succeeded = queued.succeeded()?;
    if arguments.wait { submission.conclude(&study, &id, succeeded) } else { Ok(()) }
}
