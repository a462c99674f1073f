//! The loop that all gradient methods share: choose a direction, search along it, learn from the step.
//!
//! A variable on a bound is held while the gradient pushes it outwards, and steps are projected on the box.

mod direction;
mod line_search;
mod secant;

use crate::cholesky::Cholesky;
use crate::evaluator::{Evaluator, Point};
use crate::search::Ending;
use crate::{LineSearch, Method, Stop, dot};
use direction::Compass;
use line_search::Line;

/// The longest first trial, in sizes of a plain variable and of a logarithm. Far out, a log scale is flat.
const LONGEST: (f64, f64) = (100.0, 3.0);

#[derive(Clone, Debug, Default)]
pub(crate) struct Descent {
    compass: Compass,
    direction: Vec<f64>,
    trial: Point,
    next: Point,
}

impl Descent {
    /// Forgets all steps. `metric` is a guess at the inverse Hessian's diagonal, and `factors` the Hessian's.
    pub fn begin(&mut self, method: Method, metric: &[f64], factors: Option<&Cholesky>) {
        self.compass.begin(method, metric, factors);
        self.direction.resize(metric.len(), 0.0);
        self.trial.resize(metric.len());
        self.next.resize(metric.len());
    }

    /// Moves `point` downhill until its steps are within `tolerance`, or it can do no more.
    pub fn run(
        &mut self,
        f: &mut Evaluator,
        point: &mut Point,
        search: LineSearch,
        tolerance: f64,
    ) -> Result<Ending, Stop> {
        let method = self.compass.method;
        let flatness = match (search, method) {
            (LineSearch::Backtracking, _) => f64::INFINITY,
            (LineSearch::Exact, _) => 1e-6,
            (_, Method::Newton | Method::Bfgs | Method::Lbfgs) => 0.9,
            _ => 0.1,
        };
        let patience = if matches!(method, Method::Newton | Method::Bfgs | Method::Dfp) { 6 } else { 25 };
        let (mut idle, mut shortest, mut last_gain) = (0, f64::INFINITY, f64::NAN);
        for _ in 0..100 + 10 * point.z.len() {
            let scaled = self.compass.point_the_way(f, point, &mut self.direction)?;
            let mut slope = dot(&point.gradient, &self.direction);
            if scaled && slope <= 0.0 && f.is_negligible(point, &self.direction, -slope, tolerance) {
                return Ok(Ending::Settled);
            }
            let Some((length, longest)) = self.measure(f, point).filter(|_| slope < 0.0) else {
                return Ok(Ending::Stuck);
            };
            let stretch = if search == LineSearch::Backtracking { 2.0 } else { 1.0 };
            let first = match last_gain / -slope {
                _ if scaled => 1.0,
                ratio if ratio > 0.0 => stretch * ratio,
                _ => 0.3 / length,
            };
            let first = first.min(longest);
            self.direction.iter_mut().for_each(|entry| *entry *= first);
            slope *= first;

            let line = Line { from: point, direction: &self.direction, slope, flatness };
            let Some(t) = line.search(f, &mut self.trial, &mut self.next)? else { return Ok(Ending::Stuck) };
            self.compass.learn(point, &self.next);
            std::mem::swap(point, &mut self.next);
            f.step_to(point);
            last_gain = -slope * t;

            // Below the rounding of the value, only ever shorter steps show progress.
            let moved = t * first * length;
            if self.next.value - point.value > 1e-13 * point.value.abs() || moved < 0.9 * shortest {
                (idle, shortest) = (0, moved);
            } else {
                idle += 1;
            }
            if idle >= patience {
                return Ok(Ending::Stuck);
            }
            if !scaled && f.is_negligible(point, &self.direction, last_gain, tolerance / t.max(1.0)) {
                return Ok(Ending::Settled);
            }
        }
        Ok(Ending::Paused)
    }

    /// The direction's length in sizes, and the largest multiple of it to try first. `None` if it has none.
    fn measure(&self, f: &Evaluator, point: &Point) -> Option<(f64, f64)> {
        let (mut length, mut excess) = (0.0f64, 0.0f64);
        for ((axis, &z), step) in f.axes.iter().zip(&point.z).zip(&self.direction) {
            let relative = step.abs() / axis.size(z);
            length = length.max(relative);
            excess =
                excess.max(relative * if axis.is_transformed() { 1.0 / LONGEST.1 } else { 1.0 / LONGEST.0 });
        }
        length.is_normal().then(|| (length, excess.recip()))
    }
}
