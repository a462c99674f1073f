//! Words and uniforms from any generator.

use numerics::simd;
use rand_core::Rng;

/// Fills `out` with random words by one call of `fill_bytes`, so a `dyn Rng` is as fast as any other.
#[inline]
pub fn fill_words<R: Rng + ?Sized>(rng: &mut R, out: &mut [u64]) {
    rng.fill_bytes(bytemuck::must_cast_slice_mut(out));
    for word in out {
        *word = u64::from_le(*word);
    }
}

/// Fills `out` with uniforms strictly between 0 and 1: the numbers that calls of [`uniform`] would give.
///
/// ```
/// use prng::{Streams, fill_uniform, uniform};
///
/// let mut u = [0.0; 100];
/// fill_uniform(&mut Streams::new(1).stream(0), &mut u);
/// assert_eq!(u[0], uniform(&mut Streams::new(1).stream(0)));
/// ```
#[inline]
pub fn fill_uniform<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64]) {
    // A piece is converted while it is still in the first-level cache.
    for piece in out.chunks_mut(2048) {
        rng.fill_bytes(bytemuck::must_cast_slice_mut(piece));
        convert_in_place(piece);
    }
}

fn convert_in_place(words: &mut [f64]) {
    simd::vectorized(
        #[inline(always)]
        || {
            for x in words {
                *x = uniform_from_word(u64::from_le(x.to_bits()));
            }
        },
    );
}

/// One uniform strictly between 0 and 1, from one 64-bit word.
#[inline]
pub fn uniform<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    uniform_from_word(rng.next_u64())
}

/// Turns the top 52 bits `k` of a word into (`k` + ½) / 2⁵², without a branch.
///
/// The result is never 0 or 1, and `1 - u` is exact and just as likely as `u`.
///
/// ```
/// assert_eq!(prng::uniform_from_word(0), f64::EPSILON / 2.0);
/// assert_eq!(prng::uniform_from_word(u64::MAX), 1.0 - f64::EPSILON / 2.0);
/// ```
#[inline(always)]
pub fn uniform_from_word(word: u64) -> f64 {
    f64::from_bits(1.0_f64.to_bits() | word >> 12) - (1.0 - f64::EPSILON / 2.0)
}
