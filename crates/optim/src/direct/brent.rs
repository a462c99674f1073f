//! Brent's method for one variable. The steps are `argmin`'s; the bracket, the walls and the budget are ours.

use std::cell::{Cell, RefCell};

use argmin::core::{CostFunction, IterState, Problem, Solver, State};
use argmin::solver::brent::BrentOpt;

use crate::Stop;
use crate::evaluator::{Evaluator, Point};
use crate::search::Ending;

/// Stands in for infinity, which would turn the parabola into NaN.
const WALL: f64 = 1e150;

struct Curve<'f, 'a> {
    f: &'f RefCell<&'f mut Evaluator<'a>>,
    stop: &'f Cell<Option<Stop>>,
    width: f64,
}

impl CostFunction for Curve<'_, '_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, &z: &f64) -> Result<f64, argmin::core::Error> {
        let mut f = self.f.borrow_mut();
        let z = f.axes[0].clamp(z);
        let value = f.value(&[z]).inspect_err(|&stop| self.stop.set(Some(stop))).unwrap_or(f64::INFINITY);
        // The wall slopes towards the best point, so that two trials on it still show the way.
        let anchor = if f.best_value.is_finite() { f.best()[0] } else { z };
        Ok(if value.is_finite() { value } else { WALL * (1.0 + (z - anchor).abs() / self.width) })
    }
}

/// Searches the whole box if `global` and there is one, and otherwise around `point`.
pub(crate) fn run(
    f: &mut Evaluator,
    point: &mut Point,
    global: bool,
    tolerance: f64,
) -> Result<Ending, Stop> {
    let axis = f.axes[0];
    let (lower, upper) =
        if global && axis.is_boxed() { (axis.lower, axis.upper) } else { bracket(f, point)? };
    let absolute = tolerance * if axis.is_transformed() { 1.0 } else { 0.01 * axis.scale.min(upper - lower) };
    let relative = if axis.is_transformed() { f64::EPSILON } else { tolerance.max(f64::EPSILON) };
    let mut solver = BrentOpt::new(lower, upper).set_tolerance(relative, absolute);

    let (f, stop) = (RefCell::new(f), Cell::new(None));
    let mut problem = Problem::new(Curve { f: &f, stop: &stop, width: upper - lower });
    let mut result = solver.init(&mut problem, IterState::new());
    loop {
        if let Some(stop) = stop.get() {
            return Err(stop);
        }
        match result {
            Ok((state, _)) if !state.terminated() => {
                f.borrow_mut().step_to_best(point);
                result = solver.next_iter(&mut problem, state);
            }
            _ => return Ok(Ending::Settled),
        }
    }
}

/// Walks downhill with growing steps until the function no longer falls.
fn bracket(f: &mut Evaluator, point: &Point) -> Result<(f64, f64), Stop> {
    let (axis, start) = (f.axes[0], point.z[0]);
    let mut ends = [start; 2];
    let (mut middle, mut least) = (start, point.value);
    for (side, sign) in [(1, 1.0), (0, -1.0)] {
        let mut step = sign * 0.1 * axis.unit(start);
        loop {
            ends[side] = axis.clamp(middle + step);
            let value = f.value(&[ends[side]])?;
            if value >= least {
                break;
            }
            (ends[1 - side], middle, least) = (middle, ends[side], value);
            step *= 2.0;
        }
        if middle != start {
            break;
        }
    }
    Ok((ends[0], ends[1]))
}
