//! Functions of one number with no branch, for the body of a [`vectorized`](crate::simd::vectorized) loop.
//!
//! `libm`'s versions branch, so a loop over them runs one value at a time. These compile to vector
//! instructions, and the elementary ones stay within 2 ulps. Outside a kernel, use [`math`](crate::math):
//! plain x86-64 has no fused multiply-add, so there each one is a library call, with the same result.
//!
//! ```
//! use numerics::{lane, simd};
//!
//! let mut x = [0.5, 1.0, 2.0];
//! simd::vectorized(
//!     #[inline(always)]
//!     || x.iter_mut().for_each(|x| *x = lane::exp(2.0 * lane::ln(*x))),
//! );
//! assert!((x[2] - 4.0).abs() < 1e-14);
//! ```

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Interpolants at Chebyshev nodes, from `tests/reference/lane_polynomials.py`.
const LN_REMAINDER: [f64; 7] = [
    0.1461703754879165,
    0.1533167403016786,
    0.18182890556695602,
    0.2222221111514416,
    0.2857142862609589,
    0.3999999999989924,
    0.666666666666667,
];
const EXP_REMAINDER: [f64; 11] = [
    2.0914685161418067e-09,
    2.5105214474751413e-08,
    2.7557273647451087e-07,
    2.7557255406285044e-06,
    2.480158732554432e-05,
    0.00019841269874815834,
    0.001388888888888375,
    0.008333333333326136,
    0.04166666666666667,
    0.1666666666666667,
    0.5,
];
const NORMAL_TAIL: [f64; 24] = [
    -1.4191921893580604e-10,
    -7.842796363635921e-10,
    1.322102962781694e-09,
    9.268659037027118e-09,
    -7.068045653980906e-09,
    -6.740161179772032e-08,
    3.87533092243584e-08,
    4.334561019475754e-07,
    -3.337060350835977e-07,
    -2.768861633372941e-06,
    3.979457180792049e-06,
    1.6680843519640492e-05,
    -4.976236467507681e-05,
    -5.9375585163440916e-05,
    0.0005448989774454366,
    -0.0007978694284287862,
    -0.002993376760347635,
    0.02079506680331947,
    -0.06911863870695671,
    0.16502036617018967,
    -0.31353315667128584,
    0.49530561596998063,
    -0.6653825028900568,
    0.769193049750063,
];

/// ln 2 − `LN_2`.
const LN_2_LOW: f64 = 2.319_046_813_846_299_6e-17;
const HALF_LN_TWO_PI: f64 = 0.918_938_533_204_672_8;
const FRAC_1_SQRT_2PI: f64 = 0.398_942_280_401_432_7;
const TWO_TO_52: f64 = (1u64 << 52) as f64;
/// Adding this rounds to a whole number and leaves it in the low bits. AVX2 has no conversion for 64 bits.
const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// Horner's rule in x² on the odd and the even coefficients, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, highest_first: [f64; N]) -> f64 {
    let square = x * x;
    let mut chains = [highest_first[0], highest_first[1]];
    for i in 2..N {
        chains[i % 2] = chains[i % 2].mul_add(square, highest_first[i]);
    }
    chains[N % 2].mul_add(x, chains[(N + 1) % 2])
}

/// For a positive, normal x: the k and f with x · 2^shift = 2^k (1 + f) and 1 + f in [√½, √2), and s = f / (2 + f).
#[inline(always)]
fn reduce_shifted(x: f64, shift: f64) -> [f64; 3] {
    let moved = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(TWO_TO_52.to_bits() | moved >> 52) - (TWO_TO_52 + 1023.0 - shift);
    let f = f64::from_bits((moved & ((1 << 52) - 1)).wrapping_add(FRAC_1_SQRT_2.to_bits())) - 1.0;
    [k, f, f / (2.0 + f)]
}

/// k ln 2 + ln(1 + f), where ln(1 + f) = 2 atanh(s).
#[inline(always)]
fn ln_reduced([k, f, s]: [f64; 3]) -> f64 {
    let z = s * s;
    // 2s = f − sf, which keeps the rounding of s out of the leading term.
    let small = s.mul_add(z.mul_add(polynomial(z, LN_REMAINDER), -f), k * LN_2_LOW);
    k.mul_add(LN_2, f + small)
}

/// ln(x · 2^shift) for a positive, normal x.
#[inline(always)]
pub(crate) fn ln_shifted(x: f64, shift: f64) -> f64 {
    ln_reduced(reduce_shifted(x, shift))
}

/// The natural logarithm of a finite number of at least [`f64::MIN_POSITIVE`]; meaningless for others.
#[inline(always)]
pub fn ln_positive(x: f64) -> f64 {
    ln_shifted(x, 0.0)
}

