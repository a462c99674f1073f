//! The numerical floor of the workspace. Every function gives the same bits on every platform.

pub mod math;
pub mod quadrature;
mod real;
pub mod roots;
pub mod simd;
pub mod special;

pub use real::Real;
