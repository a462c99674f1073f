//! Acceptance–rejection as a chain whose steps are independent.

use std::{cell::RefCell, sync::Arc};

use mcmc::{Error, Kernel, Tally, Target, Variable};
use numerics::math;
use prng::Rng;
use variates::{Univariate, sampling::Rejection};

use super::subject::Subject;

/// The most draws that are made at a time.
const BATCH: u64 = 1024;
/// About the most proposals that are made at a time, so that a run can be cancelled.
const PROPOSALS: u64 = 1 << 18;

type Sampler<'a> = Rejection<Box<dyn Fn(f64) -> f64 + 'a>>;

/// An envelope c·g over the target, which has been checked.
#[derive(Clone)]
pub(super) struct Envelope {
    pub proposal: Arc<dyn Univariate>,
    written: Option<f64>,
    /// What is taken from the log density to keep the density of a posterior within the range of numbers.
    shift: f64,
    /// ln c.
    pub ln_bound: f64,
}

impl Envelope {
    /// The envelope with the `bound` that is written, or else with the least that will do.
    pub fn new(
        subject: &Subject,
        proposal: Arc<dyn Univariate>,
        bound: Option<f64>,
    ) -> Result<Self, variates::Error> {
        let mut envelope = Self { proposal, written: bound, shift: 0.0, ln_bound: f64::NAN };
        if bound.is_none() {
            let ln_density = envelope.ln_density(subject);
            let values = (1..1024).map(|i| ln_density(envelope.proposal.quantile(f64::from(i) / 1024.0)));
            envelope.shift = values.filter(|value| value.is_finite()).reduce(f64::max).unwrap_or(0.0);
        }
        envelope.ln_bound = math::ln(envelope.sampler(subject)?.bound()) + envelope.shift;
        Ok(envelope)
    }

    fn ln_density<'a>(&self, subject: &'a Subject) -> Box<dyn Fn(f64) -> f64 + 'a> {
        let (target, shift) = (RefCell::new(subject.density.evaluator()), self.shift);
        Box::new(move |x| {
            if subject.variables[0].allows(x) {
                target.borrow_mut().ln_density(&[x]) - shift
            } else {
                f64::NEG_INFINITY
            }
        })
    }

    fn sampler<'a>(&self, subject: &'a Subject) -> Result<Sampler<'a>, variates::Error> {
        match self.written {
            Some(bound) => Rejection::with_bound(self.ln_density(subject), self.proposal.clone(), bound),
            None => Rejection::new(self.ln_density(subject), self.proposal.clone()),
        }
    }

    pub fn kernel<'a>(&self, subject: &'a Subject) -> impl Kernel + use<'a> {
        Rejecting { sampler: self.sampler(subject), ready: Vec::new(), batch: 1 }
    }
}

struct Rejecting<'a> {
    sampler: Result<Sampler<'a>, variates::Error>,
    ready: Vec<f64>,
    batch: u64,
}

impl Kernel for Rejecting<'_> {
    fn start(&mut self, _: &[Variable], _: &[f64], _: usize, _: &mut dyn Rng) -> Result<(), Error> {
        (self.ready, self.batch) = (Vec::new(), 1);
        Ok(())
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        if self.ready.is_empty() {
            let stopped = |error: &variates::Error| Error::Stopped(error.to_string());
            self.ready.resize(self.batch as usize, 0.0);
            let trials = self
                .sampler
                .as_ref()
                .map_err(stopped)?
                .fill(rng, &mut self.ready)
                .map_err(|e| stopped(&e))?;
            (0..trials.proposed).for_each(|trial| tally.record(0, f64::from(trial < trials.accepted)));
            self.batch = (PROPOSALS * trials.accepted / trials.proposed).clamp(1, BATCH.min(4 * self.batch));
        }
        x[0] = self.ready.pop().unwrap_or(f64::NAN);
        Ok(())
    }
}