/// The natural logarithm.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    finish_ln(x, start_ln(x))
}

#[inline(always)]
pub(crate) fn start_ln(x: f64) -> [f64; 3] {
    let subnormal = x < f64::MIN_POSITIVE;
    reduce_shifted(if subnormal { x * TWO_TO_52 } else { x }, if subnormal { -52.0 } else { 0.0 })
}

#[inline(always)]
pub(crate) fn finish_ln(x: f64, parts: [f64; 3]) -> f64 {
    ln_reduced(parts) + beyond_ln(x)
}

/// 0 where ln x is finite, and otherwise ln x. Adding it keeps these cases off the chain of dependent steps.
#[inline(always)]
fn beyond_ln(x: f64) -> f64 {
    let high = if x < f64::INFINITY { 0.0 } else { x };
    let low = if x == 0.0 { f64::NEG_INFINITY } else { high };
    if x < 0.0 { f64::NAN } else { low }
}

/// ln(1 + x), accurate near 0.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    finish_ln_1p(x, start_ln_1p(x))
}

#[inline(always)]
pub(crate) fn start_ln_1p(x: f64) -> [f64; 3] {
    reduce_shifted(1.0 + x, 0.0)
}

#[inline(always)]
pub(crate) fn finish_ln_1p(x: f64, parts: [f64; 3]) -> f64 {
    let sum = 1.0 + x;
    let lost = (x - (sum - 1.0)) / sum;
    let value = ln_reduced(parts) + lost;
    let value = if x < f64::INFINITY { value } else { x };
    let value = if sum == 0.0 { f64::NEG_INFINITY } else { value };
    if sum < 0.0 { f64::NAN } else { value }
}

/// The whole number k and the r with x = k ln 2 + r, after x is brought into −746..=710.
#[inline(always)]
pub(crate) fn start_exp(x: f64) -> [f64; 2] {
    let x = if x < -746.0 { -746.0 } else { x };
    let x = if x > 710.0 { 710.0 } else { x };
    let k = x.mul_add(LOG2_E, ROUNDER) - ROUNDER;
    [k, k.mul_add(-LN_2_LOW, k.mul_add(-LN_2, x))]
}

/// exp(r) − 1 for such an r.
#[inline(always)]
fn exp_m1_reduced(r: f64) -> f64 {
    (r * r).mul_add(polynomial(r, EXP_REMAINDER), r)
}

/// 2^k for a whole k from −1022 to 1023.
#[inline(always)]
fn two_to(k: f64) -> f64 {
    f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52)
}

/// The exponential.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    finish_exp(start_exp(x))
}

#[inline(always)]
pub(crate) fn finish_exp([k, r]: [f64; 2]) -> f64 {
    // Two factors, since 2^k alone may overflow or be subnormal.
    let half = k.mul_add(0.5, ROUNDER) - ROUNDER;
    let scale = two_to(half);
    exp_m1_reduced(r).mul_add(scale, scale) * two_to(k - half)
}

/// exp(x) − 1, accurate near 0.
#[inline(always)]
pub fn exp_m1(x: f64) -> f64 {
    finish_exp_m1(start_exp(x))
}

#[inline(always)]
pub(crate) fn finish_exp_m1([k, r]: [f64; 2]) -> f64 {
    // Below 2⁻⁶⁰ the result is −1 whatever k is, and `two_to` has a lowest power.
    let power = if k > -60.0 { k } else { -60.0 };
    let (p, half_scale) = (exp_m1_reduced(r), two_to(power - 1.0));
    let value = 2.0 * p.mul_add(half_scale, half_scale - 0.5);
    if k == 0.0 { p } else { value }
}

/// Up to this size of x, exp x and its power of two are normal numbers.
pub(crate) const MODERATE: f64 = 700.0;

/// [`finish_exp`] and [`finish_exp_m1`] within ±[`MODERATE`], where one factor gives the same bits.
#[inline(always)]
pub(crate) fn finish_moderate_exp([k, r]: [f64; 2]) -> (f64, f64) {
    let (p, scale) = (exp_m1_reduced(r), two_to(k));
    (p.mul_add(scale, scale), p.mul_add(scale, scale - 1.0))
}

/// From here up, the asymptotic series of ln Γ and its derivatives reach full precision.
const ASYMPTOTIC: f64 = 10.0;

/// (x + i)(x + 9 − i) for i from 0 to 4: the ten steps of Γ(x + 1) = xΓ(x), two at a time.
#[inline(always)]
fn step_pairs(x: f64) -> [f64; 5] {
    let base = x * (x + 9.0);
    [base, base + 8.0, base + 14.0, base + 18.0, base + 20.0]
}

