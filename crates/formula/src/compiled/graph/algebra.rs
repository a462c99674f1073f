//! Arithmetic and comparisons on terms, with the identities that keep a graph small and accurate.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, ONE, Op, Range, Term, Unary, ZERO};

impl<'g> Term<'g> {
    fn negated(self) -> Option<Term<'g>> {
        self.operand_of(Unary::Neg)
    }

    /// Two operands that commute in their one order: constants, then what is the same in every row.
    fn ordered(self, other: Term<'g>) -> (Term<'g>, Term<'g>) {
        let key = |term: Term<'g>| (term.stage().rows, term.id());
        if key(self) <= key(other) { (self, other) } else { (other, self) }
    }

    /// t, if this is 1 + eᵗ.
    fn exponent_above_one(self) -> Option<Term<'g>> {
        match self.op() {
            Op::Binary(Binary::Add, one, rest) if one.is(1.0) => rest.operand_of(Unary::Exp),
            _ => None,
        }
    }

    /// 1 − this, where that has a form with no cancellation.
    pub(super) fn complement(self) -> Option<Term<'g>> {
        match self.op() {
            Op::Unary(Unary::Exp, t) => Some(t.one_minus_exp()),
            Op::Unary(Unary::OneMinusExp, t) => Some(t.exp()),
            Op::Unary(Unary::Logistic, t) => Some((-t).unary(Unary::Logistic)),
            _ => self.through_select(|branch| ONE - branch),
        }
    }

    /// Applies `f` to both branches of a choice with a constant, such as a density that is 0 outside.
    pub(super) fn through_select(self, f: impl Fn(Term<'g>) -> Term<'g>) -> Option<Term<'g>> {
        match self.op() {
            Op::Select(test, yes, no) if yes.number().or(no.number()).is_some() => {
                Some(test.select(f(yes), f(no)))
            }
            _ => None,
        }
    }

    pub fn recip(self) -> Term<'g> {
        if let Some(t) = self.exponent_above_one() {
            return (-t).unary(Unary::Logistic);
        }
        match self.op() {
            Op::Unary(Unary::Recip, a) => a,
            Op::Unary(Unary::Neg, a) => -a.recip(),
            _ => self.unary(Unary::Recip),
        }
    }

    /// The product, but 0 where this is 0, whatever `other` is.
    pub fn gate(self, other: Term<'g>) -> Term<'g> {
        if self.number().is_some() || other.number().is_some_and(f64::is_finite) {
            return if self.is(0.0) { ZERO } else { self * other };
        }
        self.binary(Binary::Gate, other)
    }

    pub fn less(self, other: Term<'g>) -> Term<'g> {
        self.binary(Binary::Less, other)
    }

    pub fn at_most(self, other: Term<'g>) -> Term<'g> {
        self.binary(Binary::LessEqual, other)
    }

    pub fn equals(self, other: Term<'g>) -> Term<'g> {
        self.binary(Binary::Equal, other)
    }

    /// 1 where this is above `end`, or on it too if it is `closed`; a constant where ranges settle it.
    pub fn beyond(self, end: Term<'g>, closed: bool) -> Term<'g> {
        let (least, most) = (self.range().lower, end.range().upper);
        if least > most || (closed && least == most) || end.is(f64::NEG_INFINITY) || self.is(f64::INFINITY) {
            ONE
        } else if closed {
            end.at_most(self)
        } else {
            end.less(self)
        }
    }

    /// 1 where this lies in `range`.
    pub fn lies_in(self, range: Range) -> Term<'g> {
        self.beyond(range.lower.into(), true) * Term::from(range.upper).beyond(self, true)
    }

    pub fn is_whole(self) -> Term<'g> {
        self.unary(Unary::Floor).equals(self)
    }
}

impl<'g> Neg for Term<'g> {
    type Output = Term<'g>;

    fn neg(self) -> Term<'g> {
        match self.op() {
            Op::Unary(Unary::Neg, a) => a,
            // A constant factor takes the sign for nothing.
            Op::Binary(Binary::Mul, a, b) if a.number().is_some() => -a * b,
            _ => self.unary(Unary::Neg),
        }
    }
}

/// Whether two constants can be added with no rounding.
fn both_whole(a: Term<'_>, b: Term<'_>) -> bool {
    [a, b].iter().all(|term| term.number().is_some_and(|x| x.fract() == 0.0 && x.abs() < 1e15))
}

impl<'g> Add for Term<'g> {
    type Output = Term<'g>;

    fn add(self, other: Term<'g>) -> Term<'g> {
        let (a, b) = self.ordered(other);
        if a.is(0.0) {
            return b;
        }
        if b.is(0.0) {
            return a;
        }
        match (a.op(), b.op()) {
            (_, Op::Unary(Unary::Neg, b)) => a - b,
            (Op::Unary(Unary::Neg, a), _) => b - a,
            (_, Op::Binary(Binary::Add, c, rest)) if both_whole(a, c) => (a + c) + rest,
            (_, Op::Binary(Binary::Sub, c, rest)) if both_whole(a, c) => (a + c) - rest,
            (_, Op::Binary(Binary::Sub, c, rest)) if rest == a => c,
            _ => match a.is(-1.0).then(|| b.complement()).flatten() {
                Some(complement) => -complement,
                None => a.binary(Binary::Add, b),
            },
        }
    }
}

impl<'g> Sub for Term<'g> {
    type Output = Term<'g>;

    fn sub(self, other: Term<'g>) -> Term<'g> {
        if other.number().is_some() {
            return self + -other;
        }
        if self.is(0.0) {
            return -other;
        }
        if self == other {
            return ZERO;
        }
        match (self.op(), other.op()) {
            (_, Op::Unary(Unary::Neg, b)) => self + b,
            (Op::Unary(Unary::Neg, a), _) => -(a + other),
            (_, Op::Binary(Binary::Sub, c, rest)) if both_whole(self, c) => (self - c) + rest,
            (_, Op::Binary(Binary::Add, c, rest)) if both_whole(self, c) => (self - c) - rest,
            _ => {
                let complement = self.is(1.0).then(|| other.complement()).flatten();
                complement.unwrap_or_else(|| self.binary(Binary::Sub, other))
            }
        }
    }
}

impl<'g> Mul for Term<'g> {
    type Output = Term<'g>;

    fn mul(self, other: Term<'g>) -> Term<'g> {
        let (a, b) = self.ordered(other);
        match (a.number(), b.number()) {
            (Some(a), Some(b)) => return Term::Number(a * b),
            (Some(0.0), _) => return ZERO,
            (Some(1.0), _) => return b,
            (Some(-1.0), _) => return -b,
            _ => {}
        }
        match (a.op(), b.op()) {
            (_, Op::Unary(Unary::Neg, b)) if a.number().is_some() => -a * b,
            (Op::Unary(Unary::Neg, a), _) => -(a * b),
            (_, Op::Unary(Unary::Neg, b)) => -(a * b),
            (Op::Number, Op::Binary(Binary::Mul, c, rest)) if c.number().is_some() => (a * c) * rest,
            (_, Op::Binary(Binary::Mul, c, rest))
                if rest.stage().rows && !a.stage().rows && !c.stage().rows =>
            {
                (a * c) * rest
            }
            (Op::Unary(Unary::Exp, s), Op::Unary(Unary::Logistic, t))
            | (Op::Unary(Unary::Logistic, t), Op::Unary(Unary::Exp, s))
                if s == -t =>
            {
                s.unary(Unary::Logistic)
            }
            _ => a.binary(Binary::Mul, b),
        }
    }
}

impl<'g> Div for Term<'g> {
    type Output = Term<'g>;

    fn div(self, other: Term<'g>) -> Term<'g> {
        if self.number().is_some() && other.number().is_some() {
            return self.binary(Binary::Div, other);
        }
        // Only a power of two has an exact reciprocal.
        let exact = other.number().is_some_and(|x| x.is_normal() && x.to_bits() << 12 == 0);
        if exact || self.is(1.0) || self.is(0.0) || other.exponent_above_one().is_some() {
            return self.mul(other.recip());
        }
        match (self.negated(), other.negated()) {
            (Some(a), _) => -(a / other),
            (_, Some(b)) => -(self / b),
            _ => self.binary(Binary::Div, other),
        }
    }
}

macro_rules! with_numbers {
    ($($operator:ident $method:ident),*) => {$(
        impl<'g> $operator<f64> for Term<'g> {
            type Output = Term<'g>;

            fn $method(self, other: f64) -> Term<'g> {
                self.$method(Term::Number(other))
            }
        }
    )*};
}

with_numbers!(Add add, Sub sub, Mul mul, Div div);

impl<'g> std::iter::Sum for Term<'g> {
    fn sum<I: Iterator<Item = Term<'g>>>(terms: I) -> Term<'g> {
        terms.fold(ZERO, Add::add)
    }
}

impl<'g> std::iter::Product for Term<'g> {
    fn product<I: Iterator<Item = Term<'g>>>(terms: I) -> Term<'g> {
        terms.fold(ONE, Mul::mul)
    }
}
