//! New responses from a fitted model.

use std::sync::Arc;

use inference::{Failure, Model, Resampler};
use numerics::Samples;
use prng::Rng;
use variates::{Sampler, Univariate};

use super::likelihood::Likelihood;

struct Simulator {
    original: Samples,
    response: usize,
    /// One sampler for all the rows, or one for each.
    samplers: Vec<Box<dyn Sampler>>,
    draws: Vec<f64>,
}

pub(super) fn simulator(
    model: &mut Likelihood,
    theta: &[f64],
    samples: usize,
) -> Result<Box<dyn Resampler>, Failure> {
    let response = model.inputs.column(0).filter(|_| !model.shared.censored).ok_or(Failure::NotAvailable)?;
    let n = model.observations();
    let (rows, draws) =
        if model.shared.covariates.is_empty() { (1, n.saturating_mul(samples)) } else { (n, samples) };
    if n == 0 {
        return Err(Failure::TooFewObservations);
    }
    let is_users = model.shared.has_user_family;
    let sampler = |law: Arc<dyn Univariate>| {
        // A user's formulas may make no distribution at these parameters, though they did at the truth.
        let broken = is_users && law.draw(&mut prng::Streams::new(0).stream(0)).is_nan();
        if broken { Err(Failure::InvalidParameters) } else { Ok(law.sampler(draws)) }
    };
    let samplers = (0..rows).map(model.laws(theta)).map(|law| sampler(law?)).collect::<Result<_, _>>()?;
    Ok(Box::new(Simulator { original: model.sample.clone(), response, samplers, draws: Vec::new() }))
}

impl Resampler for Simulator {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        let original = self.original.get(0);
        if original.columns() == 1 {
            out.reshape([original.rows()], count);
        } else {
            out.repeat(original, count);
        }
        let responses = out.column_mut(self.response);
        if let [sampler] = &mut self.samplers[..] {
            return sampler.fill(rng, responses);
        }
        let rows = self.samplers.len();
        self.draws.resize(count, 0.0);
        for (row, sampler) in self.samplers.iter_mut().enumerate() {
            sampler.fill(rng, &mut self.draws);
            responses
                .iter_mut()
                .skip(row)
                .step_by(rows)
                .zip(&self.draws)
                .for_each(|(place, &draw)| *place = draw);
        }
    }
}
