//! Whether chains have mixed, how many independent draws they are worth, and what they estimate.
//!
//! The names and the numbers are those of R's `posterior`, after Vehtari, Gelman, Simpson, Carpenter and
//! Bürkner (2021). Each function takes the draws of one variable, a slice for each chain. One chain is
//! enough, since each is split in two. The unit of the draws makes no difference.
//!
//! ```
//! use mcmc::diagnostics::{ess_bulk, highest_density_interval, mcse_mean, rhat};
//!
//! let mut chains = vec![vec![0.0; 1000]; 4];
//! for (index, chain) in (0..).zip(&mut chains) {
//!     prng::fill_uniform(&mut prng::Streams::new(1).stream(index), chain);
//! }
//! assert!(rhat(&chains)? < 1.01 && ess_bulk(&chains)? > 3000.0 && mcse_mean(&chains)? < 0.006);
//! let (lower, upper) = highest_density_interval(&chains, 0.9)?;
//! assert!((upper - lower - 0.9).abs() < 0.02);
//!
//! assert_eq!(rhat(&[[1.0; 100], [2.0; 100]]), Ok(f64::INFINITY));
//! assert_eq!(rhat(&[[1.0; 100]]).unwrap_err().to_string(), "all the draws are equal");
//! # Ok::<(), mcmc::Error>(())
//! ```
//!
//! # Errors
//!
//! A figure that is undefined is an [`Error`] that says why: the chains differ in length or are too short,
//! a draw is not finite, or all the draws are equal.

mod fourier;
mod series;
mod summary;

use numerics::{special::normal_cdf, stats};
use variates::{Beta, Univariate};

use self::series::Series;
pub use self::summary::{Concern, Summary};
use crate::Error;

/// The shortest chains whose halves have a variance.
const FOR_RHAT: usize = 4;
/// The shortest chains whose halves have autocorrelations.
const FOR_ESS: usize = 6;

/// The rank-normalised split R-hat: the larger of that for location and that for spread.
///
/// It is near 1 for chains that agree, and infinite for chains that are stuck apart. Distrust more than 1.01.
pub fn rhat(chains: &[impl AsRef<[f64]>]) -> Result<f64, Error> {
    let series = Series::new(chains, FOR_RHAT)?;
    rhat_given(&series, &series.split().rank_normalised())
}

/// [`rhat`] of `series`, whose split and rank-normalised form is `scores`.
fn rhat_given(series: &Series, scores: &Series) -> Result<f64, Error> {
    let location = scores.rhat()?;
    // Two values that are equally frequent are equally far from their median, and have no spread to compare.
    Ok(series.folded().split().rank_normalised().rhat().map_or(location, |spread| spread.max(location)))
}

/// The effective sample size for the centre of the distribution, from ranks. It needs no finite variance.
pub fn ess_bulk(chains: &[impl AsRef<[f64]>]) -> Result<f64, Error> {
    Series::new(chains, FOR_ESS)?.split().rank_normalised().ess()
}

/// The lesser of the effective sample sizes for the 5% and 95% quantiles.
pub fn ess_tail(chains: &[impl AsRef<[f64]>]) -> Result<f64, Error> {
    Ok(ess_quantile(chains, 0.05)?.min(ess_quantile(chains, 0.95)?))
}

/// The effective sample size for the mean.
pub fn ess_mean(chains: &[impl AsRef<[f64]>]) -> Result<f64, Error> {
    Series::new(chains, FOR_ESS)?.split().ess()
}

/// The effective sample size for the `p` quantile.
pub fn ess_quantile(chains: &[impl AsRef<[f64]>], p: f64) -> Result<f64, Error> {
    Error::check_probability("p", p)?;
    let series = Series::new(chains, FOR_ESS)?;
    series.check_varies()?;
    let quantile = series.quantile(p);
    series.map(|x| f64::from(x <= quantile)).split().ess().map_err(|_| Error::EmptyTail(p))
}

/// The Monte Carlo standard error of the mean.
pub fn mcse_mean(chains: &[impl AsRef<[f64]>]) -> Result<f64, Error> {
    let series = Series::new(chains, FOR_ESS)?;
    Ok(stats::sd(&series.values) / series.split().ess()?.sqrt() * series.unit)
}

/// The Monte Carlo standard error of the standard deviation, by the delta method.
pub fn mcse_sd(chains: &[impl AsRef<[f64]>]) -> Result<f64, Error> {
    let squares = Series::new(chains, FOR_ESS)?.squared_deviations();
    let error_of_variance = stats::mean(&squares.squared_deviations().values) / squares.split().ess()?;
    Ok((error_of_variance / stats::mean(&squares.values)).sqrt() / 2.0 * squares.unit)
}

/// The Monte Carlo standard error of the `p` quantile: half the width of a 68% interval for it.
pub fn mcse_quantile(chains: &[impl AsRef<[f64]>], p: f64) -> Result<f64, Error> {
    let ess = ess_quantile(chains, p)?;
    let level = Beta::new(ess * p + 1.0, ess * (1.0 - p) + 1.0)
        .map_err(|_| Error::out_of_range("the effective sample size", "finite", ess))?;
    let sorted = sorted(chains)?;
    let rank = |z: f64| level.quantile(normal_cdf(z)) * sorted.len() as f64;
    let at = |rank: f64| sorted[(rank as usize).clamp(1, sorted.len()) - 1];
    Ok(at(rank(1.0).ceil()) / 2.0 - at(rank(-1.0).floor()) / 2.0)
}

/// The autocorrelations of one chain at every lag from 0, as R's `acf` defines them, by Fourier transform.
pub fn autocorrelation(chain: &[f64]) -> Result<Vec<f64>, Error> {
    let series = Series::new(&[chain], 2)?;
    series.check_varies()?;
    let products = fourier::lagged_products(&series.centred());
    Ok(products.iter().map(|product| product / products[0]).collect())
}

/// The interval that leaves (1 − `level`)/2 of the draws on each side.
pub fn equal_tailed_interval(chains: &[impl AsRef<[f64]>], level: f64) -> Result<(f64, f64), Error> {
    Error::check_probability("level", level)?;
    let (series, tail) = (Series::new(chains, 1)?, (1.0 - level) / 2.0);
    Ok((series.quantile(tail) * series.unit, series.quantile(1.0 - tail) * series.unit))
}

/// The shortest interval that holds `level` of the draws, as `coda`'s `HPDinterval` defines it.
///
/// It estimates the region of highest density if the distribution has one mode.
pub fn highest_density_interval(chains: &[impl AsRef<[f64]>], level: f64) -> Result<(f64, f64), Error> {
    Error::check_probability("level", level)?;
    let sorted = sorted(chains)?;
    let gap = ((level * sorted.len() as f64).round_ties_even() as usize).max(1).min(sorted.len() - 1);
    let candidates = sorted.iter().copied().zip(sorted[gap..].iter().copied());
    let shorter = |a: (f64, f64), b: (f64, f64)| if b.1 - b.0 < a.1 - a.0 { b } else { a };
    Ok(candidates.fold((sorted[0], sorted[gap]), shorter))
}

fn sorted(chains: &[impl AsRef<[f64]>]) -> Result<Vec<f64>, Error> {
    let series = Series::new(chains, 1)?;
    let mut sorted = series.map(|x| x * series.unit).values;
    sorted.sort_unstable_by(f64::total_cmp);
    Ok(sorted)
}
