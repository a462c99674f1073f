//! The default generator.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::fmt;

use numerics::simd;
use rand_core::SeedableRng;

use crate::buffer::{BATCH_BYTES, Batch, Batches, Buffered, buffered_rng};

pub(crate) type Key = [u32; 8];

/// The sixteen words that ChaCha mixes: four constants, the key, a block counter and a stream number.
type State = [u32; 16];

/// The words of each quarter round, in the odd rounds and in the even ones.
const COLUMNS: [[usize; 4]; 4] = [[0, 4, 8, 12], [1, 5, 9, 13], [2, 6, 10, 14], [3, 7, 11, 15]];
const DIAGONALS: [[usize; 4]; 4] = [[0, 5, 10, 15], [1, 6, 11, 12], [2, 7, 8, 13], [3, 4, 9, 14]];

const BATCH_BLOCKS: u64 = 8;
const BATCH_WORDS: u128 = BATCH_BYTES as u128 / 4;
/// Where the low half of the block counter lies in a [`State`].
const COUNTER: usize = 12;

/// Bernstein's ChaCha with eight rounds: word for word the stream of `rand_chacha::ChaCha8Rng`.
///
/// A seed has 2⁶⁴ streams of 2⁶⁸ 32-bit words, and any word of any stream is reached in constant time.
/// `fill_bytes` writes eight or sixteen blocks at a time straight into the caller's buffer, which is what
/// makes it faster than `rand_chacha`. It is meant for simulation: use that crate for secrets.
///
/// ```
/// use prng::{ChaCha8, Rng, SeedableRng};
///
/// let mut ours = ChaCha8::seed_from_u64(1);
/// let mut theirs = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// ours.set_stream(1_000_000);
/// theirs.set_stream(1_000_000);
/// assert_eq!(ours.next_u64(), theirs.next_u64());
/// ```
#[derive(Clone)]
pub struct ChaCha8(Buffered<Blocks>);

impl ChaCha8 {
    pub(crate) fn open(key: Key, stream: u64) -> Self {
        Self(Buffered::new(Blocks::new(key, stream)))
    }

    /// The number of the stream in use.
    pub fn stream(&self) -> u64 {
        self.0.source.stream
    }

    /// Moves to the same position in another stream.
    pub fn set_stream(&mut self, stream: u64) {
        self.0.source.stream = stream;
        self.set_word_pos(self.word_pos());
    }

    /// How many 32-bit words of the stream lie before the next one.
    pub fn word_pos(&self) -> u128 {
        let generated = u128::from(self.0.source.counter) * 16;
        generated.wrapping_sub(self.0.unread() as u128 / 4) % (1 << 68)
    }

    /// Moves to a position in the stream, counted in 32-bit words modulo 2⁶⁸.
    pub fn set_word_pos(&mut self, position: u128) {
        self.0.source.counter = ((position / BATCH_WORDS) as u64).wrapping_mul(BATCH_BLOCKS);
        self.0.restart((position % BATCH_WORDS) as usize * 4);
    }
}

buffered_rng!(ChaCha8);

impl SeedableRng for ChaCha8 {
    type Seed = [u8; 32];

    fn from_seed(seed: [u8; 32]) -> Self {
        Self::open(std::array::from_fn(|i| u32::from_le_bytes(seed.as_chunks().0[i])), 0)
    }
}

impl fmt::Debug for ChaCha8 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChaCha8")
            .field("stream", &self.stream())
            .field("word_pos", &self.word_pos())
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(crate) struct Blocks {
    key: Key,
    /// The next block: a multiple of [`BATCH_BLOCKS`].
    counter: u64,
    stream: u64,
}

impl Blocks {
    #[inline]
    pub(crate) fn new(key: Key, stream: u64) -> Self {
        Self { key, counter: 0, stream }
    }
}

impl Batches for Blocks {
    fn generate(&mut self, mut out: &mut [Batch]) {
        // The kernels count in 32 bits, so a request is cut where the counter carries.
        while !out.is_empty() {
            let before_carry = ((1 << 32) - u64::from(self.counter as u32)) / BATCH_BLOCKS;
            let (run, rest) = out.split_at_mut(out.len().min(before_carry as usize));
            kernel(&state(self.key, self.counter, self.stream), run);
            self.counter = self.counter.wrapping_add(run.len() as u64 * BATCH_BLOCKS);
            out = rest;
        }
    }
}

#[allow(unsafe_code)]
#[inline]
fn kernel(first: &State, out: &mut [Batch]) {
    match simd::level() {
        #[cfg(target_arch = "x86_64")]
        simd::Level::Avx512 => {
            let (pairs, odd) = out.as_chunks_mut();
            // SAFETY: `level` never names an instruction set that the processor lacks.
            unsafe { avx512::generate(first, pairs, odd.first_mut()) }
        }
        // SAFETY: likewise.
        #[cfg(target_arch = "x86_64")]
        simd::Level::Avx2 => unsafe { avx2::generate(first, out) },
        _ => portable::generate(first, out),
    }
}

#[inline]
fn state(key: Key, counter: u64, stream: u64) -> State {
    let mut state = [0; 16];
    // "expand 32-byte k"
    state[..4].copy_from_slice(&[0x6170_7865, 0x3320_646e, 0x7962_2d32, 0x6b20_6574]);
    state[4..COUNTER].copy_from_slice(&key);
    state[COUNTER..].copy_from_slice(&[counter, counter >> 32, stream, stream >> 32].map(|half| half as u32));
    state
}

/// HChaCha20, the function by which XChaCha20 derives a key from a key and 128 bits.
pub(crate) fn derive_key(key: Key, low: u64, high: u64) -> Key {
    let mut x = state(key, low, high);
    for _ in 0..10 {
        portable::double_round(&mut x);
    }
    [x[0], x[1], x[2], x[3], x[12], x[13], x[14], x[15]]
}
