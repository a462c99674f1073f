//! One model fitted to one data set.

use std::fmt;

use numerics::Sample;

use crate::{Error, Failure, Interval, Maximizer, Model, Tails, likelihood};

/// A maximum likelihood fit, with its results by name. `Display` prints a table.
///
/// It is the convenient form, for one data set. In a simulation use an [`Estimator`](crate::Estimator).
#[derive(Clone, Debug)]
pub struct Fit<M> {
    model: M,
    estimates: Vec<f64>,
    covariance: Result<Vec<f64>, Failure>,
    log_likelihood: f64,
}

impl<M: Model> Fit<M> {
    /// Fits `model` to `sample`. If the model cannot take some rows, the error names them.
    pub fn new<'a>(mut model: M, sample: impl Into<Sample<'a>>) -> Result<Self, Error> {
        let (sample, k) = (sample.into(), model.parameters().len());
        let mut estimates = vec![0.0; k];
        let found = Maximizer::new().fit(&mut model, sample, None, &mut estimates);
        let log_likelihood = found.map_err(|failure| explain(failure, &mut model, sample))?;
        let mut covariance = vec![0.0; k * k];
        let covariance = likelihood::covariance(&mut model, &estimates, &mut covariance).map(|()| covariance);
        Ok(Fit { model, estimates, covariance, log_likelihood })
    }

    /// The estimates, in the order of the model's parameters.
    pub fn estimates(&self) -> &[f64] {
        &self.estimates
    }

    /// The estimate of one parameter.
    pub fn estimate(&self, name: &str) -> Result<f64, Error> {
        Ok(self.estimates[self.index(name)?])
    }

    /// The inverse of the observed information, by rows.
    pub fn covariance(&self) -> Result<&[f64], Error> {
        self.covariance.as_deref().map_err(|&failure| failure.into())
    }

    /// The standard error of one parameter, from the observed information.
    pub fn standard_error(&self, name: &str) -> Result<f64, Error> {
        Ok(self.covariance()?[self.index(name)? * (self.estimates.len() + 1)].sqrt())
    }

    /// The [`wald`](crate::wald) interval of one parameter.
    pub fn wald(&self, name: &str, tails: Tails) -> Result<Interval, Error> {
        tails.check()?;
        Ok(likelihood::wald(self.estimate(name)?, self.standard_error(name)?, tails))
    }

    /// The [`profile`](crate::profile) likelihood interval of one parameter.
    pub fn profile(&mut self, name: &str, tails: Tails) -> Result<Interval, Error> {
        tails.check()?;
        let index = self.index(name)?;
        Ok(likelihood::profile(&mut self.model, &self.estimates, index, tails)?)
    }

    /// The [`cox_snell`](crate::cox_snell) bias of each estimate.
    pub fn cox_snell(&mut self) -> Result<Vec<f64>, Error> {
        let mut bias = vec![0.0; self.estimates.len()];
        likelihood::cox_snell(&mut self.model, &self.estimates, &mut bias)?;
        Ok(bias)
    }

    /// The log-likelihood at the maximum.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Akaike's information criterion.
    pub fn aic(&self) -> f64 {
        likelihood::aic(self.log_likelihood, self.estimates.len())
    }

    /// Schwarz's Bayesian information criterion.
    pub fn bic(&self) -> f64 {
        likelihood::bic(self.log_likelihood, self.estimates.len(), self.model.observations())
    }

    /// The loaded model and its estimates, which are the first two arguments of the tests and the regions.
    pub fn parts(&mut self) -> (&mut M, &[f64]) {
        (&mut self.model, &self.estimates)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.model.parameters().iter().map(|parameter| parameter.name.as_str())
    }

    fn index(&self, name: &str) -> Result<usize, Error> {
        let unknown =
            || Error::UnknownParameter { name: name.into(), known: self.names().map(Into::into).collect() };
        self.names().position(|own| own == name).ok_or_else(unknown)
    }
}

/// Finds the rows that cause `failure` on their own, if it is of a kind that single rows cause.
pub(crate) fn explain(failure: Failure, model: &mut dyn Model, sample: Sample<'_>) -> Error {
    if !matches!(failure, Failure::OutsideSupport | Failure::OnEdge | Failure::NotFinite) {
        return failure.into();
    }
    let at_fault = |&row: &usize| {
        let columns: Vec<&[f64]> =
            sample.iter().map(|column| column.get(row..=row).unwrap_or_default()).collect();
        model.load(Sample::from_columns(&columns)) == Err(failure)
    };
    let longest = sample.iter().map(<[f64]>::len).max().unwrap_or(0);
    let rows: Vec<usize> = (0..longest).filter(at_fault).collect();
    if rows.is_empty() { failure.into() } else { Error::Rows { failure, rows } }
}

impl<M: Model> fmt::Display for Fit<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.names().map(|name| name.chars().count()).max().unwrap_or(0);
        let number = |x: f64| {
            if x == 0.0 || (1e-3..1e6).contains(&x.abs()) { format!("{x:.5}") } else { format!("{x:.4e}") }
        };
        writeln!(f, "{:width$} {:>12} {:>12}", "", "estimate", "se")?;
        for (name, &estimate) in self.names().zip(&self.estimates) {
            let error = self.standard_error(name).map_or_else(|_| "undefined".into(), number);
            writeln!(f, "{name:width$} {:>12} {error:>12}", number(estimate))?;
        }
        write!(
            f,
            "log-likelihood {:.3}, AIC {:.3}, n = {}",
            self.log_likelihood,
            self.aic(),
            self.model.observations()
        )
    }
}
