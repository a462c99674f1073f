//! Linear congruential generators.

use crate::Error;

/// The linear congruential generator x ← (a·x + c) mod m. As an iterator it gives the states after the seed.
///
/// ```
/// use prng::Lcg;
///
/// let lcg = Lcg::new(5, 3, 16, 7)?;
/// assert!(lcg.hull_dobell().full_period());
/// assert_eq!(lcg.take(4).collect::<Vec<_>>(), [6, 1, 8, 11]);
/// # Ok::<(), prng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lcg {
    multiplier: u64,
    increment: u64,
    modulus: u128,
    state: u64,
}

/// The three conditions of Hull and Dobell (1962), which together mean that an [`Lcg`] visits all m states.
///
/// ```
/// let conditions = prng::Lcg::new(3, 1, 16, 0)?.hull_dobell();
/// assert!(conditions.coprime_increment && conditions.prime_factors);
/// assert!(!conditions.factor_four && !conditions.full_period());
/// # Ok::<(), prng::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HullDobell {
    /// c and m have no common factor.
    pub coprime_increment: bool,
    /// Every prime factor of m divides a − 1.
    pub prime_factors: bool,
    /// If 4 divides m, it divides a − 1.
    pub factor_four: bool,
}

impl HullDobell {
    /// Whether the period is m from every seed.
    pub fn full_period(self) -> bool {
        self.coprime_increment && self.prime_factors && self.factor_four
    }
}

impl Lcg {
    /// The generator with multiplier a, increment c and modulus m, at the state `seed`.
    ///
    /// # Errors
    ///
    /// Unless 2 ≤ m ≤ 2⁶⁴ and the other three are less than m.
    pub fn new(multiplier: u64, increment: u64, modulus: u128, seed: u64) -> Result<Self, Error> {
        Error::require((2..=1 << 64).contains(&modulus), "modulus", "from 2 to 2^64", modulus)?;
        for (name, value) in [("multiplier", multiplier), ("increment", increment), ("seed", seed)] {
            let allowed = format_args!("less than the modulus {modulus}");
            Error::require(u128::from(value) < modulus, name, allowed, value)?;
        }
        Ok(Self { multiplier, increment, modulus, state: seed })
    }

    /// RANDU: a = 65539, c = 0, m = 2³¹. The seed is taken modulo m and made odd.
    ///
    /// Each number follows from the two before it, which puts all triples on 15 planes:
    ///
    /// ```
    /// let x: Vec<u64> = prng::Lcg::randu(1).take(1000).collect();
    /// assert!(x.windows(3).all(|x| (9 * x[0] + x[2]).abs_diff(6 * x[1]) % (1 << 31) == 0));
    /// ```
    pub fn randu(seed: u32) -> Self {
        Self { multiplier: 65_539, increment: 0, modulus: 1 << 31, state: u64::from(seed | 1) % (1 << 31) }
    }

    /// Park and Miller's minimal standard: a = 16807, c = 0, m = 2³¹ − 1. A seed of 0 modulo m becomes 1.
    pub fn minstd(seed: u32) -> Self {
        const MODULUS: u32 = (1 << 31) - 1;
        Self {
            multiplier: 16_807,
            increment: 0,
            modulus: MODULUS.into(),
            state: (seed % MODULUS).max(1).into(),
        }
    }

    /// The next state over m, which lies in [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.step() as f64 / self.modulus as f64).min(1.0_f64.next_down())
    }

    /// Which conditions for a full period hold.
    pub fn hull_dobell(&self) -> HullDobell {
        let m = self.modulus;
        let less_one = (u128::from(self.multiplier) + m - 1) % m;
        // No prime divides m more than 64 times, so (a − 1)⁶⁴ settles this without factoring m.
        let power = (0..6).fold(less_one, |x, _| x * x % m);
        HullDobell {
            coprime_increment: gcd(self.increment.into(), m) == 1,
            prime_factors: power == 0,
            factor_four: !m.is_multiple_of(4) || less_one.is_multiple_of(4),
        }
    }

    fn step(&mut self) -> u64 {
        let next = u128::from(self.multiplier) * u128::from(self.state) + u128::from(self.increment);
        self.state = (next % self.modulus) as u64;
        self.state
    }
}

impl Iterator for Lcg {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        Some(self.step())
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
