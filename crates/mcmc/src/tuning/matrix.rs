//! Small square matrices, with arithmetic in a fixed order so that every processor gets the same bits.

use std::ops::{Index, IndexMut};

/// The sweeps of Jacobi's method, which converges quadratically and needs fewer than ten.
const SWEEPS: usize = 30;

/// A square matrix, by rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Square {
    pub size: usize,
    pub entries: Vec<f64>,
}

impl Square {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, entries: (0..size * size).map(|k| entry(k / size, k % size)).collect() }
    }

    pub fn diagonal(entries: &[f64]) -> Self {
        Self::from_fn(entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.size, |i, j| self[(j, i)])
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(self.size, |i, j| (0..self.size).map(|k| self[(i, k)] * other[(k, j)]).sum())
    }

    /// The lower triangular L with LLᵀ equal to this matrix, if it is positive definite.
    pub fn cholesky(&self) -> Option<Self> {
        let mut l = Self::from_fn(self.size, |_, _| 0.0);
        for i in 0..self.size {
            for j in 0..=i {
                let rest = self[(i, j)] - (0..j).map(|k| l[(i, k)] * l[(j, k)]).sum::<f64>();
                l[(i, j)] = if i == j { rest.sqrt() } else { rest / l[(j, j)] };
            }
            if !l[(i, i)].is_normal() {
                return None;
            }
        }
        Some(l)
    }

    /// The solution X of LᵀX = B, where this matrix is the lower triangular L.
    pub fn solve_transposed(&self, mut b: Self) -> Self {
        for i in (0..self.size).rev() {
            for j in 0..self.size {
                let known: f64 = (i + 1..self.size).map(|k| self[(k, i)] * b[(k, j)]).sum();
                b[(i, j)] = (b[(i, j)] - known) / self[(i, i)];
            }
        }
        b
    }

    /// The eigenvalues of a symmetric matrix and its eigenvectors, as columns, by Jacobi's rotations.
    pub fn eigen(mut self) -> (Vec<f64>, Self) {
        let size = self.size;
        let mut vectors = Self::diagonal(&vec![1.0; size]);
        for _ in 0..SWEEPS {
            let mut rotated = false;
            for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
                if self[(p, q)].abs() <= 1e-12 * (self[(p, p)] * self[(q, q)]).abs().sqrt() {
                    continue;
                }
                let cotangent = (self[(q, q)] - self[(p, p)]) / (2.0 * self[(p, q)]);
                let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
                let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
                let mut rotate = |m: &mut Self, a, b| {
                    (m[a], m[b]) = (cosine * (m[a] - tangent * m[b]), cosine * (m[b] + tangent * m[a]));
                    rotated = true;
                };
                (0..size).for_each(|k| rotate(&mut self, (k, p), (k, q)));
                (0..size).for_each(|k| rotate(&mut self, (p, k), (q, k)));
                (0..size).for_each(|k| rotate(&mut vectors, (k, p), (k, q)));
            }
            if !rotated {
                break;
            }
        }
        ((0..size).map(|i| self[(i, i)]).collect(), vectors)
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.size + j]
    }
}

impl IndexMut<(usize, usize)> for Square {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.size + j]
    }
}
