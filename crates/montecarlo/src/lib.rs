//! Simulation studies and Monte Carlo integration, with the Monte Carlo error of every figure.
//!
//! A study is a closure that draws a sample and returns an estimate. [`Replications`] runs it in parallel,
//! with the same results on any number of threads, and [`Performance`] says how well the estimator did:
//!
//! ```
//! use montecarlo::variates::{Exponential, Univariate};
//! use montecarlo::{Performance, Replications, numerics::stats::mean};
//!
//! let law = Exponential::new(2.0)?;
//! let rates = Replications::new(5000).seed(369).run(|rng| 1.0 / mean(&law.sample_n(10, rng)));
//! let performance = Performance::of(&rates, 2.0)?;
//! println!("bias {}, RMSE {}", performance.bias, performance.rmse);
//! assert!(performance.bias.agrees_with(2.0 / 9.0, 4.0)); // the exact bias, within 4 standard errors
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An [`Integral`] is estimated by any of nine methods, and says when it should not be trusted:
//!
//! ```
//! use montecarlo::{Integral, Integrator, pointwise};
//!
//! let mut integral = Integral::over([(0.0, 1.0), (0.0, 2.0)])?.integrator(Integrator::Sobol);
//! let estimate = integral.estimate(pointwise(|x| x[0] * x[1]))?;
//! assert!(estimate.figure.agrees_with(1.0, 4.0));
//! assert!(estimate.variance_ratio < Some(0.001) && estimate.warnings.is_empty());
//! # Ok::<(), montecarlo::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | run replications, with progress and cancellation | [`Replications`] |
//! | measure an estimator | [`Performance`] |
//! | measure standard errors, intervals and tests too, in constant memory | [`Accumulator`] |
//! | compare two methods on the same data | [`Paired`] |
//! | estimate a mean or a probability | [`Moments`], [`Figure::share`] |
//! | integrate, and reduce the variance | [`Integral`], [`Integrator`] |
//! | see what more threads would bring | [`Scaling`] |
//!
//! The examples `games`, `estimators`, `test_sizes`, `integrals` and `speed_up` run with
//! `cargo run -p montecarlo --example NAME`.

#![warn(missing_debug_implementations, unnameable_types)]

mod error;
mod figure;
mod integration;
mod moments;
mod performance;
mod replications;
mod scaling;

pub use error::Error;
pub use figure::Figure;
pub use integration::{Estimate, Integral, Integrator, Warning, pointwise};
pub use moments::Moments;
pub use performance::{Accumulator, Paired, Performance, median_bias};
pub use replications::Replications;
pub use scaling::Scaling;

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {numerics, prng, variates};
