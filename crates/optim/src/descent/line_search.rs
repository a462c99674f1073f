//! The search along one direction: bracket, then interpolate.
//!
//! Near an optimum the value changes by less than its own rounding long before the gradient vanishes. There
//! the slope alone decides, as in Hager and Zhang's approximate Wolfe conditions.

use std::mem::swap;

use crate::evaluator::{Evaluator, Point};
use crate::{Derivatives, Stop};

/// Armijo's constant: the share of the promised decrease that a step must deliver.
const SUFFICIENT: f64 = 1e-4;
const TRIALS: usize = 60;

pub(super) struct Line<'a> {
    pub from: &'a Point,
    /// The first trial is one such step.
    pub direction: &'a [f64],
    pub slope: f64,
    /// The share of `slope` that may remain.
    pub flatness: f64,
}

#[derive(Clone, Copy)]
struct Trial {
    t: f64,
    value: f64,
    /// NaN if it was not worth computing.
    slope: f64,
}

impl Line<'_> {
    /// Leaves the accepted point in `best` and returns its step, or `None` if no step is an improvement.
    pub fn search(
        &self,
        f: &mut Evaluator,
        trial: &mut Point,
        best: &mut Point,
    ) -> Result<Option<f64>, Stop> {
        let allowance = f.allowance(self.from.value);
        let mut low = Trial { t: 0.0, value: self.from.value, slope: self.slope };
        let mut high: Option<Trial> = None;
        let mut t = 1.0;
        for _ in 0..TRIALS {
            let (promised, clipped) = self.place(f, t, trial);
            if trial.z == self.from.z || (low.t > 0.0 && trial.z == best.z) {
                if high.is_some() || clipped {
                    break;
                }
                t *= 100.0;
                continue;
            }
            let here = self.try_step(f, t, trial, low.value + allowance)?;
            let change = here.value - self.from.value;
            let decreased = if change.abs() > allowance {
                change <= SUFFICIENT * promised.min(0.0)
            } else {
                here.slope <= -0.9 * self.slope
            };
            let previous = low;
            if !decreased || here.value > low.value + allowance {
                high = Some(here);
            } else {
                swap(trial, best);
                if here.slope.abs() <= -self.flatness * self.slope || (clipped && high.is_none()) {
                    return Ok(Some(t));
                }
                if here.slope * high.map_or(1.0, |high| high.t - t) > 0.0 {
                    high = Some(low);
                }
                low = here;
            }
            t = match high {
                Some(high) if (high.t - low.t).abs() <= 1e-3 * self.flatness.min(1.0) * low.t => break,
                Some(high) => low.t + (high.t - low.t) * self.share(low, high, allowance),
                None => extrapolate(previous, low),
            };
        }
        Ok((low.t > 0.0).then_some(low.t))
    }

    /// Sets `trial` to the step `t`, projected on the box. Returns the change that the gradient promises,
    /// and whether a bound was met.
    fn place(&self, f: &Evaluator, t: f64, trial: &mut Point) -> (f64, bool) {
        let (mut promised, mut clipped) = (0.0, false);
        for (i, (z, axis)) in trial.z.iter_mut().zip(&*f.axes).enumerate() {
            let free = self.from.z[i] + t * self.direction[i];
            *z = axis.clamp(free);
            clipped |= *z != free;
            promised += self.from.gradient[i] * (*z - self.from.z[i]);
        }
        (promised, clipped)
    }

    /// Differences are dear, so they are not taken where the value is above `ceiling`.
    fn try_step(&self, f: &mut Evaluator, t: f64, trial: &mut Point, ceiling: f64) -> Result<Trial, Stop> {
        if f.exact == Derivatives::None {
            trial.value = f.value(&trial.z)?;
            if trial.value > ceiling {
                return Ok(Trial { t, value: trial.value, slope: f64::NAN });
            }
            f.difference_gradient(trial)?;
        } else {
            f.evaluate(trial)?;
        }
        let moving = (0..trial.z.len()).filter(|&i| !f.axes[i].blocks(trial.z[i], self.direction[i]));
        Ok(Trial {
            t,
            value: trial.value,
            slope: moving.map(|i| trial.gradient[i] * self.direction[i]).sum(),
        })
    }

    /// How far from `low` towards `high` the minimum seems to be.
    fn share(&self, low: Trial, high: Trial, allowance: f64) -> f64 {
        if high.value.is_infinite() {
            return 0.25;
        }
        let span = high.t - low.t;
        let (first, last, rise) = (low.slope * span, high.slope * span, high.value - low.value);
        let parabola = 0.5 * first / (first - rise);
        let share = if last.is_nan() {
            parabola
        } else if rise.abs() <= allowance {
            first / (first - last)
        } else {
            let bend = first + last - 3.0 * rise;
            let root = (bend * bend - first * last).sqrt();
            let cubic = 1.0 - (last + root - bend) / (last - first + 2.0 * root);
            // A cubic follows a steep wall too closely, so Moré and Thuente take a compromise there.
            if rise > 0.0 && parabola < cubic { parabola.midpoint(cubic) } else { cubic }
        };
        let margin = if self.flatness < 0.01 && low.t > 0.0 { 0.01 } else { 0.1 };
        if share.is_nan() { 0.5 } else { share.clamp(margin, 1.0 - margin) }
    }
}

/// The next step while the function is still falling: where the slopes' secant reaches zero, within reason.
fn extrapolate(previous: Trial, last: Trial) -> f64 {
    let ahead = last.slope / (previous.slope - last.slope);
    let factor = if ahead > 0.0 { ahead.clamp(0.1, 8.0) } else { 3.0 };
    last.t + factor * (last.t - previous.t).max(0.25 * last.t)
}
