//! The Mersenne Twister.

use std::fmt;

use rand_core::{Infallible, Rng, TryRng, utils};

const WORDS: usize = 624;
const MIDDLE: usize = 397;
const TOP_BIT: u32 = 1 << 31;

/// Matsumoto and Nishimura's (1998) Mersenne Twister, with the period 2¹⁹⁹³⁷ − 1.
///
/// R seeds it in its own way: see [`RSession`](crate::RSession).
///
/// ```
/// use prng::{Mt19937, Rng};
///
/// // The C++ standard fixes the 10000th word from this seed.
/// let mut rng = Mt19937::new(5489);
/// assert_eq!((0..10_000).map(|_| rng.next_u32()).last(), Some(4_123_659_995));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Mt19937 {
    state: [u32; WORDS],
    used: usize,
}

impl Mt19937 {
    /// Seeds it as C++'s `std::mt19937` and NumPy's `RandomState` do.
    pub fn new(seed: u32) -> Self {
        let mut state = [seed; WORDS];
        for i in 1..WORDS {
            state[i] = (state[i - 1] ^ state[i - 1] >> 30).wrapping_mul(1_812_433_253).wrapping_add(i as u32);
        }
        Self { state, used: WORDS }
    }

    /// Takes the state from words that are not all zero.
    pub(crate) fn from_words(mut word: impl FnMut() -> u32) -> Self {
        Self { state: std::array::from_fn(|_| word()), used: WORDS }
    }

    pub(crate) fn seeded_by(rng: &mut impl Rng) -> Self {
        Self::from_words(|| rng.next_u32())
    }

    fn twist(&mut self) {
        let x = &mut self.state;
        let twisted =
            |high: u32, low: u32| ((high & TOP_BIT | low & !TOP_BIT) >> 1) ^ ((low & 1) * 0x9908_b0df);
        for i in 0..WORDS - MIDDLE {
            x[i] = x[i + MIDDLE] ^ twisted(x[i], x[i + 1]);
        }
        for i in WORDS - MIDDLE..WORDS - 1 {
            x[i] = x[i + MIDDLE - WORDS] ^ twisted(x[i], x[i + 1]);
        }
        x[WORDS - 1] = x[MIDDLE - 1] ^ twisted(x[WORDS - 1], x[0]);
        self.used = 0;
    }
}

impl TryRng for Mt19937 {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        if self.used >= WORDS {
            self.twist();
        }
        let mut y = self.state[self.used];
        self.used += 1;
        y ^= y >> 11;
        y ^= y << 7 & 0x9d2c_5680;
        y ^= y << 15 & 0xefc6_0000;
        Ok(y ^ y >> 18)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_u64_via_u32(self)
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(out, || self.try_next_u32())
    }
}

impl fmt::Debug for Mt19937 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mt19937").finish_non_exhaustive()
    }
}
