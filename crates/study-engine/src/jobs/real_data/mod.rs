//! The methods on a file of real data.

mod charts;
mod findings;
mod fit;
mod ranking;
mod rivals;
mod timing;

use formula::Scope;
use inference::Failure;
use numerics::Sample;
use rayon::prelude::*;

use self::{
    charts::{Fitted, Panels},
    fit::Goodness,
    ranking::{Entrant, Observed},
    rivals::Refusal,
};
use super::{Job, JobEntry, distinct, distinct_problems};
use crate::{
    Problem, Problems, Progress, Record, Scenario,
    analysis::{Analysis, Demand, Estimands, EstimatorKind, Method, Setting, describe, hypotheses},
    key::Keyed,
    output::{Datum, JobKind, Kind, Outcome},
    scenario::{Cell, Dataset},
};

pub(super) const ENTRY: JobEntry = JobEntry {
    kind: JobKind::RealData,
    name: "an analysis of real data",
    keys: &["data", "file", "model", "censored", "parameters", "estimands", "bootstrap", "sample"],
    is_asked_for: |root| root.get("data").is_some_and(|data| data.text().is_ok()),
    read: |scenario| Ok(Box::new(RealData::read(scenario)?)),
};

const COLUMNS: &[(&str, Kind)] = &[
    ("estimand", Kind::Text),
    ("estimate", Kind::Float),
    ("se", Kind::Float),
    ("estimated_bias", Kind::Float),
    ("lower", Kind::Float),
    ("upper", Kind::Float),
    ("p_value", Kind::Float),
    ("log_likelihood", Kind::Float),
    ("aic", Kind::Float),
    ("status", Kind::Text),
    ("bic", Kind::Float),
    ("ks_distance", Kind::Float),
    ("observations", Kind::Integer),
    ("resample_redraws", Kind::Integer),
];

struct RealData {
    estimands: Estimands,
    methods: Vec<Method>,
    /// That of its dearest method.
    demand: Demand,
    cautions: Vec<Problem>,
    /// How many rows each rule censors.
    censoring: Vec<Problem>,
    /// Whether all the likelihoods are of the same data, so that they may share a table.
    is_comparable: bool,
    /// For each cell, each method: why the data refuse its model, if they do.
    refusals: Vec<Vec<Option<Refusal>>>,
}

/// What the check of one method in one cell found, besides mistakes.
struct Remarks {
    cautions: Vec<Problem>,
    censoring: Option<Problem>,
    observed: Option<Observed>,
    refusal: Option<Refusal>,
}

/// One method on its own columns. Each method has its own, so a missing value in a column that it does not
/// read costs it no row.
struct Case<'a> {
    method: &'a Method,
    dataset: Dataset,
    analysis: Analysis,
}

/// What one method gave in one cell.
struct Finding {
    method: String,
    rows: Vec<Vec<Datum>>,
    warnings: Vec<String>,
    notes: Vec<String>,
    sentence: String,
    panels: Panels,
    entrant: Option<Entrant>,
    refusal: Option<Refusal>,
}

impl RealData {
    fn read(scenario: &Scenario) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let estimands = problems.take(Estimands::read(&scenario.root));
        let methods = problems.take(Method::read_all(scenario, None));
        let (Some(estimands), Some(methods)) = (estimands, methods) else { return Err(problems) };
        let job = Self {
            estimands,
            methods,
            demand: Demand::default(),
            cautions: Vec::new(),
            censoring: Vec::new(),
            is_comparable: true,
            refusals: Vec::new(),
        };
        let cells = scenario.each_cell(|cell, scope| {
            let mut cases =
                Problems::gather(job.methods.iter().map(|method| job.case(scenario, cell, &scope, method)))?;
            let models = cases.iter().filter_map(|case| case.analysis.model(0));
            let names: Vec<&str> =
                models.flat_map(|model| model.parameters()).map(|p| p.name.as_str()).collect();
            job.estimands.check(&scope, &names)?;

            let remarks = Problems::gather(cases.iter_mut().map(|case| case.remarks(scenario, cell)))?;
            job.require_a_model(remarks.iter().map(|remarks| &remarks.refusal))?;
            Ok(remarks)
        })?;

