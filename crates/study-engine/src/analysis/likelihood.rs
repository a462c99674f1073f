//! What the likelihood says about a fit's parameters and their functions.

use formula::Function;
use inference::{Failure, Interval, Model, Tails};
use numerics::Sample;

use super::recipe::{Recipe, Source};
use crate::interrupt;

/// Each method takes all the outputs of a maximum likelihood fit to the sample that was loaded.
pub(crate) struct Likelihood {
    pub model: Box<dyn Model>,
    functions: Vec<Function>,
    parameters: usize,
    matrix: Vec<f64>,
    gradient: Vec<f64>,
}

impl Likelihood {
    /// `None` if the recipe has no model.
    pub fn of(recipe: &Recipe) -> Option<Self> {
        let Source::Model { model, plug_ins, .. } = &recipe.source else { return None };
        let parameters = model.parameters().len();
        Some(Self {
            model: model.model(),
            functions: plug_ins.clone(),
            parameters,
            matrix: vec![0.0; parameters * parameters],
            gradient: vec![0.0; parameters],
        })
    }

    pub fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        self.model.load(sample)
    }

    /// Standard errors from the observed information, and for the functions by the delta method.
    pub fn standard_errors(&mut self, fit: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let (theta, (own, derived)) = (&fit[..self.parameters], out.split_at_mut(self.parameters));
        inference::covariance(&mut self.model, theta, &mut self.matrix)?;
        own.iter_mut()
            .zip(self.matrix.iter().step_by(self.parameters + 1))
            .for_each(|(se, v)| *se = v.sqrt());
        for (se, function) in derived.iter_mut().zip(&mut self.functions) {
            *se = inference::delta(|theta| function.value(theta), theta, &self.matrix)?;
        }
        Ok(())
    }

    /// The Cox–Snell biases.
    pub fn biases(&mut self, fit: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let (theta, (own, derived)) = (&fit[..self.parameters], out.split_at_mut(self.parameters));
        inference::cox_snell(&mut self.model, theta, own)?;
        for (bias, function) in derived.iter_mut().zip(&mut self.functions) {
            function.hessian(theta, &mut self.gradient, &mut self.matrix);
            *bias = inference::cox_snell_of(&mut self.model, theta, &self.gradient, &self.matrix)?;
        }
        Ok(())
    }

    pub fn profile(&mut self, fit: &[f64], output: usize, tails: Tails) -> Result<Interval, Failure> {
        interrupt::checkpoint()?;

        let theta = &fit[..self.parameters];
        match output.checked_sub(self.parameters) {
            None => inference::profile(&mut self.model, theta, output, tails),
            Some(index) => {
                let function = &mut self.functions[index];
                inference::profile_of(&mut self.model, theta, |theta| function.value(theta), tails)
            }
        }
    }
}
