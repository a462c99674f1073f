//! The kinds of job, and which one a scenario asks for.

mod integral;
mod optimize;
mod real_data;
mod region;
mod sample;
pub(crate) mod simulation;

use crate::{
    Problem, Problems, Progress, Scenario, Simulation,
    input::{Fields, Node},
    output::{JobKind, Kind, Outcome},
};

/// A job whose every cell has been checked.
pub(crate) trait Job: Send + Sync {
    /// Does the work on the current rayon pool. Once cancelled it returns soon, with a partial outcome.
    fn run(&self, scenario: &Scenario, progress: &Progress) -> Result<Outcome, Problems>;

    /// The columns of the summary after `method`.
    fn columns(&self) -> Vec<(&str, Kind)>;

    /// The warnings on its methods that can be given before it runs.
    fn cautions(&self) -> Vec<Problem> {
        Vec::new()
    }

    /// The facts that a form shows beside a field, such as how many rows a formula censors.
    fn notes(&self) -> Vec<Problem> {
        Vec::new()
    }

    /// About how long [`run`](Self::run) takes on so many threads, which are no more than it can use.
    fn seconds(&self, scenario: &Scenario, threads: usize) -> f64;

    /// About how much memory it takes on them, where that can be much.
    fn bytes(&self, _threads: usize) -> f64 {
        0.0
    }

    fn simulation<'a>(&'a self, _scenario: &'a Scenario) -> Option<Simulation<'a>> {
        None
    }
}

/// How a kind of job is recognised and read.
pub(crate) struct JobEntry {
    pub kind: JobKind,
    /// The job in a message, as in "a simulation".
    pub name: &'static str,
    /// Its top-level keys, besides [`Scenario::KEYS`].
    pub keys: &'static [&'static str],
    pub is_asked_for: fn(&Node) -> bool,
    pub read: fn(&Scenario) -> Result<Box<dyn Job>, Problems>,
}

/// The first that a scenario asks for is its job.
const JOBS: &[JobEntry] =
    &[integral::ENTRY, optimize::ENTRY, sample::ENTRY, real_data::ENTRY, simulation::ENTRY];

pub(crate) fn choose(root: &Node) -> Result<&'static JobEntry, Problems> {
    JOBS.iter().find(|job| (job.is_asked_for)(root)).ok_or_else(|| {
        let mut problems = misspelt_keys(root);
        let help = "add a [data] table to simulate, or `data = \"file.csv\"`, [integral], [optimize] or \
                    [sample]; `study new` writes a starter file";
        problems.add(Problem::new("the scenario has no job").at(&root.place).help(help));
        problems
    })
}

fn misspelt_keys(root: &Node) -> Problems {
    let mut known = Scenario::KEYS.to_vec();
    for key in JOBS.iter().flat_map(|job| job.keys) {
        if !known.contains(key) {
            known.push(key);
        }
    }
    Fields::new(root, "the scenario", &known).finish(Some(())).err().unwrap_or_default()
}

/// The top-level keys that no job knows, or that belong to another job.
pub(crate) fn unknown_keys(root: &Node, job: &JobEntry) -> Problems {
    let mut problems = misspelt_keys(root);
    for entry in root.table().unwrap_or_default() {
        let key = entry.key.as_str();
        if !job.keys.contains(&key)
            && let Some(owner) = JOBS.iter().rev().find(|other| other.keys.contains(&key))
        {
            let problem = entry.key_place.problem(format!("`{key}` has no meaning for {}", job.name));
            problems.add(problem.help(format!("remove it; it belongs to {}", owner.name)));
        }
    }
    problems
}

/// The first of `problems` with each message, in order.
fn distinct_problems<'a>(problems: impl IntoIterator<Item = &'a Problem>) -> Vec<Problem> {
    let mut seen = std::collections::HashSet::new();
    problems.into_iter().filter(|problem| seen.insert(problem.message())).cloned().collect()
}

/// Each of `texts` once, in order.
fn distinct<'a>(texts: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    texts.into_iter().filter(|&text| seen.insert(text)).cloned().collect()
}
