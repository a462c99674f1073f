//! Moment and likelihood estimators, analytic bias corrections, intervals and tests.

mod error;
mod estimator;
mod failure;
pub mod hypothesis;
mod interval;
mod model;

pub use error::Error;
pub use estimator::{Estimator, Resampler};
pub use failure::Failure;
pub use interval::{Interval, Tails};
pub use model::{Cumulants, Model, Parameter};
