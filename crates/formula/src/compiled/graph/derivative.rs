//! Exact derivatives, as further nodes of the same graph.

use std::{collections::HashMap, f64::consts::FRAC_2_SQRT_PI};

use super::{Binary, Graph, Id, ONE, Op, Term, Unary, ZERO, reachable};
use crate::compiled::source::{Orders, Query, Side, Source, Standard};

/// The lists i ≤ j ≤ … of `order` indices below `variables`, in lexical order: the distinct derivatives.
pub(in crate::compiled) fn multi_indices(variables: usize, order: usize) -> Vec<Vec<usize>> {
    (0..order).fold(vec![Vec::new()], |shorter, _| {
        let extend = |start: &Vec<usize>| {
            let first = start.last().copied().unwrap_or(0);
            (first..variables).map(|next| [start.as_slice(), &[next]].concat()).collect::<Vec<_>>()
        };
        shorter.iter().flat_map(extend).collect()
    })
}

/// The derivatives of any terms by a list of variables, each worked out once.
pub(in crate::compiled) struct Derivatives<'g> {
    variables: Vec<Term<'g>>,
    known: Vec<HashMap<Id, Term<'g>>>,
}

impl<'g> Derivatives<'g> {
    pub fn by(variables: &[Term<'g>]) -> Self {
        let known = variables.iter().map(|variable| HashMap::from([(variable.id(), ONE)])).collect();
        Derivatives { variables: variables.to_vec(), known }
    }

    /// The derivative of `term` by each of the variables at `indices` in turn.
    pub fn of(&mut self, term: Term<'g>, indices: &[usize]) -> Term<'g> {
        indices.iter().fold(term, |term, &index| {
            let known = &mut self.known[index];
            for node in reachable(&[term], |node| !known.contains_key(&node.id())) {
                let slope = node.factored_rule(|operand| known.get(&operand.id()).copied().unwrap_or(ZERO));
                known.insert(node.id(), slope);
            }
            known.get(&term.id()).copied().unwrap_or(ZERO)
        })
    }

    /// `term`, then its distinct derivatives of each order up to `order`, as [`multi_indices`] lists them.
    pub fn up_to(&mut self, term: Term<'g>, order: usize) -> Vec<Term<'g>> {
        let count = self.variables.len();
        (0..=order).flat_map(|order| multi_indices(count, order)).map(|by| self.of(term, &by)).collect()
    }
}

impl<'g> Term<'g> {
    pub fn derivative(self, variable: Term<'g>) -> Term<'g> {
        Derivatives::by(&[variable]).of(self, &[0])
    }

    /// The rest and the factor, if this is a product with a factor of the data alone.
    pub(super) fn data_factor(self) -> Option<(Term<'g>, Term<'g>)> {
        let is_data = |term: Term<'g>| term.stage().rows && !term.stage().parameters;
        match self.op() {
            Op::Unary(Unary::Neg, a) => a.data_factor().map(|(rest, factor)| (-rest, factor)),
            _ if is_data(self) => Some((ONE, self)),
            Op::Binary(Binary::Mul, a, b) if is_data(b) => Some((a, b)),
            Op::Binary(Binary::Mul, a, b) if is_data(a) => Some((b, a)),
            _ => None,
        }
    }

    /// The chain rule, with a factor of the data that all the slopes share kept outside. In a regression
    /// that factor is a covariate, so the derivative by the linear predictor serves every coefficient.
    fn factored_rule(self, slope: impl Fn(Term<'g>) -> Term<'g>) -> Term<'g> {
        if let Some(tail) = self.operand_of(Unary::Exp).and_then(Standard::of_ln_tail) {
            return tail.slope_of_probability(self, slope);
        }

        // The factor may be infinite or NaN in the rows where a gate or a choice discards it.
        let operands = self.op().operands();
        let is_gate = |term: &Term<'g>| term.has_gate() || matches!(term.op(), Op::Binary(Binary::Pow, ..));
        let discards = is_gate(&self) || operands.iter().any(is_gate) || matches!(self.op(), Op::Select(..));
        let moving = operands.into_iter().map(&slope).filter(|slope| !slope.is(0.0));
        let factors: Vec<_> = moving.map(|slope| slope.data_factor().map(|(_, factor)| factor)).collect();
        match factors.first() {
            Some(&Some(factor))
                if self.stage().rows && !discards && factors.iter().all(|&f| f == Some(factor)) =>
            {
                self.chain_rule(|operand| slope(operand).data_factor().map_or(ZERO, |(rest, _)| rest))
                    * factor
            }
            _ => self.chain_rule(slope),
        }
    }

    /// Whether it is a gate, or a sum that holds one.
    fn has_gate(self) -> bool {
        self.signed_addends().iter().any(|(_, addend)| matches!(addend.op(), Op::Binary(Binary::Gate, ..)))
    }

    /// The derivative of this node, given `slope`, the derivatives of its operands.
    fn chain_rule(self, slope: impl Fn(Term<'g>) -> Term<'g>) -> Term<'g> {
        let (op, Some(graph)) = (self.op(), self.graph()) else { return ZERO };
        if op.operands().into_iter().all(|operand| slope(operand).is(0.0)) {
            return ZERO;
        }
        match op {
            // An exponent that is a gate comes from a power of what may be 0, where the slope is 0 too.
            Op::Unary(op, a) if op.vanishes_with_exp() && a.has_gate() => self.slope_of(op, a).gate(slope(a)),
            Op::Unary(op, a) => self.slope_of(op, a) * slope(a),
            Op::Binary(op, a, b) => self.binary_rule(op, [a, b], [slope(a), slope(b)]),
            Op::Select(test, yes, no) => test.select(slope(yes), slope(no)),
            Op::Total(a) => graph.total(slope(a)),
            Op::Alias(_, a) => slope(a),
            Op::Call(source, query, operands) => {
                let moving = operands.iter().enumerate().filter(|&(_, &operand)| !slope(operand).is(0.0));
                let call = Call { graph, source: &source, x: operands[0], arguments: &operands[1..] };
                moving.map(|(i, &operand)| call.partial(self, query, i.checked_sub(1)) * slope(operand)).sum()
            }
            Op::Number | Op::Parameter(_) | Op::Column(_) | Op::Count => ZERO,
        }
    }

    /// f′(a), where this is f(a).
    fn slope_of(self, f: Unary, a: Term<'g>) -> Term<'g> {
        let root_recip = |square: Term<'g>| square.unary(Unary::Sqrt).recip();
        match f {
            Unary::Neg => -ONE,
            Unary::Recip => -(self * self),
            Unary::Sqrt => self.recip() * 0.5,
            Unary::Abs => a.unary(Unary::Sign),
            Unary::Sign | Unary::Floor | Unary::Round | Unary::Frozen => ZERO,
            Unary::Exp => self,
            Unary::Ln => a.recip(),
            Unary::Ln1p => (a + 1.0).recip(),
            Unary::OneMinusExp => -a.unary(Unary::Exp),
            Unary::LnOneMinusExp => -a.unary(Unary::Odds),
            Unary::Odds => self * (self + 1.0),
            Unary::LnInverseCloglog => a.unary(Unary::CloglogRatio),
            Unary::CloglogRatio => self.gate(ONE - self - a.unary(Unary::Exp)),
            Unary::Softplus => a.unary(Unary::Logistic),
            Unary::Logistic => self * (-a).unary(Unary::Logistic),
            Unary::Gamma => self * a.unary(Unary::Polygamma(0)),
            Unary::LnGamma => a.unary(Unary::Polygamma(0)),
            Unary::Polygamma(order) => a.unary(Unary::Polygamma(order + 1)),
            Unary::Erf => (-(a * a)).exp() * FRAC_2_SQRT_PI,
            Unary::LnNormalCdf => a.unary(Unary::NormalRatio),
            Unary::NormalRatio => -(self * (a + self)),
            Unary::Sin => a.unary(Unary::Cos),
            Unary::Cos => -a.unary(Unary::Sin),
            Unary::Tan => self * self + 1.0,
            Unary::Asin => root_recip((ONE - a) * (a + 1.0)),
            Unary::Acos => -root_recip((ONE - a) * (a + 1.0)),
            Unary::Atan => (a * a + 1.0).recip(),
            Unary::Tanh => (a * 2.0).unary(Unary::Logistic) * (a * -2.0).unary(Unary::Logistic) * 4.0,
            Unary::Asinh => root_recip(a * a + 1.0),
        }
    }

    fn binary_rule(self, op: Binary, [a, b]: [Term<'g>; 2], [da, db]: [Term<'g>; 2]) -> Term<'g> {
        match op {
            Binary::Add => da + db,
            Binary::Sub => da - db,
            Binary::Mul if a == b => a * da * 2.0,
            Binary::Mul if da == db => da * (a + b),
            Binary::Mul if da == -db => da * (b - a),
            Binary::Mul => da * b + a * db,
            Binary::Div => (da - self * db) * b.recip(),
            Binary::Gate => da.gate(b) + a.gate(db),
            Binary::Pow => da.gate(b.gate(a.binary(op, b - 1.0))) + db.gate(self.gate(a.ln())),
            Binary::Min => a.less(b).select(da, db),
            Binary::Max => b.less(a).select(da, db),
            Binary::Atan2 => (da * b - a * db) * (a * a + b * b).recip(),
            Binary::Less | Binary::LessEqual | Binary::Equal | Binary::Quotient | Binary::Round => ZERO,
            Binary::Mod => da - db * a.binary(Binary::Quotient, b),
            Binary::LnComplement => -db * a.recip(),
        }
    }
}

impl Unary {
    fn vanishes_with_exp(self) -> bool {
        use Unary::*;
        matches!(
            self,
            Exp | OneMinusExp | LnOneMinusExp | Odds | Softplus | Logistic | LnInverseCloglog | CloglogRatio
        )
    }
}

/// A distribution at a point. With P the probability of a tail, the nodes ln P and Mₖ = ∂ᵏP/P are closed
/// under differentiation, and each Mₖ is an integral of ∂ᵏf over the tail.
#[derive(Clone, Copy)]
struct Call<'a, 'g> {
    graph: &'g Graph,
    source: &'a Source,
    x: Term<'g>,
    arguments: &'a [Term<'g>],
}

impl<'g> Call<'_, 'g> {
    fn ask(self, query: Query) -> Term<'g> {
        self.graph.call(self.source, query, [&[self.x], self.arguments].concat())
    }

    fn tail(self, side: Side, orders: Orders) -> Term<'g> {
        self.ask(Query::Tail(side, orders))
    }

