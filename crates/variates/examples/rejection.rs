//! Draws Beta(2.7, 6.3) by acceptance–rejection under two proposals, and shows a low envelope being refused.

use std::sync::Arc;

use numerics::{math::ln, stats};
use prng::Streams;
use variates::{Beta, Error, Uniform, Univariate, sampling::Rejection};

fn main() -> Result<(), Error> {
    let target = Beta::new(2.7, 6.3)?;
    let uniform = Arc::new(Uniform::new(0.0, 1.0)?);
    let proposals: [(&str, Arc<dyn Univariate>); 2] =
        [("Uniform(0, 1)", uniform.clone()), ("Beta(2, 6)", Arc::new(Beta::new(2.0, 6.0)?))];

    println!("100,000 draws from Beta(2.7, 6.3), whose mean is 0.3\n");
    println!("{:<14}{:>10}{:>8}{:>10}{:>8}", "proposal", "bound c", "1/c", "accepted", "mean");
    for (name, proposal) in proposals {
        let sampler = Rejection::new(|x| target.ln_pdf(x), proposal)?;
        let mut draws = vec![0.0; 100_000];
        let trials = sampler.fill_parallel(Streams::new(1).child(name), &mut draws)?;
        let (bound, rate) = (sampler.bound(), trials.acceptance_rate().expect("there were proposals"));
        println!("{name:<14}{bound:>10.6}{:>8.4}{rate:>10.4}{:>8.4}", 1.0 / bound, stats::mean(&draws));
    }

    if let Err(error) = Rejection::with_bound(|x| ln(6.0 * x * (1.0 - x)), uniform, 0.5) {
        println!("\n6x(1 - x) under 0.5 times Uniform(0, 1): {error}");
    }
    Ok(())
}
