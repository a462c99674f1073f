//! Newton's method with a line search, which tells a maximum from a plateau.
//!
//! A small gradient proves nothing: it is also small far along a ridge that rises for ever. Near a true
//! maximum the Hessian stops changing as well, whereas on a ridge each step shrinks the curvature by a
//! constant factor. So convergence needs both, as in Kantorovich's theorem. Every test is in units of
//! standard errors or of log-likelihood, so none depends on the units of the data.

use super::{Surface, quadratic::Quadratic};
use crate::{matrix, range::Range};

/// The error left in the estimate, in standard errors and relative to the distance from a bound.
const TOLERANCE: f64 = 1e-8;
/// The longest Newton step on a logarithmic or logit scale.
const LONGEST_STEP: f64 = 3.0;

/// How a climb ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// At a smooth maximum, or on a closed bound.
    Peak,
    /// As near to a maximum as was asked for. The last step has been found but not taken.
    Near,
    /// On its way to one of the peaks that were known.
    Known,
    /// Far along a ridge that levels off, or on an open bound.
    Ridge,
    /// Where nothing more is to be gained, but the curvature is that of no maximum.
    Plateau,
    /// At a kink or a wall, or still rising when its steps ran out.
    Rough,
}

/// The end of a climb.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Climb {
    pub end: End,
    /// It is −∞ if the start was impossible.
    pub value: f64,
    /// Twice the gain that the last step promised.
    pub promise: f64,
}

impl Climb {
    pub const IMPOSSIBLE: Climb = Climb { end: End::Rough, value: f64::NEG_INFINITY, promise: f64::INFINITY };

    /// The end of a climb that could have gone on rising for ever.
    pub fn on_spike(value: f64) -> Self {
        Climb { value, ..Climb::IMPOSSIBLE }
    }

    /// Whether the surface has all but stopped rising, as it does not on the way to an infinite spike.
    pub fn has_levelled(self) -> bool {
        self.end != End::Rough || self.promise < 0.1
    }
}

/// How far a climb is to go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort<'a> {
    pub iterations: usize,
    /// A promise below which a ridge counts as level.
    pub level: f64,
    /// A promise below which a concave surface is near enough to its maximum.
    pub near: f64,
    /// Whether the start is near a maximum of a like surface, so that a peak of like curvature needs no check.
    pub trusted: bool,
    /// Peaks that need not be climbed again, back to back.
    pub known: &'a [f64],
}

impl Effort<'static> {
    pub const FULL: Self = Effort { iterations: 200, level: 1e-9, near: 0.0, trusted: false, known: &[] };
    pub const TRUSTED: Self = Effort { trusted: true, ..Self::FULL };
    /// For one of many starts, which is of interest only if it leads to a peak.
    pub const EXPLORING: Self = Effort { iterations: 40, level: 1e-5, ..Self::FULL };
}

/// Scratch space.
#[derive(Clone, Debug, Default)]
pub(crate) struct Newton {
    /// After a climb that ended at a peak or near one, the expansion there.
    pub local: Quadratic,
    /// The points evaluated in the last climb.
    pub evaluations: usize,
    /// Whether its last step led to where the surface is not finite.
    pub is_blocked: bool,
    trial: Vec<f64>,
    direction: Vec<f64>,
    /// The Cholesky pivots before the last step, if that was a whole Newton step; and those at a trusted start.
    last_pivots: Vec<f64>,
    first_pivots: Vec<f64>,
}

impl Newton {
    /// Climbs from `theta` and leaves the end there.
    pub fn climb(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
        effort: Effort<'_>,
    ) -> Climb {
        self.last_pivots.clear();
        self.first_pivots.clear();
        self.evaluations = 1;
        self.is_blocked = true;
        let mut value = self.local.evaluate(surface, theta);
        if !value.is_finite() {
            return Climb::IMPOSSIBLE;
        }

        let mut promise = f64::INFINITY;
        let mut level_steps = 0;
        let mut reach = LONGEST_STEP;
        for iteration in 0..effort.iterations {
            if !self.local.prepare(ranges, theta) {
                break;
            }
            let last_promise = std::mem::replace(&mut promise, self.local.promise());
            let ended = |end, value| Climb { end, value, promise };

            if self.local.is_concave {
                if iteration == 0 && effort.trusted {
                    self.first_pivots.extend(self.local.pivots());
                }
                if promise < effort.near {
                    return ended(End::Near, value);
                }
                if promise < 0.5 && self.heads_for(effort.known, ranges, theta) {
                    return ended(End::Known, value);
                }
                if self.local.free.is_empty() || self.has_converged(ranges, theta, promise, last_promise) {
                    self.local.shift(ranges, theta, &self.local.step, 1.0);
                    value += promise / 2.0;
                    return ended(self.judge(surface, ranges, theta, value), value);
                }
            }

            // On a ridge the promise shrinks by a steady factor. Near a peak it shrinks much faster.
            let is_level = promise < effort.level && promise <= last_promise;
            let is_converging = self.local.is_concave && promise < 0.02 * last_promise;
            level_steps = if is_level { level_steps + usize::from(!is_converging) } else { 0 };
            if level_steps == 3 {
                let was_whole_step = self.local.is_concave && !self.last_pivots.is_empty();
                return ended(if was_whole_step { End::Ridge } else { End::Plateau }, value);
            }

            self.last_pivots.clear();
            if promise < 1e-2 && self.reach_bound(surface, ranges, theta, value) {
                value = self.local.evaluate(surface, theta);
                continue;
            }

            let rounding = self.local.rounding;
            let longest = self.local.longest_curved(ranges, theta, &self.local.step);
            let Some((length, reached)) = self.search_line(surface, ranges, theta, value, reach / longest)
            else {
                let is_level = promise < effort.level.max(1e-6) + 100.0 * rounding;
                return ended(if is_level { End::Plateau } else { End::Rough }, value);
            };
            reach = (2.0 * length * longest).clamp(0.5, LONGEST_STEP);

            if self.local.is_concave && length == 1.0 {
                self.last_pivots.extend(self.local.pivots());
            }
            theta.copy_from_slice(&self.trial);
            value = reached;
        }
        Climb { end: End::Rough, value, promise }
    }

