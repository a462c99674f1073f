//! Overflow far out on an infinite range, where the integrand has long since vanished.
//!
//! Such ranges are sampled out to 10¹⁶, and beyond 710 a product like eˣ·φ(x) is ∞·0.

use super::Function;

/// Each step back keeps this share of the distance.
const STEP_BACK: f64 = 0.8;
/// Nearer than this to the finite limit, or to 0, a value that is not finite is the integrand's own fault.
const FAR: f64 = 10.0;

/// Sets to 0 each NaN among `values` that lies beyond a far place where the integrand is 0. Gives their number.
pub(super) fn clear_overflows(
    limits: &[(f64, f64)],
    points: &[f64],
    values: &mut [f64],
    integrand: &mut Function<'_>,
) -> u64 {
    let mut cleared = 0;
    for (value, point) in values.iter_mut().zip(points.chunks_exact(limits.len())) {
        if value.is_nan() {
            if !has_vanished(limits, point, integrand) {
                break;
            }
            *value = 0.0;
            cleared += 1;
        }
    }
    cleared
}

/// Whether the first number on the way back from `point` is 0.
fn has_vanished(limits: &[(f64, f64)], point: &[f64], integrand: &mut Function<'_>) -> bool {
    let (mut point, mut value) = (point.to_vec(), [f64::NAN]);
    while value[0].is_nan() {
        let mut moved = false;
        for (x, &(lower, upper)) in point.iter_mut().zip(limits) {
            let anchor = match (lower.is_finite(), upper.is_finite()) {
                (true, true) => continue,
                (true, false) => lower,
                (false, true) => upper,
                (false, false) => 0.0,
            };
            let nearer = anchor + STEP_BACK * (*x - anchor);
            if (nearer - anchor).abs() > FAR && nearer != *x {
                (*x, moved) = (nearer, true);
            }
        }
        if !moved {
            return false;
        }
        integrand(&point, &mut value);
    }
    value[0] == 0.0
}
