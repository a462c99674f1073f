//! The cubic smoothing spline.
//!
//! The spline is the posterior mean of an integrated Wiener process observed with noise (Wahba, 1978), so two
//! information filters, one from each end, give its value, slope and leverage at every knot. Reinsch's banded
//! equations take linear time too, but their condition grows as n⁴ and as knots draw together. The recursion for
//! the information here adds positive terms only.

use numerics::math::{exp, ln};

use crate::{
    Error, Smoothness,
    knots::{Axis, Knot, Scatter},
    smoothness::{Scores, Search},
};

/// The curve f that minimises Σ(yᵢ − f(xᵢ))² + λ∫f″², with a knot at each distinct x.
///
/// It is a straight line beyond the data. After sorting, a fit takes time and memory in proportion to the number
/// of points, which may be tied and in any order.
///
/// ```
/// use smooth::{SmoothingSpline, Smoothness};
///
/// let x = [0.0, 1.0, 2.0, 3.0, 4.0];
/// let line = SmoothingSpline::fit(&x, &[1.0, 2.0, 6.0, 6.0, 9.0], Smoothness::Df(2.0))?;
/// assert!((line.value(2.0) - 4.8).abs() < 1e-9 && (line.derivative(0.5) - 2.0).abs() < 1e-9);
/// # Ok::<(), smooth::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SmoothingSpline {
    nodes: Vec<Node>,
    x: Axis,
    y: Axis,
    ln_lambda: f64,
    scores: Scores,
    points: f64,
}

/// The spline and its derivatives at one place, on the standard scale.
#[derive(Clone, Copy, Debug)]
struct Node {
    x: f64,
    value: f64,
    slope: f64,
    curvature: f64,
}

/// What the points on one side say of the value v and slope s at a knot: their least penalised sum of squares is
/// `vv·v² − 2·vs·v·s + ss·s² − 2(v_pull·v + s_pull·s)` and a constant. The slope is taken away from that side.
#[derive(Clone, Copy, Debug, Default)]
struct Information {
    vv: f64,
    vs: f64,
    ss: f64,
    /// `vv·ss − vs²`, carried along because that difference would cancel.
    determinant: f64,
    v_pull: f64,
    s_pull: f64,
}

impl Information {
    /// Takes in the points of `knot`, and moves on by `h`; `freedom` is 1/λ.
    fn advance(self, knot: &Knot, h: f64, freedom: f64) -> Self {
        let Self { vs, ss, s_pull, .. } = self;
        let (vv, v_pull) = (self.vv + knot.count, self.v_pull + knot.count * knot.mean);
        let determinant = self.determinant + knot.count * ss;
        // The covariance that the process gains over the step.
        let q_ss = freedom * h;
        let (q_vs, q_vv) = (q_ss * h / 2.0, q_ss * h * h / 3.0);
        let (on_value, on_slope) = (vv * q_vv + vs * q_vs, vs * q_vs + ss * q_ss);
        let shrink = 1.0 / (1.0 + on_value + on_slope + determinant * q_vv * q_ss / 4.0);
        let next_v_pull = ((1.0 + on_slope) * v_pull + (vv * q_vs + vs * q_ss) * s_pull) * shrink;
        Self {
            vv: (vv + determinant * q_ss) * shrink,
            vs: (vs + h * vv + determinant * q_vs) * shrink,
            ss: (ss + h * (2.0 * vs + h * vv) + determinant * q_vv) * shrink,
            determinant: determinant * shrink,
            v_pull: next_v_pull,
            s_pull: ((vs * q_vv + ss * q_vs) * v_pull + (1.0 + on_value) * s_pull) * shrink - h * next_v_pull,
        }
    }
}

/// The spline at `knot`, and the leverage of each point there.
fn combine(left: Information, knot: &Knot, right: Information, freedom: f64) -> (Node, f64) {
    let (ss, vs, s_pull) = (left.ss + right.ss, left.vs - right.vs, left.s_pull - right.s_pull);
    let cross = left.vv * right.ss + right.vv * left.ss + 2.0 * left.vs * right.vs;
    let leverage = 1.0 / (knot.count + (left.determinant + right.determinant + cross) / ss);
    let value = leverage * (knot.count * knot.mean + left.v_pull + right.v_pull + vs * s_pull / ss);
    let slope = (s_pull + vs * value) / ss;
    // One side's penalty changes with the slope at the rate 2λf″. The side that knows less cancels less.
    let (side, slope_away) = if left.ss <= right.ss { (left, slope) } else { (right, -slope) };
    let curvature = freedom * (side.ss * slope_away - side.vs * value - side.s_pull);
    (Node { x: knot.x, value, slope, curvature }, leverage)
}

