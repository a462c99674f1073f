//! What follows from a likelihood and its maximum. Each function takes a loaded model and its estimate.

mod cox_snell;
mod crossing;
mod information;
mod profile;
mod region;
mod restriction;

pub use cox_snell::{cox_snell, cox_snell_of};
pub use information::{aic, bic, conditional_covariance, covariance, delta, information, wald};
pub use profile::{profile, profile_of};
pub use region::{Region, contour};
pub use restriction::{ModelTest, likelihood_ratio_test, score_test, wald_test};

use crate::{Failure, Model, maximize::sample_ranges, range::Range};

/// Refuses a `theta` of the wrong length or outside the ranges.
fn check(model: &dyn Model, theta: &[f64]) -> Result<(), Failure> {
    let parameters = model.parameters();
    let inside = parameters.iter().zip(theta).all(|(parameter, &x)| Range::from(parameter).contains(x));
    if inside && parameters.len() == theta.len() { Ok(()) } else { Err(Failure::InvalidParameters) }
}

/// The ranges that the sample leaves to the parameters, once `theta` has been checked against their own.
fn ranges(model: &mut dyn Model, theta: &[f64]) -> Result<Vec<Range>, Failure> {
    check(model, theta).map(|()| sample_ranges(model))
}

fn finite(value: f64) -> Result<f64, Failure> {
    if value.is_finite() { Ok(value) } else { Err(Failure::NotFinite) }
}
