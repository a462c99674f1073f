//! An exact table sampler for log-concave densities.
//!
//! The density lies under a hat of 2^k slots of equal area: vertical strips, and an exponential tail or a last
//! strip on each side. The low bits of a word choose the slot, and its top 52 bits are a height under the hat.
//! A height below the strip's squeeze is accepted at once and, rescaled, is also the position in the strip.
//! The one or two draws in a hundred that miss the squeeze are gathered and tested against the density itself.

mod build;
mod first_pass;

use numerics::{lane, simd};
use prng::{fill_words, uniform_from_word};
use rand_core::Rng;

use first_pass::{GROUP, Misses, PIECE};

/// A density whose logarithm is concave, scaled to 1 at its mode. Its methods run inside vector kernels.
pub(super) trait LogConcave: Copy {
    /// The logarithm of the density: −∞ or NaN outside the support.
    fn ln_density(&self, x: f64) -> f64;
    /// The derivative of `ln_density`.
    fn slope(&self, x: f64) -> f64;
    /// The lower edge of the support, the mode and the upper edge.
    fn landmarks(&self) -> [f64; 3];
    /// The area under the density. An error here costs time, not accuracy.
    fn area(&self) -> f64;
}

/// A slot of the table. A strip ends where the next slot starts.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
struct Slot {
    left: f64,
    /// The slot's area over the height of its squeeze, or NaN where it has no squeeze.
    stretch: f64,
}

/// A hat that falls away from `start` as exp(−|rate| · distance), on the side that the sign of `rate` gives.
#[derive(Clone, Copy, Debug)]
struct Tail {
    start: f64,
    rate: f64,
}

/// The table for one density.
#[derive(Clone, Debug)]
pub(super) struct Strips<D> {
    density: D,
    /// A power of two of slots, and one more that closes the last: strips, then tails, then unused slots.
    slots: Box<[Slot]>,
    strips: usize,
    tails: [Option<Tail>; 2],
    slot_area: f64,
}

/// The number of misses that are settled together.
const BATCH: usize = 64;

/// Fills shorter than this are quicker one draw at a time.
const SHORT: usize = 8;

impl<D: LogConcave> Strips<D> {
    /// The table that costs least over `draws` draws, or `None` if they are too few to pay for one.
    pub(super) fn for_draws(density: D, draws: usize) -> Option<Self> {
        let slots = match draws {
            0..600 => return None,
            600..3_000 => 128,
            3_000..10_000 => 256,
            10_000..40_000 => 512,
            40_000..200_000 => 1024,
            _ => 2048,
        };
        Self::new(density, slots)
    }

    /// One draw.
    #[inline(always)]
    pub(super) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let word = rng.next_u64();
        let (x, accepted) = first_pass::place(&self.slots, word);
        if accepted { x } else { self.settle_one(word, rng) }
    }

    /// Fills `out` with draws.
    pub(super) fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        if out.len() < SHORT {
            return out.fill_with(|| self.draw(rng));
        }
        let mut misses = Misses::new();
        for piece in bytemuck::cast_slice_mut(out).chunks_mut(PIECE) {
            fill_words(rng, piece);
            first_pass::place_all(&self.slots, piece, &mut misses);
            if !misses.is_empty() {
                self.settle_all(&misses, piece, rng);
            }
        }
    }

    /// A point under the hat, as (x, height), in the slot and at the height of the word that missed.
    #[inline(always)]
    fn propose(&self, missed: u64, fresh: u64) -> (f64, f64) {
        let slot = first_pass::slot_of(&self.slots, missed);
        let (share, along) = (uniform_from_word(missed) * self.slot_area, uniform_from_word(fresh));
        if slot < self.strips {
            let (left, right) = (self.slots[slot].left, self.slots[slot + 1].left);
            return (left + along * (right - left), share / (right - left));
        }
        match self.tails.get(slot - self.strips) {
            Some(Some(Tail { start, rate })) => {
                (start - lane::ln_positive(along) / rate, share * rate.abs() * along)
            }
            _ => (0.0, f64::INFINITY),
        }
    }

    #[inline(always)]
    fn is_under(&self, x: f64, height: f64) -> bool {
        height < lane::exp(self.density.ln_density(x))
    }

    /// Finishes a draw whose first word missed the squeeze.
    #[cold]
    fn settle_one(&self, mut missed: u64, rng: &mut dyn Rng) -> f64 {
        simd::vectorized(
            #[inline(always)]
            || {
                loop {
                    let (x, height) = self.propose(missed, rng.next_u64());
                    if self.is_under(x, height) {
                        return x;
                    }
                    missed = rng.next_u64();
                    if let (x, true) = first_pass::place(&self.slots, missed) {
                        return x;
                    }
                }
            },
        )
    }

    /// Replaces each word that the first pass left in `piece` by a draw.
    fn settle_all(&self, misses: &Misses, piece: &mut [u64], rng: &mut dyn Rng) {
        let (mut places, mut count) = ([0; BATCH], 0);
        misses.for_each(|place| {
            places[count] = place;
            count += 1;
            if count == BATCH {
                self.settle_batch(&places, piece, rng);
                count = 0;
            }
        });
        self.settle_batch(&places[..count], piece, rng);
    }

    #[inline(never)]
    fn settle_batch(&self, places: &[u16], piece: &mut [u64], rng: &mut dyn Rng) {
        // Half the misses are rejected, so each gets its next word now, which spares an unpredictable branch.
        let mut fresh = [[0; 2]; BATCH];
        fill_words(rng, fresh[..places.len()].as_flattened_mut());
        let (mut xs, mut heights, mut under) = ([0.0; BATCH], [0.0; BATCH], [false; BATCH]);
        simd::vectorized(
            #[inline(always)]
            || {
                for (i, &place) in places.iter().enumerate() {
                    (xs[i], heights[i]) = self.propose(piece[usize::from(place)], fresh[i][0]);
                }
                for i in 0..places.len().next_multiple_of(GROUP).min(BATCH) {
                    under[i] = self.is_under(xs[i], heights[i]);
                }
            },
        );
        for (i, &place) in places.iter().enumerate() {
            let (next, accepted) = first_pass::place(&self.slots, fresh[i][1]);
            let mut draw = std::hint::select_unpredictable(under[i], xs[i].to_bits(), next.to_bits());
            if !(accepted | under[i]) {
                draw = self.settle_one(fresh[i][1], rng).to_bits();
            }
            piece[usize::from(place)] = draw;
        }
    }
}

#[cfg(test)]
mod tests;
