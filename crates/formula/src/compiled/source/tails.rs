//! Tails, quantiles and moments: formulas where there are some, and otherwise calls.

use variates::Family;

use super::{IMPOSSIBLE, Orders, Query, Side, Source, UNDEFINED, components, span, standard, truncation};
use crate::compiled::graph::{Binary, Graph, ONE, Range, Term, Unary, ZERO};

impl Source {
    fn call<'g>(&self, graph: &'g Graph, query: Query, x: Term<'g>, arguments: &[Term<'g>]) -> Term<'g> {
        graph.call(self, query, [&[x], arguments].concat())
    }

    /// The logarithm of the probability of a tail, at any `x`.
    pub fn ln_tail<'g>(&self, graph: &'g Graph, side: Side, x: Term<'g>, arguments: &[Term<'g>]) -> Term<'g> {
        let discrete = self.is_discrete();
        let mut ends = self.ends(graph, arguments);
        let tests = [x.beyond(ends[0].at, discrete), ends[1].at.beyond(x, false)];
        let [above, below] = match self {
            Source::Family(family) => standard::inside(*family, x, tests),
            _ => tests,
        };
        (ends[0].closed, ends[1].closed) = (discrete, false);
        let inner = x.within(span(ends));
        let value = match self {
            Source::Discrete(count) => {
                let (values, probs) = arguments.split_at(*count);
                let counts =
                    |value: Term<'g>| if side == Side::Lower { value.at_most(x) } else { x.less(value) };
                values.iter().zip(probs).map(|(&value, &prob)| counts(value) * prob).sum::<Term>().ln()
            }
            Source::Mixture(sources) => {
                let terms = components(sources, arguments);
                let terms =
                    terms.map(|(weight, source, own)| (weight, source.ln_tail(graph, side, inner, own)));
                Term::ln_weighted_sum(&terms.collect::<Vec<_>>())
            }
            Source::Truncated(source) => {
                let (own, lower, upper) = truncation(arguments);
                let lower = source.before(lower);
                let (from, to) = if side == Side::Lower { (lower, inner) } else { (inner, upper) };
                source.ln_between(graph, from, to, own) - source.ln_between(graph, lower, upper, own)
            }
            Source::Family(family)
                if let Some(tail) = standard::ln_tail(graph, *family, side, x, arguments) =>
            {
                tail
            }
            Source::Family(_) | Source::User(_) => {
                let inner = if discrete { inner.unary(Unary::Floor) } else { inner };
                self.closed_tail(graph, side, inner, &self.narrowed(arguments)).unwrap_or_else(|| {
                    let wanted = (above * below).select(inner, UNDEFINED);
                    self.call(graph, Query::Tail(side, Orders::NONE), wanted, arguments)
                })
            }
        };
        let (before, after) = if side == Side::Lower { (IMPOSSIBLE, ZERO) } else { (ZERO, IMPOSSIBLE) };
        above.select(below.select(value, after), before)
    }

    fn closed_tail<'g>(
        &self,
        graph: &'g Graph,
        side: Side,
        x: Term<'g>,
        own: &[Term<'g>],
    ) -> Option<Term<'g>> {
        match (self, side) {
            (Source::User(family), Side::Lower) => Some(family.cdf(graph, x, own)?.ln()),
            (Source::User(family), Side::Upper) => Some((ONE - family.cdf(graph, x, own)?).ln()),
            (Source::Family(Family::Logistic), _) => {
                Some(-((x - own[0]) / own[1] * -side.direction()).unary(Unary::Softplus))
            }
            (Source::Family(Family::InverseGaussian), Side::Lower) => None,
            (Source::Family(family), Side::Lower) => {
                family.ln_cdf(x, own).or_else(|| Some(family.ln_survival(x, own)?.ln_one_minus_exp()))
            }
            (Source::Family(family), Side::Upper) => family.ln_survival(x, own),
            _ => None,
        }
    }

    /// A point above which lie `limit` and what is above it, and no other value.
    pub(super) fn before<'g>(&self, limit: Term<'g>) -> Term<'g> {
        if self.is_discrete() { limit - limit.abs() * f64::EPSILON - f64::MIN_POSITIVE } else { limit }
    }

    /// ln P(`from` < X ≤ `to`), from whichever tail is the smaller.
    pub(super) fn ln_between<'g>(
        &self,
        graph: &'g Graph,
        from: Term<'g>,
        to: Term<'g>,
        own: &[Term<'g>],
    ) -> Term<'g> {
        let tail = |side, x| self.ln_tail(graph, side, x, own);
        let difference = |larger: Term<'g>, smaller: Term<'g>| larger + (smaller - larger).ln_one_minus_exp();
        let [lower, upper] = self.ends(graph, own);
        if to.is(f64::INFINITY) || to == upper.at {
            return tail(Side::Upper, from);
        }
        if from.is(f64::NEG_INFINITY) || (from == lower.at && !self.is_discrete()) {
            return tail(Side::Lower, to);
        }
        let left = tail(Side::Lower, from);
        left.less(Term::from(0.5).ln()).select(
            difference(tail(Side::Lower, to), left),
            difference(tail(Side::Upper, from), tail(Side::Upper, to)),
        )
    }

    /// The point whose tail has the probability `p`.
    pub fn quantile<'g>(
        &self,
        graph: &'g Graph,
        side: Side,
        p: Term<'g>,
        arguments: &[Term<'g>],
    ) -> Term<'g> {
        let unit = Range::open(0.0, 1.0);
        let u = if side == Side::Lower { p.within(unit) } else { ONE - p.within(unit) };
        let formula = match self {
            Source::User(family) => family.quantile(graph, u, &self.narrowed(arguments)),
            _ => None,
        };
        let Some(value) = formula else { return self.call(graph, Query::Quantile(side), p, arguments) };
        let ends = self.ends(graph, arguments).map(|end| end.at);
        let (near, far) = (ends[side as usize], ends[side.other() as usize]);
        p.lies_in(unit).select(value, p.equals(ZERO).select(near, p.equals(ONE).select(far, UNDEFINED)))
    }

    pub fn mean_and_variance<'g>(&self, graph: &'g Graph, arguments: &[Term<'g>]) -> [Term<'g>; 2] {
        let parts: Vec<(Term, [Term; 2])> = match self {
            Source::Discrete(count) => {
                let (values, probs) = arguments.split_at(*count);
                probs.iter().zip(values).map(|(&prob, &value)| (prob, [value, ZERO])).collect()
            }
            Source::Mixture(sources) => components(sources, arguments)
                .map(|(weight, source, own)| (weight, source.mean_and_variance(graph, own)))
                .collect(),
            Source::Family(family)
                if let Some(moments) = family.mean_and_variance(&self.narrowed(arguments)) =>
            {
                return moments;
            }
            _ => {
                let centre = self.call(graph, Query::Centre, ZERO, arguments);
                let [first, second] = [1, 2]
                    .map(|power| self.call(graph, Query::Moment(power, Orders::NONE), centre, arguments));
                return [centre + first, second - first * first];
            }
        };
        let mean: Term = parts.iter().map(|&(weight, [mean, _])| weight * mean).sum();
        let spread = |&(weight, [own, variance]): &(Term<'g>, [Term<'g>; 2])| {
            weight * (variance + (own - mean).binary(Binary::Mul, own - mean))
        };
        [mean, parts.iter().map(spread).sum()]
    }
}
