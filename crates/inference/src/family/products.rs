//! The sufficient statistics of beta and gamma samples, with one logarithm for each sample: that of a product.

use fearless_simd::{f64x8, prelude::*, u64x8};
use numerics::{
    lane,
    simd::{LANES, vectorized},
};

use super::{
    lanes::{Group, map},
    reduce::{Reduction, fold, greater, lesser, reduce_each},
};

/// The most values that are multiplied before the product is rescaled. With 64 factors in a lane, underflow takes
/// a shape below about 0.1.
const RUN: usize = 64 * LANES;

/// Takes the power of two out of `product`, and adds it to `exponent`. What is left is NaN unless the product is
/// positive, finite and not subnormal.
#[inline(always)]
fn rescale<S: Simd>(simd: S, product: f64x8<S>, exponent: &mut f64x8<S>) -> f64x8<S> {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let bits: u64x8<S> = product.to_bits();
    *exponent += f64x8::from_bits(bits >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mantissa = f64x8::from_bits(bits & ((1 << 52) - 1) | 1f64.to_bits());
    let is_ordinary = product.simd_ge(f64::MIN_POSITIVE) & product.simd_le(f64::MAX);
    is_ordinary.select(mantissa, f64x8::splat(simd, f64::NAN))
}

#[inline(always)]
fn ln_product(mantissa: f64, exponent: f64) -> f64 {
    exponent.mul_add(std::f64::consts::LN_2, lane::ln(mantissa))
}

/// The mantissa and the exponent of the product of x, and those of 1 − x.
struct BothSides;

impl Reduction<4> for BothSides {
    #[inline(always)]
    fn lanes<S: Simd>(simd: S, x: &[f64]) -> [f64x8<S>; 4] {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let (mut products, mut exponents) = ([one; 2], [zero; 2]);
        for run in x.chunks(RUN) {
            let [p, q] = fold(
                simd,
                run,
                products,
                #[inline(always)]
                |[p, q], x| [p * greater(zero, x), q * greater(zero, one - x)],
            );
            products = [rescale(simd, p, &mut exponents[0]), rescale(simd, q, &mut exponents[1])];
        }
        [products[0], exponents[0], products[1], exponents[1]]
    }

    #[inline(always)]
    fn join<S: Simd>(a: [f64x8<S>; 4], b: [f64x8<S>; 4]) -> [f64x8<S>; 4] {
        [a[0] * b[0], a[1] + b[1], a[2] * b[2], a[3] + b[3]]
    }
}

/// The means of ln x and ln(1 − x); NaN if a running product underflows, which it does if any value is not
/// strictly between 0 and 1.
pub(super) fn beta_statistics(values: &[f64], rows: usize) -> [Group; 2] {
    let (products, share) = (reduce_each::<BothSides, 4>(values, rows), 1.0 / rows as f64);
    vectorized(
        #[inline(always)]
        || {
            map(
                values.len() / rows,
                products.each_ref(),
                #[inline(always)]
                |[a, b, c, d]| [ln_product(a, b) * share, ln_product(c, d) * share],
            )
        },
    )
}

/// The sum of x, a factor u that brings x near 1 whatever its unit, and the mantissa and the exponent of the
/// product of ux.
struct SumAndProduct;

impl Reduction<4> for SumAndProduct {
    #[inline(always)]
    fn lanes<S: Simd>(simd: S, x: &[f64]) -> [f64x8<S>; 4] {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let factor = f64x8::splat(simd, 2.0 / (x[0] + x[x.len() - 1]));
        let (mut sum, mut product, mut exponent) = (zero, one, zero);
        for run in x.chunks(RUN) {
            let lowest;
            [sum, product, lowest] = fold(
                simd,
                run,
                [sum, product, one],
                #[inline(always)]
                |[sum, product, lowest], x| {
                    let product = product * (x * factor);
                    [sum + x, product, lesser(lowest, product)]
                },
            );
            // A product that was once negative or subnormal may have come back, but not with its meaning.
            product = rescale(simd, lowest.simd_ge(f64::MIN_POSITIVE).select(product, zero), &mut exponent);
        }
        [sum, factor, product, exponent]
    }

    #[inline(always)]
    fn join<S: Simd>(a: [f64x8<S>; 4], b: [f64x8<S>; 4]) -> [f64x8<S>; 4] {
        [a[0] + b[0], a[1], a[2] * b[2], a[3] + b[3]]
    }
}

/// The mean, and the mean of ln(x / mean); NaN unless the values are positive and far from equal.
pub(super) fn gamma_statistics(values: &[f64], rows: usize) -> [Group; 2] {
    let (parts, share) = (reduce_each::<SumAndProduct, 4>(values, rows), 1.0 / rows as f64);
    vectorized(
        #[inline(always)]
        || {
            map(
                values.len() / rows,
                parts.each_ref(),
                #[inline(always)]
                |[sum, factor, mantissa, exponent]| {
                    let mean = sum * share;
                    let gap = ln_product(mantissa, exponent) * share - lane::ln(mean * factor);
                    [mean, if (mean > 0.0) & (gap < -1e-5) { gap } else { f64::NAN }]
                },
            )
        },
    )
}
