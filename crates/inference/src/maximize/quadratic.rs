//! The second-order expansion of a surface at a point, on the parameters' free scales.

use super::Surface;
use crate::{matrix, range::Range};

/// The vectors after `free` have an entry for each coordinate that may move, on its free scale.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quadratic {
    /// By the parameters themselves, at the point that was last evaluated.
    pub gradient: Vec<f64>,
    pub hessian: Vec<f64>,
    /// The error of the value there.
    pub rounding: f64,

    pub free: Vec<usize>,
    pub slope: Vec<f64>,
    /// Newton's step or, where the surface is not concave, the step for a Hessian with its eigenvalues made negative.
    pub step: Vec<f64>,
    pub is_concave: bool,
    /// The derivative of each parameter by its free coordinate.
    stretch: Vec<f64>,
    /// The negated Hessian. Where the surface is not concave, its eigenvalues replace the diagonal.
    curvature: Vec<f64>,
    /// Its Cholesky factor, or else its eigenvectors once each coordinate has been divided by its `sizes`.
    factor: Vec<f64>,
    sizes: Vec<f64>,
}

impl Quadratic {
    /// Replaces the gradient and the Hessian, and nothing else. Returns the value.
    pub fn evaluate(&mut self, surface: &mut dyn Surface, theta: &[f64]) -> f64 {
        self.gradient.resize(theta.len(), 0.0);
        self.hessian.resize(theta.len() * theta.len(), 0.0);

        let value = surface.derivatives(theta, &mut self.gradient, Some(&mut self.hessian));
        self.rounding = surface.rounding();
        value
    }

    /// Finds the step from `theta`, which was the last point evaluated. False if a derivative is not finite.
    pub fn prepare(&mut self, ranges: &[Range], theta: &[f64]) -> bool {
        if !self.change_scale(ranges, theta) {
            return false;
        }

        let m = self.free.len();
        self.factor.clone_from(&self.curvature);
        self.is_concave = matrix::cholesky(&mut self.factor, m, matrix::SINGULAR);
        if !self.is_concave {
            self.diagonalize();
        }

        let mut step = std::mem::take(&mut self.step);
        step.clone_from(&self.slope);
        self.solve(&mut step);
        self.step = step;
        if !self.is_concave {
            self.leave_saddle();
        }
        self.step.iter().all(|step| step.is_finite())
    }

    /// Finds the coordinates that may move, and the derivatives on their free scales. False if not finite.
    fn change_scale(&mut self, ranges: &[Range], theta: &[f64]) -> bool {
        let k = theta.len();
        self.free.clear();
        self.free.extend((0..k).filter(|&i| {
            let Range { lower, upper, .. } = ranges[i];
            let slope = self.gradient[i];
            (theta[i] > lower || slope > 0.0) && (theta[i] < upper || slope < 0.0) && lower < upper
        }));

        self.stretch.clear();
        self.stretch.extend(self.free.iter().map(|&i| ranges[i].slope_and_bend(theta[i]).0));
        self.slope.clear();
        self.curvature.clear();
        for (a, &i) in self.free.iter().enumerate() {
            let slope = self.gradient[i] * self.stretch[a];
            self.slope.push(slope);

            let row = self.free.iter().zip(&self.stretch);
            self.curvature
                .extend(row.map(|(&j, stretch)| -self.hessian[i * k + j] * self.stretch[a] * stretch));
            self.curvature[a * self.free.len() + a] -= slope * ranges[i].slope_and_bend(theta[i]).1;
        }
        self.slope.iter().chain(&self.curvature).all(|x| x.is_finite())
    }

    /// Eigenvalues depend on the units, so the diagonal is brought to ±1 first.
    fn diagonalize(&mut self) {
        let m = self.free.len();
        self.sizes.clear();
        self.sizes.extend((0..m).map(|a| {
            let sizes = [self.curvature[a * m + a].abs().sqrt(), self.slope[a].abs()];
            sizes.into_iter().find(|&size| size > 1e-150).unwrap_or(1.0)
        }));

        for (a, row) in self.curvature.chunks_mut(m).enumerate() {
            row.iter_mut().zip(&self.sizes).for_each(|(entry, size)| *entry /= self.sizes[a] * size);
            row[a] = if row[a] < -0.5 { -1.0 } else { 1.0 };
        }
        matrix::diagonalize(&mut self.curvature, &mut self.factor, m);
    }

    /// Multiplies `x` by the inverse of the curvature, whose eigenvalues count as positive.
    pub fn solve(&self, x: &mut [f64]) {
        if self.is_concave {
            matrix::solve_lower(&self.factor, x);
            return matrix::solve_upper(&self.factor, x);
        }

        let m = x.len();
        matrix::with_scratch(m, |solution| {
            for (e, vector) in self.factor.chunks(m).enumerate() {
                let along: f64 = (0..m).map(|a| vector[a] * x[a] / self.sizes[a]).sum();
                let length = along / self.curvature[e * m + e].abs().max(1e-10);
                (0..m).for_each(|a| solution[a] += length * vector[a] / self.sizes[a]);
            }
            x.copy_from_slice(solution);
        });
    }

