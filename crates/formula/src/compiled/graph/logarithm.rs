//! The logarithms of a likelihood, taken so that no part of it has to fit in a double.
//!
//! A search goes where (x/s)ᵏ is e⁻⁵⁰⁰⁰, and the log-likelihood there is an ordinary number. So a product's logarithm is
//! taken factor by factor, and a factor that can underflow or overflow is replaced by a formula for its logarithm.

use super::{Binary, ONE, Op, Term, Unary, product::Product};

/// Below this, eᵗ is lost in the rounding of 1.
const NEGLIGIBLE_EXPONENT: f64 = -37.0;

impl<'g> Term<'g> {
    pub(super) fn ln_by_factors(self) -> Term<'g> {
        let product = Product::of(self);

        // Where 1 − p has been rewritten, a tiny p still has digits that the new form lacks.
        if let (&[(rewritten, 1)], Some(p)) = (&product.factors[..], self.subtracted_from_one())
            && product.constant == 1.0
            && rewritten != self
            && matches!(rewritten.op(), Op::Binary(Binary::Add | Binary::Sub, ..))
        {
            return rewritten.binary(Binary::LnComplement, p);
        }

        let mut sign = product.constant.signum();
        let mut parts = vec![(1.0, Term::from(product.constant.abs()).ln())];
        let mut of_unknown_sign = Vec::new();
        for &(factor, power) in &product.factors {
            match factor.range().sign() {
                Some(own) => {
                    sign *= if power % 2 == 0 { 1.0 } else { own };
                    parts.push((f64::from(power), (factor * own).ln_of_factor()));
                }
                None if power % 2 == 0 => parts.push((f64::from(power), factor.abs().unary(Unary::Ln))),
                None => of_unknown_sign.push((factor, power)),
            }
        }

