//! A family's parameters: their ranges, their roles and the order between them.

/// Up to here a double holds every whole number.
pub(crate) const LARGEST_WHOLE: f64 = 9_007_199_254_740_992.0;

/// What a parameter does to a distribution, and so what a sample says of its size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Role {
    /// A typical value.
    Location,
    /// The scale of the distances from a location.
    Spread,
    /// The location of the values' logarithms.
    LogLocation,
    /// The spread of the values' logarithms.
    LogSpread,
    /// What multiplies positive values.
    Scale,
    /// The reciprocal of a scale.
    Rate,
    /// A positive shape.
    Shape,
    /// A shape of either sign, and the size that it usually has.
    SignedShape(f64),
    /// The probability of a success.
    Probability,
    /// A number of trials or of things, which cannot be estimated.
    Count,
    /// The lower end of the support.
    LowerEnd,
    /// The upper end of the support.
    UpperEnd,
}

/// An order that must hold between a family's parameters, as `min` < `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint<T> {
    /// What must be the less.
    pub lesser: T,
    /// What must be the greater.
    pub greater: T,
    /// Whether they may be equal instead.
    pub allows_equal: bool,
    /// The parameter to name in an error, and what it may be. With none, the two are `min` and `max`.
    pub(super) blamed: Option<(usize, &'static str)>,
}

impl<T> Constraint<T> {
    pub(crate) fn below(lesser: T, greater: T) -> Self {
        Self { lesser, greater, allows_equal: false, blamed: None }
    }

    pub(crate) fn at_most(lesser: T, greater: T) -> Self {
        Self { lesser, greater, allows_equal: true, blamed: None }
    }

    pub(crate) fn blaming(self, index: usize, allowed: &'static str) -> Self {
        Self { blamed: Some((index, allowed)), ..self }
    }
}

impl Constraint<f64> {
    #[inline(always)]
    pub(super) fn holds(&self) -> bool {
        self.lesser < self.greater || self.allows_equal && self.lesser == self.greater
    }
}

/// One parameter of a [`Family`](crate::Family).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Argument {
    /// Its name, as formulas and error messages give it.
    pub name: &'static str,
    /// What it does to the distribution.
    pub role: Role,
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

    pub(crate) const fn real(name: &'static str, role: Role) -> Self {
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            name,
            role,
            lower,
            upper,
            whole: false,
            default: None,
            includes_lower: false,
            allowed: "finite",
        }
    }

    pub(crate) const fn positive(name: &'static str, role: Role) -> Self {
        Self { lower: 0.0, allowed: "positive", ..Self::real(name, role) }
    }

    pub(crate) const fn non_negative(name: &'static str, role: Role) -> Self {
        Self { includes_lower: true, allowed: "at least 0", ..Self::positive(name, role) }
    }

    pub(crate) const fn probability(name: &'static str, role: Role) -> Self {
        Self { upper: 1.0, allowed: "between 0 and 1", ..Self::non_negative(name, role) }
    }

    pub(crate) const fn positive_probability(name: &'static str, role: Role) -> Self {
        Self { upper: 1.0, allowed: "above 0 and at most 1", ..Self::positive(name, role) }
    }

    pub(crate) const fn count(name: &'static str, role: Role) -> Self {
        Self { whole: true, allowed: "a whole number from 0 to 2^53", ..Self::non_negative(name, role) }
    }

    pub(crate) const fn integer(name: &'static str, role: Role) -> Self {
        Self { whole: true, allowed: "a whole number from -2^53 to 2^53", ..Self::real(name, role) }
    }

    pub(crate) const fn or(self, default: f64) -> Self {
        Self { default: Some(default), ..self }
    }
}
