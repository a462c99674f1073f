//! Pearson's chi-squared tests.

use numerics::special::gamma_q;

use super::{Test, check};
use crate::Failure;

/// Tests that `counts` come from cells with these `probabilities`, which must be positive and sum to 1.
///
/// Each of the `estimated` parameters that were fitted to the counts costs a degree of freedom.
///
/// ```
/// let peas = [315.0, 108.0, 101.0, 32.0];
/// let test = inference::hypothesis::chi_squared_fit(&peas, &[9.0, 3.0, 3.0, 1.0].map(|w| w / 16.0), 0)?;
/// assert!((test.p_value - 0.9254).abs() < 1e-4);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn chi_squared_fit(counts: &[f64], probabilities: &[f64], estimated: usize) -> Result<Test, Failure> {
    let total = total(counts, estimated.saturating_add(2))?;
    let sum_to_one = (probabilities.iter().sum::<f64>() - 1.0).abs() <= f64::EPSILON.sqrt();
    if probabilities.len() != counts.len() || !sum_to_one || probabilities.iter().any(|&p| p <= 0.0) {
        return Err(Failure::InvalidParameters);
    }
    let cells = counts.iter().zip(probabilities).map(|(&count, p)| (count, total * p));
    pearson(cells, 0.0, counts.len() - 1 - estimated)
}

/// Tests that the rows and columns of a table of counts, given row after row, are independent.
///
/// `yates` applies the continuity correction to a 2 × 2 table, as R does by default; it changes no other table.
/// An empty row or column gives [`Failure::NoVariation`].
///
/// ```
/// let test = inference::hypothesis::chi_squared_independence(&[30.0, 10.0, 10.0, 30.0], 2, false)?;
/// assert_eq!((test.statistic, test.df), (20.0, Some(1.0)));
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn chi_squared_independence(table: &[f64], columns: usize, yates: bool) -> Result<Test, Failure> {
    if columns < 2 || !table.len().is_multiple_of(columns) {
        return Err(Failure::InvalidParameters);
    }
    let total = total(table, columns.saturating_mul(2))?;
    let cells = (0..columns).flat_map(|j| {
        let share = table[j..].iter().step_by(columns).sum::<f64>() / total;
        table.chunks(columns).map(move |row| (row[j], row.iter().sum::<f64>() * share))
    });
    if cells.clone().any(|(_, expected)| expected == 0.0) {
        return Err(Failure::NoVariation);
    }
    let correction = if yates && table.len() == 4 { 0.5 } else { 0.0 };
    pearson(cells, correction, (table.len() / columns - 1) * (columns - 1))
}

fn total(counts: &[f64], least_cells: usize) -> Result<f64, Failure> {
    check(counts, least_cells)?;
    if counts.iter().any(|&count| count < 0.0) {
        return Err(Failure::OutsideSupport);
    }
    Some(counts.iter().sum()).filter(|&total| total > 0.0).ok_or(Failure::TooFewObservations)
}

/// The test from each cell's observed and expected counts.
fn pearson(cells: impl Iterator<Item = (f64, f64)>, correction: f64, df: usize) -> Result<Test, Failure> {
    let term = |(observed, expected): (f64, f64)| {
        let gap = ((observed - expected).abs() - correction).max(0.0);
        gap * gap / expected
    };
    let (statistic, df) = (cells.map(term).sum::<f64>(), df as f64);
    check(&[statistic], 1)?;
    Ok(Test::new(statistic, gamma_q(df / 2.0, statistic / 2.0)).with_df(df))
}