/// Fits with λ = exp(`ln_lambda`), and gives `visit` each node from left to right.
fn sweep(
    knots: &[Knot],
    ln_lambda: f64,
    rights: &mut Vec<Information>,
    mut visit: impl FnMut(Node),
) -> Scores {
    let freedom = exp(-ln_lambda);
    let mut right = Information::default();
    rights.clear();
    rights.push(right);
    for pair in knots.windows(2).rev() {
        right = right.advance(&pair[1], pair[1].x - pair[0].x, freedom);
        rights.push(right);
    }
    let (mut left, mut scores) = (Information::default(), Scores::default());
    for (i, (knot, &right)) in knots.iter().zip(rights.iter().rev()).enumerate() {
        let (node, leverage) = combine(left, knot, right, freedom);
        scores.add(knot, node.value, leverage);
        visit(node);
        left = left.advance(knot, knots.get(i + 1).map_or(0.0, |next| next.x - knot.x), freedom);
    }
    scores
}

impl SmoothingSpline {
    /// Fits `y` against `x`, which needs at least two distinct values.
    pub fn fit(x: &[f64], y: &[f64], smoothness: Smoothness) -> Result<Self, Error> {
        let scatter = Scatter::new(x, y)?;
        // The spline starts to pass through knots a distance h apart when λ falls below h³.
        let (ln_points, ln_gap) = (ln(scatter.points), ln(scatter.typical_gap()));
        let search = Search {
            whole: (3.0 * ln(scatter.least_gap()) - 35.0, ln_points + 30.0),
            useful: (3.0 * ln_gap - 5.0, ln_points + 5.0),
            step: 1.0,
        };
        let mut rights = Vec::with_capacity(scatter.knots.len());
        let ln_lambda =
            smoothness.choose(&scatter, search, |at| sweep(&scatter.knots, at, &mut rights, drop))?;
        let mut nodes = Vec::with_capacity(scatter.knots.len());
        let scores = sweep(&scatter.knots, ln_lambda, &mut rights, |node| nodes.push(node));
        Ok(Self { nodes, x: scatter.x, y: scatter.y, ln_lambda, scores, points: scatter.points })
    }

    /// The curve at `x`.
    pub fn value(&self, x: f64) -> f64 {
        self.y.original(self.at(x).value)
    }

    /// Its slope.
    pub fn derivative(&self, x: f64) -> f64 {
        self.at(x).slope * self.y.unit / self.x.unit
    }

    /// Its second derivative.
    pub fn second_derivative(&self, x: f64) -> f64 {
        self.at(x).curvature * self.y.unit / self.x.unit / self.x.unit
    }

    /// The degrees of freedom: the trace of the matrix that takes the data to the fitted values.
    pub fn df(&self) -> f64 {
        self.scores.df
    }

    /// The penalty λ when x is scaled to a range of 1, as R's `smooth.spline` reports it.
    pub fn lambda(&self) -> f64 {
        exp(self.ln_lambda)
    }

    /// The mean squared error in predicting each point from the others; infinite for an interpolant.
    pub fn leave_one_out(&self) -> f64 {
        self.scores.leave_one_out(self.points) * self.y.unit * self.y.unit
    }

    /// The generalised cross-validation score; infinite for an interpolant.
    pub fn gcv(&self) -> f64 {
        self.scores.gcv(self.points) * self.y.unit * self.y.unit
    }

    fn at(&self, x: f64) -> Node {
        let x = self.x.standard(x);
        let after = self.nodes.partition_point(|node| node.x <= x);
        let from = self.nodes[after.saturating_sub(1)];
        let t = x - from.x;
        let Some(to) = self.nodes.get(after).filter(|_| after > 0) else {
            let curvature = if x.is_nan() { x } else { 0.0 };
            return Node { x, value: from.value + from.slope * t, slope: from.slope + curvature, curvature };
        };
        let change = (to.curvature - from.curvature) * (t / (to.x - from.x));
        Node {
            x,
            value: from.value + t * (from.slope + t * (from.curvature / 2.0 + change / 6.0)),
            slope: from.slope + t * (from.curvature + change / 2.0),
            curvature: from.curvature + change,
        }
    }
}
