//! One type for each family.
//!
//! A law supplies its formulas for points inside the support, as a [`Formulas`]. The `law!` macro adds what
//! all have in common: the checked constructor, the edges of the support, and the samplers.

mod beta;
mod beta_binomial;
mod counts;
mod extreme;
mod gamma;
mod inverse_gaussian;
mod lifetime;
mod location;
mod wide;

use std::sync::Arc;

use numerics::special::{Scaled, Split};

pub use beta::{Beta, F, StudentT};
pub use beta_binomial::BetaBinomial;
pub use counts::{Bernoulli, Binomial, DiscreteUniform, Geometric, NegativeBinomial, Poisson};
pub use extreme::{Frechet, Gumbel, Weibull};
pub use gamma::{ChiSquared, Gamma, GammaScale, InverseGamma};
pub use inverse_gaussian::InverseGaussian;
pub use lifetime::{Exponential, Kumaraswamy, Lomax, NadarajahHaghighi, Rayleigh};
pub use location::{Cauchy, Laplace, LogNormal, Logistic, Normal, Uniform};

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

/// What differs from one law to the next.
trait Formulas: Univariate {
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
            $($parameter: f64,)+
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
use law;

impl Family {
    /// The member with these parameters.
    ///
    /// ```
    /// use variates::Family;
    ///
    /// assert_eq!(Family::Exponential.law(&[4.0])?.mean(), Some(0.25));
    /// let error = Family::Gamma.law(&[-2.0, 1.0]).unwrap_err();
    /// assert_eq!(error.to_string(), "`shape` must be positive, but is -2");
    /// # Ok::<(), variates::Error>(())
    /// ```
    ///
    /// # Errors
    /// If their number is wrong, or one is outside its range.
    pub fn law(self, parameters: &[f64]) -> Result<Arc<dyn Univariate>, Error> {
        macro_rules! one_of {
            ($($name:ident)+) => {
                match self {
                    $(Self::$name => Arc::new($name::from_parameters(parameters)?),)+
                }
            };
        }
        Ok(one_of! {
            Normal LogNormal Uniform Exponential Gamma GammaScale Beta Weibull ChiSquared StudentT F Rayleigh
            Cauchy Logistic Laplace Gumbel Frechet Lomax InverseGamma InverseGaussian Kumaraswamy
            NadarajahHaghighi Bernoulli Binomial Poisson BetaBinomial DiscreteUniform Geometric
            NegativeBinomial
        })
    }
}
