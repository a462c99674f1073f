//! Newton's method with a line search, which tells a maximum from a plateau.
//!
//! A small gradient proves nothing: it is also small far along a ridge that rises for ever. Near a true
//! maximum the Hessian stops changing as well, whereas on a ridge each step shrinks the curvature by a
//! constant factor. So convergence needs both, as in Kantorovich's theorem. Every test is in units of
//! standard errors or of log-likelihood, so none depends on the units of the data.

use super::Surface;
use crate::{matrix, range::Range};

/// The error left in the estimate, in standard errors and relative to the distance from a bound.
const TOLERANCE: f64 = 1e-8;
const ITERATIONS: usize = 200;
/// The longest Newton step on a logarithmic or logit scale.
const LONGEST_STEP: f64 = 3.0;
/// A squared decrement (twice the promised gain) below which the surface counts as level.
const LEVEL: f64 = 1e-9;

/// How a climb ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// At a smooth maximum, or on a bound.
    Peak,
    /// Where nothing more is to be gained, but the curvature is that of no maximum.
    Plateau,
    /// At a kink or a wall, or still rising when the budget ran out.
    Rough,
}

/// The end of a climb and the value there, which is −∞ if the start was impossible.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Climb {
    pub end: End,
    pub value: f64,
}

/// Scratch space. The vectors after `free` have an entry for each free coordinate, on its free scale.
#[derive(Clone, Debug, Default)]
pub(crate) struct Newton {
    gradient: Vec<f64>,
    hessian: Vec<f64>,
    trial: Vec<f64>,
    free: Vec<usize>,
    slope: Vec<f64>,
    /// The negated Hessian.
    curvature: Vec<f64>,
    factor: Vec<f64>,
    step: Vec<f64>,
    scale: Vec<f64>,
    /// The Cholesky pivots before the last step, if that was a whole Newton step; and those at the start.
    last_pivots: Vec<f64>,
    first_pivots: Vec<f64>,
}

impl Newton {
    /// Climbs from `theta` and leaves the end there. A `trusted` start is near a known maximum of a like
    /// surface, so that a peak of similar curvature needs no further check.
    pub fn climb(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
        trusted: bool,
    ) -> Climb {
        let k = theta.len();
        self.gradient.resize(k, 0.0);
        self.hessian.resize(k * k, 0.0);
        self.trial.resize(k, 0.0);
        self.last_pivots.clear();
        self.first_pivots.clear();
        let mut value = surface.derivatives(theta, &mut self.gradient, Some(&mut self.hessian));
        if !value.is_finite() {
            return Climb { end: End::Rough, value: f64::NEG_INFINITY };
        }
        let (mut last_decrement, mut level_steps) = (f64::INFINITY, 0);
        for iteration in 0..ITERATIONS {
            if !self.change_scale(ranges, theta) {
                break;
            }
            let concave = self.find_step();
            let squared: f64 = self.slope.iter().zip(&self.step).map(|(slope, step)| slope * step).sum();
            let decrement = squared.sqrt();
            if concave && iteration == 0 && trusted {
                self.first_pivots.extend(pivots(&self.factor, self.free.len()));
            }
            if self.free.is_empty() || concave && self.has_converged(ranges, theta, decrement, last_decrement)
            {
                self.place_trial(ranges, theta, 1.0);
                theta.copy_from_slice(&self.trial);
                value += squared / 2.0;
                let peak = self.is_as_expected() || self.falls_away(surface, ranges, theta, value);
                return Climb { end: if peak { End::Peak } else { End::Plateau }, value };
            }
            level_steps = if squared < LEVEL && decrement <= last_decrement { level_steps + 1 } else { 0 };
            last_decrement = decrement;
            self.last_pivots.clear();
            if squared < 1e-2 && self.reach_bound(surface, ranges, theta, value) {
                value = surface.derivatives(theta, &mut self.gradient, Some(&mut self.hessian));
                continue;
            }
            let found =
                (level_steps < 3).then(|| self.search_line(surface, ranges, theta, value, squared, concave));
            let Some((length, reached)) = found.flatten() else {
                return Climb { end: if squared < 1e-6 { End::Plateau } else { End::Rough }, value };
            };
            if concave && length == 1.0 {
                self.last_pivots.extend(pivots(&self.factor, self.free.len()));
            }
            theta.copy_from_slice(&self.trial);
            value = reached;
        }
        Climb { end: End::Rough, value }
    }

