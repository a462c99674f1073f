//! Student's t from a distant start, with steps too short, about right and too long; and with tuned steps.

use mcmc::{AdaptiveWalk, Chains, Metropolis, Variable};
use variates::{Family, StudentT, Univariate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let law = StudentT::new(4.0)?;
    let target = |x: &[f64]| law.ln_pdf(x[0]);
    let chains = Chains::new([Variable::new("x")]).start(&[25.0]).warmup(500).draws(2000);
    for sd in [0.05, 0.5, 2.0, 16.0] {
        let step = Family::Normal.law(&[0.0, sd])?;
        println!("steps of {sd}\n{}", chains.run(|| Metropolis::random_walk(target, vec![step.clone()]))?);
    }
    println!("tuned steps\n{}", chains.run(|| AdaptiveWalk::new(target))?);
    Ok(())
}
