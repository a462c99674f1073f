//! Points and weights that turn an expectation into a sum.

use std::array::from_fn;

use numerics::{
    math::{exp, ln},
    stats, vector,
};

use crate::{Failure, range::Range};

/// A weight below this share of the total adds nothing, even to a sixth moment.
const NEGLIGIBLE: f64 = 1e-19;
/// The density is asked for so many points at a time.
const BLOCK: usize = 16;
/// The masses of so many values are summed on each side: for any expectation, and where moments have another way.
const MOST_VALUES: [f64; 2] = [5e5, 16_384.0];
/// A total this far from 1 has missed something, and is not a density whose constant was rounded.
const SHORTFALL: f64 = 2e-6;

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
    /// For a continuous rule, whether each node is an even one.
    parities: Vec<bool>,
    /// The last node on each side, with about how many like it lie beyond, unless the support ends there.
    edges: [Option<(usize, f64)>; 2],
    /// The sum of the weights before they were scaled.
    mass: f64,
    /// The highest moment that is wanted, and the centre and the unit in which it is judged.
    power: usize,
    standard: (f64, f64),
}

#[derive(Clone, Copy, PartialEq)]
enum Walk {
    Continuous,
    Discrete,
    /// Over counts, and on past those of no mass until all of it has been found.
    AcrossGaps,
}

/// Expectations, with two signs of the error in each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeSums {
    /// The expectations.
    pub values: Vec<f64>,
    /// How far the even nodes' share is from the odd nodes'. It is large if the nodes are too far apart.
    pub gaps: Vec<f64>,
    /// What the last nodes add. It is large if the expectation diverges, or goes on beyond them.
    pub edges: Vec<f64>,
}

impl Nodes {
    /// Nodes that reach as far, and lie as close, as the moments up to `power` need.
    pub fn for_moments(power: usize) -> Self {
        Nodes { power, ..Self::default() }
    }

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

    /// Several expectations at once, where `sum` gives the weighted sums of their functions over some points.
    ///
    /// The nodes are laid out for the density. A function that grows faster than that falls has a finite sum over
    /// them and yet no expectation, which only the signs of error show.
    pub fn sums(&self, mut sum: impl FnMut(&[f64], &[f64]) -> Vec<f64>) -> NodeSums {
        let (values, gaps): (Vec<f64>, Vec<f64>) = if self.parities.is_empty() {
            sum(&self.points, &self.weights).into_iter().map(|value| (value, 0.0)).unzip()
        } else {
            let [even, odd] = [true, false].map(|parity| {
                let half = (0..self.points.len()).filter(|&i| self.parities[i] == parity);
                let (points, weights): (Vec<f64>, Vec<f64>) =
                    half.map(|i| (self.points[i], self.weights[i])).unzip();
                sum(&points, &weights)
            });
            even.iter().zip(odd).map(|(even, odd)| (even + odd, (even - odd).abs())).unzip()
        };

        let mut edges = vec![0.0; values.len()];
        for &(i, count) in self.edges.iter().flatten() {
            let terms = sum(&[self.points[i]], &[count * self.weights[i]]);
            edges.iter_mut().zip(terms).for_each(|(edge, term)| *edge += term.abs());
        }
        NodeSums { values, gaps, edges }
    }

    /// Whether the weights came to 1 before they were scaled, so that no part of the distribution was missed.
    pub fn has_all_mass(&self) -> bool {
        (self.mass - 1.0).abs() < SHORTFALL
    }

    /// Whether the rule gives the moments that it was made [for](Self::for_moments), to about nine digits.
    pub fn has_all_moments(&self) -> bool {
        let (gap, edge) = self.errors_of_moment();
        self.has_all_mass() && gap < 1e-5 && edge < 1e-10
    }

    /// The two signs of error in [`NodeSums`], as shares of the highest moment.
    fn errors_of_moment(&self) -> (f64, f64) {
        let term = |i: usize| self.tilted(self.points[i], self.weights[i]);
        let mut halves = [0.0; 2];
        (0..self.points.len())
            .for_each(|i| halves[usize::from(self.parities.get(i) == Some(&true))] += term(i));

        let gap = if self.parities.is_empty() { 0.0 } else { (halves[0] - halves[1]).abs() };
        let edge: f64 = self.edges.iter().flatten().map(|&(i, count)| count * term(i)).sum();
        (gap / (halves[0] + halves[1]), edge / (halves[0] + halves[1]))
    }

    /// A weight, times about what its point adds to the highest moment.
    fn tilted(&self, x: f64, weight: f64) -> f64 {
        let z = (x - self.standard.0) / self.standard.1;
        (0..self.power).fold(weight, |weight, _| weight * (1.0 + z * z).sqrt())
    }