    /// Finds the coordinates that may move, and the derivatives on their free scales. False if not finite.
    fn change_scale(&mut self, ranges: &[Range], theta: &[f64]) -> bool {
        let k = theta.len();
        self.free.clear();
        self.free.extend((0..k).filter(|&i| {
            let (Range { lower, upper }, slope) = (ranges[i], self.gradient[i]);
            (theta[i] > lower || slope > 0.0) && (theta[i] < upper || slope < 0.0) && lower < upper
        }));
        self.scale.clear();
        self.scale.extend(self.free.iter().map(|&i| ranges[i].slope_and_bend(theta[i]).0));
        self.slope.clear();
        self.curvature.clear();
        for (a, &i) in self.free.iter().enumerate() {
            let slope = self.gradient[i] * self.scale[a];
            self.slope.push(slope);
            let row = self.free.iter().zip(&self.scale);
            self.curvature.extend(row.map(|(&j, scale)| -self.hessian[i * k + j] * self.scale[a] * scale));
            self.curvature[a * self.free.len() + a] -= slope * ranges[i].slope_and_bend(theta[i]).1;
        }
        self.slope.iter().chain(&self.curvature).all(|x| x.is_finite())
    }

    /// Finds Newton's step and returns true, or, where the surface is not concave, the step for a Hessian
    /// whose eigenvalues have all been made negative.
    fn find_step(&mut self) -> bool {
        let m = self.free.len();
        self.factor.clone_from(&self.curvature);
        self.step.clone_from(&self.slope);
        if matrix::cholesky(&mut self.factor, m, matrix::SINGULAR) {
            matrix::solve_lower(&self.factor, &mut self.step);
            matrix::solve_upper(&self.factor, &mut self.step);
            return true;
        }
        // Eigenvalues depend on the units, so bring the diagonal to ±1 first.
        for a in 0..m {
            let sizes = [self.curvature[a * m + a].abs().sqrt(), self.slope[a].abs()];
            self.scale[a] = sizes.into_iter().find(|&size| size > 1e-150).unwrap_or(1.0);
        }
        for (index, entry) in self.curvature.iter_mut().enumerate() {
            *entry /= self.scale[index / m] * self.scale[index % m];
            if index % (m + 1) == 0 {
                *entry = if *entry < -0.5 { -1.0 } else { 1.0 };
            }
        }
        matrix::diagonalize(&mut self.curvature, &mut self.factor, m);
        self.step.fill(0.0);
        for (e, vector) in self.factor.chunks(m).enumerate() {
            let along: f64 = (0..m).map(|a| vector[a] * self.slope[a] / self.scale[a]).sum();
            let length = along / self.curvature[e * m + e].abs().max(1e-10);
            (0..m).for_each(|a| self.step[a] += length * vector[a] / self.scale[a]);
        }
        false
    }

    /// Whether the curvature has settled and one more step will leave less than the tolerance.
    fn has_converged(&self, ranges: &[Range], theta: &[f64], decrement: f64, last_decrement: f64) -> bool {
        if self.last_pivots.len() != self.free.len() || decrement > 1e-3 {
            return false;
        }
        let changes =
            pivots(&self.factor, self.free.len()).zip(&self.last_pivots).map(|(new, old)| new / old - 1.0);
        let change = changes.fold(0.0, |largest: f64, change| largest.max(change.abs()));
        // With quadratic convergence, the error after this step is about `contraction` times the step.
        let ratio = decrement / last_decrement.max(f64::MIN_POSITIVE);
        let contraction = ratio * ratio.max(change);
        let size = decrement.max(self.longest_curved_step(ranges, theta));
        // Steps that are tiny but have stopped shrinking are rounding error in the gradient.
        change < 0.02 && (contraction * size < TOLERANCE || change < 1e-3 && ratio > 0.5 && size < 1e-3)
    }

    fn longest_curved_step(&self, ranges: &[Range], theta: &[f64]) -> f64 {
        let curved = self.free.iter().zip(&self.step).filter(|&(&i, _)| ranges[i].is_curved(theta[i]));
        curved.fold(0.0, |longest, (_, step)| step.abs().max(longest))
    }

    /// Whether the curvature is of the size that it had at a trusted start.
    fn is_as_expected(&self) -> bool {
        let mut pairs = pivots(&self.factor, self.free.len()).zip(&self.first_pivots);
        self.first_pivots.len() == self.free.len()
            && pairs.all(|(new, old)| (0.03..30.0).contains(&(new / old)))
    }

