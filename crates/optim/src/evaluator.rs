//! The objective as the methods see it: to be minimised, over the axes, within a budget.
//!
//! Every evaluation passes through here, so no method can overrun the budget or lose the best point.

use std::mem::take;

use crate::axis::Axis;
use crate::transform::Expansion;
use crate::{Derivatives, Objective, Outcome, Stop, zero};

/// An improving variable beyond this size is taken to be on its way to infinity.
const HUGE: f64 = 1e150;
/// A change of this share of the function's level may be rounding in a long sum with some cancellation.
const ROUNDING: f64 = 1e-11;
/// Changes below this are too near underflow to be trusted.
const UNDERFLOW: f64 = 1e-290;

/// A place on the axes, with the value and perhaps the gradient there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub z: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

impl Point {
    pub fn resize(&mut self, n: usize) {
        self.z.resize(n, 0.0);
        self.gradient.resize(n, 0.0);
    }
}

/// The evaluator's working memory, which outlives a search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memory {
    x: Vec<f64>,
    expansions: Vec<Expansion>,
    best: Vec<f64>,
    hessian: Vec<f64>,
    /// Where `hessian` was last computed exactly; empty if it was not.
    hessian_at: Vec<f64>,
    pub shifted: Vec<f64>,
    pub shifted_gradient: Vec<f64>,
    pub steps: Vec<f64>,
    /// Rows of iteration, value and point.
    pub trace: Vec<f64>,
}

