//! The expression graph. Equal subexpressions are one node, and each is simplified as it is made.

mod algebra;
mod derivative;
mod elementary;
mod logarithm;
mod lower;
mod operation;
mod polynomial;
mod product;
mod range;
mod total;

use std::{
    cell::{Cell, RefCell},
    collections::{BTreeSet, HashMap},
};

pub(super) use derivative::{Derivatives, multi_indices};
pub(super) use lower::lower;
pub(super) use operation::{Binary, Unary, ln_complement, lost_by_rounding};
pub(super) use range::Range;

use super::source::{Query, Source};

/// What a node computes from operands of type `T`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Op<T> {
    /// A constant, whose value is in its [`Term`].
    Number,
    /// One of the numbers given at each evaluation.
    Parameter(usize),
    /// One of the columns given with each sample.
    Column(usize),
    /// The number of rows.
    Count,
    Unary(Unary, T),
    Binary(Binary, T, T),
    /// The second operand where the first is not 0, else the third.
    Select(T, T, T),
    /// The sum over the rows.
    Total(T),
    /// Its operand, kept apart by a tag: to carry a narrower range, or to be differentiated by.
    Alias(usize, T),
    /// A tail or a quantile with no closed form, of a point and then the distribution's arguments.
    Call(Source, Query, Vec<T>),
}

impl<T: Copy> Op<T> {
    fn map<U>(&self, mut f: impl FnMut(T) -> U) -> Op<U> {
        match *self {
            Op::Number => Op::Number,
            Op::Parameter(i) => Op::Parameter(i),
            Op::Column(i) => Op::Column(i),
            Op::Count => Op::Count,
            Op::Unary(op, a) => Op::Unary(op, f(a)),
            Op::Binary(op, a, b) => Op::Binary(op, f(a), f(b)),
            Op::Select(test, yes, no) => Op::Select(f(test), f(yes), f(no)),
            Op::Total(a) => Op::Total(f(a)),
            Op::Alias(tag, a) => Op::Alias(tag, f(a)),
            Op::Call(ref source, query, ref all) => {
                Op::Call(source.clone(), query, all.iter().map(|&a| f(a)).collect())
            }
        }
    }

    pub fn operands(&self) -> Vec<T> {
        let mut operands = Vec::new();
        self.map(|operand| operands.push(operand));
        operands
    }
}

/// A [`Term`] without its graph. Nodes are numbered as they are made, so operands come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Id {
    Number(u64),
    Node(usize),
}

/// What a node changes with, which decides how often it is computed.
#[derive(Clone, Copy, Default)]
pub(super) struct Stage {
    pub parameters: bool,
    pub rows: bool,
    /// How many sums over the rows must be finished, one after another, before it is known.
    pub pass: usize,
}

struct Node {
    op: Op<Id>,
    stage: Stage,
    range: Range,
}

/// Rewrites whose results are remembered, since a shared node would otherwise be visited once per path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Rewrite {
    Ln,
    Total,
    Coefficient,
    Varying,
    Within(u64, u64),
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: RefCell<Vec<Node>>,
    index: RefCell<HashMap<Op<Id>, usize>>,
    rewrites: RefCell<HashMap<(Rewrite, Id), Id>>,
    tags: Cell<usize>,
    /// In the graph of a likelihood, the number of parameters that are estimated. They come first.
    estimated: Option<usize>,
}

impl Graph {
    /// A graph whose logarithms hold far beyond the range of a double, as a search needs them to.
    ///
    /// Other graphs keep the plainer forms, since draws are made with them and must never change.
    pub fn of_likelihood(estimated: usize) -> Self {
        Graph { estimated: Some(estimated), ..Graph::default() }
    }

