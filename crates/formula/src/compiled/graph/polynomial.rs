//! Sums that are rational in a probability, rewritten so that nothing cancels.
//!
//! With S a probability and G = 1 − S, the Marshall–Olkin denominator 1 − (1 − a)S loses all its digits as G and a
//! tend to 0. Written in powers of both G and S (Bernstein's basis) it is G + aS, which loses none. In the same way
//! the survival function 1 − G/(1 − (1 − a)S) becomes aS/(G + aS).

use std::collections::BTreeMap;

use super::{Binary, Graph, Id, ONE, Op, Term, Unary, product::Product, reachable};

/// Larger expansions would cost more than they are likely to save.
const MOST_MONOMIALS: usize = 64;
const HIGHEST_DEGREE: usize = 6;
const MOST_NODES: usize = 200;

/// The coefficient of each product of atoms. An atom is repeated for each power of it.
#[derive(Clone, Default, PartialEq)]
struct Polynomial(BTreeMap<Vec<Id>, f64>);

/// A polynomial over a product of others.
struct Ratio {
    numerator: Polynomial,
    denominators: Vec<Polynomial>,
}

/// `sum` as a product in which no probability is subtracted from 1, or `None` if it holds no probability.
pub(super) fn without_cancellation(sum: Term<'_>) -> Option<Product<'_>> {
    let graph = sum.graph()?;
    let arithmetic = reachable(&[sum], is_arithmetic);
    let operands = arithmetic.iter().flat_map(|node| node.op().operands());
    let mut probabilities: Vec<Term> = operands.filter_map(probability).collect();
    // One that is the same in every row is a coefficient of those that are not.
    probabilities.retain(|found| found.stage().rows == sum.stage().rows);
    probabilities.dedup();

    let rewrite = |survival| {
        let expansion = Expansion { graph, survival };
        let Ratio { numerator, denominators } = expansion.ratio(sum, &mut { MOST_NODES })?;
        let addends = expansion.addends(&numerator)?;

        let mut product = Product::sum(&addends);
        for denominator in &denominators {
            product = product.times(&Product::sum(&expansion.addends(denominator)?), -1);
        }
        Some((Product::have_one_sign(&addends), product))
    };
    let rewritten: Vec<_> = probabilities.into_iter().filter_map(rewrite).collect();
    let best = rewritten.iter().find(|(is_safe, _)| *is_safe).or(rewritten.first());
    best.map(|(_, product)| product.clone())
}

fn is_arithmetic(term: Term<'_>) -> bool {
    matches!(
        term.op(),
        Op::Unary(Unary::Neg | Unary::Recip, _)
            | Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..)
    )
}

/// S, if `term` is S or 1 − S for a probability whose complement can be computed without a subtraction.
fn probability(term: Term<'_>) -> Option<Term<'_>> {
    match term.op() {
        Op::Unary(Unary::Exp, t) if t.range().upper <= 0.0 => Some(term),
        Op::Unary(Unary::OneMinusExp, t) if t.range().lower < 0.0 => Some(t.unary(Unary::Exp)),
        Op::Unary(Unary::Logistic, t) => Some(t.operand_of(Unary::Neg).unwrap_or(t).unary(Unary::Logistic)),
        _ => None,
    }
}

impl Polynomial {
    fn monomial(coefficient: f64, atoms: Vec<Id>) -> Self {
        Polynomial::default().plus(coefficient, &Polynomial(BTreeMap::from([(atoms, 1.0)])))
    }

    fn plus(mut self, factor: f64, other: &Self) -> Self {
        for (atoms, coefficient) in &other.0 {
            *self.0.entry(atoms.clone()).or_insert(0.0) += factor * coefficient;
        }
        self.0.retain(|_, coefficient| *coefficient != 0.0);
        self
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Polynomial::default();
        for (own_atoms, own) in &self.0 {
            for (atoms, coefficient) in &other.0 {
                let mut joined = [own_atoms.as_slice(), atoms].concat();
                joined.sort_unstable();
                product = product.plus(*own, &Polynomial::monomial(*coefficient, joined));
            }
        }
        (product.0.len() <= MOST_MONOMIALS).then_some(product)
    }

    fn times_all(self, others: &[Self]) -> Option<Self> {
        others.iter().try_fold(self, |product, other| product.times(other))
    }
}

impl Ratio {
    fn whole(numerator: Polynomial) -> Self {
        Ratio { numerator, denominators: Vec::new() }
    }

    fn plus(self, sign: f64, other: Ratio) -> Option<Self> {
        // Each side is multiplied by those of the other's denominators that it lacks.
        let mut only_own = self.denominators.clone();
        let mut only_others = Vec::new();
        for denominator in other.denominators {
            match only_own.iter().position(|own| *own == denominator) {
                Some(shared) => drop(only_own.remove(shared)),
                None => only_others.push(denominator),
            }
        }

        let numerator =
            self.numerator.times_all(&only_others)?.plus(sign, &other.numerator.times_all(&only_own)?);
        Some(Ratio { numerator, denominators: [self.denominators, only_others].concat() })
    }

    fn times(self, other: Ratio) -> Option<Self> {
        let numerator = self.numerator.times(&other.numerator)?;
        Some(Ratio { numerator, denominators: [self.denominators, other.denominators].concat() })
    }

    fn inverse(self) -> Option<Self> {
        let numerator = Polynomial::monomial(1.0, Vec::new()).times_all(&self.denominators)?;
        Some(Ratio { numerator, denominators: vec![self.numerator] })
    }
}

/// Expands terms in powers of one probability.
struct Expansion<'g> {
    graph: &'g Graph,
    survival: Term<'g>,
}

