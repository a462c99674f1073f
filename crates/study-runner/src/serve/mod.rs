//! `study serve`: the web app.
//!
//! The page writes scenarios and the server runs them, so the app can do nothing that a file cannot. One thread
//! answers requests; checks have a small pool of their own, so that they go on while a run has the main one.

mod api;
mod assets;
mod desk;
mod downloads;
mod forecast;
mod guard;
mod refusal;
mod run;
mod sources;
mod store;

use std::{
    io::{self, IsTerminal},
    net::{Ipv4Addr, TcpListener},
    process::{Command, Stdio},
    thread,
};

use axum::middleware;
use clap::Args;
use study_engine::Problem;

use crate::{Error, Result, cli::Threads, terminal};

const USUAL_PORT: u16 = 8369;

/// The stack of a thread that reads formulas, which is that of a run's threads.
const STACK_BYTES: usize = 8 << 20;

#[derive(Debug, Args)]
pub struct Arguments {
    /// The port on 127.0.0.1, or 0 for any free one [default: 8369, or a free one if that is taken]
    #[arg(long, value_name = "P")]
    port: Option<u16>,
    /// Do not open a browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    threads: Threads,
}

fn listen(port: Option<u16>) -> Result<TcpListener> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let Some(port) = port else { return Ok(bind(USUAL_PORT).or_else(|_| bind(0))?) };
    bind(port).map_err(|error| {
        let problem = Problem::new(format!("cannot listen on port {port}: {error}"));
        Error::Other(problem.help("`--port 0` picks a free port"))
    })
}

fn open_browser(address: String) {
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let mut command = Command::new(opener);
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // With no browser to open, the printed address serves.
    thread::spawn(move || command.status());
}

pub fn run(arguments: &Arguments) -> Result<()> {
    arguments.threads.start()?;
    let listener = listen(arguments.port)?;
    listener.set_nonblocking(true)?;
    let port = listener.local_addr()?.port();
    let routes = api::routes()?.merge(assets::routes());
    let app = routes.layer(middleware::from_fn_with_state(port, guard::guard));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;

    let address = format!("http://127.0.0.1:{port}/");
    terminal::message(&format!("The app is at {address}\nPress Ctrl-C to stop it."));
    if !arguments.no_open && io::stderr().is_terminal() {
        open_browser(address);
    }
    Ok(runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await })?)
}
