//! The first pass in AVX2 and AVX-512. The compiler does not vectorise table look-ups, and loading each slot
//! whole and then transposing is quicker than the gather instructions.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use numerics::simd::{self, Level};

use super::{
    Slot,
    first_pass::{GROUP, Misses},
};

/// What turns a number in [1, 2) into a uniform, as in [`prng::uniform_from_word`].
const OFFSET: f64 = 1.0 - f64::EPSILON / 2.0;

/// The twin of [`super::first_pass::place_all`]. Returns the number of groups done: all of them or none.
pub(super) fn place_groups(
    slots: &[Slot],
    scale: f64,
    groups: &mut [[u64; GROUP]],
    misses: &mut Misses,
) -> usize {
    match simd::level() {
        // SAFETY: the level is never one that the processor lacks.
        Level::Avx512 => unsafe { avx512(slots, scale, groups, misses) },
        // SAFETY: likewise.
        Level::Avx2 => unsafe { avx2(slots, scale, groups, misses) },
        _ => return 0,
    }
    groups.len()
}

/// The slots that [`super::first_pass::slot_of`] gives two words, side by side.
#[inline]
#[target_feature(enable = "avx2")]
fn two_slots(slots: &[Slot], low: &u64, high: &u64) -> __m256d {
    assert!(slots.len() >= 2);
    let doubled_mask = 2 * (slots.len() - 2);
    // SAFETY: the words are references, and the offset is that of a slot up to `slots.len() - 2`. The reads
    // are volatile because the compiler would otherwise extract the words from a vector, which is slower.
    unsafe {
        let first = slots.as_ptr().cast::<f64>();
        let address = |word: &u64| first.add(std::ptr::read_volatile(word) as usize & doubled_mask);
        _mm256_loadu2_m128d(address(high), address(low))
    }
}

#[target_feature(enable = "avx2")]
fn avx2(slots: &[Slot], scale: f64, groups: &mut [[u64; GROUP]], misses: &mut Misses) {
    for (words, mask) in groups.iter_mut().zip(misses) {
        let mut hits = [_mm256_setzero_ps(); 2];
        for (w, hits) in words.as_chunks_mut::<4>().0.iter_mut().zip(&mut hits) {
            let (even, odd) = (two_slots(slots, &w[0], &w[2]), two_slots(slots, &w[1], &w[3]));
            let (left, stretch) = (_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd));
            let bits: __m256i = bytemuck::cast(*w);
            let fraction = _mm256_castsi256_pd(_mm256_srli_epi64::<12>(bits));
            let uniform = _mm256_sub_pd(_mm256_or_pd(fraction, _mm256_set1_pd(1.0)), _mm256_set1_pd(OFFSET));
            let x =
                _mm256_mul_pd(_mm256_add_pd(left, _mm256_mul_pd(uniform, stretch)), _mm256_set1_pd(scale));
            let limit = _mm256_and_si256(_mm256_castpd_si256(stretch), _mm256_set1_epi64x(0xffff));
            let hit = _mm256_castsi256_pd(_mm256_cmpgt_epi64(limit, _mm256_srli_epi64::<48>(bits)));
            *w = bytemuck::cast(_mm256_blendv_pd(_mm256_castsi256_pd(bits), x, hit));
            *hits = _mm256_castpd_ps(hit);
        }
        // One register holds all eight in order, since the compiler joins two masks by a long chain of packs.
        let halves = _mm256_castps_pd(_mm256_shuffle_ps::<0b11_01_11_01>(hits[0], hits[1]));
        *mask = !_mm256_movemask_ps(_mm256_castpd_ps(_mm256_permute4x64_pd::<0b11_01_10_00>(halves))) as u8;
    }
}

#[target_feature(enable = "avx512f,avx512dq")]
fn avx512(slots: &[Slot], scale: f64, groups: &mut [[u64; GROUP]], misses: &mut Misses) {
    for (w, mask) in groups.iter_mut().zip(misses) {
        let four_slots = |first: usize| {
            let low = _mm512_castpd256_pd512(two_slots(slots, &w[first], &w[first + 2]));
            _mm512_insertf64x4::<1>(low, two_slots(slots, &w[first + 4], &w[first + 6]))
        };
        let (even, odd) = (four_slots(0), four_slots(1));
        let (left, stretch) = (_mm512_unpacklo_pd(even, odd), _mm512_unpackhi_pd(even, odd));
        let bits: __m512i = bytemuck::cast(*w);
        let fraction = _mm512_castsi512_pd(_mm512_srli_epi64::<12>(bits));
        let uniform = _mm512_sub_pd(_mm512_or_pd(fraction, _mm512_set1_pd(1.0)), _mm512_set1_pd(OFFSET));
        let x = _mm512_mul_pd(_mm512_add_pd(left, _mm512_mul_pd(uniform, stretch)), _mm512_set1_pd(scale));
        *mask = _mm512_cmpge_epu64_mask(bits, _mm512_slli_epi64::<48>(_mm512_castpd_si512(stretch)));
        *w = bytemuck::cast(_mm512_mask_blend_pd(*mask, x, _mm512_castsi512_pd(bits)));
    }
}
