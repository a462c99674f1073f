//! The operations that round, which the interpreter and the compiled machine share.

use numerics::math;

/// The remainder with the sign of the divisor.
pub fn modulo(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder + 0.0 }
}

/// The quotient that goes with [`modulo`], even where `a / b` rounds up to a whole number.
pub fn quotient(a: f64, b: f64) -> f64 {
    let whole = ((a - modulo(a, b)) / b).round();
    if whole.is_nan() { (a / b).floor() } else { whole }
}

/// The nearer of the two decimals around `x`, or the even one.
pub fn round(x: f64, digits: f64) -> f64 {
    if digits == 0.0 {
        return x.round_ties_even();
    }
    if digits.is_nan() {
        return f64::NAN;
    }
    let scale = math::pow(10.0, digits.abs().round().min(308.0));
    let (up, down) = if digits > 0.0 { (scale, 1.0) } else { (1.0, scale) };
    let scaled = x * up / down;
    if !scaled.is_finite() || scaled.abs() > 1.0 / f64::EPSILON {
        return x;
    }
    let [below, above] = [scaled.floor(), scaled.ceil()].map(|whole| whole * down / up);
    let is_even = scaled.floor() % 2.0 == 0.0;
    if x - below < above - x || (x - below == above - x && is_even) { below } else { above }
}
