//! Six classic tests of a sequence of uniforms.

use std::fmt;

use numerics::math::exp;
use numerics::special::{gamma_q, normal_cdf};

use crate::Error;

const FEWEST: usize = 10_000;
/// A check fails if its p-value is this close to 0 or to 1.
const THRESHOLD: f64 = 1e-4;

/// One test of a [`battery`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// What was tested, such as `"serial triples"`.
    pub name: &'static str,
    /// The test's statistic.
    pub statistic: f64,
    /// The chance of a larger statistic from independent uniforms.
    pub p_value: f64,
}

impl Check {
    /// Whether the p-value is at least 10⁻⁴ from both 0 and 1: too good a fit is not random either.
    pub fn passed(&self) -> bool {
        (THRESHOLD..=1.0 - THRESHOLD).contains(&self.p_value)
    }
}

/// The results of a [`battery`]. It prints as a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Report(Vec<Check>);

impl Report {
    /// Each test's result.
    pub fn checks(&self) -> &[Check] {
        &self.0
    }

    /// Whether every test passed. A perfect generator fails about once in 800 times.
    pub fn passed(&self) -> bool {
        self.0.iter().all(Check::passed)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<20}{:>18}{:>9}", "test", "statistic", "p")?;
        self.0.iter().try_for_each(|check| {
            let verdict = if check.passed() { "" } else { "  FAILED" };
            write!(f, "\n{:<20}{:>18.3}{:>9.4}{verdict}", check.name, check.statistic, check.p_value)
        })
    }
}

/// Tests whether `u` looks like independent uniforms.
///
/// | test | statistic |
/// | --- | --- |
/// | frequency | χ² of the counts in 100 equal cells |
/// | Kolmogorov–Smirnov | √n times the largest distance from the uniform CDF |
/// | serial pairs, serial triples | χ² of non-overlapping tuples in a grid with at least 10 expected per cell |
/// | runs | the standardised number of runs up and down |
/// | gaps | χ² of the lengths of the gaps between visits to [0, ¼) |
///
/// These find gross flaws, such as RANDU's; passing them does not show that a generator is good.
///
/// ```
/// use prng::{Lcg, Streams, battery, fill_uniform};
///
/// let mut u = vec![0.0; 100_000];
/// fill_uniform(&mut Streams::new(1).stream(0), &mut u);
/// assert!(battery(&u)?.passed());
///
/// let mut randu = Lcg::randu(1);
/// u.fill_with(|| randu.uniform());
/// assert!(!battery(&u)?.passed());
/// # Ok::<(), prng::Error>(())
/// ```
///
/// # Errors
///
/// If there are fewer than 10,000 numbers, or one lies outside [0, 1].
pub fn battery(u: &[f64]) -> Result<Report, Error> {
    Error::require(u.len() >= FEWEST, "u", format_args!("at least {FEWEST} numbers"), u.len())?;
    u.iter().try_for_each(|x| Error::require((0.0..=1.0).contains(x), "u", "between 0 and 1", x))?;
    let tests = [
        ("frequency", serial(u, 1)),
        ("Kolmogorov–Smirnov", kolmogorov_smirnov(u)),
        ("serial pairs", serial(u, 2)),
        ("serial triples", serial(u, 3)),
        ("runs", runs(u)),
        ("gaps", gaps(u)),
    ];
    Ok(Report(tests.map(|(name, (statistic, p_value))| Check { name, statistic, p_value }).into()))
}

fn serial(u: &[f64], dimension: u32) -> (f64, f64) {
    let tuples = u.chunks_exact(dimension as usize);
    let side =
        (2..=100_usize).take_while(|side| 10 * side.pow(dimension) <= tuples.len()).last().unwrap_or(2);
    let mut counts = vec![0; side.pow(dimension)];
    for tuple in tuples {
        counts[tuple.iter().fold(0, |cell, u| cell * side + ((u * side as f64) as usize).min(side - 1))] += 1;
    }
    chi_squared(&counts, std::iter::repeat(1.0 / counts.len() as f64))
}

fn kolmogorov_smirnov(u: &[f64]) -> (f64, f64) {
    let mut sorted = u.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let n = u.len() as f64;
    let distances = sorted.iter().enumerate().map(|(i, u)| (u - (i as f64 + 0.5) / n).abs() + 0.5 / n);
    let statistic = n.sqrt() * distances.fold(0.0, f64::max);
    // Kolmogorov's series, which is 1 to twelve digits below 0.2, where it is slow to converge.
    let t = statistic.max(0.2);
    let series = (1..=50).rev().fold(0.0, |rest, k| exp(-2.0 * f64::from(k * k) * t * t) - rest);
    (statistic, 2.0 * series)
}

fn runs(u: &[f64]) -> (f64, f64) {
    let n = u.len() as f64;
    let turns = u.windows(3).filter(|u| (u[0] < u[1]) != (u[1] < u[2])).count();
    let z = (turns as f64 + 1.0 - (2.0 * n - 1.0) / 3.0) / ((16.0 * n - 29.0) / 90.0).sqrt();
    (z, normal_cdf(-z))
}

fn gaps(u: &[f64]) -> (f64, f64) {
    const VISIT: f64 = 0.25;
    /// Gaps of this length or more share a cell.
    const LONG: usize = 15;
    let mut counts = [0; LONG + 1];
    for gap in u.split(|&u| u < VISIT) {
        counts[gap.len().min(LONG)] += 1;
    }
    let at_least = std::iter::successors(Some(1.0), |p| Some(p * (1.0 - VISIT)));
    chi_squared(&counts, at_least.enumerate().map(|(length, p)| if length < LONG { p * VISIT } else { p }))
}

fn chi_squared(counts: &[u64], probabilities: impl Iterator<Item = f64>) -> (f64, f64) {
    let total = counts.iter().sum::<u64>() as f64;
    let term =
        |(&count, p): (&u64, f64)| (count as f64 - total * p) * (count as f64 - total * p) / (total * p);
    let statistic: f64 = counts.iter().zip(probabilities).map(term).sum();
    (statistic, gamma_q((counts.len() - 1) as f64 / 2.0, statistic / 2.0))
}
