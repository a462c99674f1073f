//! Whole processes: the `study` command, and the hand-written studies in `peers/plain-rust`.

use std::{
    env, fs, io,
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

use crate::{output, peer};

/// The folder that cargo builds into.
fn target() -> io::Result<PathBuf> {
    let program = env::current_exe()?;
    program
        .ancestors()
        .nth(2)
        .map(Path::to_path_buf)
        .ok_or_else(|| io::Error::other("run `cargo xtask bench`"))
}

/// The threads that both sides run on.
pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn seconds(command: &mut Command) -> io::Result<f64> {
    let start = Instant::now();
    output(command).map(|_| start.elapsed().as_secs_f64())
}

/// One run of the `study` command.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The time from start to exit.
    pub seconds: f64,
    /// The seconds in which replications were computed.
    pub computing: f64,
    /// The seconds in the store, summed over the threads.
    pub storing: f64,
    /// The most memory held, where the system tells.
    pub peak_memory_mb: Option<u64>,
}

/// Runs a simulation of `studies/` into an empty folder. `simd` caps the instruction set.
pub fn run_study(name: &str, settings: &[String], threads: usize, simd: Option<&str>) -> io::Result<Run> {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../studies/{name}.toml"));
    let out = target()?.join("benchmark-results");
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    let mut command = Command::new(target()?.join("release/study"));
    command.arg(&file).arg("--out").arg(&out).args(["--threads", &threads.to_string()]);
    command.args(settings.iter().flat_map(|setting| ["--set", setting]));
    let seconds = seconds(command.envs(simd.map(|level| ("STUDY_SIMD", level))))?;
    let run: serde_json::Value = serde_json::from_slice(&fs::read(out.join("run.json"))?)?;
    let part = |name| run["seconds"][name].as_f64().ok_or_else(|| io::Error::other("run.json lacks a time"));
    let peak_memory_mb = run["peak_memory_mb"].as_u64();
    Ok(Run { seconds, computing: part("computing")?, storing: part("storing")?, peak_memory_mb })
}

/// The shortest time of `rounds` such runs, on all the threads.
pub fn time_study(name: &str, settings: &[String], simd: Option<&str>, rounds: usize) -> io::Result<f64> {
    (0..rounds)
        .try_fold(f64::INFINITY, |best, _| Ok(best.min(run_study(name, settings, threads(), simd)?.seconds)))
}

/// The size of a study with a bootstrap.
#[derive(Clone, Copy, Debug)]
pub struct Size<'a> {
    /// Replications at each sample size.
    pub replications: usize,
    /// Resamples in each replication.
    pub resamples: usize,
    /// The sample sizes.
    pub n: &'a [usize],
}

impl Size<'_> {
    /// The values drawn in all.
    pub fn draws(self) -> f64 {
        (self.replications * (1 + self.resamples) * self.n.iter().sum::<usize>()) as f64
    }

    /// What gives a scenario this size.
    pub fn settings(self) -> Vec<String> {
        let resamples = (self.resamples > 0).then(|| format!("bootstrap.resamples={}", self.resamples));
        [format!("replications={}", self.replications), format!("design.n={:?}", self.n)]
            .into_iter()
            .chain(resamples)
            .collect()
    }

    /// What gives a peer this size.
    pub fn arguments(self) -> impl Iterator<Item = String> {
        [self.replications, self.resamples, threads()]
            .into_iter()
            .chain(self.n.to_vec())
            .map(|n| n.to_string())
    }

    /// The shorter of two runs of a hand-written study, which is built first.
    pub fn time_plain_rust(self, name: &str) -> io::Result<f64> {
        let folder = target()?.join("plain-rust");
        let mut build = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        build.args(["build", "--release", "--locked", "--manifest-path"]).arg(peer("plain-rust/Cargo.toml"));
        output(build.arg("--target-dir").arg(&folder))?;
        let run = || seconds(Command::new(folder.join("release").join(name)).args(self.arguments()));
        Ok(run()?.min(run()?))
    }
}
