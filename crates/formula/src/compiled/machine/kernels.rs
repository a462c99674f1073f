//! The instructions. All of this is inlined into one function for each instruction set.

use std::mem::take;

use numerics::{
    lane,
    simd::LANES,
    staged,
    vector::{sum_by, sum_ln_by, sum_pairs_by},
};

use super::{Memory, PADDING, Slot, Step, Sum, lanes};
use crate::compiled::graph::{Binary, Unary, ln_complement, lost_by_rounding};

/// A running product leaves each logarithm an absolute error of 2⁻⁵³. Where their mean size is below
/// this, that is too large a share, and they are taken one by one.
pub(super) const SMALL_LOGARITHMS: f64 = 1.0 / 256.0;

/// An operand of a row step.
#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Scalar(f64),
    Rows(&'a [f64]),
}

impl Memory {
    #[inline(always)]
    pub(super) fn scalar_step(&mut self, step: &Step) {
        let scalars = &mut self.scalars;
        let index = |slot: Slot| match slot {
            Slot::Scalar(index) | Slot::Rows(index) => index,
        };
        match *step {
            Step::Unary { op, to, a } => scalars[to] = op.apply(scalars[a]),
            Step::Binary { op, to, a, b } => scalars[to] = op.apply(scalars[index(a)], scalars[index(b)]),
            Step::Select { to, test, yes, no } => {
                scalars[to] = scalars[if scalars[test] != 0.0 { yes } else { no }]
            }
            Step::Call { evaluator, ref to, ref operands } => self.scalar_call(evaluator, to, operands),
            Step::ExpPair { .. } | Step::Splat { .. } | Step::Total { .. } => {}
        }
    }

    #[inline(always)]
    pub(super) fn row_step(&mut self, step: &Step, start: usize, rows: usize) {
        let padded = rows.next_multiple_of(PADDING);
        let to = match *step {
            Step::Total { sum, to, a, b } if self.width > 1 => {
                let parts = lanes::total(sum, self.read(a, start, rows), self.read(b, start, rows));
                let totals = self.lanes(to);
                self.scalars.as_chunks_mut().0[to] =
                    std::array::from_fn::<_, LANES, _>(|i| totals[i] + parts[i]);
                return;
            }
            Step::Total { sum, to, a, b } => {
                self.scalars[to] += total(sum, self.read(a, start, rows), self.read(b, start, rows));
                return;
            }
            Step::Call { evaluator, ref to, ref operands } => {
                return self.row_call(evaluator, to, operands, start, rows);
            }
            Step::Unary { to, .. }
            | Step::Binary { to, .. }
            | Step::Select { to, .. }
            | Step::ExpPair { to, .. }
            | Step::Splat { to, .. } => to,
        };
        let (offset, mut buffer) = (self.offset(to, start), take(&mut self.buffers[to]));
        let out = &mut buffer[offset..][..padded];
        match *step {
            Step::Unary { op, a, .. } => unary(op, out, self.read(a, start, padded)),
            Step::Binary { op, a, b, .. } => {
                binary(op, out, self.operand(a, start, padded), self.operand(b, start, padded));
            }
            Step::Select { test, yes, no, .. } => {
                let read = |buffer| self.read(buffer, start, padded);
                select(out, read(test), read(yes), read(no));
            }
            Step::ExpPair { complement, a, .. } => {
                let (offset, mut other) =
                    (self.offset(complement, start), take(&mut self.buffers[complement]));
                staged::exp_and_complement(self.read(a, start, padded), out, &mut other[offset..][..padded]);
                self.buffers[complement] = other;
            }
            Step::Splat { scalar, .. } if self.width > 1 => out.as_chunks_mut().0.fill(self.lanes(scalar)),
            Step::Splat { scalar, .. } => out.fill(self.scalars[scalar]),
            Step::Total { .. } | Step::Call { .. } => {}
        }
        // What is swapped out is empty, and forgetting it spares a check on every step.
        std::mem::forget(std::mem::replace(&mut self.buffers[to], buffer));
    }

    #[inline(always)]
    fn operand(&self, slot: Slot, start: usize, rows: usize) -> Operand<'_> {
        match slot {
            Slot::Scalar(index) => Operand::Scalar(self.scalars[index]),
            Slot::Rows(buffer) => Operand::Rows(self.read(buffer, start, rows)),
        }
    }

    #[inline(never)]
    fn scalar_call(&mut self, evaluator: usize, to: &[usize], operands: &[Slot]) {
        let evaluator = &mut self.evaluators[evaluator];
        for (value, &slot) in evaluator.operands(1).row_mut(0).iter_mut().zip(operands) {
            let (Slot::Scalar(index) | Slot::Rows(index)) = slot;
            *value = self.scalars[index];
        }

        evaluator.run();
        for (output, &to) in to.iter().enumerate() {
            evaluator.output(output).for_each(|value| self.scalars[to] = value);
        }
    }

    #[inline(never)]
    fn row_call(&mut self, evaluator: usize, to: &[usize], operands: &[Slot], start: usize, rows: usize) {
        let mut evaluators = take(&mut self.evaluators);
        let evaluator = &mut evaluators[evaluator];
        let table = evaluator.operands(rows);
        for (column, &slot) in operands.iter().enumerate() {
            let places = table.column_mut(column);
            match self.operand(slot, start, rows) {
                Operand::Scalar(value) => places.for_each(|place| *place = value),
                Operand::Rows(values) => places.zip(values).for_each(|(place, &value)| *place = value),
            }
        }

        evaluator.run();
        for (output, &to) in to.iter().enumerate() {
            let offset = self.offset(to, start);
            let places = self.buffers[to][offset..].iter_mut();
            places.zip(evaluator.output(output)).for_each(|(place, value)| *place = value);
        }
        self.evaluators = evaluators;
    }
}

