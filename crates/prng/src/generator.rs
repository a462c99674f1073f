//! The generators that can be chosen by name.

use std::{fmt, str::FromStr};

use crate::Error;

/// The generator behind a family of [`Streams`](crate::Streams).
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
}

impl Generator {
    /// Every generator, the default first.
    pub const ALL: &'static [Generator] = &[Self::ChaCha8, Self::Xoshiro];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::ChaCha8 => "chacha8",
            Self::Xoshiro => "xoshiro",
        }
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
