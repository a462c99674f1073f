//! The motion of a particle on the log density, in coordinates where its mass is 1.

use prng::Rng;
use variates::sampling::standard_normal;

use crate::{
    Target,
    kernel::copy,
    tuning::{Metric, Unbounded},
};

/// A point of phase space, in whitened coordinates.
#[derive(Clone, Debug, Default)]
pub(super) struct Phase {
    /// The position, the momentum and the gradient of the log density, in one piece so that a copy is quick.
    values: Vec<f64>,
    pub ln_density: f64,
}

impl Phase {
    pub fn new(dimension: usize) -> Self {
        Self { values: vec![0.0; 3 * dimension], ln_density: f64::NAN }
    }

    /// The position, the momentum and the gradient.
    #[inline(always)]
    pub fn parts(&mut self) -> [&mut [f64]; 3] {
        let dimension = self.values.len() / 3;
        let (position, rest) = self.values.split_at_mut(dimension);
        let (momentum, gradient) = rest.split_at_mut(dimension);
        [position, momentum, gradient]
    }

    #[inline(always)]
    pub fn set(&mut self, other: &Self) {
        copy(&mut self.values, &other.values);
        self.ln_density = other.ln_density;
    }

    /// Draws a new momentum, and returns the energy.
    #[inline]
    pub fn kick(&mut self, rng: &mut dyn Rng) -> f64 {
        let mut squares = 0.0;
        for p in self.parts()[1].iter_mut() {
            *p = standard_normal(rng);
            squares += *p * *p;
        }
        squares / 2.0 - self.ln_density
    }
}

#[derive(Clone, Debug)]
pub(super) struct Hamiltonian<T> {
    pub space: Unbounded<T>,
    pub metric: Metric,
    /// The unbounded coordinates of the last point evaluated, and the gradient in them.
    pub z: Vec<f64>,
    pub slope: Vec<f64>,
}

impl<T: Target> Hamiltonian<T> {
    /// Sets the log density and the gradient of `phase` from its position.
    #[inline(always)]
    pub fn evaluate(&mut self, phase: &mut Phase) {
        let [position, _, gradient] = phase.parts();
        self.metric.position(position, &mut self.z);
        let ln_density = self.space.gradient(&mut self.z, &mut self.slope);
        self.metric.pull_back(&self.slope, gradient);
        phase.ln_density = ln_density;
    }

    /// Takes one leapfrog step, back in time if it is negative, and returns the energy.
    #[inline]
    pub fn leapfrog(&mut self, phase: &mut Phase, step: f64) -> f64 {
        let [position, momentum, gradient] = phase.parts();
        for ((w, p), g) in position.iter_mut().zip(momentum).zip(gradient) {
            *p += step / 2.0 * *g;
            *w += step * *p;
        }
        self.evaluate(phase);
        let [_, momentum, gradient] = phase.parts();
        let mut squares = 0.0;
        for (p, g) in momentum.iter_mut().zip(gradient) {
            *p += step / 2.0 * *g;
            squares += *p * *p;
        }
        squares / 2.0 - phase.ln_density
    }
}
