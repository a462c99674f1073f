//! Bias, standard errors, confidence intervals and tests by resampling.
//!
//! ```
//! use bootstrap::{Bootstrap, Tails, numerics::stats::mean};
//!
//! let hours = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
//! let mut analysis = Bootstrap::new(9999).seed(1).run(&hours, mean)?;
//! assert!((analysis.standard_error() - 37.7).abs() < 1.0);
//!
//! let bca = analysis.bca(Tails::level(0.95))?;
//! println!("mean {analysis:.1}, 95 % interval {bca:.0}");
//! assert!(bca.interval.contains(200.0) && !bca.interval.contains(50.0));
//! # Ok::<(), bootstrap::Error>(())
//! ```
//!
//! # One data set
//!
//! [`Bootstrap`] takes slices and a closure, and gives an [`Analysis`] with the bias, the standard error and the
//! normal, basic, percentile, BCa and studentized intervals. Beside it are the [`Jackknife`], the bootstrap and
//! permutation tests of [`ResamplingTest`], and the [`Ecdf`].
//!
//! | scheme | a resample is |
//! | --- | --- |
//! | [`Nonparametric`] | rows drawn with replacement, within strata if asked; the pairs bootstrap of a regression |
//! | [`Smoothed`] | the same, plus kernel noise |
//! | [`Parametric`], [`Simulated`] | new responses from a fitted model, or from a closure |
//! | [`Residual`] | fitted means plus resampled residuals |
//! | [`Wild`] | fitted means plus each row's own residual, times a random multiplier |
//!
//! # Inside a simulation
//!
//! The parts are reusable, and stop allocating after the first sample. Load a [`Scheme`]; have a [`Driver`] feed
//! its resamples to any number of [`inference::Estimator`]s; read each one's [`Replicates`] through
//! [`Replicated`]. [`NestedSe`] and [`JackknifeSe`] add standard errors to an estimator.
//!
//! Resamples are drawn in small batches and never stored, so memory grows with n + B and not with n × B. A result
//! is a function of the seed alone, on every platform. No result is NaN: where a formula has no answer there is
//! an error or a stated [`Fallback`].

#![warn(missing_debug_implementations, unnameable_types)]

mod analysis;
mod batch;
mod choose;
mod driver;
mod ecdf;
mod error;
mod grouping;
mod hypothesis;
mod jackknife;
mod limits;
mod replicated;
mod schemes;
mod standard_errors;
mod statistic;

pub use analysis::{Analysis, Bootstrap};
pub use driver::{Driver, Replicates};
pub use ecdf::Ecdf;
pub use error::Error;
pub use grouping::Grouping;
pub use hypothesis::ResamplingTest;
pub use inference::{Interval, Tails, hypothesis::Alternative};
pub use jackknife::Jackknife;
pub use limits::{Fallback, Limits, QuantileRule};
pub use replicated::Replicated;
pub use schemes::{Multiplier, Nonparametric, Parametric, Residual, Scheme, Simulated, Smoothed, Wild};
pub use standard_errors::{JackknifeSe, NestedSe, delta_standard_error};
pub use statistic::Statistic;

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {inference, numerics, prng, rand_core, smooth, variates};
