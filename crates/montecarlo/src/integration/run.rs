//! Carries out an integration whose options have been checked.

use std::sync::Arc;

use prng::Streams;
use variates::{StudentT, Univariate};

use super::far_out::clear_overflows;
use super::points::{BATCH, Pattern, Points};
use super::tally::{Average, HitOrMiss, Ratio, Regression, Tally};
use super::weights::Weights;
use super::{Estimate, Function, Integral, Integrator, Warning};
use crate::{Error, Figure};

/// The bounds on the length of the plain run that a method is compared with.
const PLAIN_DRAWS: (u64, u64) = (1 << 10, 1 << 17);
/// Hit-or-miss sizes its box by that run, which must then be long enough to come near the extremes.
const FEWEST_FOR_A_BOX: u64 = 1 << 13;
/// How far the box extends beyond the values of that run, as a share of their range.
const HEADROOM: f64 = 0.1;

/// The outcome of one pass through the draws.
struct Run {
    figure: Figure,
    freedom: f64,
    draws: u64,
    overflows: u64,
    running: Vec<(u64, Figure)>,
    weights: Weights,
    warnings: Vec<Warning>,
}

pub(super) fn estimate(
    integral: &mut Integral<'_>,
    integrand: &mut Function<'_>,
    uniform: Option<&mut dyn FnMut() -> f64>,
) -> Result<Estimate, Error> {
    let integrator = integral.integrator;
    let plain = match integrator {
        Integrator::Plain => None,
        Integrator::HitOrMiss => Some(run_plain(integral, integrand)?),
        // Far out on an infinite range the integrand can be NaN where the method itself never goes.
        _ => run_plain(integral, integrand).ok(),
    };
    let mut run = run_method(integral, integrand, uniform, plain.as_ref())?;
    let figure = run.figure;

    run.warnings.extend(missed_support(integral, integrand));
    let is_repeated = matches!(integrator, Integrator::Stratified | Integrator::Sobol);
    if let Some(plain) = plain.as_ref().filter(|plain| plain.warnings.is_empty()).map(|plain| plain.figure) {
        if is_repeated && figure.mcse == 0.0 && plain.mcse > 0.0 {
            run.warnings.push(Warning::NoSpread);
        }
        let margin = 5.0 * (figure.mcse + plain.mcse) + 1e-9 * plain.value.abs();
        if run.warnings.is_empty() && plain.mcse > 0.0 && (figure.value - plain.value).abs() > margin {
            run.warnings.push(Warning::DisagreesWithPlain { plain });
        }
    }

    let baseline = if integrator == Integrator::Plain { Some(&run) } else { plain.as_ref() };
    let variance_ratio = baseline.map(|plain| {
        let ratio = figure.mcse / plain.figure.mcse;
        ratio * ratio * (run.draws as f64 / plain.draws as f64)
    });
    let student = StudentT::new(run.freedom).map_err(|_| Error::NoEstimate)?;
    let margin = figure.mcse * student.upper_quantile((1.0 - integral.level) / 2.0);
    Ok(Estimate {
        figure,
        lower: figure.value - margin,
        upper: figure.value + margin,
        draws: run.draws,
        variance_ratio: variance_ratio
            .filter(|ratio| ratio.is_finite() && run.weights.effective_draws() > 0.0),
        effective_sample_size: (!integral.proposals.is_empty()).then(|| run.weights.effective_draws()),
        overflows: run.overflows,
        running: run.running,
        warnings: run.warnings,
    })
}

fn run_plain(integral: &mut Integral<'_>, integrand: &mut Function<'_>) -> Result<Run, Error> {
    // A box must not depend on the points that are thrown at it.
    let (fewest, stream) =
        if integral.integrator == Integrator::HitOrMiss { (FEWEST_FOR_A_BOX, 1) } else { (PLAIN_DRAWS.0, 0) };
    let draws = integral.draws.clamp(fewest, PLAIN_DRAWS.1);
    let points = Points::new(&integral.limits, Pattern::Independent, integral.streams.stream(stream));
    match integral.target.as_deref_mut() {
        Some(target) => run(points, draws, integrand, &mut Ratio::new(Some(target), 1.0)),
        None => run(points, draws, integrand, &mut Average::of_groups(1)),
    }
}

