//! One method's sampler in one cell, and the kernel that each chain gets from it.

use std::sync::Arc;

use formula::Program;
use mcmc::{AdaptiveWalk, Gibbs, Kernel, Metropolis, Nuts, Slice};
use variates::Univariate;

use super::{
    density::Template,
    method::Method,
    named::{ForEach, Line},
    proposal::{Move, Mover},
    rejection::Envelope,
    subject::Subject,
};
use crate::{Problem, Problems, Scenario, input::Formula, output::Datum, posterior::SamplerKind};

pub(super) enum Sampler {
    Rejection(Envelope),
    /// Moves of all the variables at once.
    Metropolis(Vec<(usize, Move)>),
    AdaptiveWalk {
        acceptance: Option<f64>,
    },
    Slice {
        width: Option<f64>,
    },
    Nuts {
        acceptance: Option<f64>,
        max_depth: Option<usize>,
    },
    Gibbs(Vec<(usize, Stage)>),
}

/// How a Gibbs sampler moves one variable.
pub(super) enum Stage {
    Conditional(Template),
    Metropolis([(usize, Move); 1]),
    AdaptiveWalk,
}

impl Sampler {
    pub fn new(
        scenario: &Scenario,
        method: &Method,
        kind: SamplerKind,
        subject: &Subject,
    ) -> Result<Self, Problems> {
        let scope = &subject.scope;
        let number = |key, wanted, allowed: fn(f64) -> bool| -> Result<Option<f64>, Problem> {
            method.option(key)?.map(|formula| formula.number_that(scope, key, wanted, allowed)).transpose()
        };
        let positive = |key| number(key, "positive", |x| x > 0.0 && x.is_finite());
        let acceptance = number("target_acceptance", "between 0 and 1", |p| p > 0.0 && p < 1.0)?;
        check_discrete(method, kind, subject)?;
        let moves = moves(scenario, method, subject)?;
        Ok(match kind {
            SamplerKind::AdaptiveWalk => Self::AdaptiveWalk { acceptance },
            SamplerKind::Slice => Self::Slice { width: positive("width")? },
            SamplerKind::Nuts => {
                let max_depth =
                    method.option("max_depth")?.map(|depth| depth.whole(scope, "max_depth", 1, 20));
                Self::Nuts { acceptance, max_depth: max_depth.transpose()? }
            }
            SamplerKind::Gibbs | SamplerKind::MetropolisWithinGibbs => {
                Self::Gibbs(stages(method, moves, subject)?)
            }
            SamplerKind::Rejection => match &joint(method, kind, moves, subject)?[..] {
                [(_, Move::Independent(law))] => {
                    Self::Rejection(envelope(method, law, positive("bound")?, subject)?)
                }
                _ => {
                    let problem =
                        method.place("sampler").problem("rejection sampling takes a single variable");
                    return Err(problem.help("for several, use `independence`").into());
                }
            },
            _ => Self::Metropolis(joint(method, kind, moves, subject)?),
        })
    }

    /// The distributions of proposals that ignore where the chain is, each with its variable.
    pub fn independent_proposals(&self) -> Vec<(usize, &Arc<dyn Univariate>)> {
        let moves: Vec<&(usize, Move)> = match self {
            Self::Metropolis(moves) => moves.iter().collect(),
            Self::Gibbs(stages) => {
                let moves = stages
                    .iter()
                    .map(|(_, stage)| if let Stage::Metropolis(one) = stage { &one[..] } else { &[] });
                moves.flatten().collect()
            }
            _ => Vec::new(),
        };
        moves
            .into_iter()
            .filter_map(|(i, step)| if let Move::Independent(law) = step { Some((*i, law)) } else { None })
            .collect()
    }

