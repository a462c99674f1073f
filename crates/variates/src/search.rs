//! Searches for quantiles that have no closed form.
//!
//! None has a tolerance in x. They halve the *number of doubles* in the bracket, so 64 halvings reach any
//! quantile, from 1e-300 to 1e300, to its last bit.

use numerics::math::exp;
use numerics::special::{Scaled, Split};

use crate::level::Level;

/// After this many steps, Newton's method gives way to bisection.
const NEWTON_STEPS: u32 = 40;

/// A Newton step this small leaves an error of about its square.
const LAST_STEP: f64 = 1e-9;

/// The double that has as many doubles between it and `lower` as between it and `upper`.
fn middle(lower: f64, upper: f64) -> f64 {
    let rank = |x: f64| (x.abs().to_bits() as i64) * if x < 0.0 { -1 } else { 1 };
    let rank = rank(lower).midpoint(rank(upper));
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

/// The least double from `lower` to `upper` that is `reached`, or else `upper`.
pub(crate) fn least(reached: impl Fn(f64) -> bool, (mut lower, mut upper): (f64, f64)) -> f64 {
    if reached(lower) {
        return lower;
    }
    loop {
        let x = middle(lower, upper);
        if !(lower < x && x < upper) {
            return upper;
        }
        *(if reached(x) { &mut upper } else { &mut lower }) = x;
    }
}

/// The least whole number in the support that is `reached`, by strides from `guess` and then bisection.
pub(crate) fn least_whole(reached: impl Fn(f64) -> bool, (first, last): (f64, f64), guess: f64) -> f64 {
    let (mut lower, mut upper) = (first, last);
    let mut x = guess.round().max(first).min(last).min(f64::MAX);
    let mut stride = (x.abs() * f64::EPSILON).ceil().max(1.0);
    // The answer lies from `lower` to `upper`. Beyond 2⁵³ the next whole number is the next double.
    while lower < upper {
        if !(lower <= x && x < upper) {
            x = middle(lower, upper).floor().min(upper.next_down().floor()).max(lower);
        }
        if reached(x) {
            upper = x;
            x -= stride;
        } else {
            lower = (x + 1.0).max(x.next_up());
            x += stride;
        }
        stride *= 3.0;
    }
    upper
}

/// The quantile of a continuous law, where `at` gives the tails and the density.
///
/// Newton's method runs on the logarithm of the smaller tail, against ln x where x is positive. That curve
/// is close to a line next to a pole and in a heavy tail, and concave for the gamma and beta laws.
pub(crate) fn newton(at: impl Fn(f64) -> (Split, Scaled), level: Level, ends: (f64, f64), guess: f64) -> f64 {
    let level = level.smaller();
    let (mut lower, mut upper) = ends;
    let (mut x, mut last_excess) = (guess, f64::INFINITY);
    for count in 0.. {
        if !(lower < x && x < upper) {
            (x, last_excess) = (middle(lower, upper), f64::INFINITY);
            if !(lower < x && x < upper) {
                break;
            }
        }
        let (split, density) = at(x);
        let tail = level.tail_of(split);
        let excess = -level.sign() * (tail / level.p).ln();
        *(if excess >= 0.0 { &mut upper } else { &mut lower }) = x;

        let relative = -excess * (tail / density / x.abs()).value();
        let next = if lower < 0.0 {
            x - excess * (tail / density).value()
        } else if relative.abs() < LAST_STEP {
            x + x * relative
        } else {
            (x * exp(relative)).clamp(f64::from_bits(1), f64::MAX)
        };
        if excess.abs().max(relative.abs()) < LAST_STEP && !next.is_nan() || next == x && excess.abs() < 1e-3
        {
            return next.clamp(lower, upper);
        }
        let is_gaining = count < NEWTON_STEPS && excess.abs() < 0.7 * last_excess;
        (x, last_excess) = (if is_gaining { next } else { f64::NAN }, excess.abs());
    }
    // A quantile below the least positive double rounds to 0.
    if lower == 0.0 { lower } else { upper }
}
