//! Uniform generators and independent streams.

mod buffer;
mod chacha;
mod error;
mod fill;
mod generator;
mod streams;
mod xoshiro;

pub use chacha::ChaCha8;
pub use error::Error;
pub use fill::{fill_uniform, fill_words, uniform, uniform_from_word};
pub use generator::Generator;
pub use rand_core::{Rng, SeedableRng};
pub use streams::{Stream, Streams};
pub use xoshiro::Xoshiro;
