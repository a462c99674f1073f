//! Uniforms, standard normals and standard exponentials, and the blocks in which other samplers combine them.
//!
//! A sampler is written once, for a block of at most [`BLOCK`] values. With `ONE` set, the same code is a single
//! draw: its loops and its scratch space compile away.

use std::sync::LazyLock;

use numerics::simd;
use rand_core::Rng;

use super::{
    shapes::{Exponential, Normal},
    strips::{LogConcave, Strips},
};

/// The most values in a block, whose steps pass their results on through the first-level cache.
pub(crate) const BLOCK: usize = 2048;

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

/// Fills `out` with draws from the exponential of this mean.
pub(crate) fn fill_exponential(mean: f64, rng: &mut dyn Rng, out: &mut [f64]) {
    EXPONENTIAL.fill_scaled(mean, rng, out);
}

/// A standard variate from which others are made.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Standard {
    Uniform,
    Normal,
    Exponential,
}

impl Standard {
    /// Fills a block.
    #[inline(always)]
    pub(crate) fn fill<const ONE: bool>(self, rng: &mut dyn Rng, out: &mut [f64]) {
        match (self, ONE) {
            (Self::Uniform, true) => out[0] = prng::uniform(rng),
            (Self::Normal, true) => out[0] = standard_normal(rng),
            (Self::Exponential, true) => out[0] = standard_exponential(rng),
            (Self::Uniform, false) => prng::fill_uniform(rng, out),
            (Self::Normal, false) => fill_standard_normal(rng, out),
            (Self::Exponential, false) => fill_standard_exponential(rng, out),
        }
    }

    /// Fills a block with `f` of a fresh variate.
    #[inline(always)]
    pub(crate) fn map<const ONE: bool>(self, rng: &mut dyn Rng, out: &mut [f64], f: impl Fn(f64) -> f64) {
        self.fill::<ONE>(rng, out);
        map::<ONE>(out, f);
    }

    /// Replaces each value of a block by `f` of it and a fresh variate.
    #[inline(always)]
    pub(crate) fn combine<const ONE: bool>(
        self,
        rng: &mut dyn Rng,
        out: &mut [f64],
        f: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        with_scratch::<ONE>(
            out.len(),
            #[inline(always)]
            |fresh| {
                self.fill::<ONE>(rng, fresh);
                combine::<ONE>(out, fresh, f);
            },
        );
    }
}

/// Lends `work` a block of this length.
#[inline(always)]
pub(crate) fn with_scratch<const ONE: bool>(length: usize, mut work: impl FnMut(&mut [f64])) {
    /// A short block would not repay clearing a long one.
    fn lend(length: usize, work: &mut dyn FnMut(&mut [f64])) {
        match length {
            ..=64 => work(&mut [0.0; 64][..length]),
            65..=512 => work(&mut [0.0; 512][..length]),
            _ => work(&mut [0.0; BLOCK][..length]),
        }
    }
    if ONE { work(&mut [0.0]) } else { lend(length, &mut work) }
}

/// Runs a kernel over a block. A single draw is inside a kernel already.
#[inline(always)]
pub(crate) fn kernel<const ONE: bool>(work: impl FnOnce()) {
    if ONE { work() } else { simd::vectorized(work) }
}

/// Replaces each value by `f` of it.
#[inline(always)]
pub(crate) fn map<const ONE: bool>(out: &mut [f64], f: impl Fn(f64) -> f64) {
    kernel::<ONE>(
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
pub(crate) fn combine<const ONE: bool>(out: &mut [f64], other: &[f64], f: impl Fn(f64, f64) -> f64) {
    kernel::<ONE>(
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
pub(crate) use inlined;

/// 1/x, kept finite so that its product with 0 is 0.
#[inline(always)]
pub(crate) fn reciprocal(x: f64) -> f64 {
    (1.0 / x).min(f64::MAX)
}
