//! Why a bootstrap could not be run.

use inference::Failure;

/// Why a [`Bootstrap`](crate::Bootstrap) or an [`Ecdf`](crate::Ecdf) has no answer. The reusable parts, which run
/// inside simulations, give a bare [`Failure`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of resamples is out of range.
    #[error("`resamples` must be from 2 to 1000000000, but is {0}")]
    Resamples(usize),
    /// A column has no values, or there is no column.
    #[error("the data must have at least one value in each column, but column {column} has none")]
    Empty {
        /// Its index.
        column: usize,
    },
    /// A value is NaN or infinite.
    #[error("the data must be finite, but index {index} of column {column} is {value}")]
    NotFinite {
        /// The index of its column.
        column: usize,
        /// Its index in the column.
        index: usize,
        /// The value.
        value: f64,
    },
    /// The statistic has no value on the data themselves.
    #[error("the statistic of the data must be finite, but is {0}")]
    Statistic(f64),
    /// The tails of an interval are not probabilities.
    #[error("the tails must be at least 0 and sum to less than 1, but are {below} and {above}")]
    Tails {
        /// The lower tail.
        below: f64,
        /// The upper tail.
        above: f64,
    },
    /// BCa's bias correction is infinite.
    #[error(
        "the BCa interval is undefined, because {below} of the {resamples} replicates lie below the estimate; \
         use the percentile or basic interval"
    )]
    OneSidedReplicates {
        /// How many replicates are below the estimate: none or all.
        below: usize,
        /// How many there are.
        resamples: usize,
    },
    /// A step failed on these data.
    #[error("{step} failed: {failure}")]
    Failed {
        /// What was being done.
        step: &'static str,
        /// Why it failed.
        failure: Failure,
    },
}

impl Error {
    pub(crate) fn during(step: &'static str) -> impl Fn(Failure) -> Self {
        move |failure| Error::Failed { step, failure }
    }

    /// Refuses data with an empty column or a value that is not finite.
    pub(crate) fn check_data(columns: &[&[f64]]) -> Result<(), Self> {
        for (column, values) in columns.iter().enumerate() {
            if let Some(index) = values.iter().position(|value| !value.is_finite()) {
                return Err(Error::NotFinite { column, index, value: values[index] });
            }
        }
        match columns.iter().position(|values| values.is_empty()).or(columns.is_empty().then_some(0)) {
            Some(column) => Err(Error::Empty { column }),
            None => Ok(()),
        }
    }
}
