//! What to make of a point where Newton's method did not find a smooth maximum.
//!
//! It may be a kink (Laplace errors) or a wall (a support that depends on a parameter), and so a true
//! maximum; or it may be a ridge or a spike, and so no maximum at all. Only values can tell.

use optim::{Method, Optimizer};

use super::{
    Surface,
    chart::Chart,
    is_at_wall,
    newton::{Climb, End, Newton},
};
use crate::{matrix, range::Range};

/// A difference in log-likelihood that is more than rounding.
pub(crate) const MARGIN: f64 = 1e-7;

/// The shape of the surface around a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// It falls away on every side.
    Summit,
    /// It stays level in some direction.
    Ridge,
    /// It rises without limit, as where a scale shrinks onto one observation.
    Spike,
}

/// Newton's method, with the simplex method for where that stalls.
#[derive(Clone, Debug)]
pub(crate) struct Climber {
    pub newton: Newton,
    pub chart: Chart,
    simplex: Optimizer,
    ranges: Vec<Range>,
    point: Vec<f64>,
    steps: Vec<f64>,
    walled: Vec<Range>,
}

impl Default for Climber {
    fn default() -> Self {
        Climber {
            newton: Newton::default(),
            chart: Chart::default(),
            simplex: Optimizer::new(Method::NelderMead).tolerance(1e-12),
            ranges: Vec::new(),
            point: Vec::new(),
            steps: Vec::new(),
            walled: Vec::new(),
        }
    }
}

impl Climber {
    /// Climbs by Newton's method and, wherever it stalls, by the simplex method, until neither gains.
    pub fn persist(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> Climb {
        const RESTARTS: usize = 12;
        let mut climb = self.newton.climb(surface, ranges, theta, true);
        for _ in 0..RESTARTS {
            if climb.end != End::Rough || !climb.value.is_finite() {
                break;
            }
            self.chart.run(&mut self.simplex, surface, ranges, theta);
            let before = std::mem::replace(&mut climb, self.newton.climb(surface, ranges, theta, false));
            if climb.value < before.value + 1e-11 {
                break;
            }
        }
        if climb.end == End::Rough && climb.value.is_finite() && self.hold_at_walls(surface, ranges, theta) {
            // A simplex flattens itself against a wall, and stops short along it.
            climb.value = self.newton.climb(surface, &self.walled, theta, false).value;
        }
        climb
    }

    /// Sets `walled` to `ranges` with the parameters that press on a wall held, and says whether there are any.
    fn hold_at_walls(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> bool {
        let (k, mut found) = (theta.len(), false);
        ranges.clone_into(&mut self.walled);
        matrix::with_scratch(k + k * k, |scratch| {
            let (gradient, hessian) = scratch.split_at_mut(k);
            surface.derivatives(theta, gradient, Some(hessian));
            for (i, range) in self.walled.iter_mut().enumerate() {
                if is_at_wall(surface, *range, theta, i, [gradient[i], hessian[i * k + i]]) {
                    (*range, found) = (Range::fixed(theta[i]), true);
                }
            }
        });
        found
    }

    /// Explores around `theta`, the end of a climb.
    pub fn shape(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> Shape {
        let has_underflowed = ranges.iter().zip(theta).any(|(range, &x)| range.slope_and_bend(x).0 < 1e-280);
        if has_underflowed || self.is_jagged(surface, ranges, theta, value) {
            return Shape::Spike;
        }
        let judge = |found: f64| {
            (found > value - MARGIN).then_some(if found > value + 0.1 { Shape::Spike } else { Shape::Ridge })
        };

        // Separated data leave a ridge along which all the coefficients grow in proportion.
        let doubled = surface.value(self.stretched(ranges, theta, 2.0));
        if let Some(shape) = judge(doubled).filter(|_| self.point != theta) {
            return shape;
        }
        if !doubled.is_finite() && self.ends_in_overflow(surface, ranges, theta, value) {
            return Shape::Ridge;
        }

        self.chart.measure(surface, ranges, theta);
        self.steps.clone_from(&self.chart.widths);
        // Far out on a ridge the curvature has vanished, and gives no scale to a coefficient that plainly has one.
        for (i, step) in
            self.steps.iter_mut().enumerate().filter(|(i, step)| **step > 100.0 * theta[*i].abs())
        {
            theta.clone_into(&mut self.point);
            self.point[i] = 0.0;
            if surface.value(&self.point) < value - 0.1 {
                *step = 0.0;
            }
        }
        let (mut held, mut point) = (std::mem::take(&mut self.ranges), std::mem::take(&mut self.point));
        let mut sides = (0..theta.len()).flat_map(|i| [(i, 1.0), (i, -1.0)]);
        let found = sides.find_map(|(i, side)| {
            let step =
                if ranges[i].is_curved(theta[i]) { 1.0 } else { self.steps[i].max(theta[i].abs() / 2.0) };
            theta.clone_into(&mut point);
            point[i] = ranges[i].moved(theta[i], side * step);
            ranges.clone_into(&mut held);
            held[i] = Range::fixed(point[i]);
            (point[i] != theta[i]).then(|| self.persist(surface, &held, &mut point).value).and_then(judge)
        });
        (self.ranges, self.point) = (held, point);
        found.unwrap_or(Shape::Summit)
    }

    /// `theta` with its unbounded parameters multiplied by `factor`.
    fn stretched(&mut self, ranges: &[Range], theta: &[f64], factor: f64) -> &[f64] {
        self.point.clear();
        self.point.extend(
            theta.iter().zip(ranges).map(|(&x, range)| if range.is_bounded() { x } else { factor * x }),
        );
        &self.point
    }

    /// Whether a wall is only where an exponential overflows on a ridge, as in ln(1 + exp(η)) at η = 710. Then
    /// the ray from the origin starts very curved, and has become almost straight and level.
    fn ends_in_overflow(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &[f64],
        value: f64,
    ) -> bool {
        const STEP: f64 = 1e-3;
        let mut at = |factor: f64| surface.value(self.stretched(ranges, theta, factor));
        let mut bend = |t: f64| (2.0 * at(t) - at(t - STEP) - at(t + STEP)) / (STEP * STEP);
        let (first, last) = (bend(STEP), bend(1.0 - 2.0 * STEP));
        first > 1e4 && last.abs() < 1e-3 * first && at(0.5) > value - 5.0
    }

    /// Whether the value jumps, other than to an impossible one, when a parameter changes in its last digits.
    fn is_jagged(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> bool {
        (0..theta.len()).flat_map(|i| [(i, 1e-14), (i, -1e-14)]).any(|(i, change)| {
            theta.clone_into(&mut self.point);
            self.point[i] += change * theta[i];
            let jump = (surface.value(&self.point) - value).abs();
            ranges[i].contains(self.point[i]) && jump.is_finite() && jump > 1e-3
        })
    }
}
