//! The measures and integrators against exact answers, R, and their own spread over repeated runs.

mod figure;
mod integration;
mod integration_warnings;
mod performance;
mod r_integrals;
mod replications;
mod scaling;

use montecarlo::{Figure, Moments};

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found:e} is not {expected:e}");
}

/// Over repeated runs, the mean reported variance must be the variance of the values, within 4 standard
/// errors of their difference.
#[track_caller]
fn assert_errors_match_spread(name: &str, runs: &[Figure]) {
    let values: Moments = runs.iter().map(|run| run.value).collect();
    let (mean, sd) = (values.mean().unwrap(), values.sd().unwrap());
    let squared = |x: f64| (x / sd) * (x / sd);
    let excess: Moments = runs.iter().map(|run| squared(run.mcse) - squared(run.value - mean)).collect();
    let excess = excess.mean_figure().unwrap();
    assert!(excess.mcse < 0.07, "{name}: too few runs to tell, {excess}");
    assert!(excess.agrees_with(0.0, 4.0), "{name}: the reported variance is off by the fraction {excess}");
}
