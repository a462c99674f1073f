//! The parameterisations against statrs, in the middle of each law, where it is accurate.
//!
//! The mpmath grid is built from formulas, so it alone would not notice a rate taken for a scale.

use statrs::distribution::{self as theirs, Continuous, ContinuousCDF, Discrete, DiscreteCDF};

use super::{assert_close, law};

fn continuous(text: &str, peer: impl Continuous<f64, f64> + ContinuousCDF<f64, f64>) {
    let law = law(text);
    for p in [0.05, 0.4, 0.9] {
        let x = law.quantile(p);
        assert_close(peer.cdf(x), p, 1e-8);
        assert_close(peer.pdf(x), law.pdf(x), 1e-8);
    }
}

fn discrete(text: &str, peer: impl Discrete<u64, f64> + DiscreteCDF<u64, f64>) {
    let law = law(text);
    for k in 0..6 {
        assert_close(peer.cdf(k), law.cdf(k as f64), 1e-8);
        assert_close(peer.pmf(k), law.pdf(k as f64), 1e-8);
    }
}

#[test]
fn parameters_mean_what_they_do_in_statrs() {
    continuous("Normal 2 3", theirs::Normal::new(2.0, 3.0).unwrap());
    continuous("LogNormal 2 3", theirs::LogNormal::new(2.0, 3.0).unwrap());
    continuous("Uniform 2 5", theirs::Uniform::new(2.0, 5.0).unwrap());
    continuous("Exponential 3", theirs::Exp::new(3.0).unwrap());
    continuous("Gamma 2 3", theirs::Gamma::new(2.0, 3.0).unwrap());
    continuous("GammaScale 2 4", theirs::Gamma::new(2.0, 0.25).unwrap());
    continuous("Beta 2 3", theirs::Beta::new(2.0, 3.0).unwrap());
    continuous("Weibull 2 3", theirs::Weibull::new(2.0, 3.0).unwrap());
    continuous("ChiSquared 3", theirs::ChiSquared::new(3.0).unwrap());
    continuous("StudentT 3", theirs::StudentsT::new(0.0, 1.0, 3.0).unwrap());
    continuous("F 3 7", theirs::FisherSnedecor::new(3.0, 7.0).unwrap());
    continuous("Cauchy 2 3", theirs::Cauchy::new(2.0, 3.0).unwrap());
    continuous("Laplace 2 3", theirs::Laplace::new(2.0, 3.0).unwrap());
    continuous("Gumbel 2 3", theirs::Gumbel::new(2.0, 3.0).unwrap());
    continuous("InverseGamma 2 3", theirs::InverseGamma::new(2.0, 3.0).unwrap());
    continuous("Pareto 2 3", theirs::Pareto::new(3.0, 2.0).unwrap());
    continuous("Triangular 1 2 5", theirs::Triangular::new(1.0, 5.0, 2.0).unwrap());
    discrete("Hypergeometric 6 11 9", theirs::Hypergeometric::new(17, 6, 9).unwrap());
    discrete("Binomial 9 0.3", theirs::Binomial::new(0.3, 9).unwrap());
    discrete("Poisson 3", theirs::Poisson::new(3.0).unwrap());
    discrete("NegativeBinomial 2.5 0.3", theirs::NegativeBinomial::new(2.5, 0.3).unwrap());
}
