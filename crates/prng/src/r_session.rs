//! The numbers that R draws after `set.seed`.

use std::collections::{HashMap, HashSet};

use numerics::special::normal_quantile;
use rand_core::Rng;

use crate::{Error, Mrg32k3a, Mt19937, WichmannHill};

/// R's `sample` takes no larger population.
const LARGEST_POPULATION: u64 = 4_500_000_000_000_000;
/// The longest sample that is made in one call.
const LARGEST_SAMPLE: usize = i32::MAX as usize;

/// A generator of R's `RNGkind`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RKind {
    /// `"Mersenne-Twister"`, R's default.
    #[default]
    MersenneTwister,
    /// `"L'Ecuyer-CMRG"`, which the `parallel` package uses.
    LEcuyerCmrg,
    /// `"Wichmann-Hill"`.
    WichmannHill,
}

/// R's random numbers from a seed, for checking a simulation against its original in R.
///
/// It follows the defaults of R 3.6 and later: normals by inversion, and `sample` by rejection. Uniforms
/// and samples are R's exactly; a normal can differ from R's in its last bits.
///
/// ```
/// use prng::RSession;
///
/// assert_eq!(format!("{:.12}", RSession::set_seed(0).runif()), "0.896697200136");
/// assert_eq!(format!("{:.12}", RSession::set_seed(1).rnorm()), "-0.626453810742");
/// assert_eq!(RSession::set_seed(1).sample(10, 4)?, [9, 4, 7, 1]);
/// # Ok::<(), prng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RSession(Source);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Source {
    Twister(Box<Mt19937>),
    Cmrg(Mrg32k3a),
    WichmannHill(WichmannHill),
}

impl RSession {
    /// `set.seed(seed)`.
    pub fn set_seed(seed: i32) -> Self {
        Self::with_kind(seed, RKind::default())
    }

    /// `set.seed(seed, kind)`.
    pub fn with_kind(seed: i32, kind: RKind) -> Self {
        let mut state = seed as u32;
        let mut word = || {
            state = state.wrapping_mul(69_069).wrapping_add(1);
            state
        };
        // R drops 50 words, and the Twister's first word is overwritten by its position.
        for _ in 0..50 + u32::from(kind == RKind::MersenneTwister) {
            word();
        }
        Self(match kind {
            RKind::MersenneTwister => Source::Twister(Box::new(Mt19937::from_words(word))),
            RKind::LEcuyerCmrg => Source::Cmrg(Mrg32k3a::from_words(word)),
            RKind::WichmannHill => Source::WichmannHill(WichmannHill::from_words(word)),
        })
    }

    /// `runif(1)`.
    #[inline]
    pub fn runif(&mut self) -> f64 {
        match &mut self.0 {
            Source::Twister(twister) => match twister.next_u32() {
                0 => 0.5 / f64::from(u32::MAX),
                word => f64::from(word) / (1_u64 << 32) as f64,
            },
            Source::Cmrg(generator) => generator.uniform(),
            Source::WichmannHill(generator) => generator.uniform(),
        }
    }

    /// `rnorm(1)`, which inverts one finer uniform made of two.
    pub fn rnorm(&mut self) -> f64 {
        const CELLS: f64 = (1 << 27) as f64;
        let cell = (CELLS * self.runif()).floor();
        normal_quantile((cell + self.runif()) / CELLS)
    }

    /// `sample(n, size)`: different numbers from 1 to `n`.
    ///
    /// # Errors
    ///
    /// If `n` is over 4.5·10¹⁵, or `size` is over `n` or 2³¹ − 1.
    pub fn sample(&mut self, n: u64, size: usize) -> Result<Vec<u64>, Error> {
        check_sample(n, size)?;
        Error::require(size as u64 <= n, "size", format_args!("at most the population of {n}"), size)?;
        if n > 10_000_000 && size as u64 <= n / 2 {
            // In a large population R draws again until it finds a new number.
            let mut seen = HashSet::new();
            let draws = std::iter::repeat_with(|| self.index_below(n) + 1);
            return Ok(draws.filter(|&x| seen.insert(x)).take(size).collect());
        }
        // The last number still in the urn takes the place of the one drawn.
        let mut moved = HashMap::new();
        let draw = |last| {
            let place = self.index_below(last + 1);
            let filler = moved.remove(&last).unwrap_or(last);
            1 + if place == last { filler } else { moved.insert(place, filler).unwrap_or(place) }
        };
        Ok((0..n).rev().take(size).map(draw).collect())
    }

    /// `sample(n, size, replace = TRUE)`.
    ///
    /// # Errors
    ///
    /// If `n` is over 4.5·10¹⁵, `size` is over 2³¹ − 1, or there is nothing to draw from.
    pub fn sample_with_replacement(&mut self, n: u64, size: usize) -> Result<Vec<u64>, Error> {
        check_sample(n, size)?;
        Error::require(n > 0 || size == 0, "n", "positive", n)?;
        Ok((0..size).map(|_| self.index_below(n) + 1).collect())
    }

    /// `parallel::nextRNGStream(.Random.seed)`; `None` unless the kind is [`RKind::LEcuyerCmrg`].
    ///
    /// ```
    /// use prng::{RKind, RSession};
    ///
    /// let first = RSession::with_kind(1, RKind::LEcuyerCmrg);
    /// let workers: Vec<_> = std::iter::successors(Some(first), RSession::next_stream).take(4).collect();
    /// assert_eq!(workers.len(), 4);
    /// ```
    pub fn next_stream(&self) -> Option<Self> {
        self.jumped(Mrg32k3a::jump_streams)
    }

    /// `parallel::nextRNGSubStream(.Random.seed)`; `None` unless the kind is [`RKind::LEcuyerCmrg`].
    pub fn next_substream(&self) -> Option<Self> {
        self.jumped(Mrg32k3a::jump_substreams)
    }

    fn jumped(&self, jump: fn(&Mrg32k3a, u64) -> Mrg32k3a) -> Option<Self> {
        match &self.0 {
            Source::Cmrg(generator) => Some(Self(Source::Cmrg(jump(generator, 1)))),
            _ => None,
        }
    }

    /// Takes 16 bits from each uniform, keeps as many as `n` needs, and rejects what is too large.
    fn index_below(&mut self, n: u64) -> u64 {
        let bound = n.next_power_of_two();
        loop {
            let bits =
                (0..=bound.ilog2() / 16).fold(0, |bits, _| bits << 16 | (self.runif() * 65_536.0) as u64);
            if bits % bound < n {
                return bits % bound;
            }
        }
    }
}

fn check_sample(n: u64, size: usize) -> Result<(), Error> {
    Error::require(n <= LARGEST_POPULATION, "n", "at most 4.5e15", n)?;
    Error::require(size <= LARGEST_SAMPLE, "size", "less than 2^31", size)
}
