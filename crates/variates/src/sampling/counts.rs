//! Whole numbers: uniform ones, and those from an alias table of every count that a 64-bit word can reach.

use numerics::vector;
use rand_core::Rng;

use super::{
    Alias,
    standard::{inlined, map},
};

/// Lemire's method: the high half of word × range, redrawn where the low half shows a bias.
#[inline(always)]
pub(crate) fn fill_whole_numbers<const ONE: bool>(min: f64, max: f64, rng: &mut dyn Rng, out: &mut [f64]) {
    let range = (max as i64 - min as i64) as u64 + 1;
    let draw = |rng: &mut dyn Rng| loop {
        let product = u128::from(rng.next_u64()) * u128::from(range);
        if product as u64 >= range || product as u64 >= range.wrapping_neg() % range {
            break (min as i64 + (product >> 64) as i64) as f64;
        }
    };
    if ONE || range >= 1 << 24 {
        return out.fill_with(|| draw(rng));
    }
    // Vector units multiply 32 bits, which leave a small range few redraws.
    let (range, biased) = (range as u32, (range as u32).wrapping_neg() % range as u32);
    prng::fill_words(rng, bytemuck::cast_slice_mut(out));
    let scale = inlined!(|word| {
        let product = (word.to_bits() >> 32) * u64::from(range);
        if product as u32 >= biased { min + f64::from((product >> 32) as i32) } else { f64::NAN }
    });
    map::<ONE>(out, scale);
    if vector::sum(out).is_nan() {
        out.iter_mut().filter(|x| x.is_nan()).for_each(|x| *x = draw(rng));
    }
}

/// An alias table of consecutive counts.
#[derive(Clone, Debug)]
pub(crate) struct CountTable {
    first: f64,
    alias: Alias,
}

/// A table ends where the mass is this share of the mode's. All beyond is far below the 2⁻⁶⁴ of one word.
const NEGLIGIBLE: f64 = 1e-24;

impl CountTable {
    /// The table of relative `masses`, which begin at the count `first`.
    pub(crate) fn new(first: f64, masses: &[f64]) -> Option<Box<Self>> {
        Some(Box::new(Self { first, alias: Alias::new(masses).ok()? }))
    }

    /// The size of the largest table that `draws` draws repay, if they repay any.
    #[inline(always)]
    pub(crate) fn room(draws: usize) -> Option<usize> {
        Some((draws / 2).min(1 << 16)).filter(|&room| room >= 32)
    }

    /// The table of a unimodal law, if `draws` draws repay it. `ratio(k)` is the mass of k + 1 over that of k.
    #[inline(always)]
    pub(crate) fn around_mode(
        mode: f64,
        variance: f64,
        draws: usize,
        ratio: impl Fn(f64) -> f64,
    ) -> Option<Box<Self>> {
        let (first, masses) = around_mode(mode, variance, Self::room(draws)?, ratio)?;
        Self::new(first, &masses)
    }

    pub(crate) fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        self.alias.fill_from(self.first, rng, out);
    }
}

/// The first count and the relative masses of a unimodal law, if at most `room` of them matter.
fn around_mode(mode: f64, variance: f64, room: usize, ratio: impl Fn(f64) -> f64) -> Option<(f64, Vec<f64>)> {
    if 20.0 * variance.sqrt() > room as f64 || mode > 1e15 {
        return None;
    }
    let (mut masses, mut first, mut mass) = (vec![1.0], mode, 1.0);
    while first > 0.0 && mass > NEGLIGIBLE && masses.len() <= room {
        first -= 1.0;
        mass /= ratio(first);
        masses.push(mass);
    }
    masses.reverse();
    let (mut last, mut mass) = (mode, 1.0);
    while mass > NEGLIGIBLE && masses.len() <= room {
        mass *= ratio(last);
        last += 1.0;
        masses.push(mass);
    }
    (masses.len() <= room).then_some((first, masses))
}