    /// Whether the values confirm the derivatives, which far out on a plateau may be all rounding: a
    /// hundredth of a standard error away on every side, the surface is a little lower.
    fn falls_away(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> bool {
        (0..self.free.len()).all(|axis| {
            self.step.fill(0.0);
            self.step[axis] = 0.01;
            matrix::solve_upper(&self.factor, &mut self.step);
            let length = 1.0 / self.longest_curved_step(ranges, theta).max(1.0);
            let falls = [length, -length].map(|length| {
                self.place_trial(ranges, theta, length);
                if self.trial == theta { 0.0 } else { value - surface.value(&self.trial) }
            });
            // One side may be impossible, beside a wall; both are only if the standard error is absurd.
            falls.iter().any(|fall| fall.is_finite())
                && falls.iter().all(|&fall| !fall.is_finite() || 0.0 < fall && fall < 10.0)
        })
    }

    /// Puts a coordinate on the bound that it is running to, if the surface is no lower there.
    fn reach_bound(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
        value: f64,
    ) -> bool {
        self.free.iter().zip(&self.step).any(|(&i, &step)| {
            let (before, bound) = (theta[i], ranges[i].end(step));
            if step.abs() < 0.4 || !bound.is_finite() || !ranges[i].is_curved(before) {
                return false;
            }
            theta[i] = bound;
            let on_bound = surface.value(theta);
            let reached = on_bound.is_finite() && on_bound >= value;
            theta[i] = if reached { bound } else { before };
            reached
        })
    }

    fn place_trial(&mut self, ranges: &[Range], theta: &[f64], length: f64) {
        self.trial.copy_from_slice(theta);
        for (&i, step) in self.free.iter().zip(&self.step) {
            self.trial[i] = ranges[i].moved(theta[i], length * step);
        }
    }

    /// Finds a higher point along the step, whose initial rate of ascent is `rate`. Leaves it in `trial`
    /// with its derivatives, and returns the multiple of the step taken and the value.
    fn search_line(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &[f64],
        value: f64,
        rate: f64,
        concave: bool,
    ) -> Option<(f64, f64)> {
        let limit = LONGEST_STEP / self.longest_curved_step(ranges, theta);
        let first = limit.min(1.0);
        let rises = |reached: f64, length: f64| reached.is_finite() && reached - value > 1e-4 * length * rate;
        let mut length = first;
        self.place_trial(ranges, theta, length);
        let mut reached = surface.derivatives(&self.trial, &mut self.gradient, Some(&mut self.hessian));
        if rises(reached, length) {
            // More gain than a parabola gives means an exponential wall, which whole steps descend slowly.
            if reached - value < 0.6 * length * rate || rate < if concave { 100.0 } else { 1e-2 } {
                return Some((length, reached));
            }
            while length < (4.0 * limit).min(1e30) {
                self.place_trial(ranges, theta, 2.0 * length);
                let further = surface.value(&self.trial);
                if !(further.is_finite() && further > reached) {
                    break;
                }
                (length, reached) = (2.0 * length, further);
            }
            self.place_trial(ranges, theta, length);
        } else if self.is_lost_in_rounding(ranges, reached - value, value, rate) {
            return Some((length, reached));
        } else {
            for attempt in 0.. {
                length *= match attempt {
                    0..6 => (0.5 / (1.0 + (value - reached) / (length * rate))).clamp(0.1, 0.5).max(0.1),
                    6..16 => 0.03,
                    _ => 1e-8,
                };
                self.place_trial(ranges, theta, length);
                if attempt > 50 || self.trial == theta || length * rate < 1e-14 * value.abs() {
                    return None;
                }
                reached = surface.value(&self.trial);
                if rises(reached, length) {
                    break;
                }
            }
        }
        if length != first {
            surface.derivatives(&self.trial, &mut self.gradient, Some(&mut self.hessian));
        }
        Some((length, reached))
    }

    /// Whether a step that shows no gain is good all the same, because its gain is below the rounding of the
    /// values and the slope has flattened (Hager and Zhang's approximate Wolfe condition).
    fn is_lost_in_rounding(&self, ranges: &[Range], gain: f64, value: f64, rate: f64) -> bool {
        let along = self.free.iter().zip(&self.step);
        let new_rate: f64 =
            along.map(|(&i, step)| self.gradient[i] * ranges[i].slope_and_bend(self.trial[i]).0 * step).sum();
        let rounding = 1e-13 * (1.0 + value.abs());
        rate < LEVEL && gain.abs() < 1e-8 + rounding
            || gain.abs() < 1e-4 + rounding && new_rate.abs() < 0.5 * rate
    }
}

fn pivots(factor: &[f64], m: usize) -> impl Iterator<Item = f64> {
    factor.iter().step_by(m + 1).copied()
}
