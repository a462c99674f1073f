//! A chain on three states: where it is after some steps, where it settles, and a path.

use mcmc::{Error, FiniteChain};

fn main() -> Result<(), Error> {
    let chain = FiniteChain::from_rows(&[[0.3, 0.3, 0.4], [0.4, 0.4, 0.2], [0.5, 0.3, 0.2]])?;
    for steps in [1, 2, 5] {
        println!(
            "step {steps} from the last state: {:.4?}",
            chain.distribution_after(&[0.0, 0.0, 1.0], steps)?
        );
    }
    println!("stationary: {:.4?}", chain.stationary()?);
    println!("irreducible: {}; period: {:?}", chain.is_irreducible(), chain.period(0)?);

    let mut shares = [0.0; 3];
    chain
        .simulate(2, &mut prng::Streams::new(1).stream(0))?
        .take(100_000)
        .for_each(|state| shares[state] += 1e-5);
    println!("shares of a path of 100,000 steps: {shares:.4?}");
    Ok(())
}
