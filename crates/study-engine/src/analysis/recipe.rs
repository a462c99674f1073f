//! Point estimators, of which an analysis needs several copies: for the sample, the resamples, the jackknife.

use formula::{Function, Labels, ModelFormula, Statistic};
use inference::{Estimator, Failure, Findings, Guide, Parameter};
use numerics::{Sample, Samples};

use super::method::EstimatorKind;
use crate::{interrupt::Interruptible, posterior::Posterior};

/// How to make a point estimator.
#[derive(Clone)]
pub(crate) struct Recipe {
    /// The same text for estimators that give the same outputs.
    pub key: String,
    /// The estimand of each output.
    pub names: Vec<String>,
    /// Which of the analysis's views of the sample it reads.
    pub view: usize,
    pub source: Source,
    /// The order of the model's exchangeable components, if it has any.
    pub labels: Option<Labels>,
}

#[derive(Clone)]
pub(crate) enum Source {
    /// `any_size` takes `n` from the sample that it is given, and not from the design.
    Formula {
        statistic: Statistic,
        any_size: Statistic,
    },
    Model {
        model: ModelFormula,
        kind: EstimatorKind,
        optimizer: Option<optim::Method>,
        plug_ins: Vec<Function>,
    },
    Posterior(Box<Posterior>),
}

/// How a likelihood is searched for its maximum.
pub(crate) enum Search {
    Usual,
    Exhaustive,
    Guided(Guide),
}

impl Recipe {
    pub fn model(&self) -> Option<&ModelFormula> {
        match &self.source {
            Source::Formula { .. } => None,
            Source::Model { model, .. } => Some(model),
            Source::Posterior(posterior) => Some(posterior.model()),
        }
    }

    pub fn posterior(&self) -> Option<&Posterior> {
        if let Source::Posterior(posterior) = &self.source { Some(posterior) } else { None }
    }

    /// What a reader should know of the labels of the model's components.
    pub fn note_on_labels(&self) -> Option<String> {
        let labels = self.labels.as_ref()?;
        Some(match self.posterior() {
            Some(posterior) if !posterior.orders_its_draws() => {
                "Only their priors tell the model's components apart, so the posterior draws are not put in order. \
                 If those priors overlap, the labels may differ between samples."
                    .to_owned()
            }
            _ => labels.to_string(),
        })
    }

    /// The parameters, which are the first outputs.
    pub fn parameters(&self) -> &[Parameter] {
        self.model().map_or(&[], ModelFormula::parameters)
    }

    pub fn estimator(&self) -> Box<dyn Estimator> {
        self.estimator_with(Search::Usual)
    }

    /// The model, if this is its maximum likelihood estimator by the default method.
    pub fn likelihood_model(&self) -> Option<&ModelFormula> {
        match &self.source {
            Source::Model { model, kind: EstimatorKind::Mle, optimizer: None, .. } => Some(model),
            _ => None,
        }
    }

    /// The estimator, with this kind of search if it maximises a likelihood.
    pub fn estimator_with(&self, search: Search) -> Box<dyn Estimator> {
        let (model, kind, optimizer, plug_ins) = match &self.source {
            Source::Formula { statistic, .. } => return Box::new(Interruptible(statistic.clone())),
            Source::Posterior(posterior) => return Box::new(Interruptible(posterior.clone())),
            Source::Model { model, kind, optimizer, plug_ins } => (model, kind, optimizer, plug_ins),
        };
        let fit = match kind {
            EstimatorKind::Moments => model.moments().expect("a recipe is made only of a model with moments"),
            _ => match search {
                Search::Usual => model.mle(*optimizer),
                Search::Exhaustive => model.exhaustive_mle(*optimizer),
                Search::Guided(guide) => model.guided_mle(guide),
            },
        };
        let fit = match &self.labels {
            Some(labels) => labels.after(fit),
            None => fit,
        };
        let fit = Box::new(Interruptible(fit));
        if plug_ins.is_empty() {
            return fit;
        }
        Box::new(PlugIn { fit, functions: plug_ins.clone(), batch: Vec::new() })
    }

    /// An estimator for samples of another size than the design's.
    pub fn estimator_of_any_size(&self) -> Box<dyn Estimator> {
        match &self.source {
            Source::Formula { any_size, .. } => Box::new(Interruptible(any_size.clone())),
            Source::Model { .. } | Source::Posterior(_) => self.estimator(),
        }
    }
}

/// A model's parameters, followed by functions of them.
struct PlugIn {
    fit: Box<dyn Estimator>,
    functions: Vec<Function>,
    batch: Vec<f64>,
}

fn apply(functions: &mut [Function], row: &mut [f64]) -> Result<(), Failure> {
    let (theta, values) = row.split_at_mut(row.len() - functions.len());
    values.iter_mut().zip(functions).for_each(|(value, function)| *value = function.value(theta));
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Failure::NotFinite) }
}

impl Estimator for PlugIn {
    fn outputs(&self) -> usize {
        self.fit.outputs() + self.functions.len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let (parameters, outputs) = (self.fit.outputs(), self.outputs());
        self.fit.estimate(sample, &mut out[..parameters])?;
        apply(&mut self.functions, &mut out[..outputs])
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let (parameters, outputs) = (self.fit.outputs(), self.outputs());
        self.batch.resize(samples.count() * parameters, 0.0);
        self.fit.estimate_batch(samples, &mut self.batch, status);
        for ((theta, row), status) in self.batch.chunks(parameters).zip(out.chunks_mut(outputs)).zip(status) {
            row[..parameters].copy_from_slice(theta);
            *status = status.and_then(|()| apply(&mut self.functions, row));
        }
    }

    fn findings(&self) -> Option<&Findings> {
        self.fit.findings()
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        let parameters = self.fit.outputs();
        self.fit.start_near(hint.and_then(|hint| hint.get(..parameters)));
    }
}
