//! `[sample]`: draws from a distribution that is named, given by its density or its conditionals, or is a posterior.

mod case;
mod charts;
mod coverage;
mod declared;
mod density;
mod describe;
mod method;
mod named;
mod proposal;
mod rejection;
mod sampler;
mod subject;

use std::time::Instant;

use rayon::prelude::*;

use self::{
    case::{COLUMNS, Case, Finding},
    method::Method,
};
use super::{Job, JobEntry, distinct_problems};
use crate::{
    Problems, Progress, Scenario,
    analysis::Estimands,
    input::Node,
    limits,
    output::{Datum, Frame, JobKind, Kind, Outcome},
    posterior::{Lengths, SamplerKind},
};

pub(super) const ENTRY: JobEntry = JobEntry {
    kind: JobKind::Sample,
    name: "a sampling job",
    keys: &["sample", "data", "file", "model", "censored", "parameters", "estimands"],
    is_asked_for,
    read: |scenario| Ok(Box::new(Sampling::read(scenario)?)),
};

/// How many warnings are written out.
const SHOWN: usize = 24;

/// What each value in the table of draws costs to diagnose, draw in the figures and write.
const SECONDS_PER_VALUE: f64 = 1.5e-7;
const BYTES_PER_VALUE: f64 = 24.0;

/// Beside methods that estimate, `[sample]` only says how their posteriors are sampled.
fn is_asked_for(root: &Node) -> bool {
    let methods = root.get("methods").and_then(|node| node.table().ok()).unwrap_or_default();
    let any_has = |key| methods.iter().any(|method| method.node.get(key).is_some());
    let simulates = root.get("data").is_some_and(|data| data.table().is_ok());
    (root.get("sample").is_some() || any_has("sampler"))
        && !simulates
        && !["estimator", "estimate", "p_value"].into_iter().any(any_has)
}

struct Sampling {
    methods: Vec<Method>,
    estimands: Estimands,
    /// In the table of draws.
    values: f64,
}

impl Sampling {
    fn read(scenario: &Scenario) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let estimands = problems.take(Estimands::read(&scenario.root));
        let methods = problems.take(Method::read_all(scenario));
        let (Some(estimands), Some(methods)) = (estimands, methods) else { return Err(problems) };
        let job = Self { methods, estimands, values: 0.0 };
        let sizes = scenario.each_cell(|cell, scope| {
            let size = |method| -> Result<_, Problems> {
                let case = Case::new(scenario, cell, &scope, method, &job.estimands)?;
                // One step of each chain shows an impossible start or conditional before any work is done.
                case.sample(Lengths { draws: 1, warmup: 0, thin: 1, ..case.lengths }, &Progress::default())?;
                Ok(case.lengths.kept() as f64 * (case.names().count() + cell.settings.len() + 4) as f64)
            };
            Ok(Problems::gather(job.methods.iter().map(size))?.iter().sum::<f64>())
        })?;
        let values: f64 = sizes.iter().sum();
        if values > limits::DRAWN_VALUES as f64 {
            let place = &scenario.root.get("sample").unwrap_or(&scenario.root).place;
            let message = format!(
                "the table of draws would hold {values} values, but the limit is {}",
                limits::DRAWN_VALUES
            );
            return Err(place
                .problem(message)
                .help("keep fewer `draws`, and raise `thin` to run as long")
                .into());
        }
        Ok(Self { values, ..job })
    }

    fn cases(&self, scenario: &Scenario) -> Result<Vec<Case<'_>>, Problems> {
        let cells = scenario.each_cell(|cell, scope| {
            Problems::gather(
                self.methods.iter().map(|method| Case::new(scenario, cell, &scope, method, &self.estimands)),
            )
        })?;
        Ok(cells.into_iter().flatten().collect())
    }
}

