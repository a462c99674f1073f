//! Choosing how closely a curve follows the data.

use numerics::roots;

use crate::{
    Error,
    knots::{Knot, Scatter},
    search,
};

/// How smooth a fitted curve should be.
///
/// Cross-validation takes the best score from a straight line to nearly an interpolant, not the first local
/// minimum that a search meets.
///
/// ```
/// use smooth::{SmoothingSpline, Smoothness};
///
/// let x = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
/// let y = [1.3, 3.6, 9.8, 15.1, 25.9, 35.2, 50.1, 63.0];
/// assert!((SmoothingSpline::fit(&x, &y, Smoothness::Df(3.0))?.df() - 3.0).abs() < 1e-9);
/// assert!(SmoothingSpline::fit(&x, &y, Smoothness::LeaveOneOut)?.df() > 3.0);
/// # Ok::<(), smooth::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Smoothness {
    /// These degrees of freedom (the trace of the smoother matrix): from 2, a straight line, to the number of
    /// distinct x values, an interpolant.
    Df(f64),
    /// The least mean squared error in predicting each point from the others.
    LeaveOneOut,
    /// The least generalised cross-validation score, (RSS/n) / (1 − df/n)².
    #[default]
    Gcv,
}

/// Sums over the points of a fit, on the standard scale.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scores {
    pub(crate) df: f64,
    residual_squares: f64,
    prediction_squares: f64,
}

impl Scores {
    /// Adds the points of `knot`, each of which has the weight `leverage` in its own fitted value.
    pub(crate) fn add(&mut self, knot: &Knot, fitted: f64, leverage: f64) {
        let squares = knot.squares + knot.count * (knot.mean - fitted) * (knot.mean - fitted);
        self.df += knot.count * leverage;
        self.residual_squares += squares;
        self.prediction_squares += inflate(squares, leverage);
    }

    pub(crate) fn leave_one_out(&self, points: f64) -> f64 {
        self.prediction_squares / points
    }

    pub(crate) fn gcv(&self, points: f64) -> f64 {
        inflate(self.residual_squares / points, self.df / points)
    }
}

/// Turns squared residuals into squared errors of prediction, which are unknown where a point fits itself.
fn inflate(squares: f64, leverage: f64) -> f64 {
    if leverage < 1.0 - 1e-12 { squares / ((1.0 - leverage) * (1.0 - leverage)) } else { f64::INFINITY }
}

/// Where to look for the logarithm of a smoothing parameter, which makes a smoother fit as it grows.
pub(crate) struct Search {
    /// From an interpolant to a line, both to rounding.
    pub(crate) whole: (f64, f64),
    /// The part in which cross-validation looks.
    pub(crate) useful: (f64, f64),
    /// A change that alters the degrees of freedom by about a quarter.
    pub(crate) step: f64,
}

impl Smoothness {
    /// The logarithm of the smoothing parameter, where `fit` gives the scores at any such logarithm.
    pub(crate) fn choose(
        self,
        scatter: &Scatter,
        Search { whole, useful, step }: Search,
        mut fit: impl FnMut(f64) -> Scores,
    ) -> Result<f64, Error> {
        let score = match self {
            Smoothness::LeaveOneOut => Scores::leave_one_out,
            Smoothness::Gcv => Scores::gcv,
            Smoothness::Df(df) if (2.0..=scatter.knots.len() as f64).contains(&df) => {
                let nearer_end = if df < 1.0 + scatter.knots.len() as f64 / 2.0 { whole.1 } else { whole.0 };
                // No sign change means that `df` is within rounding of an end.
                return Ok(roots::brent(|at| fit(at).df - df, whole.0, whole.1).unwrap_or(nearer_end));
            }
            Smoothness::Df(df) => return Err(Error::Df { df, most: scatter.knots.len() }),
        };
        Ok(search::minimize(|at| score(&fit(at), scatter.points), useful.0, useful.1, step))
    }
}