/// ln Γ(x) for a positive x, within 1e-14 of the larger of 1 and its size.
#[inline(always)]
pub fn ln_gamma(x: f64) -> f64 {
    const STIRLING: [f64; 7] = [
        1.0 / 156.0,
        -691.0 / 360_360.0,
        1.0 / 1188.0,
        -1.0 / 1680.0,
        1.0 / 1260.0,
        -1.0 / 360.0,
        1.0 / 12.0,
    ];
    let small = x < ASYMPTOTIC;
    let [a, b, c, d, e] = step_pairs(x);
    let steps = if small { a * (b * c) * (d * e) } else { 1.0 };
    let z = if small { x + ASYMPTOTIC } else { x };
    let r = 1.0 / z;
    let rest = r.mul_add(polynomial(r * r, STIRLING), HALF_LN_TWO_PI - 0.5);
    let value = (z - 0.5).mul_add(ln(z) - 1.0, -ln(steps)) + rest;
    if x < 0.0 { f64::NAN } else { value }
}

/// ψ(x) and ψ′(x) for a positive x: ψ within 2e-15 of the larger of 1 and its size, ψ′ within 2e-15 of its.
#[inline(always)]
pub fn digamma_trigamma(x: f64) -> (f64, f64) {
    /// The Bernoulli numbers B₁₆, B₁₄, …, B₂.
    const B: [f64; 8] = [
        -3617.0 / 510.0,
        7.0 / 6.0,
        -691.0 / 2730.0,
        5.0 / 66.0,
        -1.0 / 30.0,
        1.0 / 42.0,
        -1.0 / 30.0,
        1.0 / 6.0,
    ];
    const B_OVER_INDEX: [f64; 7] =
        [B[1] / 14.0, B[2] / 12.0, B[3] / 10.0, B[4] / 8.0, B[5] / 6.0, B[6] / 4.0, B[7] / 2.0];
    let small = x < ASYMPTOTIC;
    let z = if small { x + ASYMPTOTIC } else { x };
    let r = 1.0 / z;
    let s = r * r;
    let digamma = ln(z) - s.mul_add(polynomial(s, B_OVER_INDEX), 0.5 * r);
    let trigamma = s.mul_add(r.mul_add(polynomial(s, B), 0.5), r);

    // For a pair u, v: 1/u + 1/v = (u + v)/uv, and 1/u² + 1/v² = ((u + v)²/uv − 2)/uv.
    let width = x.mul_add(2.0, 9.0);
    let (mut first, mut second) = (0.0, 0.0);
    let pairs = step_pairs(x);
    for i in 0..pairs.len() {
        let inverse = 1.0 / pairs[pairs.len() - 1 - i];
        first += inverse;
        second = (width * width).mul_add(inverse, -2.0).mul_add(inverse, second);
    }
    let digamma = digamma - if small { width * first } else { 0.0 };
    let trigamma = trigamma + if small { second } else { 0.0 };
    (if x < 0.0 { f64::NAN } else { digamma }, if x < 0.0 { f64::NAN } else { trigamma })
}

/// Φ(−z) for z ≥ 0, as two factors: exp(−z²/2), and the rest, which does not underflow.
#[inline(always)]
fn normal_tail(z: f64) -> (f64, f64) {
    // The rest falls as 1/z, so times z + 5 it is a smooth function of t, on all of [−1, 1].
    let inverse = 1.0 / (z + 5.0);
    let t = if z > 1e20 { 1.0 } else { (z - 5.0) * inverse };
    let rest = polynomial(t, NORMAL_TAIL) * inverse;

    // The exponential magnifies the rounding of z², so that is taken back to first order.
    let z = if z > 40.0 { 40.0 } else { z };
    let square = z * z;
    let factor = exp(-0.5 * square);
    (factor.mul_add(-0.5 * z.mul_add(z, -square), factor), rest)
}

/// ln Φ(x), the logarithm of the standard normal distribution function, within 1e-15 of its size.
#[inline(always)]
pub fn ln_normal_cdf(x: f64) -> f64 {
    let (factor, rest) = normal_tail(x.abs());
    let tail = factor * rest;
    let complement = 1.0 - tail;

    // On the right, the second term restores what the complement has lost of a small tail.
    let logarithm = ln(if x < 0.0 { rest } else { complement });
    logarithm + if x < 0.0 { -0.5 * x * x } else { (1.0 - complement) - tail }
}

/// φ(x)/Φ(x), the derivative of [`ln_normal_cdf`], within 1e-15 of its size.
#[inline(always)]
pub fn normal_ratio(x: f64) -> f64 {
    let (factor, rest) = normal_tail(x.abs());
    let density = FRAC_1_SQRT_2PI * if x < 0.0 { 1.0 } else { factor };
    density / if x < 0.0 { rest } else { factor.mul_add(-rest, 1.0) }
}