    pub fn kernel<'a>(&'a self, subject: &'a Subject) -> Box<dyn Kernel + 'a> {
        fn with<K, T>(kernel: K, option: Option<T>, set: fn(K, T) -> K) -> K {
            option.into_iter().fold(kernel, set)
        }
        let target = || subject.density.evaluator();
        match *self {
            Self::Rejection(ref envelope) => Box::new(envelope.kernel(subject)),
            Self::Metropolis(ref moves) => Box::new(Metropolis::new(target(), Mover::new(moves))),
            Self::AdaptiveWalk { acceptance } => {
                Box::new(with(AdaptiveWalk::new(target()), acceptance, AdaptiveWalk::target_acceptance))
            }
            Self::Slice { width } => Box::new(with(Slice::new(target()), width, Slice::width)),
            Self::Nuts { acceptance, max_depth } => Box::new(with(
                with(Nuts::new(target()), acceptance, Nuts::target_acceptance),
                max_depth,
                Nuts::max_depth,
            )),
            Self::Gibbs(ref stages) => {
                Box::new(stages.iter().fold(Gibbs::new(), |gibbs, &(variable, ref stage)| match stage {
                    Stage::Conditional(template) => {
                        let (mut program, sample) = template.copy();
                        gibbs.draw(variable, move |x, rng| {
                            program.number(sample, x, rng).map_err(|why| undefined(subject, variable, x, why))
                        })
                    }
                    Stage::Metropolis(one) => {
                        gibbs.update(Metropolis::new(target(), Mover::new(one)).block(&[variable]))
                    }
                    Stage::AdaptiveWalk => gibbs.update(AdaptiveWalk::new(target()).block(&[variable])),
                }))
            }
        }
    }
}

fn undefined(subject: &Subject, variable: usize, x: &[f64], why: inference::Failure) -> mcmc::Error {
    let names = subject.names();
    let point: Vec<String> =
        names.iter().zip(x).map(|(name, &x)| format!("{name} = {}", Datum::Number(x))).collect();
    mcmc::Error::Stopped(format!(
        "the conditional of `{}` is undefined at {}: {why}",
        names[variable],
        point.join(", ")
    ))
}

/// Refuses a sampler that cannot find the values of a discrete variable.
fn check_discrete(method: &Method, kind: SamplerKind, subject: &Subject) -> Result<(), Problem> {
    let by_proposal = method.proposal.is_some() || kind == SamplerKind::Gibbs;
    for (variable, margin) in subject.variables.iter().zip(&subject.margins) {
        let place = method.place("sampler");
        if variable.whole && kind == SamplerKind::Nuts {
            return Err(place
                .problem(mcmc::Error::Discrete(variable.name.clone()).to_string())
                .help("use `slice`"));
        }
        if !variable.whole && margin.as_ref().is_some_and(|law| law.is_discrete()) && !by_proposal {
            let message = format!("`{}` takes separate values that are not whole numbers", variable.name);
            return Err(place
                .problem(message)
                .help("use `rejection` or `independence` with a `Discrete` proposal"));
        }
    }
    Ok(())
}

/// Each variable's `proposal` or `step`, if it has one. A table by name wins over a formula for all.
fn moves(scenario: &Scenario, method: &Method, subject: &Subject) -> Result<Vec<Option<Move>>, Problems> {
    type Build = fn(&Formula, usize, &Subject) -> Result<Move, Problem>;
    let mut written = [(&method.proposal, Move::proposal as Build), (&method.step, Move::step)];
    written.sort_by_key(|(option, _)| matches!(option, Some(ForEach::All(_))));
    let mut moves = vec![None; subject.variables.len()];
    for (option, build) in written {
        let Some(option) = option else { continue };
        for (index, formula) in option.spread(&subject.names())?.into_iter().enumerate() {
            let has_conditional =
                method.conditionals.iter().any(|line| line.name == subject.variables[index].name);
            let is_spared =
                matches!(option, ForEach::All(_)) && has_conditional && uses_conditionals(method, subject);
            if let Some(formula) = formula.filter(|_| moves[index].is_none() && !is_spared) {
                scenario.check_distributions(formula, &subject.scope)?;
                moves[index] = Some(build(formula, index, subject)?);
            }
        }
    }
    Ok(moves)
}

/// Whether a variable is drawn from its conditional, unless a `step` or a `proposal` names it.
///
/// Where all have one, Metropolis within Gibbs would be Gibbs; so, asked for by name, it uses none.
fn uses_conditionals(method: &Method, subject: &Subject) -> bool {
    let names_some =
        [&method.step, &method.proposal].iter().any(|option| matches!(option, Some(ForEach::ByName(_))));
    match method.sampler {
        Some(SamplerKind::Gibbs) => true,
        Some(SamplerKind::MetropolisWithinGibbs) => {
            names_some || method.conditionals.len() < subject.variables.len()
        }
        _ => false,
    }
}

