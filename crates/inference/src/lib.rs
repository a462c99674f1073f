//! Moment and likelihood estimators, analytic bias corrections, intervals and tests.

mod custom;
mod derive;
mod error;
mod estimator;
mod failure;
mod family;
mod fit;
pub mod hypothesis;
mod interval;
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
pub use least_squares::LeastSquares;
pub use likelihood::{
    ModelTest, Region, aic, bic, contour, covariance, cox_snell, cox_snell_of, delta, information,
    likelihood_ratio_test, profile, profile_of, score_test, wald, wald_test,
};
pub use maximize::{Maximizer, Mle};
pub use model::{Cumulants, Model, Parameter};
pub use nodes::Nodes;
