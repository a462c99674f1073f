//! Tests of the estimators against closed forms, R and SciPy.

mod families;
mod likelihood;
mod references;
mod search;
mod sweep;

/// Asserts that `found` is within `tolerance` of `expected`, relative to its size.
#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        found == expected || (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not {expected}"
    );
}
