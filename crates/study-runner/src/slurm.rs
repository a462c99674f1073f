//! Batch scripts, and Slurm's commands.

use std::{
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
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

/// A job that Slurm has accepted.
pub struct Queued {
    pub id: u64,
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

    /// Submits the job, whose [`script`](Self::script) is in the file `script`, with `more` options.
    pub fn submit(&self, script: &Path, more: &[String]) -> Result<Queued> {
        let mut command = Command::new("sbatch");
        // The script has the options too, but there an SBATCH_* variable of the environment would override them.
        command.arg("--parsable").args(&self.options).args(more).arg(script);
        let mut sbatch = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(|error| {
            let problem = Problem::new(format!("cannot run `sbatch`: {error}"));
            Error::Other(
                problem.help("run this on a cluster's login node, or see the scripts with --dry-run"),
            )
        })?;
        // A site's wrapper may print other lines. With several clusters the line is `id;cluster`.
        let lines = BufReader::new(sbatch.stdout.as_mut().expect("it is piped")).lines();
        let id =
            |line: String| line.trim_start_matches("Submitted batch job ").split(';').next()?.parse().ok();
        match lines.map_while(|line| line.ok()).find_map(id) {
            Some(id) => Ok(Queued { id, sbatch }),
            None => Err(Error::other(format!("`sbatch` did not accept the job ({})", sbatch.wait()?))),
        }
    }
}

impl Queued {
    /// Waits for `sbatch`, which under `--wait` lasts as long as the job, and says whether it succeeded.
    pub fn succeeded(self) -> Result<bool> {
        Ok(self.sbatch.wait_with_output()?.status.success())
    }
}

/// The waiting or running jobs called `name`; none if `squeue` cannot tell.
pub fn in_queue(name: &str) -> Vec<u64> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%A", "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED"]);
    let printed =
        squeue.arg(format!("--name={name}")).output().map(|output| output.stdout).unwrap_or_default();
    String::from_utf8_lossy(&printed).lines().filter_map(|line| line.trim().parse().ok()).collect()
}
