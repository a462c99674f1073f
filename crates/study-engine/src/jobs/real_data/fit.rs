//! How well a fitted model describes the data.

use formula::ModelFormula;
use inference::hypothesis::ks_distance;
use numerics::Sample;

use crate::interrupt;

#[derive(Clone, Copy, Default)]
pub(super) struct Goodness {
    pub log_likelihood: Option<f64>,
    pub aic: Option<f64>,
    pub bic: Option<f64>,
    pub ks_distance: Option<f64>,
}

impl Goodness {
    /// The information criteria have a meaning only `at_maximum`.
    pub fn of(formula: &ModelFormula, theta: &[f64], sample: Sample<'_>, at_maximum: bool) -> Self {
        let mut model = formula.model();
        let log_likelihood = model.load(sample).ok().map(|()| model.log_likelihood(theta));
        let maximum = log_likelihood.filter(|_| at_maximum);
        Self {
            log_likelihood,
            aic: maximum.map(|maximum| inference::aic(maximum, theta.len())),
            bic: maximum.map(|maximum| inference::bic(maximum, theta.len(), model.observations())),
            ks_distance: distance(formula, theta, sample),
        }
    }
}

/// Between the responses and their fitted distribution. With covariates each row has its own, so the rows'
/// probabilities are compared with the uniform, which has a meaning only for a continuous response.
fn distance(model: &ModelFormula, theta: &[f64], sample: Sample<'_>) -> Option<f64> {
    let mut y = sample.column(model.response_column().filter(|_| !model.is_censored())?).to_vec();
    if !model.has_covariates() {
        let law = model.law(theta, sample, 0)?;
        return ks_distance(&mut y, |y| law.cdf(y), |y| if law.is_discrete() { law.pdf(y) } else { 0.0 });
    }

    let mut law_of = model.laws(theta, sample);
    for (row, y) in y.iter_mut().enumerate() {
        interrupt::checkpoint().ok()?;
        *y = law_of(row).filter(|law| !law.is_discrete())?.cdf(*y);
    }
    ks_distance(&mut y, |u| u, |_| 0.0)
}
