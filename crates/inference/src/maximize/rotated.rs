//! Uncorrelated coordinates for coefficients that are nearly collinear, as those of a cubic in the year are.
//!
//! The Hessian squares the condition number of the design, and then rounding leaves nothing of its smallest
//! eigenvalues. The scores and the gradient do not. So QR on the scores gives new axes, and differences of the gradient
//! along those give the Hessian.

use super::Surface;
use crate::{Landscape, Role, matrix, range::Range};

/// The step of the differences, in rough standard errors.
const STEP: f64 = 0.01;

/// The QR factor of some parameters' scores, and how far those are from dependence.
pub(super) fn factor_scores(
    surface: &mut dyn Surface,
    theta: &[f64],
    parameters: &[usize],
) -> (Vec<f64>, f64) {
    let k = theta.len();
    let n = surface.observations();
    let mut scores = vec![0.0; n * k];
    surface.scores(theta, &mut scores);

    let mut columns: Vec<f64> =
        parameters.iter().flat_map(|&i| scores[i..].iter().step_by(k).copied()).collect();
    let mut factor = Vec::new();
    let rank = matrix::orthogonalize(&mut columns, n, parameters.len(), &mut factor);
    (factor, rank)
}

/// A surface whose free coefficients are replaced by displacements from an origin along uncorrelated axes.
pub(crate) struct Rotated<'a> {
    surface: &'a mut dyn Surface,
    coefficients: Vec<usize>,
    /// The Cholesky factor of the products of their scores.
    factor: Vec<f64>,
    origin: Vec<f64>,
}

impl<'a> Rotated<'a> {
    /// `None` unless the coefficients' columns are nearly dependent, but not quite.
    pub fn new(surface: &'a mut dyn Surface, ranges: &[Range], origin: &[f64]) -> Option<Self> {
        let is_free = |&i: &usize| surface.role(i) == Role::Coefficient && !ranges[i].is_bounded();
        let coefficients: Vec<usize> = (0..origin.len()).filter(is_free).collect();
        if coefficients.len() < 2 {
            return None;
        }

        // Far along a ridge the scores are dependent whatever the design, so that is judged with no effects at all.
        let mut judged = origin.to_vec();
        coefficients.iter().for_each(|&i| judged[i] = 0.0);
        let is_nearly_dependent = |rank| matrix::DEPENDENT < rank && rank < 1e-4;
        let (factor, rank) = is_nearly_dependent(factor_scores(surface, &judged, &coefficients).1)
            .then(|| factor_scores(surface, origin, &coefficients))?;
        (rank > matrix::DEPENDENT).then(|| Rotated { surface, coefficients, factor, origin: origin.to_vec() })
    }

    /// The coordinates of the origin.
    pub fn origin(&self) -> Vec<f64> {
        let mut z = self.origin.clone();
        self.coefficients.iter().for_each(|&i| z[i] = 0.0);
        z
    }

    /// The parameters at the coordinates `z`.
    pub fn parameters(&self, z: &[f64]) -> Vec<f64> {
        let mut theta = z.to_vec();
        self.transform(&mut theta, matrix::solve_upper);
        self.coefficients.iter().for_each(|&i| theta[i] += self.origin[i]);
        theta
    }

    /// Writes the parameters' covariance at the origin. False if the information is singular even so.
    pub fn covariance(&mut self, out: &mut [f64]) -> bool {
        let k = self.origin.len();
        self.derivatives(&self.origin(), &mut vec![0.0; k], Some(out));
        out.iter_mut().for_each(|entry| *entry = -*entry);
        if !matrix::invert(out, k) {
            return false;
        }

        // B Σ Bᵀ, by transforming the rows, transposing, and transforming them again.
        for _ in 0..2 {
            out.chunks_mut(k).for_each(|row| self.transform(row, matrix::solve_upper));
            (0..k).for_each(|i| (0..i).for_each(|j| out.swap(i * k + j, j * k + i)));
        }
        true
    }

    /// Applies a triangular solve to the coefficients' entries of `vector`.
    fn transform(&self, vector: &mut [f64], solve: fn(&[f64], &mut [f64])) {
        let mut part: Vec<f64> = self.coefficients.iter().map(|&i| vector[i]).collect();
        solve(&self.factor, &mut part);
        self.coefficients.iter().zip(part).for_each(|(&i, entry)| vector[i] = entry);
    }

    /// The value, with the gradient by the coordinates and the Hessian by the parameters.
    fn gradient(&mut self, z: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        let value = self.surface.derivatives(&self.parameters(z), gradient, hessian);
        self.transform(gradient, matrix::solve_lower);
        value
    }
}

impl Surface for Rotated<'_> {
    fn observations(&self) -> usize {
        self.surface.observations()
    }

    fn value(&mut self, z: &[f64]) -> f64 {
        self.surface.value(&self.parameters(z))
    }

    fn derivatives(&mut self, z: &[f64], gradient: &mut [f64], mut hessian: Option<&mut [f64]>) -> f64 {
        let k = z.len();
        let value = self.gradient(z, gradient, hessian.as_deref_mut());
        let Some(hessian) = hessian else { return value };

        let mut beside = z.to_vec();
        let mut gradients = [vec![0.0; k], vec![0.0; k]];
        for i in self.coefficients.clone() {
            for (side, gradient) in [1.0, -1.0].into_iter().zip(&mut gradients) {
                beside[i] = z[i] + side * STEP;
                self.gradient(&beside, gradient, None);
            }
            beside[i] = z[i];

            for j in 0..k {
                hessian[i * k + j] = (gradients[0][j] - gradients[1][j]) / (2.0 * STEP);
                hessian[j * k + i] = hessian[i * k + j];
            }
        }
        value
    }

    fn scores(&mut self, z: &[f64], out: &mut [f64]) {
        self.surface.scores(&self.parameters(z), out);
        out.chunks_mut(z.len()).for_each(|row| self.transform(row, matrix::solve_lower));
    }

    fn landscape(&self) -> Landscape {
        // Differences are no proof, so the values must confirm each peak.
        self.surface.landscape().least_squares(false).unimodal(false)
    }

    fn rounding(&self) -> f64 {
        self.surface.rounding()
    }

    fn is_spent(&self) -> bool {
        self.surface.is_spent()
    }
}
