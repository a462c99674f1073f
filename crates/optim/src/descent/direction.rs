//! Each gradient method's choice of direction.

use super::secant::{History, Inverse};
use crate::cholesky::Cholesky;
use crate::evaluator::{Evaluator, Point};
use crate::{Method, Stop, dot, zero};

/// What a method knows of the curvature.
#[derive(Clone, Debug, Default)]
pub(super) struct Compass {
    pub method: Method,
    metric: Vec<f64>,
    held: Vec<bool>,
    /// The last step, and the change of the gradient over it.
    step: Vec<f64>,
    change: Vec<f64>,
    matrix: Vec<f64>,
    factors: Cholesky,
    scores: Vec<f64>,
    inverse: Inverse,
    history: History,
    /// For conjugate gradients: the last direction, and the squared norm of the gradient that gave it.
    previous: Vec<f64>,
    previous_norm: f64,
}

impl Compass {
    pub fn begin(&mut self, method: Method, metric: &[f64], factors: Option<&Cholesky>) {
        let n = metric.len();
        self.method = method;
        self.metric.clear();
        self.metric.extend_from_slice(metric);
        self.held.resize(n, false);
        match method {
            Method::Bfgs | Method::Dfp => self.inverse.begin(metric, factors),
            Method::Lbfgs => self.history.begin(n),
            Method::ConjugateGradient => {
                zero(&mut self.previous, n);
                self.previous_norm = f64::INFINITY;
            }
            _ => return,
        }
        zero(&mut self.step, n);
        zero(&mut self.change, n);
    }

    /// Writes a direction of descent, and says whether its length is meaningful too.
    pub fn point_the_way(&mut self, f: &mut Evaluator, point: &Point, out: &mut [f64]) -> Result<bool, Stop> {
        for (i, (held, out)) in self.held.iter_mut().zip(&mut *out).enumerate() {
            *held = f.axes[i].blocks(point.z[i], -point.gradient[i]);
            *out = if *held { 0.0 } else { -point.gradient[i] };
        }
        let scaled = match self.method {
            Method::Newton => {
                f.hessian(point, &mut self.matrix)?;
                self.solve(out)
            }
            Method::Bhhh => {
                f.outer_product(&point.z, &mut self.scores, &mut self.matrix)?;
                self.solve(out)
            }
            Method::Bfgs | Method::Dfp => self.inverse.apply(out),
            Method::Lbfgs => self.history.apply(&self.metric, &self.held, out),
            Method::ConjugateGradient => {
                self.conjugate(out);
                false
            }
            _ => false,
        };
        for (i, out) in out.iter_mut().enumerate() {
            if self.held[i] || f.axes[i].blocks(point.z[i], *out) {
                *out = 0.0;
            }
        }
        let usable = scaled || self.method == Method::ConjugateGradient;
        if usable && (f64::MIN..0.0).contains(&dot(out, &point.gradient)) {
            return Ok(scaled);
        }
        self.steepest(point, out);
        self.previous.iter_mut().zip(&*out).for_each(|(previous, now)| *previous = *now);
        Ok(false)
    }

    fn steepest(&mut self, point: &Point, out: &mut [f64]) {
        for (i, out) in out.iter_mut().enumerate() {
            *out = if self.held[i] { 0.0 } else { -point.gradient[i] * self.metric[i] };
        }
        // Keeps the slope, a product of two gradients, from overflowing or vanishing.
        let norm = out.iter().zip(&self.metric).map(|(d, m)| d.abs() / m.sqrt()).fold(0.0, f64::max);
        if norm.is_normal() && !(1e-100..1e100).contains(&norm) {
            out.iter_mut().for_each(|entry| *entry /= norm);
        }
    }

    /// Newton's step, with the least ridge that makes the matrix positive definite. False if none does.
    fn solve(&mut self, out: &mut [f64]) -> bool {
        let (n, matrix, metric) = (out.len(), &self.matrix, &self.metric);
        // The gradient's share keeps the step to about one unit along an axis that has no curvature.
        let weight = |i: usize| matrix[i * n + i].abs().max(out[i].abs() / metric[i].sqrt()).max(1e-300);
        let ridges = [0.0, 1e-9, 1e-6, 1e-3, 0.03, 0.3, 2.0, 10.0, 1e2, 1e4, 1e8];
        let found = ridges.into_iter().any(|ridge| {
            let added = |i| if ridge == 0.0 { 0.0 } else { ridge * weight(i) };
            self.factors.factor(matrix, &self.held, added, 1e-13).is_ok()
        });
        if found {
            self.factors.solve(out);
        }
        found
    }

    /// Polak and Ribière's direction, restarted when their factor is negative.
    fn conjugate(&mut self, out: &mut [f64]) {
        let (mut norm, mut overlap) = (0.0, 0.0);
        for ((entry, metric), change) in out.iter_mut().zip(&self.metric).zip(&self.change) {
            norm += *entry * metric * *entry;
            *entry *= metric;
            overlap -= *entry * change;
        }
        let factor = (overlap / self.previous_norm).max(0.0);
        for (entry, previous) in out.iter_mut().zip(&mut self.previous) {
            *entry += factor * *previous;
            *previous = *entry;
        }
        self.previous_norm = norm;
    }

    pub fn learn(&mut self, from: &Point, to: &Point) {
        if matches!(self.method, Method::Newton | Method::Bhhh | Method::Steepest) {
            return;
        }
        for (i, (step, change)) in self.step.iter_mut().zip(&mut self.change).enumerate() {
            *step = to.z[i] - from.z[i];
            *change = if self.held[i] { 0.0 } else { to.gradient[i] - from.gradient[i] };
        }
        match self.method {
            Method::Bfgs | Method::Dfp => self.inverse.update(self.method, &self.step, &self.change),
            Method::Lbfgs => self.history.push(&self.step, &self.change),
            _ => {}
        }
    }
}
