//! A register machine for graphs. Terms of the data alone are computed when a sample is loaded, terms of
//! the parameters alone once per evaluation, and the rest in blocks of rows on the vector kernels.

/// A closure that is sure to be compiled for the instruction set of its kernel.
macro_rules! inlined {
    ($($closure:tt)*) => {
        #[inline(always)]
        $($closure)*
    };
}

mod kernels;
mod lanes;
mod schedule;

use std::sync::Arc;

pub(super) use lanes::{LaneMachine, Lanes};
use numerics::simd::{LANES, vectorized};

use super::{
    graph::{Binary, Term, Unary},
    source::Evaluator,
};

/// Rows are taken so many at a time, so that the registers stay in the first-level cache.
pub(super) const BLOCK: usize = 256;
/// Blocks are padded to a multiple of this, which spares the kernels their scalar remainders.
const PADDING: usize = LANES;

/// The values in a cache line.
const LINE: usize = 8;

/// Where a value is: an index among the scalars, or among the buffers.
#[derive(Clone, Copy)]
enum Slot {
    Scalar(usize),
    Rows(usize),
}

/// One instruction. `to` and plain indices are of scalars in a pass's `scalars`, of buffers in its `rows`.
enum Step {
    Unary {
        op: Unary,
        to: usize,
        a: usize,
    },
    Binary {
        op: Binary,
        to: usize,
        a: Slot,
        b: Slot,
    },
    Select {
        to: usize,
        test: usize,
        yes: usize,
        no: usize,
    },
    /// A tail, a quantile or a moment with its derivatives: one output for each of the evaluator's queries.
    Call {
        evaluator: usize,
        to: Vec<usize>,
        operands: Vec<Slot>,
    },
    /// eˣ and 1 − eˣ, from one polynomial.
    ExpPair {
        to: usize,
        complement: usize,
        a: usize,
    },
    /// A scalar, repeated in a buffer.
    Splat {
        to: usize,
        scalar: usize,
    },
    /// Adds a sum over buffers to a scalar.
    Total {
        sum: Sum,
        to: usize,
        a: usize,
        b: usize,
    },
}

/// A sum whose last operation is done by the kernel that sums.
#[derive(Clone, Copy)]
enum Sum {
    Plain,
    Products,
    Ln,
    Ln1p,
    LnComplement,
}

/// Scalar steps, then one trip over the rows.
#[derive(Default)]
struct Pass {
    scalars: Vec<Step>,
    totals: Vec<usize>,
    /// In lanes, the buffers in which scalars are repeated for the whole trip, and those scalars.
    spreads: Vec<(usize, usize)>,
    rows: Vec<Step>,
    /// The buffers handed to the caller after each block.
    outputs: Vec<usize>,
}

#[derive(Default)]
struct Routine {
    passes: Vec<Pass>,
    /// The scalars that hold the results.
    outputs: Vec<usize>,
}

/// What a routine is to compute.
pub(super) enum Outputs<'g> {
    /// Terms that do not vary by row.
    Scalars(Vec<Term<'g>>),
    /// Any terms, with a value for each row.
    Rows(Vec<Term<'g>>),
}

/// Routines that share one sample and its terms.
#[derive(Default)]
pub(super) struct Code {
    /// The scalars' first values: the number of rows, the parameters, then constants among the rest.
    scalars: Vec<f64>,
    parameters: usize,
    /// The first buffers hold these columns.
    columns: Vec<usize>,
    /// So many buffers are as long as the sample; the others, the registers, are one block long.
    stored: usize,
    buffers: usize,
    evaluators: Vec<Evaluator>,
    load: Routine,
    routines: Vec<Routine>,
}

/// [`Code`] with the memory to run it. Once it has met its longest sample it allocates nothing.
#[derive(Clone)]
pub(super) struct Machine {
    code: Arc<Code>,
    memory: Memory,
}

/// A clone's buffers may skip other values, so it must be loaded anew.
#[derive(Clone)]
struct Memory {
    /// The number of samples that are run at once: 1 or [`LANES`]. Each scalar and each row has so many values.
    width: usize,
    scalars: Vec<f64>,
    buffers: Vec<Vec<f64>>,
    stored: usize,
    /// The number of values in a column.
    rows: usize,
    evaluators: Vec<Evaluator>,
}

/// The values of a routine's outputs in some consecutive rows.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    memory: &'a Memory,
    outputs: &'a [usize],
    pub start: usize,
    pub rows: usize,
}

