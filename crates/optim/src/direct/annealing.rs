//! Simulated annealing: Metropolis moves of every length, under geometric cooling.

use numerics::math::{exp, ln};
use rand_core::Rng;

use crate::axis::Axis;
use crate::evaluator::{Evaluator, Point};
use crate::{Stop, uniform};

const TEMPERATURES: usize = 50;
/// Over all the temperatures, this cools by a factor of about 3,000.
const COOLING: f64 = 0.85;
const MOVES_PER_VARIABLE: usize = 150;
/// Lengths of moves range from the whole box down to e⁻⁷ of it.
const LOG_RANGE: f64 = 7.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Annealing {
    start: Vec<f64>,
    current: Vec<f64>,
    proposal: Vec<f64>,
}

/// How far a global search strays from `start`.
fn reach(axis: &Axis, start: f64) -> f64 {
    if axis.is_boxed() { axis.upper - axis.lower } else { 4.0 * axis.size(start) }
}

/// A random place: anywhere between finite bounds, and otherwise within some sizes of `start`.
pub(crate) fn scatter(axis: &Axis, start: f64, rng: &mut dyn Rng) -> f64 {
    let reach = reach(axis, start);
    let (lower, upper) = (axis.clamp(start - reach), axis.clamp(start + reach));
    axis.clamp(lower + uniform(rng) * (upper - lower))
}

impl Annealing {
    /// Uses at most half of the budget, and leaves `point` at the best place seen.
    pub fn run(&mut self, f: &mut Evaluator, point: &mut Point, rng: &mut dyn Rng) -> Result<(), Stop> {
        self.start.clone_from(&point.z);
        self.proposal.clone_from(&point.z);
        let mut temperature = self.first_temperature(f, rng)?;
        f.recall_best(point);
        self.current.clone_from(&point.z);
        let mut value = point.value;
        let moves = (MOVES_PER_VARIABLE * point.z.len()).min(f.remaining() / (2 * TEMPERATURES));
        for _ in 0..TEMPERATURES {
            for _ in 0..moves {
                self.propose(f.axes, rng);
                let proposed = f.value(&self.proposal)?;
                if proposed <= value || proposed - value < -temperature * ln(1.0 - uniform(rng)) {
                    std::mem::swap(&mut self.current, &mut self.proposal);
                    value = proposed;
                }
            }
            temperature *= COOLING;
            f.step_to_best(point);
        }
        Ok(())
    }

    /// The gap between the median and the least of some scattered values: at first, most moves are accepted.
    fn first_temperature(&mut self, f: &mut Evaluator, rng: &mut dyn Rng) -> Result<f64, Stop> {
        let mut values = [0.0; 32];
        for value in &mut values {
            for ((z, axis), &start) in self.proposal.iter_mut().zip(&*f.axes).zip(&self.start) {
                *z = scatter(axis, start, rng);
            }
            *value = f.value(&self.proposal)?;
        }
        values.sort_unstable_by(f64::total_cmp);
        let finite = values.partition_point(|value| value.is_finite());
        Ok(if finite > 1 { values[finite / 2] - values[0] } else { 0.0 })
    }

    /// Moves one variable or all of them, by a length that is long more often than not.
    fn propose(&mut self, axes: &[Axis], rng: &mut dyn Rng) {
        let shortness = uniform(rng);
        let length = exp(-LOG_RANGE * shortness * shortness);
        let only = (2.0 * uniform(rng) * axes.len() as f64) as usize;
        for (i, axis) in axes.iter().enumerate() {
            let moves = only == i || only >= axes.len();
            let step =
                if moves { length * reach(axis, self.start[i]) * (2.0 * uniform(rng) - 1.0) } else { 0.0 };
            // Reflection at a bound keeps the moves symmetric.
            let free = self.current[i] + step;
            let edge = axis.clamp(free);
            self.proposal[i] = axis.clamp(edge - (free - edge));
        }
    }
}
