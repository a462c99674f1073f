//! Brent's method (Brent 1973, chapter 4), with a safeguard that bounds the work for a root of any size.

use super::{Bracket, Error, Point};

/// After this many steps every second one halves the count of floats in the bracket, so 128 more suffice.
const PATIENCE: usize = 20;

pub(super) fn refine(mut f: impl FnMut(f64) -> f64, bracket: Bracket, tolerance: f64) -> Result<f64, Error> {
    let Bracket(mut opposite, mut best) = bracket;
    let mut previous = opposite;
    let mut step = best.x - opposite.x;
    let mut earlier_step = step;
    let mut iteration = 0;
    loop {
        if opposite.y.abs() < best.y.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let resolution = (f64::EPSILON * best.x.abs() + 0.5 * tolerance).max(f64::from_bits(1));
        let half = 0.5 * opposite.x - 0.5 * best.x;
        if best.y == 0.0 || half.abs() <= resolution {
            return Ok(best.x);
        }

        let proposal = interpolate(previous, best, opposite);
        let trusted = (0.0..1.5).contains(&(proposal / half))
            && earlier_step.abs() >= resolution
            && proposal.abs() < 0.5 * earlier_step.abs();
        (earlier_step, step) = if trusted { (step, proposal) } else { (half, half) };
        iteration += 1;
        let x = if iteration > PATIENCE && iteration % 2 == 0 {
            middle_float(best.x, opposite.x)
        } else {
            best.x + step.abs().max(resolution).copysign(half)
        };

        previous = best;
        best = Point::on(&mut f, x)?;
        if !best.encloses_root_with(opposite) {
            opposite = previous;
            step = best.x - previous.x;
            earlier_step = step;
        }
    }
}

/// The step from `b` by inverse quadratic interpolation, or by the secant if there are only two points.
/// Only ratios of values enter, so their scale cannot overflow. NaN if the points give no guidance.
fn interpolate(a: Point, b: Point, c: Point) -> f64 {
    if !(a.y.is_finite() && c.y.is_finite() && b.y.abs() < a.y.abs()) {
        return f64::NAN;
    }
    let s = b.y / a.y;
    if a.x == c.x {
        return (c.x - b.x) * s / (s - 1.0);
    }
    let (q, r) = (a.y / c.y, b.y / c.y);
    -s * ((c.x - b.x) * q * (q - r) - (b.x - a.x) * (r - 1.0)) / ((q - 1.0) * (r - 1.0) * (s - 1.0))
}

/// The float with as many floats between it and `a` as between it and `b`.
fn middle_float(a: f64, b: f64) -> f64 {
    let rank = |x: f64| x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 };
    let middle = rank(a).midpoint(rank(b));
    f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
}
