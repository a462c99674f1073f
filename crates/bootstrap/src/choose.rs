//! Uniform choices with replacement, several from each random word.
//!
//! Multiplying a word by `n` again and again yields the base-`n` digits of ⌊word · nᵏ / 2⁶⁴⌋. They are exactly
//! uniform and independent once the words that leave a remainder below 2⁶⁴ mod nᵏ are refused (Brackett-Rozinsky
//! and Lemire, "Batched ranged random integer generation", 2024).

use rand_core::Rng;

/// Words drawn in one call to the generator.
const WORDS: usize = 256;

/// How a random position among `n` is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Choice {
    /// Exactly uniform, and several positions to a word.
    #[default]
    Digits,
    /// `floor(n·u)`, from one uniform each.
    Floor,
}

impl Choice {
    /// Fills `out` with `item(i)`, for independent uniform positions `i` below `n`.
    #[inline]
    pub(crate) fn fill<T>(self, rng: &mut dyn Rng, n: usize, out: &mut [T], item: impl Fn(usize) -> T) {
        // Each arm keeps nᵏ within 2⁶⁰, so that under one word in sixteen is refused.
        match (self, n as u64) {
            (_, 0) => {}
            (Choice::Floor, _) => {
                out.fill_with(|| item(((n as f64 * prng::uniform(rng)) as usize).min(n - 1)))
            }
            (_, n @ ..=128) => fill_digits::<8, T>(rng, n, out, item),
            (_, n @ ..=2048) => fill_digits::<5, T>(rng, n, out, item),
            (_, n @ ..=0x10_0000) => fill_digits::<3, T>(rng, n, out, item),
            (_, n @ ..=0x4000_0000) => fill_digits::<2, T>(rng, n, out, item),
            (_, n) => fill_digits::<1, T>(rng, n, out, item),
        }
    }
}

/// The outcomes of `K` choices among `n`, and the words that would favour some of them.
#[derive(Clone, Copy)]
struct Digits<const K: usize> {
    n: u64,
    outcomes: u64,
    excess: u64,
}

impl<const K: usize> Digits<K> {
    fn new(n: u64) -> Self {
        let outcomes = n.pow(K as u32);
        Self { n, outcomes, excess: outcomes.wrapping_neg() % outcomes }
    }

    #[inline(always)]
    fn write<T>(self, mut word: u64, rng: &mut dyn Rng, out: &mut [T], item: &impl Fn(usize) -> T) {
        while word.wrapping_mul(self.outcomes) < self.excess {
            word = rng.next_u64();
        }
        for slot in out {
            let product = u128::from(word) * u128::from(self.n);
            *slot = item((product >> 64) as usize);
            word = product as u64;
        }
    }
}

fn fill_digits<const K: usize, T>(rng: &mut dyn Rng, n: u64, out: &mut [T], item: impl Fn(usize) -> T) {
    let digits = Digits::<K>::new(n);
    let (whole, rest) = out.as_chunks_mut::<K>();
    let mut words = [0; WORDS];
    for run in whole.chunks_mut(WORDS) {
        let words = &mut words[..run.len()];
        prng::fill_words(rng, words);
        for (group, &word) in run.iter_mut().zip(&*words) {
            digits.write(word, rng, group, &item);
        }
    }
    if !rest.is_empty() {
        digits.write(rng.next_u64(), rng, rest, &item);
    }
}

/// A uniform position below `n`, which must be positive.
pub(crate) fn position(word: u64, n: usize, rng: &mut dyn Rng) -> usize {
    let mut product = u128::from(word) * n as u128;
    // The excess is below `n`, so the division is all but never reached.
    while (product as u64) < n as u64 && (product as u64) < (n as u64).wrapping_neg() % n as u64 {
        product = u128::from(rng.next_u64()) * n as u128;
    }
    (product >> 64) as usize
}

/// Moves a uniform choice of `count` of the values, in random order, to the front (Fisher and Yates).
pub(crate) fn shuffle(rng: &mut dyn Rng, values: &mut [f64], count: usize) {
    let mut words = [0; 64];
    for start in (0..count).step_by(words.len()) {
        let words = &mut words[..(count - start).min(64)];
        prng::fill_words(rng, words);
        for (i, &word) in (start..).zip(&*words) {
            values.swap(i, i + position(word, values.len() - i, rng));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pearson's statistic for equal cells, in standard errors from its mean.
    fn unevenness(counts: &[f64]) -> f64 {
        let expected = counts.iter().sum::<f64>() / counts.len() as f64;
        let statistic: f64 = counts.iter().map(|c| (c - expected) * (c - expected) / expected).sum();
        let df = counts.len() as f64 - 1.0;
        (statistic - df).abs() / (2.0 * df).sqrt()
    }

    #[test]
    fn neighbouring_choices_are_uniform_and_independent_in_every_arm() {
        let mut rng = prng::Streams::new(1).stream(0);
        let mut out = vec![0; 100_003];
        for n in [7, 126, 133, 2044, 2051, 1_048_572, 1_048_579, 7 << 27, 7 << 28] {
            Choice::Digits.fill(&mut rng, n, &mut out, |i| i);
            assert!(out.iter().all(|&i| i < n));
            let mut counts = [0.0; 49];
            out.chunks_exact(2).for_each(|pair| counts[pair[0] / (n / 7) * 7 + pair[1] % 7] += 1.0);
            assert!(unevenness(&counts) < 4.0, "n = {n}");
        }
    }

    #[test]
    fn a_word_in_the_excess_is_replaced() {
        let stream = || prng::Streams::new(2).stream(0);
        let (mut refused, mut direct) = ([0; 5], [0; 5]);
        Digits::<5>::new(1000).write(0, &mut stream(), &mut refused, &|i| i);
        Digits::<5>::new(1000).write(stream().next_u64(), &mut stream(), &mut direct, &|i| i);
        assert_eq!(refused, direct);
    }

    #[test]
    fn every_order_is_equally_likely() {
        let mut rng = prng::Streams::new(3).stream(0);
        let mut counts = std::collections::BTreeMap::new();
        for _ in 0..24_000 {
            let mut values = [0.0, 1.0, 2.0, 3.0];
            shuffle(&mut rng, &mut values, 3);
            *counts.entry(values.map(|v| v as u8)).or_insert(0.0) += 1.0;
        }
        assert_eq!(counts.len(), 24);
        assert!(unevenness(&counts.into_values().collect::<Vec<_>>()) < 4.0);
    }
}
