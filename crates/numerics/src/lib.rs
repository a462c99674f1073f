//! Vector kernels, special functions, quadrature, roots and descriptive statistics.
//!
//! Every function gives the same bits on every platform and instruction set, so a simulation built on
//! them can be repeated exactly on another machine.
//!
//! | module | for |
//! | --- | --- |
//! | [`math`], [`special`] | functions of one number |
//! | [`vector`], [`stats`] | functions of a slice |
//! | [`simd`], [`lane`], [`staged`] | writing a vector kernel of your own |
//! | [`quadrature`], [`roots`] | integrals and roots in one variable |
//!
//! ```
//! use numerics::{math, stats, vector};
//!
//! let x = [1.0, 4.0, 16.0];
//! let geometric_mean = math::exp(vector::sum_ln(&x) / 3.0);
//! assert!((geometric_mean - 4.0).abs() < 1e-14);
//! assert_eq!(stats::variance(&x), 63.0);
//! ```

#![warn(missing_debug_implementations, unnameable_types)]

pub mod lane;
pub mod math;
pub mod quadrature;
mod real;
pub mod roots;
mod samples;
pub mod simd;
pub mod special;
pub mod staged;
pub mod stats;
pub mod vector;

pub use real::Real;
pub use samples::{Sample, Samples};
