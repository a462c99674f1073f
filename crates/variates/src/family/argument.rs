//! A family's parameters and their ranges.

/// Up to here a double holds every whole number.
const LARGEST_WHOLE: f64 = 9_007_199_254_740_992.0;

/// One parameter of a [`Family`](crate::Family).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Argument {
    /// Its name, as formulas and error messages give it.
    pub name: &'static str,
    /// The lower end of its range. [`allows`](Self::allows) says whether the end itself belongs.
    pub lower: f64,
    /// The upper end of its range.
    pub upper: f64,
    /// Whether it must be a whole number.
    pub whole: bool,
    /// Its value where a formula leaves it out.
    pub default: Option<f64>,
    includes_lower: bool,
    /// The range in words.
    pub(super) allowed: &'static str,
}

impl Argument {
    /// Whether `value` is in its range. NaN and the infinities never are.
    #[inline(always)]
    pub fn allows(&self, value: f64) -> bool {
        let is_above = value > self.lower || (self.includes_lower && value == self.lower);
        let is_whole = || value.abs() <= LARGEST_WHOLE && value == value as i64 as f64;
        is_above && value <= self.upper && value < f64::INFINITY && (!self.whole || is_whole())
    }

    pub(super) const fn real(name: &'static str) -> Self {
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        Self { name, lower, upper, whole: false, default: None, includes_lower: false, allowed: "finite" }
    }

    pub(super) const fn positive(name: &'static str) -> Self {
        Self { lower: 0.0, allowed: "positive", ..Self::real(name) }
    }

    pub(super) const fn non_negative(name: &'static str) -> Self {
        Self { includes_lower: true, allowed: "at least 0", ..Self::positive(name) }
    }

    pub(super) const fn probability(name: &'static str) -> Self {
        Self { upper: 1.0, allowed: "between 0 and 1", ..Self::non_negative(name) }
    }

    pub(super) const fn positive_probability(name: &'static str) -> Self {
        Self { upper: 1.0, allowed: "above 0 and at most 1", ..Self::positive(name) }
    }

    pub(super) const fn count(name: &'static str) -> Self {
        Self { whole: true, allowed: "a whole number from 0 to 2^53", ..Self::non_negative(name) }
    }

    pub(super) const fn integer(name: &'static str) -> Self {
        Self { whole: true, allowed: "a whole number from -2^53 to 2^53", ..Self::real(name) }
    }

    pub(super) const fn or(self, default: f64) -> Self {
        Self { default: Some(default), ..self }
    }
}
