//! A model that the data refuse. Alone it is a mistake; beside a model that they allow, it is one failed row.

use inference::Failure;

use crate::{Problem, Problems};

#[derive(Clone)]
pub(super) struct Refusal {
    /// The status of the model's rows.
    pub failure: Failure,
    pub problem: Problem,
}

impl Refusal {
    pub fn of(failure: Failure) -> impl FnOnce(Problem) -> Self {
        move |problem| Self { failure, problem }
    }
}

/// The problems of a cell's models, each of which may be refused, if all of them are.
pub(super) fn require_one<'a>(models: impl IntoIterator<Item = &'a Option<Refusal>>) -> Result<(), Problems> {
    let refusals: Option<Vec<&Refusal>> = models.into_iter().map(Option::as_ref).collect();
    Problems::gather(refusals.into_iter().flatten().map(|refusal| Err::<(), _>(refusal.problem.clone())))
        .map(drop)
}
