//! Markov chains: finite ones, samplers for any log density, and diagnostics that say when to trust them.
//!
//! Name the variables with their ranges, give the log density up to a constant, and run a sampler. Here is
//! the posterior of a probability with a Beta(3, 7) prior after 10 successes in 15, which is Beta(13, 12):
//!
//! ```
//! use mcmc::{Chains, Nuts, Variable, numerics::math::ln};
//!
//! let posterior = |theta: &[f64]| 12.0 * ln(theta[0]) + 11.0 * ln(1.0 - theta[0]);
//! let theta = Variable::new("theta").lower(0.0).upper(1.0);
//! let draws = Chains::new([theta]).draws(2000).seed(9).run(|| Nuts::new(posterior))?;
//! println!("{draws}"); // the mean with its error, an interval, R-hat, effective sizes and any warnings
//!
//! let summary = draws.summary(0, 0.95)?;
//! assert!((summary.mean - 0.52).abs() < 4.0 * summary.mean_mcse.unwrap());
//! assert!(summary.concerns.is_empty() && draws.concerns().is_empty());
//! # Ok::<(), mcmc::Error>(())
//! ```
//!
//! The chains run in parallel, and the draws are the same bytes on any number of threads and any processor,
//! if the log density is.
//!
//! | you have | use |
//! | --- | --- |
//! | a smooth density | [`Nuts`], best [`WithGradient`] |
//! | a density with kinks, or whole numbers | [`Slice`] or [`AdaptiveWalk`] |
//! | a proposal of your own | [`Metropolis`]: independence, random walk or any [`Proposal`] |
//! | conditional distributions, for all the variables or for some | [`Gibbs`] |
//! | a sampler of your own | [`Kernel`] |
//! | draws from anywhere | [`diagnostics`] |
//! | a transition matrix | [`FiniteChain`] |
//!
//! The examples run with `cargo run -p mcmc --example NAME`: `finite_chain`, `independence`, `random_walk`,
//! `rayleigh`, `gibbs` and `eight_schools`.

#![warn(missing_debug_implementations, unnameable_types)]

mod chains;
pub mod diagnostics;
mod draws;
mod error;
mod finite;
mod kernel;
mod samplers;
mod target;
mod tuning;

pub use chains::Chains;
pub use draws::{Chain, Draws};
pub use error::Error;
pub use finite::FiniteChain;
pub use kernel::{Kernel, Tally};
pub use samplers::{AdaptiveWalk, Gibbs, Independent, Metropolis, Nuts, Proposal, Slice, Steps};
pub use target::{Target, Variable, WithGradient};

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {nalgebra, numerics, prng, variates};
