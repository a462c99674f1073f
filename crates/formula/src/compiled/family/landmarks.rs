//! Where the mass of a user's distribution may lie, as far as its formula tells.

use super::CustomFamily;
use crate::{BinaryOp, Expr, ExprKind};

/// Of a formula's numbers and parameters, so many are paired.
const MOST_PAIRED: usize = 16;

/// Whether a formula is built like a mixture: it adds terms that could each be a density, or has branches.
pub(super) fn may_be_mixture(formula: &Expr) -> bool {
    let mut found = false;
    formula.visit(&mut |part| {
        found |= match &part.kind {
            ExprKind::Binary(BinaryOp::Add, left, right) => has_peak(left) && has_peak(right),
            ExprKind::Compare(..) => has_x(part),
            _ => is_call_of_x(part, &["abs", "sum", "mean", "pmin", "pmax", "min", "max"]),
        };
    });
    found
}

impl CustomFamily {
    /// The formula's numbers and the parameters, with their sums, differences, products and ratios. A narrow
    /// component's place is nearly always one of these.
    pub(super) fn likely_places(&self, theta: &[f64]) -> Vec<f64> {
        let mut numbers = theta.to_vec();
        self.0.definition.formula.visit(&mut |part| {
            if matches!(part.kind, ExprKind::Number(_) | ExprKind::Name(_)) {
                numbers.extend(self.0.scope.number(part));
            }
        });
        numbers.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
        numbers.dedup();

        let paired = &numbers[..numbers.len().min(MOST_PAIRED)];
        let pairs = paired.iter().flat_map(|a| paired.iter().flat_map(move |b| [a + b, a - b, a * b, a / b]));
        let alone = numbers.iter().flat_map(|&a| [a, -a, numerics::math::exp(a)]);

        let mut places: Vec<f64> = alone.chain(pairs).filter(|x| x.is_finite()).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        places
    }
}

fn has_x(expr: &Expr) -> bool {
    expr.names().contains(&"x")
}

fn is_call_of_x(expr: &Expr, functions: &[&str]) -> bool {
    expr.as_call().is_some_and(|call| functions.contains(&call.name.as_str())) && has_x(expr)
}

/// Whether `expr` can rise to a narrow peak. One power of x, as in a sum of hazards, cannot.
fn has_peak(expr: &Expr) -> bool {
    let mut powers = 0;
    expr.visit(&mut |part| {
        powers += match &part.kind {
            ExprKind::Binary(BinaryOp::Pow, ..) => usize::from(has_x(part)),
            _ => 2 * usize::from(is_call_of_x(part, &["exp", "pdf", "cosh"])),
        };
    });
    powers >= 2
}
