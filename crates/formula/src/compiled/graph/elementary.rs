//! Logarithms, exponentials and powers of terms, in the forms that keep their digits.

use numerics::Real;

use super::{Binary, ONE, Op, Rewrite, Term, Unary, reachable};
use crate::compiled::source::Standard;

/// Whole powers up to this one are products.
const LARGEST_PRODUCT: f64 = 64.0;

impl<'g> Term<'g> {
    pub fn ln(self) -> Term<'g> {
        self.remember(Rewrite::Ln, || match self.is_of_likelihood() {
            true => self.ln_by_factors(),
            false => self.simpler_ln().unwrap_or_else(|| self.unary(Unary::Ln)),
        })
    }

    pub(super) fn simpler_ln(self) -> Option<Term<'g>> {
        let (sign, size) = self.operand_of(Unary::Neg).map_or((1.0, self), |size| (-1.0, size));
        Some(match size.op() {
            Op::Binary(Binary::Mul, a, b) if a == b && sign > 0.0 => a.abs().ln() * 2.0,
            Op::Binary(op @ (Binary::Mul | Binary::Div), a, b) => {
                let sign_of_a = a.range().sign().or(b.range().sign().map(|of_b| of_b * sign))?;
                let (a, b) = ((a * sign_of_a).ln(), (b * (sign_of_a * sign)).ln());
                if op == Binary::Mul { a + b } else { a - b }
            }
            Op::Unary(Unary::Recip, a) => -(a * sign).ln(),
            Op::Unary(Unary::OneMinusExp, t) if sign < 0.0 => t + (-t).ln_one_minus_exp(),
            _ if sign < 0.0 => return None,
            Op::Binary(Binary::Pow, base, exponent) => exponent.gate(base.ln()),
            Op::Binary(Binary::Add, one, rest) if one.is(1.0) => rest.plain_ln_1p(),
            Op::Binary(Binary::Sub, one, rest) if one.is(1.0) => (-rest).plain_ln_1p(),
            Op::Binary(Binary::Gate, a, b) if a.range().lower > 0.0 => a.ln() + b.ln(),
            Op::Unary(Unary::Exp, t) => t,
            Op::Unary(Unary::OneMinusExp, t) => t.ln_one_minus_exp(),
            Op::Unary(Unary::Sqrt, a) => a.ln() * 0.5,
            Op::Unary(Unary::Logistic, t) => -(-t).unary(Unary::Softplus),
            Op::Unary(Unary::Odds, t) => t - t.ln_one_minus_exp(),
            Op::Unary(Unary::Gamma, a) => a.unary(Unary::LnGamma),
            _ => return self.through_select(Term::ln),
        })
    }

    pub fn ln_1p(self) -> Term<'g> {
        if self.is_of_likelihood() { (ONE + self).ln() } else { self.plain_ln_1p() }
    }

    fn plain_ln_1p(self) -> Term<'g> {
        if let Some(t) = self.operand_of(Unary::Exp) {
            return t.unary(Unary::Softplus);
        }
        match self.operand_of(Unary::Neg).and_then(Term::complement) {
            Some(complement) => complement.ln(),
            None => self.unary(Unary::Ln1p),
        }
    }

    pub fn exp(self) -> Term<'g> {
        match self.op() {
            Op::Unary(Unary::Ln, a) if a.range().lower >= 0.0 => a,
            Op::Unary(Unary::LnOneMinusExp, t) if t.range().upper <= 0.0 => t.one_minus_exp(),
            Op::Unary(Unary::LnInverseCloglog, u) => (-u.exp()).one_minus_exp(),
            _ => self.through_select(Term::exp).unwrap_or_else(|| self.unary(Unary::Exp)),
        }
    }

    /// ln(1 − p), if this is ln p and that has a form of its own.
    pub(super) fn other_tail(self) -> Option<Term<'g>> {
        match self.op() {
            Op::Unary(Unary::LnOneMinusExp, t) if t.range().upper <= 0.0 => Some(t),
            Op::Unary(Unary::LnInverseCloglog, u) => Some(-u.exp()),
            Op::Unary(Unary::LnNormalCdf, z) => Some((-z).unary(Unary::LnNormalCdf)),
            Op::Unary(Unary::Neg, a) => a.operand_of(Unary::Softplus).map(|t| -(-t).unary(Unary::Softplus)),
            _ => Standard::of_ln_tail(self).map(|tail| tail.ln_other_tail()),
        }
    }

    pub fn one_minus_exp(self) -> Term<'g> {
        let simpler = self.other_tail().map(Term::exp).or_else(|| self.through_select(Term::one_minus_exp));
        simpler.unwrap_or_else(|| self.unary(Unary::OneMinusExp))
    }

    pub fn ln_one_minus_exp(self) -> Term<'g> {
        let simpler = self.other_tail().or_else(|| self.through_select(Term::ln_one_minus_exp));
        let wider = || self.is_of_likelihood().then(|| self.ln_one_minus_tiny_exp()).flatten();
        simpler.or_else(wider).unwrap_or_else(|| self.unary(Unary::LnOneMinusExp))
    }

    pub fn abs(self) -> Term<'g> {
        match (self.range().sign(), self.operand_of(Unary::Neg)) {
            (Some(sign), _) => self * sign,
            (_, Some(size)) => size.abs(),
            _ => self.unary(Unary::Abs),
        }
    }

    pub fn pow(self, exponent: Term<'g>) -> Term<'g> {
        match (self.op(), exponent.number()) {
            (Op::Number, Some(_)) => self.binary(Binary::Pow, exponent),
            (Op::Unary(Unary::Exp, t), _) => (exponent * t).exp(),
            (_, Some(0.5)) => self.unary(Unary::Sqrt),
            (_, Some(power)) if power.fract() == 0.0 && power.abs() <= LARGEST_PRODUCT => {
                let product = self.whole_power(power.abs() as u32);
                if power < 0.0 { product.recip() } else { product }
            }
            _ if self.range().lower > 0.0 => (exponent * self.ln()).exp(),
            _ if self.range().lower == 0.0 || self.must_be_positive_for(exponent) => {
                exponent.gate(self.ln()).unary(Unary::Exp)
            }
            (_, Some(power)) if power.fract() != 0.0 => self.binary(Binary::Pow, exponent),
            // A power that may be negative is its size times its sign, since `Pow` counts as a size.
            _ if self.range().upper < 0.0 || exponent.number().is_some() => {
                let odd = (exponent * 0.5).is_whole().equals(0.0.into());
                let sign = (self.less(0.0.into()) * odd).select((-1.0).into(), ONE);
                exponent.is_whole().select(sign, f64::NAN.into()) * self.abs().pow(exponent)
            }
            _ => self.binary(Binary::Pow, exponent),
        }
    }

    /// Whether a likelihood needs this base to be positive: its exponent is a fraction, or is estimated and so is
    /// whole only by accident.
    fn must_be_positive_for(self, exponent: Term<'g>) -> bool {
        let Some(graph) = self.graph().or(exponent.graph()) else { return false };
        let Some(estimated) = graph.estimated.filter(|_| self.range().upper > 0.0) else { return false };

        let is_continuous_in = |node: Term<'g>| {
            matches!(node.op(), Op::Parameter(index) if index < estimated)
                && !exponent.derivative(node).is(0.0)
        };
        exponent.number().is_some_and(|power| power.fract() != 0.0)
            || reachable(&[exponent], |_| true).into_iter().any(is_continuous_in)
    }

    /// ln Σ wᵢ exp(lᵢ) over pairs (wᵢ, lᵢ), shifted by the largest lᵢ so that nothing underflows.
    pub fn ln_weighted_sum(terms: &[(Term<'g>, Term<'g>)]) -> Term<'g> {
        let largest = terms.iter().fold(Term::from(f64::MIN), |most, &(_, l)| most.binary(Binary::Max, l));
        let shift = largest.unary(Unary::Frozen);
        let sum = terms.iter().map(|&(weight, l)| weight * (l - shift).exp()).sum::<Term>();
        shift + if sum.is_of_likelihood() { sum.unary(Unary::Ln) } else { sum.ln() }
    }
}

impl Real for Term<'_> {
    fn ln(self) -> Self {
        Term::ln(self)
    }
    fn ln_1p(self) -> Self {
        Term::ln_1p(self)
    }
    fn exp(self) -> Self {
        Term::exp(self)
    }
    fn exp_m1(self) -> Self {
        -self.one_minus_exp()
    }
    fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }
    fn abs(self) -> Self {
        Term::abs(self)
    }
    fn atan(self) -> Self {
        self.unary(Unary::Atan)
    }
    fn ln_gamma(self) -> Self {
        self.unary(Unary::LnGamma)
    }
    fn if_less(self, limit: Self, yes: Self, no: Self) -> Self {
        self.less(limit).select(yes, no)
    }
    fn switch_below(self, limit: f64, yes: Self, no: Self) -> Self {
        // A frozen test is not taken for a kink.
        self.unary(Unary::Frozen).less(limit.into()).select(yes, no)
    }
    fn ln_normal_cdf(self) -> Self {
        self.unary(Unary::LnNormalCdf)
    }
}
