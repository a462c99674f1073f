//! Moment and likelihood estimators, analytic bias corrections, intervals and tests.
//!
//! A fit needs no starting values and does not depend on the data's unit. It reaches the maximum, or says why
//! there is none with a [`Failure`].
//!
//! ```
//! use inference::{FamilyModel, Fit, Tails, variates::Family};
//!
//! let hours = [112.0, 187.0, 231.0, 260.0, 305.0, 344.0, 398.0, 421.0, 470.0, 612.0];
//! let mut fit = Fit::new(FamilyModel::new(Family::Weibull), &hours)?;
//! println!("{fit}");
//!
//! let shape = fit.estimate("shape")?;
//! let corrected = shape - fit.cox_snell()?[0];
//! let limits = fit.profile("shape", Tails::level(0.95))?;
//! assert!(corrected < shape && limits.contains(corrected));
//! assert!(limits.lower > 1.0); // the hazard rises with age
//! # Ok::<(), inference::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | get a family's estimates in one call | [`mle`], [`moments`] |
//! | analyse one data set | [`Fit`] |
//! | state a model | [`FamilyModel`], [`CustomModel`] from a log density, or your own [`Model`] |
//! | fit millions of samples | an [`Estimator`]: [`FamilyModel::mle`], [`FamilyModel::moments`], [`Mle`], [`Guided`] |
//! | get standard errors and intervals | [`covariance`], [`delta`], [`wald`], [`profile`], [`profile_of`] |
//! | draw joint regions | [`Region`], [`contour`] |
//! | correct the bias | [`cox_snell`], [`cox_snell_of`] |
//! | test or compare models | [`wald_test`], [`likelihood_ratio_test`], [`score_test`], [`aic`], [`bic`] |
//! | regress | [`LeastSquares`] |
//! | test without a model | [`hypothesis`] |

#![warn(missing_debug_implementations, unnameable_types)]

mod custom;
mod derive;
mod error;
mod estimator;
mod failure;
mod family;
mod fit;
pub mod hypothesis;
mod interval;
mod landscape;
mod least_squares;
mod likelihood;
mod matrix;
mod maximize;
mod model;
mod nodes;
mod range;

pub use custom::CustomModel;
pub use derive::LogDensity;
pub use error::Error;
pub use estimator::{Estimator, Resampler};
pub use failure::Failure;
pub use family::{Estimates, FamilyModel, mle, moments};
pub use fit::Fit;
pub use interval::{Interval, Tails};
pub use landscape::{Landscape, Role};
pub use least_squares::LeastSquares;
pub use likelihood::{
    ModelTest, Region, aic, bic, conditional_covariance, contour, covariance, cox_snell, cox_snell_of, delta,
    information, likelihood_ratio_test, profile, profile_of, score_test, wald, wald_test,
};
pub use maximize::{Findings, Guide, Guided, Lookout, Maximizer, Mle, Peak};
pub use model::{Cumulants, Model, Parameter};
pub use nodes::{NodeSums, Nodes};

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {nalgebra, numerics, optim, prng, rand_core, variates};