fn run_method(
    integral: &mut Integral<'_>,
    integrand: &mut Function<'_>,
    uniform: Option<&mut dyn FnMut() -> f64>,
    plain: Option<&Run>,
) -> Result<Run, Error> {
    let (draws, variables, volume) = (integral.draws, integral.limits.len(), integral.volume());
    let pattern = match integral.integrator {
        Integrator::Plain | Integrator::ControlVariates | Integrator::RaoBlackwell => Pattern::Independent,
        Integrator::HitOrMiss => Pattern::WithHeight,
        Integrator::Importance | Integrator::SelfNormalized => {
            Pattern::Proposals { laws: &integral.proposals, draws }
        }
        Integrator::Antithetic => Pattern::Mirrored,
        Integrator::Stratified => Pattern::grid(integral.strata, draws, variables),
        Integrator::Sobol => Pattern::sobol(draws),
    };
    let mut points = Points::new(&integral.limits, pattern, integral.streams.stream(0));
    if let Some(uniform) = uniform {
        points = points.with_uniforms(uniform);
    }
    if let Some((integrated, conditional)) = &mut integral.conditional {
        return run(points.without(integrated), draws, conditional, &mut Average::of_groups(1));
    }
    let tally: &mut dyn Tally = match integral.integrator {
        Integrator::HitOrMiss => {
            let (lowest, highest) = plain.map_or((0.0, 0.0), |plain| plain.weights.range());
            &mut match integral.height.map(|height| height * volume) {
                Some(top) => HitOrMiss::new(if lowest < 0.0 { -top } else { 0.0 }, top, volume),
                None => {
                    let room =
                        |extreme: f64| if extreme == 0.0 { 0.0 } else { HEADROOM * (highest - lowest) };
                    HitOrMiss::new(lowest - room(lowest), highest + room(highest), volume)
                }
            }
        }
        Integrator::SelfNormalized => &mut Ratio::new(integral.target.as_deref_mut(), volume),
        Integrator::ControlVariates => &mut Regression::new(&mut integral.controls, variables),
        _ => &mut Average::of_groups(points.group()),
    };
    run(points, draws, integrand, tally)
}

fn run(
    mut points: Points<'_>,
    most: u64,
    integrand: &mut Function<'_>,
    tally: &mut dyn Tally,
) -> Result<Run, Error> {
    let group = points.group();
    let draws = most - most % group;
    let (mut weights, mut running) = (Weights::new(draws), Vec::new());
    let mut values = [0.0; BATCH];
    let (limits, mut done, mut overflows) = (points.limits, 0, 0);
    while done < draws {
        let checkpoint = (done + (done / 20).max(16)).next_multiple_of(group).min(draws);
        while done < checkpoint {
            let values = &mut values[..(checkpoint - done).min(BATCH as u64) as usize];
            let batch = points.next(values.len())?;
            integrand(&batch.points, values);
            overflows += clear_overflows(limits, &batch.points, values, integrand);
            tally.add(batch, values, &mut weights)?;
            done += values.len() as u64;
        }
        running.extend(tally.figure().map(|(figure, _)| (done, figure)));
    }
    let (figure, freedom) = tally.figure().ok_or(Error::NoEstimate)?;
    let warnings = tally.warning().into_iter().chain(weights.warning()).collect();
    Ok(Run { figure, freedom, draws, overflows, running, weights, warnings })
}

/// Looks for places that count but that a proposal never draws: beyond each end of its support, and then
/// anywhere, since the support may have holes.
fn missed_support(integral: &mut Integral<'_>, integrand: &mut Function<'_>) -> Vec<Warning> {
    let Integral { limits, proposals, target, streams, integrator, .. } = integral;
    let is_normalised = *integrator == Integrator::SelfNormalized;
    // Writes a non-zero value wherever there is something to miss.
    let mut mass = |points: &[f64], values: &mut [f64]| match target {
        Some(target) => {
            target(points, values);
            values.iter_mut().for_each(|value| *value = f64::from(*value > f64::NEG_INFINITY));
        }
        None if is_normalised => values.fill(1.0),
        None => integrand(points, values),
    };
    let laws = proposals.iter().cycle().take(limits.len());
    let missed = laws.enumerate().filter_map(|(variable, law)| {
        let ((lower, upper), support) = (limits[variable], law.support());
        let (start, end) = (lower.max(support.0), upper.min(support.1));
        let ranges = [(lower, start.min(upper)), (end.max(lower), upper), (start, end)];
        let at = ranges.into_iter().filter(|(lower, upper)| lower < upper).find_map(|range| {
            let mut region = limits.clone();
            region[variable] = range;
            find_missed(&region, variable, law, *streams, &mut mass)
        })?;
        Some(Warning::MissedSupport { variable, at })
    });
    missed.collect()
}

fn find_missed(
    region: &[(f64, f64)],
    variable: usize,
    law: &Arc<dyn Univariate>,
    streams: Streams,
    mass: &mut Function<'_>,
) -> Option<f64> {
    let mut points = Points::new(region, Pattern::Independent, streams.stream(2));
    let batch = points.next(BATCH).ok()?;
    let mut values = [0.0; BATCH];
    mass(&batch.points, &mut values);
    let missed = (0..BATCH)
        .filter(|&i| values[i].abs() > 0.0 && law.ln_pdf(batch.point(i)[variable]) == f64::NEG_INFINITY);
    missed.max_by(|&i, &j| values[i].abs().total_cmp(&values[j].abs())).map(|i| batch.point(i)[variable])
}
