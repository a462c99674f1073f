//! A term as a product of powers of factors: the form whose logarithm can be taken piece by piece.

use super::{Binary, ONE, Op, Term, Unary, polynomial};

/// Factoring gives up after visiting so many nodes, since a shared node is visited once for each path to it.
const BUDGET: usize = 2000;

/// A constant times whole powers of distinct terms.
#[derive(Clone)]
pub(super) struct Product<'g> {
    pub constant: f64,
    pub factors: Vec<(Term<'g>, i32)>,
}

impl<'g> Product<'g> {
    pub fn of(term: Term<'g>) -> Self {
        Product::within(term, &mut { BUDGET })
    }

    /// The terms of a sum, each as a product. Anything else is a sum of one.
    pub fn addends(sum: Term<'g>) -> Vec<Self> {
        Product::addends_within(sum, &mut { BUDGET })
    }

    pub fn constant(constant: f64) -> Self {
        Product { constant, factors: Vec::new() }
    }

    /// The product whose one factor is `term`, which is not taken apart.
    pub fn whole(term: Term<'g>) -> Self {
        match term.number() {
            Some(constant) => Product::constant(constant),
            None => Product { constant: 1.0, factors: vec![(term, 1)] },
        }
    }

    /// This times a whole power of `other`.
    pub fn times(mut self, other: &Self, power: i32) -> Self {
        for _ in 0..power.abs() {
            self.constant =
                if power > 0 { self.constant * other.constant } else { self.constant / other.constant };
        }

        for &(factor, own) in &other.factors {
            match self.factors.iter_mut().find(|(known, _)| *known == factor) {
                Some((_, total)) => *total = total.saturating_add(own.saturating_mul(power)),
                None => self.factors.push((factor, own.saturating_mul(power))),
            }
        }
        self.factors.retain(|&(_, power)| power != 0);
        self
    }

    /// The product multiplied out.
    pub fn term(&self) -> Term<'g> {
        let part = |sign: i32| -> Term<'g> {
            let factors = self.factors.iter().filter(|(_, power)| power.signum() == sign);
            factors.map(|&(factor, power)| factor.whole_power(power.unsigned_abs())).product()
        };
        part(1) * self.constant / part(-1)
    }

    /// 1 if it is never negative, −1 if it is never positive.
    pub fn sign(&self) -> Option<f64> {
        let odd = self.factors.iter().filter(|(_, power)| power % 2 != 0);
        odd.map(|(factor, _)| factor.range().sign()).chain([Some(self.constant.signum())]).product()
    }

    /// Whether all the products are known to have one sign, so that their sum loses no digits.
    pub fn have_one_sign(products: &[Self]) -> bool {
        products.iter().all(|product| product.sign().is_some() && product.sign() == products[0].sign())
    }

    /// The sum of the products, with the factors that they all have taken outside it.
    pub fn sum(addends: &[Self]) -> Self {
        let common = Product::common(addends);
        let rest: Term = addends.iter().map(|addend| addend.clone().times(&common, -1).term()).sum();
        match addends {
            [only] => only.clone(),
            _ => common.times(&Product::whole(rest), 1),
        }
    }

    fn common(addends: &[Self]) -> Self {
        let mut factors = addends.first().map_or(Vec::new(), |first| first.factors.clone());
        for (factor, power) in &mut factors {
            for addend in addends {
                let own = addend.factors.iter().find(|(known, _)| known == factor).map_or(0, |found| found.1);
                *power = own.clamp((*power).min(0), (*power).max(0));
            }
        }
        factors.retain(|&(_, power)| power != 0);
        Product { constant: 1.0, factors }
    }

    fn within(term: Term<'g>, budget: &mut usize) -> Self {
        let Some(left) = budget.checked_sub(1) else { return Product::whole(term) };
        *budget = left;

        let mut of = |term| Product::within(term, budget);
        match term.op() {
            Op::Unary(Unary::Neg, a) => of(a).times(&Product::constant(-1.0), 1),
            Op::Unary(Unary::Recip, a) => Product::constant(1.0).times(&of(a), -1),
            Op::Binary(Binary::Mul | Binary::Gate, a, b) => of(a).times(&of(b), 1),
            Op::Binary(Binary::Div, a, b) => of(a).times(&of(b), -1),

            // These are the slopes of logarithms of probabilities, which the derivative of a cdf brings.
            Op::Unary(Unary::Odds, t) => of(t.exp()).times(&of(t.one_minus_exp()), -1),
            Op::Unary(Unary::CloglogRatio, u) => of(u.exp()).times(&of((-u.exp()).unary(Unary::Odds)), 1),
            Op::Unary(Unary::NormalRatio, z) => {
                let density = (z * z * -0.5).exp() / std::f64::consts::TAU.sqrt();
                of(density).times(&of(z.unary(Unary::LnNormalCdf).exp()), -1)
            }

            Op::Binary(Binary::Add | Binary::Sub, ..) => Product::of_sum(term, budget),
            _ => Product::whole(term),
        }
    }

    fn of_sum(sum: Term<'g>, budget: &mut usize) -> Self {
        let addends = Product::addends_within(sum, budget);
        let common = Product::common(&addends);
        if !common.factors.is_empty() {
            let rest: Term = addends.into_iter().map(|addend| addend.times(&common, -1).term()).sum();
            return common.times(&Product::within(rest, budget), 1);
        }

        let rewritten = (!Product::have_one_sign(&addends)).then(|| polynomial::without_cancellation(sum));
        rewritten.flatten().unwrap_or_else(|| Product::whole(sum))
    }

    fn addends_within(sum: Term<'g>, budget: &mut usize) -> Vec<Self> {
        let signed = |(sign, term)| Product::within(term, budget).times(&Product::constant(sign), 1);
        sum.signed_addends().into_iter().map(signed).collect()
    }
}

impl<'g> Term<'g> {
    /// The terms that this adds and subtracts, each with its sign.
    pub fn signed_addends(self) -> Vec<(f64, Term<'g>)> {
        let mut found = Vec::new();
        let mut pending = vec![(1.0, self)];
        while let Some((sign, term)) = pending.pop() {
            match term.op() {
                _ if found.len() + pending.len() >= BUDGET => found.push((sign, term)),
                Op::Binary(Binary::Add, a, b) => pending.extend([(sign, b), (sign, a)]),
                Op::Binary(Binary::Sub, a, b) => pending.extend([(-sign, b), (sign, a)]),
                Op::Unary(Unary::Neg, a) => pending.push((-sign, a)),
                _ => found.push((sign, term)),
            }
        }
        found
    }

    pub(super) fn whole_power(self, power: u32) -> Term<'g> {
        if power == 0 {
            return ONE;
        }
        let half = self.whole_power(power / 2);
        if power.is_multiple_of(2) { half * half } else { half * half * self }
    }
}
