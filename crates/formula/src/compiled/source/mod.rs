//! Distributions as terms: the log density, the tails, the quantiles and the moments of any of them.

mod evaluator;
mod integrals;
mod limits;
mod neighbours;
mod panels;
mod powers;
mod query;
mod standard;
mod table;
mod tails;

use std::sync::Arc;

pub(super) use evaluator::{Evaluator, Request};
use numerics::Real;
pub(super) use powers::Powers;
pub(super) use query::{Orders, Part, Query, Side};
pub(super) use standard::Standard;
use variates::{Discrete, Family, Mixture, Truncated, Univariate};

use super::{
    family::CustomFamily,
    graph::{Binary, Graph, ONE, Range, Term, Unary, ZERO},
};

pub(super) const IMPOSSIBLE: Term<'static> = Term::Number(f64::NEG_INFINITY);
pub(super) const UNDEFINED: Term<'static> = Term::Number(f64::NAN);

/// A distribution without its arguments, which come as one flat list.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Family(Family),
    User(CustomFamily),
    /// So many values, then their probabilities.
    Discrete(usize),
    /// The weights, then the arguments of each component.
    Mixture(Vec<Source>),
    /// The arguments of the distribution, then the two limits.
    Truncated(Box<Source>),
}

/// An end of a support.
#[derive(Clone, Copy)]
pub(super) struct End<'g> {
    pub at: Term<'g>,
    pub closed: bool,
}

/// The weight, the distribution and the arguments of each component of a mixture.
pub(super) fn components<'a, T: Copy>(
    sources: &'a [Source],
    arguments: &'a [T],
) -> impl Iterator<Item = (T, &'a Source, &'a [T])> {
    let (weights, mut rest) = arguments.split_at(sources.len());
    sources.iter().zip(weights).map(move |(source, &weight)| {
        let own;
        (own, rest) = rest.split_at(source.arity());
        (weight, source, own)
    })
}

/// The arguments of what is truncated, and the two limits.
pub(super) fn truncation<T: Copy>(arguments: &[T]) -> (&[T], T, T) {
    let (own, limits) = arguments.split_at(arguments.len() - 2);
    (own, limits[0], limits[1])
}

impl Source {
    pub fn arity(&self) -> usize {
        match self {
            Source::Family(family) => family.parameters().len(),
            Source::User(family) => family.ranges().len(),
            Source::Discrete(count) => 2 * count,
            Source::Mixture(sources) => sources.iter().map(|source| 1 + source.arity()).sum(),
            Source::Truncated(source) => source.arity() + 2,
        }
    }

    pub fn is_discrete(&self) -> bool {
        match self {
            Source::Family(family) => family.is_discrete(),
            Source::User(family) => family.is_discrete(),
            Source::Discrete(_) => true,
            Source::Mixture(sources) => sources.iter().all(Source::is_discrete),
            Source::Truncated(source) => source.is_discrete(),
        }
    }

    /// The member with these arguments, or why there is none.
    pub fn law(&self, arguments: &[f64]) -> Result<Arc<dyn Univariate>, String> {
        fn shared(
            law: Result<impl Univariate + 'static, variates::Error>,
        ) -> Result<Arc<dyn Univariate>, String> {
            Ok(Arc::new(law.map_err(|error| error.to_string())?))
        }
        match self {
            Source::Family(family) => family.law(arguments).map_err(|error| error.to_string()),
            Source::User(family) => crate::UserFamily::law(family, arguments),
            Source::Discrete(count) => shared(Discrete::new(&arguments[..*count], &arguments[*count..])),
            Source::Mixture(sources) => {
                let laws = components(sources, arguments).map(|(_, source, own)| source.law(own));
                shared(Mixture::new(&arguments[..sources.len()], laws.collect::<Result<_, _>>()?))
            }
            Source::Truncated(source) => {
                let (own, lower, upper) = truncation(arguments);
                shared(Truncated::new(source.law(own)?, lower, upper))
            }
        }
    }

    /// A point at each mode of a distribution that may have several, or else none.
    pub fn modes(&self, arguments: &[f64]) -> Vec<f64> {
        match self {
            Source::Family(_) | Source::Discrete(_) => Vec::new(),
            Source::User(family) => family.modes(arguments),
            Source::Truncated(source) => source.modes(truncation(arguments).0),
            Source::Mixture(sources) => components(sources, arguments)
                .flat_map(|(_, source, own)| {
                    source.modes(own).into_iter().chain(source.law(own).map(|law| law.quantile(0.5)))
                })
                .collect(),
        }
    }