    pub fn parameter(&self, index: usize, range: Range) -> Term<'_> {
        self.intern(Op::Parameter(index), range)
    }

    pub fn column(&self, index: usize, range: Range) -> Term<'_> {
        self.intern(Op::Column(index), range)
    }

    pub fn count(&self) -> Term<'_> {
        self.intern(Op::Count, Range::NON_NEGATIVE)
    }

    /// The sum of `term` over the rows, even where it is a constant.
    pub fn total<'g>(&'g self, term: Term<'g>) -> Term<'g> {
        if term.stage().rows { term.total() } else { self.count().gate(term) }
    }

    /// `term` as a variable of its own, which [`Term::derivative`] can hold apart from equal terms.
    pub fn variable<'g>(&'g self, term: Term<'g>) -> Term<'g> {
        self.alias(term, term.range())
    }

    fn alias<'g>(&'g self, term: Term<'g>, range: Range) -> Term<'g> {
        self.intern(Op::Alias(self.tags.replace(self.tags.get() + 1), term), range)
    }

    fn term(&self, id: Id) -> Term<'_> {
        match id {
            Id::Number(bits) => Term::Number(f64::from_bits(bits)),
            Id::Node(index) => Term::Node(self, index),
        }
    }

    fn intern<'g>(&'g self, op: Op<Term<'g>>, range: Range) -> Term<'g> {
        let key = op.map(Term::id);
        if let Some(&index) = self.index.borrow().get(&key) {
            return Term::Node(self, index);
        }
        let mut stage =
            Stage { parameters: matches!(op, Op::Parameter(_)), rows: matches!(op, Op::Column(_)), pass: 0 };
        for operand in op.operands().iter().map(|operand| operand.stage()) {
            stage.parameters |= operand.parameters;
            stage.rows |= operand.rows;
            stage.pass = stage.pass.max(operand.pass);
        }
        if let Op::Total(_) = op {
            stage = Stage { rows: false, pass: stage.pass + 1, ..stage };
        }
        let mut nodes = self.nodes.borrow_mut();
        self.index.borrow_mut().insert(key.clone(), nodes.len());
        nodes.push(Node { op: key, stage, range });
        Term::Node(self, nodes.len() - 1)
    }

    /// The node of a call, which is never folded: it is computed when the program runs.
    pub fn call<'g>(&'g self, source: &Source, query: Query, operands: Vec<Term<'g>>) -> Term<'g> {
        let range = if query.is_ln_tail() { Range::open(f64::NEG_INFINITY, 0.0) } else { Range::ALL };
        self.intern(Op::Call(source.clone(), query, operands), range)
    }
}

/// A constant or a node. It is a [`numerics::Real`], so generic code run on it leaves its formula behind.
#[derive(Clone, Copy)]
pub(super) enum Term<'g> {
    Number(f64),
    Node(&'g Graph, usize),
}

pub(super) const ZERO: Term<'static> = Term::Number(0.0);
pub(super) const ONE: Term<'static> = Term::Number(1.0);

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl From<f64> for Term<'_> {
    fn from(value: f64) -> Self {
        Term::Number(value)
    }
}

impl<'g> Term<'g> {
    pub fn id(self) -> Id {
        match self {
            Term::Number(value) => Id::Number(value.to_bits()),
            Term::Node(_, index) => Id::Node(index),
        }
    }

