//! The built-in families as values, for a program that chooses one at run time.

mod argument;
mod formulas;

pub use argument::Argument;
use argument::Argument as A;

use crate::Error;

/// Declares [`Family`] from a table with a row for each: the variant, its name and its parameters.
macro_rules! families {
    ($($(#[$doc:meta])* $variant:ident $name:literal [$($argument:expr),+])+) => {
        /// A built-in family of distributions whose parameters are all numbers.
        ///
        /// The type of the same name gives each one's parameterisation, and [`law`](Self::law) makes a member.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Family {
            $($(#[$doc])* $variant,)+
        }

        impl Family {
            /// Every family.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name that formulas call it by. Both forms of the gamma family are `Gamma`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            /// Its parameters, in order.
            #[inline(always)]
            pub fn parameters(self) -> &'static [Argument] {
                match self {
                    $(Self::$variant => const { &[$($argument),+] },)+
                }
            }
        }
    };
}

families! {
    /// `Normal(mean, sd)`.
    Normal "Normal" [A::real("mean"), A::positive("sd")]
    /// `LogNormal(meanlog, sdlog)`.
    LogNormal "LogNormal" [A::real("meanlog"), A::positive("sdlog")]
    /// `Uniform(min, max)`.
    Uniform "Uniform" [A::real("min"), A::real("max")]
    /// `Exponential(rate)`.
    Exponential "Exponential" [A::positive("rate")]
    /// `Gamma(shape, rate)`.
    Gamma "Gamma" [A::positive("shape"), A::positive("rate")]
    /// `Gamma(shape, scale)`.
    GammaScale "Gamma" [A::positive("shape"), A::positive("scale")]
    /// `Beta(alpha, beta)`.
    Beta "Beta" [A::positive("alpha"), A::positive("beta")]
    /// `Weibull(shape, scale)`.
    Weibull "Weibull" [A::positive("shape"), A::positive("scale")]
    /// `ChiSquared(df)`.
    ChiSquared "ChiSquared" [A::positive("df")]
    /// `StudentT(df)`.
    StudentT "StudentT" [A::positive("df")]
    /// `F(df1, df2)`.
    F "F" [A::positive("df1"), A::positive("df2")]
    /// `Rayleigh(scale)`.
    Rayleigh "Rayleigh" [A::positive("scale")]
    /// `Cauchy(location, scale)`.
    Cauchy "Cauchy" [A::real("location"), A::positive("scale")]
    /// `Logistic(location, scale)`.
    Logistic "Logistic" [A::real("location"), A::positive("scale")]
    /// `Laplace(location, scale)`.
    Laplace "Laplace" [A::real("location"), A::positive("scale")]
    /// `Gumbel(location, scale)`.
    Gumbel "Gumbel" [A::real("location"), A::positive("scale")]
    /// `Frechet(shape, scale, location)`.
    Frechet "Frechet" [A::positive("shape"), A::positive("scale"), A::real("location").or(0.0)]
    /// `Lomax(shape, scale)`.
    Lomax "Lomax" [A::positive("shape"), A::positive("scale")]
    /// `InverseGamma(shape, scale)`.
    InverseGamma "InverseGamma" [A::positive("shape"), A::positive("scale")]
    /// `InverseGaussian(mean, shape)`.
    InverseGaussian "InverseGaussian" [A::positive("mean"), A::positive("shape")]
    /// `Kumaraswamy(a, b)`.
    Kumaraswamy "Kumaraswamy" [A::positive("a"), A::positive("b")]
    /// `NadarajahHaghighi(alpha, lambda)`.
    NadarajahHaghighi "NadarajahHaghighi" [A::positive("alpha"), A::positive("lambda")]
    /// `Bernoulli(prob)`.
    Bernoulli "Bernoulli" [A::probability("prob")]
    /// `Binomial(size, prob)`.
    Binomial "Binomial" [A::count("size"), A::probability("prob")]
    /// `Poisson(mean)`.
    Poisson "Poisson" [A::non_negative("mean")]
    /// `BetaBinomial(size, alpha, beta)`.
    BetaBinomial "BetaBinomial" [A::count("size"), A::positive("alpha"), A::positive("beta")]
    /// `DiscreteUniform(min, max)`.
    DiscreteUniform "DiscreteUniform" [A::integer("min"), A::integer("max")]
    /// `Geometric(prob)`.
    Geometric "Geometric" [A::positive_probability("prob")]
    /// `NegativeBinomial(size, prob)`.
    NegativeBinomial "NegativeBinomial" [A::positive("size"), A::positive_probability("prob")]
}

impl Family {
    /// Whether its values are whole numbers.
    #[inline]
    pub fn is_discrete(self) -> bool {
        use Family::*;
        matches!(
            self,
            Bernoulli | Binomial | Poisson | BetaBinomial | DiscreteUniform | Geometric | NegativeBinomial
        )
    }

    /// Whether the family has a member with these parameters. None may be left to its default.
    #[inline(always)]
    pub fn allows(self, parameters: &[f64]) -> bool {
        let arguments = self.parameters();
        arguments.len() == parameters.len()
            && arguments.iter().zip(parameters).all(|(argument, &value)| argument.allows(value))
            && match self {
                Self::Uniform => parameters[0] < parameters[1],
                Self::DiscreteUniform => parameters[0] <= parameters[1],
                _ => true,
            }
    }

    /// As [`allows`](Self::allows), with the reason.
    ///
    /// # Errors
    /// Names the first parameter that is outside its range, and its value.
    #[inline]
    pub fn check(self, parameters: &[f64]) -> Result<(), Error> {
        if self.allows(parameters) { Ok(()) } else { Err(self.objection(parameters)) }
    }

    #[cold]
    pub(crate) fn objection(self, parameters: &[f64]) -> Error {
        let (expected, found) = (self.parameters().len(), parameters.len());
        if expected != found {
            return Error::ParameterCount { family: self.name(), expected, found };
        }
        for (index, (argument, &value)) in self.parameters().iter().zip(parameters).enumerate() {
            if !argument.allows(value) {
                let is_unbounded = value == f64::INFINITY && value == argument.upper;
                let allowed = if is_unbounded { "finite" } else { argument.allowed };
                return Error::Parameter { index, name: argument.name, allowed, value };
            }
        }
        Error::Order { min: parameters[0], max: parameters[1] }
    }

    /// The ends of the support. An end that depends on a missing parameter is NaN.
    pub fn support(self, parameters: &[f64]) -> (f64, f64) {
        use Family::*;
        let parameter = |index: usize| parameters.get(index).copied().unwrap_or(f64::NAN);
        match self {
            Normal | StudentT | Cauchy | Logistic | Laplace | Gumbel => (f64::NEG_INFINITY, f64::INFINITY),
            Uniform | DiscreteUniform => (parameter(0), parameter(1)),
            Beta | Kumaraswamy | Bernoulli => (0.0, 1.0),
            Binomial | BetaBinomial => (0.0, parameter(0)),
            Frechet => (parameter(2), f64::INFINITY),
            LogNormal | Exponential | Gamma | GammaScale | Weibull | ChiSquared | F | Rayleigh | Lomax => {
                (0.0, f64::INFINITY)
            }
            InverseGamma | InverseGaussian | NadarajahHaghighi | Poisson | Geometric | NegativeBinomial => {
                (0.0, f64::INFINITY)
            }
        }
    }
}