/// A move for every variable, of a kind that the sampler can use.
fn joint(
    method: &Method,
    kind: SamplerKind,
    moves: Vec<Option<Move>>,
    subject: &Subject,
) -> Result<Vec<(usize, Move)>, Problem> {
    let key = if method.step.is_some() { "step" } else { "proposal" };
    let refuse = |message: String, help: &str| Err(method.place(key).problem(message).help(help));
    let check = |(index, step): (usize, Option<Move>)| match (step, kind) {
        (None, _) => {
            let help = "give every variable one, or use `metropolis-within-gibbs`";
            refuse(format!("`{}` has no {key}", subject.variables[index].name), help)
        }
        (Some(Move::Dependent(..)), SamplerKind::Rejection | SamplerKind::Independence) => refuse(
            format!("the proposal of `{}` cannot depend on the variables", kind.name()),
            "use `metropolis-hastings`",
        ),
        (Some(Move::Independent(_)), SamplerKind::RandomWalk) => refuse(
            "this proposal does not depend on where the chain is".to_owned(),
            "for the distribution of the steps, write `step`",
        ),
        (Some(step), _) => Ok((index, step)),
    };
    moves.into_iter().enumerate().map(check).collect()
}

fn envelope(
    method: &Method,
    law: &Arc<dyn Univariate>,
    bound: Option<f64>,
    subject: &Subject,
) -> Result<Envelope, Problem> {
    Envelope::new(subject, law.clone(), bound).map_err(|error| {
        let (key, help) = match error {
            variates::Error::EnvelopeTooLow { .. } => {
                ("bound", "leave `bound` out, and the least that will do is found")
            }
            _ => (
                "proposal",
                "choose a proposal that covers the target's support, with tails at least as heavy",
            ),
        };
        method.place(key).problem(error.to_string()).help(help)
    })
}

/// The variables with conditionals in the order of those, and then the others.
fn stages(
    method: &Method,
    mut moves: Vec<Option<Move>>,
    subject: &Subject,
) -> Result<Vec<(usize, Stage)>, Problems> {
    let (names, has_moves) = (subject.names(), moves.iter().any(Option::is_some));
    if let Some(key) =
        ["step", "proposal"].into_iter().find(|key| method.node.get(key).is_some() && !has_moves)
    {
        let problem =
            method.place(key).problem(format!("every variable has a conditional, so none uses this `{key}`"));
        return Err(problem.help("remove it, or use `metropolis-within-gibbs`").into());
    }
    let mut order: Vec<(usize, Option<&Line>)> = Problems::gather(
        method.conditionals.iter().map(|line| line.position(&names).map(|index| (index, Some(line)))),
    )?;
    let others: Vec<usize> =
        (0..names.len()).filter(|index| order.iter().all(|(other, _)| other != index)).collect();
    order.extend(others.into_iter().map(|index| (index, None)));

    let stage = |(index, line): (usize, Option<&Line>)| -> Result<(usize, Stage), Problem> {
        let stage = match (moves[index].take(), line.filter(|_| uses_conditionals(method, subject))) {
            (Some(step), _) => Stage::Metropolis([(index, step)]),
            (None, Some(line)) => return Ok((index, conditional(line, subject)?)),
            (None, None) => Stage::AdaptiveWalk,
        };
        if !subject.density.is_known() {
            let message = format!("a Metropolis step for `{}` needs the joint density", names[index]);
            return Err(method
                .place("sampler")
                .problem(message)
                .help("add a `log_density`, or use `gibbs` with a conditional for each variable"));
        }
        Ok((index, stage))
    };
    Problems::gather(order.into_iter().map(stage))
}

fn conditional(Line { name, formula, .. }: &Line, subject: &Subject) -> Result<Stage, Problem> {
    let program = formula.build(|expr| Program::scalar(expr, &subject.scope))?;
    if formula.build(|expr| subject.scope.expand(expr))?.names().contains(&name.as_str()) {
        let problem = formula
            .name_place(name)
            .problem(format!("the conditional of `{name}` cannot depend on `{name}`"));
        return Err(problem.help("it is the distribution given the other variables"));
    }
    Ok(Stage::Conditional(Template::new(program, subject.dataset.clone())))
}