        let remarks = || cells.iter().flatten();
        let mismatch =
            ranking::mismatch(&Vec::from_iter(remarks().filter_map(|case| case.observed.as_ref())));
        Ok(Self {
            cautions: distinct_problems(remarks().flat_map(|case| &case.cautions).chain(&mismatch)),
            censoring: distinct_problems(remarks().flat_map(|case| &case.censoring)),
            is_comparable: mismatch.is_none(),
            demand: job.demand(scenario),
            refusals: cells
                .iter()
                .map(|cell| cell.iter().map(|case| case.refusal.clone()).collect())
                .collect(),
            ..job
        })
    }

    /// Given each method's refusal in a cell, the problems of its models if none is left.
    fn require_a_model<'a>(
        &self,
        refusals: impl Iterator<Item = &'a Option<Refusal>>,
    ) -> Result<(), Problems> {
        let of_models = refusals.zip(&self.methods).filter(|(_, method)| method.model.is_some());
        rivals::require_one(of_models.map(|(refusal, _)| refusal))
    }

    fn case<'a>(
        &self,
        scenario: &Scenario,
        cell: &Cell<'_>,
        scope: &Scope,
        method: &'a Method,
    ) -> Result<Case<'a>, Problems> {
        let mut case =
            self.case_of(scenario, cell, scenario.dataset(&method.request(), scope.clone())?, method)?;
        let counts = case.analysis.model(0).filter(|model| model.is_discrete());
        let columns = case.dataset.sample().columns();
        if let Some(column) = counts.and_then(|model| model.response_column()).filter(|&j| j < columns) {
            case.dataset.round_counts(column);
        }
        Ok(case)
    }

    fn case_of<'a>(
        &self,
        scenario: &Scenario,
        cell: &Cell<'_>,
        dataset: Dataset,
        method: &'a Method,
    ) -> Result<Case<'a>, Problems> {
        let (scope, rows, sizes) = (&dataset.scope, dataset.sample().rows(), &[("n".to_owned(), 0)]);
        let setting = Setting {
            scenario,
            estimands: &self.estimands,
            scope,
            sizes,
            truths: &[],
            is_simulation: false,
            rows,
            streams: scenario.streams(cell),
        };
        Ok(Case { method, analysis: Analysis::new([method], &setting)?, dataset })
    }
}

