//! Least squares, for a likelihood of normal errors.
//!
//! The coefficients in which the mean is linear are solved for by QR at every step (variable projection, in Kaufman's
//! form), and the others move by the Levenberg–Marquardt method. QR loses half as many digits as the Hessian does, and
//! the residuals can be brought to 0, where the likelihood is infinite.

use numerics::{stats, vector::dot};

use super::Surface;
use crate::{Role, matrix, range::Range};

const ITERATIONS: usize = 300;
/// A fit is exact if its residuals are below this share of the responses' spread.
const EXACT: f64 = 1e-7;

/// What least squares made of a start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Solution {
    /// It is the maximum, which Newton's method could not improve or confirm.
    Maximum,
    /// The model is linear, and some coefficients cannot be told apart.
    Collinear,
    /// It is a better start for Newton's method.
    Start,
}

/// Scratch space.
#[derive(Clone, Debug, Default)]
pub(crate) struct LeastSquares {
    /// Whether the last solution passes through the responses.
    pub is_exact: bool,
    /// The parameters that may move: first the linear ones, of which there are `linear`.
    moving: Vec<usize>,
    linear: usize,
    /// What the model wrote.
    table: Vec<f64>,
    columns: Vec<f64>,
    factor: Vec<f64>,
    /// The factor of all the moving parameters' columns and the residuals, at the current point.
    jacobian: Vec<f64>,
    /// For each nonlinear parameter, the length that its steps are damped by.
    lengths: Vec<f64>,
    step: Vec<f64>,
    trial: Vec<f64>,
}

impl LeastSquares {
    /// Minimises the sum of squares from `theta`, and sets the errors' scale to match.
    pub(super) fn solve(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
    ) -> Solution {
        let n = surface.observations();
        self.is_exact = false;
        self.choose_moving(surface, ranges, theta);

        // The second solution corrects the first for the rounding of a start that was far off.
        theta.clone_into(&mut self.trial);
        let (_, mut rank) = self.project(surface);
        let mut norm = self.factor[self.factor.len() - 1];
        if rank < 1e-3 || norm < 1e-3 * self.length_before() {
            (norm, rank) = self.project(surface);
        }
        if !norm.is_finite() {
            return Solution::Start;
        }
        theta.copy_from_slice(&self.trial);

        let responses = &self.table[..n];
        let rounding = f64::EPSILON * dot(responses, responses).sqrt();
        let spread = (stats::variance(responses) * n as f64).sqrt();
        let exact = (EXACT * spread).max(100.0 * rounding);

        let is_linear = self.linear == self.moving.len();
        let mut offset = 0.0;
        if !is_linear {
            (norm, offset, rank) = self.descend(surface, ranges, theta, norm, exact);
        }

        // At a scale of 0 the likelihood could not be computed, and the residuals are known only to their rounding.
        let deviation = norm.max(rounding / 4.0).max(1e-100) / (n as f64).sqrt();
        let mut has_every_parameter = true;
        for (i, range) in ranges.iter().enumerate().filter(|(_, range)| !range.is_fixed()) {
            if surface.role(i) == Role::ErrorScale {
                theta[i] = deviation.clamp(range.lower, range.upper);
            } else {
                has_every_parameter &= self.moving.contains(&i);
            }
        }

        let is_full_rank = rank > matrix::DEPENDENT;
        self.is_exact = norm <= exact && is_full_rank && offset < 1e-3 * norm + 100.0 * rounding;
        match (has_every_parameter, is_linear, is_full_rank) {
            (true, true, false) => Solution::Collinear,
            (true, true, true) => Solution::Maximum,
            (true, false, _) if self.is_exact => Solution::Maximum,
            _ => Solution::Start,
        }
    }

