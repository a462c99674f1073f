//! Starting points for a surface of which nothing is known, not even the units.

use std::f64::consts::LN_10;

use numerics::math::exp;
use prng::{SeedableRng, Xoshiro};

use super::{LeastSquares, Surface, surface::height};
use crate::{Role, range::Range};

/// Parameters are sought between 10^−`DECADES` and 10^`DECADES`; Newton's method can go on from there.
const DECADES: i32 = 12;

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

/// For a nonlinear mean, the best few of many `starts`, each judged with its linear coefficients fitted.
pub(super) fn rank_by_least_squares(
    solver: &mut LeastSquares,
    surface: &mut dyn Surface,
    ranges: &[Range],
    starts: &[f64],
) -> Option<Vec<f64>> {
    let k = ranges.len();
    let landscape = surface.landscape();
    if !landscape.least_squares || !landscape.many_peaks {
        return None;
    }
    let nonlinear: Vec<usize> =
        (0..k).filter(|&i| !ranges[i].is_fixed() && surface.role(i) == Role::General).collect();

    let mut judge = |start: &[f64]| {
        let mut theta = start.to_vec();
        (0..k)
            .filter(|&i| surface.role(i) == Role::Coefficient && !ranges[i].is_fixed())
            .for_each(|i| theta[i] = 0.0);
        (solver.fit_coefficients(surface, ranges, &mut theta), theta)
    };
    let keep_best = |ranked: &mut Vec<(f64, Vec<f64>)>| {
        ranked.retain(|(norm, _)| norm.is_finite());
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.dedup_by(|a, b| a.0 - b.0 <= 1e-6 * a.0);
        ranked.truncate(1 + 3 * nonlinear.len());
    };
    let mut ranked = starts.chunks(k).map(&mut judge).collect();
    keep_best(&mut ranked);

    // The starts cannot cover the combinations of three parameters or more. So each of the best in turn takes, for one
    // parameter at a time, every value that any start gave it.
    for place in (0..ranked.len()).step_by(2).filter(|_| nonlinear.len() > 2).take(8) {
        let mut best = ranked[place].clone();
        for &i in nonlinear.iter().chain(&nonlinear).take(20) {
            let mut values: Vec<f64> = starts[i..].iter().step_by(k).copied().collect();
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();

            let mut theta = best.1.clone();
            for value in values.into_iter().take(40) {
                theta[i] = value;
                best = Some(judge(&theta)).filter(|tried| tried.0 < best.0).unwrap_or(best);
            }
        }
        ranked.push(best);
    }
    keep_best(&mut ranked);
    (!ranked.is_empty()).then(|| ranked.into_iter().flat_map(|(_, start)| start).collect())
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
        for ((x, range), width) in
            theta.iter_mut().zip(ranges).zip(widths).filter(|((_, range), _)| !range.is_fixed())
        {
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
