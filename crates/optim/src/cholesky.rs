//! The LDLᵀ factors of a symmetric matrix, over the variables that are free to move.
//!
//! Unlike `nalgebra`'s, these reuse their memory and say which pivot failed. Every pivot is judged against
//! its own diagonal entry, so the variables' units do not matter.

#[derive(Clone, Debug, Default)]
pub(crate) struct Cholesky {
    n: usize,
    weakest: (usize, f64),
    /// L below the diagonal, and 1/D on it. A held variable has zeros, so that its step is zero.
    factors: Vec<f64>,
}

impl Cholesky {
    /// Factors `matrix` with `ridge(i)` added to its diagonal. Fails with the first variable whose pivot is
    /// not above `threshold` times its diagonal entry.
    pub fn factor(
        &mut self,
        matrix: &[f64],
        held: &[bool],
        ridge: impl Fn(usize) -> f64,
        threshold: f64,
    ) -> Result<(), usize> {
        let n = held.len();
        (self.n, self.weakest) = (n, (0, 1.0));
        self.factors.resize(n * n, 0.0);
        for i in 0..n {
            let (above, rest) = self.factors.split_at_mut(i * n);
            let row = &mut rest[..=i];
            if held[i] {
                row.fill(0.0);
                continue;
            }
            for j in 0..i {
                let entry = if held[j] { 0.0 } else { matrix[i * n + j] };
                row[j] = entry - crate::dot(&row[..j], &above[j * n..j * n + j]);
            }
            let diagonal = matrix[i * n + i] + ridge(i);
            let mut pivot = diagonal;
            for j in 0..i {
                let multiplier = row[j] * above[j * n + j];
                pivot -= row[j] * multiplier;
                row[j] = multiplier;
            }
            if !(pivot > threshold * diagonal.abs() && pivot.is_normal()) {
                return Err(i);
            }
            row[i] = pivot.recip();
            if pivot < self.weakest.1 * diagonal {
                self.weakest = (i, pivot / diagonal);
            }
        }
        Ok(())
    }

    /// The variable with the least pivot as a share of its diagonal entry, and that share.
    pub fn weakest(&self) -> (usize, f64) {
        self.weakest
    }

    /// Replaces `vector` by the matrix's inverse times it.
    pub fn solve(&self, vector: &mut [f64]) {
        let n = self.n;
        for i in 0..n {
            vector[i] -= crate::dot(&self.factors[i * n..i * n + i], vector);
        }
        for (i, entry) in vector.iter_mut().enumerate() {
            *entry *= self.factors[i * n + i];
        }
        self.substitute_back(vector, n);
    }

    /// Writes the direction whose curvature is the pivot at `index`, which may be the one that failed.
    pub fn weak_direction(&self, index: usize, out: &mut [f64]) {
        out.fill(0.0);
        out[index] = 1.0;
        self.substitute_back(out, index + 1);
    }

    fn substitute_back(&self, vector: &mut [f64], rows: usize) {
        for i in (1..rows).rev() {
            let known = vector[i];
            for (entry, multiplier) in vector[..i].iter_mut().zip(&self.factors[i * self.n..]) {
                *entry -= multiplier * known;
            }
        }
    }
}
