//! The function that a search climbs.

use crate::{Landscape, Model, Role};

/// The part of a [`Model`] that a search needs. Its methods mean what the model's do.
pub(crate) trait Surface {
    fn observations(&self) -> usize;
    fn value(&mut self, theta: &[f64]) -> f64;
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64;
    fn scores(&mut self, theta: &[f64], out: &mut [f64]);
    fn landscape(&self) -> Landscape;
    fn rounding(&self) -> f64;

    fn role(&self, _parameter: usize) -> Role {
        Role::General
    }

    fn breakpoints(&mut self, _parameter: usize, _theta: &[f64], _out: &mut Vec<f64>) {}

    fn linearize(&mut self, _theta: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }

    /// Whether the budget of evaluations has run out. From then on every value is NaN.
    fn is_spent(&self) -> bool;
}

/// The value at `theta`, with every kind of impossibility as −∞.
pub(crate) fn height(surface: &mut dyn Surface, theta: &[f64]) -> f64 {
    Some(surface.value(theta)).filter(|value| value.is_finite()).unwrap_or(f64::NEG_INFINITY)
}

/// A model's log-likelihood, with a budget. Work is counted in evaluations and not in time, so that a result is the
/// same on every machine.
pub(crate) struct Likelihood<'a> {
    pub model: &'a mut dyn Model,
    evaluations_left: usize,
}

impl<'a> Likelihood<'a> {
    /// Several times what the hardest fits need. A scan of breakpoints takes some evaluations for each.
    const EVALUATIONS: usize = 20_000;
    const FOR_EACH_PARAMETER: usize = 4_000;
    const FOR_EACH_BREAK: usize = 100_000;

    pub fn new(model: &'a mut dyn Model) -> Self {
        let allowance =
            |i| if model.role(i) == Role::Break { Self::FOR_EACH_BREAK } else { Self::FOR_EACH_PARAMETER };
        let evaluations_left =
            Self::EVALUATIONS + (0..model.parameters().len()).map(allowance).sum::<usize>();
        Likelihood { model, evaluations_left }
    }

    pub fn with_budget(model: &'a mut dyn Model, evaluations: usize) -> Self {
        Likelihood { model, evaluations_left: evaluations }
    }

    /// Takes one evaluation from the budget, if any is left.
    fn spend(&mut self) -> bool {
        self.evaluations_left = self.evaluations_left.saturating_sub(1);
        self.evaluations_left > 0
    }
}

impl Surface for Likelihood<'_> {
    fn observations(&self) -> usize {
        self.model.observations()
    }
    fn value(&mut self, theta: &[f64]) -> f64 {
        if self.spend() { self.model.log_likelihood(theta) } else { f64::NAN }
    }
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        if self.spend() { self.model.derivatives(theta, gradient, hessian) } else { f64::NAN }
    }
    fn scores(&mut self, theta: &[f64], out: &mut [f64]) {
        self.model.scores(theta, out);
    }
    fn landscape(&self) -> Landscape {
        self.model.landscape()
    }
    fn rounding(&self) -> f64 {
        self.model.rounding()
    }
    fn role(&self, parameter: usize) -> Role {
        self.model.role(parameter)
    }
    fn breakpoints(&mut self, parameter: usize, theta: &[f64], out: &mut Vec<f64>) {
        self.model.breakpoints(parameter, theta, out);
    }
    fn linearize(&mut self, theta: &[f64], out: &mut [f64]) {
        if self.spend() { self.model.linearize(theta, out) } else { out.fill(f64::NAN) }
    }
    fn is_spent(&self) -> bool {
        self.evaluations_left == 0
    }
}
