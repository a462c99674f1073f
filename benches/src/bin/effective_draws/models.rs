//! The log densities, without bounds and with gradients. The `nuts-rs` peer compiles this same file.

use numerics::{math, vector};
use prng::{Streams, uniform};

const ROWS: usize = 500;
const COEFFICIENTS: [f64; 5] = [-0.5, 1.0, -1.0, 0.5, 0.0];
const PRIOR_VARIANCE: f64 = 25.0;

/// The posterior of logit θ, for θ ~ Beta(3, 7) and 10 successes in 15.
pub fn beta_binomial(z: &[f64], gradient: &mut [f64]) -> f64 {
    let odds = math::exp(z[0]);
    gradient[0] = 13.0 - 25.0 * odds / (1.0 + odds);
    13.0 * z[0] - 25.0 * math::ln(1.0 + odds)
}

/// A logistic regression on an intercept and four independent covariates, with normal priors.
pub struct Logistic {
    pub columns: Vec<Vec<f64>>,
    pub y: Vec<f64>,
    /// The linear predictor, and then the residuals.
    linear: Vec<f64>,
    odds: Vec<f64>,
}

impl Logistic {
    pub fn simulated() -> Self {
        let rng = &mut Streams::new(1).stream(0);
        let mut column = |j| (0..ROWS).map(|_| if j == 0 { 1.0 } else { 4.0 * uniform(rng) - 2.0 }).collect();
        let columns: Vec<Vec<f64>> = (0..COEFFICIENTS.len()).map(&mut column).collect();
        let linear = |i: usize| columns.iter().zip(COEFFICIENTS).map(|(x, b)| b * x[i]).sum::<f64>();
        let y = (0..ROWS).map(|i| f64::from(uniform(rng) * (1.0 + math::exp(-linear(i))) < 1.0)).collect();
        Self { columns, y, linear: vec![0.0; ROWS], odds: vec![0.0; ROWS] }
    }

    pub fn ln_density(&mut self, b: &[f64], gradient: &mut [f64]) -> f64 {
        self.linear.fill(0.0);
        for (column, b) in self.columns.iter().zip(b) {
            self.linear.iter_mut().zip(column).for_each(|(sum, x)| *sum += b * x);
        }
        self.odds.copy_from_slice(&self.linear);
        vector::exp(&mut self.odds);
        let successes = vector::dot(&self.y, &self.linear);
        for ((residual, y), odds) in self.linear.iter_mut().zip(&self.y).zip(&mut self.odds) {
            *odds += 1.0;
            *residual = y - 1.0 + 1.0 / *odds;
        }
        for ((slope, column), b) in gradient.iter_mut().zip(&self.columns).zip(b) {
            *slope = vector::dot(column, &self.linear) - b / PRIOR_VARIANCE;
        }
        successes - vector::sum_ln(&self.odds) - b.iter().map(|b| b * b).sum::<f64>() / (2.0 * PRIOR_VARIANCE)
    }
}
