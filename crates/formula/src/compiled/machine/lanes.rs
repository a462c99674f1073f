//! A machine that runs on [`LANES`] samples at once.
//!
//! A small sample gives a step too few rows to repay its dispatch, and each sum ends in a chain of dependent
//! additions. Here every scalar is a vector with one lane for each sample, and the samples' rows are interleaved,
//! so the same row steps serve and no sum crosses the lanes. No lane's result depends on another's.

use numerics::{lane, simd::LANES};

use super::{
    Machine, Memory, Outputs, Slot, Step, Sum,
    kernels::{Operand, SMALL_LOGARITHMS, binary, select, unary},
    schedule,
};
use crate::compiled::graph::ln_complement;

/// One number for each sample.
pub(in crate::compiled) type Lanes = [f64; LANES];

/// Runs routines of [`Outputs::Scalars`] that make no calls.
#[derive(Clone)]
pub(in crate::compiled) struct LaneMachine(Machine);

impl LaneMachine {
    pub fn compile(parameters: usize, routines: &[Outputs<'_>]) -> Self {
        let mut code = schedule::compile(parameters, routines);
        code.scalars = code.scalars.iter().flat_map(|&value| [value; LANES]).collect();
        let registers = code.buffers;
        for pass in code.routines.iter_mut().chain([&mut code.load]).flat_map(|routine| &mut routine.passes) {
            for step in &mut pass.rows {
                let Step::Binary { a, b, .. } = step else { continue };
                for slot in [a, b] {
                    let Slot::Scalar(scalar) = *slot else { continue };
                    let known = pass.spreads.iter().find(|spread| spread.1 == scalar).map(|spread| spread.0);
                    *slot = Slot::Rows(known.unwrap_or_else(|| {
                        pass.spreads.push((registers + pass.spreads.len(), scalar));
                        registers + pass.spreads.len() - 1
                    }));
                }
            }
            code.buffers = code.buffers.max(registers + pass.spreads.len());
        }
        LaneMachine(Machine::of(code, LANES))
    }

    /// Takes a sample of `rows` rows in each lane: `column` gives an input of them all, by its index.
    pub fn load<'a>(&mut self, rows: usize, column: impl Fn(usize) -> [&'a [f64]; LANES]) {
        self.0.load(rows * LANES, |index, values| {
            let columns = column(index).map(|column| &column[..rows]);
            for (row, values) in values.as_chunks_mut::<LANES>().0[..rows].iter_mut().enumerate() {
                *values = std::array::from_fn(|lane| columns[lane][row]);
            }
        });
    }

    /// Runs a routine, and gives its outputs in order.
    pub fn run(&mut self, routine: usize, parameters: &[Lanes]) -> impl Iterator<Item = Lanes> {
        let Machine { code, memory } = &mut self.0;
        memory.scalars[LANES..][..LANES * parameters.len()].copy_from_slice(parameters.as_flattened());
        memory.run(&code.routines[routine], &mut |_| {});
        code.routines[routine].outputs.iter().map(|&slot| memory.lanes(slot))
    }
}

impl Memory {
    #[inline(always)]
    pub(super) fn lanes(&self, scalar: usize) -> Lanes {
        self.scalars.as_chunks().0[scalar]
    }

    #[inline(always)]
    pub(super) fn lane_step(&mut self, step: &Step) {
        let mut out = [0.0; LANES];
        let to = match *step {
            Step::Unary { op, to, a } => {
                unary(op, &mut out, &self.lanes(a));
                to
            }
            Step::Binary { op, to, a: Slot::Scalar(a), b: Slot::Scalar(b) } => {
                binary(op, &mut out, Operand::Rows(&self.lanes(a)), Operand::Rows(&self.lanes(b)));
                to
            }
            Step::Select { to, test, yes, no } => {
                select(&mut out, &self.lanes(test), &self.lanes(yes), &self.lanes(no));
                to
            }
            _ => return,
        };
        self.scalars.as_chunks_mut().0[to] = out;
    }
}

/// Folds the rows of each lane, in four chains so that none waits for the last step.
#[inline(always)]
fn fold(
    [a, b]: [&[f64]; 2],
    identity: f64,
    term: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> Lanes {
    const RUN: usize = 4 * LANES;
    let ((a_runs, a_rest), (b_runs, b_rest)) = (a.as_chunks::<RUN>(), b.as_chunks::<RUN>());
    let mut chains = [identity; RUN];
    for (a, b) in a_runs.iter().zip(b_runs) {
        for i in 0..RUN {
            chains[i] = join(chains[i], term(a[i], b[i]));
        }
    }
    let mut lanes = [identity; LANES];
    for i in 0..LANES {
        lanes[i] =
            join(join(chains[i], chains[LANES + i]), join(chains[2 * LANES + i], chains[3 * LANES + i]));
    }
    for (a, b) in a_rest.as_chunks::<LANES>().0.iter().zip(b_rest.as_chunks::<LANES>().0) {
        for i in 0..LANES {
            lanes[i] = join(lanes[i], term(a[i], b[i]));
        }
    }
    // The optimiser would otherwise narrow the vectors to suit what the caller does with the lanes.
    std::hint::black_box(lanes)
}

/// The sum over one block of each lane's rows.
#[inline(always)]
pub(super) fn total(sum: Sum, a: &[f64], b: &[f64]) -> Lanes {
    match sum {
        Sum::Plain => fold([a, a], 0.0, inlined!(|a, _| a), inlined!(|x, y| x + y)),
        Sum::Products => fold([a, b], 0.0, inlined!(|a, b| a * b), inlined!(|x, y| x + y)),
        Sum::Ln | Sum::Ln1p | Sum::LnComplement => total_of_logarithms(sum, a, b),
    }
}

/// The logarithm of a product, but in a lane where that would lose digits, the sum of the logarithms.
#[inline(always)]
fn total_of_logarithms(sum: Sum, a: &[f64], b: &[f64]) -> Lanes {
    // The 32 factors of a block, none below this, cannot underflow. An overflow shows in the result.
    const SMALLEST: f64 = 1e-9;
    let shift = if matches!(sum, Sum::Ln1p) { 1.0 } else { 0.0 };
    let factor = |a: f64| if a + shift > SMALLEST { a + shift } else { f64::NAN };
    let mut totals = fold([a, a], 1.0, inlined!(|a, _| factor(a)), inlined!(|x, y| x * y));
    for total in &mut totals {
        *total = lane::ln(*total);
    }
    let least = if matches!(sum, Sum::Ln) { 0.0 } else { SMALL_LOGARITHMS * (a.len() / LANES) as f64 };
    let is_accurate = |total: f64| (total.abs() >= least) & (total < f64::INFINITY);
    if totals.iter().fold(true, |all, &total| all & is_accurate(total)) {
        return totals;
    }
    let mut logarithms = [0.0; super::BLOCK];
    for ((logarithm, &a), &b) in logarithms.iter_mut().zip(a).zip(b) {
        let complement = if matches!(sum, Sum::LnComplement) { b } else { (1.0 - shift) - a };
        *logarithm = ln_complement(a + shift, complement);
    }
    let careful = fold([&logarithms[..a.len()]; 2], 0.0, inlined!(|a, _| a), inlined!(|x, y| x + y));
    std::array::from_fn(|i| if is_accurate(totals[i]) { totals[i] } else { careful[i] })
}
