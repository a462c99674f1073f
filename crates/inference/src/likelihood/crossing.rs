//! Where the deviance first reaches a threshold, along a path that leads away from the maximum.

use numerics::roots::Bracket;

use crate::{Failure, range::Range};

/// How hard to look for the constrained maximum at a point of the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// One climb, from the maximum at the point before.
    Local,
    /// A whole search, since a higher ridge may lie elsewhere.
    Global,
    /// A search that stops at nothing, for a profile whose shape shows that the parameters are weakly determined.
    Exhaustive,
}

/// The constrained maxima along a path.
pub(super) struct Trace {
    /// The latest.
    pub point: Vec<f64>,
    /// The latest two whose deviance has a root below `root`, with their distances. The second starts each search, since
    /// a step that went too far may have landed on another, lower ridge.
    inside: [(f64, Vec<f64>); 2],
    root: f64,
}

impl Trace {
    pub fn new(theta: &[f64], root: f64) -> Self {
        Trace { point: theta.to_vec(), inside: [(0.0, theta.to_vec()), (0.0, theta.to_vec())], root }
    }

    /// Lets `maximize` move the point, and returns the root of the deviance there: ∞ beyond a wall, and NaN if unknown.
    pub fn follow(&mut self, top: f64, distance: f64, maximize: impl FnOnce(&mut [f64]) -> f64) -> f64 {
        let mut trial = self.inside[1].1.clone();
        let value = maximize(&mut trial);
        if !value.is_finite() {
            return if value.is_nan() { f64::NAN } else { f64::INFINITY };
        }

        self.point.copy_from_slice(&trial);
        let root = (2.0 * (top - value)).max(0.0).sqrt();
        if root < self.root {
            self.inside.swap(0, 1);
            self.inside[1] = (distance, trial);
        }
        root
    }

    /// Where the straight line through the last two inside points, on the free scales, is at `distance`.
    pub fn extrapolate(&self, ranges: &[Range], distance: f64) -> Vec<f64> {
        let [(before, old), (last, new)] = &self.inside;
        let share = (distance - last) / (last - before);
        let moved = |((range, &old), &new): ((&Range, &f64), &f64)| {
            Some(share * range.distance(old, new))
                .filter(|step| step.is_finite())
                .map_or(new, |step| range.moved(new, step))
        };
        ranges.iter().zip(old).zip(new).map(moved).collect()
    }
}

/// A path, on which distance is in rough standard errors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    /// The root of the deviance that is sought.
    pub root: f64,
    /// The longest step near the start.
    pub longest: f64,
    /// Whether the deviance may pass the threshold in a finite jump.
    pub may_jump: bool,
}

/// A distance along the path, and the root of the deviance there.
type Point = (f64, f64);

impl Path {
    /// The distance at which `root_at` first reaches the root; `None` if it levels off below.
    pub fn crossing(self, mut root_at: impl FnMut(f64, Effort) -> f64) -> Result<Option<f64>, Failure> {
        const STEPS: usize = 100;
        const UNKNOWNS: usize = 4;
        let root = self.root;
        if root == 0.0 {
            return Ok(Some(0.0));
        }

        let mut near: Point = (0.0, 0.0);
        let mut far = root.min(self.longest);
        // The changes in the deviance over the last two whole steps.
        let mut rises = [f64::NAN; 2];
        let mut unknowns = 0;
        for step in 0..STEPS {
            let far_root = root_at(far, Effort::Local);

            if far_root.is_nan() {
                unknowns += 1;
                if unknowns > UNKNOWNS {
                    break;
                }
                far = near.0 + (far - near.0) / 4.0;
            } else if far_root >= root {
                let (found, is_jump) = self.solve(near, (far, far_root), &mut root_at)?;

                // A jump is a wall, or a climb that went astray. And at any limit another ridge may be higher.
                let beyond = if is_jump { found + 1e-6 * far } else { found };
                let is_regular = (0.7..1.4).contains(&(found / root));
                let checked = root_at(beyond, if is_regular { Effort::Global } else { Effort::Exhaustive });
                if checked.is_nan() || checked > root - 1e-5 {
                    if !is_jump || self.may_jump || checked == f64::INFINITY || checked < root + 1e-3 {
                        return Ok(Some(found));
                    }
                    // The ridge that was being followed has left the range of the doubles.
                    break;
                }
                near = (beyond, checked);
                far = (1.2 * beyond).min(beyond + self.longest);
                rises = [f64::NAN; 2];
            } else {
                let rise = far_root * far_root - near.1 * near.1;
                if step >= 3
                    && unknowns == 0
                    && is_level([rises[0], rises[1], rise], root * root - far_root * far_root)
                {
                    return Ok(None);
                }
                if unknowns == 0 {
                    rises = [rises[1], rise];
                }

                near = (far, far_root);
                let growth = (1.1 * root / far_root).clamp(if step < 2 { 1.1 } else { 2.0 }, 3.0);
                far = (far * growth).min(far + self.longest.max(0.4 * far));
            }
        }

        // What cannot be computed is not lower. It is level only if the rises so far could not add up to the rest.
        let ratio = rises[1] / rises[0];
        let rest = if (0.0..1.0).contains(&ratio) { rises[1] * ratio / (1.0 - ratio) } else { f64::INFINITY };
        let left = root * root - near.1 * near.1;
        let is_level = rises[1] <= 1e-3 * left || rest < left;
        if is_level { Ok(None) } else { Err(Failure::UndefinedInterval) }
    }

    /// The distance between two points at which the root is reached, and whether it is passed in a jump there.
    fn solve(
        self,
        near: Point,
        far: Point,
        root_at: &mut impl FnMut(f64, Effort) -> f64,
    ) -> Result<(f64, bool), Failure> {
        let mut nearest_miss = f64::INFINITY;
        let mut gap = |distance| {
            let known = [near, far].into_iter().find(|point| point.0 == distance);
            // An unknown value in between counts as a jump, which the caller then looks into.
            let gap =
                known.map_or_else(|| root_at(distance, Effort::Local), |point| point.1).min(f64::INFINITY)
                    - self.root;
            nearest_miss = nearest_miss.min(gap.abs());
            if gap.abs() < 1e-10 { 0.0 } else { gap }
        };

        let found = Bracket::new(&mut gap, near.0, far.0)
            .and_then(|bracket| bracket.solve_within(gap, 1e-10 * far.0));
        Ok((found.map_err(|_| Failure::NotConverged)?, nearest_miss > 1e-4))
    }
}

/// Whether the deviance, which has `left` to rise, has stopped changing or is doing so geometrically.
fn is_level([first, second, third]: [f64; 3], left: f64) -> bool {
    const DECAY: f64 = 0.7;
    let has_stopped = third.abs() < 1e-6 && second.abs() < 1e-6 && third <= second.max(0.0) + 1e-8;
    let decays = (0.0..DECAY).contains(&(third / second)) && (0.0..DECAY).contains(&(second / first));
    has_stopped || decays && third.abs() < 1e-3 * left
}
