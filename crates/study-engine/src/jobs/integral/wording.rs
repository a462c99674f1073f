//! The sentences of an integral's report.

use montecarlo::{Estimate, Integrator, Warning};

use super::plan::Plan;
use crate::{
    Scenario,
    input::Node,
    jobs::region::{Region, as_written, short},
};

/// A warning in the scenario's own names.
pub(super) fn warning(warning: &Warning, region: &Region) -> String {
    match *warning {
        Warning::MissedSupport { variable, at } => format!(
            "the proposal misses part of the support: it never draws {} = {}, where the integrand is not 0, so \
             the estimate leaves that part out",
            region.names[variable],
            short(at)
        ),
        _ => warning.to_string(),
    }
}

pub(super) fn overflows<'a>(estimates: impl Iterator<Item = &'a Estimate>) -> Option<String> {
    let count: u64 = estimates.map(|estimate| estimate.overflows).sum();
    (count > 0).then(|| {
        format!("Far out in a tail where the integrand has fallen to 0, it overflowed at {count} draws; they count as 0.")
    })
}

/// What was done, from the `plans` of the first cell. Values are quoted as written, so it holds in every cell.
pub(super) fn paragraph(scenario: &Scenario, plans: &[Plan<'_>]) -> String {
    let mut sentences = Vec::new();
    for group in plans.chunk_by(|a, b| task(a) == task(b)) {
        let methods: Vec<String> =
            group.iter().map(|plan| format!("{} ({})", how(plan), plan.keys.method.key)).collect();
        sentences.push(format!("{} by {}.", task(&group[0]), methods.join("; ")));
    }
    if scenario.design().cells() > 1 {
        sentences.push(format!("This was done in each of the design's {} cells.", scenario.design().cells()));
    }
    if plans.iter().any(|plan| plan.region.ranges.iter().any(|(lower, upper)| (upper - lower).is_infinite()))
    {
        sentences
            .push("Uniform points reached an infinite range through a rational change of variable.".into());
    }
    let is_one_level =
        plans.iter().all(|plan| plan.level == plans[0].level) && scenario.design().cells() == 1;
    let level = if is_one_level {
        format!(", at the {} % level", short(100.0 * plans[0].level))
    } else {
        String::new()
    };
    sentences.push(format!(
        "Intervals are Student's{level}. The variance ratio is a method's variance over that of plain sampling with \
         as many points."
    ));
    sentences.push(scenario.randomness());
    sentences.join(" ")
}

fn task(plan: &Plan<'_>) -> String {
    let written = |key| plan.keys.get(key).map(as_written);
    let quantity = match (written("target"), written("log_density")) {
        (Some(target), _) => format!("mean of {} under {target}", written("of").unwrap_or_default()),
        (_, Some(density)) => {
            format!("mean of {} under the log density {density}", written("of").unwrap_or_default())
        }
        _ => format!("integral of {}", written("of").unwrap_or_default()),
    };
    let draws = written("draws").unwrap_or_else(|| plan.draws.to_string());
    format!("The {quantity} over {} was estimated from {draws} points", written("over").unwrap_or_default())
}

fn how(plan: &Plan<'_>) -> String {
    let written = |key| plan.keys.get(key).map(as_written).unwrap_or_default();
    match plan.integrator {
        Integrator::Plain => "plain sampling".into(),
        Integrator::HitOrMiss => "hit-or-miss sampling".into(),
        Integrator::Importance => format!("importance sampling from {}", written("proposal")),
        Integrator::SelfNormalized => {
            format!("self-normalised importance sampling from {}", written("proposal"))
        }
        Integrator::Antithetic => "antithetic variates".into(),
        Integrator::ControlVariates => {
            let given = plan.keys.get("control").map_or(&[][..], Node::one_or_more);
            match given.iter().filter_map(|control| control.get("of")).map(as_written).collect::<Vec<_>>() {
                none if none.is_empty() => {
                    "regression on each variable and its square as control variates".into()
                }
                controls => format!("regression on the control variates {}", controls.join(", ")),
            }
        }
        Integrator::Stratified => {
            "stratified sampling, with the error from independent passes over the grid".into()
        }
        Integrator::RaoBlackwell => format!("Rao–Blackwellisation, averaging {}", written("conditional")),
        Integrator::Sobol => {
            "Owen-scrambled Sobol points, with the error from independent scramblings".into()
        }
        other => other.to_string(),
    }
}
