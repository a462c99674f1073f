//! The summary of a simulation, made from its stored replications.

use std::{io, sync::LazyLock};

use montecarlo::Figure;
use rayon::prelude::*;

use super::{
    Simulation, Store,
    plan::Series,
    precision::Extent,
    store,
    tally::{MEASURES, Needs, Tally},
    warnings::Warnings,
    worker::Worker,
};
use crate::{
    analysis::{Method, describe, hypotheses},
    jobs::Job,
    limits,
    output::{Datum, Frame, Kind, Outcome, list},
};

/// Up to so many estimates of a series are held at once for their medians.
const HELD_ESTIMATES: u64 = 4_000_000;

/// Series of up to so many replications are summarised in parallel; longer ones would take too much memory.
const PARALLEL_REPLICATIONS: u64 = 100_000;

/// How many cells' tallies are in memory at once.
const CELLS_AT_ONCE: usize = 256;

static COLUMNS: LazyLock<Vec<(String, Kind)>> = LazyLock::new(|| {
    let named = |name: &str, kind| (name.to_owned(), kind);
    let counts = |names: &[&str]| names.iter().map(|name| named(name, Kind::Integer)).collect::<Vec<_>>();
    let figures = MEASURES.iter().map(|measure| measure.name).chain(["median_bias"]);
    let mut columns = vec![named("estimand", Kind::Text), named("truth", Kind::Float)];
    columns.extend(counts(&["replications", "failures"]));
    columns
        .extend(figures.flat_map(|name| [named(name, Kind::Float), (format!("{name}_mcse"), Kind::Float)]));
    columns.extend(counts(&["redraws", "resample_redraws", "outside_range"]));
    columns.push(named("failure_reasons", Kind::Text));
    columns
});

pub(super) fn columns() -> Vec<(&'static str, Kind)> {
    COLUMNS.iter().map(|(name, kind)| (name.as_str(), *kind)).collect()
}

fn row(estimand: &str, truth: Option<f64>, tally: &Tally) -> impl Iterator<Item = Datum> {
    let figures = MEASURES.iter().map(|measure| (measure.of)(&tally.measures)).chain([tally.median_bias]);
    let pair = |figure: Option<Figure>| [figure.map(|f| f.value).into(), figure.map(|f| f.mcse).into()];
    let reasons: Vec<_> =
        tally.failures.iter().map(|(why, count)| format!("{}: {count}", why.code())).collect();
    [estimand.into(), truth.into(), tally.used.into(), tally.failed().into()]
        .into_iter()
        .chain(figures.flat_map(pair))
        .chain([tally.redraws, tally.resample_redraws, tally.outside_range].map(Datum::from))
        .chain([reasons.join("; ").as_str().into()])
}

fn tally(store: &dyn Store, series: &Series, used: u64) -> io::Result<Vec<Tally>> {
    let (mut tallies, width) = (Tally::of(series), series.estimands.len());
    let with_median =
        |&output: &usize| series.truths[output].is_some() && used <= limits::MEDIAN_REPLICATIONS;
    let outputs: Vec<usize> = (0..width).filter(with_median).collect();
    let mut passes = outputs.chunks((HELD_ESTIMATES / used.max(1)).max(1) as usize);
    for (pass, outputs) in [passes.next().unwrap_or_default()].into_iter().chain(passes).enumerate() {
        let mut estimates: Vec<Vec<f64>> =
            outputs.iter().map(|_| Vec::with_capacity(used as usize)).collect();
        store::read(store, series.key, 0..used, |_, records| {
            if pass == 0 {
                Tally::add_all(&mut tallies, records);
            }
            for (estimates, &output) in estimates.iter_mut().zip(outputs) {
                estimates.extend(records.chunks(width).map(|replication| replication[output].estimate));
            }
            Ok(())
        })?;
        for (estimates, &output) in estimates.iter_mut().zip(outputs) {
            tallies[output].median_bias =
                series.truths[output].and_then(|t| montecarlo::median_bias(estimates, t));
        }
    }
    Ok(tallies)
}

/// The measures that the methods were written to compare.
fn shown_measures(methods: &[Method], summary: &Frame, replications: u64) -> Vec<String> {
    let differs =
        |name, usual| summary.column(name).is_some_and(|c| c.numbers().any(|count| count != Some(usual)));
    let any = |needs: Needs| methods.iter().any(|method| needs.is_met_by(method));
    let only_intervals =
        methods.iter().all(|method| method.interval.is_some() && method.correction.is_none());
    let estimates = any(Needs::Estimate);
    let shown = [
        ("mean_estimate", estimates && !only_intervals),
        ("bias", estimates),
        ("relative_bias_pct", estimates && !only_intervals),
        ("empirical_se", estimates),
        ("mse", estimates),
        ("model_se", methods.iter().any(|method| method.se.is_some() || method.interval.is_some())),
        ("coverage", any(Needs::Interval)),
        ("mean_width", any(Needs::Interval)),
        ("rejection_rate", any(Needs::Test)),
        ("replications", differs("replications", replications as f64)),
    ];
    shown.into_iter().filter(|(_, shown)| *shown).map(|(name, _)| name.to_owned()).collect()
}

