//! Integrals by fixed rules, where the difference of an antiderivative would cancel or there is none.

use numerics::math::exp;

/// The five-point Gauss–Legendre rule on (−1, 1), with weights that sum to 1.
const RULE: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.118_463_442_528_094_54),
    (-0.538_469_310_105_683_1, 0.239_314_335_249_683_23),
    (0.0, 0.284_444_444_444_444_44),
    (0.538_469_310_105_683_1, 0.239_314_335_249_683_23),
    (0.906_179_845_938_664, 0.118_463_442_528_094_54),
];

/// The mean of `f` within `radius` of `centre`: exact to rounding if `f` is smooth and changes by a tenth or less.
pub(crate) fn average(f: impl Fn(f64) -> f64, centre: f64, radius: f64) -> f64 {
    RULE.iter().map(|(node, weight)| weight * f(centre + radius * node)).sum()
}

/// The integral over (0, ∞) of a positive, analytic `f` that changes on a scale of 1 or more, and falls at least
/// as fast as 1/v².
///
/// It is the trapezoid rule in s, where v = exp(s − e⁻ˢ). At this step its error is below rounding even for a
/// normal tail, whose strip of analyticity is the narrowest.
pub(crate) fn decaying_integral(f: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 0.125;

    let mut sum = 0.0;
    for node in -30..400 {
        let s = f64::from(node) * STEP;
        let crowding = exp(-s);
        let v = exp(s - crowding);

        let term = f(v) * v * (1.0 + crowding);
        sum += term;
        if node > 0 && term <= 1e-18 * sum {
            break;
        }
    }
    sum * STEP
}
