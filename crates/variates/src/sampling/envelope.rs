//! Finds the maximum of a target's density over a proposal's.

use numerics::math;

use crate::{Error, Univariate};

/// The number of equally likely intervals into which the proposal is cut.
const GRID: usize = 1024;

/// The number of local maxima that are refined.
const CANDIDATES: usize = 8;

/// The place and the logarithm of the highest ratio, from a grid of the proposal's quantiles, refined.
pub(super) fn highest_ratio(
    ln_density: &dyn Fn(f64) -> f64,
    proposal: &dyn Univariate,
) -> Result<(f64, f64), Error> {
    let ((lower, upper), discrete) = (proposal.support(), proposal.is_discrete());
    check_coverage(ln_density, proposal)?;
    let ln_ratio = |x: f64| (ln_density(x) - proposal.ln_pdf(x)).max(f64::NEG_INFINITY);

    let mut xs: Vec<f64> = (1..GRID).map(|i| proposal.quantile(i as f64 / GRID as f64)).collect();
    for decades in (6..30).map(|half| f64::from(half) / 2.0).chain((3..=30).map(|fifth| f64::from(5 * fifth)))
    {
        let p = math::pow(10.0, -decades);
        xs.extend([proposal.quantile(p), proposal.upper_quantile(p)]);
    }
    xs.retain(|x| x.is_finite() && (discrete || (lower < *x && *x < upper)));
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let ratios: Vec<f64> = xs.iter().map(|&x| ln_ratio(x)).collect();

    let last = xs.len().saturating_sub(1);
    let around = |i: usize| [i.saturating_sub(1), i, (i + 1).min(last)];
    let is_peak =
        |&i: &usize| ratios[i] > f64::NEG_INFINITY && around(i).iter().all(|&j| ratios[j] <= ratios[i]);
    let mut peaks: Vec<usize> = (0..xs.len()).filter(is_peak).collect();
    peaks.sort_by(|&i, &j| ratios[j].total_cmp(&ratios[i]));
    let Some(&top) = peaks.first() else {
        return Err(Error::NoMass { lower, upper });
    };

    // A ratio that is still rising at the end of the grid has no bound, unless the support ends there too.
    let is_end = discrete && (xs[top] == lower || xs[top] == upper);
    let rise = around(top).iter().map(|&j| ratios[top] - ratios[j]).fold(0.0, f64::max);
    if ratios[top] == f64::INFINITY || ((top == 0 || top == last) && !is_end && rise > 1e-3) {
        return Err(Error::NoEnvelope { x: xs[top] });
    }
    let refined =
        peaks.iter().take(CANDIDATES).map(|&i| refine(&ln_ratio, around(i).map(|j| xs[j]), discrete));
    let best = refined.fold((xs[top], ratios[top]), |best, next| if next.1 > best.1 { next } else { best });
    if best.1 == f64::INFINITY { Err(Error::NoEnvelope { x: best.0 }) } else { Ok(best) }
}

/// Refuses a target that has mass outside the proposal's support.
fn check_coverage(ln_density: &dyn Fn(f64) -> f64, proposal: &dyn Univariate) -> Result<(), Error> {
    let ((lower, upper), discrete) = (proposal.support(), proposal.is_discrete());
    let scale = if discrete { 1.0 } else { 1e-6 * (proposal.quantile(0.75) - proposal.quantile(0.25)) };
    for (edge, sign) in [(lower, -1.0), (upper, 1.0)] {
        let outside = (0..40).map(|doublings| edge + sign * scale * (1u64 << doublings) as f64);
        if let Some(x) =
            outside.filter(|&x| x.is_finite() && x != edge).find(|&x| ln_density(x) > f64::NEG_INFINITY)
        {
            return Err(Error::NoEnvelope { x });
        }
    }
    Ok(())
}

/// Narrows a bracket around its best point. This needs no smoothness, so it finds a maximum at a jump as well.
fn refine(
    ln_ratio: &dyn Fn(f64) -> f64,
    [mut low, mut best, mut high]: [f64; 3],
    discrete: bool,
) -> (f64, f64) {
    let mut highest = ln_ratio(best);
    for _ in 0..200 {
        let halfway =
            |edge: f64| if discrete { best + ((edge - best) / 2.0).trunc() } else { best.midpoint(edge) };
        let x = halfway(if high - best > best - low { high } else { low });
        if x == best || x == low || x == high {
            break;
        }
        let value = ln_ratio(x);
        match (value > highest, x > best) {
            (true, true) => (low, best, highest) = (best, x, value),
            (true, false) => (high, best, highest) = (best, x, value),
            (false, true) => high = x,
            (false, false) => low = x,
        }
    }
    (best, highest)
}
