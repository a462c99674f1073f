//! A watch for values above the estimate's, while a likelihood is used for something else.

use numerics::Sample;

use super::{Likelihood, climber::Climber, newton::Effort, newton::End, survey::margin};
use crate::{
    Cumulants, Failure, Landscape, Model, Parameter, Resampler, Role, model::forward_model, range::Range,
};

/// A model that remembers the highest point at which it has been evaluated since its sample was loaded.
///
/// A profile or a test searches where the fit did not, and may come upon a higher peak, which the fit should then take.
///
/// ```
/// use inference::{FamilyModel, Lookout, Model, Tails, profile};
///
/// let mut model = Lookout::new(FamilyModel::new(variates::Family::Poisson));
/// model.load((&[1.0, 2.0, 6.0]).into())?;
/// let mut theta = [2.0];
/// profile(&mut model, &theta, 0, Tails::level(0.95))?;
/// assert!(model.take_higher_peak(&mut theta) && (theta[0] - 3.0).abs() < 1e-8);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lookout<M> {
    model: M,
    highest: f64,
    point: Vec<f64>,
}

impl<M: Model> Lookout<M> {
    /// Watches `model`.
    pub fn new(model: M) -> Self {
        Lookout { model, highest: f64::NEG_INFINITY, point: Vec::new() }
    }

    /// If the highest point met leads to a peak above `theta`, writes that peak there and returns true.
    pub fn take_higher_peak(&mut self, theta: &mut [f64]) -> bool {
        let top = self.model.log_likelihood(theta);
        let least = top + 100.0 * margin(top);
        if self.point.len() != theta.len() || self.highest <= least {
            return false;
        }

        let ranges: Vec<Range> = self.model.parameters().iter().map(Range::from).collect();
        let surface = &mut Likelihood::new(&mut self.model);
        let climb = Climber::default().climb(surface, &ranges, &mut self.point, Effort::EXPLORING);
        self.highest = f64::NEG_INFINITY;

        let is_higher = climb.end == End::Peak && climb.value > least;
        if is_higher {
            theta.copy_from_slice(&self.point);
        }
        is_higher
    }

    fn note(&mut self, theta: &[f64], value: f64) -> f64 {
        if value > self.highest && value.is_finite() {
            self.highest = value;
            theta.clone_into(&mut self.point);
        }
        value
    }
}

impl<M: Model> Model for Lookout<M> {
    fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        self.highest = f64::NEG_INFINITY;
        self.model.load(sample)
    }
    fn log_likelihood(&mut self, theta: &[f64]) -> f64 {
        let value = self.model.log_likelihood(theta);
        self.note(theta, value)
    }
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        let value = self.model.derivatives(theta, gradient, hessian);
        self.note(theta, value)
    }

    forward_model!(self => self.model);
}
