//! The Shapiro–Wilk test, by the approximations of Royston (Statistics and Computing 2, 1992).

use std::f64::consts::PI;

use numerics::{
    math::{asin, exp, ln},
    special::{normal_cdf, normal_quantile},
    stats, vector,
};

use super::{Test, check, sort_into};
use crate::Failure;

/// Corrections to the largest and the second largest weight, as polynomials in 1/√n.
const END_WEIGHTS: [[f64; 6]; 2] = [
    [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
    [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
];

/// The largest sample for which Royston's p-value holds.
const MOST_ROWS: usize = 5000;

/// The Shapiro–Wilk test of normality, for 3 to 5,000 values. It keeps its weights from one sample to the next
/// of the same size.
///
/// ```
/// let weights = [148.0, 154.0, 158.0, 160.0, 161.0, 162.0, 166.0, 170.0, 182.0, 195.0, 236.0];
/// let test = inference::hypothesis::ShapiroWilk::new().test(&weights)?;
/// assert!((test.statistic - 0.7888).abs() < 1e-4 && test.p_value < 0.01);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ShapiroWilk {
    weights: Vec<f64>,
    sorted: Vec<f64>,
}

impl ShapiroWilk {
    /// A test that can be used on any number of samples.
    pub fn new() -> Self {
        Self::default()
    }

    /// The statistic W and its p-value. More than 5,000 values give [`Failure::OverLimit`].
    pub fn test(&mut self, x: &[f64]) -> Result<Test, Failure> {
        check(x, 3)?;
        if x.len() > MOST_ROWS {
            return Err(Failure::OverLimit);
        }
        sort_into(x, &mut self.sorted);
        let (middle, range) = (self.sorted[x.len() / 2], self.sorted[x.len() - 1] - self.sorted[0]);
        check(&[range], 1)?;
        if range == 0.0 {
            return Err(Failure::NoVariation);
        }
        self.sorted.iter_mut().for_each(|x| *x = (*x - middle) / range);
        if self.weights.len() != x.len() {
            self.weigh(x.len());
        }
        let correlation = stats::correlation(&self.weights, &self.sorted);
        let w = correlation * correlation;
        Ok(Test::new(w, p_value(w, x.len())))
    }

    /// Blom's normal scores, scaled to unit length, with the outermost one or two pairs corrected.
    fn weigh(&mut self, rows: usize) {
        let (n, weights) = (rows as f64, &mut self.weights);
        weights.clear();
        weights.extend((1..=rows).map(|i| normal_quantile((i as f64 - 0.375) / (n + 0.25))));
        if rows == 3 {
            // The scores are already proportional to the exact weights.
            return;
        }
        let length = vector::dot(weights, weights).sqrt();
        let ends = if rows > 5 { 2 } else { 1 };
        let mut left_over = 1.0;
        for (i, correction) in END_WEIGHTS.iter().enumerate().take(ends) {
            let weight = weights[rows - 1 - i] / length + polynomial(correction, 1.0 / n.sqrt());
            (weights[i], weights[rows - 1 - i]) = (-weight, weight);
            left_over -= 2.0 * weight * weight;
        }
        let inner = &mut weights[ends..rows - ends];
        let factor = (left_over / vector::dot(inner, inner)).sqrt();
        inner.iter_mut().for_each(|weight| *weight *= factor);
    }
}

/// Exact for three values; otherwise from a transformation of W that is nearly normal.
fn p_value(w: f64, rows: usize) -> f64 {
    let n = rows as f64;
    let (value, mean, ln_sd) = match rows {
        3 => return 6.0 / PI * asin(w.sqrt()) - 2.0,
        4..=11 => (
            -ln((0.459 * n - 2.273 - ln(1.0 - w)).max(0.0)),
            polynomial(&[0.5440, -0.39978, 0.025054, -0.0006714], n),
            polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], n),
        ),
        _ => (
            ln(1.0 - w),
            polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], ln(n)),
            polynomial(&[-0.4803, -0.082676, 0.0030302], ln(n)),
        ),
    };
    normal_cdf((mean - value) / exp(ln_sd))
}

fn polynomial(ascending: &[f64], x: f64) -> f64 {
    ascending.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}
