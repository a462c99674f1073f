//! Joint confidence regions, and contours of the likelihood.

use std::f64::consts::TAU;

use numerics::math::{cos, ln_1p, sin};

use super::{
    ModelTest, covariance,
    crossing::{Path, Trace},
    finite, likelihood_ratio_test,
    profile::spreads,
    restriction::restrict,
    wald_test,
};
use crate::{
    Failure, Maximizer, Model, matrix,
    maximize::{Likelihood, Surface},
    range::Range,
};

/// Several times what a point of a contour takes.
const EVALUATIONS_FOR_EACH_POINT: usize = 400;

/// A kind of joint confidence region: the values that a test does not reject.
///
/// ```
/// use inference::{FamilyModel, Maximizer, Model, Region};
///
/// let mut model = FamilyModel::new(variates::Family::Normal);
/// model.load((&[4.1, 5.3, 4.8, 6.0, 5.5, 4.4, 5.1, 4.9]).into())?;
/// let mut theta = [0.0; 2];
/// Maximizer::new().maximize(&mut model, None, &mut theta)?;
///
/// // The likelihood allows a larger standard deviation than the ellipse does.
/// let point = [(0, 5.0), (1, 1.0)];
/// assert!(Region::Wilks.contains(&mut model, &theta, &point, 0.95)?);
/// assert!(!Region::Wald.contains(&mut model, &theta, &point, 0.95)?);
/// assert_eq!(Region::Wilks.outline(&mut model, &theta, [0, 1], 0.95, 60)?.len(), 60);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Region {
    /// The ellipsoid from the observed information.
    Wald,
    /// The inside of a contour of the profile likelihood.
    Wilks,
}

impl Region {
    /// Whether the region at `level` holds `point`, a list of parameters' indices with their values.
    /// `theta` is the maximum.
    pub fn contains(
        self,
        model: &mut dyn Model,
        theta: &[f64],
        point: &[(usize, f64)],
        level: f64,
    ) -> Result<bool, Failure> {
        let ModelTest { p_value, .. } = match self {
            Region::Wald => wald_test(model, theta, point)?,
            Region::Wilks => likelihood_ratio_test(model, theta, point)?,
        };
        check_level(level).map(|()| p_value >= 1.0 - level)
    }

    /// So many `points` around the region of the two parameters in `pair`, anticlockwise.
    pub fn outline(
        self,
        model: &mut dyn Model,
        theta: &[f64],
        pair: [usize; 2],
        level: f64,
        points: usize,
    ) -> Result<Vec<[f64; 2]>, Failure> {
        check_level(level)?;
        // Half the quantile of chi-squared with two degrees of freedom.
        let fall = -ln_1p(-level);
        if self == Region::Wilks {
            return contour(model, theta, pair, fall, points);
        }
        hold(model, theta, pair)?;
        let mut whole = vec![0.0; theta.len() * theta.len()];
        covariance(model, theta, &mut whole)?;
        let place = |ray: [f64; 2]| [0, 1].map(|a| theta[pair[a]] + (2.0 * fall).sqrt() * ray[a]);
        Ok(rays(&whole, theta.len(), pair, points)?.map(place).collect())
    }
}

/// So many `points` on the contour at which the log-likelihood of the two parameters in `pair`, maximised
/// over any others, is `fall` below its maximum at `theta`. [`Region`] has an example.
///
/// The points lie on rays from the maximum. A contour that does not close is
/// [`Failure::UndefinedInterval`].
pub fn contour(
    model: &mut dyn Model,
    theta: &[f64],
    pair: [usize; 2],
    fall: f64,
    points: usize,
) -> Result<Vec<[f64; 2]>, Failure> {
    let mut held = hold(model, theta, pair)?;
    let (root, top) = (finite((2.0 * fall).sqrt())?, finite(model.log_likelihood(theta))?);
    let ranges = pair.map(|i| Range::from(&model.parameters()[i]));
    let (spreads, mut maximizer) = (spreads(model, theta), Maximizer::new());

    // One budget serves all the points, so that a contour with no end in sight is soon given up.
    let surface = &mut Likelihood::with_budget(model, EVALUATIONS_FOR_EACH_POINT * points.max(10));
    let on_ray = |ray: [f64; 2]| {
        let (centre, mut trace) = (pair.map(|i| theta[i]), Trace::new(theta, root));
        let place = |distance: f64| {
            [0, 1].map(|a| {
                ranges[a].moved(centre[a], distance * ray[a] / ranges[a].slope_and_bend(centre[a]).0)
            })
        };
        let found = Path { root, longest: f64::INFINITY, may_jump: true }.crossing(|distance, _| {
            trace.follow(top, distance, |point| {
                for (i, x) in pair.into_iter().zip(place(distance)) {
                    (point[i], held[i]) = (x, Range::fixed(x));
                }
                maximizer.supremum(surface, &held, point)
            })
        })?;
        found.filter(|_| !surface.is_spent()).map(place).ok_or(Failure::UndefinedInterval)
    };
    rays(&spreads, theta.len(), pair, points)?.map(on_ray).collect()
}

fn check_level(level: f64) -> Result<(), Failure> {
    if 0.0 < level && level < 1.0 { Ok(()) } else { Err(Failure::UndefinedInterval) }
}

/// The ranges with the two parameters held at their estimates.
fn hold(model: &mut dyn Model, theta: &[f64], pair: [usize; 2]) -> Result<Vec<Range>, Failure> {
    restrict(model, theta, &pair.map(|i| (i, theta.get(i).copied().unwrap_or(f64::NAN))))
}

/// Vectors from the centre to evenly spaced points on the ellipse of one standard error.
fn rays(
    covariance: &[f64],
    k: usize,
    [i, j]: [usize; 2],
    count: usize,
) -> Result<impl Iterator<Item = [f64; 2]>, Failure> {
    let mut factor = [(i, i), (i, j), (j, i), (j, j)].map(|(a, b)| covariance[a * k + b]);
    if !matrix::cholesky(&mut factor, 2, 0.0) {
        return Err(Failure::SingularInformation);
    }
    let angles = (0..count).map(move |step| TAU * step as f64 / count as f64);
    Ok(angles.map(move |angle| [factor[0] * cos(angle), factor[2] * cos(angle) + factor[3] * sin(angle)]))
}
