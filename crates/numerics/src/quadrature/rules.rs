//! Fixed rules: nodes and weights.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::math::{cos, cosh, exp, sinh};

/// A node of a rule on (−1, 1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    /// The place.
    pub x: f64,
    /// The weight.
    pub weight: f64,
}

/// A node of a rule on (0, 1), with its distance from each end in full precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitNode {
    /// The place. Near the upper end it rounds to 1.
    pub p: f64,
    /// 1 − `p`, which is never 0.
    pub complement: f64,
    /// The weight.
    pub weight: f64,
}

/// The `n` Gauss–Legendre nodes on (−1, 1) in ascending order, exact for polynomials of degree below 2`n`.
///
/// ```
/// let rule = numerics::quadrature::gauss_legendre(2);
/// let integral: f64 = rule.iter().map(|node| node.weight * node.x * node.x).sum();
/// assert!((integral - 2.0 / 3.0).abs() < 1e-15);
/// ```
pub fn gauss_legendre(n: usize) -> Vec<Node> {
    let node = |i: usize| {
        let mut x = -cos(PI * (i as f64 + 0.75) / (n as f64 + 0.5));
        // From this guess Newton's method reaches full precision in four steps.
        for _ in 0..5 {
            let (value, slope) = legendre(n, x);
            x -= value / slope;
        }
        let slope = legendre(n, x).1;
        Node { x, weight: 2.0 / ((1.0 - x * x) * slope * slope) }
    };
    (0..n).map(node).collect()
}

/// The Legendre polynomial of degree `n` and its derivative.
fn legendre(n: usize, x: f64) -> (f64, f64) {
    let (mut below, mut value) = (0.0, 1.0);
    for k in (0..n).map(|k| k as f64) {
        (below, value) = (value, ((2.0 * k + 1.0) * x * value - k * below) / (k + 1.0));
    }
    (value, n as f64 * (below - x * value) / (1.0 - x * x))
}

/// Tanh-sinh nodes on (0, 1) in ascending order, for expectations through a quantile function.
///
/// There are 8 `per_unit` + 1 nodes, which come within 1e-37 of each end. With `per_unit` = 8, an integrand
/// that is smooth inside and has logarithms or poles up to p^−0.6 at the ends gets about 14 digits.
///
/// ```
/// use numerics::{math::ln, quadrature::tanh_sinh};
///
/// // The exponential law's quantile is −ln(1 − p), and its mean is 1.
/// let mean: f64 = tanh_sinh(8).iter().map(|node| node.weight * -ln(node.complement)).sum();
/// assert!((mean - 1.0).abs() < 1e-14);
/// ```
pub fn tanh_sinh(per_unit: usize) -> Vec<UnitNode> {
    let per_unit = per_unit.max(1);
    let step = 1.0 / per_unit as f64;
    let node = |i: usize| {
        let t = (i as f64 - 4.0 * per_unit as f64) * step;
        let odds = exp(PI * sinh(t));
        let (p, complement) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        UnitNode { p, complement, weight: step * PI * cosh(t) * p * complement }
    };
    (0..=8 * per_unit).map(node).collect()
}

/// A Clenshaw–Curtis node, with its weight in the rule of every second node.
pub(super) struct NestedNode {
    pub x: f64,
    pub fine: f64,
    pub coarse: f64,
}

const INTERVALS: usize = 32;

/// Unlike a Gauss rule, this one includes its ends, so a jump cannot hide between two panels.
pub(super) static CLENSHAW_CURTIS: LazyLock<[NestedNode; INTERVALS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|k| NestedNode {
        x: cos(PI * k as f64 / INTERVALS as f64),
        fine: clenshaw_curtis_weight(INTERVALS, k),
        coarse: if k % 2 == 0 { clenshaw_curtis_weight(INTERVALS / 2, k / 2) } else { 0.0 },
    })
});

fn clenshaw_curtis_weight(n: usize, k: usize) -> f64 {
    let term = |j: usize| {
        let multiplicity = if 2 * j == n { 1.0 } else { 2.0 };
        multiplicity * cos(PI * (2 * j * k) as f64 / n as f64) / (4 * j * j - 1) as f64
    };
    let multiplicity = if k == 0 || k == n { 1.0 } else { 2.0 };
    multiplicity * (1.0 - (1..=n / 2).map(term).sum::<f64>()) / n as f64
}
