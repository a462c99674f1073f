//! The examination of the point at which a method ended.
//!
//! A short step proves nothing: it is also what a saddle, a plateau, a bad unit or a poor Hessian estimate
//! gives. So the curvature is measured, and the Newton step says how far away the optimum still is.

use crate::cholesky::Cholesky;
use crate::evaluator::{Evaluator, Point};
use crate::{Derivatives, Stop, dot, zero};

/// The least pivot, as a share of its diagonal entry, that an exact and a numerical Hessian can tell from 0.
const SINGULAR: (f64, f64) = (1e-11, 2e-7);
/// An optimum within this many sizes is near.
const NEAR: f64 = 1e-4;
/// A function whose value and curvature are both below this may be the far tail of something larger.
const FAINT: f64 = 1e-6;

pub(crate) enum Verdict {
    /// The optimum is within the tolerance.
    Optimum,
    /// The function is convex here, and its minimum is `distance` sizes away and `gain` lower.
    Short { distance: f64, gain: f64 },
    /// A better point or a better unit was found.
    Retry,
    /// Some direction is flat.
    Flat,
    /// Walls hide the curvature.
    Hidden,
}

impl Verdict {
    /// Whether the optimum is near, and better by at most `negligible`.
    pub fn is_near(&self, negligible: f64) -> bool {
        matches!(*self, Self::Short { distance, gain } if distance <= NEAR && gain <= negligible)
    }
}

/// What lies along a direction, on both sides of the point.
#[derive(Clone, Copy)]
enum Probe {
    /// A clearly better point at this multiple of the direction.
    Lower(f64),
    /// Clearly worse points on both sides, from this multiple on.
    Higher(f64),
    /// A wall is right beside the point.
    Wall,
    /// On one side at least, nothing differs from the point.
    Level,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Examiner {
    /// The Hessian's factors, valid after `Verdict::Short`.
    pub factors: Cholesky,
    /// A guess at the inverse Hessian's diagonal.
    pub metric: Vec<f64>,
    /// Whether some variable rests in a minimum that shows no curvature.
    pub degenerate: bool,
    hessian: Vec<f64>,
    held: Vec<bool>,
    direction: Vec<f64>,
    trial: Vec<f64>,
}

impl Examiner {
    /// Takes the metric from the variables' units alone.
    pub fn begin(&mut self, f: &Evaluator, point: &Point) {
        self.metric.clear();
        let square = |unit: f64| (unit * unit).clamp(1e-300, 1e300);
        self.metric.extend(f.axes.iter().zip(&point.z).map(|(axis, &z)| square(axis.unit(z))));
    }

    /// Judges `point`, whose gradient is known.
    pub fn examine(&mut self, f: &mut Evaluator, point: &mut Point) -> Result<Verdict, Stop> {
        let n = point.z.len();
        self.snap_to_bounds(f, point)?;
        let exact = f.hessian(point, &mut self.hessian)?;
        let level = f.level(point.value);
        self.held.clear();
        self.held.extend(f.axes.iter().zip(&point.z).zip(&point.gradient).map(|((axis, &z), &slope)| {
            axis.is_fixed() || (axis.blocks(z, -slope) && slope.abs() * axis.size(z) > f64::EPSILON * level)
        }));
        if !exact && !self.hessian.iter().all(|entry| entry.is_finite()) {
            return Ok(Verdict::Hidden);
        }
        self.degenerate = false;
        if let Some(verdict) = self.examine_axes(f, point, exact)? {
            self.begin(f, point);
            return Ok(verdict);
        }

        let threshold = if exact { SINGULAR.0 } else { SINGULAR.1 };
        zero(&mut self.direction, n);
        if let Err(index) = self.factors.factor(&self.hessian, &self.held, |_| 0.0, threshold) {
            self.factors.weak_direction(index, &mut self.direction);
            let length = self.length(f, point);
            self.direction.iter_mut().for_each(|entry| *entry /= length);
            return Ok(match self.probe(f, point)? {
                Probe::Lower(_) => Verdict::Retry,
                Probe::Wall => Verdict::Hidden,
                Probe::Higher(_) | Probe::Level => Verdict::Flat,
            });
        }
        self.direction.copy_from_slice(&point.gradient);
        self.factors.solve(&mut self.direction);
        let gain = dot(&self.direction, &point.gradient);
        let verdict = if f.is_negligible(point, &self.direction, gain, f.tolerance) {
            Verdict::Optimum
        } else {
            Verdict::Short { distance: self.length(f, point), gain }
        };
        let arrived = matches!(verdict, Verdict::Optimum) || verdict.is_near(f64::INFINITY);
        Ok(if arrived && (self.is_ridge(f, point, exact)? || self.is_faint_dip(f, point)?) {
            Verdict::Flat
        } else {
            verdict
        })
    }

