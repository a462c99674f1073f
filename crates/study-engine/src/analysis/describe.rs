//! A method in words, for the paragraph on methods.

use super::{
    Analysis,
    method::{Correction, EstimatorKind, IntervalKind, Method, Resampled, Se},
};
use crate::output::{Datum, list};

/// A sentence on `method`, which is method `index` of `analysis`.
pub(crate) fn describe(method: &Method, analysis: &Analysis, index: usize) -> String {
    let mut parts = Vec::new();
    let model = method.model.as_ref().map_or(String::new(), |model| {
        let censored = model.censored.as_ref().map(|rows| format!(", right-censored where {rows}"));
        format!(" under the model {} ~ {}{}", model.response, model.law, censored.unwrap_or_default())
    });
    parts.extend(method.estimator.map(|estimator| match (estimator, method.optimizer) {
        (EstimatorKind::Moments, _) => format!("the method of moments{model}"),
        (EstimatorKind::Mle, None) => format!("maximum likelihood{model}"),
        (EstimatorKind::Mle, Some(optimizer)) => format!("maximum likelihood by {optimizer}{model}"),
        (EstimatorKind::PosteriorMean, _) => {
            let posterior = analysis.steps[index].fit.and_then(|fit| analysis.fits[fit].posterior.as_ref());
            let written = method.posterior.as_ref().zip(method.model.as_ref()).zip(posterior);
            let how = written.map(|((spec, model), posterior)| spec.describe(model, posterior));
            format!("the posterior mean{model} {}", how.unwrap_or_default())
        }
    }));
    parts.extend(method.estimate.as_ref().map(|estimate| format!("the estimate {estimate}")));
    parts.extend(method.correction.map(|correction| match correction {
        Correction::Bootstrap => "the bootstrap bias correction".to_owned(),
        Correction::Jackknife => "the jackknife bias correction".to_owned(),
        Correction::CoxSnell => "the Cox–Snell bias correction".to_owned(),
    }));
    parts.extend(method.se.as_ref().map(|se| match se {
        Se::Formula(formula) => format!("the standard error {formula}"),
        Se::Bootstrap => "bootstrap standard errors".to_owned(),
        Se::Jackknife => "jackknife standard errors".to_owned(),
        Se::Information => "standard errors from the observed information".to_owned(),
        Se::Posterior => "posterior standard deviations".to_owned(),
    }));
    let percent = |share: f64| Datum::Number((share * 1e8).round() / 1e6);
    let tails = analysis.outline(index).tails;
    let sides = if tails.below == 0.0 || tails.above == 0.0 { "one-sided " } else { "" };
    parts.extend(method.interval.as_ref().map(|interval| {
        let name = match interval {
            IntervalKind::Formulas(limits) => {
                return format!("the interval from {} to {}", limits[0], limits[1]);
            }
            IntervalKind::Wald => "Wald",
            IntervalKind::Profile => "profile-likelihood",
            IntervalKind::Credible => "credible",
            IntervalKind::Bootstrap(Resampled::Normal) => "normal bootstrap",
            IntervalKind::Bootstrap(Resampled::Basic) => "basic bootstrap",
            IntervalKind::Bootstrap(Resampled::Percentile) => "percentile bootstrap",
            IntervalKind::Bootstrap(Resampled::Studentized) => "studentized bootstrap",
            IntervalKind::Bootstrap(Resampled::Bca) => "BCa bootstrap",
        };
        format!("{sides}{} % {name} intervals", percent(tails.coverage()))
    }));
    let size = percent(1.0 - analysis.outline(index).level);
    parts.extend(method.p_value.as_ref().map(|test| format!("the test {test} at the {size} % level")));
    let resamples = analysis.steps[index].resampling.map_or(String::new(), |(group, _)| {
        let spec = &method.bootstrap;
        let count = spec.written_resamples().unwrap_or_else(|| analysis.groups[group].resamples.to_string());
        let kind = spec.kind(analysis.model(index));
        let fit = match spec.fit.filter(|_| kind.needs_fit()) {
            Some(EstimatorKind::Mle) => " drawn at the maximum likelihood fit",
            Some(EstimatorKind::Moments) => " drawn at the moment fit",
            Some(EstimatorKind::PosteriorMean) => " drawn at the posterior mean",
            None => "",
        };
        format!(", from {count} {} resamples{fit}", kind.name())
    });
    format!("`{}` used {}{resamples}.", method.name, list(parts.into_iter(), usize::MAX))
}
