//! The multivariate normal distribution.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use numerics::{
    math::{exp, ln},
    vector::dot,
};
use rand_core::Rng;

use crate::{Error, sampling::fill_standard_normal};

/// How far apart two entries that mirror each other may be, as a correlation.
const ASYMMETRY: f64 = 1e-10;

/// The normal distribution of a vector, with a positive definite covariance matrix.
///
/// ```
/// use nalgebra::{DMatrix, DVector};
/// use variates::MultivariateNormal;
///
/// let covariance = DMatrix::from_row_slice(2, 2, &[1.0, 0.6, 0.6, 4.0]);
/// let law = MultivariateNormal::new(DVector::from_vec(vec![0.0, 5.0]), covariance)?;
/// let draws = law.sample_n(1000, &mut prng::Streams::new(1).stream(0));
/// assert_eq!(draws.shape(), (1000, 2));
/// assert!((draws.column(1).mean() - 5.0).abs() < 0.25);
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MultivariateNormal {
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
    /// The rows of the lower Cholesky factor, each up to its diagonal.
    factor: Vec<Vec<f64>>,
    /// The log density at the mean.
    ln_peak: f64,
}

impl MultivariateNormal {
    /// The distribution with this mean and covariance matrix.
    ///
    /// # Errors
    /// If the sizes differ, an entry is not finite, or the matrix is not symmetric and positive definite.
    pub fn new(mean: DVector<f64>, covariance: DMatrix<f64>) -> Result<Self, Error> {
        Error::check_length("covariance", covariance.nrows(), "mean", mean.len())?;
        Error::check_length("covariance", covariance.ncols(), "mean", mean.len())?;
        for (index, (name, entries)) in
            [("mean", mean.as_slice()), ("covariance", covariance.as_slice())].into_iter().enumerate()
        {
            if let Some(&value) = entries.iter().find(|value| !value.is_finite()) {
                return Err(Error::Parameter { index, name, allowed: "finite", value });
            }
        }
        let factor = cholesky(&covariance)?;
        let ln_peak = factor.iter().enumerate().map(|(i, row)| -ln(row[i] * TAU.sqrt())).sum();
        Ok(Self { mean, covariance, factor, ln_peak })
    }

    /// The mean.
    pub fn mean(&self) -> &DVector<f64> {
        &self.mean
    }

    /// The covariance matrix.
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.covariance
    }

    /// The density at `x`, or NaN if that is not as long as the mean.
    pub fn pdf(&self, x: &[f64]) -> f64 {
        exp(self.ln_pdf(x))
    }

    /// The logarithm of [`pdf`](Self::pdf).
    pub fn ln_pdf(&self, x: &[f64]) -> f64 {
        if x.len() != self.mean.len() || x.iter().any(|x| x.is_nan()) {
            return f64::NAN;
        }
        let mut z = Vec::with_capacity(x.len());
        for (i, row) in self.factor.iter().enumerate() {
            z.push((x[i] - self.mean[i] - dot(row, &z)) / row[i]);
        }
        // An overflow on the way leaves NaN, which `max` drops.
        (self.ln_peak - 0.5 * dot(&z, &z)).max(f64::NEG_INFINITY)
    }

    /// One draw.
    pub fn draw(&self, rng: &mut dyn Rng) -> DVector<f64> {
        DVector::from_column_slice(self.sample_n(1, rng).as_slice())
    }

    /// `n` independent draws, one to a row, so that each variable is a contiguous column.
    pub fn sample_n(&self, n: usize, rng: &mut dyn Rng) -> DMatrix<f64> {
        let mut draws = DMatrix::zeros(n, self.mean.len());
        fill_standard_normal(rng, draws.as_mut_slice());
        // From the last variable to the first, so that the columns before each are still standard normal.
        for (i, row) in self.factor.iter().enumerate().rev() {
            let (before, rest) = draws.as_mut_slice().split_at_mut(i * n);
            let column = &mut rest[..n];
            column.iter_mut().for_each(|x| *x = self.mean[i] + row[i] * *x);
            for (z, weight) in before.chunks(n.max(1)).zip(row) {
                column.iter_mut().zip(z).for_each(|(x, z)| *x += weight * z);
            }
        }
        draws
    }
}

impl rand_distr::Distribution<DVector<f64>> for MultivariateNormal {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> DVector<f64> {
        self.draw(&mut rng)
    }
}

/// Unlike nalgebra's, this checks the symmetry, and says at which variable the matrix fails.
fn cholesky(covariance: &DMatrix<f64>) -> Result<Vec<Vec<f64>>, Error> {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for i in 0..covariance.nrows() {
        let mut row = Vec::with_capacity(i + 1);
        for (j, earlier) in factor.iter().enumerate() {
            let (value, mirrored) = (covariance[(i, j)], covariance[(j, i)]);
            if (value - mirrored).abs() > ASYMMETRY * covariance[(i, i)].sqrt() * covariance[(j, j)].sqrt() {
                return Err(Error::Asymmetric { row: i, column: j, value, mirrored });
            }
            row.push((value - dot(&row, earlier)) / earlier[j]);
        }
        let variance = (covariance[(i, i)] - dot(&row, &row)).max(f64::NEG_INFINITY);
        if variance <= 0.0 {
            return Err(Error::NotPositiveDefinite { index: i, variance });
        }
        row.push(variance.sqrt());
        factor.push(row);
    }
    Ok(factor)
}
