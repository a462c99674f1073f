//! Uniforms, standard normals and standard exponentials, and the blocks in which other samplers combine them.
//!
//! A sampler is written once, for a block of at most `N` values. With `N = 1` the same code is a single draw:
//! its loops and its scratch space compile away.

use std::sync::LazyLock;

use numerics::simd;
use rand_core::Rng;

use super::{
    shapes::{Exponential, Normal},
    strips::{LogConcave, Strips},
};

const SLOTS: usize = 2048;

static NORMAL: LazyLock<Strips<Normal>> = LazyLock::new(|| fixed_table(Normal));
static EXPONENTIAL: LazyLock<Strips<Exponential>> = LazyLock::new(|| fixed_table(Exponential));

fn fixed_table<D: LogConcave>(density: D) -> Strips<D> {
    Strips::new(density, SLOTS).expect("a standard density fits its table")
}

/// One draw from the standard normal.
#[inline]
pub fn standard_normal(rng: &mut dyn Rng) -> f64 {
    NORMAL.draw(rng)
}

/// One draw from the exponential of rate 1. It is never 0.
#[inline]
pub fn standard_exponential(rng: &mut dyn Rng) -> f64 {
    EXPONENTIAL.draw(rng)
}

/// Fills `out` with draws from the standard normal.
///
/// ```
/// let mut z = vec![0.0; 10_000];
/// variates::sampling::fill_standard_normal(&mut prng::Streams::new(1).stream(0), &mut z);
/// assert!((numerics::stats::sd(&z) - 1.0).abs() < 0.03);
/// ```
pub fn fill_standard_normal(rng: &mut dyn Rng, out: &mut [f64]) {
    NORMAL.fill(rng, out);
}

/// Fills `out` with draws from the exponential of rate 1.
pub fn fill_standard_exponential(rng: &mut dyn Rng, out: &mut [f64]) {
    EXPONENTIAL.fill(rng, out);
}

/// A standard variate from which others are made.
#[derive(Clone, Copy, Debug)]
pub(super) enum Standard {
    Uniform,
    Normal,
    Exponential,
}

impl Standard {
    /// Fills a block.
    #[inline(always)]
    pub(super) fn fill<const N: usize>(self, rng: &mut dyn Rng, out: &mut [f64]) {
        match (self, N) {
            (Self::Uniform, 1) => out[0] = prng::uniform(rng),
            (Self::Normal, 1) => out[0] = standard_normal(rng),
            (Self::Exponential, 1) => out[0] = standard_exponential(rng),
            (Self::Uniform, _) => prng::fill_uniform(rng, out),
            (Self::Normal, _) => fill_standard_normal(rng, out),
            (Self::Exponential, _) => fill_standard_exponential(rng, out),
        }
    }

    /// Fills a block with `f` of a fresh variate.
    #[inline(always)]
    pub(super) fn map<const N: usize>(self, rng: &mut dyn Rng, out: &mut [f64], f: impl Fn(f64) -> f64) {
        self.fill::<N>(rng, out);
        map::<N>(out, f);
    }

    /// Replaces each value of a block by `f` of it and a fresh variate.
    #[inline(always)]
    pub(super) fn combine<const N: usize>(
        self,
        rng: &mut dyn Rng,
        out: &mut [f64],
        f: impl Fn(f64, f64) -> f64,
    ) {
        let fresh = &mut [0.0; N][..out.len()];
        self.fill::<N>(rng, fresh);
        combine::<N>(out, fresh, f);
    }
}

/// Runs a kernel over a block. A single draw is inside a kernel already.
#[inline(always)]
pub(super) fn kernel<const N: usize>(work: impl FnOnce()) {
    if N == 1 { work() } else { simd::vectorized(work) }
}

/// Replaces each value by `f` of it.
#[inline(always)]
pub(super) fn map<const N: usize>(out: &mut [f64], f: impl Fn(f64) -> f64) {
    kernel::<N>(
        #[inline(always)]
        move || {
            for x in out {
                *x = f(*x);
            }
        },
    );
}

/// Replaces each value by `f` of it and its partner in `other`.
#[inline(always)]
pub(super) fn combine<const N: usize>(out: &mut [f64], other: &[f64], f: impl Fn(f64, f64) -> f64) {
    kernel::<N>(
        #[inline(always)]
        move || {
            for (x, y) in out.iter_mut().zip(other) {
                *x = f(*x, *y);
            }
        },
    );
}

/// A closure that is compiled into its kernel, with copies of what it uses so that they stay in registers.
macro_rules! inlined {
    (|$($argument:ident),*| $body:expr) => {
        std::convert::identity(
            #[inline(always)]
            move |$($argument: f64),*| $body,
        )
    };
}
pub(super) use inlined;

/// 1/x, kept finite so that its product with 0 is 0.
#[inline(always)]
pub(super) fn reciprocal(x: f64) -> f64 {
    (1.0 / x).min(f64::MAX)
}
