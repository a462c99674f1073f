//! Linear and nonlinear least squares.

use nalgebra::{DMatrix, DVector};

use crate::Failure;

/// A least-squares fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeastSquares {
    /// The estimates.
    pub coefficients: Vec<f64>,
    /// Their covariance, s²(XᵀX)⁻¹, where X is the design or the Jacobian.
    pub covariance: DMatrix<f64>,
    /// Each response less its fitted value.
    pub residuals: Vec<f64>,
    /// s, the root of the residual sum of squares over its degrees of freedom.
    pub residual_sd: f64,
}

impl LeastSquares {
    /// Regresses `y` on the columns of `design`, by Householder's QR. An intercept is a column of ones.
    ///
    /// ```
    /// use inference::LeastSquares;
    /// use nalgebra::DMatrix;
    ///
    /// let design = DMatrix::from_fn(4, 2, |row, column| if column == 0 { 1.0 } else { row as f64 });
    /// let fit = LeastSquares::linear(&design, &[1.0, 3.1, 4.9, 7.0])?;
    /// assert!((fit.coefficients[1] - 1.98).abs() < 1e-12);
    /// # Ok::<(), inference::Failure>(())
    /// ```
    pub fn linear(design: &DMatrix<f64>, y: &[f64]) -> Result<Self, Failure> {
        if design.nrows() != y.len() {
            return Err(Failure::UnequalLengths);
        }
        let y = DVector::from_column_slice(y);
        let solution = solve(design, &y)?;
        let residuals = y - design * &solution.coefficients;
        Ok(Self::new(solution.coefficients.as_slice(), &solution, &residuals))
    }

    /// Fits `mean(row, coefficients)` to `y` from `start`, by the Levenberg–Marquardt method.
    ///
    /// It stops when the residuals are orthogonal to the model (Bates and Watts's relative offset), which
    /// depends on no unit. To search without a start, write the model as a [`CustomModel`](crate::CustomModel).
    ///
    /// ```
    /// let (x, y) = ([1.0, 2.0, 4.0, 8.0], [3.4, 4.9, 6.7, 8.0]);
    /// let fit = inference::LeastSquares::nonlinear(|i, b| b[0] * x[i] / (b[1] + x[i]), &y, &[1.0, 1.0])?;
    /// assert!((fit.coefficients[0] - 10.0).abs() < fit.standard_errors()[0]);
    /// # Ok::<(), inference::Failure>(())
    /// ```
    pub fn nonlinear(
        mut mean: impl FnMut(usize, &[f64]) -> f64,
        y: &[f64],
        start: &[f64],
    ) -> Result<Self, Failure> {
        const ITERATIONS: usize = 1000;
        let (n, k) = (y.len(), start.len());
        let mut residuals_at = |b: &DVector<f64>| DVector::from_fn(n, |i, _| y[i] - mean(i, b.as_slice()));
        let mut point = DVector::from_column_slice(start);
        let mut residuals = residuals_at(&point);
        let rounding = 1e-14 * DVector::from_column_slice(y).norm();
        let (mut damping, mut lengths) = (1e-2, DVector::zeros(k));
        for _ in 0..ITERATIONS {
            let jacobian = jacobian(&mut residuals_at, &point, n, &lengths, rounding * 1e14);
            let newton = solve(&jacobian, &residuals);
            if let Err(failure @ (Failure::NotFinite | Failure::TooFewObservations)) = newton {
                return Err(failure);
            }
            let offset =
                newton.as_ref().map_or(f64::INFINITY, |newton| (&jacobian * &newton.coefficients).norm());
            lengths = DVector::from_fn(k, |j, _| jacobian.column(j).norm().max(lengths[j] / 2.0));
            let mut improved = false;
            while !improved && damping < 1e12 && offset > 1e-9 * residuals.norm() + rounding {
                let mut padded = jacobian.clone().resize_vertically(n + k, 0.0);
                (0..k).for_each(|j| {
                    padded[(n + j, j)] = if lengths[j] > 0.0 { damping * lengths[j] } else { 1.0 }
                });
                if let Ok(step) = solve(&padded, &residuals.clone().resize_vertically(n + k, 0.0)) {
                    let trial = &point + step.coefficients;
                    let trial_residuals = residuals_at(&trial);
                    improved = trial_residuals.norm() < residuals.norm();
                    if improved {
                        (point, residuals) = (trial, trial_residuals);
                    }
                }
                damping = if improved { (damping / 3.0).max(1e-12) } else { damping * 2.0 };
            }
            if !improved {
                // The sum of squares cannot show a gain smaller than its own rounding.
                let newton = newton?;
                let settled = offset <= 1e-5 * residuals.norm() + 100.0 * rounding;
                return settled
                    .then(|| Self::new(point.as_slice(), &newton, &residuals))
                    .ok_or(Failure::NotConverged);
            }
        }
        Err(Failure::NotConverged)
    }

