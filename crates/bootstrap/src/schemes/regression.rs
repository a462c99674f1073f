//! Schemes that keep the covariates and fitted means of a regression, and resample its errors.

use std::fmt;

use inference::{Failure, Model, Resampler};
use numerics::{Sample, Samples, stats};
use rand_core::Rng;
use variates::sampling::fill_standard_normal;

use super::parametric::load_model;
use crate::{
    Scheme,
    batch::finite,
    choose::Choice,
    grouping::{lengths, tile},
};

/// Writes the rows' means, and may change their spreads if it is given any.
type Means<'a> =
    Box<dyn FnMut(Sample<'_>, &[f64], &mut [f64], &mut [f64]) -> Result<(), Failure> + Send + 'a>;

/// A sample whose response is split into fitted means and residuals.
struct Regression<'a> {
    response: usize,
    means: Means<'a>,
    data: Samples,
    fitted: Vec<f64>,
    /// Empty unless the residuals are in units of their rows' spreads.
    spreads: Vec<f64>,
    /// Empty until a load succeeds.
    residuals: Vec<f64>,
}

impl<'a> Regression<'a> {
    fn new(response: usize, means: Means<'a>) -> Self {
        let (fitted, spreads, residuals) = Default::default();
        Self { response, means, data: Samples::default(), fitted, spreads, residuals }
    }

    fn of_closure(
        response: usize,
        mut means: impl FnMut(Sample<'_>, &[f64], &mut [f64]) -> Result<(), Failure> + Send + 'a,
    ) -> Self {
        Self::new(response, Box::new(move |sample, fit, out, _| means(sample, fit, out)))
    }

    fn of_model(response: usize, mut model: impl Model + 'a) -> Self {
        let means = move |sample: Sample<'_>, fit: &[f64], out: &mut [f64], spreads: &mut [f64]| {
            let theta = load_model(&mut model, sample, fit)?;
            model.fitted(theta, out)?;
            if spreads.is_empty() { Ok(()) } else { model.spreads(theta, spreads) }
        };
        Self::new(response, Box::new(means))
    }

    fn load(&mut self, sample: Sample<'_>, fit: &[f64], standardizes: bool) -> Result<(), Failure> {
        self.residuals.clear();
        let rows = lengths(sample).nth(self.response).ok_or(Failure::InvalidParameters)?;
        if rows == 0 {
            return Err(Failure::TooFewObservations);
        }
        let response = sample.column(self.response);
        self.fitted.resize(rows, 0.0);
        self.spreads.resize(if standardizes { rows } else { 0 }, 1.0);
        (self.means)(sample, fit, &mut self.fitted, &mut self.spreads)?;
        finite(&self.fitted).and(finite(response))?;
        if self.spreads.iter().all(|&spread| spread == self.spreads[0]) {
            self.spreads.clear();
        } else if !self.spreads.iter().all(|spread| spread.is_normal()) {
            return Err(Failure::NotFinite);
        }
        self.residuals.extend(response.iter().zip(&self.fitted).map(|(y, mean)| y - mean));
        self.residuals.iter_mut().zip(&self.spreads).for_each(|(residual, spread)| *residual /= spread);
        self.data.repeat(sample, 1);
        Ok(())
    }

    /// Makes `count` resamples, whose errors `errors(residuals, out)` writes.
    fn resample(&self, count: usize, out: &mut Samples, errors: impl FnOnce(&[f64], &mut [f64])) {
        if self.residuals.is_empty() {
            return out.reshape([], count);
        }
        out.reshape(lengths(self.data.get(0)), count);
        for j in (0..self.data.columns()).filter(|&j| j != self.response) {
            tile(self.data.column(j), out.column_mut(j));
        }
        let responses = out.column_mut(self.response);
        errors(&self.residuals, responses);
        for response in responses.chunks_mut(self.fitted.len()) {
            response.iter_mut().zip(&self.spreads).for_each(|(error, spread)| *error *= spread);
            response.iter_mut().zip(&self.fitted).for_each(|(y, mean)| *y += mean);
        }
    }
}

/// The residual bootstrap, for a linear or nonlinear regression whose errors share one distribution.
///
/// A resample adds residuals, centred and drawn with replacement, to the fitted means. They are not inflated
/// for the degrees of freedom that the fit used.
///
/// ```
/// use bootstrap::{Bootstrap, Residual};
/// use numerics::vector::dot;
///
/// let x = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
/// let y = [2.1, 3.8, 6.3, 7.9, 10.4, 11.7];
/// let through_origin = Residual::new(1, |sample, slope, means| {
///     means.iter_mut().zip(sample.column(0)).for_each(|(mean, x)| *mean = slope[0] * x);
///     Ok(())
/// });
/// let slope = Bootstrap::new(999)
///     .scheme(through_origin)
///     .run_columns(&[&x, &y], |s| dot(s.column(0), s.column(1)) / dot(s.column(0), s.column(0)))?;
/// assert!((slope.standard_error() - 0.027).abs() < 0.003);
/// # Ok::<(), bootstrap::Error>(())
/// ```
#[derive(Debug)]
pub struct Residual<'a>(Regression<'a>);

