//! Numbers and probabilities that keep their digits beyond the range of a double.

use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul};

use crate::math::{exp, exp_m1, ln, ln_1p, pow};

/// A non-negative number held as `factor · exp(exponent)`, so that products neither overflow nor underflow.
///
/// Arithmetic stays in the factor, where it is exact to rounding, for as long as the factor can hold it.
///
/// ```
/// use numerics::special::Scaled;
///
/// let product = Scaled::from(1e300) * 1e300 / 1e299;
/// assert!((product.value() / 1e301 - 1.0).abs() < 1e-12);
/// assert_eq!((Scaled::from(3.0) / 2.0).value(), 1.5);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    factor: f64,
    exponent: f64,
}

impl Scaled {
    /// exp(`exponent`).
    pub fn exp(exponent: f64) -> Self {
        Self { factor: 1.0, exponent }
    }

    /// This number to the given power.
    #[must_use]
    pub fn pow(self, power: f64) -> Self {
        if power == 0.0 {
            return Self::from(1.0);
        }
        let factor = pow(self.factor, power);
        if factor.is_normal() {
            Self { factor, exponent: self.exponent * power }
        } else {
            Self::exp(self.ln() * power)
        }
    }

    /// The nearest double, which may be zero or infinite.
    pub fn value(self) -> f64 {
        if self.exponent == 0.0 {
            self.factor
        } else if self.exponent.abs() < 700.0 {
            self.factor * exp(self.exponent)
        } else {
            exp(self.ln())
        }
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        self.exponent + ln(self.factor)
    }
}

impl From<f64> for Scaled {
    fn from(factor: f64) -> Self {
        Self { factor, exponent: 0.0 }
    }
}

impl<T: Into<Scaled>> Add<T> for Scaled {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        let factor = self.factor + other.factor;
        if self.exponent == other.exponent && factor.is_finite() {
            return Self { factor, ..self };
        }
        let (small, large) = if self.ln() < other.ln() { (self, other) } else { (other, self) };
        if large.ln().is_infinite() && !small.ln().is_nan() {
            large
        } else {
            large * (1.0 + (small / large).value())
        }
    }
}

impl<T: Into<Scaled>> Mul<T> for Scaled {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other = other.into();
        let factor = self.factor * other.factor;
        if factor.is_normal() {
            Self { factor, exponent: self.exponent + other.exponent }
        } else {
            Self::exp(self.ln() + other.ln())
        }
    }
}

impl<T: Into<Scaled>> Div<T> for Scaled {
    type Output = Self;

    fn div(self, other: T) -> Self {
        let other = other.into();
        let factor = self.factor / other.factor;
        if factor.is_normal() {
            Self { factor, exponent: self.exponent - other.exponent }
        } else {
            Self::exp(self.ln() - other.ln())
        }
    }
}

/// A probability of one split into a lower and an upper tail, each known to full relative accuracy.
///
/// Make it from the tail that is not close to one, or from either tail as a pure [`Scaled::exp`].
///
/// ```
/// use numerics::special::{Scaled, Split};
///
/// let split = Split::from_upper(Scaled::exp(-1e-30));
/// assert_eq!((split.lower(), split.upper()), (1e-30, 1.0));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Split {
    tail: Scaled,
    is_upper: bool,
}

impl Split {
    /// The split with this lower tail.
    pub fn from_lower(tail: impl Into<Scaled>) -> Self {
        Self { tail: tail.into(), is_upper: false }
    }

    /// The split with this upper tail.
    pub fn from_upper(tail: impl Into<Scaled>) -> Self {
        Self { tail: tail.into(), is_upper: true }
    }

    /// The split with the two tails exchanged.
    #[must_use]
    pub fn flip(self) -> Self {
        Self { is_upper: !self.is_upper, ..self }
    }

    /// The lower tail.
    pub fn lower(self) -> f64 {
        let tail = if !self.is_upper {
            self.tail.value()
        } else if self.tail.factor == 1.0 {
            0.0 - exp_m1(self.tail.exponent)
        } else {
            1.0 - self.tail.value()
        };
        tail.clamp(0.0, 1.0)
    }

    /// The lower tail, even where it underflows.
    pub fn scaled_lower(self) -> Scaled {
        if self.is_upper { self.lower().into() } else { self.tail }
    }

    /// The upper tail.
    pub fn upper(self) -> f64 {
        self.flip().lower()
    }

    /// The logarithm of the lower tail.
    pub fn ln_lower(self) -> f64 {
        let ln_tail = self.tail.ln().clamp(f64::NEG_INFINITY, 0.0);
        if !self.is_upper {
            ln_tail
        } else if ln_tail < -LN_2 {
            ln_1p(-self.tail.value())
        } else {
            ln(self.lower())
        }
    }

    /// The logarithm of the upper tail.
    pub fn ln_upper(self) -> f64 {
        self.flip().ln_lower()
    }
}