impl Case<'_> {
    fn remarks(&mut self, scenario: &Scenario, cell: &Cell<'_>) -> Result<Remarks, Problems> {
        let mut cautions = [&self.dataset.cautions[..], &self.analysis.outline(0).cautions].concat();
        let inexact = scenario.inexact_data(&self.dataset.scope, || Some(self.dataset.sample()));
        cautions.extend(inexact.into_iter().map(Problem::new));

        let refusal = self.check(scenario)?.err();
        let observed = self.observed(scenario, cell).filter(|_| refusal.is_none());
        Ok(Remarks { cautions, censoring: self.dataset.censoring.clone(), observed, refusal })
    }

    /// What the method's likelihood is of, if it has one.
    fn observed(&mut self, scenario: &Scenario, cell: &Cell<'_>) -> Option<Observed> {
        let spec = self.method.model.as_ref()?;
        let model = self.analysis.model(0)?.clone();
        let sample = self.analysis.view(0, self.dataset.sample()).ok()?;
        Observed::new(scenario.subject(cell.index, &self.method.name), spec, &model, &self.dataset, sample)
    }

    /// Refuses data that the model cannot have produced, and parameters that they say nothing about.
    /// The outer error is a mistake in the scenario.
    fn check(&mut self, scenario: &Scenario) -> Result<Result<(), Refusal>, Problems> {
        let (Some(spec), Some(model)) = (&self.method.model, self.analysis.model(0).cloned()) else {
            return Ok(Ok(()));
        };
        if self.method.estimator.is_some() {
            spec.require_parameters(&model)?;
        }

        let outside = Refusal::of(Failure::OutsideSupport);
        let Ok(sample) = self.analysis.view(0, self.dataset.sample()) else {
            let untransformed = spec.build(&self.dataset.scope)?;
            return Ok(self
                .dataset
                .check_support(spec, &untransformed, self.dataset.sample())
                .map_err(outside));
        };
        if let Err(problem) = self.dataset.check_support(spec, &model, sample) {
            return Ok(Err(outside(problem)));
        }

        let names = model.unidentified(sample, &[]);
        // Data with no estimate are a result, whose status gives the reason, and no mistake in the model.
        let has_no_estimate = |failure| matches!(failure, Failure::NoVariation | Failure::NoMaximum);
        if names.is_empty() || self.analysis.fit_alone(0, self.dataset.sample()).is_err_and(has_no_estimate) {
            return Ok(Ok(()));
        }

        match scenario.refuse_unidentified(spec, &names) {
            Err(problem) if scenario.has_mistyped_column(&names) => Err(problem.into()),
            verdict => Ok(verdict.map_err(Refusal::of(Failure::NotIdentified))),
        }
    }

    /// The rows of a method whose model is refused, which have the reason and no figures.
    fn refused(self, scenario: &Scenario, cell: &Cell<'_>, refusal: Refusal) -> Finding {
        let name = &self.method.name;
        let row = |estimand: &String| {
            let own = COLUMNS.iter().map(|&(column, _)| match column {
                "estimand" => estimand.as_str().into(),
                "status" => refusal.failure.code().into(),
                "observations" => self.dataset.sample().rows().into(),
                _ => Datum::Empty,
            });
            scenario.row(cell.index, name).chain(own).collect()
        };

        let subject = scenario.subject(cell.index, name);
        Finding {
            method: name.clone(),
            rows: self.analysis.outline(0).estimands.iter().map(row).collect(),
            warnings: vec![format!("{subject} has no result: {}.", refusal.problem.message())],
            notes: self.dataset.notes.clone(),
            sentence: describe(self.method, &self.analysis, 0),
            panels: Panels::new(),
            entrant: None,
            refusal: Some(refusal),
        }
    }

    fn run(mut self, scenario: &Scenario, cell: &Cell<'_>, refusal: Option<Refusal>) -> Finding {
        if let Some(refusal) = refusal {
            return self.refused(scenario, cell, refusal);
        }

        let method = self.method;
        self.analysis.run(&[0], self.dataset.sample(), scenario.streams(cell).child("resampling"));
        let goodness = match self.goodness(scenario).map_err(Refusal::of(Failure::InvalidParameters)) {
            Ok(goodness) => goodness,
            Err(refusal) => return self.refused(scenario, cell, refusal),
        };
        let subject = scenario.subject(cell.index, &method.name);
        let panels = if cell.index == 0 { self.panels() } else { Panels::new() };
        let sentence = describe(method, &self.analysis, 0);
        let observed = goodness.aic.and_then(|_| self.observed(scenario, cell));
        let entrant = observed.zip(method.model.as_ref());
        let entrant = entrant.map(|(observed, spec)| Entrant {
            observed,
            model: spec.key(),
            cell: cell.index,
            goodness,
        });

        let mut finding = Finding {
            method: method.name.clone(),
            rows: Vec::new(),
            warnings: Vec::new(),
            notes: self.dataset.notes.iter().chain(&self.analysis.outline(0).note).cloned().collect(),
            sentence,
            panels,
            entrant,
            refusal: None,
        };
        for (estimand, record) in self.analysis.outline(0).estimands.iter().zip(self.analysis.records(0)) {
            let Goodness { log_likelihood, aic, bic, ks_distance } = goodness;
            let status = record.failure.map(|why| why.code()).or(record.fallback.map(|why| why.code()));
            let row = scenario.row(cell.index, &method.name).chain([estimand.as_str().into()]);
            let row = row.chain(record.figures().map(Datum::from)).chain([log_likelihood.into(), aic.into()]);
            let counts = [self.dataset.sample().rows(), record.resample_redraws as usize].map(Datum::from);
            let row =
                row.chain([status.unwrap_or("ok").into(), bic.into(), ks_distance.into()]).chain(counts);
            finding.rows.push(row.collect());
            let others_have_se = self.analysis.records(0).iter().any(|other| !other.se.is_nan());
            finding.remark(&subject, estimand, record, method, others_have_se);
        }
        if let (Some(found), Some(model)) = (self.analysis.findings(0), self.analysis.model(0)) {
            finding.warnings.extend(findings::warnings(&subject, found));
            finding.notes.extend(findings::note(&subject, found, model.parameters()));
        }
        finding
    }

    fn panels(&mut self) -> Panels {
        let (method, columns, analysis) =
            (self.method.name.as_str(), self.dataset.scope.columns(), &mut self.analysis);
        let outputs = analysis.outline(0).estimands.iter().zip(analysis.records(0)).enumerate();
        let mut panels: Panels = outputs
            .filter_map(|(i, (name, record))| {
                charts::of_replicates(method, name, analysis.replicates(0, i)?, record)
            })
            .collect();
        let (fit, level) = (analysis.estimates(0).map(<[f64]>::to_vec), analysis.outline(0).level);
        let fitted = self.method.model.as_ref().zip(analysis.model(0).cloned()).zip(fit);
        match (fitted, analysis.view(0, self.dataset.sample()), columns) {
            (Some(((spec, model), fit)), Ok(sample), _) => {
                let (theta, response) = (&fit[..model.parameters().len()], &spec.response.label());
                let fitted = Fitted { method, model: &model, theta, sample, columns, response };
                panels.extend(fitted.of_data().unwrap_or_default());
                if self.method.estimator == Some(EstimatorKind::Mle) {
                    panels.extend(fitted.of_likelihood(level));
                }
            }
            // The data alone. A failed model of a function of them would only add a panel with no fit in it.
            (None, Ok(sample), [name])
                if self.method.model.as_ref().is_none_or(|spec| spec.response.label() == *name) =>
            {
                panels.extend(charts::of_column(name, sample.column(0), method, None).unwrap_or_default())
            }
            _ => {}
        }
        panels
    }

    fn goodness(&mut self, scenario: &Scenario) -> Result<Goodness, Problem> {
        let (Some(spec), Some(model), Some(fit)) =
            (&self.method.model, self.analysis.model(0), self.analysis.estimates(0))
        else {
            return Ok(Goodness::default());
        };
        let (model, theta) = (model.clone(), fit[..model.parameters().len()].to_vec());
        // Only now are there values at which a user's distribution can be checked.
        let fitted = model
            .parameters()
            .iter()
            .zip(&theta)
            .fold(self.dataset.scope.clone(), |scope, (p, &value)| scope.constant(&p.name, value));
        scenario.check_model(spec, &fitted)?;
        let at_maximum = matches!(self.method.estimator, None | Some(EstimatorKind::Mle));
        let goodness = |sample: Sample<'_>| Goodness::of(&model, &theta, sample, at_maximum);
        Ok(self.analysis.view(0, self.dataset.sample()).map(goodness).unwrap_or_default())
    }
}

