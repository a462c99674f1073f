//! Points and weights that turn an expectation into a sum.

use numerics::{
    math::{exp, ln},
    stats, vector,
};

use crate::{Failure, range::Range};

/// A weight below this share of the total adds nothing, even to a sixth moment.
const NEGLIGIBLE: f64 = 1e-19;
/// The density is asked for so many points at a time.
const BLOCK: usize = 16;

/// A rule for expectations under one distribution: E f(X) is the sum of weight × f(point).
///
/// It needs only the density, and one rule serves all the derivatives of a likelihood at once, which makes
/// the Cox–Snell correction cheap enough for every replication. Its memory is reused.
///
/// ```
/// use inference::Nodes;
///
/// let mut nodes = Nodes::default();
/// nodes.continuous(0.0, f64::INFINITY, &[0.3, 0.7, 1.4], |x, ln_density| {
///     ln_density.iter_mut().zip(x).for_each(|(ln_density, x)| *ln_density = -x);
/// })?;
/// assert!((nodes.expect(|x| x * x * x) - 6.0).abs() < 1e-8);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    points: Vec<f64>,
    weights: Vec<f64>,
}

impl Nodes {
    /// The points, all strictly inside a continuous support.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The weights, which sum to 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The expectation of `f`.
    pub fn expect(&self, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.points.iter().zip(&self.weights).map(|(&x, weight)| weight * f(x)).sum()
    }

    /// Builds the rule for a density between `lower` and `upper`, whose logarithm `ln_density` writes for a
    /// slice of points. `typical` holds a few values from its bulk, such as a sample or the quartiles.
    ///
    /// This is the trapezoidal rule after a logarithmic or logit change of variable and then a hyperbolic
    /// sine, which copes with poles and heavy tails. The step is halved until the total is steady.
    pub fn continuous(
        &mut self,
        lower: f64,
        upper: f64,
        typical: &[f64],
        mut ln_density: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<(), Failure> {
        let range = Range::closed(lower, upper);
        let (centre, spread) = self.locate(range, typical);
        let mut step = 0.125;
        loop {
            // The even and the odd nodes each make a rule of twice the step. Their gap, squared, is the error.
            let mut halves = [0.0; 2];
            self.walk(
                80.0 / step,
                &mut ln_density,
                |index| {
                    let growth = exp(index * step);
                    let x = range.moved(centre, spread * (growth - 1.0 / growth) / 2.0);
                    let width = step * spread * (growth + 1.0 / growth) / 2.0 * range.slope_and_bend(x).0;
                    (lower < x && x < upper).then_some((x, width))
                },
                |index, weight| halves[usize::from(index % 2.0 == 0.0)] += weight,
            );
            let steady = (halves[0] - halves[1]).abs() < 1e-6 && (halves[0] + halves[1] - 1.0).abs() < 1e-4;
            if steady || step < 0.005 {
                return self.normalize();
            }
            step /= 2.0;
        }
    }

    /// Builds the rule for a mass function on the whole numbers from `lower` to `upper`, outwards from a
    /// `typical` value until the mass is negligible, or for half a million values each way.
    pub fn discrete(
        &mut self,
        lower: f64,
        upper: f64,
        typical: f64,
        mut ln_mass: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<(), Failure> {
        let centre = typical.round().max(lower).min(upper);
        let node = |index| Some((centre + index, 1.0)).filter(|&(x, _)| lower <= x && x <= upper);
        self.walk(5e5, &mut ln_mass, node, |_, _| ());
        self.normalize()
    }

    /// Makes the rule one point, for a function that is constant.
    pub(crate) fn single(&mut self, point: f64) {
        [point][..].clone_into(&mut self.points);
        [1.0][..].clone_into(&mut self.weights);
    }

    /// The median of `typical`, and the distance between its quartiles on the free scale.
    fn locate(&mut self, range: Range, typical: &[f64]) -> (f64, f64) {
        self.points.clear();
        let spaced = typical.iter().step_by(typical.len() / 64 + 1);
        self.points.extend(spaced.filter(|&&x| range.lower < x && x < range.upper));
        if self.points.is_empty() {
            return (range.neutral(), 1.0);
        }
        self.points.sort_unstable_by(f64::total_cmp);
        let [low, centre, high] = [0.25, 0.5, 0.75].map(|p| stats::quantile_sorted(&self.points, p));
        let log_ratio =
            |bound: f64| if bound.is_finite() { ln((high - bound) / (low - bound)).abs() } else { 0.0 };
        let spread =
            if range.is_bounded() { log_ratio(range.lower) + log_ratio(range.upper) } else { high - low };
        (centre, if spread.is_normal() { spread } else { 1.0 })
    }

    /// Collects nodes 0, 1, 2, … and −1, −2, …, each a point and a width, until their weights die away.
    fn walk(
        &mut self,
        furthest: f64,
        ln_density: &mut impl FnMut(&[f64], &mut [f64]),
        node: impl Fn(f64) -> Option<(f64, f64)>,
        mut note: impl FnMut(f64, f64),
    ) {
        self.points.clear();
        self.weights.clear();
        let mut total = 0.0;
        for (mut first, side) in [(0.0f64, 1.0), (-1.0, -1.0)] {
            while first.abs() < furthest {
                let (mut points, mut widths, mut densities, mut count) =
                    ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK], 0);
                while let Some(found) = node(first + side * count as f64).filter(|_| count < BLOCK) {
                    (points[count], widths[count]) = found;
                    count += 1;
                }
                if count > 0 {
                    ln_density(&points[..count], &mut densities[..count]);
                }
                vector::exp(&mut densities);
                let kept = self.points.len();
                for i in 0..count {
                    let weight = widths[i] * densities[i];
                    if weight > NEGLIGIBLE && weight.is_finite() {
                        self.points.push(points[i]);
                        self.weights.push(weight);
                        note(first + side * i as f64, weight);
                        total += weight;
                    }
                }
                let fading = self.points.len() == kept || self.points.last() != points.last();
                if count < BLOCK || fading && total > 0.0 {
                    break;
                }
                first += side * BLOCK as f64;
            }
        }
    }

    /// Makes the weights sum to 1. If they are far from it, the nodes have missed a part of the distribution.
    fn normalize(&mut self) -> Result<(), Failure> {
        let total = vector::sum(&self.weights);
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        if (total - 1.0).abs() < 1e-3 { Ok(()) } else { Err(Failure::NoExpectation) }
    }
}
