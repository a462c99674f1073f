//! Whether an independent proposal reaches all of the target. The chains cannot tell: they agree with one
//! another on the part that it does reach.

use std::sync::Arc;

use mcmc::{Draws, Target};
use numerics::math;
use variates::Univariate;

use super::{rejection::Envelope, subject::Subject};
use crate::output::Datum;

/// The share of the target that may be missed without a word.
const NEGLIGIBLE: f64 = 1e-9;
/// The proposals, at evenly spaced quantiles, whose importance weights are examined.
const GRID: u32 = 4000;
/// The share of them that the weights must be worth.
const LEAST_WORTH: f64 = 0.02;

/// What is wrong with `proposal` for one variable, as a clause of a warning.
pub(super) fn inspect(
    subject: &Subject,
    index: usize,
    proposal: &Arc<dyn Univariate>,
    draws: &Draws,
) -> Option<String> {
    let (variable, mut target) = (&subject.variables[index], subject.density.evaluator());
    let mut point: Vec<f64> = (0..subject.variables.len()).map(|j| draws.chains()[0].values(j)[0]).collect();
    let mut ln_density = |x: f64| {
        point[index] = x;
        if variable.allows(x) { target.ln_density(&point) } else { f64::NEG_INFINITY }
    };
    let (name, (lower, upper)) = (&variable.name, proposal.support());
    let range = format!("from {} to {}", Datum::Number(lower), Datum::Number(upper));
    let missed = subject.margins[index].as_ref().map(|law| law.cdf(lower.next_down()) + law.survival(upper));
    let missed = match missed {
        Some(share) => (share > NEGLIGIBLE).then(|| format!("{} % of the target", percent(share))),
        None => {
            beyond(&**proposal).find(|&x| ln_density(x).is_finite()).map(|_| "part of the support".to_owned())
        }
    };
    if let Some(missed) = missed {
        return Some(format!(
            "the proposal for {name} misses {missed}: it reaches only {range}, so the draws are of a truncated target"
        ));
    }

    let places = (0..GRID).map(|i| proposal.quantile((f64::from(i) + 0.5) / f64::from(GRID)));
    let ln_weights: Vec<f64> =
        places.map(|x| ln_density(x) - proposal.ln_pdf(x)).filter(|w| w.is_finite()).collect();
    let largest = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let sum_of = |power: f64| ln_weights.iter().map(|w| math::exp(power * (w - largest))).sum::<f64>();
    let worth = sum_of(1.0) * sum_of(1.0) / sum_of(2.0).max(1.0) / f64::from(GRID);
    if worth < LEAST_WORTH {
        return Some(format!(
            "the importance weights of the proposal for {name} are carried by a few draws, and are worth {} % of them; \
             choose a proposal nearer to the target",
            percent(worth)
        ));
    }
    let unbounded = subject.variables.len() == 1 && Envelope::new(subject, proposal.clone(), None).is_err();
    unbounded.then(|| {
        format!(
            "the proposal for {name} is too thin somewhere: the target's density over it has no bound, so a chain \
             can stick there and the errors may be understated"
        )
    })
}

/// Points outside the support of `proposal`, near it and far.
fn beyond(proposal: &dyn Univariate) -> impl Iterator<Item = f64> {
    let (lower, upper) = proposal.support();
    let unit =
        if proposal.is_discrete() { 1.0 } else { 1e-6 * (proposal.quantile(0.75) - proposal.quantile(0.25)) };
    let distances = (0..40).map(move |doublings| unit * (1_u64 << doublings) as f64);
    distances
        .flat_map(move |distance| [lower - distance, upper + distance])
        .filter(move |&x| x < lower || x > upper)
}

/// A share in per cent, to two significant digits.
fn percent(share: f64) -> Datum {
    Datum::Number(format!("{:.1e}", 100.0 * share).parse().unwrap_or(f64::NAN))
}
