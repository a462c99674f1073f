//! Run-time choice of instruction set.
//!
//! A kernel is an ordinary loop with no branch in its body. [`vectorized`] has the compiler build it once
//! for each instruction set and runs the best that the processor has. Rust neither reorders nor fuses
//! floating-point operations, so every version computes the same bits; a sum that should run in parallel
//! says so itself, by keeping [`LANES`] partial sums.
//!
//! The environment variable `STUDY_SIMD` (`scalar`, `avx2` or `avx512`) caps the instruction set.
//!
//! ```
//! let mut x = [1.0, 2.0, 3.0];
//! numerics::simd::vectorized(
//!     #[inline(always)]
//!     || x.iter_mut().for_each(|x| *x *= 2.0),
//! );
//! assert_eq!(x, [2.0, 4.0, 6.0]);
//! ```

#![allow(unsafe_code)]

use std::{cell::Cell, fmt, str::FromStr, sync::LazyLock};

/// The number of logical lanes. It fixes the order of summation, whatever the width of the registers.
pub const LANES: usize = 8;

/// The environment variable that caps the instruction set.
pub const CAP_VARIABLE: &str = "STUDY_SIMD";

/// An instruction set, from the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// Whatever every processor of the target has: SSE2 on x86-64, NEON on ARM.
    Portable,
    /// AVX2 with FMA, BMI1, BMI2, LZCNT and POPCNT.
    Avx2,
    /// AVX-512 F, BW, DQ and VL, besides all of [`Level::Avx2`].
    Avx512,
}

/// A name that is not a [`Level`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the instruction set must be `scalar`, `avx2` or `avx512`, but is `{0}`")]
pub struct UnknownLevel(String);

impl Level {
    /// The levels that this processor can run, narrowest first, whatever the cap.
    pub fn available() -> impl Iterator<Item = Level> {
        [Level::Portable, Level::Avx2, Level::Avx512].into_iter().filter(|&level| level <= *DETECTED)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Level::Portable => "scalar",
            Level::Avx2 => "avx2",
            Level::Avx512 => "avx512",
        })
    }
}

impl FromStr for Level {
    type Err = UnknownLevel;

    fn from_str(name: &str) -> Result<Self, UnknownLevel> {
        match name.trim().to_ascii_lowercase().as_str() {
            "scalar" => Ok(Level::Portable),
            "avx2" => Ok(Level::Avx2),
            "avx512" => Ok(Level::Avx512),
            _ => Err(UnknownLevel(name.to_owned())),
        }
    }
}

static DETECTED: LazyLock<Level> = LazyLock::new(|| {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
            let wide = has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
            return if wide { Level::Avx512 } else { Level::Avx2 };
        }
    }
    Level::Portable
});

static CAPPED: LazyLock<Level> = LazyLock::new(|| {
    let cap = std::env::var(CAP_VARIABLE).ok().and_then(|name| name.parse::<Level>().ok());
    cap.map_or(*DETECTED, |cap| cap.min(*DETECTED))
});

thread_local! {
    static CHOSEN: Cell<Option<Level>> = const { Cell::new(None) };
}

/// The instruction set in use on this thread. It is never one that the processor lacks.
#[inline]
pub fn level() -> Level {
    CHOSEN.get().unwrap_or_else(|| *CAPPED)
}

/// Runs `work` on this thread at `level`, or at the processor's best if that is lower.
pub fn with_level<R>(level: Level, work: impl FnOnce() -> R) -> R {
    struct Restore(Option<Level>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CHOSEN.set(self.0);
        }
    }
    let _restore = Restore(CHOSEN.replace(Some(level.min(*DETECTED))));
    work()
}

/// Runs `kernel`, compiled for the instruction set in use.
///
/// Only inlined code gets that instruction set, so mark the closure and all it calls `#[inline(always)]`.
#[inline]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    match level() {
        // SAFETY: `level` returns only what `DETECTED` found, which is every feature enabled on `avx512`.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { avx512(kernel) },
        // SAFETY: likewise for `avx2`.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => unsafe { avx2(kernel) },
        _ => portable(kernel),
    }
}

#[inline(never)]
fn portable<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Where the instruction is not enabled, `mul_add` calls the C library's `fma`, and MinGW's rounds twice. The linker
/// takes this one in its place.
#[cfg(all(windows, target_env = "gnu"))]
// SAFETY: it has the signature and the meaning of the C function that it replaces.
#[unsafe(no_mangle)]
extern "C" fn fma(x: f64, y: f64, z: f64) -> f64 {
    libm::fma(x, y, z)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}
