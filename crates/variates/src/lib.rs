//! Probability distributions that are right in the tails, with batch samplers.
//!
//! ```
//! use variates::{Beta, Gamma, Univariate, prng::Streams};
//!
//! // Draw in batches, from any `rand_core` generator.
//! let mut rng = Streams::new(369).stream(0);
//! let x = Beta::new(5.0, 3.0)?.sample_n(10_000, &mut rng);
//! assert!((x.iter().sum::<f64>() / 10_000.0 - 0.625).abs() < 0.01);
//!
//! // Either tail keeps its relative accuracy, down to 1e-300 and, as a logarithm, beyond.
//! let law = Gamma::new(0.1, 1.0)?;
//! assert!((law.quantile(0.01) / 6.073048362408e-21 - 1.0).abs() < 1e-12);
//! assert!((law.survival(law.upper_quantile(1e-300)) / 1e-300 - 1.0).abs() < 1e-12);
//! assert!(law.ln_survival(1e6).is_finite());
//!
//! // The constructor checks the parameters, so nothing after it can fail.
//! let error = Gamma::new(-2.0, 1.0).unwrap_err();
//! assert_eq!(error.to_string(), "`shape` must be positive, but is -2");
//! # Ok::<(), variates::Error>(())
//! ```
//!
//! Every distribution of one variable implements [`Univariate`], which has the density, both tails, both
//! quantiles, the moments and the samplers. It implements `rand_distr::Distribution` too. Values and draws are
//! the same bits on every platform and instruction set.
//!
//! | on | distributions |
//! | --- | --- |
//! | the line | [`Normal`], [`StudentT`], [`Cauchy`], [`Logistic`], [`Laplace`], [`Gumbel`], [`SkewNormal`] |
//! | a half-line | [`Exponential`], [`Gamma`], [`GammaScale`], [`ChiSquared`], [`F`], [`LogNormal`], [`Weibull`], [`Rayleigh`], [`Frechet`], [`Lomax`], [`InverseGamma`], [`InverseGaussian`], [`NadarajahHaghighi`], [`Pareto`], [`LogLogistic`], [`Burr`], [`Gompertz`], [`BirnbaumSaunders`] |
//! | what the shape decides | [`GEV`], [`GeneralizedPareto`] |
//! | an interval | [`Uniform`], [`Beta`], [`Kumaraswamy`], [`Triangular`] |
//! | the whole numbers | [`Bernoulli`], [`Binomial`], [`Poisson`], [`Geometric`], [`NegativeBinomial`], [`BetaBinomial`], [`DiscreteUniform`], [`Hypergeometric`] |
//! | what you give | [`Discrete`], [`Mixture`], [`Truncated`] |
//! | vectors | [`MultivariateNormal`] |
//!
//! [`Family`] chooses a distribution at run time, and has its log density in a form that can be
//! differentiated. [`fitting`] is what it can tell an estimator.
//! [`sampling`] has the methods behind the samplers, and those that draw from a density of
//! your own.
//!
//! # Accuracy
//!
//! Against mpmath, the relative error is below 1e-12 for ordinary parameters and tails down to 1e-300, and
//! below 1e-9 for parameters from 1e-3 to 1e8, beyond what four units in the last place of the argument would
//! cause. `docs/methods/variates.md` has each distribution's worst measured error.

#![warn(missing_debug_implementations, unnameable_types)]

mod compound;
mod error;
mod family;
pub mod fitting;
mod laws;
mod level;
mod multivariate;
pub mod sampling;
mod search;
mod short_integral;
mod univariate;

pub use compound::{Discrete, Mixture, Truncated};
pub use error::Error;
pub use family::{Argument, Constraint, Role};
pub use laws::*;
pub use multivariate::MultivariateNormal;
pub use univariate::{Sampler, Univariate};

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {nalgebra, numerics, prng, rand_core, rand_distr};
