//! Integrals over an interval so short that the difference of the antiderivative would cancel.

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
