//! Special functions: gamma, beta and normal, complete and incomplete.
//!
//! Like the elementary functions, these return NaN for NaN or for an argument outside their domain.
//! The incomplete functions return a [`Split`], from which either tail or its logarithm can be read to full
//! relative accuracy, however small it is.
//!
//! ```
//! use numerics::special::{beta_inc, incomplete_gamma, normal_cdf};
//!
//! assert!((normal_cdf(-1.0) - 0.15865525393145705).abs() < 1e-16);
//! assert!((beta_inc(1e8, 1e8, 0.5) - 0.5).abs() < 1e-15);
//! // Q(1, x) = exp(−x), which here is far below the smallest double.
//! assert!((incomplete_gamma(1.0, 5000.0).ln_upper() + 5000.0).abs() < 1e-9);
//! ```

mod gamma;
mod incomplete;
mod kernel;
mod log_tail;
mod normal;
mod polygamma;
mod scaled;
mod uniform_expansion;

pub use gamma::{gamma, ln_beta, ln_gamma, ln_gamma_1p, ln_gamma_ratio};
pub use incomplete::{beta_inc, gamma_p, gamma_q, incomplete_beta, incomplete_gamma};
pub use kernel::{beta_kernel, gamma_kernel};
pub use log_tail::{LogTail, TailDerivatives};
pub use normal::{
    erf, erfc, ln_normal_cdf, mills_ratio, normal_cdf, normal_pdf, normal_quantile, normal_split,
};
pub use polygamma::{digamma, polygamma, trigamma};
pub use scaled::{Scaled, Split};

/// c₀ + c₁x + c₂x² + …, by Horner's rule.
#[inline]
fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}