/// How many samples of a cell the tables rest on, as in "18" or "from 0 to 18".
fn samples_used(extents: &[Extent]) -> String {
    let counts = extents.iter().map(|extent| extent.used);
    match (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)) {
        (least, most) if least == most => most.to_string(),
        (least, most) => format!("from {least} to {most}"),
    }
}

impl Simulation<'_> {
    /// The tables of what `store` holds: in each cell, the replications up to the first that a method lacks.
    pub fn summarize(self, store: &dyn Store) -> io::Result<Outcome> {
        let Simulation { scenario, plan } = self;
        let mut outcome = scenario.outcome(&columns());
        outcome.warnings.extend(plan.cautions().iter().map(|caution| caution.message().to_owned()));
        let notes = plan.cells.iter().flatten().flat_map(|series| &series.note);
        outcome.notes.extend(crate::jobs::distinct(notes));
        let mut warnings = Warnings::default();
        let extents = self.extents(store)?;
        let series: Vec<(usize, usize)> = (0..plan.cells.len())
            .flat_map(|cell| (0..plan.methods.len()).map(move |method| (cell, method)))
            .collect();
        let is_long = extents.iter().any(|extent| extent.used > PARALLEL_REPLICATIONS);
        for series in series.chunks(if is_long { 1 } else { CELLS_AT_ONCE * plan.methods.len() }) {
            let tallies = series
                .par_iter()
                .map(|&(cell, method)| tally(store, &plan.cells[cell][method], extents[cell].used));
            for (&(cell, method), tallies) in series.iter().zip(tallies.collect::<io::Result<Vec<_>>>()?) {
                let Series { estimands, truths, .. } = &plan.cells[cell][method];
                let method = &plan.methods[method];
                for ((estimand, &truth), tally) in estimands.iter().zip(truths).zip(&tallies) {
                    outcome.summary.push(scenario.row(cell, &method.name).chain(row(estimand, truth, tally)));
                }
                warnings.inspect(|| scenario.subject(cell, &method.name), method, estimands, &tallies);
            }
        }
        for cell in (0..extents.len()).filter(|&cell| extents[cell].short_of_precision) {
            warnings.short_of_precision(&scenario.design().label(cell), plan.replications);
        }
        outcome.partial = extents.iter().any(|extent| !extent.complete);
        outcome.measures = shown_measures(&plan.methods, &outcome.summary, plan.replications);
        outcome.methods = self.describe(&extents)?;
        outcome.hypotheses = hypotheses(&plan.methods);
        outcome.charts = self.charts(&outcome.summary, store, &extents)?;
        warnings.add_to(&mut outcome);
        Ok(outcome)
    }

    pub(super) fn extents(self, store: &dyn Store) -> io::Result<Vec<Extent>> {
        (0..self.plan.cells.len()).into_par_iter().map(|cell| self.extent(store, cell)).collect()
    }

    fn describe(self, extents: &[Extent]) -> io::Result<String> {
        let (plan, design) = (self.plan, self.scenario.design());
        let worker = Worker::new(self, 0).map_err(io::Error::other)?;
        let data = list(plan.columns.describe(), usize::MAX);
        let cells = design.describe();
        let is_partial = extents.iter().any(|extent| !extent.complete);
        let goal = plan.precision.as_ref().map(|precision| {
            format!("the Monte Carlo error was at most {}", list(precision.describe(), usize::MAX))
        });
        let (drawn, planned) = (samples_used(extents), plan.replications);
        let mut sentences = vec![match goal {
            None if is_partial => format!(
                "We drew {drawn} samples{cells}, with {data}. The run was stopped short of the {planned} planned."
            ),
            Some(goal) if is_partial => {
                format!("We drew {drawn} samples{cells}, with {data}. The run was stopped before {goal}.")
            }
            None => format!("We drew {planned} samples{cells}, with {data}."),
            Some(goal) => format!("We drew samples{cells}, with {data}, until {goal}, or up to {planned}."),
        }];

        sentences.extend(
            plan.methods.iter().enumerate().map(|(i, method)| describe(method, worker.analysis(), i)),
        );
        sentences.push(
            match plan.redraws_failures {
                true => "A sample on which a method failed was drawn again for that method, and counted.",
                false => "A replication on which a method failed was left out of that method's measures, and counted.",
            }
            .to_owned(),
        );
        sentences.push("Each figure is given with its Monte Carlo standard error.".to_owned());
        sentences.push(self.scenario.randomness());
        Ok(sentences.join(" "))
    }
}