    /// Three points across the highest peak of a density, to serve as `typical` values for
    /// [`continuous`](Self::continuous), whose arguments it takes. The peak may be far from the values given here.
    pub fn find_bulk(
        &mut self,
        lower: f64,
        upper: f64,
        typical: &[f64],
        mut ln_density: impl FnMut(&[f64], &mut [f64]),
    ) -> Option<[f64; 3]> {
        let range = Range::closed(lower, upper);
        let (mut centre, spread) = self.locate(range, typical);
        let mut spacing = spread / 2.0;

        for _ in 0..60 {
            let points: [f64; BLOCK] =
                from_fn(|i| range.moved(centre, spacing * (i as f64 - (BLOCK / 2) as f64)));
            let mut heights = [0.0; BLOCK];
            ln_density(&points, &mut heights);
            for (height, &x) in heights.iter_mut().zip(&points) {
                let is_inside = lower < x && x < upper && height.is_finite();
                *height = if is_inside { *height + ln(range.slope_and_bend(x).0) } else { f64::NEG_INFINITY };
            }

            let best =
                (0..BLOCK).fold(BLOCK / 2, |best, i| if heights[i] > heights[best] { i } else { best });
            let is_high = |i: &usize| heights[*i] >= heights[best] - 1.0;
            let (first, last) = ((0..BLOCK).find(is_high)?, (0..BLOCK).rfind(is_high)?);
            centre = points[best];

            if first == 0 || last == BLOCK - 1 {
                spacing *= 3.0;
            } else if last - first < 2 {
                spacing /= 5.0;
            } else {
                return Some([first, first.midpoint(last), last].map(|i| points[i]));
            }
        }
        None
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
        self.standard = (centre, spread * range.slope_and_bend(centre).0);

        let mut step = 0.125;
        loop {
            self.walk(80.0 / step, Walk::Continuous, &mut ln_density, |index| {
                let growth = exp(index * step);
                let x = range.moved(centre, spread * (growth - 1.0 / growth) / 2.0);
                let width = step * spread * (growth + 1.0 / growth) / 2.0 * range.slope_and_bend(x).0;
                (lower < x && x < upper).then_some((x, width))
            });

            // The even and the odd nodes each make a rule of twice the step. Their gap, squared, is the error.
            let signed = self.weights.iter().zip(&self.parities).map(|(&w, &even)| if even { w } else { -w });
            let mut steady = signed.sum::<f64>().abs() < 1e-6 && (self.mass - 1.0).abs() < 1e-4;
            if self.power > 0 {
                // No finer step mends a moment that goes on beyond the last node.
                let (gap, edge) = self.errors_of_moment();
                steady = if edge < 1e-10 { steady && gap < 1e-5 } else { step < 0.1 };
            }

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
        let furthest = MOST_VALUES[usize::from(self.power > 0)];
        self.standard = (centre, 1.0);

        self.walk(furthest, Walk::Discrete, &mut ln_mass, node);
        if self.mass < 1.0 - SHORTFALL && self.edges.iter().flatten().all(|&(_, count)| count < furthest) {
            self.walk(furthest, Walk::AcrossGaps, &mut ln_mass, node);
        }
        self.normalize()
    }

    /// Makes the rule one point, for a function that is constant.
    pub(crate) fn single(&mut self, point: f64) {
        [point][..].clone_into(&mut self.points);
        [1.0][..].clone_into(&mut self.weights);
        self.parities.clear();
        self.edges = [None; 2];
        self.mass = 1.0;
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
        walk: Walk,
        ln_density: &mut impl FnMut(&[f64], &mut [f64]),
        node: impl Fn(f64) -> Option<(f64, f64)>,
    ) {
        self.points.clear();
        self.weights.clear();
        self.parities.clear();
        self.edges = [None; 2];
        self.mass = 0.0;

        // The side towards 0 is the short one, so a search for missing counts takes it first.
        let mut sides = [(0.0f64, 1.0), (-1.0, -1.0)];
        if walk == Walk::AcrossGaps {
            sides.reverse();
        }

        for (side, (mut first, outward)) in sides.into_iter().enumerate() {
            while first.abs() < furthest {
                let (mut points, mut widths, mut densities) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
                let mut count = 0;
                while let Some(found) = node(first + outward * count as f64).filter(|_| count < BLOCK) {
                    (points[count], widths[count]) = found;
                    count += 1;
                }
                if count > 0 {
                    ln_density(&points[..count], &mut densities[..count]);
                }
                vector::exp(&mut densities);

                let mut is_fading = true;
                for i in 0..count {
                    let weight = widths[i] * densities[i];
                    is_fading = !(weight.is_finite() && self.tilted(points[i], weight) > NEGLIGIBLE);
                    if is_fading {
                        continue;
                    }

                    let index = first + outward * i as f64;
                    let beyond = if walk == Walk::Continuous { 1.0 } else { index.abs() + 1.0 };
                    self.edges[side] = Some((self.points.len(), beyond));
                    self.points.push(points[i]);
                    self.weights.push(weight);
                    self.parities.extend((walk == Walk::Continuous).then_some(index as i64 % 2 == 0));
                    self.mass += weight;
                }

                if count < BLOCK && walk != Walk::Continuous {
                    self.edges[side] = None;
                }
                let least_mass = if walk == Walk::AcrossGaps { 1.0 - SHORTFALL } else { 0.0 };
                if count < BLOCK || is_fading && self.mass > least_mass {
                    break;
                }
                first += outward * BLOCK as f64;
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
