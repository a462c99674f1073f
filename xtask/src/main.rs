//! `cargo xtask TASK`. It has no dependencies, so it compiles at once.

mod platforms;
mod readers;
mod release;

use std::{
    env,
    ffi::OsString,
    fs, io,
    path::Path,
    process::{Command, ExitCode, ExitStatus},
};

const USAGE: &str = "\
cargo xtask study ARGS...     build the `study` command optimised, and run it
cargo xtask bench [NAME...]   run benchmarks beside their peers (default: all)
cargo xtask paper             rewrite the tables of docs/beta-paper.md
cargo xtask readers           check that R and Python read each kind of result
cargo xtask platforms         check that ARM and Windows give the same bytes, under emulation
cargo xtask release           those two, and that the last commit installs, packages, and serves as a dependency";

fn main() -> ExitCode {
    let mut arguments = env::args_os().skip(1);
    let task = arguments.next().unwrap_or_default();
    let arguments: Vec<OsString> = arguments.collect();
    let outcome = match task.to_str() {
        Some("study") => study(&arguments),
        Some("bench") => bench(&arguments),
        Some("paper") => paper(),
        Some("readers") => readers::check().map(|()| ExitStatus::default()),
        Some("platforms") => platforms::check().map(|()| ExitStatus::default()),
        Some("release") => readers::check().and_then(|()| platforms::check()).and_then(|()| release::check()),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            return ExitCode::SUCCESS;
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok(status) => ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(if error.kind() == io::ErrorKind::InvalidInput { 2 } else { 1 })
        }
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments);
    command
}

/// Hands the process over to `command` where the system can, so that Ctrl-C is the command's to handle.
fn hand_over(command: &mut Command) -> io::Result<ExitStatus> {
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(command));
    #[cfg(not(unix))]
    command.status()
}

fn study(arguments: &[OsString]) -> io::Result<ExitStatus> {
    hand_over(cargo(&["run", "--release", "--package", "study-runner", "--"]).args(arguments))
}

fn paper() -> io::Result<ExitStatus> {
    cargo(&["test", "--package", "study-engine", "--test", "engine", "beta_paper"])
        .env("REWRITE_PAPER", "1")
        .status()
}

/// The names of the Rust files in a folder of the workspace, in order.
fn programs(folder: &str) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(root().join(folder))? {
        names.extend(entry?.path().file_stem().map(|name| name.to_string_lossy().into_owned()));
    }
    names.sort();
    Ok(names)
}

fn bench(chosen: &[OsString]) -> io::Result<ExitStatus> {
    let (binaries, criterion) = (programs("benches/src/bin")?, programs("benches/benches")?);
    let known: Vec<&str> = binaries.iter().chain(&criterion).map(String::as_str).collect();
    if let Some(unknown) = chosen.iter().find(|name| !known.iter().any(|known| name == known)) {
        let message = format!("there is no benchmark {unknown:?}; choose from {}", known.join(", "));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    let mut status = cargo(&["build", "--release", "--package", "study-runner"]).status()?;
    for name in known.into_iter().filter(|name| chosen.is_empty() || chosen.iter().any(|c| c == name)) {
        if !status.success() {
            break;
        }
        println!("\n# {name}");
        let call = if criterion.iter().any(|c| c == name) { ["bench", "--bench"] } else { ["run", "--bin"] };
        status = cargo(&call)
            .args([name, "--quiet", "--profile", "peers", "--package", "benches", "--all-features"])
            .status()?;
    }
    Ok(status)
}
