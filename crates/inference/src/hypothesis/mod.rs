//! Hypothesis tests that need no model, with R's conventions and p-values.
//!
//! They are made to run inside a simulation: a sample with no answer gives a [`Failure`], and no test allocates
//! once its buffers have grown.
//!
//! ```
//! use inference::hypothesis::{Alternative, TTest};
//!
//! let before = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0];
//! let after = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];
//! let test = TTest::new().alternative(Alternative::Greater).paired(&after, &before)?;
//! assert!((test.p_value - 0.001416445).abs() < 1e-9);
//! # Ok::<(), inference::Failure>(())
//! ```

mod chi_squared;
mod distance;
mod kolmogorov;
mod multiple;
mod shapiro_wilk;
mod student;
#[cfg(test)]
mod tests;

use std::{fmt, str::FromStr};

pub use chi_squared::{chi_squared_fit, chi_squared_independence};
pub use distance::ks_distance;
pub use kolmogorov::KolmogorovSmirnov;
pub use multiple::{benjamini_hochberg, holm};
pub use shapiro_wilk::ShapiroWilk;
pub use student::TTest;

use crate::Failure;

/// The result of a test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// The test statistic.
    pub statistic: f64,
    /// The chance, under the null hypothesis, of a statistic at least as extreme.
    pub p_value: f64,
    /// The degrees of freedom of the statistic's distribution, if it has any.
    pub df: Option<f64>,
}

impl Test {
    /// A result with no degrees of freedom.
    pub fn new(statistic: f64, p_value: f64) -> Self {
        Self { statistic, p_value: p_value.clamp(0.0, 1.0), df: None }
    }

    fn with_df(self, df: f64) -> Self {
        Self { df: Some(df), ..self }
    }
}

/// The side on which a test looks for a departure from the null hypothesis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Alternative {
    /// Either side.
    #[default]
    TwoSided,
    /// The first sample's quantity is below the second's, or below the null value.
    Less,
    /// It is above.
    Greater,
}

/// A name that is not an [`Alternative`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`alternative` must be `two-sided`, `less` or `greater`, but is `{0}`")]
pub struct UnknownAlternative(String);

impl FromStr for Alternative {
    type Err = UnknownAlternative;

    /// Reads `two-sided` (or R's `two.sided`), `less` or `greater`.
    fn from_str(name: &str) -> Result<Self, UnknownAlternative> {
        match name {
            "two-sided" | "two.sided" | "two_sided" => Ok(Alternative::TwoSided),
            "less" => Ok(Alternative::Less),
            "greater" => Ok(Alternative::Greater),
            _ => Err(UnknownAlternative(name.to_owned())),
        }
    }
}

impl fmt::Display for Alternative {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Alternative::TwoSided => "two-sided",
            Alternative::Less => "less",
            Alternative::Greater => "greater",
        })
    }
}

/// Refuses fewer than `least` values, or any that is not finite.
fn check(values: &[f64], least: usize) -> Result<(), Failure> {
    if values.len() < least {
        return Err(Failure::TooFewObservations);
    }
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Failure::NotFinite) }
}

fn sort_into(values: &[f64], sorted: &mut Vec<f64>) {
    values.clone_into(sorted);
    sorted.sort_unstable_by(f64::total_cmp);
}