/// Blocks are padded to whole vectors. Saying so spares each loop its remainders, which for a small sample cost more than
/// the loop.
#[inline(always)]
fn vectors(values: &[f64]) -> &[[f64; PADDING]] {
    values.as_chunks().0
}

#[inline(always)]
fn map(out: &mut [f64], a: &[f64], f: impl Fn(f64) -> f64) {
    for (out, &a) in out.iter_mut().zip(a) {
        *out = f(a);
    }
}

/// As [`map`], for an `f` of an instruction or two.
#[inline(always)]
fn map_vectors(out: &mut [f64], a: &[f64], f: impl Fn(f64) -> f64) {
    zip_rows(out, a, a, inlined!(|a, _| f(a)));
}

#[inline(always)]
pub(super) fn unary(op: Unary, out: &mut [f64], a: &[f64]) {
    macro_rules! kernels {
        ($($name:ident)*) => {
            match op {
                Unary::Neg => return map_vectors(out, a, inlined!(|x: f64| -x)),
                Unary::Recip => return map_vectors(out, a, inlined!(|x| 1.0 / x)),
                Unary::Abs => return map_vectors(out, a, f64::abs),
                $(Unary::$name => return map(out, a, inlined!(|x| Unary::$name.apply(x))),)*
                Unary::Exp => return staged::exp(a, out),
                Unary::Ln => return staged::ln(a, out),
                Unary::Ln1p => return staged::ln_1p(a, out),
                Unary::LnGamma => map(out, a, inlined!(|x| lane::ln_gamma(x))),
                Unary::Polygamma(0) => map(out, a, inlined!(|x| lane::digamma_trigamma(x).0)),
                Unary::Polygamma(1) => map(out, a, inlined!(|x| lane::digamma_trigamma(x).1)),
                _ => return map(out, a, |x| op.fold(x)),
            }
        };
    }
    kernels!(Sqrt Sign Floor OneMinusExp LnNormalCdf NormalRatio);
    // The gamma functions' kernels are for positive arguments.
    if a.iter().fold(false, |any, &x| any | (x <= 0.0)) {
        for (out, &x) in out.iter_mut().zip(a).filter(|(_, x)| **x <= 0.0) {
            *out = op.fold(x);
        }
    }
}

#[inline(always)]
pub(super) fn binary(op: Binary, out: &mut [f64], a: Operand<'_>, b: Operand<'_>) {
    macro_rules! kernels {
        ($($name:ident)*) => {
            match op {
                $(Binary::$name => zip(out, a, b, inlined!(|a, b| Binary::$name.apply(a, b))),)*
                Binary::Pow | Binary::Atan2 | Binary::Mod | Binary::Quotient | Binary::Round => zip(out, a, b, |a, b| op.fold(a, b)),
            }
        };
    }
    if let (Binary::LnComplement, Operand::Rows(q), Operand::Rows(p)) = (op, a, b) {
        staged::ln(q, out);
        for (out, (&q, &p)) in out.iter_mut().zip(q.iter().zip(p)) {
            *out += lost_by_rounding(q, p);
        }
        return;
    }
    kernels!(Add Sub Mul Div Gate Min Max Less LessEqual Equal LnComplement);
}

#[inline(always)]
fn zip(out: &mut [f64], a: Operand<'_>, b: Operand<'_>, f: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (Operand::Rows(a), Operand::Rows(b)) => zip_rows(out, a, b, f),
        (Operand::Rows(a), Operand::Scalar(b)) => map_vectors(out, a, inlined!(|a| f(a, b))),
        (Operand::Scalar(a), Operand::Rows(b)) => map_vectors(out, b, inlined!(|b| f(a, b))),
        (Operand::Scalar(a), Operand::Scalar(b)) => out.fill(f(a, b)),
    }
}

#[inline(always)]
fn zip_rows(out: &mut [f64], a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    for (out, (&a, &b)) in out.as_chunks_mut::<PADDING>().0.iter_mut().zip(vectors(a).iter().zip(vectors(b)))
    {
        let mut found = [0.0; PADDING];
        for i in 0..PADDING {
            found[i] = f(a[i], b[i]);
        }
        *out = found;
        // Without this the optimiser vectorises across the vectors as well, with gathers.
        std::hint::black_box(());
    }
}

#[inline(always)]
pub(super) fn select(out: &mut [f64], test: &[f64], yes: &[f64], no: &[f64]) {
    for ((out, &test), (&yes, &no)) in out.iter_mut().zip(test).zip(yes.iter().zip(no)) {
        *out = if test != 0.0 { yes } else { no };
    }
}

#[inline(always)]
fn total(sum: Sum, a: &[f64], b: &[f64]) -> f64 {
    let is_accurate = |total: f64| total.abs() >= SMALL_LOGARITHMS * a.len() as f64;
    match sum {
        Sum::Plain => sum_by(a, inlined!(|x| x)),
        Sum::Products => sum_pairs_by(a, b, inlined!(|a, b| a * b)),
        Sum::Ln => sum_ln_by(a, inlined!(|x| x)),
        Sum::Ln1p => match sum_ln_by(a, inlined!(|x| 1.0 + x)) {
            total if is_accurate(total) => total,
            _ => sum_by(a, lane::ln_1p),
        },
        Sum::LnComplement => match sum_ln_by(a, inlined!(|q| q)) {
            total if is_accurate(total) => total,
            _ => sum_pairs_by(a, b, ln_complement),
        },
    }
}