impl Finding {
    fn remark(
        &mut self,
        subject: &str,
        estimand: &str,
        record: &Record,
        method: &Method,
        others_have_se: bool,
    ) {
        if let Some(failure) = record.failure {
            let what = if record.estimate.is_nan() {
                if record.lower.is_nan() && record.p_value.is_nan() { "result" } else { "estimate" }
                    .to_owned()
            } else {
                format!("full result for {estimand}")
            };
            self.warnings.push(format!("{subject} has no {what}: {}.", method.explain(failure)));
        } else if record.se.is_nan() && others_have_se {
            self.notes.push(format!(
                "{subject}: {estimand} has no standard error, since the likelihood jumps or bends at each observation. \
                 The others' standard errors take it as known."
            ));
        } else if record.se.is_nan() && method.has_estimate() && method.standard_error().is_some() {
            self.warnings.push(format!(
                "{subject} has no standard errors: the likelihood is not smooth at its maximum."
            ));
        }
        self.warnings
            .extend(record.fallback.map(|why| format!("{subject}, interval for {estimand}: {why}.")));
        if record.outside_range {
            self.warnings.push(format!("{subject}: the corrected {estimand} is outside its range."));
        }
        if record.resample_redraws > 0 {
            self.notes.push(format!(
                "{subject}: {} resamples failed and were drawn again.",
                record.resample_redraws
            ));
        }
    }
}

