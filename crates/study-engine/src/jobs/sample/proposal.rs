//! A `proposal` or a `step` for one variable, in one cell.

use std::sync::Arc;

use formula::{Function, Program};
use mcmc::Variable;
use numerics::Sample;
use prng::Rng;
use variates::{Family, Univariate};

use super::{density::Template, subject::Subject};
use crate::{
    Problem,
    input::Formula,
    posterior::{confined_to, is_whole, ln_density_of},
};

/// The name of a proposed value in the formula of its density. No name that a user writes has a backtick.
const PROPOSED: &str = "`proposed`";

/// How one variable's next value is proposed.
#[derive(Clone)]
pub(super) enum Move {
    /// A draw that is added to it.
    Step(Arc<dyn Univariate>),
    /// A draw that ignores where the chain is.
    Independent(Arc<dyn Univariate>),
    /// A draw from a distribution that depends on the variables, with its log density in them and the draw.
    Dependent(Template, Box<Function>),
}

impl Move {
    /// A distribution of steps; or a number, which is the standard deviation of normal ones.
    pub fn step(formula: &Formula, variable: usize, subject: &Subject) -> Result<Self, Problem> {
        let scope = &subject.scope;
        if subject.varies(formula)? {
            let help = "write the distribution of the next value as a `proposal`, as in `Normal(x, abs(x))`";
            return Err(formula.place.problem("a `step` cannot depend on where the chain is").help(help));
        }
        let law = if formula.build(|expr| scope.distribution(expr))?.is_some() {
            formula.build(|expr| scope.law(expr))?
        } else {
            let sd = formula.number_that(scope, "step", "a distribution, or positive", |sd| sd > 0.0)?;
            Family::Normal.law(&[0.0, sd]).map_err(|error| formula.place.problem(error.to_string()))?
        };
        let (lower, upper) = law.support();
        if lower >= 0.0 || upper <= 0.0 {
            let message = format!("steps from {lower} to {upper} go only one way, so none would be accepted");
            return Err(formula.place.problem(message).help("centre them on 0, as in `Uniform(-1, 1)`"));
        }
        check_kind(formula, law.is_discrete(), is_whole(&*law), variable, subject)?;
        Ok(Self::Step(law))
    }

    pub fn proposal(formula: &Formula, variable: usize, subject: &Subject) -> Result<Self, Problem> {
        let scope = &subject.scope;
        formula.build(|expr| scope.require_distribution(expr))?;
        if !subject.varies(formula)? {
            let law = formula.build(|expr| scope.law(expr))?;
            check_kind(formula, law.is_discrete(), is_whole(&*law), variable, subject)?;
            return Ok(Self::Independent(law));
        }
        let names = [subject.names(), vec![PROPOSED]].concat();
        let ln_density =
            formula.build(|expr| Function::new(&ln_density_of(expr, PROPOSED), scope, &names))?;
        let program = formula.build(|expr| Program::scalar(expr, scope))?;
        if let Ok(Some(formula::Distribution::Family { .. })) = scope.distribution(&formula.expr) {
            let whole = confined_to(Variable::new(PROPOSED), &formula.expr, scope).whole;
            check_kind(formula, whole, whole, variable, subject)?;
        }
        Ok(Self::Dependent(Template::new(program, subject.dataset.clone()), Box::new(ln_density)))
    }
}

/// Refuses a continuous proposal for a discrete variable, and the reverse.
fn check_kind(
    formula: &Formula,
    discrete: bool,
    whole: bool,
    index: usize,
    subject: &Subject,
) -> Result<(), Problem> {
    let (variable, name) = (&subject.variables[index], &subject.variables[index].name);
    let has_atoms = variable.whole || subject.margins[index].as_ref().is_some_and(|law| law.is_discrete());
    if (has_atoms && !discrete) || (variable.whole && !whole) {
        let help = "use a distribution of whole numbers, such as steps of `DiscreteUniform(-2, 2)`";
        return Err(formula
            .place
            .problem(format!("`{name}` is discrete, so it cannot take these values"))
            .help(help));
    }
    if discrete && !has_atoms {
        let help = format!(
            "if it is a whole number, write `variables = {{ {name} = {{ whole = true }} }}` under [sample]"
        );
        return Err(formula
            .place
            .problem(format!("`{name}` is continuous, but this is discrete"))
            .help(help));
    }
    Ok(())
}

/// The moves of a block of variables, all drawn given the same point, with scratch space.
pub(super) struct Mover<'a> {
    parts: Vec<(usize, Part<'a>)>,
    /// The point that a move starts from, followed by one value that it leads to.
    arguments: Vec<f64>,
}

enum Part<'a> {
    Step(&'a dyn Univariate),
    Independent(&'a dyn Univariate),
    Dependent(Box<(Program, Sample<'a>, Function)>),
}

impl<'a> Mover<'a> {
    pub fn new(moves: &'a [(usize, Move)]) -> Self {
        let part = |step: &'a Move| match step {
            Move::Step(law) => Part::Step(&**law),
            Move::Independent(law) => Part::Independent(&**law),
            Move::Dependent(template, ln_density) => {
                let (program, sample) = template.copy();
                Part::Dependent(Box::new((program, sample, Function::clone(ln_density))))
            }
        };
        Self {
            parts: moves.iter().map(|(variable, step)| (*variable, part(step))).collect(),
            arguments: Vec::new(),
        }
    }

    /// The log density of proposing `to(k, variable)` for the k-th variable of the block, from the point in `arguments`.
    fn ln_density(&mut self, to: impl Fn(usize, usize) -> f64) -> f64 {
        let (mut sum, last) = (0.0, self.arguments.len() - 1);
        for (k, (variable, part)) in self.parts.iter_mut().enumerate() {
            let value = to(k, *variable);
            self.arguments[last] = value;
            sum += match part {
                Part::Step(law) => law.ln_pdf(value - self.arguments[*variable]),
                Part::Independent(law) => law.ln_pdf(value),
                Part::Dependent(parts) => parts.2.value(&self.arguments),
            };
        }
        sum
    }
}

impl mcmc::Proposal for Mover<'_> {
    fn propose(&mut self, x: &[f64], moving: &mut [f64], rng: &mut dyn Rng) -> f64 {
        for (y, (_, part)) in moving.iter_mut().zip(&mut self.parts) {
            *y = match part {
                Part::Step(law) => *y + law.draw(rng),
                Part::Independent(law) => law.draw(rng),
                Part::Dependent(parts) => parts.0.number(parts.1, x, rng).unwrap_or(f64::NAN),
            };
        }
        self.arguments.clear();
        self.arguments.extend(x.iter().chain(&[0.0]));
        let forth = self.ln_density(|k, _| moving[k]);
        self.parts.iter().zip(&*moving).for_each(|((variable, _), &y)| self.arguments[*variable] = y);
        self.ln_density(|_, variable| x[variable]) - forth
    }
}
