//! How well large-sample theory holds for exponential data, whose mean has an exact gamma law.

use std::error::Error;

use montecarlo::{Figure, Replications};
use numerics::math::ln;
use numerics::roots::brent;
use numerics::special::{gamma_p, gamma_q, normal_quantile};
use numerics::stats::{mean, sd};
use variates::{Exponential, Univariate};

const SIZES: [usize; 4] = [5, 20, 80, 320];

/// The mean and the standard deviation of each of many samples of `n`.
fn simulate(law: &Exponential, n: usize) -> Vec<(f64, f64)> {
    Replications::new(40_000).seed(n as u64).run_with(
        || vec![0.0; n],
        |x, _, rng| {
            law.fill(rng, x);
            (mean(x), sd(x))
        },
    )
}

fn share(samples: &[(f64, f64)], event: impl Fn(f64, f64) -> bool) -> Figure {
    let hits = samples.iter().filter(|&&(mean, sd)| event(mean, sd)).count();
    Figure::share(hits as u64, samples.len() as u64).expect("there are samples")
}

fn beside_exact(simulated: Figure, exact: f64) -> String {
    assert!(simulated.agrees_with(exact, 4.0));
    format!("{simulated:>18}{exact:>8.4}")
}

fn main() -> Result<(), Box<dyn Error>> {
    let law = Exponential::new(1.0)?;
    let studies = SIZES.map(|n| (n as f64, simulate(&law, n)));
    let z = normal_quantile(0.975);

    println!("The central limit theorem promises the t statistic the shares 0.025, 0.025 and 0.5.");
    println!("{:>5}{:>18}{:>18}{:>18}{:>8}", "n", "t < -1.96", "t > 1.96", "t < 0", "exact");
    for (n, samples) in &studies {
        let t = |mean: f64, sd: f64| n.sqrt() * (mean - 1.0) / sd;
        let (below, above) = (share(samples, |m, s| t(m, s) < -z), share(samples, |m, s| t(m, s) > z));
        let negative = beside_exact(share(samples, |m, s| t(m, s) < 0.0), gamma_p(*n, *n));
        println!("{n:>5}{below:>18}{above:>18}{negative}");
    }

    println!("\nWald's test and Wilks's likelihood ratio test of the true rate both promise the size 0.05.");
    println!("{:>5}{:>18}{:>8}{:>18}{:>8}", "n", "Wald", "exact", "Wilks", "exact");
    for (n, samples) in &studies {
        // Each statistic less its critical value. The rate's estimate is 1/mean, with the error 1/(mean·√n).
        let wald = |mean: f64| n * (mean - 1.0) * (mean - 1.0) - z * z;
        let wilks = |mean: f64| 2.0 * n * (mean - 1.0 - ln(mean)) - z * z;
        print!("{n:>5}");
        for excess in [&wald as &dyn Fn(f64) -> f64, &wilks] {
            let exact =
                gamma_p(*n, n * brent(excess, 1e-9, 1.0)?) + gamma_q(*n, n * brent(excess, 1.0, 10.0)?);
            print!("{}", beside_exact(share(samples, |mean, _| excess(mean) > 0.0), exact));
        }
        println!();
    }
    Ok(())
}
