//! Beta(2.7, 6.3) by independence sampling: the closer the proposal, the more is accepted.

use mcmc::{Chains, Metropolis, Variable};
use variates::{Beta, Family, Univariate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let target = Beta::new(2.7, 6.3)?;
    let chains = Chains::new([Variable::new("x").lower(0.0).upper(1.0)]).draws(50_000);
    for (family, parameters) in [(Family::Uniform, [0.0, 1.0]), (Family::Beta, [2.0, 6.0])] {
        let proposal = family.law(&parameters)?;
        let sampler = || Metropolis::independence(|x: &[f64]| target.ln_pdf(x[0]), vec![proposal.clone()]);
        println!("from {}{parameters:?}\n{:.4}", family.name(), chains.run(sampler)?);
    }
    Ok(())
}
