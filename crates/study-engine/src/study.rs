//! A scenario that has been read and checked.

use crate::{
    Files, Problem, Problems, Progress, Scenario, Simulation, Source,
    input::Node,
    jobs::{self, Job},
    limits,
    output::{Layout, Outcome},
};

/// A scenario with no mistake that can be seen before it runs.
pub struct Study {
    scenario: Scenario,
    job: Box<dyn Job>,
    layout: Layout,
    overrides: Vec<String>,
}

impl Study {
    /// Reads `source`, applies each `key=value` of `overrides`, and checks every method in every cell.
    pub fn load(source: &Source, overrides: &[String], files: &dyn Files) -> Result<Self, Problems> {
        if source.text().len() > limits::SCENARIO_BYTES {
            let most = limits::SCENARIO_BYTES >> 20;
            return Err(
                Problem::new(format!("{} is larger than a scenario's {most} MB", source.name())).into()
            );
        }
        let mut root = Node::parse(source)?;
        Problems::gather(overrides.iter().map(|assignment| root.set(assignment)))?;
        let entry = jobs::choose(&root)?;
        let mut problems = jobs::unknown_keys(&root, entry);
        let scenario = problems.take(Scenario::read(root, entry.kind, files));
        let job = scenario.as_ref().and_then(|scenario| problems.take((entry.read)(scenario)));
        let Some((scenario, job)) = scenario.zip(job) else { return Err(problems) };
        let layout = problems.take(Layout::read(&scenario, &job.columns())).unwrap_or_default();
        problems.finish(Self { scenario, job, layout, overrides: overrides.to_vec() })
    }

    /// What all kinds of job have.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The overrides that it was loaded with.
    pub fn overrides(&self) -> &[String] {
        &self.overrides
    }

    /// The choices of `[table]`.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The study as a simulation, which can be stored, split and replayed; `None` for another job.
    pub fn simulation(&self) -> Option<Simulation<'_>> {
        self.job.simulation(&self.scenario)
    }

    /// The warnings that can be given before it runs. Its outcome has them too.
    pub fn cautions(&self) -> Vec<String> {
        self.placed_cautions().iter().map(|caution| caution.message().to_owned()).collect()
    }

    /// The same warnings, each with its place in the scenario where it has one.
    pub fn placed_cautions(&self) -> Vec<Problem> {
        self.scenario.cautions().into_iter().map(Problem::new).chain(self.job.cautions()).collect()
    }

    /// Facts about a place in the scenario that are known before it runs. Its outcome has them among its notes.
    pub fn placed_notes(&self) -> Vec<Problem> {
        self.job.notes()
    }

    /// Runs the whole study in memory, on the current rayon pool.
    pub fn run(&self, progress: &Progress) -> Result<Outcome, Problems> {
        self.job.run(&self.scenario, progress)
    }

    /// The most threads that it can keep busy.
    pub fn most_threads(&self) -> usize {
        let cells = self.scenario.design().cells();
        match self.simulation() {
            Some(simulation) => cells.saturating_mul(simulation.replications() as usize),
            None => cells * self.scenario.method_names().len(),
        }
        .max(1)
    }

    /// About how many seconds the study takes on one thread, from a short trial.
    pub fn seconds(&self) -> f64 {
        self.seconds_on(1)
    }

    /// The same on so many threads. The trial has few rows and resamples, so it is short at any size.
    pub fn seconds_on(&self, threads: usize) -> f64 {
        self.job.seconds(&self.scenario, threads.clamp(1, self.most_threads()))
    }

    /// About how many bytes of memory a run on so many threads takes, beyond what loading it took.
    pub fn bytes(&self, threads: usize) -> f64 {
        self.job.bytes(threads.clamp(1, self.most_threads()))
    }
}