    /// Gives the linear coefficients and the errors' scale their best values, and returns the residuals' norm.
    pub(super) fn fit_coefficients(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
    ) -> f64 {
        self.choose_moving(surface, ranges, theta);
        theta.clone_into(&mut self.trial);
        let (norm, _) = self.project(surface);
        theta.copy_from_slice(&self.trial);

        let deviation = norm.max(1e-100) / (surface.observations() as f64).sqrt();
        for (i, range) in ranges.iter().enumerate().filter(|&(i, _)| surface.role(i) == Role::ErrorScale) {
            theta[i] = deviation.clamp(range.lower, range.upper);
        }
        norm
    }

    /// Writes the inverse of JᵀJ/σ² for the mean's parameters, and σ²/2n for the errors' scale. That is the inverse of
    /// the observed information where the mean is linear or the fit exact. False where it is neither.
    pub fn covariance(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &[f64],
        out: &mut [f64],
    ) -> bool {
        let k = theta.len();
        let n = surface.observations();
        let Some(scale) = (0..k).find(|&i| surface.role(i) == Role::ErrorScale) else { return false };
        self.choose_moving(surface, ranges, theta);
        let m = self.moving.len();

        self.tabulate(surface, theta, m);
        let is_exact =
            theta[scale] * theta[scale] <= EXACT * EXACT * dot(&self.table[..n], &self.table[..n]) / n as f64;
        let rank = matrix::orthogonalize(&mut self.columns[..m * n], n, m, &mut self.factor);
        let applies = m + 1 == k && (self.linear == m || is_exact) && rank > matrix::DEPENDENT;
        if !(applies && matrix::invert_factored(&mut self.factor, m)) {
            return false;
        }

        let variance = theta[scale] * theta[scale];
        out.fill(0.0);
        out[scale * k + scale] = variance / (2 * n) as f64;
        for (&i, row) in self.moving.iter().zip(self.factor.chunks(m.max(1))) {
            self.moving.iter().zip(row).for_each(|(&j, entry)| out[i * k + j] = variance * entry);
        }
        true
    }

    fn choose_moving(&mut self, surface: &dyn Surface, ranges: &[Range], theta: &[f64]) {
        let is_inside = |&i: &usize| ranges[i].lower < theta[i] && theta[i] < ranges[i].upper;
        let inside = (0..theta.len()).filter(is_inside);

        self.moving.clear();
        self.moving.extend(inside.clone().filter(|&i| surface.role(i) == Role::Coefficient));
        self.linear = self.moving.len();
        self.moving
            .extend(inside.filter(|&i| !matches!(surface.role(i), Role::Coefficient | Role::ErrorScale)));
    }

    /// Fills `columns` with the derivatives by the first `count` moving parameters, and then the residuals.
    fn tabulate(&mut self, surface: &mut dyn Surface, theta: &[f64], count: usize) {
        let n = surface.observations();
        self.table.resize((theta.len() + 2) * n, 0.0);
        surface.linearize(theta, &mut self.table);

        self.columns.clear();
        for column in self.moving[..count].iter().map(|i| 2 + i).chain([1]) {
            self.columns.extend_from_slice(&self.table[column * n..][..n]);
        }
    }

    /// Gives the linear coefficients of `trial` their best values. Returns the norm of the residuals that are left, and
    /// how far the coefficients' columns are from dependence.
    fn project(&mut self, surface: &mut dyn Surface) -> (f64, f64) {
        let mut trial = std::mem::take(&mut self.trial);
        self.tabulate(surface, &trial, self.linear);
        let is_finite = dot(&self.columns, &self.columns).is_finite();
        let rank =
            matrix::orthogonalize(&mut self.columns, surface.observations(), self.linear, &mut self.factor);

        matrix::zero(&mut self.step, self.linear);
        matrix::regress_last(&self.factor, self.linear + 1, &mut self.step);
        self.moving.iter().zip(&self.step).for_each(|(&i, change)| trial[i] += change);
        self.trial = trial;

        let last = self.factor.len() - 1;
        self.factor[last] = if is_finite { self.factor[last] } else { f64::NAN };
        (self.factor[last], rank)
    }

