//! What to make of a point where a climb stopped on a surface that may not be smooth.
//!
//! It may be a kink (Laplace errors) or a wall (a support that depends on a parameter), and so a true
//! maximum; or it may be a ridge or a spike, and so no maximum at all. Only values can tell.

use super::{
    Surface,
    climber::{Climber, is_jagged},
    survey::MARGIN,
};
use crate::range::Range;

/// The shape of the surface around a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// It falls away on every side.
    Summit,
    /// It stays level in some direction.
    Ridge,
    /// It rises without limit, as where a scale shrinks onto one observation.
    Spike,
}

/// Explores around `theta`, the end of a climb.
pub(super) fn shape(
    climber: &mut Climber,
    surface: &mut dyn Surface,
    ranges: &[Range],
    theta: &[f64],
    value: f64,
) -> Shape {
    let has_underflowed = ranges.iter().zip(theta).any(|(range, &x)| range.slope_and_bend(x).0 < 1e-140);
    if has_underflowed || is_jagged(surface, ranges, theta, value) {
        return Shape::Spike;
    }
    if ranges.iter().zip(theta).any(|(range, &x)| range.is_open_at(x)) {
        return Shape::Ridge;
    }

    if let Some(shape) = shape_along_ray(surface, ranges, theta, value) {
        return shape;
    }

    // Each parameter in turn is held a step to either side, and the others climb.
    let steps = steps(climber, surface, ranges, theta, value);
    let mut sides = (0..theta.len()).flat_map(|i| [(i, 1.0), (i, -1.0)]);
    let found = sides.find_map(|(i, side)| {
        let mut point = theta.to_vec();
        let mut held = ranges.to_vec();
        point[i] = ranges[i].moved(theta[i], side * steps[i]);
        held[i] = Range::fixed(point[i]);
        (point[i] != theta[i])
            .then(|| climber.persist(surface, &held, &mut point).value)
            .and_then(|found| judge(found, value))
    });
    found.unwrap_or(if surface.is_spent() { Shape::Ridge } else { Shape::Summit })
}

/// What a point of this `value` is, if the surface has been `found` to be no lower a step away.
fn judge(found: f64, value: f64) -> Option<Shape> {
    (found > value - MARGIN).then_some(if found > value + 0.1 { Shape::Spike } else { Shape::Ridge })
}

/// Separated data leave a ridge along which all the coefficients grow in proportion. This finds one in a few evaluations.
pub(super) fn shape_along_ray(
    surface: &mut dyn Surface,
    ranges: &[Range],
    theta: &[f64],
    value: f64,
) -> Option<Shape> {
    let doubled = stretched(ranges, theta, 2.0);
    let at_double = surface.value(&doubled);

    let overflows = !at_double.is_finite() && ends_in_overflow(surface, ranges, theta, value);
    judge(at_double, value).filter(|_| doubled != theta).or(overflows.then_some(Shape::Ridge))
}

/// For each parameter, a change in its free coordinate that should lower a true summit plainly.
fn steps(
    climber: &mut Climber,
    surface: &mut dyn Surface,
    ranges: &[Range],
    theta: &[f64],
    value: f64,
) -> Vec<f64> {
    climber.chart.measure(surface, ranges, theta);
    let step = |(i, &width): (usize, &f64)| {
        // Far out on a ridge the curvature has vanished, and gives no scale to a coefficient that plainly has one.
        let mut without = theta.to_vec();
        without[i] = 0.0;
        let is_absurd = width > 100.0 * theta[i].abs() && surface.value(&without) < value - 0.1;

        match ranges[i].is_curved(theta[i]) {
            true => 1.0,
            false => (theta[i].abs() / 2.0).max(if is_absurd { 0.0 } else { width }),
        }
    };
    climber.chart.widths.iter().enumerate().map(step).collect()
}

/// `theta` with its unbounded parameters multiplied by `factor`.
fn stretched(ranges: &[Range], theta: &[f64], factor: f64) -> Vec<f64> {
    theta.iter().zip(ranges).map(|(&x, range)| if range.is_bounded() { x } else { factor * x }).collect()
}

/// Whether a wall is only where an exponential overflows on a ridge, as in ln(1 + exp(η)) at η = 710. Then
/// the ray from the origin starts very curved, and has become almost straight and level.
fn ends_in_overflow(surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> bool {
    const STEP: f64 = 1e-3;
    let mut at = |factor: f64| surface.value(&stretched(ranges, theta, factor));
    let mut bend = |t: f64| (2.0 * at(t) - at(t - STEP) - at(t + STEP)) / (STEP * STEP);

    let first = bend(STEP);
    let last = bend(1.0 - 2.0 * STEP);
    first > 1e4 && last.abs() < 1e-3 * first && at(0.5) > value - 5.0
}
