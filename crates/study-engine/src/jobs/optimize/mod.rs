//! `[optimize]`: the minimum or maximum of one function by several methods.

mod charts;
mod keys;
mod search;
mod wording;

use std::time::Instant;

use rayon::prelude::*;

use self::{
    keys::Task,
    search::{Found, Search},
};
use super::{Job, JobEntry, region::first_warnings};
use crate::{
    Problems, Progress, Scenario,
    output::{Datum, JobKind, Kind, Outcome},
};

pub(super) const ENTRY: JobEntry = JobEntry {
    kind: JobKind::Optimize,
    name: "an [optimize] job",
    keys: &["optimize"],
    is_asked_for: |root| root.get("optimize").is_some(),
    read,
};

/// The columns after those of the variables.
const COLUMNS: [(&str, Kind); 4] = [
    ("value", Kind::Float),
    ("iterations", Kind::Integer),
    ("evaluations", Kind::Integer),
    ("status", Kind::Text),
];

/// The job keeps no tasks, as a large design's would not fit in memory; making one takes microseconds.
struct Optimisation {
    /// The headers of the variables' columns.
    variables: Vec<String>,
}

fn read(scenario: &Scenario) -> Result<Box<dyn Job>, Problems> {
    keys::check(scenario)?;
    scenario.each_cell(|_, scope| Task::read(scenario, &scope).map(drop))?;
    let variables = task(scenario, 0)?.region.names.iter().map(|name| column_name(name)).collect();
    Ok(Box::new(Optimisation { variables }))
}

fn task(scenario: &Scenario, cell: usize) -> Result<Task, Problems> {
    Task::read(scenario, &scenario.scope(&scenario.design().cell(cell))?)
}

/// The header of a variable's column.
fn column_name(variable: &str) -> String {
    let taken = variable == "method" || COLUMNS.iter().any(|&(name, _)| name == variable);
    if taken { format!("variable.{variable}") } else { variable.to_owned() }
}

impl Job for Optimisation {
    fn run(&self, scenario: &Scenario, progress: &Progress) -> Result<Outcome, Problems> {
        progress.expect((scenario.design().cells() * scenario.methods().len()) as u64);
        let cells = scenario.each_cell(|cell, scope| {
            let task = Task::read(scenario, &scope)?;
            // Methods share their stream, so that no number depends on a method's name or on its neighbours.
            let streams = scenario.streams(cell).child("optimize");
            let run = |search: &Search| search.run(&task, streams, cell.index < charts::CELLS, progress);
            let found: Vec<Option<Found>> = task.searches.par_iter().map(run).collect();
            Ok((wording::warnings(scenario, cell.index, &task, &found), found))
        })?;
        let (warnings, cells): (Vec<_>, Vec<_>) = cells.into_iter().unzip();

        let tasks = Problems::gather((0..cells.len().min(charts::CELLS)).map(|cell| task(scenario, cell)))?;
        let columns = self.columns();
        let mut outcome = scenario.outcome(&columns);
        for (cell, found) in cells.iter().enumerate() {
            for (method, found) in scenario.method_names().zip(found) {
                outcome.summary.push(scenario.row(cell, method).chain(found.iter().flat_map(row)));
            }
        }
        outcome.measures = columns.iter().map(|&(name, _)| name.to_owned()).collect();
        outcome.warnings.extend(first_warnings(warnings.concat(), "status"));
        outcome.methods = wording::paragraph(scenario, &tasks[0]);
        outcome.charts = charts::all(scenario, &tasks, &cells);
        scenario.mark_unfinished(&mut outcome, |cell, method| cells[cell][method].is_none());
        Ok(outcome)
    }

    fn columns(&self) -> Vec<(&str, Kind)> {
        self.variables.iter().map(|name| (name.as_str(), Kind::Float)).chain(COLUMNS).collect()
    }

    fn seconds(&self, scenario: &Scenario, threads: usize) -> f64 {
        let Ok(task) = task(scenario, 0) else { return 0.0 };
        let streams = scenario.streams(&scenario.design().cell(0));
        let time = |search: &Search| {
            let began = Instant::now();
            search.trial().run(&task, streams, false, &Progress::default());
            began.elapsed().as_secs_f64() * search.starts as f64
        };
        task.searches.iter().map(time).sum::<f64>() * scenario.design().cells() as f64 / threads as f64
    }
}

fn row(found: &Found) -> impl Iterator<Item = Datum> {
    let optim::Outcome { value, iterations, evaluations, stop, .. } = found.outcome;
    let point = found.x.iter().map(move |&x| (!value.is_nan()).then_some(x).into());
    point.chain([value.into(), iterations.into(), evaluations.into(), stop.code().into()])
}
