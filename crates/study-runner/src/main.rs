//! The `study` command: a scenario file in, the tables of a paper out.
//!
//! `study --help` lists what it does, and `docs/` is its manual.

mod cli;
mod commands;
mod earlier;
mod error;
mod files;
mod folder;
mod frames;
mod interrupt;
mod ledger;
mod memory;
mod results;
mod serve;
mod shard;
mod shipped;
mod slurm;
mod store;
mod terminal;

use std::process::ExitCode;

use crate::{
    cli::{Cli, Command},
    error::{Error, Result},
};

fn main() -> ExitCode {
    match check_environment().and_then(|()| Cli::read()).and_then(dispatch) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}

fn check_environment() -> Result<()> {
    use numerics::simd::{CAP_VARIABLE, Level};
    match std::env::var(CAP_VARIABLE).ok().filter(|name| !name.is_empty()).map(|name| name.parse::<Level>()) {
        Some(Err(error)) => Err(Error::input(format!("{CAP_VARIABLE}: {error}"))),
        _ => Ok(()),
    }
}

fn dispatch(cli: Cli) -> Result<()> {
    match cli.command {
        None => commands::run::run(&cli.scenario.unwrap_or_default(), &cli.run, &cli.part),
        Some(Command::Check(arguments)) => commands::check::run(&arguments),
        Some(Command::Replay(arguments)) => commands::replay::run(&arguments),
        Some(Command::Report(arguments)) => commands::report::run(&arguments),
        Some(Command::Prune(arguments)) => commands::prune::run(&arguments),
        Some(Command::Merge(arguments)) => commands::merge::run(&arguments),
        Some(Command::Submit(arguments)) => commands::submit::run(&arguments),
        Some(Command::Fit(arguments)) => commands::fit::run(&arguments),
        Some(Command::Eval(arguments)) => commands::eval::run(&arguments),
        Some(Command::New(arguments)) => commands::new::run(&arguments),
        Some(Command::Serve(arguments)) => serve::run(&arguments),
    }
}
