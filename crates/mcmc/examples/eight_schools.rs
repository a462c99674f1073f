//! Rubin's eight schools by NUTS. Written in the effects the model has a funnel, and the run warns of it;
//! written in standardised effects it is easy.

use mcmc::{Chains, Error, Nuts, Variable};
use numerics::math::{ln, ln_1p};

const ESTIMATES: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
const ERRORS: [f64; 8] = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];

fn normal(z: f64) -> f64 {
    -z * z / 2.0
}

/// The log posterior of μ ~ Normal(0, 5), τ ~ half-Cauchy(0, 5) and each school's effect, standardised or not.
fn posterior(v: &[f64], standardised: bool) -> f64 {
    let (mu, tau) = (v[0], v[1]);
    let school = |j: usize| {
        let x = v[2 + j];
        let (effect, prior) =
            if standardised { (mu + tau * x, normal(x)) } else { (x, normal((x - mu) / tau) - ln(tau)) };
        prior + normal((ESTIMATES[j] - effect) / ERRORS[j])
    };
    normal(mu / 5.0) - ln_1p(tau * tau / 25.0) + (0..8).map(school).sum::<f64>()
}

fn main() -> Result<(), Error> {
    let schools = (1..=8).map(|j| Variable::new(format!("school {j}")));
    let chains =
        Chains::new([Variable::new("mu"), Variable::new("tau").lower(0.0)].into_iter().chain(schools));
    for (title, standardised) in [("effects", false), ("standardised effects", true)] {
        let draws =
            chains.run(|| Nuts::new(|v: &[f64]| posterior(v, standardised)).target_acceptance(0.95))?;
        println!("With {title}, tau has {}", draws.summary(1, 0.95)?);
        draws.concerns().iter().for_each(|concern| println!("  warning: {concern}"));
    }
    Ok(())
}
