//! From a graph to code: which nodes are computed when, and in which registers.

use std::collections::{HashMap, HashSet};

use super::{Code, Outputs, Pass, Routine, Slot, Step, Sum};
use crate::compiled::{
    graph::{Binary, Id, Op, Term, Unary, lower, reachable_by},
    source::{Evaluator, Query, Request},
};

pub(super) fn compile(parameters: usize, routines: &[Outputs<'_>]) -> Code {
    let routines: Vec<(Vec<Term>, bool)> = routines
        .iter()
        .map(|outputs| match outputs {
            Outputs::Scalars(terms) => (lower(terms), false),
            Outputs::Rows(terms) => (lower(terms), true),
        })
        .collect();
    let roots: Vec<Term> = routines.iter().flat_map(|(terms, _)| terms.clone()).collect();
    let nodes = reachable_by(&roots, |_| true, reads);

    let mut scheduler = Scheduler::default();
    scheduler.code.parameters = parameters;
    scheduler.code.scalars = vec![0.0; 1 + parameters];
    for &node in &nodes {
        scheduler.declare(node);
    }

    // What the routines read of the data is computed by the load, and kept.
    let moving = nodes.iter().filter(|node| node.stage().parameters);
    let kept: Vec<Term> =
        moving.flat_map(|&node| reads(node)).chain(roots).filter(|term| !term.stage().parameters).collect();
    scheduler.ready = scheduler.stored.keys().copied().collect();
    for term in kept.iter().filter(|term| term.stage().rows) {
        let next = scheduler.stored.len();
        scheduler.stored.entry(term.id()).or_insert(next);
    }
    scheduler.code.stored = scheduler.stored.len();
    scheduler.code.buffers = scheduler.stored.len();

    scheduler.code.load = scheduler.routine(&reachable_by(&kept, |_| true, reads), &[]);
    for (terms, by_row) in &routines {
        let nodes = reachable_by(terms, |node| node.stage().parameters, reads);
        let mut routine = scheduler.routine(&nodes, if *by_row { terms } else { &[] });
        if !by_row {
            routine.outputs = terms.iter().map(|&term| scheduler.scalar(term)).collect();
        }
        scheduler.code.routines.push(routine);
    }
    scheduler.code
}

/// The kernel for the sum of `term`, and its operands.
fn summation(term: Term<'_>) -> (Sum, [Term<'_>; 2]) {
    match term.op() {
        Op::Binary(Binary::Mul, a, b) if a.stage().rows && b.stage().rows => (Sum::Products, [a, b]),
        Op::Binary(Binary::LnComplement, q, p) => (Sum::LnComplement, [q, p]),
        // Logarithms of the data are often needed one by one anyway, and are summed only once.
        Op::Unary(Unary::Ln, a) if a.stage().parameters => (Sum::Ln, [a, a]),
        Op::Unary(Unary::Ln1p, a) if a.stage().parameters => (Sum::Ln1p, [a, a]),
        _ => (Sum::Plain, [term, term]),
    }
}

