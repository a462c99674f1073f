//! Building blocks for kernels in which a sample of 30 must cost little more than its 30 values.

use std::{array::from_fn, hint::black_box};

use numerics::simd::LANES;

/// One number in each lane.
pub(super) type Lanes = [f64; LANES];

/// Keeps a row in one cache line, from where its lanes can be read back without waiting for the store.
#[repr(align(64))]
struct Aligned<T>(T);

/// Folds `values` into `S` accumulators in each lane.
///
/// The values beyond the last whole row are not taken one by one, but as one more row that ends with the
/// sample, and in which the lanes that have been counted already stand still.
#[inline(always)]
pub(super) fn fold<const S: usize>(
    values: &[f64],
    start: [f64; S],
    step: impl Fn([f64; S], f64) -> [f64; S],
) -> [Lanes; S] {
    const LIVE: [u64; 2 * LANES] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1];
    let (rows, rest) = values.as_chunks::<LANES>();
    let mut lanes = [[0.0; LANES]; S];
    for s in 0..S {
        lanes[s] = [start[s]; LANES];
    }
    for row in rows {
        take_row(&mut lanes, row, &step, |_| true);
    }
    // The optimiser splits the vectors to suit whatever it knows of the last row and of what follows.
    let mut lanes = Aligned(lanes);
    black_box(&mut lanes);
    if !rest.is_empty() {
        let row = match values.last_chunk() {
            Some(row) => row,
            None => &short_row(rest),
        };
        let (row, live) = (*black_box(row), &LIVE[black_box(rest.len())..][..LANES]);
        take_row(&mut lanes.0, &row, &step, |i| live[i] != 0);
        black_box(&mut lanes);
    }
    lanes.0
}

#[inline(always)]
fn take_row<const S: usize>(
    lanes: &mut [Lanes; S],
    row: &Lanes,
    step: &impl Fn([f64; S], f64) -> [f64; S],
    live: impl Fn(usize) -> bool,
) {
    for i in 0..LANES {
        let mut before = [0.0; S];
        for s in 0..S {
            before[s] = lanes[s][i];
        }
        let after = step(before, row[i]);
        for s in 0..S {
            lanes[s][i] = if live(i) { after[s] } else { before[s] };
        }
    }
}

/// Fewer values than lanes, at the end of a row.
#[inline(never)]
pub(super) fn short_row(values: &[f64]) -> Lanes {
    from_fn(|i| values[(i + values.len()).saturating_sub(LANES)])
}

/// Joins the lanes, in a fixed order.
#[inline(always)]
pub(super) fn merge(l: Lanes, join: impl Fn(f64, f64) -> f64) -> f64 {
    join(join(join(l[0], l[4]), join(l[2], l[6])), join(join(l[1], l[5]), join(l[3], l[7])))
}

#[inline(always)]
pub(super) fn total(lanes: Lanes) -> f64 {
    merge(lanes, |a, b| a + b)
}

/// The smaller of two numbers in one instruction; `b` if either is NaN.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger of two numbers in one instruction; `b` if either is NaN.
#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The most samples that are solved together. A loop over a fixed eight would be unrolled, and not vectorised.
pub(super) const GROUP: usize = 4 * LANES;

/// One number for each sample of a group.
pub(super) type Group = [f64; GROUP];

/// Applies `f` to the first `count` samples of a group, and to the spare lanes after them.
#[inline(always)]
pub(super) fn map<const I: usize, const O: usize>(
    count: usize,
    inputs: [&Group; I],
    f: impl Fn([f64; I]) -> [f64; O],
) -> [Group; O] {
    let mut outputs = [[f64::NAN; GROUP]; O];
    for i in 0..black_box(count.next_multiple_of(LANES)).min(GROUP) {
        let mut arguments = [0.0; I];
        for k in 0..I {
            arguments[k] = inputs[k][i];
        }
        let values = f(arguments);
        for k in 0..O {
            outputs[k][i] = values[k];
        }
    }
    outputs
}

/// Newton's method on `K` unknowns for each sample. `step` gives the next point and the relative size of the move.
///
/// A sample stands still once it has converged, so its answer does not depend on its neighbours. It is NaN if it
/// starts so or does not converge.
#[inline(always)]
pub(super) fn iterate<const K: usize>(
    count: usize,
    mut points: [Group; K],
    step: impl Fn(usize, [f64; K]) -> ([f64; K], f64),
) -> [Group; K] {
    const ITERATIONS: usize = 40;
    /// After a step this small the error is about its square.
    const LAST_STEP: f64 = 2e-5;
    let (count, mut sizes) = (black_box(count.next_multiple_of(LANES)).min(GROUP), [1.0; GROUP]);
    for _ in 0..ITERATIONS {
        let mut moving = 0u64;
        for i in 0..count {
            let mut before = [0.0; K];
            for k in 0..K {
                before[k] = points[k][i];
            }
            let ((after, size), live) = (step(i, before), sizes[i] > LAST_STEP);
            for k in 0..K {
                points[k][i] = if live { after[k] } else { before[k] };
            }
            sizes[i] = if live { size } else { sizes[i] };
            moving |= u64::from(sizes[i] > LAST_STEP);
        }
        if moving == 0 {
            break;
        }
    }
    for unknown in &mut points {
        for i in 0..GROUP {
            unknown[i] = if sizes[i] <= LAST_STEP { unknown[i] } else { f64::NAN };
        }
    }
    points
}
