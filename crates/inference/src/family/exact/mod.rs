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
use variates::Family;

use super::{
    Data,
    sufficient::Sufficient,
    unknowns::{Full, Unknowns},
};
use crate::Failure;

/// The maximum or the reason why there is none; `None` if only a search can tell.
pub(super) fn maximum(
    unknowns: &Unknowns,
    data: &Data,
    scratch: &mut Vec<f64>,
) -> Option<Result<Full, Failure>> {
    let (Data { events: x, summary, .. }, [a, b, c]) = (data, unknowns.known);
    if x.is_empty() {
        return Some(Err(Failure::NoMaximum));
    }
    let (count, family) = (summary.count, unknowns.family);
    if summary.is_constant()
        && data.survivors.is_empty()
        && !family.is_discrete()
        && unknowns.free().count() > 1
    {
        return Some(Err(Failure::NoVariation));
    }
    // A spread of 0 is no member of the family.
    let spread = |full: Full, spread: f64| if spread > 0.0 { Ok(full) } else { Err(Failure::NoVariation) };
    if let Some(sufficient) = data.sufficient {
        return from_statistics(unknowns, sufficient);
    }
    Some(match family {
        Family::Weibull if b.is_none() => return on_log_scale(data, 0.0, 1.0, a, scratch),
        Family::Rayleigh => {
            let squares = vector::dot(x, x) + vector::dot(&data.survivors, &data.survivors);
            Ok([(squares / count / 2.0).sqrt(); 3])
        }
        _ if !data.survivors.is_empty() => return None,
        Family::Frechet if b.is_none() => return on_log_scale(data, c?, -1.0, a, scratch),

        Family::Gumbel if a.is_none() => {
            scratch.clear();
            scratch.extend(x.iter().map(|x| summary.min - x));
            let (rate, centre) = extreme::fit(scratch, x.len(), b.map(f64::recip))?;
            Ok([summary.min - centre, 1.0 / rate, 0.0])
        }
        Family::Uniform => {
            let (min, max) = (a.unwrap_or(summary.min), b.unwrap_or(summary.max));
            spread([min, max, 0.0], max - min)
        }
        Family::DiscreteUniform => Ok([summary.min, summary.max, 0.0]),
        Family::Laplace => {
            // With an even count every location between the middle values is a maximum; this is halfway.
            x.clone_into(scratch);
            let location = a.unwrap_or_else(|| stats::median(scratch));
            let scale = b.unwrap_or_else(|| mean_of(x, |x| (x - location).abs()));
            spread([location, scale, 0.0], scale)
        }
        Family::InverseGaussian => {
            let mean = a.unwrap_or(summary.mean);
            let dispersion =
                b.map_or_else(|| mean_of(x, |x| (x - mean) / mean * ((x - mean) / mean) / x), f64::recip);
            spread([mean, 1.0 / dispersion, 0.0], dispersion)
        }
        Family::NegativeBinomial => match (a, b) {
            (Some(size), _) => Ok([size, size / (size + summary.mean), 0.0]),
            (None, None) if summary.max == 0.0 => Err(Failure::NoVariation),
            // Without overdispersion the likelihood rises all the way to the Poisson limit.
            (None, None) if summary.squares / count <= summary.mean * (1.0 + 1e-12) => {
                Err(Failure::NoMaximum)
            }
            _ => return None,
        },
        _ => return None,
    })
}

fn from_statistics(unknowns: &Unknowns, sufficient: Sufficient) -> Option<Result<Full, Failure>> {
    let [a, b, _] = unknowns.known;
    Some(match (sufficient, a, b) {
        (Sufficient::Rate { exposure: 0.0, .. }, ..) => Err(Failure::NoMaximum),
        (Sufficient::Rate { events, exposure }, ..) => Ok([events / exposure; 3]),
        (Sufficient::Trials { successes: 0.0, failures: 0.0 }, ..) => Err(Failure::NotIdentified),
        (Sufficient::Trials { successes, failures }, ..) => Ok([successes / (successes + failures); 3]),
        (Sufficient::Normal(summary), ..) => {
            let mean = a.unwrap_or(summary.mean);
            let sd = b.unwrap_or_else(|| summary.spread_about(mean).sqrt());
            if sd > 0.0 { Ok([mean, sd, 0.0]) } else { Err(Failure::NoVariation) }
        }
        _ if unknowns.family == Family::ChiSquared => return None,

        (Sufficient::Gamma(x), _, None) => {
            let shape = a.unwrap_or_else(|| shapes::gamma_shape(x));
            Ok([
                shape,
                if unknowns.family == Family::GammaScale { x.mean / shape } else { shape / x.mean },
                0.0,
            ])
        }
        (Sufficient::Beta(x), None, None) => {
            let [a, b] = shapes::beta_shape(x)?;
            Ok([a, b, 0.0])
        }
        _ => return None,
    })
}

/// The shape and the scale of a family in which `sign` × ln(x − `origin`) is an extreme value.
fn on_log_scale(
    data: &Data,
    origin: f64,
    sign: f64,
    shape: Option<f64>,
    y: &mut Vec<f64>,
) -> Option<Result<Full, Failure>> {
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

pub(super) fn mean_of(x: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_by(x, term) / x.len() as f64,
    )
}
