//! A density at an end of its support.
//!
//! A likelihood leaves an end out unless every member's density is positive and finite there, and counts a value
//! on it as a failure. The functions `pdf` and `logpdf` give the density's limit, as R does.

use std::f64::consts::LN_2;

use variates::Family;

use super::{IMPOSSIBLE, Source, components, truncation};
use crate::compiled::graph::{Graph, ONE, Range, Term, ZERO};

/// An end near which the density is a coefficient times the distance to the power `shape` − 1.
struct PowerLaw<'g> {
    end: Term<'g>,
    shape: Term<'g>,
    /// The logarithm of the coefficient where the shape is 1.
    ln_coefficient: Term<'g>,
}

impl Source {
    /// The log density at any `x`, and its limit at an end of the support.
    pub fn ln_density_or_limit<'g>(&self, graph: &'g Graph, x: Term<'g>, arguments: &[Term<'g>]) -> Term<'g> {
        match self {
            _ if !self.has_limit(x, arguments) => self.ln_density(graph, x, arguments),
            Source::Family(family) => power_laws(*family, arguments).into_iter().fold(
                self.ln_density(graph, x, arguments),
                |elsewhere, law| {
                    let from_one = law.shape.equals(ONE).select(law.ln_coefficient, IMPOSSIBLE);
                    let limit = law.shape.less(ONE).select(f64::INFINITY.into(), from_one);
                    if limit == IMPOSSIBLE { elsewhere } else { x.equals(law.end).select(limit, elsewhere) }
                },
            ),
            Source::Mixture(sources) => {
                let terms = components(sources, arguments)
                    .map(|(weight, source, own)| (weight, source.ln_density_or_limit(graph, x, own)));
                let terms: Vec<_> = terms.collect();

                // The sum is shifted by its largest term, which a pole would make NaN.
                let poles = terms.iter().map(|&(weight, term)| weight * term.equals(f64::INFINITY.into()));
                poles.sum::<Term>().select(f64::INFINITY.into(), Term::ln_weighted_sum(&terms))
            }
            Source::Truncated(source) => {
                let (own, lower, upper) = truncation(arguments);
                let value =
                    source.ln_density_or_limit(graph, x, own) - source.ln_between(graph, lower, upper, own);
                (x.beyond(lower, true) * upper.beyond(x, true)).select(value, IMPOSSIBLE)
            }
            Source::User(_) | Source::Discrete(_) => self.ln_density(graph, x, arguments),
        }
    }

    /// Whether `x` can be an end at which the density's limit may be other than 0.
    fn has_limit<'g>(&self, x: Term<'g>, arguments: &[Term<'g>]) -> bool {
        match self {
            Source::Family(family) => power_laws(*family, arguments)
                .iter()
                .any(|law| law.end.number().is_none_or(|end| x.range().covers(Range::closed(end, end)))),
            Source::Mixture(sources) => {
                components(sources, arguments).any(|(_, source, own)| source.has_limit(x, own))
            }
            Source::Truncated(source) => source.has_limit(x, truncation(arguments).0),
            Source::User(_) | Source::Discrete(_) => false,
        }
    }
}

fn power_laws<'g>(family: Family, arguments: &[Term<'g>]) -> Vec<PowerLaw<'g>> {
    use Family::*;
    let at = |end: f64, shape, ln_coefficient| PowerLaw { end: end.into(), shape, ln_coefficient };
    match (family, arguments) {
        (Gamma, &[shape, rate]) => vec![at(0.0, shape, rate.ln())],
        (GammaScale | Weibull | LogLogistic, &[shape, scale]) => vec![at(0.0, shape, -scale.ln())],
        (ChiSquared, &[df]) => vec![at(0.0, df * 0.5, (-LN_2).into())],
        (F, &[df, _]) => vec![at(0.0, df * 0.5, ZERO)],
        (Beta | Kumaraswamy, &[a, b]) => vec![at(0.0, a, b.ln()), at(1.0, b, a.ln())],
        (Burr, &[c, k, scale]) => vec![at(0.0, c, k.ln() - scale.ln())],
        (GeneralizedPareto, &[shape, scale, location]) | (GEV, &[location, scale, shape]) => {
            // Only a negative shape has an upper end. Any power above 1 gives the others their 0 there.
            let power = shape.less(ZERO).select(-ONE / shape, 2.0.into());
            vec![PowerLaw { end: location - scale / shape, shape: power, ln_coefficient: -scale.ln() }]
        }
        _ => Vec::new(),
    }
}
