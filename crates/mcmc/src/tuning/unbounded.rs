//! A target seen from a space without bounds.

use prng::{Rng, uniform};

use super::transform::{Image, Transform};
use crate::{
    Error, Target, Variable,
    kernel::{copy, moving},
    target::{check_density, check_point, impossible},
};

/// The relative step of a central difference: the cube root of the machine's precision.
const DIFFERENCE: f64 = 6e-6;

/// The density of z, the unbounded coordinates of some of the variables, given the others.
#[derive(Clone, Debug)]
pub(crate) struct Unbounded<T> {
    target: T,
    /// The variables that were chosen to move; all, by default.
    pub chosen: Option<Vec<usize>>,
    /// Whether continuous variables stay on their own scale, with no density beyond their bounds.
    pub own_scale: bool,
    variables: Vec<Variable>,
    axes: Vec<Axis>,
    /// The point at which the target is evaluated.
    x: Vec<f64>,
    gradient: Vec<f64>,
    /// The chain's point as this kernel left it.
    left_at: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Axis {
    variable: usize,
    transform: Transform,
    latest: Image,
}

impl<T: Target> Unbounded<T> {
    pub fn new(target: T) -> Self {
        let [x, gradient, left_at] = Default::default();
        Self { target, chosen: None, own_scale: false, variables: vec![], axes: vec![], x, gradient, left_at }
    }

    /// Takes the variables of a new chain, and returns the number that move.
    pub fn start(&mut self, variables: &[Variable]) -> Result<usize, Error> {
        let axis = |variable: usize| {
            let plain = self.own_scale && !variables[variable].whole;
            let transform = if plain { Transform::Identity } else { Transform::of(&variables[variable]) };
            Axis { variable, transform, latest: Image::default() }
        };
        self.axes = moving(self.chosen.as_deref(), variables.len())?.into_iter().map(axis).collect();
        self.variables = variables.to_vec();
        [self.x, self.gradient, self.left_at] = [(); 3].map(|()| vec![f64::NAN; variables.len()]);
        Ok(self.axes.len())
    }

    /// The indices of the variables that move.
    pub fn moving(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().map(|axis| axis.variable)
    }

    /// Whether the chain is not where this kernel left it, so that it must be loaded again.
    #[inline]
    pub fn has_moved(&self, x: &[f64]) -> bool {
        self.left_at != x
    }

    /// Writes the coordinates of the chain's point to `z`, and returns their log density.
    pub fn load(&mut self, x: &[f64], z: &mut [f64], rng: &mut dyn Rng) -> Result<f64, Error> {
        if x.len() != self.variables.len() {
            return Err(Error::out_of_range("the length of the point", self.variables.len(), x.len()));
        }
        check_point(&self.variables, x)?;
        for (axis, z) in self.axes.iter().zip(&mut *z) {
            *z = axis.transform.inverse(x[axis.variable]);
            if let Transform::Round = axis.transform {
                *z += uniform(rng) - 0.5;
            } else if !z.is_finite() {
                let name = &self.variables[axis.variable].name;
                return Err(self.impossible(x, format_args!("`{name}` is on the edge of its range")));
            }
        }
        copy(&mut self.x, x);
        copy(&mut self.left_at, x);
        let ln_density = self.evaluate(z);
        check_density(&self.variables, x, ln_density)
    }

    pub fn impossible(&self, x: &[f64], reason: impl ToString) -> Error {
        impossible(&self.variables, x, reason)
    }

    /// Moves the chain to the point whose coordinates are `z`.
    #[inline]
    pub fn store(&mut self, z: &[f64], x: &mut [f64]) {
        for (axis, &z) in self.axes.iter().zip(z) {
            x[axis.variable] = axis.transform.value(z);
        }
        copy(&mut self.left_at, x);
    }

    /// The log density of `z`: finite, or −∞.
    #[inline]
    pub fn ln_density(&mut self, z: &[f64]) -> f64 {
        finite_or_impossible(self.evaluate(z))
    }

    /// Likewise, and writes its gradient, which means nothing where the density is 0.
    #[inline]
    pub fn gradient(&mut self, z: &mut [f64], gradient: &mut [f64]) -> f64 {
        let Some(ln_jacobian) = self.place(z) else { return f64::NEG_INFINITY };
        let Some(ln_density) = self.target.gradient(&self.x, &mut self.gradient) else {
            return self.differences(z, gradient);
        };
        for (Axis { variable, latest, .. }, slope) in self.axes.iter().zip(gradient) {
            *slope = self.gradient[*variable] * latest.slope + latest.jacobian_slope;
        }
        finite_or_impossible(ln_density + ln_jacobian)
    }

    fn differences(&mut self, z: &mut [f64], gradient: &mut [f64]) -> f64 {
        for (i, slope) in gradient.iter_mut().enumerate() {
            let (centre, step) = (z[i], DIFFERENCE * z[i].abs().max(1.0));
            let [below, above] = [centre - step, centre + step].map(|moved| {
                z[i] = moved;
                self.ln_density(z)
            });
            (z[i], *slope) = (centre, (above - below) / (2.0 * step));
        }
        self.ln_density(z)
    }

    #[inline]
    fn evaluate(&mut self, z: &[f64]) -> f64 {
        self.place(z).map_or(f64::NEG_INFINITY, |ln_jacobian| self.target.ln_density(&self.x) + ln_jacobian)
    }

    /// Sets the point at which the target is evaluated, and returns the log Jacobian if it is in range.
    #[inline]
    fn place(&mut self, z: &[f64]) -> Option<f64> {
        let mut ln_jacobian = 0.0;
        for (axis, &z) in self.axes.iter_mut().zip(z) {
            axis.latest = axis.transform.image(z);
            let (x, variable) = (axis.latest.x, &self.variables[axis.variable]);
            // A continuous variable that rounds to its bound has no coordinate to come back from.
            if !(variable.lower < x && x < variable.upper || variable.whole && variable.allows(x)) {
                return None;
            }
            self.x[axis.variable] = x;
            ln_jacobian += axis.latest.ln_jacobian;
        }
        Some(ln_jacobian)
    }
}

#[inline]
fn finite_or_impossible(ln_density: f64) -> f64 {
    if ln_density.is_finite() { ln_density } else { f64::NEG_INFINITY }
}
