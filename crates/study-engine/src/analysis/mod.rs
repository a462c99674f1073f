//! Applies methods to one sample after another, for a simulation and for real data alike.
//!
//! Methods share what they can: a fit, the resamples, an estimator's replicates. Invariant: a method's records
//! depend on the sample, the streams and that method alone, whatever else is run beside it.

mod build;
mod cautions;
mod cost;
mod describe;
mod estimands;
mod group;
mod hypothesis;
mod keys;
mod likelihood;
mod method;
mod p_value;
mod pilot;
mod pivot;
mod prepare;
mod procedure;
mod recipe;
mod record;
mod scalar;
mod scheme;
mod view;

use std::ops::Range;

use formula::ModelFormula;
use inference::{Estimator, Failure, Findings, Tails};
use numerics::Sample;
use prng::Streams;

pub use self::record::{Notice, Record};
pub(crate) use self::{
    build::Setting,
    cost::{Demand, vectors_in},
    describe::describe,
    estimands::Estimands,
    hypothesis::hypotheses,
    method::{EstimatorKind, Method},
    pilot::{Draws, UNGUIDED},
};
use self::{
    group::Group,
    procedure::{Evidence, Procedure},
    recipe::Recipe,
    view::View,
};
use crate::{Problem, posterior::Posterior};

/// Some methods in one cell, with their scratch space.
#[derive(Default)]
pub(crate) struct Analysis {
    views: Vec<View>,
    fits: Vec<Fit>,
    groups: Vec<Group>,
    steps: Vec<Step>,
    records: Vec<Record>,
    /// Whether the fits follow their pilots.
    is_guided: bool,
}

/// A point estimator, and what it gave on the latest sample.
pub(crate) struct Fit {
    recipe: Recipe,
    estimator: Box<dyn Estimator>,
    /// Once a pilot has been run, the estimator that it guides, if there is one.
    guided: Option<Option<Box<dyn Estimator>>>,
    /// Takes the estimator's place, and keeps its draws for the standard errors and the intervals.
    posterior: Option<Posterior>,
    values: Vec<f64>,
    status: Result<(), Failure>,
    /// What else its search found.
    findings: Findings,
    wanted: bool,
}

/// One method.
struct Step {
    outline: Outline,
    view: usize,
    fit: Option<usize>,
    /// Its group and its member there.
    resampling: Option<(usize, usize)>,
    procedure: Procedure,
    records: Range<usize>,
}

/// What is known of a method in a cell before it runs.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// Everything that its records depend on besides the cell, the sample and the streams.
    pub key: String,
    /// One for each record; a test alone has one, with no name.
    pub estimands: Vec<String>,
    pub level: f64,
    pub tails: Tails,
    /// How many samples it is applied to, for each that it is given.
    pub effort: u64,
    /// Warnings that it may not do what was meant.
    pub cautions: Vec<Problem>,
    /// What was done about the labels of its model's components.
    pub note: Option<String>,
}

impl Fit {
    fn result(&self) -> Result<&[f64], Failure> {
        self.status.map(|()| &self.values[..])
    }

    /// A point at the level that the likelihood tends to, if it has no maximum but has such a level.
    fn limit(&self) -> Option<&[f64]> {
        (self.status == Err(Failure::NoMaximum) && self.findings.levels_off).then_some(&self.values)
    }

    fn run(&mut self, sample: Result<Sample<'_>, Failure>, is_guided: bool) {
        let guided = self.guided.as_mut().and_then(Option::as_mut).filter(|_| is_guided);
        let estimator = guided.unwrap_or(&mut self.estimator);

        self.status = sample.and_then(|sample| match &mut self.posterior {
            Some(posterior) => posterior.estimate(sample, &mut self.values),
            None => estimator.estimate(sample, &mut self.values),
        });
        self.findings = estimator.findings().filter(|_| sample.is_ok()).cloned().unwrap_or_default();
        if self.status.is_ok() && !self.values.iter().all(|value| value.is_finite()) {
            self.status = Err(Failure::NotFinite);
        }
    }
}

impl Analysis {
    pub fn outline(&self, method: usize) -> &Outline {
        &self.steps[method].outline
    }

    /// The records of the last run that included `method`.
    pub fn records(&self, method: usize) -> &[Record] {
        &self.records[self.steps[method].records.clone()]
    }

