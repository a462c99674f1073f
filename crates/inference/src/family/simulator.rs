//! New samples from a fitted family.

use numerics::Samples;
use rand_core::Rng;
use variates::Sampler;

use super::FamilyModel;
use crate::{Failure, Resampler};

pub(super) struct Simulator {
    sampler: Box<dyn Sampler>,
    /// The original sample, if it has other columns to carry along.
    whole: Option<Samples>,
    column: usize,
    rows: usize,
}

impl Simulator {
    pub fn new(model: &FamilyModel, theta: &[f64], expected_samples: usize) -> Result<Self, Failure> {
        // The model does not say how the censoring times arise.
        if model.censored.is_some() {
            return Err(Failure::NotAvailable);
        }
        let (unknowns, data) = (&model.unknowns, &model.data);
        let law = unknowns
            .family
            .law(unknowns.own(&unknowns.full(theta)))
            .map_err(|_| Failure::InvalidParameters)?;
        Ok(Simulator {
            sampler: law.sampler(expected_samples.saturating_mul(data.rows)),
            whole: (data.whole.columns() > 1).then(|| data.whole.clone()),
            column: model.column,
            rows: data.rows,
        })
    }
}

impl Resampler for Simulator {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        match &self.whole {
            Some(whole) => out.repeat(whole.get(0), count),
            None => out.reshape(std::iter::repeat_n(self.rows, self.column + 1), count),
        }
        self.sampler.fill(rng, out.column_mut(self.column));
    }
}