    /// Whether the step leads to one of the `known` peaks, and much nearer to it than another peak could be.
    fn heads_for(&self, known: &[f64], ranges: &[Range], theta: &[f64]) -> bool {
        let local = &self.local;
        let is_target = |peak: &[f64]| {
            matrix::with_scratch(local.free.len(), |miss| {
                for ((miss, &i), step) in miss.iter_mut().zip(&local.free).zip(&local.step) {
                    *miss = ranges[i].distance(theta[i], peak[i]) - step;
                }
                let are_others_equal =
                    (0..theta.len()).all(|i| local.free.contains(&i) || theta[i] == peak[i]);
                are_others_equal
                    && local.squared_length(miss) < 0.01
                    && local.longest_curved(ranges, theta, miss) < 0.05
            })
        };
        known.chunks(theta.len()).any(is_target)
    }

    /// Whether the curvature has settled and one more step will leave less than the tolerance.
    fn has_converged(&self, ranges: &[Range], theta: &[f64], promise: f64, last_promise: f64) -> bool {
        let decrement = promise.sqrt();
        if self.last_pivots.len() != self.local.free.len() || decrement > 1e-3 {
            return false;
        }

        let changes = self.local.pivots().zip(&self.last_pivots).map(|(new, old)| new / old - 1.0);
        let change = changes.fold(0.0, |largest: f64, change| largest.max(change.abs()));
        // With quadratic convergence, the error after this step is about `contraction` times the step.
        let ratio = decrement / last_promise.sqrt().max(f64::MIN_POSITIVE);
        let contraction = ratio * ratio.max(change);
        let size = decrement.max(self.local.longest_curved(ranges, theta, &self.local.step));

        // Steps that are tiny but have stopped shrinking are rounding error in the gradient.
        change < 0.02 && (contraction * size < TOLERANCE || change < 1e-3 && ratio > 0.5 && size < 1e-3)
    }

