//! Two studies of estimators, each figure beside its exact value.

use std::error::Error;

use montecarlo::{Figure, Paired, Performance, Replications};
use numerics::stats::{mean, variance};
use prng::uniform;
use variates::{Normal, Univariate};

const N: usize = 10;
const REPLICATIONS: u64 = 100_000;

fn row(measure: &str, simulated: Figure, exact: f64) {
    println!("  {measure:<30}{simulated:>20}{exact:>12.4}");
    assert!(simulated.agrees_with(exact, 4.0));
}

/// Dividing by n gives a biased estimator of a normal variance, and yet a smaller mean squared error.
fn divisors(normal: &Normal) -> Result<(), Box<dyn Error>> {
    let n = N as f64;
    let unbiased = Replications::new(REPLICATIONS).seed(1).run(|rng| variance(&normal.sample_n(N, rng)));
    let likeliest: Vec<f64> = unbiased.iter().map(|s2| s2 * (n - 1.0) / n).collect();
    let (s2, sigma2) = (Performance::of(&unbiased, 1.0)?, Performance::of(&likeliest, 1.0)?);

    println!("σ̂² against S², from {N} standard normals");
    row("bias of S²", s2.bias, 0.0);
    row("bias of σ̂²", sigma2.bias, -1.0 / n);
    row("MSE of S²", s2.mse, 2.0 / (n - 1.0));
    row("MSE of σ̂²", sigma2.mse, (2.0 * n - 1.0) / (n * n));
    Ok(())
}

/// Each observation has its standard deviation multiplied by 10 with the probability `share`.
fn contamination(normal: &Normal, share: f64) -> Result<(), Box<dyn Error>> {
    let results = Replications::new(REPLICATIONS).seed(2).run(|rng| {
        let clean = normal.sample_n(N, rng);
        let x: Vec<f64> = clean.iter().map(|z| if uniform(rng) < share { 10.0 * z } else { *z }).collect();
        [mean(&x), variance(&x), mean(&clean)]
    });
    let column = |j: usize| results.iter().map(|result| result[j]).collect::<Vec<_>>();
    let (means, variances) = (Performance::of(&column(0), 0.0)?, Performance::of(&column(1), 1.0)?);
    let paired: Paired = results.iter().map(|&[mean, _, clean_mean]| (mean, clean_mean)).collect();

    let (n, second, fourth) = (N as f64, 1.0 + 99.0 * share, 3.0 * (1.0 + 9999.0 * share));
    println!("\nThe mean and the variance with {} % contamination", 100.0 * share);
    row("bias of the mean", means.bias, 0.0);
    row("MSE of the mean", means.mse, second / n);
    row(
        "its gain in precision, %",
        paired.relative_precision_pct().ok_or("no spread")?,
        100.0 / second - 100.0,
    );
    row("bias of S²", variances.bias, second - 1.0);
    row("SE of S²", variances.empirical_se, ((fourth - second * second * (n - 3.0) / (n - 1.0)) / n).sqrt());
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let normal = Normal::new(0.0, 1.0)?;
    println!("{:>52}{:>12}", "simulated", "exact");
    divisors(&normal)?;
    [0.01, 0.1].into_iter().try_for_each(|share| contamination(&normal, share))
}
