//! Uniform random numbers for simulation: fast generators, independent streams, R's own numbers, the
//! classic generators, and tests that tell good ones from bad.
//!
//! Start with [`Streams`]. It gives each part of a simulation a stream of its own, so the numbers do not
//! depend on the order in which the parts run, on the number of threads or on the processor.
//!
//! ```
//! use prng::{Streams, fill_uniform};
//!
//! let streams = Streams::new(369).child("data");
//! let mut u = [0.0; 1000];
//! for replication in 0..10 {
//!     fill_uniform(&mut streams.stream(replication), &mut u);
//!     let mean = u.iter().sum::<f64>() / 1000.0;
//!     assert!((mean - 0.5).abs() < 0.04);
//! }
//! ```
//!
//! A [`Stream`] implements `rand_core`'s [`Rng`], so it works with `rand` and `rand_distr`, and the functions
//! here work with their generators. Filling a slice is much faster than drawing one number at a time.
//!
//! | to | use |
//! | --- | --- |
//! | simulate | [`Streams`], with [`ChaCha8`] by default; [`Xoshiro`] is faster still |
//! | draw uniforms or words | [`fill_uniform`], [`fill_words`], [`uniform`] |
//! | choose a generator by name | [`Generator`] |
//! | repeat what R does after `set.seed` | [`RSession`] |
//! | match other software | [`Mt19937`], [`Mrg32k3a`] |
//! | teach | [`MiddleSquare`], [`Lcg`] (RANDU among them), [`WichmannHill`] |
//! | test a generator | [`battery()`] |
//!
//! The examples `randu_planes`, `battery` and `r_draws` run with `cargo run -p prng --example NAME`.

#![warn(missing_debug_implementations, unnameable_types)]

mod battery;
mod buffer;
mod chacha;
mod classic;
mod error;
mod fill;
mod generator;
mod r_session;
mod streams;
mod xoshiro;

pub use battery::{Check, Report, battery};
pub use chacha::ChaCha8;
pub use classic::{Cycle, HullDobell, Lcg, MiddleSquare, Mrg32k3a, Mt19937, WichmannHill};
pub use error::Error;
pub use fill::{fill_uniform, fill_words, uniform, uniform_from_word};
pub use generator::Generator;
pub use r_session::{RKind, RSession};
pub use rand_core::{Rng, SeedableRng};
pub use streams::{Stream, Streams};
pub use xoshiro::Xoshiro;

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {numerics, rand_core};
