//! Batch scripts, and Slurm's commands.

use std::{
    fmt,
    io::{self, BufRead, BufReader, Write},
    path::Path,
    process::{Child, Command, ExitStatus, Stdio},
};

use study_engine::Problem;

use crate::{Error, Result};

/// `text` as one word of a shell command.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// `text`, if it can stand on one line of a batch script and mean to `sbatch` what it says.
pub fn plain(text: &str) -> std::result::Result<String, String> {
    match text.contains(|c: char| c.is_control() || c == '\\') {
        true => Err("Slurm cannot take a backslash or a control character here".to_owned()),
        false => Ok(text.to_owned()),
    }
}

/// The option that sends a job's `stream` to `file` in `folder`. Only in `file` is `%` a pattern.
pub fn log_option(stream: &str, folder: &str, file: &str) -> String {
    format!("--{stream}={}/{file}", folder.replace('%', "%%"))
}

/// A job that runs one command.
pub struct Job {
    /// For `sbatch`, each [`plain`] and of the form `--name` or `--name=value`.
    pub options: Vec<String>,
    /// The words of the command, quoted for the shell.
    pub command: Vec<String>,
}

/// What names a job. It has a cluster where one was chosen, since each numbers its own jobs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct JobId {
    pub number: u64,
    pub cluster: Option<String>,
}

impl JobId {
    /// Reads `17` or `17;cluster`, or the same in the words of an `sbatch` that ignores `--parsable`.
    fn parse(line: &str) -> Option<Self> {
        let line = line.trim().trim_start_matches("Submitted batch job ").replace(" on cluster ", ";");
        let (number, cluster) =
            line.split_once(';').map_or((&*line, None), |(number, name)| (number, Some(name)));
        Some(Self { number: number.parse().ok()?, cluster: cluster.map(String::from) })
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on cluster {cluster}"))
    }
}

/// A job that Slurm has accepted.
pub struct Queued {
    pub id: JobId,
    sbatch: Child,
}

fn directive(option: &str) -> String {
    let needs_quotes = |value: &str| value.contains(|c: char| c.is_whitespace() || "\"'#".contains(c));
    match option.split_once('=') {
        Some((name, value)) if needs_quotes(value) => {
            format!("#SBATCH {name}=\"{}\"\n", value.replace('"', "\\\""))
        }
        _ => format!("#SBATCH {option}\n"),
    }
}

impl Job {
    pub fn script(&self) -> String {
        let directives: String = self.options.iter().map(|option| directive(option)).collect();
        format!("#!/bin/sh\n{directives}exec {}\n", self.command.join(" \\\n    "))
    }

    /// `sbatch` with the job's options and `more`.
    fn sbatch(&self, more: &[String]) -> Command {
        let mut command = Command::new("sbatch");
        // The script has the options too, but there an SBATCH_* variable of the environment would override them.
        command.arg("--parsable").args(&self.options).args(more);
        command
    }

    /// Submits the job, whose [`script`](Self::script) is in the file `script`, with `more` options.
    pub fn submit(&self, script: &Path, more: &[String]) -> Result<Queued> {
        let mut command = self.sbatch(more);
        let mut sbatch =
            command.arg(script).stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(no_sbatch)?;

        // A site's wrapper may print other lines.
        let lines = BufReader::new(sbatch.stdout.as_mut().expect("it is piped")).lines();
        if let Some(id) = lines.map_while(|line| line.ok()).find_map(|line| JobId::parse(&line)) {
            return Ok(Queued { id, sbatch });
        }

        require_acceptance(sbatch.wait()?)?;
        let problem =
            Problem::new("`sbatch` succeeded but printed no job number, so no job can be made to follow it");
        Err(Error::Other(
            problem.help("look for the job with `squeue`; once it has ended, submit again for the rest"),
        ))
    }

    /// Has Slurm say whether it would accept the job, and when it would start. The options must have `--test-only`.
    pub fn test(&self) -> Result<()> {
        let mut sbatch = self.sbatch(&[]).stdin(Stdio::piped()).spawn().map_err(no_sbatch)?;
        // An `sbatch` that refuses an option reads no script, and its status says so.
        let _ = sbatch.stdin.take().expect("it is piped").write_all(self.script().as_bytes());
        require_acceptance(sbatch.wait()?)
    }
}

fn no_sbatch(error: io::Error) -> Error {
    let problem = Problem::new(format!("cannot run `sbatch`: {error}"));
    Error::Other(problem.help("run this on a cluster's login node, or see the scripts with --dry-run"))
}

fn require_acceptance(status: ExitStatus) -> Result<()> {
    if status.success() {
        Ok(())
    } else {
        Err(Error::other(format!("`sbatch` did not accept the job ({status})")))
    }
}

impl Queued {
    /// Waits for `sbatch`, which under `--wait` lasts as long as the job, and says whether it succeeded.
    pub fn succeeded(self) -> Result<bool> {
        Ok(self.sbatch.wait_with_output()?.status.success())
    }
}

/// The waiting or running jobs called `name`, on `cluster` or else here; none if `squeue` cannot tell.
pub fn in_queue(name: &str, cluster: Option<&str>) -> Vec<JobId> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%A", "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED"]);
    squeue.arg(format!("--name={name}")).args(cluster.map(|cluster| format!("--clusters={cluster}")));
    let printed = squeue.output().map(|output| output.stdout).unwrap_or_default();

    let mut cluster = cluster.filter(|&cluster| cluster != "all").map(String::from);
    let mut jobs = Vec::new();
    for line in String::from_utf8_lossy(&printed).lines().map(str::trim) {
        match line.strip_prefix("CLUSTER: ") {
            Some(heading) => cluster = Some(heading.to_owned()),
            None => jobs.extend(line.parse().ok().map(|number| JobId { number, cluster: cluster.clone() })),
        }
    }
    jobs
}
