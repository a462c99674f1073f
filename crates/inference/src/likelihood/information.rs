//! The observed information, and the normal approximations built on it.

use numerics::{math::ln, special::normal_quantile};

use super::{check, finite};
use crate::{
    Failure, Interval, Model, Role, Tails, matrix,
    maximize::{LeastSquares, Likelihood, Rotated, is_at_wall},
    range::Range,
};

/// Writes the observed information at `theta`, the negated Hessian of the log-likelihood: k × k, by rows.
///
/// ```
/// # use inference::{FamilyModel, Model, information};
/// let mut model = FamilyModel::new(variates::Family::Exponential);
/// model.load((&[1.0, 2.0, 3.0]).into())?;
/// let mut out = [0.0];
/// information(&mut model, &[0.5], &mut out)?;
/// assert_eq!(out, [3.0 / 0.25]);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn information(model: &mut dyn Model, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
    matrix::with_scratch(theta.len(), |gradient| differentiate(model, theta, gradient, out))
}

/// Writes the gradient and the observed information.
fn differentiate(
    model: &mut dyn Model,
    theta: &[f64],
    gradient: &mut [f64],
    out: &mut [f64],
) -> Result<(), Failure> {
    check(model, theta)?;
    if out.len() != theta.len() * theta.len() {
        return Err(Failure::UnequalLengths);
    }
    finite(model.derivatives(theta, gradient, Some(out)))?;
    out.iter_mut().for_each(|entry| *entry = -*entry);
    Ok(())
}

/// Writes the inverse of the observed [`information`]: k × k, by rows.
///
/// Where an end of the support has met an observation, the curvature says nothing of the estimate's spread, and the
/// result is [`Failure::OnEdge`].
///
/// ```
/// # use inference::{FamilyModel, Model, covariance};
/// let mut model = FamilyModel::new(variates::Family::Poisson);
/// model.load((&[1.0, 2.0, 6.0]).into())?;
/// let mut variance = [0.0];
/// covariance(&mut model, &[3.0], &mut variance)?;
/// assert!((variance[0] - 3.0 / 3.0).abs() < 1e-14);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn covariance(model: &mut dyn Model, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
    invert_information(model, theta, out, false)
}

/// As [`covariance`], but with any change point held at its estimate. The likelihood is constant in such a parameter
/// between observations, so its own row and column are NaN. Its estimate converges so fast that holding it does not
/// change the others' distribution in large samples.
pub fn conditional_covariance(model: &mut dyn Model, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
    invert_information(model, theta, out, true)
}

fn invert_information(
    model: &mut dyn Model,
    theta: &[f64],
    out: &mut [f64],
    holds_jumps: bool,
) -> Result<(), Failure> {
    /// Where collinearity multiplies a variance by more than this, the inverse has fewer than six digits.
    const MOST_INFLATION: f64 = 1e10;
    let k = theta.len();

    let inflation = matrix::with_scratch(2 * k, |scratch| {
        let (gradient, point) = scratch.split_at_mut(k);
        differentiate(model, theta, gradient, out)?;

        point.copy_from_slice(theta);
        let is_on_edge = model.landscape().walls
            && (0..k).any(|i| {
                let range = Range::from(&model.parameters()[i]);
                is_at_wall(&mut Likelihood::new(model), range, point, i, [gradient[i], out[i * k + i]])
            });
        if is_on_edge {
            return Err(Failure::OnEdge);
        }

        // A proportion of 0 or 1 has, in the limit, infinite information: its usual standard error is 0.
        if out == [f64::INFINITY] {
            out[0] = 0.0;
            return Ok(Some(1.0));
        }

        let diagonal = point;
        diagonal.iter_mut().zip(out.iter().step_by(k + 1)).for_each(|(kept, &entry)| *kept = entry);
        let jumps = (0..k).filter(|&i| holds_jumps && diagonal[i] == 0.0 && model.role(i) == Role::Break);
        jumps.clone().for_each(|i| out[i * k + i] = 1.0);
        if !matrix::invert(out, k) {
            return Ok(None);
        }

        for (i, j) in jumps.flat_map(|i| (0..k).map(move |j| (i, j))) {
            (out[i * k + j], out[j * k + i]) = (f64::NAN, f64::NAN);
        }
        Ok(Some((0..k).map(|i| diagonal[i] * out[i * k + i]).fold(1.0, f64::max)))
    })?;
    if inflation.is_some_and(|inflation| inflation < MOST_INFLATION) {
        return Ok(());
    }

    let mut careful = vec![0.0; k * k];
    if invert_collinear(model, theta, &mut careful) {
        out.copy_from_slice(&careful);
        return Ok(());
    }
    inflation.map(drop).ok_or(Failure::SingularInformation)
}

