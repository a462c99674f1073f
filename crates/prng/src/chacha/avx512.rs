//! ChaCha8 in AVX-512, with one word of sixteen blocks in each register.

use std::arch::x86_64::*;

use super::{COLUMNS, COUNTER, DIAGONALS, State};
use crate::buffer::Batch;

type Words = [__m512i; 16];

/// Some quarter rounds, which take turns at each of their four steps so that the processor's ports stay busy.
macro_rules! quarter_rounds {
    ($x:ident, $quarters:expr) => {
        quarter_rounds!($x, $quarters, _mm512_add_epi32, _mm512_xor_si512, _mm512_rol_epi32)
    };
    ($x:ident, $quarters:expr, $add:ident, $xor:ident, $rotate:ident) => {{
        for [a, b, _, d] in $quarters {
            $x[a] = $add($x[a], $x[b]);
            $x[d] = $rotate::<16>($xor($x[d], $x[a]));
        }
        for [_, b, c, d] in $quarters {
            $x[c] = $add($x[c], $x[d]);
            $x[b] = $rotate::<12>($xor($x[b], $x[c]));
        }
        for [a, b, _, d] in $quarters {
            $x[a] = $add($x[a], $x[b]);
            $x[d] = $rotate::<8>($xor($x[d], $x[a]));
        }
        for [_, b, c, d] in $quarters {
            $x[c] = $add($x[c], $x[d]);
            $x[b] = $rotate::<7>($xor($x[b], $x[c]));
        }
    }};
}

/// The twin of [`super::portable::generate`], for pairs of batches and then an odd one.
#[target_feature(enable = "avx512f,avx512vl")]
pub(super) fn generate(first: &State, pairs: &mut [[Batch; 2]], odd: Option<&mut Batch>) {
    if !pairs.is_empty() {
        generate_pairs(first, pairs);
    }
    if let Some(batch) = odd {
        let mut state = *first;
        state[COUNTER] += 16 * pairs.len() as u32;
        generate_one(&state, batch);
    }
}

/// Eight blocks in half-width registers, which rotate in one instruction where AVX2 needs three.
#[target_feature(enable = "avx512f,avx512vl")]
fn generate_one(first: &State, batch: &mut Batch) {
    let mut input = [_mm256_setzero_si256(); 16];
    for (lanes, &word) in input.iter_mut().zip(first) {
        *lanes = _mm256_set1_epi32(word as i32);
    }
    input[COUNTER] = _mm256_add_epi32(input[COUNTER], _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    let mut x = input;
    for _ in 0..4 {
        quarter_rounds!(x, COLUMNS, _mm256_add_epi32, _mm256_xor_si256, _mm256_rol_epi32);
        quarter_rounds!(x, DIAGONALS, _mm256_add_epi32, _mm256_xor_si256, _mm256_rol_epi32);
    }
    for (x, &input) in x.iter_mut().zip(&input) {
        *x = _mm256_add_epi32(*x, input);
    }
    super::avx2::store(&x, batch);
}

#[target_feature(enable = "avx512f")]
fn generate_pairs(first: &State, out: &mut [[Batch; 2]]) {
    let mut input = [_mm512_setzero_si512(); 16];
    for (lanes, &word) in input.iter_mut().zip(first) {
        *lanes = _mm512_set1_epi32(word as i32);
    }
    let offsets = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    input[COUNTER] = _mm512_add_epi32(input[COUNTER], offsets);
    // Three quarters of the first round do not see the counter, so they serve every batch.
    let mut started = input;
    quarter_rounds!(started, [COLUMNS[1], COLUMNS[2], COLUMNS[3]]);

    for pair in out {
        let mut x = started;
        x[COUNTER] = input[COUNTER];
        quarter_rounds!(x, [COLUMNS[0]]);
        quarter_rounds!(x, DIAGONALS);
        for _ in 0..3 {
            quarter_rounds!(x, COLUMNS);
            quarter_rounds!(x, DIAGONALS);
        }
        for (x, &input) in x.iter_mut().zip(&input) {
            *x = _mm512_add_epi32(*x, input);
        }
        store(&x, pair.as_flattened_mut().as_chunks_mut().0);
        input[COUNTER] = _mm512_add_epi32(input[COUNTER], _mm512_set1_epi32(16));
    }
}

/// Transposes four words at a time, and then the quarters of blocks that this leaves in each register.
#[inline]
#[target_feature(enable = "avx512f")]
fn store(x: &Words, blocks: &mut [[u8; 64]]) {
    let mut quarters = [[_mm512_setzero_si512(); 4]; 4];
    for (quarter, &[a, b, c, d]) in x.as_chunks().0.iter().enumerate() {
        let (ab_low, ab_high) = (_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b));
        let (cd_low, cd_high) = (_mm512_unpacklo_epi32(c, d), _mm512_unpackhi_epi32(c, d));
        quarters[0][quarter] = _mm512_unpacklo_epi64(ab_low, cd_low);
        quarters[1][quarter] = _mm512_unpackhi_epi64(ab_low, cd_low);
        quarters[2][quarter] = _mm512_unpacklo_epi64(ab_high, cd_high);
        quarters[3][quarter] = _mm512_unpackhi_epi64(ab_high, cd_high);
    }
    for (block, [a, b, c, d]) in quarters.into_iter().enumerate() {
        let (ab_low, ab_high) = (_mm512_shuffle_i32x4::<0x44>(a, b), _mm512_shuffle_i32x4::<0xee>(a, b));
        let (cd_low, cd_high) = (_mm512_shuffle_i32x4::<0x44>(c, d), _mm512_shuffle_i32x4::<0xee>(c, d));
        blocks[block] = bytemuck::must_cast(_mm512_shuffle_i32x4::<0x88>(ab_low, cd_low));
        blocks[block + 4] = bytemuck::must_cast(_mm512_shuffle_i32x4::<0xdd>(ab_low, cd_low));
        blocks[block + 8] = bytemuck::must_cast(_mm512_shuffle_i32x4::<0x88>(ab_high, cd_high));
        blocks[block + 12] = bytemuck::must_cast(_mm512_shuffle_i32x4::<0xdd>(ab_high, cd_high));
    }
}
