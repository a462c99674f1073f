//! The generators that can be chosen by name.

use std::{fmt, str::FromStr};

use crate::Error;

/// The generator behind a family of [`Streams`](crate::Streams).
///
/// Each gives full 64-bit words. A teaching generator has too few bits for that, so a word is one of its
/// uniforms, flaws and all, with the lower bits filled by a hash. Middle-square is not here:
/// it falls into cycles so short that a rejection sampler would never return.
///
/// ```
/// use prng::Generator;
///
/// assert_eq!("xoshiro".parse(), Ok(Generator::Xoshiro));
/// assert_eq!(Generator::default().name(), "chacha8");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Generator {
    /// [`ChaCha8`](crate::ChaCha8), the default.
    #[default]
    ChaCha8,
    /// [`Xoshiro`](crate::Xoshiro), the fastest.
    Xoshiro,
    /// [`Mt19937`](crate::Mt19937), with a whole state from ChaCha8 for each stream.
    Mt19937,
    /// [`Mrg32k3a`](crate::Mrg32k3a), whose streams lie 2¹²⁷ steps apart.
    Mrg32k3a,
    /// [`WichmannHill`](crate::WichmannHill), for teaching: the streams of a long study overlap.
    WichmannHill,
    /// [`Lcg::minstd`](crate::Lcg::minstd), for teaching: streams overlap within its 2³¹ − 2 steps.
    Minstd,
    /// [`Lcg::randu`](crate::Lcg::randu), to show what a bad generator does to a study.
    Randu,
}

impl Generator {
    /// Every generator, the default first.
    pub const ALL: &'static [Generator] = &[
        Self::ChaCha8,
        Self::Xoshiro,
        Self::Mt19937,
        Self::Mrg32k3a,
        Self::WichmannHill,
        Self::Minstd,
        Self::Randu,
    ];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::ChaCha8 => "chacha8",
            Self::Xoshiro => "xoshiro",
            Self::Mt19937 => "mt19937",
            Self::Mrg32k3a => "mrg32k3a",
            Self::WichmannHill => "wichmann-hill",
            Self::Minstd => "minstd",
            Self::Randu => "randu",
        }
    }

    /// Whether the generator is too short or too regular for a study whose results matter.
    pub fn is_for_teaching(self) -> bool {
        matches!(self, Self::WichmannHill | Self::Minstd | Self::Randu)
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Generator {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|generator| generator.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownGenerator { name: name.to_owned() })
    }
}
