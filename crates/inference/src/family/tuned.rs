//! The fastest route to a family's maximum: many fits at once, then a closed form, then one climb, then a search.

use numerics::{Sample, Samples};

use super::{FamilyModel, kernel::Kernel};
use crate::{Estimator, Failure, Findings, Maximizer, Model};

pub(super) struct Tuned {
    model: FamilyModel,
    kernel: Option<Kernel>,
    maximizer: Maximizer,
    /// Empty if there is none. The kernels and the closed forms have better starts of their own.
    hint: Vec<f64>,
    starts: Vec<f64>,
}

impl Tuned {
    pub fn new(model: FamilyModel) -> Self {
        let plain = model.parameters.len() == 2
            && model.censored.is_none()
            && !model.narrowed
            && model.unknowns.check().is_ok();
        let kernel = model.fast.kernel.filter(|_| plain);
        Tuned { model, kernel, maximizer: Maximizer::new(), hint: Vec::new(), starts: Vec::new() }
    }

    fn estimate_alone(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let (model, k) = (&mut self.model, out.len());
        self.maximizer.forget();
        model.load(sample)?;
        if (1..=model.observations()).contains(&k)
            && k == model.parameters.len()
            && let Some(found) = model.closed_form(out)
        {
            return found;
        }
        // A hint leads to the nearest maximum, which for a Cauchy location is often not the highest.
        let likelihood = model.unknowns.likelihood();
        let is_unimodal = likelihood.is_unimodal && model.censored.is_none();
        let mut hint = Some(&self.hint[..]).filter(|_| is_unimodal || !likelihood.has_many_peaks);
        if is_unimodal && self.hint.is_empty() {
            self.starts.clear();
            model.starts(&mut self.starts);
            hint = Some(&self.starts);
        }
        self.maximizer.fit(model, sample, hint, out).map(drop)
    }
}

impl Estimator for Tuned {
    fn outputs(&self) -> usize {
        self.model.parameters.len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        if let (Some(kernel), Some(x), 2) = (self.kernel, sample.iter().nth(self.model.column), out.len()) {
            out.fill(f64::NAN);
            self.maximizer.forget();
            kernel.run(x, x.len(), out, &mut self.model.scratch);
            if (out[0] + out[1]).is_finite() {
                return Ok(());
            }
        }
        self.estimate_alone(sample, out)
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let (column, k) = (self.model.column, self.outputs());
        let kernel = self.kernel.filter(|_| column < samples.columns() && samples.rows(column) > 0);
        if let Some(kernel) = kernel {
            kernel.run(samples.column(column), samples.rows(column), out, &mut self.model.scratch);
        }
        for (i, status) in status.iter_mut().enumerate().take(samples.count()) {
            let out = &mut out[i * k..][..k];
            let is_done = kernel.is_some() && (out[0] + out[1]).is_finite();
            *status = if is_done { Ok(()) } else { self.estimate_alone(samples.get(i), out) };
        }
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        hint.unwrap_or_default().clone_into(&mut self.hint);
    }

    fn findings(&self) -> Option<&Findings> {
        Some(self.maximizer.findings())
    }
}
