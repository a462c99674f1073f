//! Independent streams, each found by its name rather than by its turn.

use rand_core::{Infallible, SeedableRng, TryRng};

use crate::chacha::{Key, derive_key};
use crate::{ChaCha8, Generator, Xoshiro};

// Each kind of step has a tag of its own, in the place of a block counter that no stream reaches.
const SEED: u64 = u64::MAX;
const INDEX: u64 = u64::MAX - 1;
const LABEL: u64 = u64::MAX - 2;

/// A tree of independent random streams that grows from one seed.
///
/// A stream is a function of its path alone: the seed, the labels and numbers on the way, and its index. So
/// work can be split among threads or machines, reordered or extended, and no number changes.
///
/// ```
/// use prng::{Streams, uniform};
///
/// let cell = Streams::new(369).child("n=30");
/// let (data, resampling) = (cell.child("data"), cell.child("resampling"));
/// let replication = 17;
/// let x = uniform(&mut data.stream(replication));
/// assert_eq!(x, uniform(&mut data.stream(replication)));
/// assert_ne!(x, uniform(&mut resampling.at(replication).stream(0)));
/// ```
///
/// # Derivation
///
/// A node is a 256-bit key, and each step replaces it by HChaCha20 of the key and 128 bits: a tag with the
/// seed, the number or the label's length, and then the label, padded with zeros, 16 bytes at a time. No
/// step's input is a prefix of another's, so different paths meet only if 256-bit hashes collide:
/// `child("ab")` is unrelated to `child("a").child("b")`. The derivation is fixed as [`Streams::VERSION`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Streams {
    key: Key,
    generator: Generator,
}

impl Streams {
    /// The version of the map from paths to numbers, to be recorded with results.
    pub const VERSION: u32 = 1;

    /// The root of the tree, with the default generator.
    pub fn new(seed: u64) -> Self {
        Self { key: derive_key([0; 8], SEED, seed), generator: Generator::default() }
    }

    /// Chooses the generator for this node's streams and its descendants'.
    #[must_use]
    pub fn generator(self, generator: Generator) -> Self {
        Self { generator, ..self }
    }

    /// The branch with this label.
    #[must_use]
    pub fn child(self, label: impl AsRef<[u8]>) -> Self {
        let label = label.as_ref();
        let key = label.chunks(16).fold(derive_key(self.key, LABEL, label.len() as u64), |key, chunk| {
            let mut padded = [0; 16];
            padded[..chunk.len()].copy_from_slice(chunk);
            let bits = u128::from_le_bytes(padded);
            derive_key(key, bits as u64, (bits >> 64) as u64)
        });
        Self { key, ..self }
    }

    /// The branch with this number. It is unrelated to the stream with the same number.
    #[must_use]
    pub fn at(self, number: u64) -> Self {
        Self { key: derive_key(self.key, INDEX, number), ..self }
    }

    /// Opens one of this node's 2⁶⁴ streams at its start, in constant time.
    #[inline]
    pub fn stream(self, index: u64) -> Stream {
        match self.generator {
            Generator::ChaCha8 => Stream(Source::ChaCha8(ChaCha8::open(self.key, index))),
            Generator::Xoshiro => {
                Stream(Source::Xoshiro(Xoshiro::from_rng(&mut ChaCha8::open(self.key, index))))
            }
        }
    }
}

/// One stream of a [`Streams`]: a generator that implements [`Rng`](rand_core::Rng).
#[derive(Clone, Debug)]
pub struct Stream(Source);

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "opening a stream must not allocate")]
enum Source {
    ChaCha8(ChaCha8),
    Xoshiro(Xoshiro),
}

macro_rules! forward {
    ($stream:ident.$method:ident($($argument:ident)?)) => {
        match &mut $stream.0 {
            Source::ChaCha8(rng) => rng.$method($($argument)?),
            Source::Xoshiro(rng) => rng.$method($($argument)?),
        }
    };
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        forward!(self.try_next_u32())
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        forward!(self.try_next_u64())
    }

    #[inline]
    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        forward!(self.try_fill_bytes(out))
    }
}
