//! The command line. Each subcommand's own arguments are beside its code.

use std::{
    num::NonZero,
    path::{Path, PathBuf},
};

use clap::{Args, CommandFactory, Parser, Subcommand};
use study_engine::{Problem, Study};

use crate::{Error, Result, commands, files};

const EXAMPLES: &str = "\
Examples:
  study new first.toml                    write a commented scenario to start from
  study first.toml                        run it; the results go to results/first/
  study first.toml --set design.n=[20,50] --replications 10000
  study fit data.csv --model \"x ~ Weibull(shape, scale)\"

Exit status: 0 done, 2 bad input, 1 anything else.";

/// Monte Carlo simulation studies from one TOML file
#[derive(Debug, Parser)]
#[command(name = "study", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_override_self = true, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub scenario: Option<ScenarioArguments>,
    #[command(flatten)]
    pub run: commands::run::Arguments,
    #[command(flatten)]
    pub part: commands::run::Part,
}

impl Cli {
    /// The process's arguments. clap takes a misspelt command for the scenario, so that is caught first.
    pub fn read() -> Result<Self> {
        let words: Vec<String> =
            std::env::args_os().skip(1).take(2).map(|word| word.to_string_lossy().into()).collect();
        let (line, is_word) = (Self::command(), |text: &str| text.chars().all(char::is_alphabetic));
        let commands: Vec<&str> =
            line.get_subcommands().map(clap::Command::get_name).chain(["help"]).collect();
        match &words[..] {
            [first, next]
                if is_word(first) && !next.starts_with('-') && !commands.contains(&first.as_str()) =>
            {
                let help = match first.as_str() {
                    "run" => format!("to run a scenario, write `study {next}`"),
                    _ => study_engine::nearest(first, &commands),
                };
                Err(Problem::new(format!("there is no command `{first}`")).help(help).into())
            }
            _ => Ok(Self::parse()),
        }
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Validate a scenario, and say how many cells it has and about how long they will take
    Check(commands::check::Arguments),
    /// Show one replication's data and fits
    Replay(commands::replay::Arguments),
    /// Make a result folder's tables and report again from what it stores
    Report(commands::report::Arguments),
    /// Delete a result folder's earlier results, and the stored replications that its scenario does not use
    Prune(commands::prune::Arguments),
    /// Join the result folders of shards
    Merge(commands::merge::Arguments),
    /// Run a simulation on a cluster, as an array of shards and a merge
    Submit(Box<commands::submit::Arguments>),
    /// Fit models to a data file, with no scenario
    Fit(Box<commands::fit::Arguments>),
    /// Print a formula's value in full precision
    Eval(commands::eval::Arguments),
    /// Write a commented scenario to start from
    New(commands::new::Arguments),
    /// Open the web app, for this computer alone
    Serve(crate::serve::Arguments),
}

/// A scenario file, and what overrides it.
#[derive(Debug, Default, Args)]
pub struct ScenarioArguments {
    /// The scenario file
    #[arg(value_name = "FILE.toml", required = true)]
    pub file: PathBuf,
    /// Override the file's seed
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Override the file's number of replications
    #[arg(long, value_name = "R")]
    pub replications: Option<String>,
    /// Override any key with a TOML value, as in bootstrap.resamples=500; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl ScenarioArguments {
    /// Every override, as `key=value`.
    pub fn overrides(&self) -> Vec<String> {
        let seed = self.seed.map(|seed| format!("seed={seed}"));
        let replications = self.replications.as_ref().map(|count| format!("replications={count}"));
        self.set.iter().cloned().chain(seed).chain(replications).collect()
    }

    /// The folder that the scenario's data file is relative to.
    pub fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(Path::new(""))
    }

    pub fn load(&self) -> Result<Study> {
        let folder = files::Folder(self.folder());
        Ok(Study::load(&files::read_scenario(&self.file)?, &self.overrides(), &folder)?)
    }
}

/// `--threads`.
#[derive(Clone, Copy, Debug, Default, Args)]
pub struct Threads {
    /// Threads to run on [default: all the processor's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Threads {
    /// Sets up the threads that all the work runs on. It must come before any.
    pub fn start(self) -> Result<()> {
        let threads = self
            .threads
            .map_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get), usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20);
        pool.build_global().map_err(|error| Error::other(format!("cannot start {threads} threads: {error}")))
    }
}
