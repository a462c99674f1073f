//! A walk along the profile of one parameter, which looks for peaks on the way.
//!
//! Every local maximum of a likelihood is one of a profile too, and a profile has one dimension. Each step holds the
//! parameter at a new value, predicts the others from the Hessian and corrects them by Newton's method. That gives the
//! profile's value, slope and curvature, mostly from one or two evaluations, and a peak shows as a change of slope.

use super::{
    Surface,
    newton::{Effort, End, Newton},
    quadratic::Quadratic,
    survey::Survey,
};
use crate::range::Range;

/// The longest step is so many units, and this share of the distance from the centre.
const STEP: f64 = 0.6;
const GROWTH: f64 = 0.3;
/// So many units from the centre is far out.
const FAR: f64 = 5.0;
const MOST_NODES: usize = 50;
/// A step that fails is halved so many times before the profile counts as lost.
const RETRIES: usize = 4;

/// Where a walk goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Course {
    pub index: usize,
    /// An ordinary value of the parameter, near which steps are shortest.
    pub centre: f64,
    /// A change in its free coordinate that gives a plainly different distribution.
    pub unit: f64,
    /// The walk ends where the profile is falling and has come below this.
    pub floor: f64,
}

/// How a walk ended, from the least troubling to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    /// The profile fell to the floor, or to the level of a limit of the family.
    Fell,
    /// It rose to such a level.
    Rose,
    /// The others had no maximum, or the likelihood could not be computed.
    Lost,
}

/// A point on the profile.
#[derive(Clone, Debug, Default)]
struct Node {
    theta: Vec<f64>,
    value: f64,
    /// By the parameter's free coordinate.
    slope: f64,
    second: f64,
    /// How the others' free coordinates follow it.
    tangent: Vec<f64>,
    /// Whether the others are at a maximum.
    is_settled: bool,
}

/// Scratch space.
#[derive(Clone, Debug, Default)]
pub(super) struct Walker {
    /// The points from which a climb may find a new peak, back to back.
    pub candidates: Vec<f64>,
    newton: Newton,
    held: Vec<Range>,
    base: Node,
    last: Node,
    next: Node,
    /// How the tangent changed over the last step, for each unit of it.
    turning: Vec<f64>,
}

impl Walker {
    /// Walks both ways from `theta`, where the others are at their maximum and `local` has been evaluated.
    pub fn walk(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        course: Course,
        (theta, value, local): (&[f64], f64, &Quadratic),
        survey: &mut Survey,
    ) -> Ending {
        ranges.clone_into(&mut self.held);
        self.held[course.index] = Range::fixed(theta[course.index]);
        self.newton.local.gradient.clone_from(&local.gradient);
        self.newton.local.hessian.clone_from(&local.hessian);
        if !self.newton.local.prepare(&self.held, theta) {
            return Ending::Lost;
        }

        theta.clone_into(&mut self.next.theta);
        self.describe_next(ranges, course.index, value);
        std::mem::swap(&mut self.base, &mut self.next);

        let [down, up] = [-1.0, 1.0].map(|side| self.walk_side(surface, ranges, course, side, survey));
        down.max(up)
    }

