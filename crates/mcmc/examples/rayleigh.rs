//! Rayleigh(4) by Metropolis–Hastings with a proposal that is not symmetric: ChiSquared(x) from x.

use mcmc::{Chains, Metropolis, Variable};
use prng::Rng;
use variates::{ChiSquared, Rayleigh, Univariate};

/// Draws y, and returns ln q(x | y) − ln q(y | x). NaN refuses a move that could not be undone.
fn propose(x: &[f64], y: &mut [f64], rng: &mut dyn Rng) -> f64 {
    let Ok(forth) = ChiSquared::new(x[0]) else { return f64::NAN };
    y[0] = forth.draw(rng);
    ChiSquared::new(y[0]).map_or(f64::NAN, |back| back.ln_pdf(x[0]) - forth.ln_pdf(y[0]))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let target = Rayleigh::new(4.0)?;
    let chains = Chains::new([Variable::new("x").lower(0.0)]).draws(10_000);
    print!("{}", chains.run(|| Metropolis::new(|x: &[f64]| target.ln_pdf(x[0]), propose))?);
    println!("exact interval [{:.3}, {:.3}]", target.quantile(0.025), target.quantile(0.975));
    Ok(())
}
