//! Smooth estimates of a density or a curve, with the amount of smoothing chosen from the data.
//!
//! | to estimate | use | smoothing set by |
//! | --- | --- | --- |
//! | a density, with its distribution function, quantiles and draws | [`KernelDensity`] | [`Bandwidth`] |
//! | a curve and its derivatives, in linear time | [`SmoothingSpline`] | [`Smoothness`] |
//! | a curve, by weighted lines | [`LocalLinear`] | [`Smoothness`], or a bandwidth |
//!
//! ```
//! use smooth::numerics::math::{cos, sin};
//! use smooth::{SmoothingSpline, Smoothness};
//!
//! let x: Vec<f64> = (0..100).map(|i| f64::from(i) / 16.0).collect();
//! let y: Vec<f64> = x.iter().map(|&x| sin(x) + 0.1 * sin(1e4 * x * x)).collect();
//!
//! let curve = SmoothingSpline::fit(&x, &y, Smoothness::Gcv)?;
//! assert!((curve.value(2.0) - sin(2.0)).abs() < 0.05);
//! assert!((curve.derivative(2.0) - cos(2.0)).abs() < 0.1);
//! # Ok::<(), smooth::Error>(())
//! ```

#![warn(missing_debug_implementations, unnameable_types)]

mod bandwidth;
mod density;
mod error;
mod knots;
mod local_linear;
mod pairs;
mod search;
mod smoothness;
mod spline;

pub use bandwidth::Bandwidth;
pub use density::KernelDensity;
pub use error::Error;
pub use local_linear::LocalLinear;
pub use smoothness::Smoothness;
pub use spline::SmoothingSpline;
pub use variates::Univariate;

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {numerics, prng, variates};
