//! Probability distributions that are right in the tails, with batch samplers.

mod error;
mod family;
pub mod sampling;
mod univariate;

pub use error::Error;
pub use family::{Argument, Family};
pub use univariate::{Sampler, Univariate};