impl<'g> Expansion<'g> {
    fn ratio(&self, term: Term<'g>, budget: &mut usize) -> Option<Ratio> {
        *budget = budget.checked_sub(1)?;
        let atom = |term: Term<'g>| Ratio::whole(Polynomial::monomial(1.0, vec![term.id()]));
        let number = |value: f64| Ratio::whole(Polynomial::monomial(value, Vec::new()));

        // A sum such as 1 − a must be opened for it to cancel, but x − location would lose its digits.
        let is_small = |term: Term<'g>| term.number().is_some_and(|value| value.abs() <= 4.0);
        let is_opened = |a, b| self.is_in(term) || !term.stage().rows && (is_small(a) || is_small(b));

        let mut of = |term| self.ratio(term, budget);
        match term.op() {
            Op::Number => term.number().filter(|value| value.is_finite()).map(number),
            _ if term != self.survival && probability(term) == Some(self.survival) => {
                number(1.0).plus(-1.0, atom(self.survival))
            }
            Op::Unary(Unary::Neg, a) => of(a)?.times(number(-1.0)),
            Op::Unary(Unary::Recip, a) if self.is_in(a) => of(a)?.inverse(),
            Op::Binary(Binary::Add, a, b) if is_opened(a, b) => of(a)?.plus(1.0, of(b)?),
            Op::Binary(Binary::Sub, a, b) if is_opened(a, b) => of(a)?.plus(-1.0, of(b)?),
            Op::Binary(Binary::Mul, a, b) => of(a)?.times(of(b)?),
            Op::Binary(Binary::Div, a, b) => of(a)?.times(of(b.recip())?),
            _ => Some(atom(term)),
        }
    }

    /// Whether `term` is made from the probability by arithmetic.
    fn is_in(&self, term: Term<'g>) -> bool {
        let operands = reachable(&[term], is_arithmetic).into_iter().flat_map(|node| node.op().operands());
        operands.chain([term]).any(|operand| probability(operand) == Some(self.survival))
    }

    /// The terms of `polynomial`: in powers of S if those have one sign, and otherwise in powers of S and G.
    fn addends(&self, polynomial: &Polynomial) -> Option<Vec<Product<'g>>> {
        let mut by_power = vec![Polynomial::default(); HIGHEST_DEGREE + 1];
        let mut degree = 0;
        for (atoms, &coefficient) in &polynomial.0 {
            let others: Vec<Id> = atoms.iter().copied().filter(|&atom| atom != self.survival.id()).collect();
            let power = atoms.len() - others.len();
            by_power.get_mut(power)?.0.insert(others, coefficient);
            degree = degree.max(power);
        }
        by_power.truncate(degree + 1);

        let plain = self.terms(&by_power, ONE);
        if Product::have_one_sign(&plain) {
            return Some(plain);
        }

        // Sⁱ = Sⁱ(S + G)ᵈ⁻ⁱ, expanded by the binomial theorem.
        let mut bernstein = vec![Polynomial::default(); degree + 1];
        for (power, coefficient) in by_power.iter().enumerate() {
            let mut binomial = 1.0;
            for (more, sum) in bernstein[power..].iter_mut().enumerate() {
                *sum = std::mem::take(sum).plus(binomial, coefficient);
                binomial = binomial * (degree - power - more) as f64 / (more + 1) as f64;
            }
        }
        Some(self.terms(&bernstein, self.survival.complement()?))
    }

    /// Each coefficient times its power of S, with the power of `other` that makes up the degree.
    fn terms(&self, coefficients: &[Polynomial], other: Term<'g>) -> Vec<Product<'g>> {
        let monomial = |(atoms, &coefficient): (&Vec<Id>, &f64)| {
            let factors = atoms.iter().map(|&atom| Product::whole(self.graph.term(atom)));
            factors.fold(Product::constant(coefficient), |product, factor| product.times(&factor, 1))
        };
        let present = coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.0.is_empty());
        let term = |(power, coefficient): (usize, &Polynomial)| {
            Product::sum(&coefficient.0.iter().map(monomial).collect::<Vec<_>>())
                .times(&Product::whole(self.survival), power as i32)
                .times(&Product::whole(other), (coefficients.len() - 1 - power) as i32)
        };
        present.map(term).collect()
    }
}