impl Job for RealData {
    fn run(&self, scenario: &Scenario, progress: &Progress) -> Result<Outcome, Problems> {
        progress.expect((scenario.design().cells() * self.methods.len()) as u64);
        let cells = scenario.each_cell(|cell, scope| {
            let methods = self.methods.par_iter().zip(&self.refusals[cell.index]);
            let findings = methods.filter_map(|(method, refusal)| {
                let run = |case: Case<'_>| case.run(scenario, cell, refusal.clone());
                let finding =
                    progress.unless_cancelled(|| self.case(scenario, cell, &scope, method).map(run))?;
                progress.advance(1);
                Some(finding)
            });

            let findings = Problems::gather(findings.collect::<Vec<_>>())?;
            if findings.len() == self.methods.len() {
                self.require_a_model(findings.iter().map(|finding| &finding.refusal))?;
            }
            Ok(findings)
        })?;
        let mut outcome = scenario.outcome(COLUMNS);
        let mut sentences: Vec<String> = cells[0].iter().map(|finding| finding.sentence.clone()).collect();
        outcome.charts = charts::merge(cells[0].iter().flat_map(|finding| finding.panels.clone()).collect());
        let warnings = cells.iter().flatten().flat_map(|finding| &finding.warnings);
        outcome.warnings.extend(self.cautions.iter().map(|caution| caution.message().to_owned()));
        outcome.warnings.extend(distinct(warnings));
        outcome.notes = distinct(cells.iter().flatten().flat_map(|finding| &finding.notes));
        cells
            .iter()
            .flatten()
            .flat_map(|finding| &finding.rows)
            .for_each(|row| outcome.summary.push(row.clone()));
        let entrants = Vec::from_iter(cells.iter().flatten().filter_map(|finding| finding.entrant.as_ref()));
        outcome.rankings = ranking::rank(&entrants, !self.is_comparable);

        sentences.extend(self.censoring.iter().map(|count| count.message().to_owned()));
        if self.methods.iter().any(|method| method.resamples() || method.posterior.is_some()) {
            sentences.push(scenario.randomness());
        }
        outcome.methods = sentences.join(" ");
        outcome.hypotheses = hypotheses(&self.methods);
        scenario.mark_unfinished(&mut outcome, |cell, method| {
            cells[cell].iter().all(|finding| finding.method != self.methods[method].name)
        });
        let shown = [
            "estimate",
            "se",
            "estimated_bias",
            "lower",
            "upper",
            "p_value",
            "log_likelihood",
            "aic",
            "ks_distance",
        ];
        let compares = |measure: &&str| self.is_comparable || !["log_likelihood", "aic"].contains(measure);
        outcome.measures = shown.into_iter().filter(compares).map(String::from).collect();
        Ok(outcome)
    }

    fn columns(&self) -> Vec<(&str, Kind)> {
        COLUMNS.to_vec()
    }

    fn cautions(&self) -> Vec<Problem> {
        self.cautions.clone()
    }

    fn notes(&self) -> Vec<Problem> {
        self.censoring.clone()
    }

    fn seconds(&self, scenario: &Scenario, threads: usize) -> f64 {
        self.seconds_on(scenario, threads)
    }

    fn bytes(&self, threads: usize) -> f64 {
        self.demand.bytes(threads)
    }
}