/// Finds the covariance without forming the Hessian, which squares the condition number of a design.
fn invert_collinear(model: &mut dyn Model, theta: &[f64], out: &mut [f64]) -> bool {
    let ranges: Vec<Range> = model.parameters().iter().map(Range::from).collect();
    let is_least_squares = model.landscape().least_squares;
    let surface = &mut Likelihood::new(model);

    is_least_squares && LeastSquares::default().covariance(surface, &ranges, theta, out)
        || Rotated::new(surface, &ranges, theta).is_some_and(|mut rotated| rotated.covariance(out))
}

/// The Wald interval: the estimate, less and plus normal quantiles times its standard error.
///
/// ```
/// use inference::{Tails, wald};
///
/// assert_eq!(format!("{:.2}", wald(10.0, 1.0, Tails::level(0.95))), "[8.04, 11.96]");
/// assert_eq!(wald(10.0, 1.0, Tails { below: 0.05, above: 0.0 }).upper, f64::INFINITY);
/// ```
pub fn wald(estimate: f64, standard_error: f64, tails: Tails) -> Interval {
    let reach = |tail| if tail == 0.0 { f64::INFINITY } else { -normal_quantile(tail) * standard_error };
    Interval { lower: estimate - reach(tails.below), upper: estimate + reach(tails.above) }
}

/// The standard error of `f(theta)` by the delta method. The gradient comes from central differences with
/// steps in proportion to the standard errors, and is good to about nine digits.
///
/// ```
/// let se = inference::delta(|t| t[0] * t[1], &[2.0, 3.0], &[0.01, 0.0, 0.0, 0.04])?;
/// assert!((se - 0.5).abs() < 1e-9);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn delta(mut f: impl FnMut(&[f64]) -> f64, theta: &[f64], covariance: &[f64]) -> Result<f64, Failure> {
    let k = theta.len();
    if covariance.len() != k * k {
        return Err(Failure::UnequalLengths);
    }
    matrix::with_scratch(2 * k, |scratch| {
        let (point, gradient) = scratch.split_at_mut(k);
        point.copy_from_slice(theta);
        for i in (0..k).filter(|&i| covariance[i * k + i] != 0.0) {
            let step = difference_step(theta[i], covariance[i * k + i].sqrt());
            let mut at = |x| {
                point[i] = x;
                let value = f(point);
                point[i] = theta[i];
                value
            };
            // Beside a bound, where `f` may be undefined on one side, the other side serves.
            let (up, down) = (theta[i] + step, theta[i] - step);
            let mut slopes = [(down, up), (theta[i], up), (down, theta[i])]
                .into_iter()
                .map(|(a, b)| (at(b) - at(a)) / (b - a));
            gradient[i] = slopes.find(|slope| slope.is_finite()).ok_or(Failure::NotFinite)?;
        }
        let terms = covariance
            .iter()
            .enumerate()
            .map(|(index, entry)| gradient[index / k] * entry * gradient[index % k]);
        finite(terms.sum::<f64>().abs().sqrt())
    })
}

/// A step that is small beside the standard error, and beside `x` unless that is all but 0.
pub(super) fn difference_step(x: f64, standard_error: f64) -> f64 {
    (3e-5 * standard_error.min(x.abs().max(1e-3 * standard_error))).max(1e-10 * x.abs())
}

/// Akaike's information criterion. Smaller is better.
///
/// ```
/// assert_eq!(inference::aic(-100.0, 2), 204.0);
/// ```
pub fn aic(log_likelihood: f64, parameters: usize) -> f64 {
    2.0 * (parameters as f64 - log_likelihood)
}

/// Schwarz's Bayesian information criterion. Smaller is better.
///
/// ```
/// assert!((inference::bic(-100.0, 2, 50) - 207.824).abs() < 1e-3);
/// ```
pub fn bic(log_likelihood: f64, parameters: usize, observations: usize) -> f64 {
    parameters as f64 * ln(observations as f64) - 2.0 * log_likelihood
}
