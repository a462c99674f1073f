//! `[integral]`: one integral by several Monte Carlo methods.

mod charts;
mod keys;
mod plan;
mod wording;

use std::time::Instant;

use montecarlo::Estimate;
use rayon::prelude::*;

use self::plan::Plan;
use super::{Job, JobEntry, region::first_warnings};
use crate::{
    Problems, Progress, Scenario,
    output::{Datum, JobKind, Kind, Outcome},
};

pub(super) const ENTRY: JobEntry = JobEntry {
    kind: JobKind::Integral,
    name: "an [integral]",
    keys: &["integral"],
    is_asked_for: |root| root.get("integral").is_some(),
    read,
};

const COLUMNS: &[(&str, Kind)] = &[
    ("estimate", Kind::Float),
    ("se", Kind::Float),
    ("lower", Kind::Float),
    ("upper", Kind::Float),
    ("variance_ratio", Kind::Float),
    ("actual_error", Kind::Float),
    ("draws_used", Kind::Integer),
    ("effective_draws", Kind::Float),
    ("warnings", Kind::Text),
];
/// How many of the first columns a printed table always shows.
const MEASURES: usize = 5;
/// The length of the trial behind an estimate of the time.
const TRIAL_DRAWS: u64 = 1 << 14;

/// The job keeps no plans, as a large design's would not fit in memory; making one takes microseconds.
struct Integrals {
    /// Over all cells and methods.
    draws: u64,
}

/// What one method gave in one cell.
struct Answer {
    /// `None` if the run was cancelled, or no draw had any weight.
    estimate: Option<Estimate>,
    exact: Option<f64>,
    /// Each one's code and its sentence.
    warnings: Vec<(&'static str, String)>,
}

fn read(scenario: &Scenario) -> Result<Box<dyn Job>, Problems> {
    keys::check(scenario)?;
    let draws = scenario.each_cell(|cell, scope| {
        Ok(Plan::all(scenario, cell, &scope)?.iter().map(|plan| plan.draws).sum::<u64>())
    })?;
    Ok(Box::new(Integrals { draws: draws.into_iter().fold(0, u64::saturating_add) }))
}

fn first_plans(scenario: &Scenario) -> Result<Vec<Plan<'_>>, Problems> {
    let cell = scenario.design().cell(0);
    Plan::all(scenario, &cell, &scenario.scope(&cell)?)
}

impl Job for Integrals {
    fn run(&self, scenario: &Scenario, progress: &Progress) -> Result<Outcome, Problems> {
        progress.expect(self.draws);
        let cells = scenario.each_cell(|cell, scope| {
            let answer = |plan: Plan<'_>| {
                let mut answer = plan.run(plan.draws, progress)?;
                if let Some(estimate) = answer.estimate.as_mut().filter(|_| cell.index >= charts::CELLS) {
                    estimate.running = Vec::new();
                }
                Ok::<_, Problems>(answer)
            };
            Problems::gather(
                Plan::all(scenario, cell, &scope)?.into_par_iter().map(answer).collect::<Vec<_>>(),
            )
        })?;

        let mut outcome = scenario.outcome(COLUMNS);
        let mut warnings = Vec::new();
        for (cell, answers) in cells.iter().enumerate() {
            for (method, answer) in scenario.method_names().zip(answers) {
                outcome.summary.push(scenario.row(cell, method).chain(answer.row()));
                let sentence =
                    |(_, text): &(_, String)| format!("{}: {text}.", scenario.subject(cell, method));
                warnings.extend(answer.warnings.iter().map(sentence));
            }
        }
        outcome.warnings.extend(first_warnings(warnings, "warnings"));
        let answers = || cells.iter().flatten();
        let measures = MEASURES + usize::from(answers().any(|answer| answer.exact.is_some()));
        outcome.measures = COLUMNS[..measures].iter().map(|&(name, _)| name.to_owned()).collect();
        outcome.notes.extend(wording::overflows(answers().filter_map(|answer| answer.estimate.as_ref())));
        outcome.methods = wording::paragraph(scenario, &first_plans(scenario)?);
        outcome.charts = charts::all(scenario, &cells);
        scenario.mark_unfinished(&mut outcome, |cell, method| {
            let answer = &cells[cell][method];
            answer.estimate.is_none() && answer.warnings.is_empty()
        });
        Ok(outcome)
    }

    fn columns(&self) -> Vec<(&str, Kind)> {
        COLUMNS.to_vec()
    }

    fn seconds(&self, scenario: &Scenario, threads: usize) -> f64 {
        let plans = first_plans(scenario).unwrap_or_default();
        let began = Instant::now();
        let trial = Progress::default();
        let tried = plans.iter().filter(|plan| plan.run(TRIAL_DRAWS, &trial).is_ok()).count();
        began.elapsed().as_secs_f64() * self.draws as f64
            / (tried.max(1) as u64 * TRIAL_DRAWS) as f64
            / threads as f64
    }
}

impl Answer {
    fn row(&self) -> [Datum; COLUMNS.len()] {
        let estimate = self.estimate.as_ref();
        let codes: Vec<&str> = self.warnings.iter().map(|&(code, _)| code).collect();
        [
            estimate.map(|e| e.figure.value).into(),
            estimate.map(|e| e.figure.mcse).into(),
            estimate.map(|e| e.lower).into(),
            estimate.map(|e| e.upper).into(),
            estimate.and_then(|e| e.variance_ratio).into(),
            estimate.zip(self.exact).map(|(e, exact)| e.figure.value - exact).into(),
            estimate.map(|e| e.draws).into(),
            estimate.and_then(|e| e.effective_sample_size).into(),
            codes.join(" ").as_str().into(),
        ]
    }
}
