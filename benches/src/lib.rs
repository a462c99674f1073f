//! Timing for the benchmarks in `src/bin/`. Run them with `cargo xtask bench`.

pub mod whole;

use std::{
    hint::black_box,
    io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

/// The shortest time, in seconds, of `rounds` calls. Noise only ever adds time.
pub fn best_of<T>(rounds: usize, mut work: impl FnMut() -> T) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..rounds).map(timed).fold(f64::INFINITY, f64::min)
}

/// The path of a script in `peers/`.
pub fn peer(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(name)
}

/// What `command` prints, or an error with its last message if it cannot start or fails.
pub fn output(command: &mut Command) -> io::Result<String> {
    let output = command.stdin(Stdio::null()).output()?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(io::Error::other(format!("{}: {}", output.status, message.lines().last().unwrap_or(""))));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// What a peer prints, or `None` with a note where its runtime or a package is not installed.
pub fn peer_output(command: &mut Command) -> Option<String> {
    output(command).inspect_err(|error| println!("skipped {command:?}: {error}")).ok()
}