        match of_unknown_sign[..] {
            [] if sign < 0.0 => return self.unary(Unary::Ln),
            [] => {}
            [(factor, power)] => parts.push((f64::from(power), (factor * sign).ln_of_factor())),
            _ => parts
                .push((1.0, Product { constant: sign, factors: of_unknown_sign }.term().unary(Unary::Ln))),
        }
        sum_of_multiples(&parts)
    }

    /// ln(1 − eᵗ) by way of ln(−t), if this is a t that can underflow.
    pub(super) fn ln_one_minus_tiny_exp(self) -> Option<Term<'g>> {
        let size = Product::of(-self);
        let can_underflow = |&(factor, _): &(Term<'g>, i32)| {
            factor.varies_with(self) && (factor.is_exponential() || factor.ln_of_what_is_left().is_some())
        };
        (size.sign() == Some(1.0) && size.factors.iter().any(can_underflow))
            .then(|| (-self).ln().unary(Unary::LnInverseCloglog))
    }

    /// p, if this is 1 − p.
    fn subtracted_from_one(self) -> Option<Term<'g>> {
        match self.op() {
            Op::Binary(Binary::Sub, one, p) if one.is(1.0) => Some(p),
            Op::Binary(Binary::Add, one, rest) if one.is(1.0) => Some(-rest),
            _ => None,
        }
    }

    /// ln(1 − p), if this is ln p or −ln p and that has a form of its own.
    fn ln_of_what_is_left(self) -> Option<Term<'g>> {
        self.other_tail().or_else(|| (-self).other_tail())
    }

    /// The logarithm of a factor that is no product itself.
    fn ln_of_factor(self) -> Term<'g> {
        // As p tends to 1, −ln p is 1 − p, whose logarithm is known after it has underflowed.
        if let Some(ln_rest) = (-self).other_tail() {
            // The two forms meet smoothly, so the test is frozen: it is no kink.
            let is_negligible = ln_rest.unary(Unary::Frozen).less(NEGLIGIBLE_EXPONENT.into());
            return is_negligible.select(ln_rest, self.unary(Unary::Ln));
        }

        let simpler = match self.op() {
            Op::Select(test, yes, no) => Some(test.select(yes.ln(), no.ln())),
            Op::Binary(Binary::Add | Binary::Sub, ..) => self.ln_of_exponentials(),
            _ => None,
        };
        simpler.or_else(|| self.simpler_ln()).unwrap_or_else(|| self.unary(Unary::Ln))
    }

    /// The logarithm of a sum whose terms can all underflow, or of which one can overflow.
    fn ln_of_exponentials(self) -> Option<Term<'g>> {
        let addends = Product::addends(self);
        let split = |addend: &Product<'g>| {
            // A factor of the data, such as `x == 0`, can switch its term off, and leave the others to underflow.
            let is_switch = |factor: Term<'g>| !factor.stage().parameters && factor.range().lower == 0.0;
            let (exponentials, others): (Vec<_>, _) =
                addend.factors.iter().partition(|&&(factor, _)| factor.is_exponential() || is_switch(factor));
            let weight = Product { constant: addend.constant, factors: others };
            (weight, Product { constant: 1.0, factors: exponentials })
        };
        let parts: Vec<(Product, Product)> = addends.iter().map(split).collect();
        let varies = |part: &Product<'g>| part.factors.iter().any(|(factor, _)| factor.varies_with(self));

        // A probability and its complement cannot both be small.
        let alone =
            parts.iter().filter(|(_, part)| part.factors.len() == 1).map(|(_, part)| part.factors[0].0);
        if alone
            .clone()
            .any(|a| alone.clone().any(|b| a.operand_of(Unary::OneMinusExp).map(Term::exp) == Some(b)))
        {
            return None;
        }

        let can_vanish =
            |part: &Product<'g>| part.factors.iter().any(|(factor, _)| factor.stage().rows) || varies(part);
        if parts.iter().all(|(_, part)| can_vanish(part)) && parts.iter().any(|(_, part)| varies(part)) {
            let terms: Vec<_> =
                parts.iter().map(|(weight, part)| (weight.term(), part.term().ln())).collect();
            return Some(Term::ln_weighted_sum(&terms));
        }

        // a + b = a(1 + b/a), for a moderate a.
        let large = parts.iter().position(|(_, part)| varies(part) && part.term().range().upper > 1.0)?;
        let [a, b] = [addends.get(1usize.checked_sub(large)?)?, &addends[large]].map(Product::term);
        (addends.len() == 2 && a.range().lower > 0.0 && b.range().lower >= 0.0)
            .then(|| if a == ONE { b.ln() } else { b.ln() - a.ln() }.unary(Unary::Softplus) + a.ln())
    }

    /// Whether it is a positive factor whose logarithm has a formula of its own.
    fn is_exponential(self) -> bool {
        let has_formula = matches!(
            self.op(),
            Op::Unary(Unary::Exp | Unary::OneMinusExp | Unary::Logistic | Unary::Gamma, _)
        );
        has_formula && self.range().lower >= 0.0
    }

    /// Whether it changes with the parameters, and from row to row if `whole` does.
    fn varies_with(self, whole: Term<'g>) -> bool {
        self.stage().parameters && self.stage().rows == whole.stage().rows
    }
}

/// Σ cᵢtᵢ, without any term that is both added and subtracted. The derivative of a cdf leaves such terms, which may
/// be huge or dear.
fn sum_of_multiples<'g>(parts: &[(f64, Term<'g>)]) -> Term<'g> {
    let mut collected: Vec<(f64, Term)> = Vec::new();
    for &(multiple, part) in parts {
        for (sign, addend) in part.signed_addends() {
            match collected.iter_mut().find(|(_, known)| *known == addend) {
                Some((total, _)) => *total += sign * multiple,
                None => collected.push((sign * multiple, addend)),
            }
        }
    }

    let has_cancelled = collected.iter().any(|&(total, addend)| total == 0.0 && addend.stage().parameters);
    let parts = if has_cancelled { &collected } else { parts };
    parts.iter().map(|&(multiple, part)| part * multiple).sum()
}