/// What the step for `node` reads.
fn reads(node: Term<'_>) -> Vec<Term<'_>> {
    match node.op() {
        Op::Total(term) => summation(term).1.to_vec(),
        op => op.operands(),
    }
}

fn query_of(node: Term<'_>) -> Option<Query> {
    if let Op::Call(_, query, _) = node.op() { Some(query) } else { None }
}

/// The calls among `nodes` that differ from `call` only in their derivatives, so that one pass gives them all.
fn siblings<'g>(call: Term<'g>, nodes: &[Term<'g>]) -> Vec<Term<'g>> {
    let plain = |node: Term<'g>| match node.op() {
        Op::Call(source, query, operands) => Op::Call(source, query.undifferentiated(), operands),
        op => op,
    };
    let wanted = plain(call);
    nodes.iter().copied().filter(|&node| plain(node) == wanted).collect()
}

#[derive(Default)]
struct Scheduler {
    code: Code,
    scalars: HashMap<Id, usize>,
    /// The buffers of the terms that are kept for the whole sample, and which of them are computed so far.
    stored: HashMap<Id, usize>,
    ready: HashSet<Id>,
    /// The evaluator of each request at a list of operands, which routines share.
    calls: HashMap<(Request, Vec<Id>), usize>,
    /// Whether the routine in hand gives sums over the rows.
    has_sums: bool,
}

/// The registers of one pass.
#[derive(Default)]
struct Registers {
    held: HashMap<Id, usize>,
    free: Vec<usize>,
    used: usize,
}

impl Scheduler {
    fn declare(&mut self, node: Term<'_>) {
        match node.op() {
            Op::Count => drop(self.scalars.insert(node.id(), 0)),
            Op::Parameter(index) => drop(self.scalars.insert(node.id(), 1 + index)),
            Op::Column(index) => {
                self.stored.insert(node.id(), self.code.columns.len());
                self.code.columns.push(index);
            }
            _ => {}
        }
    }

    /// The one step that computes calls which are [`siblings`].
    fn call(&mut self, mut nodes: Vec<Term<'_>>, registers: &mut Registers) -> Option<Step> {
        nodes.sort_by_key(|&node| query_of(node));
        let Op::Call(source, _, operands) = nodes[0].op() else { return None };
        let stage = nodes[0].stage();
        let queries: Vec<Query> = nodes.iter().filter_map(|&node| query_of(node)).collect();
        let are_scores = stage.rows && queries.iter().any(|&query| query != query.undifferentiated());
        let request =
            Request { source, queries, in_likelihood: stage.parameters && (self.has_sums || are_scores) };

        let key = (request.clone(), operands.iter().map(|term| term.id()).collect());
        let evaluator = *self.calls.entry(key).or_insert_with(|| {
            let constants: Vec<_> = operands[1..].iter().map(|term| term.number()).collect();
            self.code.evaluators.push(Evaluator::new(request, &constants));
            self.code.evaluators.len() - 1
        });

        let operands = operands.iter().map(|&term| self.slot(term, registers)).collect();
        let place = |node| if stage.rows { self.allocate(node, registers) } else { self.scalar(node) };
        Some(Step::Call { evaluator, to: nodes.into_iter().map(place).collect(), operands })
    }

    fn scalar(&mut self, term: Term<'_>) -> usize {
        *self.scalars.entry(term.id()).or_insert_with(|| {
            self.code.scalars.push(term.number().unwrap_or(0.0));
            self.code.scalars.len() - 1
        })
    }

    /// The passes that compute `nodes`, the last of which hands over `outputs` row by row.
    fn routine<'g>(&mut self, nodes: &[Term<'g>], outputs: &[Term<'g>]) -> Routine {
        let last = nodes.iter().map(|node| node.stage().pass).max().unwrap_or(0);
        self.has_sums = last > 0 && outputs.is_empty();
        let mut routine = Routine::default();
        for number in 0..=last {
            let mut pass = Pass::default();
            let mut targets = Vec::new();
            for &node in nodes {
                let stage = node.stage();
                if let Op::Total(_) = node.op() {
                    targets.extend((stage.pass == number + 1).then_some(node));
                } else if stage.pass == number && !stage.rows {
                    pass.scalars.extend(self.scalar_node(node, nodes));
                } else if stage.pass == number && self.stored.contains_key(&node.id()) {
                    targets.push(node);
                }
            }
            self.trip(&mut pass, &targets, if number == last { outputs } else { &[] });
            routine.passes.push(pass);
        }
        routine
    }

    /// Adds the row steps that compute `targets` and `outputs`.
    fn trip<'g>(&mut self, pass: &mut Pass, targets: &[Term<'g>], outputs: &[Term<'g>]) {
        let summed: HashSet<Id> = targets.iter().map(|target| target.id()).collect();
        let wanted = |node: Term<'g>| {
            (node.stage().rows || summed.contains(&node.id())) && !self.ready.contains(&node.id())
        };
        let order = reachable_by(&[targets, outputs].concat(), wanted, reads);
        let mut last_read = HashMap::new();
        for (place, &node) in order.iter().enumerate() {
            last_read.extend(reads(node).iter().map(|term| (term.id(), place)));
        }
        last_read.extend(outputs.iter().map(|term| (term.id(), usize::MAX)));

        let mut registers = Registers::default();
        for (place, &node) in order.iter().enumerate() {
            if let Op::Total(term) = node.op() {
                let (sum, operands) = summation(term);
                let [a, b] = operands.map(|term| self.buffer(term, pass, &mut registers));
                let to = self.scalar(node);
                pass.totals.push(to);
                pass.rows.push(Step::Total { sum, to, a, b });
            } else if !registers.held.contains_key(&node.id()) {
                self.row_node(node, &order[place + 1..], pass, &mut registers);
            }
            for term in reads(node).iter().filter(|term| last_read[&term.id()] == place) {
                let register = registers.held.remove(&term.id());
                registers.free.extend(register.filter(|&buffer| buffer >= self.code.stored));
            }
        }
        pass.outputs = outputs.iter().map(|&term| self.buffer(term, pass, &mut registers)).collect();
        self.ready.extend(order.iter().map(|node| node.id()).filter(|id| self.stored.contains_key(id)));
    }

    /// The step for a scalar among `nodes`, unless an earlier step gives it.
    fn scalar_node<'g>(&mut self, node: Term<'g>, nodes: &[Term<'g>]) -> Option<Step> {
        let registers = &mut Registers::default();
        if let Op::Call(..) = node.op() {
            let siblings = siblings(node, nodes);
            return if siblings[0] == node { self.call(siblings, registers) } else { None };
        }
        let to = self.scalar(node);
        self.step(node, to, registers)
    }

    fn row_node<'g>(
        &mut self,
        node: Term<'g>,
        later: &[Term<'g>],
        pass: &mut Pass,
        registers: &mut Registers,
    ) {
        match node.op() {
            Op::Unary(op @ (Unary::Exp | Unary::OneMinusExp), t) => {
                let pair = [Unary::Exp, Unary::OneMinusExp].map(|op| t.unary(op));
                if later.contains(&pair[usize::from(op == Unary::Exp)]) {
                    let a = self.buffer(t, pass, registers);
                    let [to, complement] = pair.map(|term| self.allocate(term, registers));
                    return pass.rows.push(Step::ExpPair { to, complement, a });
                }
            }
            Op::Select(test, yes, no) => {
                let [test, yes, no] = [test, yes, no].map(|term| self.buffer(term, pass, registers));
                return pass.rows.push(Step::Select { to: self.allocate(node, registers), test, yes, no });
            }
            Op::Call(..) => {
                let step = self.call([vec![node], siblings(node, later)].concat(), registers);
                return pass.rows.extend(step);
            }
            _ => {}
        }
        let to = self.allocate(node, registers);
        pass.rows.extend(self.step(node, to, registers));
    }

    fn step(&mut self, node: Term<'_>, to: usize, registers: &Registers) -> Option<Step> {
        let mut index = |term| match self.slot(term, registers) {
            Slot::Scalar(index) | Slot::Rows(index) => index,
        };
        Some(match node.op() {
            Op::Unary(op, a) => Step::Unary { op, to, a: index(a) },
            Op::Select(test, yes, no) => {
                Step::Select { to, test: index(test), yes: index(yes), no: index(no) }
            }
            Op::Binary(op, a, b) => {
                Step::Binary { op, to, a: self.slot(a, registers), b: self.slot(b, registers) }
            }
            _ => return None,
        })
    }

    fn slot(&mut self, term: Term<'_>, registers: &Registers) -> Slot {
        if term.stage().rows {
            Slot::Rows(self.stored.get(&term.id()).copied().unwrap_or_else(|| registers.held[&term.id()]))
        } else {
            Slot::Scalar(self.scalar(term))
        }
    }

    /// A buffer that holds `term`, which is first repeated there if it is a scalar.
    fn buffer(&mut self, term: Term<'_>, pass: &mut Pass, registers: &mut Registers) -> usize {
        match self.slot(term, registers) {
            Slot::Rows(buffer) => buffer,
            Slot::Scalar(scalar) => registers.held.get(&term.id()).copied().unwrap_or_else(|| {
                let to = self.allocate(term, registers);
                pass.rows.push(Step::Splat { to, scalar });
                to
            }),
        }
    }

    fn allocate(&mut self, term: Term<'_>, registers: &mut Registers) -> usize {
        let buffer =
            self.stored.get(&term.id()).copied().or_else(|| registers.free.pop()).unwrap_or_else(|| {
                registers.used += 1;
                self.code.stored + registers.used - 1
            });
        self.code.buffers = self.code.buffers.max(buffer + 1);
        registers.held.insert(term.id(), buffer);
        buffer
    }
}
