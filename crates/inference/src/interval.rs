//! Intervals, and the error that they leave on each side.

use std::fmt;

use crate::Error;

/// The probability that an interval leaves below it and above it. A tail of 0 means no limit on that side.
///
/// ```
/// use inference::Tails;
///
/// assert_eq!(Tails::level(0.5), Tails { below: 0.25, above: 0.25 });
/// let lower_limit_alone = Tails { below: 0.05, above: 0.0 };
/// assert_eq!(lower_limit_alone.coverage(), 0.95);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tails {
    /// The probability that the truth is below the lower limit.
    pub below: f64,
    /// The probability that the truth is above the upper limit.
    pub above: f64,
}

impl Tails {
    /// Equal tails around a confidence level.
    pub fn level(level: f64) -> Self {
        let tail = (1.0 - level) / 2.0;
        Tails { below: tail, above: tail }
    }

    /// The nominal coverage.
    pub fn coverage(self) -> f64 {
        1.0 - self.below - self.above
    }

    /// Refuses tails that are negative or leave nothing between them.
    pub fn check(self) -> Result<(), Error> {
        for (name, value) in [("below", self.below), ("above", self.above)] {
            if !(0.0..1.0).contains(&value) {
                return Err(Error::Invalid { name, allowed: "at least 0 and less than 1", value });
            }
        }
        match self.below + self.above {
            value if value < 1.0 => Ok(()),
            value => Err(Error::Invalid { name: "below + above", allowed: "less than 1", value }),
        }
    }
}

impl Default for Tails {
    /// The 95 % level.
    fn default() -> Self {
        Tails::level(0.95)
    }
}

/// A closed interval. Either limit may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower limit.
    pub lower: f64,
    /// The upper limit.
    pub upper: f64,
}

impl Interval {
    /// Whether `value` is between the limits, or on one.
    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// The distance between the limits.
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }
}

impl fmt::Display for Interval {
    /// Writes `[lower, upper]`; a precision applies to both limits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match f.precision() {
            Some(digits) => write!(f, "[{:.digits$}, {:.digits$}]", self.lower, self.upper),
            None => write!(f, "[{}, {}]", self.lower, self.upper),
        }
    }
}