    /// Tests, each 1 or 0, that all hold where the arguments are allowed.
    pub fn requirements<'g>(&self, graph: &'g Graph, arguments: &[Term<'g>]) -> Vec<Term<'g>> {
        let is_share = |weight: Term<'g>| weight.lies_in(Range::NON_NEGATIVE);
        match self {
            Source::Family(family) => {
                let pairs = family.parameters().iter().zip(arguments);
                let mut tests: Vec<_> =
                    pairs.clone().map(|(argument, a)| a.lies_in(range_of(argument))).collect();
                tests.extend(pairs.filter(|(argument, _)| argument.whole).map(|(_, a)| a.is_whole()));
                family.constraints(arguments, |order| {
                    tests.push(order.greater.beyond(order.lesser, order.allows_equal));
                });
                tests
            }
            Source::User(family) => family.requirements(graph, arguments),
            Source::Discrete(count) => arguments[*count..].iter().copied().map(is_share).collect(),
            Source::Mixture(sources) => components(sources, arguments)
                .flat_map(|(weight, source, own)| {
                    [vec![is_share(weight)], source.requirements(graph, own)].concat()
                })
                .collect(),
            Source::Truncated(source) => {
                let (own, lower, upper) = truncation(arguments);
                [source.requirements(graph, own), vec![upper.beyond(lower, source.is_discrete())]].concat()
            }
        }
    }

    /// `value` where the arguments are allowed, else NaN.
    pub fn if_allowed<'g>(&self, graph: &'g Graph, arguments: &[Term<'g>], value: Term<'g>) -> Term<'g> {
        let mut tests = self.requirements(graph, arguments);
        if let Source::Truncated(source) = self {
            let (own, lower, upper) = truncation(arguments);
            tests.push(IMPOSSIBLE.less(source.ln_between(graph, source.before(lower), upper, own)));
        }
        tests.into_iter().product::<Term>().select(value, UNDEFINED)
    }

    /// The lower and the upper end of the support.
    pub fn ends<'g>(&self, graph: &'g Graph, arguments: &[Term<'g>]) -> [End<'g>; 2] {
        let closed = |at| End { at, closed: true };
        let hull =
            |a: [End<'g>; 2], b: [End<'g>; 2]| [a[0].join(Binary::Min, b[0]), a[1].join(Binary::Max, b[1])];
        let nowhere = [closed(f64::INFINITY.into()), closed(IMPOSSIBLE)];
        match self {
            Source::Family(family) => {
                family.ends(arguments).map(|at| End { at, closed: family.includes_ends() })
            }
            Source::User(family) => family.ends(graph, arguments),
            Source::Discrete(count) => {
                arguments[..*count].iter().map(|&at| [closed(at); 2]).reduce(hull).unwrap_or(nowhere)
            }
            Source::Mixture(sources) => {
                let ends = components(sources, arguments).map(|(_, source, own)| source.ends(graph, own));
                ends.reduce(hull).unwrap_or(nowhere)
            }
            Source::Truncated(source) => {
                let (own, lower, upper) = truncation(arguments);
                let [low, high] = source.ends(graph, own);
                [low.join(Binary::Max, closed(lower)), high.join(Binary::Min, closed(upper))]
            }
        }
    }

    /// Tests that all hold where `x` is in the support: one for each end, then one for the gaps.
    pub fn membership<'g>(&self, graph: &'g Graph, x: Term<'g>, arguments: &[Term<'g>]) -> [Term<'g>; 3] {
        let [lower, upper] = self.ends(graph, arguments);
        let any =
            |a: Term<'g>, b: Term<'g>| if a.is(1.0) || b.is(1.0) { ONE } else { a.binary(Binary::Max, b) };
        let possible = match self {
            Source::Discrete(count) => {
                arguments[..*count].iter().map(|&value| x.equals(value)).fold(ZERO, any)
            }
            Source::Mixture(sources) => {
                let x = x.within(span([lower, upper]));
                let inside = |(_, source, own): (_, &Source, _)| {
                    source.membership(graph, x, own).into_iter().product()
                };
                components(sources, arguments).map(inside).fold(ZERO, any)
            }
            Source::Truncated(source) => source.membership(graph, x, truncation(arguments).0)[2],
            _ if self.is_discrete() => x.is_whole(),
            _ => ONE,
        };
        [x.beyond(lower.at, lower.closed), upper.at.beyond(x, upper.closed), possible]
    }

    /// The log density at any `x`.
    pub fn ln_density<'g>(&self, graph: &'g Graph, x: Term<'g>, arguments: &[Term<'g>]) -> Term<'g> {
        let inside: Term = self.membership(graph, x, arguments).into_iter().product();
        inside.select(self.ln_density_inside(graph, x, arguments), IMPOSSIBLE)
    }

    /// The log density at an `x` that is in the support.
    pub fn ln_density_inside<'g>(&self, graph: &'g Graph, x: Term<'g>, arguments: &[Term<'g>]) -> Term<'g> {
        let x = x.within(span(self.ends(graph, arguments)));
        match self {
            Source::Family(family) => family_ln_density(*family, x, &self.narrowed(arguments)),
            Source::User(family) => family.ln_density(graph, x, &self.narrowed(arguments)),
            Source::Discrete(count) => {
                let (values, probs) = arguments.split_at(*count);
                values.iter().zip(probs).map(|(&value, &prob)| x.equals(value) * prob).sum::<Term>().ln()
            }
            Source::Mixture(sources) => {
                let terms = components(sources, arguments)
                    .map(|(w, source, own)| (w, source.ln_density(graph, x, own)));
                Term::ln_weighted_sum(&terms.collect::<Vec<_>>())
            }
            Source::Truncated(source) => {
                let (own, lower, upper) = truncation(arguments);
                source.ln_density_inside(graph, x, own)
                    - source.ln_between(graph, source.before(lower), upper, own)
            }
        }
    }

    /// The arguments of a family, each known to lie in its range.
    fn narrowed<'g>(&self, arguments: &[Term<'g>]) -> Vec<Term<'g>> {
        let ranges: Vec<Range> = match self {
            Source::Family(family) => family.parameters().iter().map(range_of).collect(),
            Source::User(family) => family.ranges().to_vec(),
            _ => return arguments.to_vec(),
        };
        arguments.iter().zip(ranges).map(|(argument, range)| argument.within(range)).collect()
    }
}

