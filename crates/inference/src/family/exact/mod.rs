//! The maxima that need no general search.

pub(super) mod extreme;
pub(super) mod shapes;

use numerics::{
    lane,
    math::exp,
    simd::vectorized,
    stats,
    vector::{self, sum_by},
};
use variates::fitting::Known;

use super::{
    Data,
    sufficient::Sufficient,
    unknowns::{Full, Unknowns},
};
use crate::Failure;

/// The maximum or the reason why there is none; `None` if only a search can tell.
type Found = Option<Result<Full, Failure>>;

/// Finds a family's maximum, with some scratch space. The sample has an event.
pub(super) type Maximum = fn(Known, &Data, &mut Vec<f64>) -> Found;

/// The maximum by whatever way the family has, of which one may be `fast`.
pub(super) fn maximum(
    fast: Option<Maximum>,
    unknowns: &Unknowns,
    data: &Data,
    scratch: &mut Vec<f64>,
) -> Found {
    let Unknowns { family, known, .. } = *unknowns;
    if data.events.is_empty() {
        return Some(Err(Failure::NoMaximum));
    }
    let is_constant = data.summary.is_constant() && data.survivors.is_empty();
    if is_constant && !family.is_discrete() && unknowns.free().count() > 1 {
        return Some(Err(Failure::NoVariation));
    }

    match (data.sufficient, fast) {
        (Some(sufficient), _) => from_statistics(known, sufficient),
        (None, Some(fast)) => fast(known, data, scratch),
        (None, None) => family.maximum_at_kink(known, complete(data)?).map(Ok),
    }
}

/// The values, if none is censored.
fn complete(data: &Data) -> Option<&[f64]> {
    data.survivors.is_empty().then_some(&data.events)
}

/// A spread of 0 is no member of the family.
fn if_spread(full: Full, spread: f64) -> Found {
    Some(if spread > 0.0 { Ok(full) } else { Err(Failure::NoVariation) })
}

pub(super) fn weibull([shape, scale, _]: Known, data: &Data, scratch: &mut Vec<f64>) -> Found {
    if scale.is_none() { on_log_scale(data, 0.0, 1.0, shape, scratch) } else { None }
}

pub(super) fn frechet([shape, scale, location]: Known, data: &Data, scratch: &mut Vec<f64>) -> Found {
    complete(data)?;
    if scale.is_none() { on_log_scale(data, location?, -1.0, shape, scratch) } else { None }
}

pub(super) fn gumbel([location, scale, _]: Known, data: &Data, scratch: &mut Vec<f64>) -> Found {
    let x = complete(data).filter(|_| location.is_none())?;
    scratch.clear();
    scratch.extend(x.iter().map(|x| data.summary.min - x));

    let (rate, centre) = extreme::fit(scratch, x.len(), scale.map(f64::recip))?;
    Some(Ok([data.summary.min - centre, 1.0 / rate, 0.0]))
}

pub(super) fn rayleigh(_: Known, data: &Data, _: &mut Vec<f64>) -> Found {
    let squares = vector::dot(&data.events, &data.events) + vector::dot(&data.survivors, &data.survivors);
    Some(Ok([(squares / data.summary.count / 2.0).sqrt(); 3]))
}

pub(super) fn uniform([min, max, _]: Known, data: &Data, _: &mut Vec<f64>) -> Found {
    complete(data)?;
    let min = min.unwrap_or(data.summary.min);
    let max = max.unwrap_or(data.summary.max);
    if_spread([min, max, 0.0], max - min)
}

pub(super) fn discrete_uniform(_: Known, data: &Data, _: &mut Vec<f64>) -> Found {
    complete(data).map(|_| Ok([data.summary.min, data.summary.max, 0.0]))
}

