//! The logarithms and exponentials of [`lane`] over slices, to the same bits, for use inside a kernel.
//!
//! Each function is one long chain of dependent steps, and a processor looks too short a way ahead to overlap
//! many of those. So one loop reduces the arguments and a second finishes them. Each function here goes as far as
//! its shortest slice.
//!
//! ```
//! use numerics::{lane, simd, staged};
//!
//! let (x, mut out) = ([0.5; 100], [0.0; 100]);
//! simd::vectorized(
//!     #[inline(always)]
//!     || staged::ln(&x, &mut out),
//! );
//! assert_eq!(out[99], lane::ln(0.5));
//! ```

use crate::lane;

/// The values that pass through the first loop before the second begins.
const RUN: usize = 64;

#[inline(always)]
fn in_two_loops<const K: usize>(
    x: &[f64],
    out: &mut [f64],
    start: impl Fn(f64) -> [f64; K],
    finish: impl Fn(f64, [f64; K]) -> f64,
) {
    let n = x.len().min(out.len());
    let ((runs, rest), (out_runs, out_rest)) = (x[..n].as_chunks::<RUN>(), out[..n].as_chunks_mut::<RUN>());
    for (&x, out) in rest.iter().zip(out_rest) {
        *out = finish(x, start(x));
    }
    // A short slice is spared the clearing of `parts`.
    if runs.is_empty() {
        return;
    }
    let mut parts = [[0.0; RUN]; K];
    for (x, out) in runs.iter().zip(out_runs) {
        for (i, &x) in x.iter().enumerate() {
            let started = start(x);
            for k in 0..K {
                parts[k][i] = started[k];
            }
        }
        for i in 0..RUN {
            let mut started = [0.0; K];
            for k in 0..K {
                started[k] = parts[k][i];
            }
            out[i] = finish(x[i], started);
        }
    }
}

/// Writes ln x.
#[inline(always)]
pub fn ln(x: &[f64], out: &mut [f64]) {
    in_two_loops(x, out, lane::start_ln, lane::finish_ln);
}

/// Writes ln(1 + x).
#[inline(always)]
pub fn ln_1p(x: &[f64], out: &mut [f64]) {
    in_two_loops(x, out, lane::start_ln_1p, lane::finish_ln_1p);
}

/// Writes exp x.
#[inline(always)]
pub fn exp(x: &[f64], out: &mut [f64]) {
    in_two_loops(
        x,
        out,
        lane::start_exp,
        #[inline(always)]
        |_, parts| lane::finish_exp(parts),
    );
}

/// Writes exp x and 1 − exp x, which is accurate near 0, for little more than the cost of one.
#[inline(always)]
pub fn exp_and_complement(x: &[f64], exp: &mut [f64], complement: &mut [f64]) {
    let n = x.len().min(exp.len()).min(complement.len());
    let (exp, complement) = (&mut exp[..n], &mut complement[..n]);
    // The top bit is set if any value is beyond `MODERATE`, or NaN.
    let mut beyond = 0;
    for ((k, r), &x) in exp.iter_mut().zip(&mut *complement).zip(x) {
        [*k, *r] = lane::start_exp(x);
        beyond |= lane::MODERATE.to_bits().wrapping_sub(x.abs().to_bits());
    }
    if beyond >> 63 == 0 {
        for (exp, complement) in exp.iter_mut().zip(complement) {
            let (value, less_one) = lane::finish_moderate_exp([*exp, *complement]);
            (*exp, *complement) = (value, -less_one);
        }
    } else {
        for (exp, complement) in exp.iter_mut().zip(complement) {
            let parts = [*exp, *complement];
            (*exp, *complement) = (lane::finish_exp(parts), -lane::finish_exp_m1(parts));
        }
    }
}
