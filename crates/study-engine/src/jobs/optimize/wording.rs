//! The sentences of an optimisation's report.

use optim::{Method, Stop};

use super::{
    keys::{self, Task},
    search::{Found, Search},
};
use crate::{
    Scenario,
    input::Entry,
    jobs::region::{as_written, short},
};

/// Two values are different optima if they differ by more than this share of their size, or of 1.
const DISTINCT: f64 = 1e-4;

/// The best result in a cell, with the index of its method.
pub(super) fn best<'a>(task: &Task, found: &'a [Option<Found>]) -> Option<(usize, &'a Found)> {
    let sign = if task.maximize { -1.0 } else { 1.0 };
    let finite = found.iter().enumerate().filter_map(|(i, found)| Some((i, found.as_ref()?)));
    let finite = finite.filter(|(_, found)| found.outcome.value.is_finite());
    finite.min_by(|(_, a), (_, b)| (sign * a.outcome.value).total_cmp(&(sign * b.outcome.value)))
}

/// A sentence for each search of a cell that reached no optimum, or a worse one than another search.
pub(super) fn warnings(
    scenario: &Scenario,
    cell: usize,
    task: &Task,
    found: &[Option<Found>],
) -> Vec<String> {
    let best = best(task, found);
    let warning = |(method, found): (&str, &Option<Found>)| {
        let Found { x, outcome, .. } = found.as_ref()?;
        let subject = scenario.subject(cell, method);
        if !outcome.stop.is_optimum() {
            return Some(format!(
                "{subject}: {} ({}); {}.",
                outcome.stop,
                task.region.point(x),
                advice(outcome.stop)
            ));
        }
        let (winner, Found { x: there, outcome: better, .. }) = best?;
        let size = outcome.value.abs().max(better.value.abs()).max(1.0);
        ((outcome.value - better.value).abs() > DISTINCT * size).then(|| {
            format!(
                "{subject}: its optimum, {}, is only a local one; `{}` found {} at {}.",
                short(outcome.value),
                scenario.methods()[winner].key,
                short(better.value),
                task.region.point(there)
            )
        })
    };
    scenario.method_names().zip(found).filter_map(warning).collect()
}

fn advice(stop: Stop) -> &'static str {
    match stop {
        Stop::Plateau => {
            "try another `start`, `multistart` or `annealing`, and check that every variable matters"
        }
        Stop::Stalled => "at a kink or a step that can still be the optimum, which `nelder-mead` can confirm",
        Stop::Budget => "raise `max_evaluations`, or use another optimizer",
        Stop::Diverging => "there may be no optimum, unless `over` sets limits",
        _ => "choose another `start`",
    }
}

/// What was done, from the first cell's `task`. Values are quoted as written, so it holds in every cell.
pub(super) fn paragraph(scenario: &Scenario, task: &Task) -> String {
    let section = keys::section(scenario);
    let function = keys::goal(section).map(|(node, _)| as_written(node)).unwrap_or_default();
    let goal = if task.maximize { "maximised" } else { "minimised" };
    let over = section.get("over").map(|node| format!(" over {}", as_written(node))).unwrap_or_default();
    let from = section.get("start").map(|node| format!(", from {},", as_written(node))).unwrap_or_default();
    let describe = |(method, search)| how(scenario, method, search);
    let methods: Vec<String> = scenario.methods().iter().zip(&task.searches).map(describe).collect();

    let mut sentences =
        vec![format!("The function {function} was {goal}{over}{from} by {}.", methods.join("; "))];
    if scenario.design().cells() > 1 {
        sentences.push(format!("This was done in each of the design's {} cells.", scenario.design().cells()));
    }
    sentences.push(
        "Unless stated otherwise, derivatives came from the formula. A search counts as converged only if the \
         gradient and the curvature at its end show a strict local optimum, and its evaluations include that check."
            .into(),
    );
    if task.searches.iter().any(|search| search.starts > 1 || search.method == Method::Annealing) {
        sentences.push(scenario.randomness());
    }
    sentences.join(" ")
}

fn how(scenario: &Scenario, method: &Entry, search: &Search) -> String {
    let name = match search.method {
        Method::Newton => "the Newton–Raphson method",
        Method::Bfgs => "BFGS",
        Method::Dfp => "DFP",
        Method::Steepest => "steepest gradient steps",
        Method::Lbfgs => "limited-memory BFGS",
        Method::ConjugateGradient => "Polak–Ribière conjugate gradients",
        Method::NelderMead => "the Nelder–Mead simplex",
        Method::Annealing => "simulated annealing, finished by the simplex",
        Method::Brent => "Brent's method",
        other => other.name(),
    };
    let own = |key| method.node.get(key).map(as_written);
    let starts = own("starts").or(keys::section(scenario).get("starts").map(as_written));
    let starts = starts.or((search.starts > 1).then(|| search.starts.to_string()));
    let parts = [
        Some(name.to_owned()),
        own("start").map(|start| format!("from {start}")),
        own("line_search").map(|kind| format!("with {kind} line searches")),
        search.numerical.then(|| "with numerical derivatives".to_owned()),
        search.open.then(|| "on log or logit scales".to_owned()),
        starts.map(|starts| format!("as the best of {starts} starts")),
    ];
    format!("{} ({})", parts.into_iter().flatten().collect::<Vec<_>>().join(", "), method.key)
}