pub(crate) struct Evaluator<'a> {
    objective: &'a mut dyn Objective,
    pub axes: &'a mut [Axis],
    pub memory: &'a mut Memory,
    /// −1 when maximising.
    pub sign: f64,
    pub exact: Derivatives,
    /// Whether to ask for the Hessian with every gradient, as it will be wanted.
    pub eager: bool,
    pub traced: bool,
    pub budget: usize,
    pub tolerance: f64,
    pub best_value: f64,
    /// The size of the function at the start, up to 1. It stands in for a value that is near zero.
    pub floor: f64,
    pub iterations: usize,
    evaluations: usize,
    gradients: usize,
    transformed: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(objective: &'a mut dyn Objective, axes: &'a mut [Axis], memory: &'a mut Memory) -> Self {
        let n = axes.len();
        memory.x.resize(n, 0.0);
        memory.best.resize(n, 0.0);
        memory.expansions.resize(n, Expansion::default());
        memory.hessian_at.clear();
        Self {
            exact: objective.derivatives(),
            transformed: axes.iter().any(Axis::is_transformed),
            objective,
            axes,
            memory,
            sign: 1.0,
            eager: false,
            traced: false,
            budget: usize::MAX,
            tolerance: 0.0,
            best_value: f64::INFINITY,
            floor: 0.0,
            iterations: 0,
            evaluations: 0,
            gradients: 0,
        }
    }

    pub fn outcome(&self, value: f64, stop: Stop) -> Outcome {
        let Self { iterations, evaluations, gradients, .. } = *self;
        let value = if value == f64::INFINITY { f64::NAN } else { self.sign * value };
        Outcome { value, iterations, evaluations, gradients, stop }
    }

    pub fn remaining(&self) -> usize {
        self.budget - self.evaluations
    }

    pub fn best(&self) -> &[f64] {
        &self.memory.best
    }

    /// What a change in `value` is compared with.
    pub fn level(&self, value: f64) -> f64 {
        value.abs().max(self.floor)
    }

    /// The largest change in `value` that might be rounding.
    pub fn allowance(&self, value: f64) -> f64 {
        (ROUNDING * self.level(value)).max(UNDERFLOW)
    }

    /// Whether `step`, which would gain about `gain`, is within `tolerance` of staying at `point`.
    pub fn is_negligible(&self, point: &Point, step: &[f64], gain: f64, tolerance: f64) -> bool {
        let level = point.value.abs().max(tolerance * self.floor);
        self.axes.iter().zip(&point.z).zip(step).all(|((axis, &z), step)| {
            let step = step.abs();
            // A location far from zero needs more than relative accuracy, and one at zero cannot have it.
            (step <= tolerance * axis.magnitude(z) && gain <= tolerance * level)
                || (step <= tolerance * axis.scale && gain <= tolerance * tolerance * level)
                || step <= f64::EPSILON * z.abs().max(tolerance * axis.scale)
        })
    }

    /// Pays for one call, and sets the objective's argument. False if that is not finite.
    #[inline]
    fn prepare(&mut self, z: &[f64]) -> Result<bool, Stop> {
        if self.evaluations >= self.budget {
            return Err(Stop::Budget);
        }
        self.evaluations += 1;
        let Memory { x, expansions, .. } = &mut *self.memory;
        let mut finite = true;
        for (((x, expansion), axis), &z) in x.iter_mut().zip(expansions).zip(&*self.axes).zip(z) {
            *expansion = axis.transform.expand(z);
            *x = expansion.x;
            finite &= x.is_finite();
        }
        Ok(finite)
    }

    /// Turns the objective's answer into a value to minimise, with infinity for a wall.
    #[inline]
    fn receive(&mut self, z: &[f64], raw: f64) -> Result<f64, Stop> {
        let value = if raw.is_nan() { f64::INFINITY } else { self.sign * raw };
        if value < self.best_value {
            let first = self.best_value == f64::INFINITY;
            self.best_value = value;
            self.memory.best.copy_from_slice(z);
            if first {
                self.floor = value.abs().min(1.0);
            }
            let escaped = |(axis, z): (&Axis, &f64)| z.abs() > HUGE && z.abs() > 1e10 * axis.scale;
            if value == f64::NEG_INFINITY || self.axes.iter().zip(z).any(escaped) {
                return Err(Stop::Diverging);
            }
        }
        Ok(value)
    }

    pub fn value(&mut self, z: &[f64]) -> Result<f64, Stop> {
        let raw = if self.prepare(z)? { self.objective.value(&self.memory.x) } else { f64::NAN };
        self.receive(z, raw)
    }

    /// Sets the value and the gradient of `point`. The gradient means nothing if the value is infinite.
    pub fn evaluate(&mut self, point: &mut Point) -> Result<(), Stop> {
        point.value = match self.exact {
            Derivatives::None => self.value(&point.z)?,
            _ => self.call(&point.z, &mut point.gradient, self.eager)?,
        };
        let known = self.exact > Derivatives::None && point.gradient.iter().all(|g| g.is_finite());
        if known || point.value.is_infinite() { Ok(()) } else { self.difference_gradient(point) }
    }

    /// The objective's own value and gradient, and its Hessian if that is wanted and exact.
    pub fn call(&mut self, z: &[f64], gradient: &mut [f64], hessian: bool) -> Result<f64, Stop> {
        if !self.prepare(z)? {
            return Ok(f64::INFINITY);
        }
        self.gradients += 1;
        let (n, sign) = (z.len(), self.sign);
        let memory = &mut *self.memory;
        let raw = if hessian && self.exact == Derivatives::Hessian {
            memory.hessian.resize(n * n, 0.0);
            let raw = self.objective.hessian(&memory.x, gradient, &mut memory.hessian);
            for (i, (row, at)) in memory.hessian.chunks_exact_mut(n).zip(&memory.expansions).enumerate() {
                for (entry, other) in row.iter_mut().zip(&memory.expansions) {
                    *entry = *entry * (sign * at.slope) * other.slope;
                }
                if self.transformed {
                    row[i] += sign * gradient[i] * at.slope * at.bend;
                }
            }
            memory.hessian_at.clear();
            memory.hessian_at.extend_from_slice(z);
            raw
        } else {
            self.objective.gradient(&memory.x, gradient)
        };
        for (entry, at) in gradient.iter_mut().zip(&memory.expansions) {
            *entry *= sign * at.slope;
        }
        self.receive(z, raw)
    }

    /// Writes the Hessian at `point`, whose gradient is known, and says whether it is exact.
    pub fn hessian(&mut self, point: &Point, out: &mut Vec<f64>) -> Result<bool, Stop> {
        let n = point.z.len();
        if self.exact == Derivatives::Hessian {
            if self.memory.hessian_at != point.z {
                let mut unused = take(&mut self.memory.shifted_gradient);
                unused.resize(n, 0.0);
                let called = self.call(&point.z, &mut unused, true);
                self.memory.shifted_gradient = unused;
                called?;
            }
            if self.memory.hessian.iter().all(|entry| entry.is_finite()) {
                out.clone_from(&self.memory.hessian);
                return Ok(true);
            }
        }
        zero(out, n * n);
        self.difference_hessian(point, out)?;
        Ok(false)
    }

    /// Writes the sum of the scores' outer products.
    pub fn outer_product(
        &mut self,
        z: &[f64],
        scores: &mut Vec<f64>,
        out: &mut Vec<f64>,
    ) -> Result<(), Stop> {
        let n = z.len();
        self.prepare(z)?;
        self.gradients += 1;
        scores.resize(self.objective.observations() * n, 0.0);
        self.objective.scores(&self.memory.x, scores);
        zero(out, n * n);
        for score in scores.chunks_exact_mut(n) {
            score.iter_mut().zip(&self.memory.expansions).for_each(|(entry, at)| *entry *= at.slope);
            for (row, first) in out.chunks_exact_mut(n).zip(&*score) {
                row.iter_mut().zip(&*score).for_each(|(entry, second)| *entry += first * second);
            }
        }
        Ok(())
    }

    /// Counts an iteration that ended at `point`.
    pub fn step_to(&mut self, point: &Point) {
        self.iterations += 1;
        self.record(point);
    }

    /// Counts an iteration, and moves `point` to the best place so far. Its gradient is then out of date.
    pub fn step_to_best(&mut self, point: &mut Point) {
        self.recall_best(point);
        self.step_to(point);
    }

    pub fn recall_best(&self, point: &mut Point) {
        if self.best_value < point.value {
            point.z.copy_from_slice(self.best());
            point.value = self.best_value;
        }
    }

    /// Whether a place clearly better than `point` has been seen.
    pub fn has_beaten(&self, point: &Point) -> bool {
        self.best_value + self.allowance(self.best_value).min(f64::MAX) < point.value
    }

    pub fn record(&mut self, point: &Point) {
        if self.traced && point.value < f64::INFINITY {
            let x = self.axes.iter().zip(&point.z).map(|(axis, &z)| axis.transform.to_bounded(z));
            self.memory.trace.extend([self.iterations as f64, self.sign * point.value].into_iter().chain(x));
        }
    }
}
