//! Building blocks for kernels in which a sample of 30 must cost little more than its 30 values.

use std::{array::from_fn, hint::black_box};

use numerics::simd::LANES;

/// One number in each lane.
pub(super) type Lanes = [f64; LANES];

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
    const INDICES: Lanes = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    let (rows, rest) = values.as_chunks::<LANES>();
    let mut lanes = [[0.0; LANES]; S];
    for s in 0..S {
        lanes[s] = [start[s]; LANES];
    }
    for row in rows {
        take_row(&mut lanes, row, &step, |_| true);
    }
    if !rest.is_empty() {
        let counted = (LANES - rest.len()) as f64;
        let row = values.last_chunk().copied().unwrap_or_else(|| short_row(rest));
        take_row(&mut lanes, &row, &step, |i| INDICES[i] >= counted);
    }
    // Hidden from the optimiser, which would otherwise narrow the loop's vectors to suit what follows.
    black_box(lanes)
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
fn short_row(values: &[f64]) -> Lanes {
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

/// Newton's method on `K` unknowns in each lane. `step` gives the next point and the relative size of the move.
///
/// A lane stands still once it has converged, so its answer does not depend on its neighbours. It is NaN if it
/// starts so or does not converge.
#[inline(always)]
pub(super) fn iterate<const K: usize>(
    mut points: [Lanes; K],
    step: impl Fn(usize, [f64; K]) -> ([f64; K], f64),
) -> [Lanes; K] {
    const ITERATIONS: usize = 40;
    /// After a step this small the error is about its square.
    const LAST_STEP: f64 = 2e-5;
    let mut sizes = [1.0; LANES];
    for _ in 0..ITERATIONS {
        for i in 0..LANES {
            let mut before = [0.0; K];
            for k in 0..K {
                before[k] = points[k][i];
            }
            let ((after, size), live) = (step(i, before), sizes[i] > LAST_STEP);
            for k in 0..K {
                points[k][i] = if live { after[k] } else { before[k] };
            }
            sizes[i] = if live { size } else { sizes[i] };
        }
        if !black_box(&sizes).iter().fold(false, |any, &size| any | (size > LAST_STEP)) {
            break;
        }
    }
    for unknown in &mut points {
        for i in 0..LANES {
            unknown[i] = if sizes[i] <= LAST_STEP { unknown[i] } else { f64::NAN };
        }
    }
    points
}
