//! What a distribution's formula says about the variable that follows it.

use formula::{Argument, BinaryOp, Call, Distribution, Expr, ExprKind, Scope};
use mcmc::Variable;
use variates::Univariate;

/// `logpdf(law, name)`.
pub(crate) fn ln_density_of(law: &Expr, name: &str) -> Expr {
    let span = law.span.clone();
    let argument = |value| Argument { name: None, value, span: span.clone() };
    let arguments =
        vec![argument(law.clone()), argument(Expr::new(ExprKind::Name(name.to_owned()), span.clone()))];
    Expr::new(ExprKind::Call(Call { name: "logpdf".to_owned(), name_span: span.clone(), arguments }), span)
}

/// The sum of `terms`, as a balanced tree so that many of them do not nest deeply.
pub(crate) fn sum_of(terms: &[Expr]) -> Expr {
    match terms {
        [] => Expr::from(0.0),
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            Expr::new(ExprKind::Binary(BinaryOp::Add, Box::new(sum_of(left)), Box::new(sum_of(right))), 0..0)
        }
    }
}

/// Whether `law` gives whole numbers, which `Discrete([0.5, 1.5], ...)` does not.
pub(crate) fn is_whole(law: &dyn Univariate) -> bool {
    law.is_discrete() && (1..200).all(|i| law.quantile(f64::from(i) / 200.0).fract() == 0.0)
}

/// `variable`, narrowed to the values that `law` can give whatever the variables of `scope` are.
pub(crate) fn confined_to(variable: Variable, law: &Expr, scope: &Scope) -> Variable {
    match (scope.law(law), scope.distribution(law)) {
        (Ok(law), _) => narrowed(variable, law.support(), is_whole(&*law)),
        (_, Ok(Some(distribution))) => within(variable, &distribution, scope),
        _ => variable,
    }
}

fn within(variable: Variable, distribution: &Distribution, scope: &Scope) -> Variable {
    let constant = |expr: &Expr| scope.number(expr).unwrap_or(f64::NAN);
    match distribution {
        Distribution::Family { family, arguments } => {
            let arguments: Vec<f64> = arguments.iter().map(constant).collect();
            narrowed(variable, family.support(&arguments), family.is_discrete())
        }
        Distribution::Truncated { distribution, lower, upper } => {
            narrowed(within(variable, distribution, scope), (constant(lower), constant(upper)), false)
        }
        Distribution::Mixture { components, .. } => {
            let parts: Vec<Variable> =
                components.iter().map(|part| within(variable.clone(), part, scope)).collect();
            let lower = parts.iter().map(|part| part.lower).fold(f64::INFINITY, f64::min);
            let upper = parts.iter().map(|part| part.upper).fold(f64::NEG_INFINITY, f64::max);
            narrowed(variable, (lower, upper), parts.iter().all(|part| part.whole))
        }
        _ => variable,
    }
}

/// An end that is NaN is not known, and narrows nothing.
fn narrowed(mut variable: Variable, (lower, upper): (f64, f64), whole: bool) -> Variable {
    (variable.lower, variable.upper) = (variable.lower.max(lower), variable.upper.min(upper));
    variable.whole |= whole;
    variable
}
