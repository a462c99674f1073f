//! Why data cannot be smoothed.

/// Why data cannot be smoothed as asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few points.
    #[error("`x` must have at least {least} {kind}, but has {found}")]
    TooFewPoints {
        /// What is counted: values, or distinct values.
        kind: &'static str,
        /// How many are needed.
        least: usize,
        /// How many there are.
        found: usize,
    },
    /// A value is NaN or infinite.
    #[error("`{name}` must be finite, but is {value} in row {row}")]
    NotFinite {
        /// The argument's name.
        name: &'static str,
        /// The value's place, counting from 1.
        row: usize,
        /// The value.
        value: f64,
    },
    /// A bandwidth cannot be chosen for equal values.
    #[error("`x` must vary for a bandwidth to be chosen, but every value is {value}; give a fixed bandwidth")]
    NoVariation {
        /// The one value.
        value: f64,
    },
    /// The two coordinates differ in length.
    #[error("`x` and `y` must have the same length, but have {x} and {y}")]
    Lengths {
        /// The length of `x`.
        x: usize,
        /// The length of `y`.
        y: usize,
    },
    /// A bandwidth, or the range of the data, is not a positive and finite number.
    #[error("{name} must be positive and finite, but is {value}")]
    NotPositive {
        /// What it is.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// The degrees of freedom are out of reach.
    #[error("`df` must be from 2 to {most}, the number of distinct values of `x`, but is {df}")]
    Df {
        /// What was asked for.
        df: f64,
        /// The most that the data allow.
        most: usize,
    },
    /// Sheather and Jones's equation has no solution.
    #[error("the data are too sparse for the Sheather-Jones bandwidth; use Silverman's or a fixed one")]
    TooSparse,
    /// A name that is not a bandwidth rule.
    #[error(
        "`bandwidth` must be a number, `silverman`, `sheather-jones` or `cross-validation`, but is `{0}`"
    )]
    UnknownBandwidth(String),
}

pub(crate) fn check_finite(name: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(i) => Err(Error::NotFinite { name, row: i + 1, value: values[i] }),
        None => Ok(()),
    }
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    if value > 0.0 && value.is_finite() { Ok(value) } else { Err(Error::NotPositive { name, value }) }
}
