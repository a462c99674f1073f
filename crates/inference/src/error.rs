//! Mistakes in a request, with the values that caused them.

use crate::Failure;

/// Why a request was refused. Inside a simulation, where failures are counted, see [`Failure`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample has no answer.
    #[error(transparent)]
    Failed(#[from] Failure),
    /// An argument is outside its range.
    #[error("`{name}` must be {allowed}, but is {value}")]
    Invalid {
        /// The argument's name.
        name: &'static str,
        /// What it may be.
        allowed: &'static str,
        /// What it is.
        value: f64,
    },
    /// The model cannot take some rows of the sample.
    #[error("{failure}: {}", list_rows(rows))]
    Rows {
        /// What is wrong with them.
        failure: Failure,
        /// Their indices, from 0. The message counts from 1.
        rows: Vec<usize>,
    },
    /// The model has no moment estimator.
    #[error("the method of moments cannot fit this {family} model: {reason}")]
    NoMoments {
        /// The family's name.
        family: &'static str,
        /// Why not.
        reason: &'static str,
    },
    /// The model has no parameter of this name.
    #[error("there is no parameter `{name}`; the model has {}", known.join(", "))]
    UnknownParameter {
        /// The name that was asked for.
        name: String,
        /// The model's parameters.
        known: Vec<String>,
    },
}

fn list_rows(rows: &[usize]) -> String {
    const SHOWN: usize = 10;
    let shown: Vec<String> = rows.iter().take(SHOWN).map(|row| (row + 1).to_string()).collect();
    match rows.len() {
        1 => format!("row {}", shown[0]),
        count if count > SHOWN => format!("rows {} and {} more", shown.join(", "), count - SHOWN),
        _ => format!("rows {}", shown.join(", ")),
    }
}
