//! The methods that draw from distributions.
//!
//! A distribution's own `fill` and `sampler` use these, so come here only to choose a method yourself.
//!
//! | you have | use |
//! | --- | --- |
//! | a built-in family, and many draws to make | [`FamilySampler`] or [`fill`] |
//! | parameters that change with each draw | [`draw`] |
//! | weights | [`Alias`], or [`DiscreteInversion`] to keep the order of the uniforms |
//! | a density | [`NumericalInversion`] |
//! | a density and a proposal | [`Rejection`] |
//! | a textbook to follow | [`transform`] |

mod counts;
mod discrete;
mod envelope;
mod family;
mod gamma;
mod inversion;
pub(crate) mod parts;
mod poisson_binomial;
mod rejection;
pub(crate) mod shapes;
mod standard;
mod strips;
pub mod transform;

pub use crate::univariate::Sampler;
pub use discrete::{Alias, DiscreteInversion};
pub use family::{FamilySampler, draw, fill};
pub use inversion::{InversionBuilder, NumericalInversion};
pub use rejection::{Rejection, Trials};
pub use standard::{fill_standard_exponential, fill_standard_normal, standard_exponential, standard_normal};
