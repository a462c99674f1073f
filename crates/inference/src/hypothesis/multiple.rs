//! Adjusting p-values for the number of tests.

use crate::Failure;

/// Holm's adjusted p-values, in the order given. Rejecting those at most α keeps the chance of any false
/// rejection at most α, however the tests depend on one another.
///
/// ```
/// assert_eq!(inference::hypothesis::holm(&[0.04, 0.01, 0.5])?, [0.08, 0.03, 0.5]);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn holm(p_values: &[f64]) -> Result<Vec<f64>, Failure> {
    let mut adjusted = p_values.to_vec();
    let mut largest: f64 = 0.0;
    for (smaller, i) in ascending(p_values)?.into_iter().enumerate() {
        largest = largest.max((p_values.len() - smaller) as f64 * p_values[i]);
        adjusted[i] = largest.min(1.0);
    }
    Ok(adjusted)
}

/// Benjamini and Hochberg's adjusted p-values, in the order given. Rejecting those at most α keeps the false
/// discovery rate at most α, for independent or positively dependent tests.
///
/// ```
/// assert_eq!(inference::hypothesis::benjamini_hochberg(&[0.04, 0.01, 0.5])?, [0.06, 0.03, 0.5]);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn benjamini_hochberg(p_values: &[f64]) -> Result<Vec<f64>, Failure> {
    let mut adjusted = p_values.to_vec();
    let mut least: f64 = 1.0;
    for (smaller, i) in ascending(p_values)?.into_iter().enumerate().rev() {
        least = least.min(p_values.len() as f64 / (smaller + 1) as f64 * p_values[i]);
        adjusted[i] = least;
    }
    Ok(adjusted)
}

fn ascending(p_values: &[f64]) -> Result<Vec<usize>, Failure> {
    if !p_values.iter().all(|p| (0.0..=1.0).contains(p)) {
        return Err(Failure::OutsideSupport);
    }
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&i, &j| p_values[i].total_cmp(&p_values[j]));
    Ok(order)
}
