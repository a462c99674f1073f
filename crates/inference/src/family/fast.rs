//! The table of fast fits.
//!
//! Every family can be fitted from what `variates` says of it: by differentiating its density, and a search from its
//! starts. An entry here only gets to the same numbers sooner, and a new family needs none.

use variates::Family;

use super::{
    exact::{self, Maximum},
    kernel::Kernel,
    moments::{self, InLanes},
    one_pass::{self, OnePass},
    sufficient::{self, Statistics},
};

/// The short cuts that a family has.
#[derive(Clone, Copy, Debug)]
pub(super) struct FastFit {
    /// Statistics that carry all of the data, and often give the maximum too.
    pub statistics: Option<Statistics>,
    /// The log-likelihood with its derivatives, in one vector pass.
    pub one_pass: Option<OnePass>,
    /// The maximum without a search.
    pub maximum: Option<Maximum>,
    /// The maxima of many samples at once.
    pub kernel: Option<Kernel>,
    /// The moment estimates of two parameters from many samples at once.
    pub moments: Option<InLanes>,
}

impl FastFit {
    pub fn of(family: Family) -> Self {
        let fit = Self { statistics: None, one_pass: None, maximum: None, kernel: None, moments: None };
        match family {
            Family::Bernoulli => fit.statistics(sufficient::of_bernoulli),
            Family::Beta => fit.statistics(sufficient::of_beta).kernel(Kernel::Beta).moments(moments::beta),
            Family::Binomial => fit.statistics(sufficient::of_binomial),
            Family::Cauchy => fit.one_pass(one_pass::of_cauchy),
            Family::ChiSquared => fit.statistics(sufficient::of_chi_squared),
            Family::DiscreteUniform => fit.maximum(exact::discrete_uniform),
            Family::Exponential => fit.statistics(sufficient::of_exponential),
            Family::Frechet => fit.maximum(exact::frechet),
            Family::Gamma => {
                fit.statistics(sufficient::of_gamma).kernel(Kernel::GammaRate).moments(moments::gamma)
            }
            Family::GammaScale => fit.statistics(sufficient::of_gamma_scale).kernel(Kernel::GammaScale),
            Family::Geometric => fit.statistics(sufficient::of_geometric),
            Family::Gumbel => fit.one_pass(one_pass::of_gumbel).maximum(exact::gumbel),
            Family::InverseGamma => fit.statistics(sufficient::of_inverse_gamma),
            Family::InverseGaussian => fit.maximum(exact::inverse_gaussian),
            Family::Kumaraswamy => fit.one_pass(one_pass::of_kumaraswamy),
            Family::Laplace => fit.one_pass(one_pass::of_laplace).maximum(exact::laplace),
            Family::Logistic => fit.one_pass(one_pass::of_logistic),
            Family::LogNormal => fit.statistics(sufficient::of_log_normal),
            Family::Lomax => fit.one_pass(one_pass::of_lomax),
            Family::NadarajahHaghighi => fit.one_pass(one_pass::of_nadarajah_haghighi),
            Family::NegativeBinomial => fit.maximum(exact::negative_binomial),
            Family::Normal => fit.statistics(sufficient::of_normal),
            Family::Poisson => fit.statistics(sufficient::of_poisson),
            Family::Rayleigh => fit.maximum(exact::rayleigh),
            Family::Uniform => fit.maximum(exact::uniform),
            Family::Weibull => fit
                .one_pass(one_pass::of_weibull)
                .maximum(exact::weibull)
                .kernel(Kernel::Weibull)
                .moments(moments::weibull),
            _ => fit,
        }
    }

    fn statistics(self, statistics: Statistics) -> Self {
        Self { statistics: Some(statistics), ..self }
    }

    fn one_pass(self, one_pass: OnePass) -> Self {
        Self { one_pass: Some(one_pass), ..self }
    }

    fn maximum(self, maximum: Maximum) -> Self {
        Self { maximum: Some(maximum), ..self }
    }

    fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }

    fn moments(self, moments: InLanes) -> Self {
        Self { moments: Some(moments), ..self }
    }
}
