//! The fast generator.

use std::fmt;

use numerics::simd;
use rand_core::{Rng, SeedableRng};

use crate::buffer::{Batch, Batches, Buffered, buffered_rng};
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
        let mut state = [[0; LANES]; 4];
        fill_words(rng, state.as_flattened_mut());
        for lane in 0..LANES {
            // The state of zeros is the one that is not on the cycle.
            if state.iter().all(|word| word[lane] == 0) {
                state[0][lane] = lane as u64 + 1;
            }
        }
        Self(Buffered::new(Lanes(state)))
    }
}

impl fmt::Debug for Xoshiro {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Xoshiro").finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct Lanes([[u64; LANES]; 4]);

impl Batches for Lanes {
    fn generate(&mut self, out: &mut [Batch]) {
        simd::vectorized(
            #[inline(always)]
            || {
                let [mut a, mut b, mut c, mut d] = self.0;
                for step in out.as_flattened_mut().as_chunks_mut::<8>().0.as_chunks_mut::<LANES>().0 {
                    for i in 0..LANES {
                        step[i] = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]).to_le_bytes();
                        let shifted = b[i] << 17;
                        c[i] ^= a[i];
                        d[i] ^= b[i];
                        b[i] ^= c[i];
                        a[i] ^= d[i];
                        c[i] ^= shifted;
                        d[i] = d[i].rotate_left(45);
                    }
                }
                self.0 = [a, b, c, d];
            },
        );
    }
}