    /// The standard error of each coefficient.
    pub fn standard_errors(&self) -> Vec<f64> {
        self.covariance.diagonal().iter().map(|variance| variance.sqrt()).collect()
    }

    fn new(coefficients: &[f64], Solution { root, .. }: &Solution, residuals: &DVector<f64>) -> Self {
        let k = coefficients.len();
        let variance = residuals.norm_squared() / (residuals.len() - k) as f64;
        LeastSquares {
            coefficients: coefficients.to_vec(),
            covariance: DMatrix::from_fn(k, k, |i, j| variance * root.row(i).dot(&root.row(j))),
            residuals: residuals.as_slice().to_vec(),
            residual_sd: variance.sqrt(),
        }
    }
}

struct Solution {
    coefficients: DVector<f64>,
    /// R⁻¹, whose product with its transpose is (XᵀX)⁻¹.
    root: DMatrix<f64>,
}

fn solve(design: &DMatrix<f64>, y: &DVector<f64>) -> Result<Solution, Failure> {
    let k = design.ncols();
    if y.len() <= k || k == 0 {
        return Err(Failure::TooFewObservations);
    }
    if !design.iter().chain(y.iter()).all(|x| x.is_finite()) {
        return Err(Failure::NotFinite);
    }
    let (qr, mut rotated) = (design.clone().qr(), y.clone());
    qr.q_tr_mul(&mut rotated);
    let r = qr.r();
    let independent = (0..k).all(|j| r[(j, j)].abs() > 1e-10 * design.column(j).norm());
    let coefficients = r.solve_upper_triangular(&rotated.rows(0, k)).filter(|_| independent);
    let root = r.solve_upper_triangular(&DMatrix::identity(k, k));
    coefficients
        .zip(root)
        .map(|(coefficients, root)| Solution { coefficients, root })
        .ok_or(Failure::NotIdentified)
}

/// The derivatives of the fitted values, by central differences. `lengths` are those of its columns when
/// last seen, or 0, and `size` that of the response; they give a scale to a coefficient near 0.
fn jacobian(
    residuals_at: &mut impl FnMut(&DVector<f64>) -> DVector<f64>,
    point: &DVector<f64>,
    rows: usize,
    lengths: &DVector<f64>,
    size: f64,
) -> DMatrix<f64> {
    let mut jacobian = DMatrix::zeros(rows, point.len());
    for (j, &x) in point.iter().enumerate() {
        let natural = size / lengths[j];
        let scales = [x.abs().min(natural).max(1e-3 * natural), x.abs()];
        let step = 1e-5 * scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0);
        let (mut up, mut down) = (point.clone(), point.clone());
        (up[j], down[j]) = (x + step, x - step);
        jacobian.set_column(j, &((residuals_at(&down) - residuals_at(&up)) / (up[j] - down[j])));
    }
    jacobian
}