impl<'a> Residual<'a> {
    /// Resamples the column `response` about the means that `means(sample, fit, out)` writes.
    pub fn new(
        response: usize,
        means: impl FnMut(Sample<'_>, &[f64], &mut [f64]) -> Result<(), Failure> + Send + 'a,
    ) -> Self {
        Self(Regression::of_closure(response, means))
    }

    /// Resamples the column `response` about the fitted means of `model`. Each residual is divided by its own row's
    /// [spread](Model::spreads), and multiplied by that of the row that draws it.
    pub fn of_model(response: usize, model: impl Model + 'a) -> Self {
        Self(Regression::of_model(response, model))
    }
}

impl Resampler for Residual<'_> {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        self.0.resample(count, out, |residuals, errors| {
            Choice::Digits.fill(rng, residuals.len(), errors, |row| residuals[row]);
        });
    }
}

impl Scheme for Residual<'_> {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        self.0.load(sample, fit, true)?;
        let centre = stats::mean(&self.0.residuals);
        self.0.residuals.iter_mut().for_each(|residual| *residual -= centre);
        Ok(())
    }
}

/// The distribution of the [`Wild`] bootstrap's multipliers. Each has mean 0 and variance 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Multiplier {
    /// −1 or 1, with equal chances.
    #[default]
    Rademacher,
    /// Mammen's two points, (1 ∓ √5)/2, whose third moment is 1 and so keeps the errors' skewness.
    Mammen,
    /// The standard normal.
    Normal,
}

impl Multiplier {
    /// Its name in a scenario.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rademacher => "rademacher",
            Self::Mammen => "mammen",
            Self::Normal => "normal",
        }
    }

    fn fill(self, rng: &mut dyn Rng, out: &mut [f64]) {
        match self {
            Multiplier::Rademacher => {
                for signs in out.chunks_mut(64) {
                    let word = rng.next_u64();
                    signs
                        .iter_mut()
                        .zip(0..)
                        .for_each(|(sign, bit)| *sign = [1.0, -1.0][(word >> bit) as usize & 1]);
                }
            }
            Multiplier::Mammen => {
                let root = 5.0_f64.sqrt();
                let (low, high, chance_of_low) =
                    ((1.0 - root) / 2.0, (1.0 + root) / 2.0, (5.0 + root) / 10.0);
                prng::fill_uniform(rng, out);
                out.iter_mut().for_each(|u| *u = if *u < chance_of_low { low } else { high });
            }
            Multiplier::Normal => fill_standard_normal(rng, out),
        }
    }
}

/// The wild bootstrap, for a regression whose errors differ in variance.
///
/// Each row keeps its own residual, times a random [`Multiplier`].
///
/// ```
/// use bootstrap::{Bootstrap, Multiplier, Wild};
/// use numerics::stats::mean;
///
/// let about_the_mean = Wild::new(0, |_, fit, means| Ok(means.fill(fit[0]))).multiplier(Multiplier::Mammen);
/// let level = Bootstrap::new(4000).scheme(about_the_mean).run(&[1.0, 2.0, 3.0, 10.0], mean)?;
/// // The square root of the sum of squared residuals, over n.
/// assert!((level.standard_error() - 50_f64.sqrt() / 4.0).abs() < 0.06);
/// # Ok::<(), bootstrap::Error>(())
/// ```
#[derive(Debug)]
pub struct Wild<'a>(Regression<'a>, Multiplier);

impl<'a> Wild<'a> {
    /// Resamples the column `response` about the means that `means(sample, fit, out)` writes.
    pub fn new(
        response: usize,
        means: impl FnMut(Sample<'_>, &[f64], &mut [f64]) -> Result<(), Failure> + Send + 'a,
    ) -> Self {
        Self(Regression::of_closure(response, means), Multiplier::default())
    }

    /// Resamples the column `response` about the fitted means of `model`.
    pub fn of_model(response: usize, model: impl Model + 'a) -> Self {
        Self(Regression::of_model(response, model), Multiplier::default())
    }

    /// Sets the multipliers' distribution.
    #[must_use]
    pub fn multiplier(self, multiplier: Multiplier) -> Self {
        Self(self.0, multiplier)
    }
}

impl Resampler for Wild<'_> {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        self.0.resample(count, out, |residuals, errors| {
            self.1.fill(rng, errors);
            for errors in errors.chunks_mut(residuals.len()) {
                errors.iter_mut().zip(residuals).for_each(|(error, residual)| *error *= residual);
            }
        });
    }
}

impl Scheme for Wild<'_> {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        self.0.load(sample, fit, false)
    }
}

impl fmt::Debug for Regression<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Regression").field("response", &self.response).finish_non_exhaustive()
    }
}
