//! The three classical tests that some parameters have given values.

use numerics::special::gamma_q;

use super::{covariance, finite, information, ranges};
use crate::{Failure, Maximizer, Model, matrix, range::Range};

/// A statistic that is chi-squared under the null hypothesis in large samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelTest {
    /// The statistic.
    pub statistic: f64,
    /// Its degrees of freedom: the number of parameters tested.
    pub df: usize,
    /// The probability of a larger statistic.
    pub p_value: f64,
}

impl ModelTest {
    fn new(statistic: f64, df: usize) -> Self {
        ModelTest { statistic, df, p_value: gamma_q(df as f64 / 2.0, statistic / 2.0) }
    }
}

/// The Wald test of `null`, a list of parameters' indices with their values. `theta` is the maximum.
///
/// ```
/// # use inference::{FamilyModel, Model, likelihood_ratio_test, score_test, wald_test};
/// let mut model = FamilyModel::new(variates::Family::Poisson);
/// model.load((&[1.0, 2.0, 6.0]).into())?;
/// let (theta, null) = ([3.0], [(0, 2.0)]);
/// assert!((wald_test(&mut model, &theta, &null)?.statistic - 1.0).abs() < 1e-12);
/// assert!((likelihood_ratio_test(&mut model, &theta, &null)?.statistic - 1.298372).abs() < 1e-6);
/// assert!((score_test(&mut model, &theta, &null)?.statistic - 1.5).abs() < 1e-9);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn wald_test(model: &mut dyn Model, theta: &[f64], null: &[(usize, f64)]) -> Result<ModelTest, Failure> {
    let k = restrict(model, theta, null)?.len();
    let mut whole = vec![0.0; k * k];
    covariance(model, theta, &mut whole)?;
    let pairs = null.iter().flat_map(|&(i, _)| null.iter().map(move |&(j, _)| i * k + j));
    let mut block: Vec<f64> = pairs.map(|index| whole[index]).collect();
    let mut gaps: Vec<f64> = null.iter().map(|&(i, value)| theta[i] - value).collect();
    let statistic = matrix::inverse_form(&mut block, &mut gaps).ok_or(Failure::SingularInformation)?;
    Ok(ModelTest::new(statistic, null.len()))
}

/// Wilks's likelihood-ratio test. The arguments and the example are those of [`wald_test`].
pub fn likelihood_ratio_test(
    model: &mut dyn Model,
    theta: &[f64],
    null: &[(usize, f64)],
) -> Result<ModelTest, Failure> {
    let (restricted, _) = fit_null(model, theta, null)?;
    let top = finite(model.log_likelihood(theta))?;
    Ok(ModelTest::new((2.0 * (top - restricted)).max(0.0), null.len()))
}

/// Rao's score test. The arguments and the example are those of [`wald_test`], but `theta` serves only to
/// start the restricted fit.
///
/// It uses the expected information, or the observed where the model has no expectations.
pub fn score_test(model: &mut dyn Model, theta: &[f64], null: &[(usize, f64)]) -> Result<ModelTest, Failure> {
    let (_, restricted) = fit_null(model, theta, null)?;
    let k = theta.len();
    let (mut score, mut expected) = (vec![0.0; k], crate::Cumulants::default());
    finite(model.derivatives(&restricted, &mut score, None))?;
    expected.reset(k);
    match model.cumulants(&restricted, &mut expected) {
        Ok(()) => expected.second.iter_mut().for_each(|entry| *entry = -*entry),
        Err(_) => information(model, &restricted, &mut expected.second)?,
    }
    let statistic =
        matrix::inverse_form(&mut expected.second, &mut score).ok_or(Failure::SingularInformation)?;
    Ok(ModelTest::new(finite(statistic)?, null.len()))
}

/// The ranges under the null hypothesis, which must name some parameters, each once and within its range.
pub(super) fn restrict(
    model: &mut dyn Model,
    theta: &[f64],
    null: &[(usize, f64)],
) -> Result<Vec<Range>, Failure> {
    let mut ranges = ranges(model, theta)?;
    for &(index, value) in null {
        let is_allowed = |_: &&mut Range| Range::from(&model.parameters()[index]).contains(value);
        let range = ranges.get_mut(index).filter(is_allowed).filter(|range| !range.is_fixed());
        *range.ok_or(Failure::InvalidParameters)? = Range::fixed(value);
    }
    if null.is_empty() { Err(Failure::InvalidParameters) } else { Ok(ranges) }
}

/// The highest log-likelihood under the null hypothesis, and where it is.
fn fit_null(model: &mut dyn Model, theta: &[f64], null: &[(usize, f64)]) -> Result<(f64, Vec<f64>), Failure> {
    let mut ranges = restrict(model, theta, null)?;

    // A formula may be 0/0 at the null value itself, as the GEV's is at a shape of 0. Its limit is then what is meant.
    let mut found = (f64::NAN, Vec::new());
    for nudge in [0.0, 1e-9] {
        let mut point = theta.to_vec();
        for &(index, value) in null {
            point[index] = value + nudge * (theta[index] - value);
            ranges[index] = Range::fixed(point[index]);
        }

        found = (Maximizer::new().global_supremum(model, &ranges, &mut point, false), point);
        if found.0.is_finite() {
            break;
        }
    }
    if found.0.is_nan() { Err(Failure::NotFinite) } else { Ok(found) }
}
