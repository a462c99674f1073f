//! Arithmetic that a formula can be written in once and then evaluated, differentiated or traced.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::{math, special};

/// A number, or something that stands for one: a value with its derivatives, or a node of a formula.
///
/// A log density written for any `Real` is the single source of its value and all its derivatives.
///
/// ```
/// use numerics::Real;
///
/// fn exponential_log_density<T: Real>(x: T, rate: T) -> T {
///     rate.ln() - rate * x
/// }
/// assert_eq!(exponential_log_density(2.0, 1.0), -2.0);
/// ```
pub trait Real:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// The natural logarithm.
    #[must_use]
    fn ln(self) -> Self;
    /// ln(1 + x), accurate near 0.
    #[must_use]
    fn ln_1p(self) -> Self;
    /// The exponential.
    #[must_use]
    fn exp(self) -> Self;
    /// exp(x) − 1, accurate near 0.
    #[must_use]
    fn exp_m1(self) -> Self;
    /// The square root.
    #[must_use]
    fn sqrt(self) -> Self;
    /// The absolute value.
    #[must_use]
    fn abs(self) -> Self;
    /// The inverse tangent.
    #[must_use]
    fn atan(self) -> Self;
    /// ln Γ(x), for positive x.
    #[must_use]
    fn ln_gamma(self) -> Self;
    /// ln Φ(x), the logarithm of the standard normal distribution function.
    #[must_use]
    fn ln_normal_cdf(self) -> Self;

    /// `yes` where this is less than `limit`, and otherwise `no`, with the derivatives of the one chosen.
    ///
    /// The other may be infinite or NaN, and an implementation should see that it does no harm. The default
    /// cannot: it weights the two by 0 and 1.
    #[must_use]
    fn if_less(self, limit: Self, yes: Self, no: Self) -> Self {
        let gap = limit - self;
        let weight = (gap + gap.abs()) / (gap.abs() * 2.0 + f64::MIN_POSITIVE);
        yes * weight + no * (-weight + 1.0)
    }

    /// As [`if_less`](Self::if_less), where the choice leaves no kink: between a series and its sum, for one.
    #[must_use]
    fn switch_below(self, limit: f64, yes: Self, no: Self) -> Self {
        self.if_less(limit.into(), yes, no)
    }
}

impl Real for f64 {
    fn ln(self) -> Self {
        math::ln(self)
    }
    fn ln_1p(self) -> Self {
        math::ln_1p(self)
    }
    fn exp(self) -> Self {
        math::exp(self)
    }
    fn exp_m1(self) -> Self {
        math::exp_m1(self)
    }
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    fn abs(self) -> Self {
        f64::abs(self)
    }
    fn atan(self) -> Self {
        math::atan(self)
    }
    fn ln_gamma(self) -> Self {
        special::ln_gamma(self)
    }
    fn ln_normal_cdf(self) -> Self {
        special::ln_normal_cdf(self)
    }
    fn if_less(self, limit: Self, yes: Self, no: Self) -> Self {
        match self.partial_cmp(&limit) {
            Some(Ordering::Less) => yes,
            Some(_) => no,
            None => f64::NAN,
        }
    }
}
