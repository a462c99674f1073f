//! `study check FILE.toml`.

use std::{sync::mpsc, time::Duration};

use clap::Args;
use study_engine::Study;

use crate::{
    Result,
    cli::{ScenarioArguments, Threads},
    memory,
    terminal::{self, counted, duration},
};

/// A trial takes about half a second, unless a single fit of a few rows is slow.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Debug, Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    arguments.threads.start()?;
    let study = arguments.scenario.load()?;
    terminal::warn(&study.cautions());
    let scenario = study.scenario();
    let mut size =
        vec![counted(scenario.design().cells(), "cell"), counted(scenario.method_names().len(), "method")];
    let mut bound = "about";
    match study.simulation() {
        Some(simulation) if simulation.stops_at_precision() => {
            size.push(format!("up to {}", counted(simulation.replications(), "replication")));
            bound = "at most about";
        }
        Some(simulation) => size.push(counted(simulation.replications(), "replication")),
        None => {}
    }
    terminal::print(&format!("{} is valid: {}.\n", arguments.scenario.file.display(), size.join(" × ")))?;

    // It may be meant for a larger machine, so a lack of memory is no mistake here.
    let threads = rayon::current_num_threads().min(study.most_threads());
    if let Some(problem) = memory::shortage(&study) {
        terminal::warn(&[problem.message().to_owned()]);
    }
    let bytes = study.bytes(threads);
    let memory = match bytes < memory::NEGLIGIBLE_BYTES {
        true => String::new(),
        false => format!(", and about {} of memory", terminal::size(bytes)),
    };

    let threads_in_words = counted(threads, "thread");
    terminal::print(&match seconds_in_time(study, threads) {
        Some(seconds) => {
            format!("It will take {bound} {} on {threads_in_words}{memory}.\n", duration(seconds))
        }
        None => {
            format!("Even a small trial is too slow to time here; it runs on {threads_in_words}{memory}.\n")
        }
    })
}

/// The study's estimate of its time, unless that is slow to come. The trial then ends with the process.
fn seconds_in_time(study: Study, threads: usize) -> Option<f64> {
    let (sender, receiver) = mpsc::channel();
    rayon::spawn(move || _ = sender.send(study.seconds_on(threads)));
    receiver.recv_timeout(PATIENCE).ok()
}
