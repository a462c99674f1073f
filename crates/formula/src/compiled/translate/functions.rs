//! The functions that can be differentiated, in the operations of a graph.

use std::f64::consts::{LN_2, LN_10, SQRT_2};

use numerics::Real;

use super::{Translator, not_differentiable, truth, undefined::unless_undefined, zip};
use crate::{
    Call, Error, Expr, Result,
    compiled::graph::{Binary, ONE, Op, Term, Unary, ZERO, reachable},
    functions,
    program::WHOLE_TOLERANCE,
};

/// A name, its parameters, how many of them are required, and the term of a call.
type Entry = (&'static str, &'static [&'static str], usize, for<'g> fn(&[Term<'g>]) -> Term<'g>);

const X: &[&str] = &["x"];

const ROW_WISE: &[Entry] = &[
    ("abs", X, 1, abs),
    ("sign", X, 1, |a| a[0].unary(Unary::Sign)),
    ("sqrt", X, 1, |a| a[0].sqrt()),
    ("cbrt", X, 1, |a| a[0].unary(Unary::Sign) * a[0].abs().pow((1.0 / 3.0).into())),
    ("exp", X, 1, |a| a[0].exp()),
    ("expm1", X, 1, |a| a[0].exp_m1()),
    ("log", &["x", "base"], 1, |a| a.get(1).map_or(a[0].ln(), |base| a[0].ln() / base.ln())),
    ("log1p", X, 1, |a| a[0].ln_1p()),
    ("log2", X, 1, |a| a[0].ln() / LN_2),
    ("log10", X, 1, |a| a[0].ln() / LN_10),
    ("logit", &["p"], 1, logit),
    ("qlogis", &["p"], 1, logit),
    ("expit", X, 1, |a| a[0].unary(Unary::Logistic)),
    ("plogis", X, 1, |a| a[0].unary(Unary::Logistic)),
    ("sin", X, 1, |a| a[0].unary(Unary::Sin)),
    ("cos", X, 1, |a| a[0].unary(Unary::Cos)),
    ("tan", X, 1, |a| a[0].unary(Unary::Tan)),
    ("asin", X, 1, |a| a[0].unary(Unary::Asin)),
    ("acos", X, 1, |a| a[0].unary(Unary::Acos)),
    ("atan", X, 1, |a| a[0].atan()),
    ("atan2", &["y", "x"], 2, |a| a[0].binary(Binary::Atan2, a[1])),
    ("sinh", X, 1, |a| (a[0].exp_m1() - (-a[0]).exp_m1()) * 0.5),
    // This form of (eˣ + e⁻ˣ)/2 has a logarithm that does not overflow.
    ("cosh", X, 1, |a| ((a[0] * -2.0).unary(Unary::Softplus) + a[0] - LN_2).exp()),
    ("tanh", X, 1, |a| a[0].unary(Unary::Tanh)),
    ("asinh", X, 1, |a| a[0].unary(Unary::Asinh)),
    ("acosh", X, 1, |a| ((a[0] - 1.0).sqrt() * (a[0] + 1.0).sqrt()).unary(Unary::Asinh)),
    ("atanh", X, 1, |a| (a[0].ln_1p() - (-a[0]).ln_1p()) * 0.5),
    ("floor", X, 1, |a| a[0].unary(Unary::Floor)),
    ("ceiling", X, 1, |a| -(-a[0]).unary(Unary::Floor)),
    ("trunc", X, 1, |a| a[0].unary(Unary::Sign) * a[0].abs().unary(Unary::Floor)),
    ("round", &["x", "digits"], 1, round),
    ("gamma", X, 1, |a| a[0].unary(Unary::Gamma)),
    ("lgamma", X, 1, |a| a[0].ln_gamma()),
    ("digamma", X, 1, |a| a[0].unary(Unary::Polygamma(0))),
    ("trigamma", X, 1, |a| a[0].unary(Unary::Polygamma(1))),
    ("psigamma", &["x", "deriv"], 1, polygamma),
    ("beta", &["a", "b"], 2, |a| ln_beta(a).exp()),
    ("lbeta", &["a", "b"], 2, ln_beta),
    ("factorial", X, 1, |a| (a[0] + 1.0).unary(Unary::Gamma)),
    ("lfactorial", X, 1, |a| (a[0] + 1.0).ln_gamma()),
    ("choose", &["n", "k"], 2, choose),
    ("lchoose", &["n", "k"], 2, |a| signed_ln_choose(a).1),
    ("erf", X, 1, |a| a[0].unary(Unary::Erf)),
    ("erfc", X, 1, |a| (a[0] * -SQRT_2).ln_normal_cdf().exp() * 2.0),
    ("ifelse", &["test", "yes", "no"], 3, |a| unless_undefined(&a[..1], a[0].select(a[1], a[2]))),
    ("xor", &["x", "y"], 2, |a| unless_undefined(a, ONE - truth(a[0]).equals(truth(a[1])))),
    ("is_finite", X, 1, |a| a[0].abs().less(f64::INFINITY.into())),
];

/// Whether the function of this name acts on each row by itself, and is translated.
pub(in crate::compiled) fn is_row_wise(name: &str) -> bool {
    ROW_WISE.iter().any(|entry| entry.0 == name) || matches!(name, "pmin" | "pmax")
}

fn abs<'g>(a: &[Term<'g>]) -> Term<'g> {
    // The ranges take a power for positive, which it is not where a negative base meets an odd exponent.
    let is_signed =
        |node: &Term| matches!(node.op(), Op::Binary(Binary::Pow, _, power) if power.number().is_none());
    if reachable(a, |_| true).iter().any(is_signed) { a[0].unary(Unary::Abs) } else { a[0].abs() }
}

