//! Algorithm AS 183.

use rand_core::Rng;

use crate::Error;

const MULTIPLIERS: [u32; 3] = [171, 172, 170];
const MODULI: [u32; 3] = [30_269, 30_307, 30_323];

/// Wichmann and Hill's (1982) sum of three small multiplicative generators, with a period near 7·10¹².
///
/// ```
/// let u = prng::WichmannHill::new([1, 1, 1])?.uniform();
/// assert_eq!(u, 171.0 / 30269.0 + 172.0 / 30307.0 + 170.0 / 30323.0);
/// # Ok::<(), prng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WichmannHill([u32; 3]);

impl WichmannHill {
    /// The generator at these three states.
    ///
    /// # Errors
    ///
    /// Unless each is positive and below its modulus: 30269, 30307 and 30323.
    pub fn new(seeds: [u32; 3]) -> Result<Self, Error> {
        for (seed, modulus) in seeds.into_iter().zip(MODULI) {
            Error::require(
                (1..modulus).contains(&seed),
                "seed",
                format_args!("from 1 to {}", modulus - 1),
                seed,
            )?;
        }
        Ok(Self(seeds))
    }

    /// Makes a valid state of any three words.
    pub(crate) fn from_words(mut word: impl FnMut() -> u32) -> Self {
        Self(MODULI.map(|modulus| (word() % modulus).max(1)))
    }

    pub(crate) fn seeded_by(rng: &mut impl Rng) -> Self {
        Self::from_words(|| rng.next_u32())
    }

    /// The next uniform, strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        let mut sum = 0.0;
        for ((state, multiplier), modulus) in self.0.iter_mut().zip(MULTIPLIERS).zip(MODULI) {
            *state = *state * multiplier % modulus;
            sum += f64::from(*state) / f64::from(modulus);
        }
        sum.fract()
    }
}
