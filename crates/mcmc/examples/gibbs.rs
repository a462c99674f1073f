//! Gibbs sampling of a bivariate normal, and of a binomial count with a beta probability.

use mcmc::{Chains, Error, Gibbs, Variable};
use variates::{
    Family,
    sampling::{draw, standard_normal},
};

fn main() -> Result<(), Error> {
    let rho: f64 = -0.75;
    let rest = (1.0 - rho * rho).sqrt();
    let normal = Chains::new(["x", "y"].map(Variable::new)).start(&[10.0, 15.0]).draws(5000).run(|| {
        Gibbs::new()
            .draw(0, |v, rng| Ok(rho * (v[1] - 2.0) / 0.5 + rest * standard_normal(rng)))
            .draw(1, |v, rng| Ok(2.0 + 0.5 * (rho * v[0] + rest * standard_normal(rng))))
    })?;
    println!("Means 0 and 2, deviations 1 and 0.5, correlation {rho}:\n{normal}");

    let x = Variable::new("x").lower(0.0).upper(15.0).whole();
    let joint = Chains::new([x, Variable::new("theta").lower(0.0).upper(1.0)]).draws(5000).run(|| {
        Gibbs::new()
            .draw(0, |v, rng| Ok(draw(Family::Binomial, &[15.0, v[1]], rng)))
            .draw(1, |v, rng| Ok(draw(Family::Beta, &[3.0 + v[0], 7.0 + 15.0 - v[0]], rng)))
    })?;
    print!("x ~ Binomial(15, theta) and theta ~ Beta(3, 7), so x is beta-binomial with mean 4.5:\n{joint}");
    Ok(())
}
