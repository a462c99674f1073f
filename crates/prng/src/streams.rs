//! Independent streams, each found by its name rather than by its turn.

use std::fmt;

use rand_core::Rng;

use crate::buffer::{Batch, Batches, Buffered, buffered_rng};
use crate::chacha::{Blocks, Key, derive_key};
use crate::xoshiro::Lanes;
use crate::{ChaCha8, Generator, Lcg, Mrg32k3a, Mt19937, WichmannHill};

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
    ///
    /// It allocates only for the Mersenne Twister, whose 2.5 kB would make every [`Stream`] slow to move.
    #[inline]
    pub fn stream(self, index: u64) -> Stream {
        Stream(Buffered::new(self.source(index)))
    }

    /// Every other generator takes its state from the default's stream.
    fn source(self, index: u64) -> Source {
        let seeds = |index| ChaCha8::open(self.key, index);
        match self.generator {
            Generator::ChaCha8 => Source::ChaCha8(Blocks::new(self.key, index)),
            Generator::Xoshiro => Source::Xoshiro(Lanes::seeded_by(&mut seeds(index))),
            Generator::Mt19937 => Source::Mt19937(Box::new(Mt19937::seeded_by(&mut seeds(index)))),
            Generator::Mrg32k3a => Source::Mrg32k3a(Mrg32k3a::seeded_by(&mut seeds(0)).jump_streams(index)),
            Generator::WichmannHill => Source::WichmannHill(WichmannHill::seeded_by(&mut seeds(index))),
            Generator::Minstd => Source::Lcg(Lcg::minstd(seeds(index).next_u32())),
            Generator::Randu => Source::Lcg(Lcg::randu(seeds(index).next_u32())),
        }
    }
}

/// One stream of a [`Streams`]: an [`Rng`] whose words are the same however they are cut into requests.
#[derive(Clone)]
pub struct Stream(Buffered<Source>);

buffered_rng!(Stream);

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "opening a fast stream must not allocate")]
enum Source {
    ChaCha8(Blocks),
    Xoshiro(Lanes),
    Mt19937(Box<Mt19937>),
    Mrg32k3a(Mrg32k3a),
    WichmannHill(WichmannHill),
    Lcg(Lcg),
}

impl Batches for Source {
    fn generate(&mut self, out: &mut [Batch]) {
        match self {
            Self::ChaCha8(blocks) => blocks.generate(out),
            Self::Xoshiro(lanes) => lanes.generate(out),
            Self::Mt19937(rng) => rng.fill_bytes(out.as_flattened_mut()),
            Self::Mrg32k3a(rng) => rng.fill_bytes(out.as_flattened_mut()),
            Self::WichmannHill(generator) => widen(|| generator.uniform(), out),
            Self::Lcg(generator) => widen(|| generator.uniform(), out),
        }
    }
}

/// Makes a word of the top 31 bits of each uniform. Samplers use all 64, so the rest are a hash of it.
fn widen(mut uniform: impl FnMut() -> f64, out: &mut [Batch]) {
    for word in out.as_flattened_mut().as_chunks_mut().0 {
        let u = uniform();
        let top = (u * f64::from(1_u32 << 31)) as u64;
        *word = (top << 33 | mix(u.to_bits()) >> 31).to_le_bytes();
    }
}

/// The output function of SplitMix64.
fn mix(mut x: u64) -> u64 {
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}
