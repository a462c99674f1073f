//! Kernels over slices. Sums run in [`LANES`] lanes, in the same order on every instruction set.
//!
//! ```
//! use numerics::vector;
//!
//! let mut x = vec![1e-300; 1000];
//! let total = vector::sum_ln(&x);
//! vector::ln(&mut x);
//! assert!((total / vector::sum(&x) - 1.0).abs() < 1e-14);
//! ```

use crate::{
    lane,
    simd::{LANES, vectorized},
};

macro_rules! in_place {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(values: &mut [f64]) {
            vectorized(
                #[inline(always)]
                || {
                    for x in values {
                        *x = lane::$name(*x);
                    }
                },
            );
        }
    )*};
}

in_place! {
    /// Replaces each x by ln x.
    ln;
    /// Replaces each x by ln(1 + x).
    ln_1p;
    /// Replaces each x by exp x.
    exp;
    /// Replaces each x by exp x − 1.
    exp_m1;
}

#[inline(always)]
fn merge_lanes(l: [f64; LANES], merge: impl Fn(f64, f64) -> f64) -> f64 {
    merge(merge(merge(l[0], l[4]), merge(l[2], l[6])), merge(merge(l[1], l[5]), merge(l[3], l[7])))
}

/// Inside a kernel: folds `values` with `step` in each lane, then joins the lanes with `merge`.
///
/// Every lane starts at `identity`, which `merge` must leave without effect.
#[inline(always)]
pub fn fold_lanes(
    values: &[f64],
    identity: f64,
    step: impl Fn(f64, f64) -> f64,
    merge: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (rows, rest) = values.as_chunks::<LANES>();
    let mut lanes = [identity; LANES];
    for row in rows {
        for i in 0..LANES {
            lanes[i] = step(lanes[i], row[i]);
        }
    }
    let mut last = identity;
    for &x in rest {
        last = step(last, x);
    }
    merge(merge_lanes(opaque(lanes), &merge), last)
}

/// Hides the lanes from the optimiser, which otherwise narrows the loop's vectors to suit the merge.
#[inline(always)]
fn opaque<T>(lanes: [T; LANES]) -> [T; LANES] {
    std::hint::black_box(lanes)
}

/// Inside a kernel: the sum of `term` over `values`.
#[inline(always)]
pub fn sum_by(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    fold_lanes(
        values,
        0.0,
        #[inline(always)]
        |sum, x| sum + term(x),
        #[inline(always)]
        |a, b| a + b,
    )
}

/// Inside a kernel: the sum of `term` over the pairs of `x` and `y`, as far as the shorter goes.
#[inline(always)]
pub fn sum_pairs_by(x: &[f64], y: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let n = x.len().min(y.len());
    let ((x_rows, x_rest), (y_rows, y_rest)) = (x[..n].as_chunks::<LANES>(), y[..n].as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (x, y) in x_rows.iter().zip(y_rows) {
        for i in 0..LANES {
            lanes[i] += term(x[i], y[i]);
        }
    }
    let mut last = 0.0;
    for (&x, &y) in x_rest.iter().zip(y_rest) {
        last += term(x, y);
    }
    merge_lanes(opaque(lanes), |a, b| a + b) + last
}

/// Inside a kernel: the sum of ln `term` over `values`, as the logarithm of a running product.
///
/// Each term adds an absolute error of at most 2⁻⁵³. A term of 0 gives −∞ and a negative one NaN.
#[inline(always)]
pub fn sum_ln_by(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    /// So many factors between `SMALLEST` and its inverse neither overflow nor underflow.
    const RUN: usize = 16;
    const SMALLEST: f64 = 1e-19;
    #[inline(always)]
    fn mantissa(x: f64) -> f64 {
        f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1f64.to_bits())
    }
    #[inline(always)]
    fn size(x: f64) -> u64 {
        // The top bit is set where x is negative, NaN, or too near 0 or infinity.
        x.to_bits().wrapping_sub(SMALLEST.to_bits()) | (1.0 / SMALLEST).to_bits().wrapping_sub(x.to_bits())
    }

    let (rows, rest) = values.as_chunks::<LANES>();
    let (mut products, mut exponents, mut sizes) = ([1.0; LANES], [0u64; LANES], [0u64; LANES]);
    for run in rows.chunks(RUN) {
        for row in run {
            for i in 0..LANES {
                let x = term(row[i]);
                products[i] *= x;
                sizes[i] |= size(x);
            }
        }
        for i in 0..LANES {
            exponents[i] += products[i].to_bits() >> 52;
            products[i] = mantissa(products[i]);
        }
    }
    let mut sizes = opaque(sizes).iter().fold(0, |all, size| all | size);
    let mut last = 1.0;
    for &x in rest {
        let x = term(x);
        last *= x;
        sizes |= size(x);
    }
    if sizes >> 63 != 0 {
        return sum_by(
            values,
            #[inline(always)]
            |x| lane::ln(term(x)),
        );
    }
    let bias = 1023 * (LANES * rows.len().div_ceil(RUN)) as i64;
    let exponent = opaque(exponents).iter().sum::<u64>() as i64 - bias;
    lane::ln_shifted(merge_lanes(opaque(products), |a, b| a * b) * last, exponent as f64)
}

/// The sum of `values`.
pub fn sum(values: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_by(values, |x| x),
    )
}

/// The sum of products of `x` and `y`, as far as the shorter goes.
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_pairs_by(x, y, |x, y| x * y),
    )
}

/// The sum of the logarithms of `values`; see [`sum_ln_by`].
pub fn sum_ln(values: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_ln_by(values, |x| x),
    )
}
