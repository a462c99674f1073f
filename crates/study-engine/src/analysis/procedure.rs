//! The steps of one method after its point estimate: correction, standard error, interval and test.

use bootstrap::{Jackknife, Limits, QuantileRule, Replicated};
use inference::{Estimator, Failure, Interval, Model, Parameter, Tails};
use numerics::Sample;
use prng::Streams;

use super::{
    Record,
    group::Resampling,
    likelihood::Likelihood,
    method::{Correction, IntervalKind, Resampled, Se},
    p_value::Test,
    scalar::{Results, Scalar},
};
use crate::posterior::Posterior;

/// A method in one cell, with its scratch space.
pub(crate) struct Procedure {
    pub correction: Option<Correction>,
    pub se: Option<Se<Scalar>>,
    /// Whether a sample with no standard error is a failure. It is not where nobody asked for one.
    pub needs_se: bool,
    pub interval: Option<IntervalKind<Scalar>>,
    pub tails: Tails,
    pub rule: QuantileRule,
    pub test: Option<Test>,
    /// Whether the method reports its fit, which it does not if that only serves a test.
    pub reports_estimates: bool,
    pub parameters: Vec<Parameter>,
    pub likelihood: Option<Likelihood>,
    pub jackknife: Option<(Jackknife, Box<dyn Estimator>)>,
    pub scratch: Scratch,
}

#[derive(Default)]
pub(crate) struct Scratch {
    by_output: Vec<f64>,
    replicates: Vec<f64>,
    results: Results,
}

/// What a procedure works on.
#[derive(Clone, Copy)]
pub(crate) struct Evidence<'a> {
    pub sample: Sample<'a>,
    /// The point estimates; none for a test without a fit.
    pub fit: &'a [f64],
    pub posterior: Option<&'a Posterior>,
    pub resampling: Result<Resampling<'a>, Failure>,
    pub streams: Streams,
}

impl<'a> Evidence<'a> {
    fn replicated(self, output: usize) -> Result<Replicated<'a>, Failure> {
        let Resampling { replicates, parameters } = self.resampling?;
        Ok(Replicated::new(self.fit[output], replicates.values(output))?.parameter(parameters[output]))
    }
}

impl Procedure {
    /// Fills a record for each estimand, as far as it can. A record keeps the figures found before a failure.
    pub fn apply(&mut self, evidence: Evidence<'_>, records: &mut [Record]) {
        self.fill(evidence, records);

        let has_searched = matches!(self.interval, Some(IntervalKind::Profile))
            || self.test.as_ref().is_some_and(Test::needs_no_estimate);
        let likelihood = self.likelihood.as_mut().filter(|_| has_searched);
        if let Some(fit) = likelihood.and_then(|likelihood| likelihood.higher_peak(evidence.fit)) {
            records.fill(Record::EMPTY);
            self.fill(Evidence { fit: &fit, ..evidence }, records);
        }
    }

    /// Adds to the failed records what exists where the likelihood levels off at `limit` and has no maximum: profile
    /// limits, and tests that need no estimate. A method that is only such a test has then not failed.
    pub fn apply_without_maximum(
        &mut self,
        sample: Sample<'_>,
        limit: &[f64],
        streams: Streams,
        records: &mut [Record],
    ) {
        let Some(likelihood) = &mut self.likelihood else { return };
        if likelihood.load(sample).is_err() {
            return;
        }
        let theta = &limit[..self.parameters.len()];

        for (output, record) in records.iter_mut().enumerate() {
            if let Some(IntervalKind::Profile) = self.interval
                && let Ok(interval) = likelihood.profile(limit, output, self.tails)
            {
                (record.lower, record.upper) = (interval.lower, interval.upper);
            }

            if let Some(test) = self.test.as_mut().filter(|test| test.needs_no_estimate()) {
                let results = self.scratch.results.set(f64::NAN, f64::NAN, &vec![f64::NAN; theta.len()]);
                let p_value = test.p_value(sample, Some((&mut likelihood.model, theta)), results, streams);
                record.p_value = p_value.unwrap_or(f64::NAN);
                record.failure.take_if(|_| p_value.is_ok() && !self.reports_estimates);
            }
        }
    }

    fn fill(&mut self, evidence: Evidence<'_>, records: &mut [Record]) {
        if let Err(failure) = self.estimate(evidence, records) {
            return records.iter_mut().for_each(|record| record.failure = Some(failure));
        }
        for (output, record) in records.iter_mut().enumerate() {
            record.failure = self.infer(evidence, output, record).err();
        }
    }

    /// The steps that serve all the estimands at once.
    fn estimate(&mut self, evidence: Evidence<'_>, records: &mut [Record]) -> Result<(), Failure> {
        if let Some(likelihood) = &mut self.likelihood {
            likelihood.load(evidence.sample)?;
        }
        if !self.reports_estimates {
            return Ok(());
        }
        if self.correction.is_none() {
            records.iter_mut().zip(evidence.fit).for_each(|(record, &estimate)| record.estimate = estimate);
        }
        if let Ok(Resampling { replicates, .. }) = evidence.resampling {
            let redraws = u32::try_from(replicates.redraws()).unwrap_or(u32::MAX);
            for (output, record) in records.iter_mut().enumerate() {
                record.resample_redraws = redraws;
                record.estimated_bias = evidence.replicated(output)?.bias();
            }
        }
        if let Some((jackknife, estimator)) = &mut self.jackknife {
            estimator.start_near(Some(evidence.fit));
            jackknife.run(evidence.sample, estimator, evidence.fit)?;
        }
        self.scratch.by_output.resize(records.len(), 0.0);
        if let Some(correction) = self.correction {
            self.biases(correction, evidence)?;
            for (output, (record, &bias)) in records.iter_mut().zip(&self.scratch.by_output).enumerate() {
                let estimate = evidence.fit[output] - bias;
                if !estimate.is_finite() {
                    return Err(Failure::NotFinite);
                }
                (record.estimate, record.estimated_bias) = (estimate, bias);
                record.outside_range =
                    self.parameters.get(output).is_some_and(|p| !(p.lower..=p.upper).contains(&estimate));
            }
        }
        match self.standard_errors(evidence) {
            Ok(()) => {
                records.iter_mut().zip(&self.scratch.by_output).for_each(|(record, &se)| record.se = se)
            }
            Err(failure) if self.needs_se => return Err(failure),
            Err(_) => {}
        }
        Ok(())
    }

