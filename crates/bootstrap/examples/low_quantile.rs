//! The strength that nine boards in ten exceed: a 10 % quantile by the smoothed bootstrap, with a lower limit.

use bootstrap::{Bootstrap, Smoothed, Tails};
use numerics::{
    math::{ln, pow},
    stats::quantile,
};

fn main() -> Result<(), bootstrap::Error> {
    // Weibull strengths, with shape 6 and scale 50.
    let strength = |p: f64| 50.0 * pow(-ln(1.0 - p), 1.0 / 6.0);
    let mut rng = prng::Streams::new(1).stream(0);
    let boards: Vec<f64> = (0..60).map(|_| strength(prng::uniform(&mut rng))).collect();

    let decile = Bootstrap::new(9999).scheme(Smoothed::new()).run_mut(&boards, |x| quantile(x, 0.1))?;
    println!("true quantile          {:.2}", strength(0.1));
    println!("estimate               {decile:.2}");
    // The bias is measured from this, and not from the estimate.
    println!("smoothed distribution  {:.2}", decile.parameter());
    println!("corrected              {:.2}", decile.corrected());
    println!("95 % lower limit       {:.2}", decile.basic(Tails { below: 0.05, above: 0.0 })?.interval.lower);
    Ok(())
}