    /// The length of `direction`, in sizes.
    fn length(&self, f: &Evaluator, point: &Point) -> f64 {
        let sizes = f.axes.iter().zip(&point.z).map(|(axis, &z)| axis.size(z));
        sizes.zip(&self.direction).map(|(size, step)| step.abs() / size).fold(0.0, f64::max)
    }

    /// Moves variables that have only crept up to a bound onto it.
    fn snap_to_bounds(&mut self, f: &mut Evaluator, point: &mut Point) -> Result<(), Stop> {
        for i in 0..point.z.len() {
            let (axis, z) = (f.axes[i], point.z[i]);
            let bound = if point.gradient[i] > 0.0 { axis.lower } else { axis.upper };
            if z != bound && (z - bound).abs() <= 1e-6 * axis.size(z) {
                self.trial.clone_from(&point.z);
                self.trial[i] = bound;
                if f.value(&self.trial)? <= point.value {
                    point.z[i] = bound;
                    f.evaluate(point)?;
                }
            }
        }
        Ok(())
    }

    /// Fits each variable's unit to its curvature, and looks along those that show none.
    fn examine_axes(
        &mut self,
        f: &mut Evaluator,
        point: &mut Point,
        exact: bool,
    ) -> Result<Option<Verdict>, Stop> {
        let (n, level) = (point.z.len(), f.level(point.value));
        let visible = if exact || f.exact > Derivatives::None { 1e-13 } else { 1e-6 } * level;
        let (mut retry, mut blurred, mut failure) = (false, false, None);
        for i in 0..n {
            let (z, curvature) = (point.z[i], self.hessian[i * n + i]);
            let (size, unit) = (f.axes[i].size(z), f.axes[i].unit(z));
            if self.held[i] {
                let metric = size / point.gradient[i].abs();
                self.metric[i] = if metric.is_normal() { metric } else { 1.0 };
            } else if curvature * unit * unit > visible.max(f64::MIN_POSITIVE) {
                self.metric[i] = curvature.recip();
                if level > 0.0 {
                    f.axes[i].width =
                        (3.0 * (level / curvature).sqrt()).max(1e-4 * unit).max(1e-12 * z.abs());
                    retry |= !exact && f.axes[i].width < 0.01 * unit;
                    blurred |= f.exact == Derivatives::None && f.axes[i].width < 0.3 * unit;
                }
            } else {
                zero(&mut self.direction, n);
                self.direction[i] = size;
                f.axes[i].width = f64::INFINITY;
                match self.probe(f, point)? {
                    Probe::Higher(_) if f.axes[i].stretched => failure = Some(Verdict::Flat),
                    // The curvature vanishes at the minimum itself, as that of x⁴ does.
                    Probe::Higher(multiple) if multiple <= 0.01 && unit == size => {
                        (self.held[i], self.degenerate) = (true, true)
                    }
                    found @ (Probe::Lower(multiple) | Probe::Higher(multiple)) => {
                        f.axes[i].stretched = multiple > 0.01 && matches!(found, Probe::Higher(_));
                        if !f.axes[i].is_transformed() && multiple > 0.01 {
                            f.axes[i].scale = size * (100.0 * multiple).min(multiple.max(100.0));
                        }
                        retry = true;
                    }
                    Probe::Wall => failure = Some(Verdict::Hidden),
                    Probe::Level => failure = Some(Verdict::Flat),
                }
            }
        }
        if blurred {
            f.difference_gradient(point)?;
        }
        Ok(if retry { Some(Verdict::Retry) } else { failure })
    }

    /// The function's rise at a `multiple` of `direction`, within the box; `None` if that is no move at all.
    fn rise(&mut self, f: &mut Evaluator, point: &Point, multiple: f64) -> Result<Option<f64>, Stop> {
        self.trial.clear();
        let moved = point.z.iter().zip(&self.direction).map(|(z, step)| z + multiple * step);
        self.trial.extend(moved.zip(&*f.axes).map(|(z, axis)| axis.clamp(z)));
        Ok(if self.trial == point.z { None } else { Some(f.value(&self.trial)? - point.value) })
    }