    /// The model that `method` fits.
    pub fn model(&self, method: usize) -> Option<&ModelFormula> {
        self.fits[self.steps[method].fit?].recipe.model()
    }

    /// The uncorrected estimates of the last run that included `method`.
    pub fn estimates(&self, method: usize) -> Option<&[f64]> {
        self.fits[self.steps[method].fit?].result().ok()
    }

    /// What else the search of `method` found, in the last run that included it.
    pub fn findings(&self, method: usize) -> Option<&Findings> {
        Some(&self.fits[self.steps[method].fit?].findings)
    }

    /// The bootstrap replicates of one estimand, from the last run that included `method`.
    pub fn replicates(&self, method: usize, output: usize) -> Option<&[f64]> {
        let (group, member) = self.steps[method].resampling?;
        Some(self.groups[group].of(member).ok()?.replicates.values(output))
    }

    /// `sample` as the model of `method` sees it: with a transformed response as a further column.
    pub fn view<'a>(&'a mut self, method: usize, sample: Sample<'a>) -> Result<Sample<'a>, Failure> {
        let view = &mut self.views[self.steps[method].view];
        view.load(sample);
        view.of(sample)
    }

    /// Applies the methods with these indices to `sample`.
    pub fn run(&mut self, methods: &[usize], sample: Sample<'_>, streams: Streams) {
        self.want(methods);
        let Self { views, fits, groups, steps, records, is_guided } = self;
        views.iter_mut().for_each(|view| view.load(sample));
        for fit in fits.iter_mut().filter(|fit| fit.wanted) {
            if let Some(posterior) = &mut fit.posterior {
                // Counts give the same sample again and again, and it should not repeat its sampling error.
                posterior.streams = streams.child("posterior");
            }
            fit.run(views[fit.recipe.view].of(sample), *is_guided);
        }
        for group in groups.iter_mut().filter(|group| group.members.iter().any(|member| member.wanted)) {
            if let Ok(sample) = views[group.view].of(sample) {
                group.run(sample, fits, streams);
            }
        }
        for &method in methods {
            let step = &mut steps[method];
            let records = &mut records[step.records.clone()];
            records.fill(Record::EMPTY);
            let fit = step.fit.map_or(Ok(&[][..]), |fit| fits[fit].result());
            match views[step.view].of(sample).and_then(|sample| Ok((sample, fit?))) {
                Ok((sample, fit)) => {
                    let resampling = step.resampling.ok_or(Failure::NotAvailable);
                    let resampling = resampling.and_then(|(group, member)| groups[group].of(member));
                    let posterior = step.fit.and_then(|fit| fits[fit].posterior.as_ref());
                    step.procedure.apply(Evidence { sample, fit, posterior, resampling, streams }, records);

                    let notice = step.fit.and_then(|fit| Notice::of(&fits[fit].findings));
                    records.iter_mut().for_each(|record| record.notice = notice);
                }
                Err(failure) => {
                    records.iter_mut().for_each(|record| record.failure = Some(failure));
                    let limit = step.fit.and_then(|fit| fits[fit].limit());
                    if let (Ok(sample), Some(limit)) = (views[step.view].of(sample), limit) {
                        step.procedure.apply_without_maximum(sample, limit, streams, records);
                    }
                }
            }
        }
    }

    /// Finds the point estimates of `method`, and nothing else.
    pub fn fit_alone(&mut self, method: usize, sample: Sample<'_>) -> Result<(), Failure> {
        let Step { view, fit, .. } = self.steps[method];
        self.views[view].load(sample);
        let Some(fit) = fit.map(|fit| &mut self.fits[fit]) else { return Ok(()) };
        fit.run(self.views[view].of(sample), false);
        fit.status
    }

    /// Marks the fits and the replicates that `methods` need.
    fn want(&mut self, methods: &[usize]) {
        self.fits.iter_mut().for_each(|fit| fit.wanted = false);
        self.groups.iter_mut().flat_map(|group| &mut group.members).for_each(|member| member.wanted = false);
        for step in methods.iter().map(|&method| &self.steps[method]) {
            let generator = step.resampling.and_then(|(group, member)| {
                self.groups[group].members[member].wanted = true;
                self.groups[group].generator
            });
            step.fit.into_iter().chain(generator).for_each(|fit| self.fits[fit].wanted = true);
        }
    }
}
