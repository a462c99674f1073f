//! What a first sample shows to be wrong with a method, said at the key that the user should change.

use formula::ModelFormula;
use inference::Failure;

use super::columns::Source;
use crate::{Problem, Problems, analysis::Method, scenario::Cell};

/// A check fits no larger sample than this.
const MOST_ROWS: usize = 2000;

/// One sample on the edge may be bad luck.
const SAMPLES: u64 = 5;

/// `unidentified` as it is, unless the cause is that a sample has fewer rows than a model has parameters.
pub(super) fn blame_size(
    unidentified: Problems,
    cell: &Cell<'_>,
    rows: usize,
    parameters: usize,
) -> Problems {
    let Some(size) = cell.get("n").filter(|_| rows < parameters) else { return unidentified };
    let problem = size.place.problem(format!("a sample of {rows} cannot identify {parameters} parameters"));
    problem.help(format!("make `n` at least {parameters}")).into()
}

/// The warning for a Wald interval that no sample will have, as for a uniform, whose estimates are its extremes.
pub(super) fn wald_on_edge(method: &Method, model: &ModelFormula, source: &mut Source) -> Option<Problem> {
    if !method.has_wald_from_information() || model.has_covariates() || source.rows() > MOST_ROWS {
        return None;
    }

    let mut estimator = model.mle(None);
    let mut likelihood = model.model();
    let mut theta = vec![0.0; model.parameters().len()];
    let mut covariance = vec![0.0; theta.len() * theta.len()];
    for replication in 0..SAMPLES {
        let sample = source.draw(replication, 0).ok()?;
        // A transformed response is no column of the sample.
        model.response_column().filter(|&column| column < sample.columns())?;
        estimator.estimate(sample, &mut theta).and_then(|()| likelihood.load(sample)).ok()?;
        if inference::covariance(&mut likelihood, &theta, &mut covariance) != Err(Failure::OnEdge) {
            return None;
        }
    }

    Some(method.place("interval").problem(format!(
        "`{}` has no Wald interval, since an estimate that is an end of the support has no standard error. Its \
         replications will count as failed; to keep their estimates, ask for no interval.",
        method.name
    )))
}
