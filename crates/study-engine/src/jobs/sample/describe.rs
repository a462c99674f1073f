//! The paragraph on methods.

use super::{
    case::Case,
    density::Density,
    method::Source,
    named::{ForEach, Line},
    sampler::{Sampler, Stage},
};
use crate::{
    output::{Datum, list},
    posterior::{SamplerKind, describe_priors},
};

/// What the methods of one cell did.
pub(super) fn describe<'a>(cases: impl Iterator<Item = &'a Case<'a>>) -> String {
    let (mut sentences, mut last_target) = (Vec::new(), String::new());
    for case in cases {
        let target = target(case);
        if target != last_target {
            sentences.push(format!("The target was {target}."));
            last_target = target;
        }
        let (lengths, level) = (case.method.lengths.describe(case.lengths), (case.level * 1e8).round() / 1e6);
        let (name, sampler, level) = (&case.method.name, sampler(case), Datum::Number(level));
        sentences.push(format!(
            "`{name}` used {sampler}, for {lengths}, and gave {level} % equal-tailed intervals."
        ));
    }
    sentences.push(
        "Convergence was judged by the rank-normalised split R-hat and the bulk and tail effective sample sizes \
         of Vehtari et al. (2021)."
            .to_owned(),
    );
    sentences.join(" ")
}

fn lines<'a>(lines: impl Iterator<Item = &'a Line>) -> String {
    list(lines.map(|line| format!("{} ~ {}", line.name, line.formula)), 10)
}

fn target(case: &Case<'_>) -> String {
    match (&case.method.source, &case.subject.density) {
        (Source::Laws(laws), _) => lines(laws.iter()),
        (Source::Formula { formula, is_log }, _) => {
            format!(
                "the distribution with {}density {formula}, up to a constant",
                if *is_log { "log " } else { "" }
            )
        }
        (Source::Posterior(spec), Density::Posterior(bayes, dataset)) => {
            let censored = spec
                .censored
                .as_ref()
                .map_or(String::new(), |rows| format!(", right-censored where {rows},"));
            let (priors, rows) = (describe_priors(spec, &bayes.model), dataset.sample().rows());
            let noun = if rows == 1 { "observation" } else { "observations" };
            format!(
                "the posterior of the model {} ~ {}{censored} with {priors}, given {rows} {noun}",
                spec.response, spec.law
            )
        }
        _ => "the distribution that the conditionals define".to_owned(),
    }
}

fn sampler(case: &Case<'_>) -> String {
    let method = case.method;
    let written = |noun: &str, option: &Option<ForEach>| {
        option.as_ref().map(|option| match option {
            ForEach::All(formula) => format!("the {noun} {formula}"),
            ForEach::InOrder(formulas, _) => {
                format!("the {noun}s {}", list(formulas.iter().map(|f| f.to_string()), 10))
            }
            ForEach::ByName(named) => format!("the {noun}s {}", lines(named.iter())),
        })
    };
    let mut parts: Vec<String> =
        written("proposal", &method.proposal).into_iter().chain(written("step", &method.step)).collect();
    let mut kind = case.kind;
    if let Sampler::Gibbs(stages) = &case.sampler {
        let is_drawn = |index: usize| matches!(stages[index].1, Stage::Conditional(_));
        let drawn: Vec<&Line> = method
            .conditionals
            .iter()
            .enumerate()
            .filter(|&(i, _)| is_drawn(i))
            .map(|(_, line)| line)
            .collect();
        kind =
            if drawn.len() == stages.len() { SamplerKind::Gibbs } else { SamplerKind::MetropolisWithinGibbs };
        parts.extend((!drawn.is_empty()).then(|| format!("the conditionals {}", lines(drawn.into_iter()))));
        let tuned = stages.iter().any(|(_, stage)| matches!(stage, Stage::AdaptiveWalk));
        parts.extend(tuned.then(|| "normal steps tuned in warm-up".to_owned()));
    }
    let options = [
        ("bound", "the bound"),
        ("width", "a width of"),
        ("target_acceptance", "a target acceptance of"),
        ("max_depth", "a greatest depth of"),
    ];
    parts.extend(
        options.into_iter().filter_map(|(key, words)| Some(format!("{words} {}", method.option(key).ok()??))),
    );
    match list(parts, usize::MAX) {
        parts if parts.is_empty() => kind.in_words().to_owned(),
        parts => format!("{} with {parts}", kind.in_words()),
    }
}
