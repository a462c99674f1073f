//! Turns words into draws where they fall under a squeeze, and lists those that do not.

#![allow(unsafe_code)]

use prng::uniform_from_word;

use super::Slot;

/// The number of words whose misses share one mask.
pub(super) const GROUP: usize = 8;

/// The most words in one pass.
pub(super) const PIECE: usize = 256 * GROUP;

/// The places of the words that missed: for each group with any, its number and a mask, a byte each.
pub(super) struct Misses {
    groups: [u16; PIECE / GROUP],
    count: usize,
}

impl Misses {
    pub(super) fn new() -> Self {
        Self { groups: [0; PIECE / GROUP], count: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Visits the places in order.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(u16)) {
        for entry in &self.groups[..self.count] {
            let [mut mask, group] = entry.to_le_bytes();
            while mask != 0 {
                visit(u16::from(group) * GROUP as u16 + mask.trailing_zeros() as u16);
                mask &= mask - 1;
            }
        }
    }

    /// Writes entry number `count` and returns the new count, which moves on only if `mask` has a miss.
    #[inline(always)]
    fn record(&mut self, count: usize, group: usize, mask: u32) -> usize {
        self.groups[count % (PIECE / GROUP)] = (group << 8) as u16 | mask as u16;
        count + usize::from(mask != 0)
    }
}

#[inline(always)]
pub(super) fn slot_of(slots: &[Slot], word: u64) -> usize {
    word as usize & (slots.len() - 2)
}

/// The position that `word` gives, and whether it lies under the squeeze.
#[inline(always)]
pub(super) fn place(slots: &[Slot], word: u64) -> (f64, bool) {
    let slot = slot_of(slots, word);
    let x = slots[slot].left + uniform_from_word(word) * slots[slot].stretch;
    (x, x < slots[slot + 1].left)
}

/// Replaces each word that falls under a squeeze by the bits of its draw, and lists the others in `misses`.
pub(super) fn place_all(slots: &[Slot], words: &mut [u64], misses: &mut Misses) {
    misses.count = 0;
    let done = place_whole_groups(slots, words, misses);
    for (group, words) in words.chunks_mut(GROUP).enumerate().skip(done) {
        let mut mask = 0;
        for (lane, word) in words.iter_mut().enumerate() {
            let (x, accepted) = place(slots, *word);
            *word = if accepted { x.to_bits() } else { *word };
            mask |= u32::from(!accepted) << lane;
        }
        misses.count = misses.record(misses.count, group, mask);
    }
}

/// Does as many groups as the instruction set has a kernel for, and returns their number.
#[cfg(target_arch = "x86_64")]
fn place_whole_groups(slots: &[Slot], words: &mut [u64], misses: &mut Misses) -> usize {
    if numerics::simd::level() < numerics::simd::Level::Avx2 {
        return 0;
    }
    // SAFETY: the level is never one that the processor lacks.
    unsafe { avx2::place_groups(slots, words.as_chunks_mut().0, misses) };
    words.len() / GROUP
}

#[cfg(not(target_arch = "x86_64"))]
fn place_whole_groups(_: &[Slot], _: &mut [u64], _: &mut Misses) -> usize {
    0
}

/// The compiler does not vectorise table look-ups. Four row loads and a transposition beat three gathers.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{GROUP, Misses, Slot, slot_of};

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(super) fn place_groups(slots: &[Slot], groups: &mut [[u64; GROUP]], misses: &mut Misses) {
        assert!(slots.len() >= 2);
        let mut count = misses.count;
        for (group, words) in groups.iter_mut().enumerate() {
            let mut mask = 0;
            for (half, words) in words.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let [a, b, c, d] = words.map(|word| {
                    // SAFETY: `slot_of` is at most `slots.len() - 2`, so this slot and the next exist.
                    unsafe { _mm256_loadu_pd(slots.as_ptr().add(slot_of(slots, word)).cast()) }
                });
                let (edges_ab, edges_cd) = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
                let left = _mm256_permute2f128_pd::<0x20>(edges_ab, edges_cd);
                let right = _mm256_permute2f128_pd::<0x31>(edges_ab, edges_cd);
                let stretch =
                    _mm256_permute2f128_pd::<0x20>(_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));

                let bits: __m256i = bytemuck::cast(*words);
                let one_to_two =
                    _mm256_or_pd(_mm256_castsi256_pd(_mm256_srli_epi64::<12>(bits)), _mm256_set1_pd(1.0));
                let uniform = _mm256_sub_pd(one_to_two, _mm256_set1_pd(1.0 - f64::EPSILON / 2.0));
                let x = _mm256_add_pd(left, _mm256_mul_pd(uniform, stretch));
                let missed = _mm256_cmp_pd::<_CMP_NLT_UQ>(x, right);
                *words = bytemuck::cast(_mm256_blendv_pd(x, _mm256_castsi256_pd(bits), missed));
                mask |= (_mm256_movemask_pd(missed) as u32) << (4 * half);
            }
            count = misses.record(count, group, mask);
        }
        misses.count = count;
    }
}