    /// The derivative of `node`, which is `query` here, by an argument or else by the point.
    fn partial(self, node: Term<'g>, query: Query, argument: Option<usize>) -> Term<'g> {
        match (query, argument) {
            (Query::Standard(side, part, orders), shape) => {
                Standard::new(self.graph, side, &[&[self.x], self.arguments].concat())
                    .partial(part, orders, shape)
            }
            (Query::Tail(side, orders), Some(j)) => {
                let next = self.tail(side, orders.and(j));
                if query.is_ln_tail() { next } else { next - node * self.tail(side, Orders::NONE.and(j)) }
            }
            (Query::Moment(power, orders), Some(j)) => self.ask(Query::Moment(power, orders.and(j))),
            (Query::Centre | Query::Moment(..), _) => ZERO,
            _ if self.source.is_discrete() => ZERO,
            (Query::Tail(side, orders), None) => {
                let ln_ratio = self.source.ln_density(self.graph, self.x, self.arguments)
                    - self.tail(side, Orders::NONE);
                let hazard = ln_ratio.exp() * side.direction();
                if query.is_ln_tail() { hazard } else { hazard * (self.relative_slope(orders) - node) }
            }
            (Query::Quantile(side), argument) => {
                let by_probability =
                    (-self.source.ln_density(self.graph, node, self.arguments)).exp() * side.direction();
                argument.map_or(by_probability, |j| {
                    let mut apart = self.arguments.to_vec();
                    apart[j] = self.graph.variable(apart[j]);
                    let ln_tail = self.source.ln_tail(self.graph, side, node, &apart);
                    -(by_probability * self.x * ln_tail.derivative(apart[j]))
                })
            }
        }
    }

    /// ∂ᵏf/f at the point.
    fn relative_slope(self, orders: Orders) -> Term<'g> {
        let apart: Vec<_> = self.arguments.iter().map(|&a| self.graph.variable(a)).collect();
        Derivatives::by(&apart)
            .relative(self.source.ln_density(self.graph, self.x, &apart), &orders.indices())
    }
}

impl<'g> Derivatives<'g> {
    /// The derivative of f by the variables at `indices`, divided by f, from ln f.
    pub fn relative(&mut self, ln_f: Term<'g>, indices: &[usize]) -> Term<'g> {
        indices.iter().fold(ONE, |ratio, &j| self.of(ratio, &[j]) + ratio * self.of(ln_f, &[j]))
    }
}