    fn walk_side(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        course: Course,
        side: f64,
        survey: &mut Survey,
    ) -> Ending {
        let Course { index, centre, unit, floor } = course;
        let range = ranges[index];
        self.last.copy(&self.base);
        crate::matrix::zero(&mut self.turning, ranges.len());
        if self.last.theta[index] == range.end(side) {
            return Ending::Fell;
        }
        if range.is_bounded() && !self.step_off_bound(surface, ranges, index, side) {
            return Ending::Lost;
        }

        // The first step is of two standard errors, if the profile is concave.
        let mut length = 2.0 / (-self.last.second).max(0.0).sqrt();
        let mut unsettled = 0;
        for _ in 0..MOST_NODES {
            let from_centre = range.distance(centre, self.last.theta[index]);
            let longest = STEP * unit + GROWTH * from_centre.abs();
            let Some(taken) = self.advance(surface, ranges, index, side * length.min(longest), survey.top())
            else {
                return Ending::Lost;
            };
            survey.pass(
                &self.next.theta,
                self.next.value - self.newton.local.promise() - self.newton.local.rounding,
            );
            let effort = self.newton.evaluations;

            // Far out, the family is near one of its limits, and a profile that slopes ever less will not turn.
            let is_far_out = side * from_centre + taken.abs() > FAR * unit;
            let rise = self.next.slope * taken;
            let is_flattening = (0.0..1.0).contains(&(self.next.slope / self.last.slope));
            let is_decided = rise.abs() < 1e-3
                || rise < 0.0 && self.next.value < survey.highest() - 0.3
                || self.next.value + 10.0 * rise < survey.top() - 0.1;
            self.look_between(surface, ranges, index, taken, survey);

            let node = &self.last;
            unsettled = if node.is_settled { 0 } else { unsettled + 1 };
            if node.value < floor && side * node.slope < 0.0 {
                return Ending::Fell;
            }
            if is_far_out && is_flattening && is_decided || node.theta[index] == range.end(side) {
                return if rise < 0.0 { Ending::Fell } else { Ending::Rose };
            }
            if unsettled > 2 || side * from_centre > 60.0 * unit && range.is_bounded() {
                return Ending::Lost;
            }
            length = taken.abs()
                * if effort <= 3 {
                    2.0
                } else if effort <= 6 {
                    1.2
                } else {
                    0.7
                };
        }
        Ending::Lost
    }

    /// A bound is infinitely far away on the free scale, so a walk from one begins a little inside it.
    fn step_off_bound(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        index: usize,
        side: f64,
    ) -> bool {
        let range = ranges[index];
        if range.is_curved(self.last.theta[index]) {
            return true;
        }

        let error = 1.0 / self.last.second.abs().sqrt();
        let offset = (0.05 * (range.upper - range.lower)).min(0.2 / self.last.slope.abs()).min(0.3 * error);
        let is_found = offset.is_finite() && self.settle(surface, ranges, index, side * offset);
        std::mem::swap(&mut self.last, &mut self.next);
        is_found
    }

    /// Finds the next node, a `step` away or less, and returns the step taken.
    fn advance(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        index: usize,
        mut step: f64,
        top: f64,
    ) -> Option<f64> {
        let mut subdivisions = 0;
        for retries_left in (0..=RETRIES).rev() {
            if self.settle(surface, ranges, index, step) {
                let has_gone_astray = self.last.is_settled && !self.next.is_settled;
                let is_doubtful = has_gone_astray || self.may_hide_peak(step, top);
                if !is_doubtful || subdivisions == 2 || retries_left == 0 {
                    return Some(step);
                }
                subdivisions += 1;
            }
            step /= 2.0;
        }
        None
    }

    /// Makes `next` the node a `step` from `last`. False if the likelihood is not finite there.
    fn settle(&mut self, surface: &mut dyn Surface, ranges: &[Range], index: usize, step: f64) -> bool {
        self.next.theta.clone_from(&self.last.theta);
        for (i, x) in self.next.theta.iter_mut().enumerate() {
            let straight = self.last.tangent[i] * step;
            let bent = (self.turning[i] * step * step / 2.0).min(straight.abs()).max(-straight.abs());
            *x = ranges[i].moved(*x, if i == index { step } else { straight + bent });
        }
        self.held[index] = Range::fixed(self.next.theta[index]);

        // The slope's error is of the order of the promise, which must be too small to change its sign.
        let change = (self.last.slope * step).abs() + (self.last.second * step * step).abs() / 2.0;
        let mut near = (0.1 * change).clamp(1e-8, 1.0);
        let mut evaluations = 0;
        for _ in 0..2 {
            let effort = Effort { iterations: 10, near, level: near, ..Effort::FULL };
            let climb = self.newton.climb(surface, &self.held, &mut self.next.theta, effort);
            let is_prepared =
                climb.end == End::Near || self.newton.local.prepare(&self.held, &self.next.theta);
            if !climb.value.is_finite() || !is_prepared {
                return false;
            }

            self.describe_next(ranges, index, climb.value);
            self.next.is_settled = climb.end != End::Rough;
            evaluations += self.newton.evaluations;

            near = (0.1 * (self.next.slope * step).abs()).max(1e-8);
            if climb.end != End::Near || climb.promise < near {
                break;
            }
        }
        self.newton.evaluations = evaluations;
        self.next.slope.is_finite() && self.newton.local.rounding < 1e-3 + 1e-2 * change
    }