impl<'g> End<'g> {
    /// The lesser or the greater of two ends, as `op` says.
    fn join(self, op: Binary, other: End<'g>) -> End<'g> {
        let never = if op == Binary::Min { f64::INFINITY } else { f64::NEG_INFINITY };
        let at = match (self.at, other.at) {
            (a, b) if a == b || b.is(never) || a.is(-never) => a,
            (a, b) if a.is(never) || b.is(-never) => b,
            (a, b) => a.binary(op, b),
        };
        End { at, closed: if at == self.at { self.closed } else { at != other.at || other.closed } }
    }
}

/// The values that lie between two ends, wherever those may be.
pub(super) fn span([lower, upper]: [End<'_>; 2]) -> Range {
    let (least, most) = (lower.at.range().lower, upper.at.range().upper);
    let open = Range::open(least, most);
    Range::closed(if lower.closed { least } else { open.lower }, if upper.closed { most } else { open.upper })
}

fn range_of(argument: &variates::Argument) -> Range {
    let end = |at: f64| End { at: at.into(), closed: argument.allows(at) };
    span([end(argument.lower), end(argument.upper)])
}

/// The family's own formula, but for a few cases that are better for a choice, which it cannot make.
fn family_ln_density<'g>(family: Family, x: Term<'g>, arguments: &[Term<'g>]) -> Term<'g> {
    let constants: Option<Vec<f64>> = arguments.iter().map(|argument| argument.number()).collect();
    let law = constants.filter(|_| family.is_discrete()).and_then(|constants| family.law(&constants).ok());
    if let Some(certain) = law.filter(|law| law.variance() == Some(0.0)).and_then(|law| law.mean()) {
        return x.equals(certain.into()).select(ZERO, IMPOSSIBLE);
    }

    let may_be = |argument: Term<'g>, end| argument.range().covers(Range::closed(end, end));
    match (family, arguments) {
        (Family::Bernoulli, &[prob]) => match prob.operand_of(Unary::Logistic) {
            Some(log_odds) => -((ONE - x * 2.0) * log_odds).unary(Unary::Softplus),
            None => x.select(prob.ln(), (ONE - prob).ln()),
        },
        // Where a mean or a probability is at an end of its range, 0 ln 0 is 0.
        (Family::Poisson, &[mean]) if may_be(mean, 0.0) => x.gate(mean.ln()) - mean - (x + 1.0).ln_gamma(),
        (Family::Binomial, &[size, prob]) if may_be(prob, 0.0) || may_be(prob, 1.0) => {
            let ways = (size + 1.0).ln_gamma() - (x + 1.0).ln_gamma() - (size - x + 1.0).ln_gamma();
            ways + x.gate(prob.ln()) + (size - x).gate((-prob).ln_1p())
        }
        (Family::Geometric, &[prob]) if may_be(prob, 1.0) => prob.ln() + x.gate((-prob).ln_1p()),
        (Family::NegativeBinomial, &[size, prob]) if may_be(prob, 1.0) => {
            let ways = (x + size).ln_gamma() - size.ln_gamma() - (x + 1.0).ln_gamma();
            ways + size * prob.ln() + x.gate((-prob).ln_1p())
        }
        (Family::Logistic, &[location, scale]) => {
            let z = (x - location) / scale;
            z - z.unary(Unary::Softplus) * 2.0 - scale.ln()
        }
        _ => family.ln_density(x, arguments),
    }
}