    /// The norm of the residuals before the last projection.
    fn length_before(&self) -> f64 {
        let row = &self.factor[self.linear * (self.linear + 1)..];
        dot(row, row).sqrt()
    }

    /// Moves the nonlinear parameters until the residuals are all but orthogonal to the model. Returns their norm, the
    /// norm of their part that is not orthogonal, and how far the Jacobian is from singular.
    fn descend(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
        mut norm: f64,
        exact: f64,
    ) -> (f64, f64, f64) {
        let n = surface.observations();
        let m = self.moving.len();
        let mut damping = 0.1;
        let mut slow_steps = 0;
        matrix::zero(&mut self.lengths, m - self.linear);

        for iteration in 0.. {
            self.tabulate(surface, theta, m);
            for (&i, column) in self.moving.iter().zip(self.columns.chunks_mut(n)) {
                let stretch = ranges[i].slope_and_bend(theta[i]).0;
                column.iter_mut().for_each(|entry| *entry *= stretch);
            }
            let rank = matrix::orthogonalize(&mut self.columns, n, m, &mut self.jacobian);
            let explained = &self.jacobian[m * (m + 1)..][self.linear..m];
            let offset = dot(explained, explained).sqrt();

            // With large residuals the steps converge only linearly, and Newton's method does better.
            let is_near = norm > exact && (offset < 1e-3 * norm || slow_steps > 5);
            let improved = (!is_near && iteration < ITERATIONS)
                .then(|| self.improve(surface, ranges, theta, norm, &mut damping));
            let Some(reached) = improved.flatten() else { return (norm, offset, rank) };

            slow_steps = if reached > norm * (1.0 - 1e-5) { slow_steps + 1 } else { 0 };
            norm = reached;
            theta.copy_from_slice(&self.trial);
        }
        unreachable!("the loop returns at its last iteration")
    }

    /// Raises the damping until a step lowers the norm, and returns the new norm.
    fn improve(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &[f64],
        norm: f64,
        damping: &mut f64,
    ) -> Option<f64> {
        while *damping < 1e6 {
            self.damped_step(*damping);
            theta.clone_into(&mut self.trial);
            for (&i, &step) in self.moving[self.linear..].iter().zip(&self.step) {
                let step = if ranges[i].is_bounded() { step.clamp(-3.0, 3.0) } else { step };
                self.trial[i] = ranges[i].moved(theta[i], step);
            }

            let (reached, _) = self.project(surface);
            // The old coefficients may give so poor a fit there that their correction is all rounding.
            let is_trusted = reached > 1e-6 * self.length_before();
            let reached = if is_trusted { reached } else { self.project(surface).0 };
            if reached < norm {
                *damping = (*damping / 4.0).max(1e-10);
                return Some(reached);
            }
            *damping = (*damping * 4.0).max(1e-4);
        }
        None
    }

    /// Solves the small least-squares problem [R; damping × lengths] step = [Qᵀr; 0] for the nonlinear parameters.
    fn damped_step(&mut self, damping: f64) {
        let width = self.moving.len() + 1;
        let count = self.lengths.len();

        matrix::zero(&mut self.columns, 2 * count * (count + 1));
        for (j, column) in self.columns.chunks_mut(2 * count).enumerate() {
            let projected = &self.jacobian[(self.linear + j) * width + self.linear..][..count];
            column[..count].copy_from_slice(projected);
            if let Some(length) = self.lengths.get_mut(j) {
                *length = dot(projected, projected).sqrt().max(*length / 2.0);
                column[count + j] = damping * *length;
            }
        }

        matrix::orthogonalize(&mut self.columns, 2 * count, count, &mut self.factor);
        matrix::zero(&mut self.step, count);
        matrix::regress_last(&self.factor, count + 1, &mut self.step);
    }
}
