//! How well a method did over the replications of a study.

mod accumulator;
mod paired;

pub use accumulator::Accumulator;
pub use paired::Paired;

use crate::{Error, Figure};

/// The measures of an estimator, each with its Monte Carlo error.
///
/// For standard errors, intervals and tests, or for more estimates than fit in memory, use an
/// [`Accumulator`], whose methods give each measure's formula.
///
/// ```
/// let estimates = [0.8, 1.1, 1.3, 0.9, 1.6, 0.7, 1.2, 1.05];
/// let performance = montecarlo::Performance::of(&estimates, 1.0)?;
/// assert_eq!(performance.bias.to_string(), "0.08 ± 0.10");
/// assert_eq!(performance.mse.to_string(), "0.080 ± 0.042");
/// # Ok::<(), montecarlo::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Performance {
    /// How many estimates the measures rest on.
    pub replications: u64,
    /// How many were left out because they are NaN or infinite.
    pub failures: u64,
    /// The mean of the estimates.
    pub mean: Figure,
    /// The mean less the truth.
    pub bias: Figure,
    /// The bias as a percentage of the truth; `None` if the truth is zero.
    pub relative_bias_pct: Option<Figure>,
    /// The median less the truth.
    pub median_bias: Figure,
    /// The standard deviation of the estimates.
    pub empirical_se: Figure,
    /// The mean squared error.
    pub mse: Figure,
    /// The square root of the mean squared error.
    pub rmse: Figure,
    /// The mean distance from the truth.
    pub mean_absolute_error: Figure,
}

impl Performance {
    /// Measures `estimates` against `truth`.
    ///
    /// # Errors
    ///
    /// If the truth is not finite, fewer than two estimates are, or their squared errors overflow.
    pub fn of(estimates: &[f64], truth: f64) -> Result<Self, Error> {
        if !truth.is_finite() {
            return Err(Error::out_of_range("truth", "finite", truth));
        }
        let mut measures = Accumulator::new(truth);
        estimates.iter().for_each(|&estimate| measures.add_estimate(estimate));
        let replications = measures.estimates().count();
        if replications < 2 {
            let given = format!("{replications} finite of {}", estimates.len());
            return Err(Error::out_of_range("estimates", "at least two finite numbers", given));
        }
        let all = || {
            Some(Self {
                replications,
                failures: measures.unusable(),
                mean: measures.mean_estimate()?,
                bias: measures.bias()?,
                relative_bias_pct: measures.relative_bias_pct(),
                median_bias: median_bias(&mut estimates.to_vec(), truth)?,
                empirical_se: measures.empirical_se()?,
                mse: measures.mse()?,
                rmse: measures.rmse()?,
                mean_absolute_error: measures.mean_absolute_error()?,
            })
        };
        all().ok_or_else(|| {
            let errors = estimates.iter().filter(|t| t.is_finite()).map(|t| (t - truth).abs());
            let furthest = format!("up to {:e} away", errors.fold(0.0, f64::max));
            Error::out_of_range("estimates", "within 1e154 of the truth", furthest)
        })
    }
}

/// The median of the finite `estimates` less `truth`; `None` with fewer than two. It reorders the slice.
///
/// The error is 1/(2f√K) for large K, where the density f at the median comes from the distance between the
/// order statistics √K places to either side. It is zero if those are tied, as discrete estimates can be.
///
/// ```
/// let mut estimates = [0.8, 1.1, 1.3, 0.9, 1.6, 0.7, 1.2];
/// let bias = montecarlo::median_bias(&mut estimates, 1.0).unwrap();
/// assert!((bias.value - 0.1).abs() < 1e-15);
/// ```
pub fn median_bias(estimates: &mut [f64], truth: f64) -> Option<Figure> {
    let mut count = 0;
    for i in 0..estimates.len() {
        if estimates[i].is_finite() {
            estimates.swap(count, i);
            count += 1;
        }
    }
    if count < 2 {
        return None;
    }
    let k = count as f64;
    let low = ((k - 1.0) / 2.0 - k.sqrt()).round().max(0.0) as usize;
    let high = count - 1 - low;
    let mut order = |rank| *estimates[..count].select_nth_unstable_by(rank, f64::total_cmp).1;
    let median = order((count - 1) / 2).midpoint(order(count / 2));
    let slope = (order(high) - order(low)) * (k + 1.0) / (high - low) as f64;
    Figure::new(median, slope / (2.0 * (k + 2.0).sqrt())).minus(truth)
}
