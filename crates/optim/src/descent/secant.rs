//! Inverse Hessians learnt from steps s and the gradient's changes y over them.

use crate::cholesky::Cholesky;
use crate::{Method, dot, zero};

/// The dense matrix of BFGS and DFP.
#[derive(Clone, Debug, Default)]
pub(super) struct Inverse {
    matrix: Vec<f64>,
    product: Vec<f64>,
    /// Whether the matrix has the right size, and not only the right shape.
    scaled: bool,
}

impl Inverse {
    pub fn begin(&mut self, metric: &[f64], factors: Option<&Cholesky>) {
        let n = metric.len();
        zero(&mut self.matrix, n * n);
        self.product.resize(n, 0.0);
        self.scaled = factors.is_some();
        for (i, row) in self.matrix.chunks_exact_mut(n).enumerate() {
            if let Some(factors) = factors {
                row[i] = 1.0;
                factors.solve(row);
            }
            if row[i] == 0.0 {
                row[i] = metric[i];
            }
        }
    }

    fn multiply(&mut self, vector: &[f64]) {
        for (entry, row) in self.product.iter_mut().zip(self.matrix.chunks_exact(vector.len())) {
            *entry = dot(row, vector);
        }
    }

    /// Multiplies `vector` by the matrix. False if nothing has been learnt yet.
    pub fn apply(&mut self, vector: &mut [f64]) -> bool {
        self.multiply(vector);
        vector.copy_from_slice(&self.product);
        self.scaled
    }

    pub fn update(&mut self, method: Method, s: &[f64], y: &[f64]) {
        self.multiply(y);
        let (sy, mut yhy) = (dot(s, y), dot(y, &self.product));
        // Without positive curvature along the step, the update would not stay positive definite.
        if !(sy > 0.0 && yhy > 0.0 && sy.is_normal() && yhy.is_normal()) {
            return;
        }
        // Both updates are slow to correct a matrix that is too small, so it is enlarged first.
        if !self.scaled || sy > yhy {
            let factor = sy / yhy;
            self.matrix.iter_mut().chain(&mut self.product).for_each(|entry| *entry *= factor);
            (yhy, self.scaled) = (sy, true);
        }
        let rho = sy.recip();
        let (ss, mixed, hh) = match method {
            Method::Dfp => (rho, 0.0, -yhy.recip()),
            _ => (rho * (1.0 + yhy * rho), -rho, 0.0),
        };
        for ((row, s_i), h_i) in self.matrix.chunks_exact_mut(s.len()).zip(s).zip(&self.product) {
            let (of_s, of_h) = (ss * s_i + mixed * h_i, mixed * s_i + hh * h_i);
            for ((entry, s_j), h_j) in row.iter_mut().zip(s).zip(&self.product) {
                *entry += of_s * s_j + of_h * h_j;
            }
        }
    }
}

const PAIRS: usize = 8;

/// The last few pairs (s, y) of L-BFGS, oldest first.
#[derive(Clone, Debug, Default)]
pub(super) struct History {
    pairs: Vec<f64>,
}

impl History {
    pub fn begin(&mut self, n: usize) {
        self.pairs.clear();
        self.pairs.reserve(2 * n * PAIRS);
    }

    pub fn push(&mut self, s: &[f64], y: &[f64]) {
        if dot(s, y) > 0.0 {
            if self.pairs.len() == 2 * s.len() * PAIRS {
                self.pairs.drain(..2 * s.len());
            }
            self.pairs.extend_from_slice(s);
            self.pairs.extend_from_slice(y);
        }
    }

    /// The two-loop recursion, over the variables that are not held. False if no pair is of use.
    pub fn apply(&self, metric: &[f64], held: &[bool], vector: &mut [f64]) -> bool {
        let n = vector.len();
        let free = || (0..n).filter(|&i| !held[i]);
        let pairs = || self.pairs.chunks_exact(2 * n).map(|pair| pair.split_at(n)).enumerate();
        let (mut rho, mut alpha, mut scale) = ([0.0; PAIRS], [0.0; PAIRS], None);
        for (k, (s, y)) in pairs().rev() {
            let sy: f64 = free().map(|i| s[i] * y[i]).sum();
            if sy > 0.0 {
                scale.get_or_insert_with(|| sy / free().map(|i| y[i] * metric[i] * y[i]).sum::<f64>());
                rho[k] = sy.recip();
                alpha[k] = rho[k] * dot(s, vector);
                free().for_each(|i| vector[i] -= alpha[k] * y[i]);
            }
        }
        let Some(scale) = scale else { return false };
        vector.iter_mut().zip(metric).for_each(|(entry, metric)| *entry *= scale * metric);
        for (k, (s, y)) in pairs() {
            let weight = alpha[k] - rho[k] * dot(y, vector);
            free().for_each(|i| vector[i] += weight * s[i]);
        }
        true
    }
}
