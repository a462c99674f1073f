//! Values that are hard to get right, from `variates` and from statrs: `cargo run -p variates --example tails`.

use statrs::distribution::{self as peer, Continuous, ContinuousCDF};
use variates::{Beta, Gamma, Normal, StudentT, Univariate, Weibull};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{:32}{:>24}{:>24}{:>24}", "", "exact", "variates", "statrs");
    let show = |what: &str, exact: f64, ours: f64, theirs: f64| {
        println!("{what:32}{exact:>24.12e}{ours:>24.12e}{theirs:>24.12e}");
    };
    show(
        "Normal(0, 1) CDF at -1",
        0.158_655_253_931_457,
        Normal::new(0.0, 1.0)?.cdf(-1.0),
        peer::Normal::new(0.0, 1.0)?.cdf(-1.0),
    );
    show(
        "Beta(1e8, 1e8) CDF at 0.5",
        0.5,
        Beta::new(1e8, 1e8)?.cdf(0.5),
        peer::Beta::new(1e8, 1e8)?.cdf(0.5),
    );
    show(
        "Beta(0.1, 1) quantile at 0.001",
        1e-30,
        Beta::new(0.1, 1.0)?.quantile(0.001),
        peer::Beta::new(0.1, 1.0)?.inverse_cdf(0.001),
    );
    show(
        "Weibull(50, 1e7) CDF at 1e7",
        0.632_120_558_828_558,
        Weibull::new(50.0, 1e7)?.cdf(1e7),
        peer::Weibull::new(50.0, 1e7)?.cdf(1e7),
    );
    show(
        "Gamma(150, 1) density at 150",
        0.032_555_409_456_84,
        Gamma::new(150.0, 1.0)?.pdf(150.0),
        peer::Gamma::new(150.0, 1.0)?.pdf(150.0),
    );

    // 1 − p cannot hold a small upper tail, so ask for that tail by name.
    let law = StudentT::new(4.0)?;
    println!("\nStudentT(4)\n{:>8}{:>24}{:>24}", "q", "quantile(1 - q)", "upper_quantile(q)");
    for q in [1e-2, 1e-15, 1e-300] {
        println!("{q:>8.0e}{:>24.12e}{:>24.12e}", law.quantile(1.0 - q), law.upper_quantile(q));
    }
    Ok(())
}
