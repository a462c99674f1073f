//! Comparisons and choices that are undefined where their operand is, as they are in the interpreter.
//!
//! The machine's own take a NaN for false. A test is added only where the operand's ranges allow a NaN, so the
//! usual comparison of a column with a parameter costs nothing more.

use crate::compiled::graph::{Binary, ONE, Op, Range, Term, Unary, reachable};

/// `value`, or NaN where one of `operands` is.
pub(super) fn unless_undefined<'g>(operands: &[Term<'g>], value: Term<'g>) -> Term<'g> {
    let doubtful = operands.iter().filter(|&&operand| may_be_undefined(operand));
    doubtful.fold(ONE, |defined, &operand| defined * operand.equals(operand)).select(value, f64::NAN.into())
}

fn may_be_undefined(term: Term<'_>) -> bool {
    let is_nan = |term: Term<'_>| term.number().is_some_and(f64::is_nan);
    let leaves = |operand: Term<'_>, lower, upper| !Range::closed(lower, upper).covers(operand.range());
    let may_be_zero = |operand: Term<'_>| operand.range().covers(Range::closed(0.0, 0.0));

    let is_partial = |node: &Term<'_>| match node.op() {
        Op::Unary(Unary::Ln | Unary::Sqrt, a) | Op::Binary(Binary::Pow, a, _) => {
            leaves(a, 0.0, f64::INFINITY)
        }
        Op::Unary(Unary::Ln1p, a) => leaves(a, -1.0, f64::INFINITY),
        Op::Unary(Unary::LnOneMinusExp, a) => leaves(a, f64::NEG_INFINITY, 0.0),
        Op::Unary(Unary::Asin | Unary::Acos, a) => leaves(a, -1.0, 1.0),
        Op::Binary(Binary::Div, a, b) => may_be_zero(a) && may_be_zero(b),
        Op::Binary(Binary::Mod, _, b) => may_be_zero(b),
        Op::Select(_, yes, no) => is_nan(yes) || is_nan(no),
        _ => false,
    };
    is_nan(term) || reachable(&[term], |_| true).iter().any(is_partial)
}