    /// Fills in `next` from the expansion at its point, and takes the last step of the correction.
    fn describe_next(&mut self, ranges: &[Range], index: usize, value: f64) {
        let (local, node) = (&self.newton.local, &mut self.next);
        (node.slope, node.second) = local.profile(index, ranges[index], &node.theta, &mut node.tangent);
        (node.value, node.is_settled) = (value, true);

        if local.is_concave
            && local.promise() < 1.0
            && local.longest_curved(ranges, &node.theta, &local.step) < 1.0
        {
            node.value += local.promise() / 2.0;
            local.shift(ranges, &mut node.theta, &local.step, 1.0);
        }
    }

    /// Whether the slope has one sign at both ends of a step, but the cubics through the values or through the slopes
    /// give it the other in between, at a height that might be above `top`.
    fn may_hide_peak(&self, step: f64, top: f64) -> bool {
        let (from, to) = (&self.last, &self.next);
        let [first, second] = [from.slope * step, to.slope * step];
        let rise = to.value - from.value;
        let is_reversed = |t: f64| {
            let u = 1.0 - t;
            let by_values = first * u * (1.0 - 3.0 * t) + second * t * (1.0 - 3.0 * u) + 6.0 * rise * t * u;
            let bends = (from.second * u - to.second * t) * step * step * t * u;
            let by_slopes = first * u * u * (1.0 + 2.0 * t) + second * t * t * (1.0 + 2.0 * u) + bends;
            [by_values, by_slopes].iter().any(|slope| slope * second.signum() < -1e-5)
        };
        let could_matter = from.value.max(to.value) + first.abs().min(second.abs()) + 0.3 > top;
        could_matter
            && first * second > 0.0
            && first.abs() > 1e-6
            && [0.15, 0.3, 0.5, 0.7, 0.85].into_iter().any(is_reversed)
    }

    /// Notes a candidate if the step just taken passed a peak, and makes `next` the last node.
    fn look_between(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        index: usize,
        step: f64,
        survey: &Survey,
    ) {
        let ends = [&self.last, &self.next].map(|node| node.theta[index]);
        let is_known = survey.has_peak_between(index, ends, self.last.value.max(self.next.value));

        if self.last.slope * step > 0.0 && self.next.slope * step < 0.0 && !is_known {
            let beyond = self.next.clone();
            self.close_in(surface, ranges, index, step);
            self.next = beyond;
        } else if self.may_hide_peak(step, survey.top()) {
            let higher = if self.next.value > self.last.value { &self.next } else { &self.last };
            self.candidates.extend_from_slice(&higher.theta);
        }

        for (turning, (new, old)) in
            self.turning.iter_mut().zip(self.next.tangent.iter().zip(&self.last.tangent))
        {
            *turning = (new - old) / step;
        }
        std::mem::swap(&mut self.last, &mut self.next);
    }

    /// Narrows the `step` from `last` to `next`, over which the slope changes sign, by the rule of false position. On
    /// a ridge that bends sharply, Newton's method on all the parameters converges only from very near.
    fn close_in(&mut self, surface: &mut dyn Surface, ranges: &[Range], index: usize, mut step: f64) {
        let mut best = if self.next.value > self.last.value { &self.next } else { &self.last }.clone();
        let before = self.last.clone();
        let mut far_slope = self.next.slope;

        for _ in 0..4 {
            let part = step * (self.last.slope / (self.last.slope - far_slope)).clamp(0.1, 0.9);
            if !self.settle(surface, ranges, index, part) {
                break;
            }
            if self.next.value > best.value {
                best.copy(&self.next);
            }
            if self.next.slope.abs() < -0.1 * self.next.second * step.abs() {
                break;
            }

            if self.next.slope * step > 0.0 {
                std::mem::swap(&mut self.last, &mut self.next);
                step -= part;
            } else {
                (far_slope, step) = (self.next.slope, part);
            }
        }
        self.candidates.extend_from_slice(&best.theta);
        self.last = before;
    }
}

impl Node {
    /// `clone_from`, without allocating.
    fn copy(&mut self, other: &Node) {
        self.theta.clone_from(&other.theta);
        self.tangent.clone_from(&other.tangent);
        (self.value, self.slope, self.second) = (other.value, other.slope, other.second);
        self.is_settled = other.is_settled;
    }
}