fn logit<'g>(a: &[Term<'g>]) -> Term<'g> {
    a[0].ln() - (ONE - a[0]).ln()
}

fn round<'g>(a: &[Term<'g>]) -> Term<'g> {
    a.get(1).map_or(a[0].unary(Unary::Round), |&digits| a[0].binary(Binary::Round, digits))
}

fn polygamma<'g>(a: &[Term<'g>]) -> Term<'g> {
    let order = a.get(1).map_or(Some(0.0), |order| order.number());
    let order = order.filter(|order| order.fract() == 0.0 && (0.0..=100.0).contains(order));
    order.map_or(f64::NAN.into(), |order| a[0].unary(Unary::Polygamma(order as u32)))
}

fn ln_beta<'g>(a: &[Term<'g>]) -> Term<'g> {
    let is_defined = a[0].beyond(ZERO, false) * a[1].beyond(ZERO, false);
    is_defined.select(a[0].ln_gamma() + a[1].ln_gamma() - (a[0] + a[1]).ln_gamma(), f64::NAN.into())
}

fn choose<'g>(a: &[Term<'g>]) -> Term<'g> {
    // For a small k it is a polynomial, which has a slope even where it is 0.
    if let Some(k) = a[1].number().filter(|k| k.fract() == 0.0 && (1.0..=8.0).contains(k)) {
        let factors = (0..k as u32).map(|j| a[0] - f64::from(j));
        return factors.product::<Term>() / (1..=k as u32).map(f64::from).product::<f64>();
    }

    let (sign, ln_size) = signed_ln_choose(a);
    sign * ln_size.exp()
}

/// The sign of Γ(n + 1) / (Γ(k + 1) Γ(n − k + 1)), and the logarithm of its size.
fn signed_ln_choose<'g>(a: &[Term<'g>]) -> (Term<'g>, Term<'g>) {
    let (n, k) = (a[0], a[1]);
    let parity = |whole: Term<'g>| (whole * 0.5).is_whole().select(ONE, -ONE);
    let sign_of_gamma = |z: Term<'g>| z.beyond(ZERO, true).select(ONE, parity(z.unary(Unary::Floor)));

    // From n = −1 down Γ(n + 1) has poles, but for a whole k, C(n, k) is (−1)ᵏ C(k − n − 1, k).
    let whole = (k + 0.5).unary(Unary::Floor);
    let is_reflected = (ONE - (n + 1.0).beyond(ZERO, false)) * (k - whole).abs().less(WHOLE_TOLERANCE.into());
    let k = is_reflected.select(whole, k);
    let n = is_reflected.select(k.abs() - n - 1.0, n);
    let [above, left, right] = [n + 1.0, k + 1.0, n - k + 1.0];

    let sign: Term = [above, left, right].map(sign_of_gamma).into_iter().product();
    (is_reflected.select(parity(k), ONE) * sign, above.ln_gamma() - left.ln_gamma() - right.ln_gamma())
}

/// Joins halves, so that the depth of the graph is only the logarithm of the length.
fn reduce<'g>(terms: &[Term<'g>], join: fn(Term<'g>, Term<'g>) -> Term<'g>) -> Term<'g> {
    match terms.split_at(terms.len() / 2) {
        ([], rest) => rest.first().copied().unwrap_or(f64::NAN.into()),
        (left, right) => join(reduce(left, join), reduce(right, join)),
    }
}

impl<'g> Translator<'_, 'g> {
    pub(super) fn call(&self, call: &Call, expr: &Expr) -> Result<Vec<Term<'g>>> {
        let name = call.name.as_str();
        if self.scope.is_distribution(expr) {
            return Err(Error::new(expr.span.clone(), "a number is needed here, but this is a distribution")
                .with_help(format!("for its density, write `pdf({expr}, x)`")));
        }
        if self.scope.functions.contains_key(name) {
            return Err(not_differentiable(expr, &format!("`{name}`")));
        }
        if let Some((_, parameters, required, apply)) = ROW_WISE.iter().find(|entry| entry.0 == name) {
            let given = call.positions(parameters, *required)?.into_iter().flatten();
            return zip(&self.all(given.map(|index| &call.arguments[index].value))?, expr, apply);
        }
        if let Some(terms) = self.of_distribution(call, expr)? {
            return Ok(terms);
        }
        let join: fn(Term<'g>, Term<'g>) -> Term<'g> = match name {
            "min" | "pmin" => |a, b| a.binary(Binary::Min, b),
            "max" | "pmax" => |a, b| a.binary(Binary::Max, b),
            "sum" | "c" => |a, b| a + b,
            "mean" if call.arguments.len() == 1 => |a, b| a + b,
            "prod" => |a, b| a * b,
            _ if functions::exists(name) => return Err(not_differentiable(expr, &format!("`{name}`"))),
            _ => return Err(self.scope.unknown_function(call)),
        };
        let lists = self.all(expr.children())?;
        let all = lists.concat();
        match name {
            "c" => Ok(all),
            "pmin" | "pmax" => zip(&lists, expr, |terms| reduce(terms, join)),
            "mean" => Ok(vec![reduce(&all, join) / all.len() as f64]),
            _ => Ok(vec![reduce(&all, join)]),
        }
    }
}
