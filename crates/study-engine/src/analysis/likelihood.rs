//! What the likelihood says about a fit's parameters and their functions.

use formula::{Function, Labels};
use inference::{Failure, Interval, Lookout, Model, Tails};
use numerics::Sample;

use super::recipe::{Recipe, Source};
use crate::interrupt;

/// Each method takes all the outputs of a maximum likelihood fit to the sample that was loaded.
pub(crate) struct Likelihood {
    pub model: Lookout<Box<dyn Model>>,
    functions: Vec<Function>,
    labels: Option<Labels>,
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
            model: Lookout::new(model.model()),
            functions: plug_ins.clone(),
            labels: recipe.labels.clone(),
            parameters,
            matrix: vec![0.0; parameters * parameters],
            gradient: vec![0.0; parameters],
        })
    }

    pub fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        self.model.load(sample)
    }

    /// Standard errors from the observed information, and for the functions by the delta method. A change point has
    /// none, nor has a function of one: theirs are NaN.
    pub fn standard_errors(&mut self, fit: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let theta = &fit[..self.parameters];
        let (own, derived) = out.split_at_mut(self.parameters);
        inference::conditional_covariance(&mut self.model, theta, &mut self.matrix)?;
        own.iter_mut()
            .zip(self.matrix.iter().step_by(self.parameters + 1))
            .for_each(|(se, v)| *se = v.sqrt());

        let has_change_point = own.iter().any(|se| se.is_nan());
        self.matrix.iter_mut().filter(|entry| entry.is_nan()).for_each(|entry| *entry = 0.0);
        for (se, function) in derived.iter_mut().zip(&mut self.functions) {
            *se = inference::delta(|theta| function.value(theta), theta, &self.matrix)?;
            if has_change_point {
                function.gradient(theta, &mut self.gradient);
                let moves_with_it =
                    own.iter().zip(&self.gradient).any(|(se, &slope)| se.is_nan() && slope != 0.0);
                *se = if moves_with_it { f64::NAN } else { *se };
            }
        }
        Ok(())
    }

    /// The outputs at a higher peak than `fit`, if a profile or a test has come upon one.
    pub fn higher_peak(&mut self, fit: &[f64]) -> Option<Vec<f64>> {
        let mut theta = fit[..self.parameters].to_vec();
        if !self.model.take_higher_peak(&mut theta) {
            return None;
        }
        if let Some(labels) = &self.labels {
            labels.sort_fit(&mut self.model, &mut theta);
        }

        let derived: Vec<f64> = self.functions.iter_mut().map(|function| function.value(&theta)).collect();
        Some([theta, derived].concat())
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
