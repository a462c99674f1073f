//! ChaCha8 as plain loops with a block in each lane, for the compiler to vectorise.

use super::{COLUMNS, COUNTER, DIAGONALS, State};
use crate::buffer::Batch;

/// Writes the blocks that start at `first`. The low half of the counter must not carry among them.
#[inline(always)]
pub(super) fn generate(first: &State, out: &mut [Batch]) {
    let mut counter = first[COUNTER];
    let (pairs, odd) = out.as_chunks_mut::<2>();
    for pair in pairs {
        blocks::<256>(first, counter, pair.as_flattened_mut());
        counter = counter.wrapping_add(16);
    }
    if let [batch] = odd {
        blocks::<128>(first, counter, batch);
    }
}

#[inline(always)]
fn blocks<const WORDS: usize>(first: &State, counter: u32, out: &mut [u8]) {
    let lanes = WORDS / 16;
    let mut words = [0; WORDS];
    for lane in 0..lanes {
        let mut input = *first;
        input[COUNTER] = counter.wrapping_add(lane as u32);
        let mut x = input;
        // Written out, because only an innermost loop is vectorised.
        double_round(&mut x);
        double_round(&mut x);
        double_round(&mut x);
        double_round(&mut x);
        for word in 0..16 {
            words[word * lanes + lane] = x[word].wrapping_add(input[word]);
        }
    }
    // Each riffle rotates the bits of an index by one place, so four put the 16 words of a block together.
    let mut spare = [0; WORDS];
    riffle(&words, &mut spare);
    riffle(&spare, &mut words);
    riffle(&words, &mut spare);
    riffle(&spare, &mut words);
    for (bytes, word) in out.as_chunks_mut().0.iter_mut().zip(words) {
        *bytes = word.to_le_bytes();
    }
}

#[inline(always)]
fn riffle<const WORDS: usize>(from: &[u32; WORDS], to: &mut [u32; WORDS]) {
    for i in 0..WORDS / 2 {
        to[2 * i] = from[i];
        to[2 * i + 1] = from[WORDS / 2 + i];
    }
}

#[inline(always)]
pub(super) fn double_round(x: &mut State) {
    quarter_round(x, COLUMNS[0]);
    quarter_round(x, COLUMNS[1]);
    quarter_round(x, COLUMNS[2]);
    quarter_round(x, COLUMNS[3]);
    quarter_round(x, DIAGONALS[0]);
    quarter_round(x, DIAGONALS[1]);
    quarter_round(x, DIAGONALS[2]);
    quarter_round(x, DIAGONALS[3]);
}

#[inline(always)]
fn quarter_round(x: &mut State, [a, b, c, d]: [usize; 4]) {
    x[a] = x[a].wrapping_add(x[b]);
    x[d] = (x[d] ^ x[a]).rotate_left(16);
    x[c] = x[c].wrapping_add(x[d]);
    x[b] = (x[b] ^ x[c]).rotate_left(12);
    x[a] = x[a].wrapping_add(x[b]);
    x[d] = (x[d] ^ x[a]).rotate_left(8);
    x[c] = x[c].wrapping_add(x[d]);
    x[b] = (x[b] ^ x[c]).rotate_left(7);
}
