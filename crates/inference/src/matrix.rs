//! Small symmetric matrices in slices, by rows.
//!
//! These are our own rather than `nalgebra`'s because they run millions of times in a study, on matrices
//! whose size is known only at run time, and must not allocate.

use numerics::{simd::vectorized, vector::dot};

/// A pivot below this share of its diagonal entry is rounding error.
pub(crate) const SINGULAR: f64 = 1e-13;

/// Replaces the lower triangle of `a` by its Cholesky factor L. False unless `a` is positive definite, with
/// every pivot above `tolerance` times its diagonal entry, a test that no change of unit affects.
pub(crate) fn cholesky(a: &mut [f64], k: usize, tolerance: f64) -> bool {
    for i in 0..k {
        for j in 0..=i {
            let rest = (0..j).fold(a[i * k + j], |rest, m| rest - a[i * k + m] * a[j * k + m]);
            if j < i {
                a[i * k + j] = rest / a[j * k + j];
            } else if rest > tolerance * a[i * k + i] && rest > 0.0 {
                a[i * k + i] = rest.sqrt();
            } else {
                return false;
            }
        }
    }
    true
}

/// Replaces x by L⁻¹x.
pub(crate) fn solve_lower(factor: &[f64], x: &mut [f64]) {
    let k = x.len();
    for i in 0..k {
        x[i] = (0..i).fold(x[i], |rest, j| rest - factor[i * k + j] * x[j]) / factor[i * k + i];
    }
}

/// Replaces x by L⁻ᵀx.
pub(crate) fn solve_upper(factor: &[f64], x: &mut [f64]) {
    let k = x.len();
    for i in (0..k).rev() {
        x[i] = (i + 1..k).fold(x[i], |rest, j| rest - factor[j * k + i] * x[j]) / factor[i * k + i];
    }
}

/// Inverts `a` in place. False unless it is positive definite.
pub(crate) fn invert(a: &mut [f64], k: usize) -> bool {
    cholesky(a, k, SINGULAR) && invert_factored(a, k)
}

/// Replaces L, in the lower triangle of `a`, by (LLᵀ)⁻¹. False unless that is finite.
pub(crate) fn invert_factored(a: &mut [f64], k: usize) -> bool {
    for j in 0..k {
        a[j * k + j] = 1.0 / a[j * k + j];
        for i in j + 1..k {
            a[i * k + j] = -(j..i).map(|m| a[i * k + m] * a[m * k + j]).sum::<f64>() / a[i * k + i];
        }
    }
    // The inverse is L⁻ᵀL⁻¹. Row i of it overwrites nothing that later rows read.
    for i in 0..k {
        for j in 0..=i {
            let entry = (i..k).map(|m| a[m * k + i] * a[m * k + j]).sum();
            (a[i * k + j], a[j * k + i]) = (entry, entry);
        }
    }
    a[..k * k].iter().all(|entry| entry.is_finite())
}

/// xᵀA⁻¹x for a positive definite A. It overwrites both.
pub(crate) fn inverse_form(a: &mut [f64], x: &mut [f64]) -> Option<f64> {
    cholesky(a, x.len(), SINGULAR).then(|| {
        solve_lower(a, x);
        x.iter().map(|x| x * x).sum()
    })
}

/// Jacobi's method: leaves the eigenvalues on the diagonal of `a` and the eigenvectors in the rows of `vectors`.
pub(crate) fn diagonalize(a: &mut [f64], vectors: &mut [f64], k: usize) {
    const SWEEPS: usize = 30;
    fn rotate(a: &mut [f64], first: usize, second: usize, (cos, sin): (f64, f64)) {
        (a[first], a[second]) = (cos * a[first] - sin * a[second], sin * a[first] + cos * a[second]);
    }
    for (index, entry) in vectors[..k * k].iter_mut().enumerate() {
        *entry = if index % (k + 1) == 0 { 1.0 } else { 0.0 };
    }
    for _ in 0..SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..k).flat_map(|p| (p + 1..k).map(move |q| (p, q))) {
            let (first, second, off) = (a[p * k + p], a[q * k + q], a[p * k + q]);
            if off.abs() > f64::EPSILON * (first.abs() + second.abs()) {
                let cotangent = (second - first) / (2.0 * off);
                let tangent = cotangent.signum() / (cotangent.abs() + (1.0 + cotangent * cotangent).sqrt());
                let cos = 1.0 / (1.0 + tangent * tangent).sqrt();
                let angle = (cos, tangent * cos);
                (0..k).for_each(|m| rotate(a, m * k + p, m * k + q, angle));
                (0..k).for_each(|m| rotate(a, p * k + m, q * k + m, angle));
                (0..k).for_each(|m| rotate(vectors, p * k + m, q * k + m, angle));
                rotated = true;
            }
        }
        if !rotated {
            break;
        }
    }
}

