//! Minimising and maximising functions, with a checked reason for stopping.
//!
//! ```
//! use optim::{Method, Optimizer, Stop};
//!
//! let mut valley = |p: &[f64]| {
//!     let (along, across) = (2.0 - p[0], p[1] - p[0] * p[0]);
//!     along * along + 40.0 * across * across
//! };
//! let mut point = [2.0, 2.0];
//! let outcome = Optimizer::new(Method::Bfgs).minimize(&mut valley, &mut point);
//!
//! assert_eq!(outcome.stop, Stop::Converged);
//! assert!((point[0] - 2.0).abs() < 1e-6 && (point[1] - 4.0).abs() < 1e-6);
//! ```
//!
//! - **The function** is a closure or an [`Objective`]. Derivatives are taken numerically unless you give them
//!   ([`with_gradient`], [`with_hessian`]). NaN is a wall that the search steps back from.
//! - **The [`Optimizer`]** holds the [`Method`], the bounds, the budget and its working memory. Keep one for a
//!   whole simulation: it allocates on its first run only, and no run affects the next.
//! - **The [`Stop`]** is not the method's own opinion. Whenever a method ends, the gradient and the curvature
//!   are examined, and the search goes on from a saddle or a premature end. [`Stop::Converged`] means a strict
//!   local optimum; a plateau, a ridge or an estimate that runs off to infinity is called that.
//! - **[`ArgminProblem`]** hands any objective to the solvers of the `argmin` crate.
//!
//! # A likelihood with a positive parameter
//!
//! ```
//! use optim::{Method, Optimizer, numerics::math::ln};
//!
//! // Twenty exponential lifetimes that sum to 50.
//! let mut log_likelihood = |rate: &[f64]| 20.0 * ln(rate[0]) - 50.0 * rate[0];
//! let mut optimizer = Optimizer::new(Method::Newton).open_bounds([(0.0, f64::INFINITY)])?;
//! let mut rate = [1.0];
//! assert!(optimizer.maximize(&mut log_likelihood, &mut rate).stop.is_optimum());
//!
//! let information = -optimizer.hessian(&mut log_likelihood, &rate)?[(0, 0)];
//! let standard_error = information.recip().sqrt();
//! assert!((rate[0] - 0.4).abs() < 1e-8 && (standard_error - 0.4 / 20f64.sqrt()).abs() < 1e-6);
//! # Ok::<(), optim::Error>(())
//! ```
//!
//! The examples `compare_methods`, `global_search` and `weibull_fit` run with
//! `cargo run -p optim --example NAME`.

#![warn(missing_debug_implementations, unnameable_types)]

mod axis;
mod bridge;
mod cholesky;
mod descent;
mod differences;
mod direct;
mod error;
mod evaluator;
mod method;
mod objective;
mod optimizer;
mod outcome;
mod search;
mod transform;
mod verdict;

pub use bridge::ArgminProblem;
pub use error::Error;
pub use method::{LineSearch, Method};
pub use objective::{Derivatives, Objective, with_gradient, with_hessian, with_terms};
pub use optimizer::Optimizer;
pub use outcome::{Outcome, Step, Stop};
pub use transform::Transform;

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {argmin, nalgebra, numerics, rand_core};

/// Makes `buffer` hold `len` zeros, in the memory that it has if that is enough.
fn zero(buffer: &mut Vec<f64>, len: usize) {
    buffer.clear();
    buffer.resize(len, 0.0);
}

/// For the few variables of a fit, this costs less than choosing an instruction set would.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A uniform number in [0, 1).
fn uniform(rng: &mut dyn rand_core::Rng) -> f64 {
    (rng.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}