impl Job for Sampling {
    fn run(&self, scenario: &Scenario, progress: &Progress) -> Result<Outcome, Problems> {
        let cases = self.cases(scenario)?;
        progress.expect(cases.iter().fold(0, |steps, case| case.lengths.steps().saturating_add(steps)));
        let mut outcome = scenario.outcome(COLUMNS);
        outcome.methods = format!(
            "{} {}",
            describe::describe(cases.iter().take(self.methods.len())),
            scenario.randomness()
        );
        let findings = cases.into_par_iter().map(|case| {
            let label = scenario.design().label(case.cell);
            case.run(progress).map_err(|problem| Problems::from(problem).in_cell(&label))
        });
        let findings = Problems::gather(findings.collect::<Vec<_>>())?;
        let methods = self.methods.len();
        scenario.mark_unfinished(&mut outcome, |cell, method| findings[cell * methods + method].is_none());
        let findings: Vec<Finding<'_>> = findings.into_iter().flatten().collect();

        let mut warnings = Vec::new();
        for Finding { case, rows, doubts, .. } in &findings {
            let name = &case.method.name;
            rows.iter().for_each(|row| {
                outcome.summary.push(scenario.row(case.cell, name).chain(row.iter().cloned()))
            });
            let subject = scenario.subject(case.cell, name);
            warnings.extend(doubts.iter().map(|doubt| format!("{subject} should not be trusted: {doubt}.")));
            for note in case.subject.dataset.iter().flat_map(|dataset| &dataset.notes) {
                if !outcome.notes.contains(note) {
                    outcome.notes.push(note.clone());
                }
            }
        }
        let datasets = findings.iter().filter_map(|finding| finding.case.subject.dataset.as_ref());
        let cautions = distinct_problems(datasets.flat_map(|dataset| &dataset.cautions));
        outcome.warnings.extend(cautions.iter().map(|caution| caution.message().to_owned()));
        if warnings.len() > SHOWN {
            let more = format!(
                "There are {} more warnings like these; see `rhat` and `ess_bulk`.",
                warnings.len() - SHOWN
            );
            warnings.splice(SHOWN.., [more]);
        }
        outcome.warnings.extend(warnings);
        outcome.measures = COLUMNS[1..10].iter().map(|&(name, _)| name.to_owned()).collect();
        outcome.charts = charts::charts(scenario, &findings);
        outcome.draws = Some(draws_frame(scenario, &findings));
        Ok(outcome)
    }

    fn columns(&self) -> Vec<(&str, Kind)> {
        COLUMNS.to_vec()
    }

    /// Times a short chain of each method in the first cell.
    fn seconds(&self, scenario: &Scenario, threads: usize) -> f64 {
        let cases = self.cases(scenario).unwrap_or_default();
        let seconds_a_step = |case: &Case<'_>| {
            let trial = Lengths {
                chains: 1,
                draws: case.lengths.draws.min(200),
                warmup: case.lengths.warmup.min(200),
                thin: 1,
            };
            let start = Instant::now();
            let finished = case.sample(trial, &Progress::default()).is_ok();
            if finished { start.elapsed().as_secs_f64() / trial.steps() as f64 } else { 0.0 }
        };
        let rates: Vec<f64> = cases.iter().take(self.methods.len()).map(seconds_a_step).collect();
        let each =
            cases.iter().zip(rates.iter().cycle()).map(|(case, rate)| rate * case.lengths.steps() as f64);
        each.sum::<f64>() / threads as f64 + self.values * SECONDS_PER_VALUE
    }

    fn bytes(&self, _threads: usize) -> f64 {
        self.values * BYTES_PER_VALUE
    }
}

/// A row for each draw, with the columns that R's `posterior` expects, and Stan's name for a divergence.
fn draws_frame(scenario: &Scenario, findings: &[Finding<'_>]) -> Frame {
    let mut names: Vec<&str> = Vec::new();
    for name in findings.iter().flat_map(|finding| finding.case.names()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let has_nuts = findings.iter().any(|finding| finding.case.kind == SamplerKind::Nuts);
    let counters = [".chain", ".iteration", ".draw"].map(|name| (name, Kind::Integer));
    let columns = counters.into_iter().chain(names.iter().map(|&name| (name, Kind::Float)));
    let mut frame = scenario
        .frame(&columns.chain(has_nuts.then_some(("divergent__", Kind::Integer))).collect::<Vec<_>>());
    for finding in findings {
        let (case, length) = (&finding.case, finding.case.lengths.draws);
        let mut rows = frame.append(case.lengths.kept());
        scenario.row(case.cell, &case.method.name).for_each(|datum| rows.repeat(&datum));
        rows.numbers(|row| (row / length + 1) as f64);
        rows.numbers(|row| (row % length + 1) as f64);
        rows.numbers(|row| (row + 1) as f64);
        for name in &names {
            match case.names().position(|own| own == *name).map(|index| finding.chains(index)) {
                Some(chains) => rows.numbers(|row| chains[row / length][row % length]),
                None => rows.repeat(&Datum::Empty),
            }
        }
        if has_nuts {
            let divergent =
                |row: usize| finding.draws.chains()[row / length].divergent().binary_search(&(row % length));
            rows.numbers(|row| f64::from(divergent(row).is_ok()));
        }
    }
    frame
}
