//! The crate's one error.

use std::fmt;

/// Why a distribution or a sampler could not be made, or could not go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside its range.
    #[error("`{name}` must be {allowed}, but is {}", Short(*value))]
    Parameter {
        /// Its position among the distribution's parameters.
        index: usize,
        /// Its name.
        name: &'static str,
        /// What it may be.
        allowed: &'static str,
        /// What it is.
        value: f64,
    },
    /// A family was given too few or too many parameters.
    #[error("the number of parameters of `{family}` must be {expected}, but is {found}")]
    ParameterCount {
        /// The family's name.
        family: &'static str,
        /// How many it takes.
        expected: usize,
        /// How many it was given.
        found: usize,
    },
    /// `min` and `max` leave no room between them.
    #[error("`max` must be above `min`, which is {}, but is {}", Short(*min), Short(*max))]
    Order {
        /// The lower end.
        min: f64,
        /// The upper end.
        max: f64,
    },
    /// A range is empty.
    #[error("`lower` must be below `upper`, but they are {} and {}", Short(*lower), Short(*upper))]
    EmptySupport {
        /// The lower end.
        lower: f64,
        /// The upper end.
        upper: f64,
    },
    /// A range holds no probability.
    #[error("no probability was found between {} and {}", Short(*lower), Short(*upper))]
    NoMass {
        /// The lower end.
        lower: f64,
        /// The upper end.
        upper: f64,
    },
    /// A range is so far in a tail that even the logarithm of its probability has too few digits.
    #[error(
        "the range from {} to {} is too far in the tail: the logarithm of its probability is {ln_mass:.1e}",
        Short(*lower), Short(*upper)
    )]
    RemoteRange {
        /// The lower end.
        lower: f64,
        /// The upper end.
        upper: f64,
        /// The logarithm of the probability of the tail that holds the range.
        ln_mass: f64,
    },
    /// A weight or a probability is negative, infinite or NaN.
    #[error("weight {} must be finite and at least 0, but is {}", index + 1, Short(*value))]
    InvalidWeight {
        /// Its position, from 0. The message counts from 1.
        index: usize,
        /// What it is.
        value: f64,
    },
    /// There are no weights, or all are 0.
    #[error("at least one weight must be positive")]
    NoWeight,
    /// Probabilities do not sum to 1.
    #[error("`probs` must sum to 1, but sum to {}", Short(*total))]
    TotalProbability {
        /// Their sum.
        total: f64,
    },
    /// Two arguments that go together differ in length.
    #[error("`{name}` must be as long as `{other}`, which has length {expected}, but has length {found}")]
    Length {
        /// The argument's name.
        name: &'static str,
        /// Its length.
        found: usize,
        /// The argument that it must match.
        other: &'static str,
        /// That one's length.
        expected: usize,
    },
    /// A covariance matrix is not symmetric.
    #[error(
        "`covariance` must be symmetric, but row {}, column {} is {} and its mirror image is {}",
        row + 1, column + 1, Short(*value), Short(*mirrored)
    )]
    Asymmetric {
        /// The entry's row, from 0. The message counts from 1.
        row: usize,
        /// Its column.
        column: usize,
        /// The entry.
        value: f64,
        /// The entry across the diagonal.
        mirrored: f64,
    },
    /// A covariance matrix is singular, or is no covariance matrix at all.
    #[error(
        "`covariance` must be positive definite, but variable {} has variance {} given those before it",
        index + 1, Short(*variance)
    )]
    NotPositiveDefinite {
        /// The first variable at fault, from 0. The message counts from 1.
        index: usize,
        /// Its conditional variance.
        variance: f64,
    },
    /// A correlation is outside [−1, 1].
    #[error("`correlation` must be between -1 and 1, but is {}", Short(*value))]
    InvalidCorrelation {
        /// What it is.
        value: f64,
    },
    /// A density is negative or NaN.
    #[error("the density must be at least 0, but is {} at {}", Short(*value), Short(*x))]
    NegativeDensity {
        /// Where it is.
        x: f64,
        /// What it is.
        value: f64,
    },
    /// A density has no finite integral.
    #[error("the density must have a finite integral, but it diverges near {}", Short(*near))]
    NotIntegrable {
        /// Where it diverges.
        near: f64,
    },
    /// A density varies too fast to be tabulated.
    #[error("the density is too rough to integrate near {}", Short(*near))]
    RoughDensity {
        /// Where it does.
        near: f64,
    },
    /// The bound of a rejection sampler is not a positive number.
    #[error("`bound` must be positive and finite, but is {}", Short(*bound))]
    InvalidBound {
        /// What it is.
        bound: f64,
    },
    /// The bound of a rejection sampler leaves part of the target uncovered.
    #[error(
        "the envelope is too low: `bound` is {}, but the target is {} times the proposal at {}",
        Short(*bound), Short(*ratio), Short(*x)
    )]
    EnvelopeTooLow {
        /// Where the target is above the envelope.
        x: f64,
        /// The target over the proposal there.
        ratio: f64,
        /// The bound.
        bound: f64,
    },
    /// No multiple of the proposal covers the target.
    #[error("no multiple of the proposal covers the target near {}", Short(*x))]
    NoEnvelope {
        /// Where their ratio is unbounded.
        x: f64,
    },
    /// A rejection sampler accepts next to nothing.
    #[error("none of {proposals} proposals in a row was accepted, with `bound` {}", Short(*bound))]
    NoAcceptance {
        /// How many were tried.
        proposals: u64,
        /// The bound.
        bound: f64,
    },
}

impl Error {
    pub(crate) fn check_length(
        name: &'static str,
        found: usize,
        other: &'static str,
        expected: usize,
    ) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Length { name, found, other, expected }) }
    }
}

/// Shows a number in full, but with an exponent in place of a long run of zeros.
struct Short(f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = self.0 == 0.0 || (1e-5..1e16).contains(&self.0.abs());
        if is_plain { write!(f, "{}", self.0) } else { write!(f, "{:e}", self.0) }
    }
}
