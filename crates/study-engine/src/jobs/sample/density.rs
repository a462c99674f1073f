//! The target's log density in one cell, from whichever source.

use std::sync::{Arc, Mutex, PoisonError};

use formula::{Function, Program};
use mcmc::Target;
use numerics::{Sample, math};

use crate::{posterior::Bayes, scenario::Dataset};

/// A program with the data that it reads, of which each thread takes a copy.
#[derive(Clone)]
pub(super) struct Template {
    program: Arc<Mutex<Program>>,
    dataset: Option<Box<Dataset>>,
}

impl Template {
    pub fn new(program: Program, dataset: Option<Dataset>) -> Self {
        Self { program: Arc::new(Mutex::new(program)), dataset: dataset.map(Box::new) }
    }

    pub fn copy(&self) -> (Program, Sample<'_>) {
        let program = self.program.lock().unwrap_or_else(PoisonError::into_inner).clone();
        (program, self.dataset.as_deref().map_or_else(|| (&[0.0; 0]).into(), Dataset::sample))
    }
}

#[derive(Clone)]
pub(super) enum Density {
    /// A formula of the variables alone, which has exact derivatives.
    Compiled {
        function: Box<Function>,
        is_log: bool,
    },
    /// A formula that reads columns of data.
    OfData {
        template: Template,
        is_log: bool,
    },
    Posterior(Box<Bayes>, Box<Dataset>),
    /// The conditionals alone define the target, and every point in range will do as a start.
    Unknown,
}

/// A [`Density`] with scratch space of its own.
pub(super) struct Evaluator<'a> {
    target: Box<dyn Target + 'a>,
    is_log: bool,
}

struct Compiled(Function);

impl Target for Compiled {
    fn ln_density(&mut self, x: &[f64]) -> f64 {
        self.0.value(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        Some(self.0.gradient(x, gradient))
    }
}

impl Density {
    pub fn evaluator(&self) -> Evaluator<'_> {
        let (target, is_log): (Box<dyn Target>, _) = match self {
            Self::Compiled { function, is_log } => (Box::new(Compiled(Function::clone(function))), *is_log),
            Self::OfData { template, is_log } => {
                let (mut program, sample) = template.copy();
                let value = move |x: &[f64]| match program.evaluate(sample, x) {
                    Ok(&[value]) => value,
                    _ => f64::NAN,
                };
                (Box::new(value), *is_log)
            }
            Self::Posterior(bayes, dataset) => match bayes.density(dataset.sample()) {
                Ok(density) => (Box::new(density), true),
                Err(_) => (Box::new(|_: &[f64]| f64::NAN), true),
            },
            Self::Unknown => (Box::new(|_: &[f64]| 0.0), true),
        };
        Evaluator { target, is_log }
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Unknown)
    }
}

impl Target for Evaluator<'_> {
    fn ln_density(&mut self, x: &[f64]) -> f64 {
        let value = self.target.ln_density(x);
        if self.is_log { value } else { math::ln(value) }
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let value = self.target.gradient(x, gradient)?;
        if self.is_log {
            return Some(value);
        }
        gradient.iter_mut().for_each(|slope| *slope /= value);
        Some(math::ln(value))
    }
}
