//! ChaCha8 in AVX2, with one word of eight blocks in each register.

use std::arch::x86_64::*;

use super::{COUNTER, State};
use crate::buffer::Batch;

type Words = [__m256i; 16];

/// The twin of [`super::portable::generate`].
#[target_feature(enable = "avx2")]
pub(super) fn generate(first: &State, out: &mut [Batch]) {
    let mut input = [_mm256_setzero_si256(); 16];
    for (lanes, &word) in input.iter_mut().zip(first) {
        *lanes = _mm256_set1_epi32(word as i32);
    }
    input[COUNTER] = _mm256_add_epi32(input[COUNTER], _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    // Three quarters of the first round do not see the counter, so they serve every batch.
    let mut started = input;
    quarter_round::<1, 5, 9, 13>(&mut started);
    quarter_round::<2, 6, 10, 14>(&mut started);
    quarter_round::<3, 7, 11, 15>(&mut started);

    for batch in out {
        let mut x = started;
        x[COUNTER] = input[COUNTER];
        quarter_round::<0, 4, 8, 12>(&mut x);
        diagonal_round(&mut x);
        for _ in 0..3 {
            column_round(&mut x);
            diagonal_round(&mut x);
        }
        for (x, &input) in x.iter_mut().zip(&input) {
            *x = _mm256_add_epi32(*x, input);
        }
        store(&x, batch);
        input[COUNTER] = _mm256_add_epi32(input[COUNTER], _mm256_set1_epi32(8));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn column_round(x: &mut Words) {
    quarter_round::<0, 4, 8, 12>(x);
    quarter_round::<1, 5, 9, 13>(x);
    quarter_round::<2, 6, 10, 14>(x);
    quarter_round::<3, 7, 11, 15>(x);
}

#[inline]
#[target_feature(enable = "avx2")]
fn diagonal_round(x: &mut Words) {
    quarter_round::<0, 5, 10, 15>(x);
    quarter_round::<1, 6, 11, 12>(x);
    quarter_round::<2, 7, 8, 13>(x);
    quarter_round::<3, 4, 9, 14>(x);
}

#[inline]
#[target_feature(enable = "avx2")]
fn quarter_round<const A: usize, const B: usize, const C: usize, const D: usize>(x: &mut Words) {
    x[A] = _mm256_add_epi32(x[A], x[B]);
    x[D] = rotate::<16, 16>(_mm256_xor_si256(x[D], x[A]));
    x[C] = _mm256_add_epi32(x[C], x[D]);
    x[B] = rotate::<12, 20>(_mm256_xor_si256(x[B], x[C]));
    x[A] = _mm256_add_epi32(x[A], x[B]);
    x[D] = rotate::<8, 24>(_mm256_xor_si256(x[D], x[A]));
    x[C] = _mm256_add_epi32(x[C], x[D]);
    x[B] = rotate::<7, 25>(_mm256_xor_si256(x[B], x[C]));
}

/// The compiler turns a rotation by whole bytes into one shuffle.
#[inline]
#[target_feature(enable = "avx2")]
fn rotate<const LEFT: i32, const RIGHT: i32>(x: __m256i) -> __m256i {
    _mm256_or_si256(_mm256_slli_epi32::<LEFT>(x), _mm256_srli_epi32::<RIGHT>(x))
}

/// Transposes four words at a time, which leaves a quarter of block `i` and of block `i + 4` in a register.
#[inline]
#[target_feature(enable = "avx2")]
fn store(x: &Words, batch: &mut Batch) {
    let quarters = batch.as_chunks_mut::<16>().0;
    for (quarter, &[a, b, c, d]) in x.as_chunks().0.iter().enumerate() {
        let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
        let blocks = [
            _mm256_unpacklo_epi64(ab_low, cd_low),
            _mm256_unpackhi_epi64(ab_low, cd_low),
            _mm256_unpacklo_epi64(ab_high, cd_high),
            _mm256_unpackhi_epi64(ab_high, cd_high),
        ];
        for (block, words) in blocks.into_iter().enumerate() {
            [quarters[4 * block + quarter], quarters[4 * (block + 4) + quarter]] = bytemuck::must_cast(words);
        }
    }
}
