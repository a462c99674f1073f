//! Tests of the public interface.

mod calibration;
mod diagnostics;
mod driver;
mod finite;
mod moments;
mod textbook;

use mcmc::{Draws, diagnostics::mcse_mean};

/// Asserts that the mean of `f` over the draws is within 4 of its Monte Carlo errors of `truth`, and that the
/// error is at most `largest_error`, so that a chain cannot pass by mixing badly.
#[track_caller]
fn assert_mean(draws: &Draws, f: impl Fn(&[f64]) -> f64, truth: f64, largest_error: f64) {
    let apply = |chain: &mcmc::Chain| -> Vec<f64> {
        let columns: Vec<&[f64]> = (0..draws.variables().len()).map(|j| chain.values(j)).collect();
        (0..columns[0].len()).map(|i| f(&columns.iter().map(|x| x[i]).collect::<Vec<_>>())).collect()
    };
    let chains: Vec<Vec<f64>> = draws.chains().iter().map(apply).collect();
    let (mean, error) = (numerics::stats::mean(&chains.concat()), mcse_mean(&chains).unwrap());
    assert!((mean - truth).abs() < 4.0 * error, "{mean} ± {error} is not {truth}\n{draws}");
    assert!(error <= largest_error, "the error of {mean} is {error}, above {largest_error}\n{draws}");
}

/// Asserts a variable's mean and variance, with errors like those of `ess` independent normal draws or better.
#[track_caller]
fn assert_moments(draws: &Draws, variable: usize, mean: f64, sd: f64, ess: f64) {
    assert_mean(draws, |x| (x[variable] - mean) / sd, 0.0, (1.0 / ess).sqrt());
    assert_mean(draws, |x| square((x[variable] - mean) / sd), 1.0, (8.0 / ess).sqrt());
}

fn square(x: f64) -> f64 {
    x * x
}
