//! Simulation-based calibration (Talts et al. 2018): if the truth is drawn from the prior and the data from
//! the model, the truth's rank among the posterior's draws is uniform.

use mcmc::{Chains, Nuts, Variable, WithGradient};
use numerics::{
    math::{exp, ln},
    special::gamma_q,
};
use prng::Streams;
use variates::sampling::standard_normal;

use crate::square;

const ROWS: usize = 8;
const BINS: usize = 20;

/// The log-likelihood of y ~ Normal(a + b·x, σ) at x = 0, 1, …, with its gradient.
fn likelihood(y: &[f64; ROWS], theta: &[f64]) -> (f64, [f64; 3]) {
    let (mut value, mut gradient, sigma) = (0.0, [0.0; 3], theta[2]);
    for (x, y) in (0..).map(f64::from).zip(y) {
        let z = (y - theta[0] - theta[1] * x) / sigma;
        value -= z * z / 2.0;
        gradient.iter_mut().zip([z, z * x, z * z - 1.0]).for_each(|(sum, term)| *sum += term / sigma);
    }
    (value - ROWS as f64 * ln(sigma), gradient)
}

/// The p-values of uniform ranks for a, b, σ and the log-likelihood, under the priors a, b ~ Normal(0, 1) and
/// σ ~ LogNormal(0, ½). `tilt` multiplies the posterior by that power of σ, as a wrong Jacobian would.
fn p_values(simulations: u64, tilt: f64) -> [f64; 4] {
    let (streams, mut counts) = (Streams::new(2018), [[0.0; BINS]; 4]);
    let chains = Chains::new([Variable::new("a"), Variable::new("b"), Variable::new("sigma").lower(0.0)]);
    let chains = chains.chains(1).warmup(150).draws(BINS - 1).thin(8);
    for simulation in 0..simulations {
        let rng = &mut streams.stream(simulation);
        let truth = [standard_normal(rng), standard_normal(rng), exp(standard_normal(rng) / 2.0)];
        let y = std::array::from_fn(|x| truth[0] + truth[1] * x as f64 + truth[2] * standard_normal(rng));
        let posterior = WithGradient::new(|theta, gradient| {
            let ((value, g), s) = (likelihood(&y, theta), ln(theta[2]));
            gradient.copy_from_slice(&[
                g[0] - theta[0],
                g[1] - theta[1],
                g[2] + (tilt - 1.0 - 4.0 * s) / theta[2],
            ]);
            value - (square(theta[0]) + square(theta[1])) / 2.0 - 2.0 * s * s + (tilt - 1.0) * s
        });
        let draws =
            chains.clone().streams(streams.at(simulation)).run_serial(&mut Nuts::new(posterior)).unwrap();
        let figures = |theta: [f64; 3]| [theta[0], theta[1], theta[2], likelihood(&y, &theta).0];
        let drawn = (0..BINS - 1).map(|i| figures([0, 1, 2].map(|j| draws.chains()[0].values(j)[i])));
        for (j, counts) in counts.iter_mut().enumerate() {
            counts[drawn.clone().filter(|drawn| drawn[j] < figures(truth)[j]).count()] += 1.0;
        }
    }
    let expected = simulations as f64 / BINS as f64;
    let chi_squared =
        |counts: [f64; BINS]| counts.iter().map(|n| square(n - expected) / expected).sum::<f64>();
    counts.map(|counts| gamma_q((BINS - 1) as f64 / 2.0, chi_squared(counts) / 2.0))
}

#[test]
fn nuts_is_calibrated_on_a_regression() {
    let p = p_values(2000, 0.0);
    assert!(p.iter().all(|&p| p > 0.001), "{p:?}");
}

#[test]
fn the_calibration_would_catch_a_missing_jacobian() {
    assert!(p_values(1000, -1.0)[2] < 0.001);
}
