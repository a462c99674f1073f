//! Distributions in formulas, and the functions of them.

use std::any::Any;

use super::{Translator, undefined::unless_undefined, zip};
use crate::{
    Call, CustomFamily, Distribution, Error, Expr, Result,
    compiled::{
        graph::{Binary, Term, Unary},
        source::{Side, Source},
    },
    program::{WHOLE_TOLERANCE, nearly_whole},
};

/// Constant probabilities may miss a sum of 1 by this much.
const SUM_TOLERANCE: f64 = 1e-8;

/// Whether the values of `source` are whole numbers, and not any that a `Discrete` may list.
fn has_counts(source: &Source) -> bool {
    match source {
        Source::Discrete(_) => false,
        Source::Mixture(parts) => parts.iter().all(has_counts),
        Source::Truncated(inner) => has_counts(inner),
        _ => source.is_discrete(),
    }
}

/// [`nearly_whole`] of a term. One that moves with the parameters is left smooth.
fn as_count(term: Term<'_>) -> Term<'_> {
    match term.number() {
        Some(number) => nearly_whole(number).into(),
        None if term.stage().parameters => term,
        None => {
            let whole = term.unary(Unary::Round);
            (term - whole)
                .unary(Unary::Abs)
                .binary(Binary::LessEqual, WHOLE_TOLERANCE.into())
                .select(whole, term)
        }
    }
}

impl<'g> Translator<'_, 'g> {
    /// The distribution that `expr` calls, and its arguments.
    pub fn law(&self, expr: &Expr) -> Result<(Source, Vec<Term<'g>>)> {
        let (source, lists) = self.laws(expr)?;
        if lists.iter().any(|list| list.len() > 1) {
            let message = "one distribution is needed here, but an argument has several numbers";
            return Err(Error::new(expr.span.clone(), message));
        }
        Ok((source, lists.concat()))
    }

    /// As [`law`](Self::law), where each argument may be a list.
    fn laws(&self, expr: &Expr) -> Result<(Source, Vec<Vec<Term<'g>>>)> {
        let mut arguments = Vec::new();
        let source = self.source(&self.scope.resolve(expr)?, expr, &mut arguments)?;
        Ok((source, arguments))
    }

    fn source(
        &self,
        distribution: &Distribution,
        expr: &Expr,
        out: &mut Vec<Vec<Term<'g>>>,
    ) -> Result<Source> {
        let first = out.len();
        let source = match distribution {
            Distribution::Family { family, arguments } => {
                for (terms, parameter) in self.all(arguments)?.into_iter().zip(family.parameters()) {
                    out.push(if parameter.whole { terms.into_iter().map(as_count).collect() } else { terms });
                }
                let guess = |(terms, argument): (&Vec<Term>, &variates::Argument)| {
                    terms[0].number().unwrap_or(argument.upper.min(1.0))
                };
                // An argument that varies stands in as one that is allowed, so that the constants are judged.
                let values: Vec<_> = out[first..].iter().zip(family.parameters()).map(guess).collect();
                if let Err(error @ variates::Error::Parameter { index, .. }) = family.check(&values) {
                    return Err(Error::new(arguments[index].span.clone(), error.to_string()));
                }
                Source::Family(*family)
            }
            Distribution::User { family, arguments } => {
                out.extend(self.all(arguments)?);
                let custom = (&**family as &dyn Any).downcast_ref::<CustomFamily>().ok_or_else(|| {
                    let message =
                        format!("`{}` has no formula, so it cannot be differentiated", family.name());
                    Error::new(expr.span.clone(), message)
                })?;
                Source::User(custom.clone())
            }
            Distribution::Discrete { values, probs } => {
                let values = self.terms(values)?;
                out.extend(values.iter().map(|&value| vec![value]));
                out.extend(self.shares(probs, values.len(), "values")?);
                Source::Discrete(values.len())
            }
            Distribution::Mixture { weights, components } => {
                out.extend(self.shares(weights, components.len(), "distributions")?);
                let sources = components.iter().map(|component| self.source(component, expr, out));
                let sources = sources.collect::<Result<Vec<_>>>()?;
                if sources.iter().any(|source| source.is_discrete() != sources[0].is_discrete()) {
                    let message = "a mixture of discrete and continuous distributions has no density";
                    return Err(Error::new(expr.span.clone(), message));
                }
                Source::Mixture(sources)
            }
            Distribution::Truncated { distribution, lower, upper } => {
                let inner = self.source(distribution, expr, out)?;
                let limit = |term| if has_counts(&inner) { as_count(term) } else { term };
                out.extend(
                    self.all([lower, upper])?.into_iter().map(|terms| terms.into_iter().map(limit).collect()),
                );
                Source::Truncated(Box::new(inner))
            }
        };
        if let Some(constants) =
            out[first..].iter().map(|terms| terms[0].number()).collect::<Option<Vec<_>>>()
        {
            source.law(&constants).map_err(|message| Error::new(expr.span.clone(), message))?;
        }
        Ok(source)
    }

    /// Probabilities for `count` things. Those that vary are divided by their sum, unless that is plainly 1.
    fn shares(&self, expr: &Expr, count: usize, things: &str) -> Result<Vec<Vec<Term<'g>>>> {
        let weights = self.terms(expr)?;
        let sum = weights.iter().rev().copied().sum::<Term>();
        let message = match sum.number() {
            _ if weights.len() != count => {
                format!("there are {count} {things}, but {} probabilities", weights.len())
            }
            Some(sum) if (sum - 1.0).abs() > SUM_TOLERANCE => {
                format!("the probabilities must sum to 1, but sum to {sum}")
            }
            _ => return Ok(weights.into_iter().map(|weight| vec![weight / sum]).collect()),
        };
        Err(Error::new(expr.span.clone(), message))
    }

    /// The terms of a call, if it is a function of a distribution.
    pub(super) fn of_distribution(&self, call: &Call, expr: &Expr) -> Result<Option<Vec<Term<'g>>>> {
        let of_law = call.arguments.iter().any(|argument| self.scope.is_distribution(&argument.value));
        let name = call.name.as_str();
        let parameters: &[&str] = match name {
            "pdf" | "logpdf" | "cdf" | "survival" => &["distribution", "x"],
            "upper_quantile" => &["distribution", "p"],
            "quantile" if of_law => &["distribution", "p"],
            "mean" | "var" | "sd" | "median" if of_law => &["x"],
            _ => return Ok(None),
        };
        let given = call.positions(parameters, parameters.len())?;
        let given: Vec<&Expr> =
            given.into_iter().flatten().map(|index| &call.arguments[index].value).collect();
        let (source, mut lists) = self.laws(given[0])?;
        lists.insert(0, given.get(1).map_or(Ok(vec![0.5.into()]), |point| self.terms(point))?);
        let graph = self.graph;
        let term = |operands: &[Term<'g>]| {
            let (x, arguments) = (operands[0], &operands[1..]);
            let is_at_count = parameters.last() == Some(&"x") && has_counts(&source);
            let x = if is_at_count { as_count(x) } else { x };
            let value = match name {
                "pdf" => source.ln_density_or_limit(graph, x, arguments).exp(),
                "logpdf" => source.ln_density_or_limit(graph, x, arguments),
                "cdf" => source.ln_tail(graph, Side::Lower, x, arguments).exp(),
                "survival" => source.ln_tail(graph, Side::Upper, x, arguments).exp(),
                "quantile" | "median" => source.quantile(graph, Side::Lower, x, arguments),
                "upper_quantile" => source.quantile(graph, Side::Upper, x, arguments),
                "mean" => source.mean_and_variance(graph, arguments)[0],
                "var" => source.mean_and_variance(graph, arguments)[1],
                _ => source.mean_and_variance(graph, arguments)[1].pow(0.5.into()),
            };
            unless_undefined(&[x], source.if_allowed(graph, arguments, value))
        };
        zip(&lists, expr, term).map(Some)
    }
}
