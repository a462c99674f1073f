//! The fast generator.

use std::fmt;

use numerics::simd;
use rand_core::{Rng, SeedableRng};

use crate::buffer::{BATCH_BYTES, Batch, Batches, Buffered, buffered_rng};
use crate::{ChaCha8, fill_words};

/// Part of the stream's definition, so it does not follow the width of the registers.
const LANES: usize = 8;

/// Blackman and Vigna's xoshiro256++ in eight lanes: 64-bit word `i` comes from lane `i % 8`.
///
/// The lanes start at points of the cycle of 2²⁵⁶ − 1 that [`ChaCha8`] picks from the seed, so the chance
/// that any two overlap is negligible. It is not cryptographic.
///
/// ```
/// use prng::{SeedableRng, Xoshiro, fill_uniform};
///
/// let mut u = [0.0; 10_000];
/// fill_uniform(&mut Xoshiro::seed_from_u64(1), &mut u);
/// assert!((u.iter().sum::<f64>() / 1e4 - 0.5).abs() < 0.01);
/// ```
#[derive(Clone)]
pub struct Xoshiro(Buffered<Lanes>);

buffered_rng!(Xoshiro);

impl SeedableRng for Xoshiro {
    type Seed = [u8; 32];

    fn from_seed(seed: [u8; 32]) -> Self {
        Self::from_rng(&mut ChaCha8::from_seed(seed))
    }

    /// Takes 32 words: the first word of each lane's state, then the second, and so on.
    fn from_rng<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self(Buffered::new(Lanes::seeded_by(rng)))
    }
}

impl fmt::Debug for Xoshiro {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Xoshiro").finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(crate) struct Lanes([[u64; LANES]; 4]);

impl Lanes {
    pub(crate) fn seeded_by<R: Rng + ?Sized>(rng: &mut R) -> Self {
        let mut state = [[0; LANES]; 4];
        fill_words(rng, state.as_flattened_mut());
        for lane in 0..LANES {
            // The state of zeros is the one that is not on the cycle.
            if state.iter().all(|word| word[lane] == 0) {
                state[0][lane] = lane as u64 + 1;
            }
        }
        Self(state)
    }
}

impl Batches for Lanes {
    fn generate(&mut self, out: &mut [Batch]) {
        simd::vectorized(
            #[inline(always)]
            || {
                let mut state = self.0;
                for batch in out {
                    let words = batch.as_chunks_mut::<8>().0;
                    // With the steps inside, the loop over lanes is too long to unroll and gets vectorised.
                    for lane in 0..LANES {
                        let mut x = [state[0][lane], state[1][lane], state[2][lane], state[3][lane]];
                        for turn in 0..BATCH_BYTES / 8 / LANES {
                            words[turn * LANES + lane] = step(&mut x).to_le_bytes();
                        }
                        [state[0][lane], state[1][lane], state[2][lane], state[3][lane]] = x;
                    }
                }
                self.0 = state;
            },
        );
    }
}

#[inline(always)]
fn step([a, b, c, d]: &mut [u64; 4]) -> u64 {
    let word = a.wrapping_add(*d).rotate_left(23).wrapping_add(*a);
    let shifted = *b << 17;
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = d.rotate_left(45);
    word
}
