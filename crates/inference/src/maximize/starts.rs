//! Starting points for a surface of which nothing is known, not even the units.

use std::f64::consts::LN_10;

use numerics::math::exp;
use prng::{SeedableRng, Xoshiro};

use super::Surface;
use crate::range::Range;

/// Parameters are sought between 10^−`DECADES` and 10^`DECADES`; Newton's method can go on from there.
const DECADES: i32 = 12;

/// The value at `theta`, with every kind of impossibility as −∞.
pub(crate) fn height(surface: &mut dyn Surface, theta: &[f64]) -> f64 {
    Some(surface.value(theta)).filter(|value| value.is_finite()).unwrap_or(f64::NEG_INFINITY)
}

/// Gives each parameter in turn its best order of magnitude, except for `held`. Returns the value reached.
pub(crate) fn scan(
    surface: &mut dyn Surface,
    ranges: &[Range],
    theta: &mut [f64],
    held: Option<usize>,
) -> f64 {
    const SWEEPS: usize = 4;
    let mut best = height(surface, theta);
    for _ in 0..SWEEPS {
        let before = best;
        // Scales go first: under too small a scale, a location would chase the extreme observations.
        for bounded in [true, false] {
            for (i, &range) in ranges.iter().enumerate() {
                if range.is_bounded() == bounded && !range.is_fixed() && held != Some(i) {
                    best = scan_one(surface, range, theta, i, best);
                }
            }
        }
        if best < before + surface.observations() as f64 || best == before {
            break;
        }
    }
    best
}

fn scan_one(surface: &mut dyn Surface, range: Range, theta: &mut [f64], i: usize, start: f64) -> f64 {
    let (origin, mut best) = (theta[i], start);
    for side in [1.0, -1.0] {
        for decade in 0..=2 * DECADES {
            let kept = theta[i];
            theta[i] = match range.is_curved(origin) {
                true => range.moved(origin, side * LN_10 * f64::from(decade + 1)),
                false => range.moved(origin, side * exp(LN_10 * f64::from(decade - DECADES))),
            };
            let value = height(surface, theta);
            // A gain that is not worth having would carry the parameter far out on a plateau.
            if value > best + 0.01 {
                best = value;
            } else {
                theta[i] = kept;
                if value < best - 1.0 {
                    break;
                }
            }
        }
    }
    best
}

/// A fixed sequence of scattered points: the same for every sample.
pub(crate) struct Scatter(Xoshiro);

impl Scatter {
    pub fn new() -> Self {
        Scatter(Xoshiro::seed_from_u64(0))
    }

    fn between_plus_and_minus(&mut self, size: f64) -> f64 {
        size * (2.0 * prng::uniform(&mut self.0) - 1.0)
    }

    /// Moves each parameter by a few of its `widths`, or by up to a factor of 20 if it has a bound.
    pub fn around(&mut self, ranges: &[Range], widths: &[f64], reach: f64, theta: &mut [f64]) {
        for ((x, range), width) in theta.iter_mut().zip(ranges).zip(widths) {
            let size = if range.is_curved(*x) { 3.0 } else { 2.0 * width };
            *x = range.inside(range.moved(*x, self.between_plus_and_minus(reach * size)));
        }
    }

    /// Gives each parameter any sign, and any magnitude within `decades` of 1.
    pub fn anywhere(&mut self, ranges: &[Range], decades: usize, theta: &mut [f64]) {
        for (x, range) in theta.iter_mut().zip(ranges) {
            let size = self.between_plus_and_minus(LN_10 * decades as f64);
            *x = match range.is_bounded() {
                true => range.moved(range.neutral(), size),
                false => exp(size).copysign(self.between_plus_and_minus(1.0)),
            };
        }
    }
}