    pub fn op(self) -> Op<Term<'g>> {
        match self {
            Term::Number(_) => Op::Number,
            Term::Node(graph, index) => graph.nodes.borrow()[index].op.map(|id| graph.term(id)),
        }
    }

    pub fn stage(self) -> Stage {
        match self {
            Term::Number(_) => Stage::default(),
            Term::Node(graph, index) => graph.nodes.borrow()[index].stage,
        }
    }

    /// Limits that its value keeps to, wherever it is defined.
    pub fn range(self) -> Range {
        match self {
            Term::Number(value) => Range::closed(value, value),
            Term::Node(graph, index) => graph.nodes.borrow()[index].range,
        }
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Term::Number(value) => Some(value),
            Term::Node(..) => None,
        }
    }

    pub fn is(self, value: f64) -> bool {
        self.number() == Some(value)
    }

    fn graph(self) -> Option<&'g Graph> {
        match self {
            Term::Number(_) => None,
            Term::Node(graph, _) => Some(graph),
        }
    }

    fn is_of_likelihood(self) -> bool {
        self.graph().is_some_and(|graph| graph.estimated.is_some())
    }

    /// The operand, if this is `wanted` of something.
    pub fn operand_of(self, wanted: Unary) -> Option<Term<'g>> {
        match self.op() {
            Op::Unary(op, operand) if op == wanted => Some(operand),
            _ => None,
        }
    }

    /// Applies `op`, folding a constant and simplifying nothing else.
    pub fn unary(self, op: Unary) -> Term<'g> {
        match self {
            Term::Number(value) => Term::Number(op.fold(value)),
            Term::Node(graph, _) => graph.intern(Op::Unary(op, self), self.range().after(op)),
        }
    }

    /// Applies `op`, folding constants and simplifying nothing else.
    pub fn binary(self, op: Binary, other: Term<'g>) -> Term<'g> {
        match (self, other) {
            (Term::Number(a), Term::Number(b)) => Term::Number(op.fold(a, b)),
            (Term::Node(graph, _), _) | (_, Term::Node(graph, _)) => {
                let square = op == Binary::Mul && self == other;
                let range = if square { self.range().after(Unary::Abs) } else { self.range() };
                let range = range.with(op, if square { range } else { other.range() });
                graph.intern(Op::Binary(op, self, other), range)
            }
        }
    }

    /// `yes` where this is not 0, else `no`. A NaN in the branch not taken does no harm.
    pub fn select(self, yes: Term<'g>, no: Term<'g>) -> Term<'g> {
        match self {
            Term::Number(0.0) => no,
            Term::Node(graph, _) if yes != no => {
                graph.intern(Op::Select(self, yes, no), yes.range().hull(no.range()))
            }
            _ => yes,
        }
    }

    /// The same value, which the caller will use only where it lies in `range`.
    pub fn within(self, range: Range) -> Term<'g> {
        match self {
            Term::Node(graph, _) if !range.covers(self.range()) => {
                let rewrite = Rewrite::Within(range.lower.to_bits(), range.upper.to_bits());
                self.remember(rewrite, || graph.alias(self, range.meet(self.range())))
            }
            _ => self,
        }
    }

    fn remember(self, rewrite: Rewrite, make: impl FnOnce() -> Term<'g>) -> Term<'g> {
        let Some(graph) = self.graph() else { return make() };
        let known = graph.rewrites.borrow().get(&(rewrite, self.id())).copied();
        known.map(|id| graph.term(id)).unwrap_or_else(|| {
            let result = make();
            graph.rewrites.borrow_mut().insert((rewrite, self.id()), result.id());
            result
        })
    }

    /// Whether it needs a tail, a quantile or a moment that has no formula.
    pub fn has_call(self) -> bool {
        reachable(&[self], |_| true).iter().any(|node| matches!(node.op(), Op::Call(..)))
    }
}

/// The nodes that `roots` are made of, operands first, as far as `wanted` holds.
pub(super) fn reachable<'g>(roots: &[Term<'g>], wanted: impl Fn(Term<'g>) -> bool) -> Vec<Term<'g>> {
    reachable_by(roots, wanted, |term| term.op().operands())
}

/// [`reachable`], with the caller's idea of what each node reads.
pub(super) fn reachable_by<'g>(
    roots: &[Term<'g>],
    wanted: impl Fn(Term<'g>) -> bool,
    operands: impl Fn(Term<'g>) -> Vec<Term<'g>>,
) -> Vec<Term<'g>> {
    let Some(graph) = roots.iter().find_map(|root| root.graph()) else { return Vec::new() };
    let mut seen = BTreeSet::new();
    let mut pending = roots.to_vec();
    while let Some(term) = pending.pop() {
        if term.number().is_none() && wanted(term) && seen.insert(term.id()) {
            pending.extend(operands(term));
        }
    }
    seen.into_iter().map(|id| graph.term(id)).collect()
}
