//! An exact table sampler for log-concave densities.
//!
//! The density lies under a hat of 2^k slots of equal area: vertical strips, and an exponential tail or a last
//! strip on each side. The low bits of a word choose the slot, and its top 52 bits are a height under the hat.
//! A height below the strip's squeeze is accepted at once and, rescaled, is also the position in the strip.
//! The one or two draws in a hundred that miss the squeeze are gathered and tested against the density itself.

mod build;
mod first_pass;
#[cfg(target_arch = "x86_64")]
mod x86;

use numerics::{lane, simd};
use prng::{fill_words, uniform_from_word};
use rand_core::Rng;

pub(crate) use first_pass::PIECE;
use first_pass::{GROUP, Misses};

/// A density whose logarithm is concave, scaled to 1 at its mode. Its methods run inside vector kernels.
pub(crate) trait LogConcave: Copy {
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
    ///
    /// Any larger number would do, so its low 16 bits are free to hold the top bits of [`Slot::limit`].
    stretch: f64,
}

impl Slot {
    /// A slot with no squeeze.
    fn bare(left: f64) -> Self {
        Self { left, stretch: f64::from_bits(0x7ff8 << 48) }
    }

    /// `stretch`, rounded up to hold the limit for a strip of this width.
    #[inline(always)]
    fn with_limit(stretch: f64, width: f64) -> f64 {
        // One less than the nearest whole number leaves room for all rounding. NaN gives 0.
        let steps = (65_536.0 * width / stretch - 1.0).max(0.0);
        let limit = (steps + (1_u64 << 52) as f64).to_bits() & 0xffff;
        f64::from_bits((stretch.to_bits() | 0xffff) + 1 + limit)
    }

    /// Words below this lie under the squeeze. So do a few above, which are found among the misses.
    #[inline(always)]
    fn limit(self) -> u64 {
        self.stretch.to_bits() << 48
    }
}

/// A hat that falls away from `start` as exp(−|rate| · distance), on the side that the sign of `rate` gives.
#[derive(Clone, Copy, Debug)]
struct Tail {
    start: f64,
    rate: f64,
}

/// The table for one density.
#[derive(Clone, Debug)]
pub(crate) struct Strips<D> {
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
    pub(crate) fn for_draws(density: D, draws: usize) -> Option<Self> {
        let slots = match draws {
            0..400 => return None,
            400..1_000 => 128,
            1_000..4_000 => 256,
            4_000..12_000 => 512,
            12_000..60_000 => 1024,
            _ => 2048,
        };
        Self::new(density, slots)
    }

