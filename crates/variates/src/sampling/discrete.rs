//! Sampling an index by its weight: inversion and the alias method.

use rand_core::Rng;

use super::Sampler;
use crate::Error;

/// The weights over their largest, so that their sum cannot overflow.
fn relative(weights: &[f64]) -> Result<impl Iterator<Item = f64> + Clone, Error> {
    if let Some(index) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        return Err(Error::InvalidWeight { index, value: weights[index] });
    }
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        return Err(Error::NoWeight);
    }
    Ok(weights.iter().map(move |weight| weight / largest))
}

/// Finds the first of some rising shares to reach u, in about two steps: Chen and Asau's guide table.
#[derive(Clone, Debug)]
pub(super) struct Guide {
    /// Rising to exactly 1.
    cumulative: Vec<f64>,
    /// For each of a power of two of equal bins, and for 1 itself, the answer at its lower edge.
    starts: Vec<u32>,
}

impl Guide {
    /// A guide for masses whose sum is positive, with at least `spread` bins for each.
    pub(super) fn new(masses: impl Iterator<Item = f64>, spread: usize) -> Self {
        let mut total = 0.0;
        let mut cumulative: Vec<f64> = masses
            .map(|mass| {
                total += mass;
                total
            })
            .collect();
        cumulative.iter_mut().for_each(|sum| *sum /= total);
        let bins = (spread * cumulative.len()).next_power_of_two();
        let mut starts = Vec::with_capacity(bins + 1);
        // Starting at the first positive share keeps u = 0 from an index without mass.
        for (index, share) in cumulative.iter().enumerate().filter(|(_, share)| **share > 0.0) {
            starts.resize((share * bins as f64) as usize + 1, index as u32);
        }
        Self { cumulative, starts }
    }

    /// The first index whose cumulative share is at least `u`, which is from 0 to 1.
    #[inline(always)]
    pub(super) fn find(&self, u: f64) -> usize {
        self.find_from(self.bin(u), u)
    }

    /// The same for many, which is quicker inside a vector kernel.
    #[inline(always)]
    pub(super) fn find_all(&self, us: &[f64], indices: &mut [u32]) {
        for (index, &u) in indices.iter_mut().zip(us) {
            *index = self.bin(u);
        }
        for (index, &u) in indices.iter_mut().zip(us) {
            *index = self.find_from(*index, u) as u32;
        }
    }

    /// The bins are a power of two, so the bin is the leading bits of the fraction in 2 + u.
    ///
    /// That sum may round up to the edge of a bin, so an ulp is taken off first.
    #[inline(always)]
    fn bin(&self, u: f64) -> u32 {
        let fraction = (2.0 + u).to_bits().saturating_sub(2f64.to_bits() + 1);
        (fraction >> (51 - self.starts.len().ilog2())) as u32
    }

    #[inline(always)]
    fn find_from(&self, bin: u32, u: f64) -> usize {
        let mut index = self.starts[bin as usize] as usize;
        index += usize::from(self.cumulative[index] < u);
        while self.cumulative[index] < u {
            index += 1;
        }
        index
    }

    /// The cumulative shares before and after `index`.
    pub(super) fn range(&self, index: usize) -> (f64, f64) {
        (index.checked_sub(1).map_or(0.0, |before| self.cumulative[before]), self.cumulative[index])
    }
}

/// Draws an index by inverting the distribution function of its weights.
///
/// The index rises with the uniform, as common random numbers and antithetic pairs need. [`Alias`] is quicker.
///
/// ```
/// use variates::sampling::DiscreteInversion;
///
/// let inversion = DiscreteInversion::new(&[0.3, 0.2, 0.35, 0.15])?;
/// assert_eq!([0.1, 0.4, 0.6, 0.9].map(|u| inversion.index_of(u)), [0, 1, 2, 3]);
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DiscreteInversion(Guide);