    /// Looks ever further along `direction`, each way until the function rises or meets a wall.
    fn probe(&mut self, f: &mut Evaluator, point: &Point) -> Result<Probe, Stop> {
        let allowance = f.allowance(point.value);
        let (mut furthest, mut walled) = (Some(0.0f64), false);
        for sign in [1.0, -1.0] {
            let (mut multiple, mut risen) = (NEAR, None);
            while multiple < 1e13 {
                match self.rise(f, point, sign * multiple)? {
                    Some(rise) if rise < -allowance => return Ok(Probe::Lower(multiple)),
                    Some(f64::INFINITY) => {
                        walled |= multiple == NEAR;
                        break;
                    }
                    Some(rise) if rise <= allowance => multiple *= 10.0,
                    _ => {
                        risen = Some(multiple);
                        break;
                    }
                }
            }
            furthest = furthest.zip(risen).map(|(a, b)| a.max(b));
        }
        Ok(if walled { Probe::Wall } else { furthest.map_or(Probe::Level, Probe::Higher) })
    }

    /// Whether the Hessian's weakest curvature is an illusion, by comparison with the function itself.
    ///
    /// Truncation error makes a level valley look curved, and so does standing just off the floor of one
    /// that bends.
    fn is_ridge(&mut self, f: &mut Evaluator, point: &Point, exact: bool) -> Result<bool, Stop> {
        let (index, pivot) = self.factors.weakest();
        let free = (0..point.z.len()).filter(|&i| !self.held[i]);
        let offsets = free.map(|i| point.gradient[i].abs() * self.metric[i] / f.axes[i].size(point.z[i]));
        let doubtful = if exact {
            (30.0 * offsets.fold(0.0, f64::max)).min(NEAR)
        } else if f.exact == Derivatives::None {
            1e-2
        } else {
            NEAR
        };
        if pivot > doubtful {
            return Ok(false);
        }
        self.factors.weak_direction(index, &mut self.direction);
        let expected = 1e-10 * f.level(point.value);
        let multiple = (expected * self.metric[index] / pivot).sqrt();
        let mut observed = 0.0;
        for sign in [1.0, -1.0] {
            observed += self.rise(f, point, sign * multiple)?.unwrap_or(0.5 * expected);
        }
        Ok(!(0.3 * expected..=10.0 * expected).contains(&observed))
    }

    /// Whether this minimum is a ripple on a plateau: tiny, and nothing like a bowl one size away.
    fn is_faint_dip(&mut self, f: &mut Evaluator, point: &Point) -> Result<bool, Stop> {
        let n = point.z.len();
        if point.value.abs() > FAINT {
            return Ok(false);
        }
        for i in 0..n {
            let size = f.axes[i].size(point.z[i]).min(point.z[i].abs().max(1.0));
            let bowl = 0.5 * self.hessian[i * n + i] * size * size;
            if self.held[i] || bowl > FAINT {
                continue;
            }
            zero(&mut self.direction, n);
            self.direction[i] = size;
            for sign in [1.0, -1.0] {
                if let Some(rise) = self.rise(f, point, sign)? {
                    let share = (self.trial[i] - point.z[i]) / size;
                    if rise < 0.01 * bowl * share * share {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Whether the value jumps between neighbouring floats, so that any dip in it is an accident of rounding.
    pub fn is_noise(&mut self, f: &mut Evaluator, point: &Point) -> Result<bool, Stop> {
        self.direction.clear();
        let sizes = f.axes.iter().zip(&point.z).map(|(axis, &z)| axis.magnitude(z).max(z.abs()));
        self.direction.extend(sizes.map(|size| f64::EPSILON * size));
        let limit = 1e-7 * f.level(point.value);
        for multiple in [3.0, -5.0] {
            if self.rise(f, point, multiple)?.is_some_and(|rise| rise.abs() > limit && limit > 0.0) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The rise from going as far again from `start` through `point`; infinite if a bound forbids it.
    pub fn rise_onward(&mut self, f: &mut Evaluator, point: &Point, start: &[f64]) -> Result<f64, Stop> {
        self.direction.clear();
        self.direction.extend(point.z.iter().zip(start).map(|(z, start)| z - start));
        Ok(self.rise(f, point, 1.0)?.unwrap_or(f64::INFINITY))
    }
}
