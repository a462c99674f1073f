//! The first-order bias of a maximum likelihood estimate.

use numerics::vector;

use super::{check, finite};
use crate::{Cumulants, Failure, Model, matrix};

/// Writes the bias of order 1/n at `theta`; the corrected estimate is `theta` minus it.
///
/// By Cox and Snell's formula, the bias of parameter s is Σ Kˢⁱ Kʲᵐ (½ E(lᵢⱼₘ) + E(lᵢⱼ·lₘ)), where K is the
/// inverse of the expected information. The expectations are the model's own [`Cumulants`], so any regular
/// model has a correction. One whose expectations diverge, or whose density does not vanish at an end of the
/// support that moves, gives [`Failure::NoExpectation`].
///
/// ```
/// # use inference::{FamilyModel, Model, cox_snell};
/// let mut model = FamilyModel::new(variates::Family::Exponential);
/// model.load((&[0.2, 0.3, 0.6, 0.9]).into())?;
/// let mut bias = [0.0];
/// cox_snell(&mut model, &[2.0], &mut bias)?;
/// assert!((bias[0] - 2.0 / 4.0).abs() < 1e-9); // rate / n
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn cox_snell(model: &mut dyn Model, theta: &[f64], bias: &mut [f64]) -> Result<(), Failure> {
    bias_and_covariance(model, theta, bias).map(drop)
}

/// The bias of order 1/n of a function of the estimate, from its `gradient` and `hessian` (by rows) at
/// `theta`: the gradient times the parameters' [`cox_snell`] bias, plus half the trace of the Hessian times
/// their covariance.
pub fn cox_snell_of(
    model: &mut dyn Model,
    theta: &[f64],
    gradient: &[f64],
    hessian: &[f64],
) -> Result<f64, Failure> {
    let k = theta.len();
    if gradient.len() != k || hessian.len() != k * k {
        return Err(Failure::UnequalLengths);
    }
    matrix::with_scratch(k, |bias| {
        let covariance = bias_and_covariance(model, theta, bias)?;
        finite(vector::dot(gradient, bias) + vector::dot(hessian, &covariance) / 2.0)
    })
}

/// Writes the bias, and returns the inverse of the expected information.
fn bias_and_covariance(model: &mut dyn Model, theta: &[f64], bias: &mut [f64]) -> Result<Vec<f64>, Failure> {
    check(model, theta)?;
    let k = theta.len();
    if bias.len() != k {
        return Err(Failure::UnequalLengths);
    }
    let mut cumulants = Cumulants::default();
    cumulants.reset(k);
    model.cumulants(theta, &mut cumulants)?;
    let Cumulants { first, second: mut inverse, third, product } = cumulants;
    inverse.iter_mut().for_each(|entry| *entry = -*entry);
    if third.iter().chain(&product).any(|entry| entry.is_nan()) {
        return Err(Failure::NoExpectation);
    }

    // In a regular model a row's score has mean 0; compare it with its standard deviation.
    let rows = model.observations() as f64;
    if (0..k).any(|i| first[i] * first[i] > 1e-4 * rows * inverse[i * k + i].abs()) {
        return Err(Failure::NoExpectation);
    }
    if !matrix::invert(&mut inverse, k) {
        return Err(Failure::SingularInformation);
    }
    bias.fill(0.0);
    for i in 0..k {
        let slab = third[i * k * k..].iter().zip(&product[i * k * k..]).zip(&inverse);
        let trace: f64 = slab.map(|((third, product), inverse)| inverse * (third / 2.0 + product)).sum();
        bias.iter_mut().zip(&inverse[i * k..]).for_each(|(bias, inverse)| *bias += inverse * trace);
    }
    finite(bias.iter().sum()).map(|_| inverse)
}
