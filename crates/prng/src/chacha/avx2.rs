//! ChaCha8 in AVX2, with one word of eight blocks in each register.

use std::arch::x86_64::*;

use super::{COLUMNS, COUNTER, DIAGONALS, State};
use crate::buffer::Batch;

type Words = [__m256i; 16];

/// The shuffles that rotate each word left by one byte and by two.
struct ByteRotations {
    one: __m256i,
    two: __m256i,
}

static BYTE_ROTATIONS: ByteRotations = ByteRotations {
    one: bytemuck::must_cast([[3_u8, 0, 1, 2, 7, 4, 5, 6, 11, 8, 9, 10, 15, 12, 13, 14]; 2]),
    two: bytemuck::must_cast([[2_u8, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13]; 2]),
};

/// Each quarter round is one long chain, so they take turns, which keeps the processor's ports busy.
/// It is a macro because a function with a target feature cannot be forced inline.
macro_rules! quarter_rounds {
    ($x:ident, $quarters:expr, $bytes:ident) => {
        for [a, b, _, d] in $quarters {
            $x[a] = _mm256_add_epi32($x[a], $x[b]);
            $x[d] = _mm256_shuffle_epi8(_mm256_xor_si256($x[d], $x[a]), $bytes.two);
        }
        for [_, b, c, d] in $quarters {
            $x[c] = _mm256_add_epi32($x[c], $x[d]);
            $x[b] = rotate::<12, 20>(_mm256_xor_si256($x[b], $x[c]));
        }
        for [a, b, _, d] in $quarters {
            $x[a] = _mm256_add_epi32($x[a], $x[b]);
            $x[d] = _mm256_shuffle_epi8(_mm256_xor_si256($x[d], $x[a]), $bytes.one);
        }
        for [_, b, c, d] in $quarters {
            $x[c] = _mm256_add_epi32($x[c], $x[d]);
            $x[b] = rotate::<7, 25>(_mm256_xor_si256($x[b], $x[c]));
        }
    };
}

/// The twin of [`super::portable::generate`].
#[target_feature(enable = "avx2")]
pub(super) fn generate(first: &State, out: &mut [Batch]) {
    // If the compiler sees the shuffles, it moves them across the xors and ends up with half as many again.
    let bytes = std::hint::black_box(&BYTE_ROTATIONS);
    let mut input = [_mm256_setzero_si256(); 16];
    for (lanes, &word) in input.iter_mut().zip(first) {
        *lanes = _mm256_set1_epi32(word as i32);
    }
    input[COUNTER] = _mm256_add_epi32(input[COUNTER], _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    // Three quarters of the first round do not see the counter, so they serve every batch.
    let mut started = input;
    quarter_rounds!(started, [COLUMNS[1], COLUMNS[2], COLUMNS[3]], bytes);

    for batch in out {
        let mut x = started;
        x[COUNTER] = input[COUNTER];
        quarter_rounds!(x, [COLUMNS[0]], bytes);
        quarter_rounds!(x, DIAGONALS, bytes);
        for _ in 0..3 {
            quarter_rounds!(x, COLUMNS, bytes);
            quarter_rounds!(x, DIAGONALS, bytes);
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
fn rotate<const LEFT: i32, const RIGHT: i32>(x: __m256i) -> __m256i {
    _mm256_or_si256(_mm256_slli_epi32::<LEFT>(x), _mm256_srli_epi32::<RIGHT>(x))
}

/// Transposes four words at a time, which leaves a quarter of block `i` and of block `i + 4` in a register.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn store(x: &Words, batch: &mut Batch) {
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
