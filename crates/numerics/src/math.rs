//! Elementary functions of one number, from `libm`.
//!
//! `f64::ln` and its kin call the platform's library, whose last bit differs between systems. These do not.
//!
//! ```
//! use numerics::math::{exp, ln};
//! assert!((exp(ln(3.0)) - 3.0).abs() < 1e-15);
//! ```

pub use libm::{
    acos, acosh, asin, asinh, atan, atan2, atanh, cbrt, cos, cosh, exp, exp2, expm1 as exp_m1, hypot,
    log as ln, log1p as ln_1p, log2, log10, pow, sin, sinh, tan, tanh,
};