pub(super) fn laplace([location, scale, _]: Known, data: &Data, scratch: &mut Vec<f64>) -> Found {
    let x = complete(data)?;
    x.clone_into(scratch);

    // With an even count every location between the middle values is a maximum; this is halfway.
    let location = location.unwrap_or_else(|| stats::median(scratch));
    let scale = scale.unwrap_or_else(|| mean_of(x, |x| (x - location).abs()));
    if_spread([location, scale, 0.0], scale)
}

pub(super) fn inverse_gaussian([mean, shape, _]: Known, data: &Data, _: &mut Vec<f64>) -> Found {
    let x = complete(data)?;
    let mean = mean.unwrap_or(data.summary.mean);
    let dispersion =
        shape.map_or_else(|| mean_of(x, |x| (x - mean) / mean * ((x - mean) / mean) / x), f64::recip);
    if_spread([mean, 1.0 / dispersion, 0.0], dispersion)
}

pub(super) fn negative_binomial([size, prob, _]: Known, data: &Data, _: &mut Vec<f64>) -> Found {
    complete(data)?;
    let summary = &data.summary;
    Some(match (size, prob) {
        (Some(size), _) => Ok([size, size / (size + summary.mean), 0.0]),
        (None, None) if summary.max == 0.0 => Err(Failure::NoVariation),
        // Without overdispersion the likelihood rises all the way to the Poisson limit.
        (None, None) if summary.squares / summary.count <= summary.mean * (1.0 + 1e-12) => {
            Err(Failure::NoMaximum)
        }
        _ => return None,
    })
}

fn from_statistics([a, b, _]: Known, sufficient: Sufficient) -> Found {
    Some(match (sufficient, a, b) {
        (Sufficient::Rate { exposure: 0.0, .. }, ..) => Err(Failure::NoMaximum),
        (Sufficient::Rate { events, exposure, .. }, ..) => Ok([events / exposure; 3]),
        (Sufficient::Trials { successes: 0.0, failures: 0.0, .. }, ..) => Err(Failure::NotIdentified),
        (Sufficient::Trials { successes, failures, .. }, ..) => Ok([successes / (successes + failures); 3]),
        (Sufficient::Normal(summary) | Sufficient::LogNormal(summary), ..) => {
            let mean = a.unwrap_or(summary.mean);
            let sd = b.unwrap_or_else(|| summary.spread_about(mean).sqrt());
            return if_spread([mean, sd, 0.0], sd);
        }
        (Sufficient::Gamma(x) | Sufficient::InverseGamma(x), _, None) => {
            let shape = a.unwrap_or_else(|| shapes::gamma_shape(x));
            Ok([shape, shape / x.mean, 0.0])
        }
        (Sufficient::GammaScale(x), _, None) => {
            let shape = a.unwrap_or_else(|| shapes::gamma_shape(x));
            Ok([shape, x.mean / shape, 0.0])
        }
        (Sufficient::Beta(x), None, None) => {
            let [a, b] = shapes::beta_shape(x)?;
            Ok([a, b, 0.0])
        }
        _ => return None,
    })
}

/// The shape and the scale of a family in which `sign` × ln(x − `origin`) is an extreme value.
fn on_log_scale(data: &Data, origin: f64, sign: f64, shape: Option<f64>, y: &mut Vec<f64>) -> Found {
    let Data { events, survivors, summary, .. } = data;
    if shape.is_none() && summary.is_constant() && survivors.iter().all(|&x| x <= summary.max) {
        return Some(Err(Failure::NoMaximum));
    }
    // The logarithm of a ratio has no error from the data's unit.
    let unit = summary.max - origin;
    events.clone_into(y);
    y.extend_from_slice(survivors);
    vectorized(
        #[inline(always)]
        || {
            let inverse = 1.0 / unit;
            for y in y.iter_mut() {
                *y = sign * lane::ln((*y - origin) * inverse);
            }
        },
    );
    let (shape, centre) = extreme::fit(y, events.len(), shape)?;
    Some(Ok([shape, unit * exp(sign * centre), origin]))
}

fn mean_of(x: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_by(x, term) / x.len() as f64,
    )
}
