//! Tunes the leapfrog step by dual averaging (Hoffman and Gelman 2014, section 3.2).

use numerics::math::{exp, ln};

/// γ: the smaller, the further the step may stray from its first value.
const SHRINKAGE: f64 = 0.1;
/// t₀, which damps the first iterations.
const DELAY: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(super) struct DualAveraging {
    /// μ, the logarithm of the first step.
    anchor: f64,
    count: f64,
    /// The sum of the amounts by which acceptance fell short.
    shortfall: f64,
    ln_average: f64,
}

impl DualAveraging {
    pub fn new(step: f64) -> Self {
        Self { anchor: ln(step), count: 0.0, shortfall: 0.0, ln_average: ln(step) }
    }

    /// Takes the wanted acceptance less that of the last trajectory, and returns the next step to try.
    pub fn next(&mut self, shortfall: f64) -> f64 {
        self.count += 1.0;
        self.shortfall += shortfall;
        let root = self.count.sqrt();
        let ln_step = self.anchor - root / SHRINKAGE * self.shortfall / (self.count + DELAY);
        // The newest step has the weight t^(−3/4).
        self.ln_average += (ln_step - self.ln_average) / (root * root.sqrt());
        exp(ln_step)
    }

    /// The step to keep.
    pub fn average(&self) -> f64 {
        exp(self.ln_average)
    }
}
