//! The built-in families, one to a file, and the list of them.
//!
//! A family's file declares its type with `law!`, and implements four traits:
//!
//! | trait | says |
//! | --- | --- |
//! | [`Definition`](crate::family::Definition) | its arguments, its support, and the formulas to differentiate |
//! | [`Formulas`] | its accurate density, tails, quantiles and moments |
//! | [`Transform`](crate::sampling::parts::Transform), or [`Draw`](crate::sampling::parts::Draw) if it has tables | how to sample it |
//! | [`Fitting`](crate::fitting::Fitting) | what an estimator should know; all of it is optional |

mod generic;
mod list;
mod shaped;
mod shared;
mod wide;

// The list's macro could declare these, but `rustfmt` would not find them.
mod bernoulli;
mod beta;
mod beta_binomial;
mod binomial;
mod birnbaum_saunders;
mod burr;
mod cauchy;
mod chi_squared;
mod discrete_uniform;
mod exponential;
mod f;
mod frechet;
mod gamma;
mod gamma_scale;
mod generalized_pareto;
mod geometric;
mod gev;
mod gompertz;
mod gumbel;
mod hypergeometric;
mod inverse_gamma;
mod inverse_gaussian;
mod kumaraswamy;
mod laplace;
mod log_logistic;
mod log_normal;
mod logistic;
mod lomax;
mod nadarajah_haghighi;
mod negative_binomial;
mod normal;
mod pareto;
mod poisson;
mod rayleigh;
mod skew_normal;
mod student_t;
mod triangular;
mod uniform;
mod weibull;

pub use shared::Parametric;
use shared::{Formulas, law};

use crate::level::Level;

// A family's place is its discriminant, so new ones go last.
list::families! {
    normal::Normal,
    log_normal::LogNormal,
    uniform::Uniform,
    exponential::Exponential,
    gamma::Gamma,
    gamma_scale::GammaScale,
    beta::Beta,
    weibull::Weibull,
    chi_squared::ChiSquared,
    student_t::StudentT,
    f::F,
    rayleigh::Rayleigh,
    cauchy::Cauchy,
    logistic::Logistic,
    laplace::Laplace,
    gumbel::Gumbel,
    frechet::Frechet,
    lomax::Lomax,
    inverse_gamma::InverseGamma,
    inverse_gaussian::InverseGaussian,
    kumaraswamy::Kumaraswamy,
    nadarajah_haghighi::NadarajahHaghighi,
    bernoulli::Bernoulli,
    binomial::Binomial,
    poisson::Poisson,
    beta_binomial::BetaBinomial,
    discrete_uniform::DiscreteUniform,
    geometric::Geometric,
    negative_binomial::NegativeBinomial,
    pareto::Pareto,
    generalized_pareto::GeneralizedPareto,
    gev::GEV,
    log_logistic::LogLogistic,
    burr::Burr,
    gompertz::Gompertz,
    birnbaum_saunders::BirnbaumSaunders,
    skew_normal::SkewNormal,
    triangular::Triangular,
    hypergeometric::Hypergeometric,
}