    /// One draw.
    #[inline(always)]
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let word = rng.next_u64();
        let (x, accepted) = first_pass::place(&self.slots, word);
        if accepted { x } else { self.settle_one(word, rng) }
    }

    /// Fills `out` with draws.
    pub(crate) fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        self.fill_scaled(1.0, rng, out);
    }

    /// Fills `out` with draws times `scale`, which here costs less than in a pass of its own.
    pub(crate) fn fill_scaled(&self, scale: f64, rng: &mut dyn Rng, out: &mut [f64]) {
        if out.len() < SHORT {
            return out.fill_with(|| self.draw(rng) * scale);
        }
        for piece in bytemuck::cast_slice_mut(out).chunks_mut(PIECE) {
            fill_words(rng, piece);
            let misses = first_pass::place_all(&self.slots, scale, piece);
            simd::vectorized(
                #[inline(always)]
                || self.settle_all(&misses, scale, piece, rng),
            );
        }
    }

    /// The slot of a word that missed, with the place where the next one starts.
    #[inline(always)]
    fn bounds(&self, missed: u64) -> (Slot, f64) {
        let slot = first_pass::slot_of(&self.slots, missed);
        (self.slots[slot], self.slots[slot + 1].left)
    }

    /// A point under the hat of a strip, as (x, height), at the height of the word that missed.
    ///
    /// An unused slot has no width, so its height is infinite.
    #[inline(always)]
    fn in_strip(&self, (slot, right): (Slot, f64), missed: u64, fresh: u64) -> (f64, f64) {
        let (u, width) = (uniform_from_word(missed), right - slot.left);
        let squeezed = slot.left + u * slot.stretch;
        let (x, height) = (slot.left + uniform_from_word(fresh) * width, u * self.slot_area / width);
        (if squeezed < right { squeezed } else { x }, if squeezed < right { 0.0 } else { height })
    }

    /// The same for a word that fell in a tail's slot, or `None` if it did not.
    #[inline(always)]
    fn in_tail(&self, missed: u64, fresh: u64) -> Option<(f64, f64)> {
        let index = first_pass::slot_of(&self.slots, missed).wrapping_sub(self.strips);
        let Tail { start, rate } = (*self.tails.get(index)?)?;
        let (share, along) = (uniform_from_word(missed) * self.slot_area, uniform_from_word(fresh));
        Some((start - lane::ln_positive(along) / rate, share * rate.abs() * along))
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
                    let fresh = rng.next_u64();
                    let (x, height) = match self.in_tail(missed, fresh) {
                        Some(point) => point,
                        None => self.in_strip(self.bounds(missed), missed, fresh),
                    };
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
    #[inline(always)]
    fn settle_all(&self, misses: &Misses, scale: f64, piece: &mut [u64], rng: &mut dyn Rng) {
        let (mut places, mut count) = ([0; BATCH + 64 + 4], 0);
        for (index, mask) in misses.as_chunks().0.iter().take(piece.len().div_ceil(64)).enumerate() {
            count = first_pass::list(u64::from_le_bytes(*mask), 64 * index, &mut places, count);
            if count >= BATCH {
                self.settle_batch(&places[..BATCH], scale, piece, rng);
                places.copy_within(BATCH.., 0);
                count -= BATCH;
            }
        }
        if count > 2 {
            return self.settle_batch(&places[..count], scale, piece, rng);
        }
        for &place in &places[..count] {
            piece[usize::from(place)] = (self.settle_one(piece[usize::from(place)], rng) * scale).to_bits();
        }
    }

    #[inline(never)]
    fn settle_batch(&self, places: &[u16], scale: f64, piece: &mut [u64], rng: &mut dyn Rng) {
        // Half the misses are rejected, so each gets its next word now, which spares an unpredictable branch.
        let mut words = [0; 3 * BATCH];
        let count = places.len();
        fill_words(rng, &mut words[..2 * count]);
        let (fresh, spare) = (&words[..BATCH], &words[count..]);
        let (mut xs, mut heights, mut under) = ([0.0; BATCH], [0.0; BATCH], [false; BATCH]);
        simd::vectorized(
            #[inline(always)]
            || {
                let (mut missed, mut stretches) = ([0; BATCH], [0.0; BATCH]);
                let (mut in_tails, mut tail_count) = ([0; BATCH], 0);
                for (i, &place) in places.iter().enumerate().take(BATCH) {
                    missed[i] = piece[usize::from(place)];
                    (Slot { left: xs[i], stretch: stretches[i] }, heights[i]) = self.bounds(missed[i]);
                    in_tails[tail_count % BATCH] = i as u8;
                    let index = first_pass::slot_of(&self.slots, missed[i]).wrapping_sub(self.strips);
                    tail_count += usize::from(index < self.tails.len());
                }
                let lanes = count.next_multiple_of(GROUP).min(BATCH);
                for i in 0..lanes {
                    let bounds = (Slot { left: xs[i], stretch: stretches[i] }, heights[i]);
                    (xs[i], heights[i]) = self.in_strip(bounds, missed[i], fresh[i]);
                }
                for i in in_tails[..tail_count].iter().map(|&i| usize::from(i)) {
                    if let Some(point) = self.in_tail(missed[i], fresh[i]) {
                        (xs[i], heights[i]) = point;
                    }
                }
                for i in 0..lanes {
                    under[i] = self.is_under(xs[i], heights[i]);
                }
            },
        );
        for (i, &place) in places.iter().enumerate() {
            let (next, accepted) = first_pass::place(&self.slots, spare[i]);
            let mut draw = std::hint::select_unpredictable(under[i], xs[i].to_bits(), next.to_bits());
            if !(accepted | under[i]) {
                draw = self.settle_one(spare[i], rng).to_bits();
            }
            piece[usize::from(place)] = (f64::from_bits(draw) * scale).to_bits();
        }
    }
}

#[cfg(test)]
mod tests;
