//! `study check FILE.toml`.

use clap::Args;

use crate::{
    Result,
    cli::{ScenarioArguments, Threads},
    terminal::{self, counted, duration},
};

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
    let mut threads = rayon::current_num_threads();
    let mut bound = "about";
    match study.simulation() {
        Some(simulation) if simulation.stops_at_precision() => {
            size.push(format!("up to {}", counted(simulation.replications(), "replication")));
            bound = "at most about";
        }
        Some(simulation) => size.push(counted(simulation.replications(), "replication")),
        None => threads = threads.min(scenario.design().cells() * scenario.method_names().len()),
    }
    let (file, time) = (arguments.scenario.file.display(), duration(study.seconds() / threads as f64));
    let (size, threads) = (size.join(" × "), counted(threads, "thread"));
    terminal::print(&format!("{file} is valid: {size}.\nIt will take {bound} {time} on {threads}.\n"))
}