    fn biases(&mut self, correction: Correction, evidence: Evidence<'_>) -> Result<(), Failure> {
        let out = &mut self.scratch.by_output;
        match correction {
            Correction::Bootstrap => fill(out, |output| Ok(evidence.replicated(output)?.bias())),
            Correction::Jackknife => fill(out, |output| Ok(given(self.jackknife.as_ref())?.0.bias(output))),
            Correction::CoxSnell => given(self.likelihood.as_mut())?.biases(evidence.fit, out),
        }
    }

    fn standard_errors(&mut self, evidence: Evidence<'_>) -> Result<(), Failure> {
        let Scratch { by_output: out, results, .. } = &mut self.scratch;
        let Evidence { sample, fit, .. } = evidence;
        let theta = &fit[..self.parameters.len()];
        match given(self.se.as_mut())? {
            Se::Formula(se) => {
                fill(out, |output| se.value(sample, results.set(fit[output], f64::NAN, theta)))
            }
            Se::Bootstrap => fill(out, |output| Ok(evidence.replicated(output)?.standard_error())),
            Se::Jackknife => fill(out, |output| Ok(given(self.jackknife.as_ref())?.0.standard_error(output))),
            Se::Information => return given(self.likelihood.as_mut())?.standard_errors(fit, out),
            Se::Posterior => fill(out, |output| Ok(given(evidence.posterior)?.sd(output))),
        }?;
        if out.iter().all(|se| (0.0..f64::INFINITY).contains(se)) { Ok(()) } else { Err(Failure::NotFinite) }
    }

    /// The interval and the test of one estimand.
    fn infer(&mut self, evidence: Evidence<'_>, output: usize, record: &mut Record) -> Result<(), Failure> {
        let Evidence { sample, fit, streams, .. } = evidence;
        let (theta, tails) = (&fit[..self.parameters.len()], self.tails);
        if self.needs_se && self.reports_estimates && record.se.is_nan() {
            return Err(Failure::SingularInformation);
        }

        let interval = match &mut self.interval {
            None => None,
            Some(IntervalKind::Wald) => Some(inference::wald(record.estimate, record.se, tails)),
            Some(IntervalKind::Credible) => Some(given(evidence.posterior)?.interval(output, tails)),
            Some(IntervalKind::Profile) => {
                Some(given(self.likelihood.as_mut())?.profile(fit, output, tails)?)
            }
            Some(IntervalKind::Formulas(limits)) => {
                let results = self.scratch.results.set(record.estimate, record.se, theta);
                Some(Interval {
                    lower: limits[0].value(sample, results)?,
                    upper: limits[1].value(sample, results)?,
                })
            }
            Some(IntervalKind::Bootstrap(kind)) => {
                let kind = *kind;
                let limits = self.resampled_interval(kind, evidence, output, record.se)?;
                record.fallback = limits.fallback;
                Some(limits.interval)
            }
        };
        match interval {
            Some(Interval { lower, upper }) if lower <= upper => {
                (record.lower, record.upper) = (lower, upper)
            }
            Some(_) => return Err(Failure::UndefinedInterval),
            None => {}
        }
        if let Some(test) = &mut self.test {
            let model =
                self.likelihood.as_mut().map(|likelihood| (&mut likelihood.model as &mut dyn Model, theta));
            let results = self.scratch.results.set(record.estimate, record.se, theta);
            record.p_value = test.p_value(sample, model, results, streams)?;
        }
        Ok(())
    }

    fn resampled_interval(
        &mut self,
        kind: Resampled,
        evidence: Evidence<'_>,
        output: usize,
        se: f64,
    ) -> Result<Limits, Failure> {
        let replicated = evidence.replicated(output)?.rule(self.rule);
        let (tails, scratch) = (self.tails, &mut self.scratch.replicates);
        match kind {
            Resampled::Normal => replicated.normal(tails),
            Resampled::Basic => replicated.basic(tails, scratch),
            Resampled::Percentile => replicated.percentile(tails, scratch),
            Resampled::Bca => {
                replicated.bca(given(self.jackknife.as_ref())?.0.acceleration(output), tails, scratch)
            }
            Resampled::Studentized => {
                let errors = evidence.resampling?.replicates.values(evidence.fit.len() + output);
                replicated.studentized(se, errors, tails, scratch)
            }
        }
    }
}

fn given<T>(part: Option<T>) -> Result<T, Failure> {
    part.ok_or(Failure::NotAvailable)
}

fn fill(out: &mut [f64], mut value: impl FnMut(usize) -> Result<f64, Failure>) -> Result<(), Failure> {
    out.iter_mut().enumerate().try_for_each(|(output, out)| value(output).map(|value| *out = value))
}
