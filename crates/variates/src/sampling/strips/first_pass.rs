//! Turns words into draws where they fall under a squeeze, and lists those that do not.

use prng::uniform_from_word;

use super::Slot;

/// The number of words whose misses share one byte of a mask.
pub(super) const GROUP: usize = 8;

/// The most words in one pass. Each pass has a fixed cost that outweighs staying in the first-level cache.
pub(crate) const PIECE: usize = 1024 * GROUP;

/// A bit for each word of a piece, set where it missed.
pub(super) type Misses = [u8; PIECE / GROUP];

/// Bit 0 is left out, so that a masked word times 8, which an address can hold, is the slot's offset.
#[inline(always)]
pub(super) fn slot_of(slots: &[Slot], word: u64) -> usize {
    (word as usize >> 1) & (slots.len() - 2)
}

/// The position that `word` gives, and whether it surely lies under the squeeze.
#[inline(always)]
pub(super) fn place(slots: &[Slot], word: u64) -> (f64, bool) {
    let slot = slots[slot_of(slots, word)];
    (slot.left + uniform_from_word(word) * slot.stretch, word < slot.limit())
}

/// Replaces each word that falls under a squeeze by the bits of its draw times `scale`, and marks the others.
pub(super) fn place_all(slots: &[Slot], scale: f64, words: &mut [u64]) -> Misses {
    let mut misses = [0; PIECE / GROUP];
    #[cfg(target_arch = "x86_64")]
    let done = super::x86::place_groups(slots, scale, words.as_chunks_mut().0, &mut misses);
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    for (words, mask) in words[done * GROUP..].chunks_mut(GROUP).zip(&mut misses[done..]) {
        for (lane, word) in words.iter_mut().enumerate() {
            let (x, accepted) = place(slots, *word);
            *word = std::hint::select_unpredictable(accepted, (x * scale).to_bits(), *word);
            *mask |= u8::from(!accepted) << lane;
        }
    }
    misses
}

/// Appends the places of the set bits of `mask`, counted from `first`, to the `count` in `places`.
///
/// It writes four at a time whether there are so many or not, which makes its branch predictable.
#[inline(always)]
pub(super) fn list(mut mask: u64, first: usize, places: &mut [u16], count: usize) -> usize {
    let end = count + mask.count_ones() as usize;
    for four in places[count..].as_chunks_mut::<4>().0 {
        for place in four {
            *place = first as u16 + mask.trailing_zeros() as u16;
            mask &= mask.wrapping_sub(1);
        }
        if mask == 0 {
            break;
        }
    }
    end
}
