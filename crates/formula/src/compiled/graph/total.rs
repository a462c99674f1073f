//! Sums over the rows, pushed through linear structure until only sums of the data may be left.
//!
//! That is how sufficient statistics are noticed: Σ (a − 1) ln xᵢ becomes (a − 1) Σ ln xᵢ, whose sum is
//! taken once for each sample. No sum of squares is expanded about 0, where it would lose its digits.

use super::{Binary, Graph, ONE, Op, Range, Rewrite, Term, Unary, ZERO};

/// A sum of products (same in every row) × (of the data alone).
type Separated<'g> = Vec<(Term<'g>, Term<'g>)>;

/// Separating gives up after visiting so many nodes, since its result can grow faster than the graph.
const SEPARATION_BUDGET: usize = 400;

impl<'g> Term<'g> {
    /// The sum of a term that varies by row.
    pub(super) fn total(self) -> Term<'g> {
        let Some(graph) = self.graph() else { return self };
        self.remember(Rewrite::Total, || {
            let (coefficient, varying) = (self.coefficient(), self.varying());
            if varying != self {
                return coefficient * graph.total(varying);
            }
            match self.op() {
                Op::Binary(Binary::Add, a, b) => graph.total(a) + graph.total(b),
                Op::Binary(Binary::Sub, a, b) if self.stage().parameters => graph.total(a) - graph.total(b),
                Op::Binary(Binary::Gate, a, b) if !a.stage().rows => a.gate(b.total()),
                Op::Alias(_, a) => a.total(),
                _ => {
                    self.total_of_product(graph).unwrap_or_else(|| graph.intern(Op::Total(self), Range::ALL))
                }
            }
        })
    }

    fn total_of_product(self, graph: &'g Graph) -> Option<Term<'g>> {
        let Op::Binary(Binary::Mul, a, b) = self.op() else { return None };
        if !self.stage().parameters {
            return None;
        }
        if a == b {
            return a.total_of_square(graph);
        }
        // Only a linear predictor times data: a residual's products are summed as they are.
        let (data, linear) = if a.stage().parameters { (b, a) } else { (a, b) };
        // Each derivative brings one more factor of the same data, whose power is then taken once a sample.
        let is_repeated =
            |&(rest, factor): &(Term<'g>, Term<'g>)| rest.stage().rows && factor.base() == data.base();
        if let Some((rest, factor)) = linear.data_factor().filter(is_repeated) {
            return Some((rest * (factor * data)).total());
        }
        let parts = linear.separated(&mut { SEPARATION_BUDGET })?;
        let is_residual = parts.iter().any(|(factor, _)| !factor.stage().parameters);
        (!data.stage().parameters && !is_residual)
            .then(|| parts.iter().map(|&(factor, part)| factor * graph.total(part * data)).sum())
    }

    /// What this is a whole power of.
    fn base(self) -> Term<'g> {
        let Op::Binary(Binary::Mul, a, b) = self.op() else { return self };
        Some(a.base()).filter(|&base| a == b || base == b.base()).unwrap_or(self)
    }

    /// Σ (c dᵢ + s)² = c² Σ (dᵢ − d̄)² + n (c d̄ + s)².
    fn total_of_square(self, graph: &'g Graph) -> Option<Term<'g>> {
        let parts = self.separated(&mut { SEPARATION_BUDGET })?;
        let (varying, fixed): (Separated, Separated) = parts.iter().partition(|part| part.1.stage().rows);
        let [(scale, data)] = varying[..] else { return None };
        let mean = data.total() / graph.count().binary(Binary::Max, ONE);
        let centre = scale * mean + fixed.iter().map(|&(factor, part)| factor * part).sum::<Term>();
        let deviation = data - mean;
        Some(scale * scale * (deviation * deviation).total() + graph.count() * (centre * centre))
    }

    fn separated(self, budget: &mut usize) -> Option<Separated<'g>> {
        *budget = budget.checked_sub(1)?;
        let scaled = |parts: Separated<'g>, by: Term<'g>| parts.into_iter().map(move |(c, d)| (c * by, d));
        Some(match self.op() {
            _ if !self.stage().rows => vec![(self, ONE)],
            _ if !self.stage().parameters => vec![(ONE, self)],
            _ if self.varying() != self => {
                scaled(self.varying().separated(budget)?, self.coefficient()).collect()
            }
            Op::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                let sign = if op == Binary::Add { ONE } else { ZERO - ONE };
                a.separated(budget)?.into_iter().chain(scaled(b.separated(budget)?, sign)).collect()
            }
            _ => return None,
        })
    }

    /// The product of the factors that are the same in every row.
    fn coefficient(self) -> Term<'g> {
        if !self.stage().rows {
            return self;
        }
        self.remember(Rewrite::Coefficient, || match self.op() {
            Op::Unary(Unary::Neg, a) => -a.coefficient(),
            Op::Unary(Unary::Recip, a) => a.coefficient().recip(),
            Op::Binary(Binary::Mul, a, b) => a.coefficient() * b.coefficient(),
            Op::Binary(Binary::Div, a, b) => a.coefficient() * b.coefficient().recip(),
            _ => ONE,
        })
    }

    /// The product of the other factors, grouped as they were.
    fn varying(self) -> Term<'g> {
        if !self.stage().rows {
            return ONE;
        }
        self.remember(Rewrite::Varying, || match self.op() {
            Op::Unary(Unary::Neg, a) => a.varying(),
            Op::Unary(Unary::Recip, a) => a.varying().recip(),
            Op::Binary(Binary::Mul, a, b) => a.varying() * b.varying(),
            Op::Binary(Binary::Div, a, b) => a.varying() / b.varying(),
            _ => self,
        })
    }
}
