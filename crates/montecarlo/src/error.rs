//! Why a figure could not be computed.

use crate::Integrator;

/// An argument that a method cannot work with.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value outside its range.
    #[error("`{name}` must be {allowed}, but is {value}")]
    OutOfRange {
        /// The argument.
        name: &'static str,
        /// What is allowed.
        allowed: String,
        /// What was given.
        value: String,
    },
    /// A name that is not an [`Integrator`].
    #[error("`integrator` must be one of {}, but is `{name}`", integrator_names())]
    UnknownIntegrator {
        /// The name as it was given.
        name: String,
    },
    /// An integrator lacks something that it needs.
    #[error("the integrator `{integrator}` needs `{option}`")]
    MissingOption {
        /// The integrator.
        integrator: Integrator,
        /// What it lacks.
        option: &'static str,
    },
    /// An integrator was given something that it would ignore.
    #[error("`{option}` has no meaning for the integrator `{integrator}`; it belongs to `{owner}`")]
    UnusedOption {
        /// The integrator.
        integrator: Integrator,
        /// What it was given.
        option: &'static str,
        /// An integrator that uses it.
        owner: Integrator,
    },
    /// A function is NaN or infinite at a point of the region, or overflows once it is weighted.
    #[error("the {function} must be finite, but is {value} at {point:?}")]
    NotFinite {
        /// Which function: the integrand, a control or the target's log density.
        function: &'static str,
        /// Where.
        point: Vec<f64>,
        /// Its value there, after weighting.
        value: f64,
    },
    /// The draws give no estimate.
    #[error("there is no estimate: no draw has a positive weight, or their sum overflows")]
    NoEstimate,
}

impl Error {
    pub(crate) fn out_of_range(name: &'static str, allowed: impl ToString, value: impl ToString) -> Self {
        Self::OutOfRange { name, allowed: allowed.to_string(), value: value.to_string() }
    }
}

fn integrator_names() -> String {
    Integrator::ALL.iter().map(|integrator| format!("`{integrator}`")).collect::<Vec<_>>().join(", ")
}