impl DiscreteInversion {
    /// The sampler for `weights`, which need not sum to 1.
    ///
    /// # Errors
    /// If a weight is negative or not finite, or none is positive.
    pub fn new(weights: &[f64]) -> Result<Self, Error> {
        Ok(Self(Guide::new(relative(weights)?, 2)))
    }

    /// The first index at which the distribution function reaches `u`. A `u` beyond 0 or 1 counts as that end, and NaN as 0.
    #[inline]
    pub fn index_of(&self, u: f64) -> usize {
        self.0.find(if u > 0.0 { u.min(1.0) } else { 0.0 })
    }

    /// One draw.
    #[inline]
    pub fn index(&self, rng: &mut dyn Rng) -> usize {
        self.0.find(prng::uniform(rng))
    }
}

impl Sampler for DiscreteInversion {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        prng::fill_uniform(rng, out);
        out.iter_mut().for_each(|u| *u = self.0.find(*u) as f64);
    }
}

/// Draws an index in constant time from one word: Walker's alias method, built as Vose does.
///
/// The table is made in whole numbers, so each index gets its share of the 2⁶⁴ words, rounded once, and one
/// of weight 0 is never drawn.
///
/// ```
/// use variates::sampling::Alias;
///
/// let alias = Alias::new(&[1.0, 0.0, 3.0])?;
/// let mut rng = prng::Streams::new(1).stream(0);
/// let last = (0..1000).filter(|_| alias.index(&mut rng) == 2).count();
/// assert!((700..800).contains(&last));
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Alias {
    /// A power of two of them, chosen by a word's low bits.
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    /// Words below this keep the column's own index.
    limit: u64,
    alias: usize,
}

impl Alias {
    /// The table for `weights`, which need not sum to 1.
    ///
    /// # Errors
    /// If a weight is negative or not finite, or none is positive.
    pub fn new(weights: &[f64]) -> Result<Self, Error> {
        const WORDS: u128 = 1 << 64;
        let relative = relative(weights)?;
        let count = weights.len().next_power_of_two().max(2);
        let capacity = (WORDS / count as u128) as u64;
        let scale = WORDS as f64 / relative.clone().sum::<f64>();
        let mut shares: Vec<u64> = relative.map(|weight| (weight * scale + 0.5) as u64).collect();
        shares.resize(count, 0);

        let mut columns: Vec<Column> = (0..count).map(|alias| Column { limit: 0, alias }).collect();
        let (mut small, mut large): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|&i| shares[i] < capacity);
        // The largest share is used last, so that it takes up the rounding in the sum of the shares.
        let largest = (0..count).max_by_key(|&i| shares[i]).unwrap_or(0);
        large.retain(|&i| i != largest);
        small.retain(|&i| i != largest);
        while let Some(index) = small.pop() {
            let alias = large.last().copied().unwrap_or(largest);
            columns[index] = Column { limit: shares[index] * count as u64, alias };
            shares[alias] = shares[alias].saturating_sub(capacity - shares[index]);
            if alias != largest && shares[alias] < capacity {
                small.extend(large.pop());
            }
        }
        Ok(Self { columns })
    }

    /// The index for a random word.
    #[inline]
    pub fn index_of(&self, word: u64) -> usize {
        let index = word as usize & (self.columns.len() - 1);
        let column = self.columns[index];
        std::hint::select_unpredictable(word < column.limit, index, column.alias)
    }

    /// One draw.
    #[inline]
    pub fn index(&self, rng: &mut dyn Rng) -> usize {
        self.index_of(rng.next_u64())
    }

    /// Fills `out` with indices counted from `first`.
    pub(super) fn fill_from(&self, first: f64, rng: &mut dyn Rng, out: &mut [f64]) {
        let words = bytemuck::cast_slice_mut(out);
        prng::fill_words(rng, words);
        words.iter_mut().for_each(|word| *word = (first + self.index_of(*word) as i64 as f64).to_bits());
    }
}

impl Sampler for Alias {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        self.fill_from(0.0, rng, out);
    }
}
