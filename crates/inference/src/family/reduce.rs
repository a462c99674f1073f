//! A few sums of each sample in a group.
//!
//! Joining one sample's lanes is a chain of ever narrower steps, which for a sample of 30 costs more than its values.
//! Eight samples together fill the vectors at every step. The compiler does not find those shuffles, so here the
//! vectors are explicit.

use fearless_simd::{Level, dispatch, f64x8, mask64x8, prelude::*};
use numerics::simd::LANES;

use super::lanes::{GROUP, Group, short_row};

/// `K` numbers of a sample, which are taken in each lane and then joined.
pub(super) trait Reduction<const K: usize> {
    /// The numbers of `x`, which is not empty.
    fn lanes<S: Simd>(simd: S, x: &[f64]) -> [f64x8<S>; K];

    /// Those of two sets of lanes together.
    fn join<S: Simd>(a: [f64x8<S>; K], b: [f64x8<S>; K]) -> [f64x8<S>; K];
}

/// The numbers of each sample of `rows` in `values`. Those of the spare places mean nothing.
pub(super) fn reduce_each<R: Reduction<K>, const K: usize>(values: &[f64], rows: usize) -> [Group; K] {
    let mut groups = [[f64::NAN; GROUP]; K];
    dispatch!(level(), simd => reduce_into::<_, R, K>(simd, values, rows, &mut groups));
    groups
}

/// The best instruction set within that of [`numerics::simd::level`].
fn level() -> Level {
    #[cfg(target_arch = "x86_64")]
    match numerics::simd::level() {
        numerics::simd::Level::Portable => return Level::baseline(),
        numerics::simd::Level::Avx2 => return Level::new().as_avx2().map_or(Level::baseline(), Level::Avx2),
        _ => {}
    }
    Level::new()
}

#[inline(always)]
fn reduce_into<S: Simd, R: Reduction<K>, const K: usize>(
    simd: S,
    values: &[f64],
    rows: usize,
    groups: &mut [Group; K],
) {
    let mut eight = [[f64x8::splat(simd, f64::NAN); K]; LANES];
    let mut samples = values.chunks(rows);
    for first in (0..samples.len().min(GROUP)).step_by(LANES) {
        for (lanes, x) in eight.iter_mut().zip(&mut samples) {
            *lanes = R::lanes(simd, x);
        }
        let [a, b, c, d, e, f, g, h] = eight;
        let low = halve::<S, R, K>(halve::<S, R, K>(a, b), halve::<S, R, K>(c, d));
        let high = halve::<S, R, K>(halve::<S, R, K>(e, f), halve::<S, R, K>(g, h));
        for (group, joined) in groups.iter_mut().zip(halve::<S, R, K>(low, high)) {
            joined.store_slice(&mut group[first..][..LANES]);
        }
    }
}

/// Joins neighbouring lanes: those of `a` into the low half, and those of `b` into the high one.
#[inline(always)]
fn halve<S: Simd, R: Reduction<K>, const K: usize>(a: [f64x8<S>; K], b: [f64x8<S>; K]) -> [f64x8<S>; K] {
    let (mut even, mut odd) = (a, b);
    for k in 0..K {
        (even[k], odd[k]) = a[k].deinterleave(b[k]);
    }
    R::join(even, odd)
}

/// Folds `values` into `K` accumulators in each lane, as [`super::lanes::fold`] does.
#[inline(always)]
pub(super) fn fold<S: Simd, const K: usize>(
    simd: S,
    values: &[f64],
    mut lanes: [f64x8<S>; K],
    step: impl Fn([f64x8<S>; K], f64x8<S>) -> [f64x8<S>; K],
) -> [f64x8<S>; K] {
    let (rows, rest) = values.as_chunks::<LANES>();
    for row in rows {
        lanes = step(lanes, f64x8::load_array_ref(simd, row));
    }
    if !rest.is_empty() {
        let row = match values.last_chunk() {
            Some(row) => f64x8::load_array_ref(simd, row),
            None => f64x8::load_array(simd, short_row(rest)),
        };
        let (after, live) = (step(lanes, row), mask64x8::from_bitmask(simd, 0xff00 >> rest.len()));
        for k in 0..K {
            lanes[k] = live.select(after[k], lanes[k]);
        }
    }
    lanes
}

/// The smaller in each lane; `b` if either is NaN, on every processor.
#[inline(always)]
pub(super) fn lesser<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    a.simd_lt(b).select(a, b)
}

/// The larger in each lane; `b` if either is NaN, on every processor.
#[inline(always)]
pub(super) fn greater<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    a.simd_gt(b).select(a, b)
}
