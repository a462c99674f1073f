//! What all laws have in common: the checked constructor, the edges of the support, and the way to the samplers.

use numerics::special::{Scaled, Split};

use crate::{Error, Family, Univariate, level::Level, search};

/// A type that stands for one [`Family`], so that generic code can ask for it as in `mle::<Beta>(&x)`.
pub trait Parametric: Univariate + Copy {
    /// The family.
    const FAMILY: Family;

    /// The member with these parameters, in the family's order.
    ///
    /// # Errors
    /// If their number is wrong, or one is outside its range.
    fn from_parameters(parameters: &[f64]) -> Result<Self, Error>;
}

/// A law's own functions, which keep their digits for any parameters and far into the tails.
pub(super) trait Formulas: Univariate {
    /// The density at a finite point of the support, ends included.
    fn density(&self, x: f64) -> Scaled;

    /// The tails at a point of the support below its upper end and, for a continuous law, above its lower.
    fn tails(&self, x: f64) -> Split;

    /// The quantile.
    fn invert(&self, level: Level) -> f64;

    /// The mean and the variance.
    fn moments(&self) -> (Option<f64>, Option<f64>);

    fn density_anywhere(&self, x: f64) -> Scaled {
        let (lower, upper) = self.support();
        if x.is_nan() {
            x.into()
        } else if x < lower || x > upper || x.is_infinite() || (self.is_discrete() && x != x.floor()) {
            0.0.into()
        } else {
            self.density(x)
        }
    }

    fn tails_anywhere(&self, x: f64) -> Split {
        let (lower, upper) = self.support();
        if x.is_nan() {
            Split::from_lower(x)
        } else if x >= upper {
            Split::from_upper(0.0)
        } else if x < lower || (x == lower && !self.is_discrete()) {
            Split::from_lower(0.0)
        } else {
            self.tails(if self.is_discrete() { x.floor() } else { x })
        }
    }

    /// The quantile of a continuous law by Newton's method, known to lie between 0 and `upper`.
    fn solve(&self, level: Level, upper: f64, guess: f64) -> f64 {
        search::newton(|x| (self.tails(x), self.density(x)), level, (0.0, upper), guess)
    }

    /// The quantile of a discrete law, by a search from its normal approximation.
    fn count_up_to(&self, level: Level) -> f64 {
        let (mean, variance) = self.moments();
        let guess = mean.unwrap_or(0.0) + level.normal_score() * variance.unwrap_or(0.0).sqrt();
        search::least_whole(|k| level.is_reached_by_step(self.tails_anywhere(k)), self.support(), guess)
    }
}

/// Declares the type of the [`Family`] of the same name.
macro_rules! law {
    ($(#[$doc:meta])* $name:ident($($parameter:ident),+)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name {
            $(pub(super) $parameter: f64,)+
        }

        impl $name {
            /// The distribution with these parameters.
            ///
            /// # Errors
            /// Names the first parameter that is outside its range, and its value.
            pub fn new($($parameter: f64),+) -> Result<Self, $crate::Error> {
                $crate::Family::$name.check(&[$($parameter),+])?;
                Ok(Self { $($parameter),+ })
            }

            /// The member with parameters that the family is known to allow.
            #[inline(always)]
            pub(crate) fn unchecked([$($parameter,)+ ..]: $crate::family::Parameters) -> Self {
                Self { $($parameter),+ }
            }

            /// The parameters, in the order of [`new`](Self::new).
            pub fn parameters(&self) -> [f64; [$(stringify!($parameter)),+].len()] {
                [$(self.$parameter),+]
            }
        }

        impl $crate::Parametric for $name {
            const FAMILY: $crate::Family = $crate::Family::$name;

            fn from_parameters(parameters: &[f64]) -> Result<Self, $crate::Error> {
                match *parameters {
                    [$($parameter),+] => Self::new($($parameter),+),
                    _ => Err(Self::FAMILY.objection(parameters)),
                }
            }
        }

        impl $crate::Univariate for $name {
            $crate::univariate::from_tails!(tails_anywhere);

            fn pdf(&self, x: f64) -> f64 {
                self.density_anywhere(x).value()
            }
            fn ln_pdf(&self, x: f64) -> f64 {
                self.density_anywhere(x).ln()
            }
            fn mean(&self) -> Option<f64> {
                self.moments().0
            }
            fn variance(&self) -> Option<f64> {
                self.moments().1
            }
            fn support(&self) -> (f64, f64) {
                $crate::Family::$name.support(&self.parameters())
            }
            fn is_discrete(&self) -> bool {
                $crate::Family::$name.is_discrete()
            }
            fn sampler(&self, expected_draws: usize) -> Box<dyn $crate::sampling::Sampler> {
                let family = $crate::Family::$name;
                Box::new($crate::sampling::FamilySampler::new(family, &self.parameters(), expected_draws))
            }
            fn draw(&self, rng: &mut dyn rand_core::Rng) -> f64 {
                $crate::sampling::draw($crate::Family::$name, &self.parameters(), rng)
            }
            fn fill(&self, rng: &mut dyn rand_core::Rng, out: &mut [f64]) {
                $crate::sampling::fill($crate::Family::$name, &self.parameters(), rng, out);
            }
        }

        $crate::univariate::distribution!($name);
    };
}
pub(super) use law;
