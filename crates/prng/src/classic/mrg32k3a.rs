//! L'Ecuyer's combined multiple recursive generator.

use std::sync::LazyLock;

use rand_core::{Infallible, Rng, TryRng, utils};

use crate::Error;

const MODULI: [u64; 2] = [(1 << 32) - 209, (1 << 32) - 22_853];
/// Each component's next value is this combination of its last three, oldest first.
const COEFFICIENTS: [[i64; 3]; 2] = [[-810_728, 1_403_580, 0], [-1_370_589, 0, 527_612]];

const SUBSTREAM_BITS: usize = 76;
const STREAM_BITS: usize = 127;

type Vector = [u64; 3];
type Matrix = [Vector; 3];

/// For each component, the matrices that make 1, 2, 4, … 2¹⁹⁰ steps.
static JUMPS: LazyLock<[[Matrix; STREAM_BITS + 64]; 2]> = LazyLock::new(|| {
    [0, 1].map(|part| {
        let modulus = MODULI[part];
        let recurrence = COEFFICIENTS[part].map(|a| a.rem_euclid(modulus as i64) as u64);
        let mut power = [[0, 1, 0], [0, 0, 1], recurrence];
        std::array::from_fn(|_| {
            let columns = [0, 1, 2].map(|j| power.map(|row| row[j]));
            let square = power.map(|row| apply(&columns, row, modulus));
            std::mem::replace(&mut power, square)
        })
    })
});

fn apply(matrix: &Matrix, x: Vector, modulus: u64) -> Vector {
    matrix.map(|row| row.iter().zip(x).map(|(a, x)| a * x % modulus).sum::<u64>() % modulus)
}

/// L'Ecuyer's (1999) MRG32k3a, whose period near 2¹⁹¹ is cut into streams of 2¹²⁷ steps, and these into
/// substreams of 2⁷⁶.
///
/// A step gives a number below 2³² − 209, so as an [`Rng`] it takes three steps for each word.
///
/// ```
/// use prng::Mrg32k3a;
///
/// let first = Mrg32k3a::new([12345; 6])?;
/// assert_eq!(first.jump_streams(1).state()[0], 3_692_455_944);
/// assert_eq!(first.jump_substreams(1 << 51), first.jump_streams(1));
/// # Ok::<(), prng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mrg32k3a([Vector; 2]);

impl Mrg32k3a {
    /// The generator at this state: the last three values of each component, oldest first.
    ///
    /// # Errors
    ///
    /// If a value is not below its modulus (2³² − 209, then 2³² − 22853), or a component is all zeros.
    pub fn new(state: [u32; 6]) -> Result<Self, Error> {
        let parts = [0, 3].map(|first| [0, 1, 2].map(|i| u64::from(state[first + i])));
        for (part, modulus) in parts.into_iter().zip(MODULI) {
            let valid = part != [0; 3] && part.iter().all(|&x| x < modulus);
            let allowed = format_args!("below {modulus} and not all zero in this component");
            Error::require(valid, "state", allowed, format_args!("{part:?}"))?;
        }
        Ok(Self(parts))
    }

    /// Takes the state from the first six words that are below both moduli, and not three zeros in a row.
    pub(crate) fn from_words(mut word: impl FnMut() -> u32) -> Self {
        let mut valid = || loop {
            let x = u64::from(word());
            if x < MODULI[1] {
                break x;
            }
        };
        Self([(); 2].map(|()| [(); 3].map(|()| valid())))
    }

    pub(crate) fn seeded_by(rng: &mut impl Rng) -> Self {
        Self::from_words(|| rng.next_u32().max(1))
    }

    /// The state, as [`new`](Self::new) takes it.
    pub fn state(&self) -> [u32; 6] {
        std::array::from_fn(|i| self.0[i / 3][i % 3] as u32)
    }

    /// The next uniform, strictly between 0 and 1, from one step.
    pub fn uniform(&mut self) -> f64 {
        self.step() as f64 * (1.0 / (MODULI[0] + 1) as f64)
    }

    /// The generator `count`·2¹²⁷ steps on.
    #[must_use]
    pub fn jump_streams(&self, count: u64) -> Self {
        self.jump(count, STREAM_BITS)
    }

    /// The generator `count`·2⁷⁶ steps on.
    #[must_use]
    pub fn jump_substreams(&self, count: u64) -> Self {
        self.jump(count, SUBSTREAM_BITS)
    }

    fn jump(&self, count: u64, shift: usize) -> Self {
        Self([0, 1].map(|part| {
            let bits = (0..64).filter(|bit| count >> bit & 1 == 1);
            bits.fold(self.0[part], |x, bit| apply(&JUMPS[part][shift + bit], x, MODULI[part]))
        }))
    }

    /// A number from 1 to the first modulus.
    #[inline]
    fn step(&mut self) -> u64 {
        let (first, second) = (self.step_component::<0>(), self.step_component::<1>());
        if first > second { first - second } else { first + MODULI[0] - second }
    }

    #[inline]
    fn step_component<const PART: usize>(&mut self) -> u64 {
        let x = self.0[PART];
        let sum: i64 = COEFFICIENTS[PART].iter().zip(x).map(|(a, x)| a * x as i64).sum();
        self.0[PART] = [x[1], x[2], sum.rem_euclid(MODULI[PART] as i64) as u64];
        self.0[PART][2]
    }
}

impl TryRng for Mrg32k3a {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.try_next_u64()? as u32)
    }

    /// Three digits in the base of the first modulus, modulo 2⁶⁴: uniform to one part in 2³².
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok((0..3).fold(0, |word: u64, _| word.wrapping_mul(MODULI[0]).wrapping_add(self.step() - 1)))
    }

    fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(out, || self.try_next_u64())
    }
}
