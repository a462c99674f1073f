//! Von Neumann's generator.

use crate::Error;

/// The middle-square method: square the number and keep the middle digits. As an iterator it gives the
/// numbers after the seed.
///
/// Every seed soon falls into a short cycle, often of zeros.
///
/// ```
/// use prng::{Cycle, MiddleSquare};
///
/// let generator = MiddleSquare::new(4, 2100)?;
/// assert_eq!(generator.find_cycle(), Cycle { tail: 0, length: 4 });
/// assert_eq!(generator.take(4).collect::<Vec<_>>(), [4100, 8100, 6100, 2100]);
/// # Ok::<(), prng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MiddleSquare {
    /// Ten to the power of half the digits.
    half: u64,
    state: u64,
}

/// How a sequence comes to repeat itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// The steps before it first stands on the cycle.
    pub tail: u64,
    /// The steps once round the cycle.
    pub length: u64,
}

impl MiddleSquare {
    /// The generator on numbers of so many digits, at `seed`.
    ///
    /// # Errors
    ///
    /// Unless `digits` is even and from 2 to 12, and the seed has no more digits than that.
    pub fn new(digits: u32, seed: u64) -> Result<Self, Error> {
        let allowed = digits.is_multiple_of(2) && (2..=12).contains(&digits);
        Error::require(allowed, "digits", "even and from 2 to 12", digits)?;
        let half = 10_u64.pow(digits / 2);
        Error::require(seed < half * half, "seed", format_args!("at most {digits} digits long"), seed)?;
        Ok(Self { half, state: seed })
    }

    /// The next number as the digits after a decimal point.
    pub fn uniform(&mut self) -> f64 {
        self.state = self.after(self.state);
        self.state as f64 / (self.half * self.half) as f64
    }

    /// The cycle that lies ahead, by Floyd's tortoise and hare.
    pub fn find_cycle(&self) -> Cycle {
        let (mut slow, mut fast) = (self.after(self.state), self.after(self.after(self.state)));
        while slow != fast {
            (slow, fast) = (self.after(slow), self.after(self.after(fast)));
        }
        let (mut entry, mut tail) = (self.state, 0);
        while entry != fast {
            (entry, fast, tail) = (self.after(entry), self.after(fast), tail + 1);
        }
        let round = Self { state: entry, ..*self };
        Cycle { tail, length: 1 + round.take_while(|&x| x != entry).count() as u64 }
    }

    fn after(&self, x: u64) -> u64 {
        (u128::from(x) * u128::from(x) / u128::from(self.half)) as u64 % (self.half * self.half)
    }
}

impl Iterator for MiddleSquare {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        self.state = self.after(self.state);
        Some(self.state)
    }
}
