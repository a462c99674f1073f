//! Local linear regression with a Gaussian kernel.

use numerics::{
    math::{exp, ln},
    vector,
};

use crate::{
    Error, Smoothness,
    error::positive,
    knots::{Knot, Scatter},
    smoothness::{Scores, Search},
};

/// The logarithm of a weight that no longer counts beside 1.
const NEGLIGIBLE: f64 = -45.0;

/// At each x, the height of a line fitted with Gaussian weights about that x.
///
/// One value takes time in proportion to the points within about nine bandwidths, so choosing the bandwidth takes
/// time in proportion to n². For many thousands of points, prefer a [`SmoothingSpline`](crate::SmoothingSpline).
///
/// ```
/// use smooth::{LocalLinear, Smoothness};
///
/// let x: Vec<f64> = (0..50).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|x| (x - 20.0).abs()).collect();
/// let curve = LocalLinear::fit(&x, &y, Smoothness::Df(12.0))?;
/// // Unlike a weighted mean, a line has no bias at the edge of the data.
/// assert!((curve.value(0.0) - 20.0).abs() < 1e-6 && (curve.derivative(45.0) - 1.0).abs() < 1e-6);
/// # Ok::<(), smooth::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LocalLinear {
    scatter: Scatter,
    /// On the standard scale.
    bandwidth: f64,
}

struct Line {
    value: f64,
    slope: f64,
    /// The weight in `value` of one point at the nearest knot, when the line is fitted at that knot.
    leverage: f64,
}

impl LocalLinear {
    /// Fits `y` against `x`, which needs at least two distinct values.
    pub fn fit(x: &[f64], y: &[f64], smoothness: Smoothness) -> Result<Self, Error> {
        let scatter = Scatter::new(x, y)?;
        let search = Search {
            whole: (ln(scatter.least_gap()) - 3.0, 15.0),
            useful: (ln(scatter.typical_gap() / 2.0), 2.0),
            step: 0.25,
        };
        let bandwidth = exp(smoothness.choose(&scatter, search, |at| scores(&scatter.knots, exp(at)))?);
        Ok(Self { scatter, bandwidth })
    }

    /// Fits with `bandwidth` for the kernel's standard deviation.
    pub fn with_bandwidth(x: &[f64], y: &[f64], bandwidth: f64) -> Result<Self, Error> {
        let scatter = Scatter::new(x, y)?;
        Ok(Self { bandwidth: positive("`bandwidth`", bandwidth)? / scatter.x.unit, scatter })
    }

    /// The curve at `x`.
    pub fn value(&self, x: f64) -> f64 {
        self.scatter.y.original(self.at(x).value)
    }

    /// The slope of the line at `x`, which estimates the derivative of the true curve.
    pub fn derivative(&self, x: f64) -> f64 {
        self.at(x).slope * self.scatter.y.unit / self.scatter.x.unit
    }

    /// The kernel's standard deviation.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth * self.scatter.x.unit
    }

    /// The degrees of freedom: the trace of the matrix that takes the data to the fitted values. Each call fits
    /// the curve at every point.
    pub fn df(&self) -> f64 {
        scores(&self.scatter.knots, self.bandwidth).df
    }

    fn at(&self, x: f64) -> Line {
        line(&self.scatter.knots, self.scatter.x.standard(x), self.bandwidth)
    }
}

fn scores(knots: &[Knot], bandwidth: f64) -> Scores {
    let mut scores = Scores::default();
    for knot in knots {
        let line = line(knots, knot.x, bandwidth);
        scores.add(knot, line.value, line.leverage);
    }
    scores
}

/// The indices of the nearest knot to `x` and of the next nearest, which are neighbours.
fn two_nearest(knots: &[Knot], x: f64) -> (usize, usize) {
    let first = knots.partition_point(|knot| knot.x < x).clamp(1, knots.len() - 1) - 1;
    let left_is_nearer = |left: usize, right: usize| x - knots[left].x <= knots[right].x - x;
    let nearest = if left_is_nearer(first, first + 1) { first } else { first + 1 };
    let go_left = nearest > 0 && (nearest + 1 == knots.len() || left_is_nearer(nearest - 1, nearest + 1));
    (nearest, if go_left { nearest - 1 } else { nearest + 1 })
}

/// The weighted line at `x`. Weights are relative to the second nearest knot's and coordinates to the nearest
/// knot's, so the line stays defined however far `x` is from the data.
fn line(knots: &[Knot], x: f64, bandwidth: f64) -> Line {
    if x.is_nan() {
        return Line { value: x, slope: x, leverage: x };
    }
    let (nearest, second) = two_nearest(knots, x);
    let (origin, reference) = (knots[nearest], knots[second].x);
    let ln_weight = |knot: &Knot| {
        let ln_weight = (reference - knot.x) * ((knot.x + reference) / 2.0 - x) / bandwidth / bandwidth;
        if knot.x == reference { 0.0 } else { ln_weight.min(-2.0 * NEGLIGIBLE) }
    };
    let start = knots[..nearest.min(second)].partition_point(|knot| ln_weight(knot) < NEGLIGIBLE);
    let end = nearest.max(second) + 1;
    let end = end + knots[end..].partition_point(|knot| ln_weight(knot) >= NEGLIGIBLE);

    let [mut total, mut sum_u, mut sum_v, mut sum_uu, mut sum_uv] = [0.0; 5];
    let mut weights = [0.0; 128];
    for run in knots[start..end].chunks(weights.len()) {
        let weights = &mut weights[..run.len()];
        weights.iter_mut().zip(run).for_each(|(weight, knot)| *weight = ln_weight(knot));
        vector::exp(weights);
        for (weight, knot) in weights.iter().zip(run) {
            let (weight, u, v) = (weight * knot.count, knot.x - origin.x, knot.mean - origin.mean);
            total += weight;
            sum_u += weight * u;
            sum_v += weight * v;
            sum_uu += weight * u * u;
            sum_uv += weight * u * v;
        }
    }
    let (mean_u, mean_v) = (sum_u / total, sum_v / total);
    let spread = (sum_uu - sum_u * mean_u).max(f64::MIN_POSITIVE);
    let slope = (sum_uv - sum_u * mean_v) / spread;
    Line {
        value: origin.mean + mean_v + slope * (x - origin.x - mean_u),
        slope,
        leverage: exp(ln_weight(&origin)) * (1.0 / total + mean_u * mean_u / spread),
    }
}
