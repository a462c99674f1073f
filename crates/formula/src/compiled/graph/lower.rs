//! The last rewrite: composite operations become the few that have kernels, and share their exponentials.

use std::collections::HashMap;

use super::{Binary, ONE, Op, Range, Term, Unary, ZERO, operation::LEAST_EXPONENT, reachable};

/// The terms with no alias or composite operation left. They must not be differentiated again.
pub(in crate::compiled) fn lower<'g>(roots: &[Term<'g>]) -> Vec<Term<'g>> {
    let mut lowered = HashMap::new();
    for node in reachable(roots, |_| true) {
        let Some(graph) = node.graph() else { continue };
        let new = match node.op().map(|operand| lowered.get(&operand.id()).copied().unwrap_or(operand)) {
            Op::Alias(_, a) => a,
            Op::Unary(op, a) => lower_unary(op, a),
            Op::Binary(op, a, b) => a.binary(op, b),
            Op::Select(test, yes, no) => test.select(yes, no),
            // The logarithms are summed apart from what is added to them, since that can be done as one product.
            Op::Total(sum) => match sum.op() {
                Op::Binary(Binary::Add, logarithm, rest)
                    if matches!(logarithm.op(), Op::Binary(Binary::LnComplement, ..))
                        && rest.stage().rows =>
                {
                    let [first, second] =
                        [logarithm, rest].map(|part| graph.intern(Op::Total(part), Range::ALL));
                    first.binary(Binary::Add, second)
                }
                _ => graph.intern(Op::Total(sum), node.range()),
            },
            op => graph.intern(op, node.range()),
        };
        lowered.insert(node.id(), new);
    }
    roots.iter().map(|&root| lowered.get(&root.id()).copied().unwrap_or(root)).collect()
}

fn lower_unary(op: Unary, t: Term<'_>) -> Term<'_> {
    // exp(−|t|) serves t and −t alike.
    let small = || (-t.abs()).unary(Unary::Exp);
    match op {
        Unary::Frozen => t,
        Unary::Neg => negate(t),
        Unary::LnOneMinusExp => t.unary(Unary::OneMinusExp).binary(Binary::LnComplement, t.unary(Unary::Exp)),
        Unary::Odds => t.unary(Unary::Exp).binary(Binary::Div, t.unary(Unary::OneMinusExp)),
        Unary::LnInverseCloglog | Unary::CloglogRatio => {
            let z = t.unary(Unary::Exp);
            let survival = negate(z).unary(Unary::Exp);
            // Below the floor, z and 1 − exp(−z) are equal, and their logarithm is t.
            let floor = Term::from(LEAST_EXPONENT).unary(Unary::Exp);
            let cdf = negate(z).unary(Unary::OneMinusExp).binary(Binary::Max, floor);

            if op == Unary::CloglogRatio {
                return survival.binary(Binary::Gate, z.binary(Binary::Max, floor).binary(Binary::Div, cdf));
            }
            let below_floor = t.binary(Binary::Sub, LEAST_EXPONENT.into()).binary(Binary::Min, ZERO);
            cdf.binary(Binary::LnComplement, survival).binary(Binary::Add, below_floor)
        }
        Unary::Softplus => t.binary(Binary::Max, ZERO).binary(Binary::Add, small().unary(Unary::Ln1p)),
        Unary::Logistic => {
            let larger = ONE.binary(Binary::Add, small()).unary(Unary::Recip);
            t.less(ZERO).select(small().binary(Binary::Mul, larger), larger)
        }
        _ => t.unary(op),
    }
}

fn negate(t: Term<'_>) -> Term<'_> {
    t.operand_of(Unary::Neg).unwrap_or_else(|| t.unary(Unary::Neg))
}