    /// What a point is at which the steps have converged.
    fn judge(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> End {
        if ranges.iter().zip(theta).any(|(range, &x)| range.is_open_at(x)) {
            return End::Ridge;
        }
        let is_proved = surface.landscape().unimodal && self.local.conditioning() > 1e-6;
        if is_proved || self.is_as_expected() || self.falls_away(surface, ranges, theta, value) {
            End::Peak
        } else {
            End::Plateau
        }
    }

    /// Whether the curvature is of the size that it had at a trusted start.
    fn is_as_expected(&self) -> bool {
        let mut pairs = self.local.pivots().zip(&self.first_pivots);
        self.first_pivots.len() == self.local.free.len()
            && pairs.all(|(new, old)| (0.03..30.0).contains(&(new / old)))
    }

    /// Whether the values confirm the derivatives, which far out on a plateau may be all rounding: a
    /// hundredth of a standard error away on every side, the surface is a little lower.
    fn falls_away(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> bool {
        // Large counts can leave more rounding in the values than so short a step would show.
        let shortest = (100.0 * self.local.rounding).sqrt().min(1.0);
        (0..self.local.free.len()).all(|axis| {
            self.local.axis(axis, &mut self.direction);
            let limit = 1.0 / self.local.longest_curved(ranges, theta, &self.direction);

            // A shallow peak may be lopsided even that near, so a shorter step is tried too.
            [0.01, 0.001].into_iter().any(|length: f64| {
                let falls = [1.0, -1.0].map(|side| {
                    theta.clone_into(&mut self.trial);
                    self.local.shift(
                        ranges,
                        &mut self.trial,
                        &self.direction,
                        side * length.max(shortest).min(limit),
                    );
                    if self.trial == theta { 0.0 } else { value - surface.value(&self.trial) }
                });
                // One side may be impossible, beside a wall; both are only if the standard error is absurd.
                falls.iter().any(|fall| fall.is_finite())
                    && falls.iter().all(|&fall| !fall.is_finite() || 0.0 < fall && fall < 10.0)
            })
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
        self.local.free.iter().zip(&self.local.step).any(|(&i, &step)| {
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
        self.evaluations += 1;
        theta.clone_into(&mut self.trial);
        self.local.shift(ranges, &mut self.trial, &self.local.step, length);
    }

    /// Finds a higher point along the step, beginning with at most `limit` times it. Leaves the point in `trial`
    /// with its derivatives, and returns the multiple of the step taken and the value.
    fn search_line(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &[f64],
        value: f64,
        limit: f64,
    ) -> Option<(f64, f64)> {
        let rate = self.local.promise();
        let rises = |reached: f64, length: f64| reached.is_finite() && reached - value > 1e-4 * length * rate;
        // A climb that took rounding for a gain would be drawn to where there is most of it.
        let is_real = |local: &Quadratic, reached: f64| reached - value > 4.0 * local.rounding;

        let rounding = self.local.rounding;
        let mut length = limit.min(1.0);
        self.place_trial(ranges, theta, length);
        let mut reached = self.local.evaluate(surface, &self.trial);
        self.is_blocked = !reached.is_finite();

        if rises(reached, length) && is_real(&self.local, reached) {
            // More gain than a parabola gives means an exponential wall, which whole steps descend slowly.
            if reached - value < 0.6 * length * rate || rate < if self.local.is_concave { 100.0 } else { 1.0 }
            {
                return Some((length, reached));
            }
            let first = length;
            while length < (4.0 * limit).min(1e30) {
                self.place_trial(ranges, theta, 2.0 * length);
                let further = surface.value(&self.trial);
                if !(further.is_finite() && further > reached) {
                    break;
                }
                (length, reached) = (2.0 * length, further);
            }
            self.place_trial(ranges, theta, length);
            if length == first {
                return Some((length, reached));
            }
        } else if self.is_lost_in_rounding(ranges, reached - value, value, rounding) {
            return Some((length, reached));
        } else {
            if reached.is_finite() && self.return_to_ridge(ranges) {
                let corrected = self.local.evaluate(surface, &self.trial);
                if rises(corrected, length) && is_real(&self.local, corrected) {
                    // It was no whole Newton step, whatever its length.
                    return Some((length.next_down(), corrected));
                }
            }

            for attempt in 0.. {
                length *= match attempt {
                    0..6 => (0.5 / (1.0 + (value - reached) / (length * rate))).clamp(0.1, 0.5).max(0.2),
                    6..16 => 0.03,
                    _ => 1e-8,
                };
                self.place_trial(ranges, theta, length);
                if attempt > 50 || self.trial == theta || length * rate < 1e-14 * value.abs() + rounding {
                    return None;
                }
                reached = surface.value(&self.trial);
                if rises(reached, length) {
                    break;
                }
            }
        }

        self.local.evaluate(surface, &self.trial);
        is_real(&self.local, reached).then_some((length, reached))
    }

    /// A straight step leaves a ridge that bends. This moves `trial` back across the step, by the Newton step there
    /// with the old curvature and without its part along the old step. False if that move is no small one.
    fn return_to_ridge(&mut self, ranges: &[Range]) -> bool {
        let local = &self.local;
        let slopes =
            local.free.iter().map(|&i| local.gradient[i] * ranges[i].slope_and_bend(self.trial[i]).0);
        self.direction.clear();
        self.direction.extend(slopes);

        let along = self.direction.iter().zip(&local.step).map(|(slope, step)| slope * step).sum::<f64>();
        let share = along / local.promise();
        local.solve(&mut self.direction);
        self.direction.iter_mut().zip(&local.step).for_each(|(entry, step)| *entry -= share * step);

        let is_small = self.direction.iter().all(|entry| entry.is_finite())
            && local.longest_curved(ranges, &self.trial, &self.direction) < LONGEST_STEP;
        if is_small && local.free.len() > 1 {
            local.shift(ranges, &mut self.trial, &self.direction, 1.0);
            self.evaluations += 1;
        }
        is_small && local.free.len() > 1
    }

    /// Whether a step that shows no gain is good all the same, because its gain is below the rounding of the
    /// values and the slope has flattened (Hager and Zhang's approximate Wolfe condition).
    fn is_lost_in_rounding(&self, ranges: &[Range], gain: f64, value: f64, rounding_before: f64) -> bool {
        let local = &self.local;
        let rate = local.promise();
        let along = local.free.iter().zip(&local.step);
        let new_rate: f64 = along
            .map(|(&i, step)| local.gradient[i] * ranges[i].slope_and_bend(self.trial[i]).0 * step)
            .sum();

        // Near a peak the rounding stays as it is. Along a ridge, where terms cancel ever more, it grows.
        let rounding = 1e-13 * (1.0 + value.abs()) + 4.0 * rounding_before;
        let is_steady = local.rounding <= 1e-9 + 1.2 * rounding_before;
        let has_flattened = gain.abs() < 1e-4 + rounding && new_rate.abs() < 0.5 * rate;
        is_steady && (has_flattened || rate < 1e-9 && gain.abs() < 1e-8 + rounding)
    }
}
