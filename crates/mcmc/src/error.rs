//! Why a chain could not run, or a figure could not be computed.

/// An argument that a method cannot work with, or the reason that a diagnostic is undefined.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value outside its range.
    #[error("{name} must be {allowed}, but is {value}")]
    OutOfRange {
        /// The argument.
        name: String,
        /// What is allowed.
        allowed: String,
        /// What was given.
        value: String,
    },
    /// A finite chain with several closed classes, each of which has a stationary distribution.
    #[error("the stationary distribution is not unique: the chain has {0} closed classes")]
    NotUnique(usize),
    /// A chain was started, or was put by another stage of a Gibbs sampler, where it cannot move from.
    #[error("a chain cannot move from {point}, because {reason}")]
    ImpossiblePoint {
        /// The variables and their values.
        point: String,
        /// What is wrong there.
        reason: String,
    },
    /// None of the random starting points would do.
    #[error("no starting point was found in {attempts} attempts, so give one; the last attempt: {last}")]
    NoStart {
        /// The number of points tried.
        attempts: usize,
        /// What was wrong with the last.
        last: Box<Error>,
    },
    /// NUTS was given a variable that has no gradient.
    #[error("NUTS needs continuous variables, but `{0}` is a whole number")]
    Discrete(String),
    /// A [`Kernel`](crate::Kernel) or a conditional distribution of your own gave up, for this reason.
    #[error("{0}")]
    Stopped(String),
    /// The chains are too short for a diagnostic.
    #[error("at least {needed} draws are needed in each chain, but there are {found}")]
    TooFewDraws {
        /// The least that will do.
        needed: usize,
        /// The length of the chains.
        found: usize,
    },
    /// A draw is infinite or NaN.
    #[error("draw {draw} of chain {chain} is {value}")]
    NotFinite {
        /// The chain, from 1.
        chain: usize,
        /// The draw, from 1.
        draw: usize,
        /// Its value.
        value: f64,
    },
    /// The draws do not vary.
    #[error("all the draws are equal")]
    Constant,
    /// A quantile is the largest draw, as happens with a variable that takes few values.
    #[error("no draw lies above the {0} quantile")]
    EmptyTail(f64),
}

impl Error {
    pub(crate) fn out_of_range(name: impl ToString, allowed: impl ToString, value: impl ToString) -> Self {
        Self::OutOfRange { name: name.to_string(), allowed: allowed.to_string(), value: value.to_string() }
    }

    /// Refuses a probability that is not strictly between 0 and 1.
    pub(crate) fn check_probability(name: &str, value: f64) -> Result<(), Self> {
        if value > 0.0 && value < 1.0 {
            return Ok(());
        }
        Err(Self::out_of_range(format_args!("`{name}`"), "between 0 and 1", value))
    }
}