impl<'a> Block<'a> {
    pub fn outputs(&self) -> impl Iterator<Item = &'a [f64]> {
        (0..self.outputs.len()).map(|index| self.output(index))
    }

    pub fn output(&self, index: usize) -> &'a [f64] {
        self.memory.read(self.outputs[index], self.start, self.rows)
    }
}

impl Machine {
    /// Compiles routines of `parameters` parameters, which are then called by their place in the list.
    pub fn compile(parameters: usize, routines: &[Outputs<'_>]) -> Machine {
        Machine::of(schedule::compile(parameters, routines), 1)
    }

    fn of(code: Code, width: usize) -> Machine {
        let memory = Memory {
            width,
            scalars: code.scalars.clone(),
            buffers: vec![Vec::new(); code.buffers],
            stored: code.stored,
            rows: 0,
            evaluators: code.evaluators.clone(),
        };
        let mut machine = Machine { code: Arc::new(code), memory };
        machine.load(0, |_, _| {});
        // With no rows the buffers go unread, and a clone need not allocate them.
        machine.memory.buffers.iter_mut().for_each(Vec::clear);
        machine
    }

    /// Takes a sample of `rows` rows: `fill` writes each column that is needed, given its index.
    pub fn load(&mut self, rows: usize, mut fill: impl FnMut(usize, &mut [f64])) {
        let (code, memory) = (&*self.code, &mut self.memory);
        let padded = rows.next_multiple_of(PADDING);
        for (index, buffer) in memory.buffers.iter_mut().enumerate() {
            let length = LINE + if index < code.stored { padded } else { padded.min(BLOCK) };
            if buffer.len() < length {
                buffer.resize(length, 0.0);
            }
        }
        for (&column, buffer) in code.columns.iter().zip(&mut memory.buffers) {
            let skipped = before_line(buffer);
            let (values, padding) = buffer[skipped..][..padded].split_at_mut(rows);
            fill(column, values);
            padding.fill(values.last().copied().unwrap_or(0.0));
        }
        memory.rows = rows;
        memory.scalars[..memory.width].fill((rows / memory.width) as f64);
        memory.run(&code.load, &mut |_| {});
    }

    /// [`Machine::load`], for code with one column.
    pub fn load_column(&mut self, values: &[f64]) {
        self.load(values.len(), |_, column| column.copy_from_slice(values));
    }

    /// Runs a routine of [`Outputs::Scalars`], and gives them in order.
    pub fn scalars(&mut self, routine: usize, parameters: &[f64]) -> impl Iterator<Item = f64> {
        self.rows(routine, parameters, &mut |_| {});
        self.code.routines[routine].outputs.iter().map(|&slot| self.memory.scalars[slot])
    }

    /// The first output of a routine of [`Outputs::Scalars`].
    pub fn scalar(&mut self, routine: usize, parameters: &[f64]) -> f64 {
        self.scalars(routine, parameters).next().unwrap_or(f64::NAN)
    }

    /// Runs a routine whose outputs are a value and its distinct derivatives, and returns the value.
    pub fn derivatives(
        &mut self,
        routine: usize,
        at: &[f64],
        gradient: &mut [f64],
        hessian: Option<&mut [f64]>,
    ) -> f64 {
        let k = self.code.parameters;
        let mut outputs = self.scalars(routine, at);
        let value = outputs.next().unwrap_or(f64::NAN);
        for (i, slope) in outputs.by_ref().take(k).enumerate() {
            gradient.get_mut(i).into_iter().for_each(|entry| *entry = slope);
        }
        if let Some(hessian) = hessian.and_then(|hessian| hessian.get_mut(..k * k)) {
            for ((i, j), entry) in (0..k).flat_map(|i| (i..k).map(move |j| (i, j))).zip(outputs) {
                (hessian[i * k + j], hessian[j * k + i]) = (entry, entry);
            }
        }
        value
    }

    /// The last output of a routine of [`Outputs::Scalars`], as it was when that last ran.
    pub fn last_output(&self, routine: usize) -> f64 {
        self.code.routines[routine].outputs.last().map_or(f64::NAN, |&slot| self.memory.scalars[slot])
    }

    /// Runs a routine of [`Outputs::Rows`], and hands each block to `take`. A missing parameter is NaN.
    pub fn rows(&mut self, routine: usize, parameters: &[f64], take: &mut dyn FnMut(Block<'_>)) {
        for (i, slot) in self.memory.scalars[1..=self.code.parameters].iter_mut().enumerate() {
            *slot = parameters.get(i).copied().unwrap_or(f64::NAN);
        }
        self.memory.run(&self.code.routines[routine], take);
    }

    /// Writes the first output of a routine of [`Outputs::Rows`] to `out`, which has a place for each row.
    pub fn column(&mut self, routine: usize, parameters: &[f64], out: &mut [f64]) {
        self.rows(routine, parameters, &mut |block| {
            out[block.start..][..block.rows].copy_from_slice(block.output(0));
        });
    }

    /// Replaces each of `values` by the first output of a routine of that one column.
    pub fn transform(&mut self, routine: usize, parameters: &[f64], values: &mut [f64]) {
        for chunk in values.chunks_mut(2 * BLOCK) {
            self.load_column(chunk);
            self.column(routine, parameters, chunk);
        }
    }
}

/// The values that a buffer skips, so that no vector straddles two cache lines.
#[inline(always)]
fn before_line(buffer: &[f64]) -> usize {
    buffer.as_ptr().addr().wrapping_neg() / size_of::<f64>() % LINE
}

impl Memory {
    fn run(&mut self, routine: &Routine, take: &mut dyn FnMut(Block<'_>)) {
        vectorized(
            #[inline(always)]
            || {
                for pass in &routine.passes {
                    self.begin(pass);
                    if pass.rows.is_empty() && pass.outputs.is_empty() {
                        continue;
                    }
                    let mut start = 0;
                    while start < self.rows {
                        let rows = BLOCK.min(self.rows - start);
                        for step in &pass.rows {
                            self.row_step(step, start, rows);
                        }
                        if !pass.outputs.is_empty() {
                            take(Block { memory: self, outputs: &pass.outputs, start, rows });
                        }
                        start += rows;
                    }
                }
            },
        );
    }

    /// The steps before a trip over the rows.
    #[inline(always)]
    fn begin(&mut self, pass: &Pass) {
        if self.width == 1 {
            for step in &pass.scalars {
                self.scalar_step(step);
            }
            pass.totals.iter().for_each(|&total| self.scalars[total] = 0.0);
            return;
        }
        for step in &pass.scalars {
            self.lane_step(step);
        }
        pass.totals.iter().for_each(|&total| self.scalars.as_chunks_mut().0[total] = [0.0; LANES]);
        for &(buffer, scalar) in &pass.spreads {
            let (lanes, buffer) = (self.lanes(scalar), &mut self.buffers[buffer]);
            let skipped = before_line(buffer);
            buffer[skipped..][..self.rows.min(BLOCK)].as_chunks_mut().0.fill(lanes);
        }
    }

    /// Where the block that begins at row `start` lies in a buffer.
    #[inline(always)]
    fn offset(&self, buffer: usize, start: usize) -> usize {
        before_line(&self.buffers[buffer]) + if buffer < self.stored { start } else { 0 }
    }

    #[inline(always)]
    fn read(&self, buffer: usize, start: usize, rows: usize) -> &[f64] {
        &self.buffers[buffer][self.offset(buffer, start)..][..rows]
    }
}
