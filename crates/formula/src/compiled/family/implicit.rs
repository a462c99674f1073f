//! Limits that must be solved for, as in `1 + xi * (x - mu) / sigma > 0` and `abs(x) < r`.

use crate::{Argument, BinaryOp, Call, Comparison, Expr, ExprKind, Span, UnaryOp};

/// The lower and the upper limit of `name` where `small < large`, if that is linear in `name` or bounds the
/// absolute value of something that is. The sign of the slope may depend on parameters, so either may be infinite.
pub(super) fn solve(small: &Expr, large: &Expr, name: &str) -> Option<[Expr; 2]> {
    let at = Site(small.span.start.min(large.span.start)..small.span.end.max(large.span.end));
    if let Some([inner]) = small.as_call().filter(|call| call.name == "abs").map(|call| &call.arguments[..]) {
        let (inner, negated) = (&inner.value, at.negated(inner.value.clone()));
        return Some(narrower(solve(inner, large, name)?, solve(&negated, large, name)?));
    }
    let excess = at.binary(BinaryOp::Sub, large.clone(), small.clone());
    let slope = at.slope(&excess, name).filter(|_| excess.names().contains(&name))?;
    let root = at.negated(at.binary(BinaryOp::Div, at_zero(excess, name), slope.clone()));
    Some([(Comparison::Greater, f64::NEG_INFINITY), (Comparison::Less, f64::INFINITY)].map(|(sign, none)| {
        let applies = at.expr(ExprKind::Compare(Box::new(slope.clone()), vec![(sign, at.number(0.0))]));
        at.call("ifelse", [applies, root.clone(), at.number(none)])
    }))
}

/// The limits within both `first` and `second`.
fn narrower([lower, upper]: [Expr; 2], second: [Expr; 2]) -> [Expr; 2] {
    let [other_lower, other_upper] = second;
    [tighter(0, lower, other_lower), tighter(1, upper, other_upper)]
}

/// The tighter of two lower limits (`side` 0) or upper limits (`side` 1).
pub(super) fn tighter(side: usize, first: Expr, second: Expr) -> Expr {
    Site(first.span.clone()).call(["pmax", "pmin"][side], [first, second])
}

fn at_zero(mut expr: Expr, name: &str) -> Expr {
    fn replace(expr: &mut Expr, name: &str) {
        if expr.as_name() == Some(name) {
            expr.kind = ExprKind::Number(0.0);
        }
        expr.children_mut().into_iter().for_each(|part| replace(part, name));
    }
    replace(&mut expr, name);
    expr
}

/// The text that is blamed for the formulas made here.
struct Site(Span);

impl Site {
    /// The coefficient of `name`, if `expr` is linear in it.
    fn slope(&self, expr: &Expr, name: &str) -> Option<Expr> {
        let is_free = |part: &Expr| !part.names().contains(&name);
        Some(match &expr.kind {
            _ if is_free(expr) => self.number(0.0),
            ExprKind::Name(_) => self.number(1.0),
            ExprKind::Unary(UnaryOp::Neg, a) => self.negated(self.slope(a, name)?),
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), a, b) => {
                self.binary(*op, self.slope(a, name)?, self.slope(b, name)?)
            }
            ExprKind::Binary(op @ (BinaryOp::Mul | BinaryOp::Div), a, b) if is_free(b) => {
                self.binary(*op, self.slope(a, name)?, Expr::clone(b))
            }
            ExprKind::Binary(BinaryOp::Mul, a, b) if is_free(a) => {
                self.binary(BinaryOp::Mul, Expr::clone(a), self.slope(b, name)?)
            }
            _ => return None,
        })
    }

    fn expr(&self, kind: ExprKind) -> Expr {
        Expr::new(kind, self.0.clone())
    }

    fn number(&self, value: f64) -> Expr {
        self.expr(ExprKind::Number(value))
    }

    fn negated(&self, a: Expr) -> Expr {
        self.expr(ExprKind::Unary(UnaryOp::Neg, Box::new(a)))
    }

    fn binary(&self, op: BinaryOp, a: Expr, b: Expr) -> Expr {
        self.expr(ExprKind::Binary(op, Box::new(a), Box::new(b)))
    }

    fn call<const N: usize>(&self, name: &str, values: [Expr; N]) -> Expr {
        let arguments = values.map(|value| Argument { name: None, value, span: self.0.clone() }).into();
        self.expr(ExprKind::Call(Call { name: name.into(), name_span: self.0.clone(), arguments }))
    }
}