    /// At a saddle, such as a mixture of equal components, there is no slope to follow, but the surface curves up.
    fn leave_saddle(&mut self) {
        let m = self.free.len();
        let steepest =
            (0..m).min_by(|&a, &b| self.curvature[a * m + a].total_cmp(&self.curvature[b * m + b]));
        let Some(e) = steepest.filter(|&e| self.curvature[e * m + e] < -1e-3 && self.promise() < 1e-4) else {
            return;
        };

        let vector = &self.factor[e * m..][..m];
        let along: f64 = (0..m).map(|a| vector[a] * self.slope[a] / self.sizes[a]).sum();
        let length = (0.1 / (-self.curvature[e * m + e]).sqrt()).copysign(along);
        (0..m).for_each(|a| self.step[a] += length * vector[a] / self.sizes[a]);
    }

    /// The squared Newton decrement: twice the gain that the step promises.
    pub fn promise(&self) -> f64 {
        self.slope.iter().zip(&self.step).map(|(slope, step)| slope * step).sum()
    }

    /// The diagonal of the Cholesky factor, where the surface is concave.
    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        self.factor.iter().step_by(self.free.len() + 1).copied()
    }

    /// The least share of a coordinate's curvature that the earlier ones do not explain; 0 if it is not concave.
    pub fn conditioning(&self) -> f64 {
        let diagonal = self.curvature.iter().step_by(self.free.len() + 1);
        let shares = self.pivots().zip(diagonal).map(|(pivot, whole)| pivot * pivot / whole);
        if self.is_concave { shares.fold(1.0, f64::min) } else { 0.0 }
    }

    /// A step of one standard error along one of a set of uncorrelated axes, where the surface is concave.
    pub fn axis(&self, axis: usize, out: &mut Vec<f64>) {
        matrix::zero(out, self.free.len());
        out[axis] = 1.0;
        matrix::solve_upper(&self.factor, out);
    }

    /// Writes the covariance of all `k` parameters' free coordinates, which is 0 for those that may not move.
    pub fn covariance(&self, k: usize, out: &mut Vec<f64>) {
        matrix::zero(out, k * k);
        matrix::with_scratch(self.free.len(), |column| {
            for (a, &i) in self.free.iter().enumerate() {
                column.fill(0.0);
                column[a] = 1.0;
                self.solve(column);
                self.free.iter().zip(&*column).for_each(|(&j, &entry)| out[i * k + j] = entry);
            }
        });
    }

    /// The squared length of `x` in standard errors, where the surface is concave.
    pub fn squared_length(&self, x: &[f64]) -> f64 {
        let row =
            |(row, own): (&[f64], &f64)| own * row.iter().zip(x).map(|(entry, x)| entry * x).sum::<f64>();
        self.curvature.chunks(x.len().max(1)).zip(x).map(row).sum()
    }

    /// The longest part of `direction` that is on a logarithmic or logit scale.
    pub fn longest_curved(&self, ranges: &[Range], theta: &[f64], direction: &[f64]) -> f64 {
        let curved = self.free.iter().zip(direction).filter(|&(&i, _)| ranges[i].is_curved(theta[i]));
        curved.fold(0.0, |longest, (_, step)| step.abs().max(longest))
    }

    /// Moves `theta` by a multiple of `direction`.
    pub fn shift(&self, ranges: &[Range], theta: &mut [f64], direction: &[f64], length: f64) {
        for (&i, step) in self.free.iter().zip(direction) {
            theta[i] = ranges[i].moved(theta[i], length * step);
        }
    }

    /// The slope and the second derivative of the profile of a parameter that is being held at `theta[held]`, on the
    /// free scale of its own `range`. Writes to `tangent` how each other parameter's free coordinate follows it.
    pub fn profile(&self, held: usize, range: Range, theta: &[f64], tangent: &mut Vec<f64>) -> (f64, f64) {
        let k = theta.len();
        let (stretch, bend) = range.slope_and_bend(theta[held]);
        let mut slope = self.gradient[held] * stretch;
        let mut second = self.hessian[held * k + held] * stretch * stretch + slope * bend;

        matrix::zero(tangent, k);
        // Where the others are not at a maximum there is no profile to follow, and they stay.
        if self.is_concave {
            let mixed = |a: usize| self.hessian[held * k + self.free[a]] * stretch * self.stretch[a];
            matrix::with_scratch(self.free.len(), |following| {
                following.iter_mut().enumerate().for_each(|(a, entry)| *entry = mixed(a));
                self.solve(following);

                for (a, &follows) in following.iter().enumerate() {
                    tangent[self.free[a]] = follows;
                    slope += follows * self.slope[a];
                    second += follows * mixed(a);
                }
            });
        }
        (slope, second)
    }
}