/// A column with less than this share of its length outside the span of the others depends on them.
pub(crate) const DEPENDENT: f64 = 1e-12;

/// QR by the modified Gram–Schmidt method. Makes `columns`, each of length `n`, orthonormal, and writes Rᵀ as a lower
/// triangle to `factor`. A column that depends on earlier ones becomes 0, and so does its pivot, unless it is the last.
///
/// Returns the least share of its length that any of the first `judged` columns had outside the earlier ones' span.
pub(crate) fn orthogonalize(columns: &mut [f64], n: usize, judged: usize, factor: &mut Vec<f64>) -> f64 {
    let m = columns.len() / n;
    zero(factor, m * m);

    let mut least: f64 = 1.0;
    for j in 0..m {
        let (done, rest) = columns.split_at_mut(j * n);
        let column = &mut rest[..n];
        let length = dot(column, column).sqrt();

        // Where most of a column goes, a second sweep removes what rounding left of the first.
        let mut left = length;
        for _ in 0..2 {
            for (axis, entry) in done.chunks(n).zip(&mut factor[j * m..]) {
                let along = dot(axis, column);
                *entry += along;
                vectorized(
                    #[inline(always)]
                    || column.iter_mut().zip(axis).for_each(|(x, axis)| *x -= along * axis),
                );
            }
            left = dot(column, column).sqrt();
            if left > 0.01 * length {
                break;
            }
        }

        let share = if left > 0.0 && left.is_finite() { left / length } else { 0.0 };
        least = if j < judged { least.min(share) } else { least };
        if share > DEPENDENT {
            column.iter_mut().for_each(|x| *x *= 1.0 / left);
        } else {
            column.fill(0.0);
        }
        factor[j * m + j] = if share > DEPENDENT || j >= judged { left } else { 0.0 };
    }
    least
}

/// The least-squares coefficients of the last of `m` columns on the first `out.len()`, from the factor of
/// [`orthogonalize`]. A dependent column gets 0.
pub(crate) fn regress_last(factor: &[f64], m: usize, out: &mut [f64]) {
    for i in (0..out.len()).rev() {
        let rest =
            (i + 1..out.len()).fold(factor[(m - 1) * m + i], |rest, j| rest - factor[j * m + i] * out[j]);
        out[i] = if factor[i * m + i] > 0.0 { rest / factor[i * m + i] } else { 0.0 };
    }
}

/// Runs `work` on `length` zeros, which are on the stack unless they are many.
pub(crate) fn with_scratch<R>(length: usize, work: impl FnOnce(&mut [f64]) -> R) -> R {
    match [0.0; 32].get_mut(..length) {
        Some(scratch) => work(scratch),
        None => work(&mut vec![0.0; length]),
    }
}

/// Makes `buffer` hold `length` zeros.
pub(crate) fn zero(buffer: &mut Vec<f64>, length: usize) {
    buffer.clear();
    buffer.resize(length, 0.0);
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix3;

    use super::*;

    const A: [f64; 9] = [4.0, 1.0, -2.0, 1.0, 3.0, 0.5, -2.0, 0.5, 6.0];

    #[test]
    fn inverse_agrees_with_nalgebra() {
        let mut inverse = A;
        assert!(invert(&mut inverse, 3));
        let expected = Matrix3::from_row_slice(&A).try_inverse().unwrap();
        assert!((Matrix3::from_row_slice(&inverse) - expected).amax() < 1e-15);
        assert!(!invert(&mut [1.0, 2.0, 2.0, 4.0], 2));
    }

    #[test]
    fn eigenvectors_rebuild_the_matrix() {
        let (mut values, mut vectors) = (A, [0.0; 9]);
        diagonalize(&mut values, &mut vectors, 3);
        let (values, vectors) = (Matrix3::from_row_slice(&values), Matrix3::from_row_slice(&vectors));
        let rebuilt = vectors.transpose() * Matrix3::from_diagonal(&values.diagonal()) * vectors;
        assert!((rebuilt - Matrix3::from_row_slice(&A)).amax() < 1e-14);
    }
}
