//! The interface between a likelihood and the methods that use it.

use numerics::Sample;

use crate::{Failure, Landscape, Resampler, Role};

/// An unknown of a model.
///
/// A finite bound can be the estimate if the likelihood is finite there, unless the bound is marked as open.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name.
    pub name: String,
    /// The lower bound, or −∞.
    pub lower: f64,
    /// The upper bound, or ∞.
    pub upper: f64,
    /// Where to begin the search. It is never required.
    pub start: Option<f64>,
    /// Whether the lower and the upper bound are themselves outside the range.
    pub open: [bool; 2],
}

impl Parameter {
    /// A parameter that can be any real number.
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        Parameter { name, lower: f64::NEG_INFINITY, upper: f64::INFINITY, start: None, open: [false; 2] }
    }

    /// Sets the lower bound.
    #[must_use]
    pub fn lower(self, lower: f64) -> Self {
        Parameter { lower, ..self }
    }

    /// Sets the upper bound.
    #[must_use]
    pub fn upper(self, upper: f64) -> Self {
        Parameter { upper, ..self }
    }

    /// Says whether the lower and the upper bound are outside the range, and so never an estimate.
    #[must_use]
    pub fn open(self, open: [bool; 2]) -> Self {
        Parameter { open, ..self }
    }

    /// Sets the starting value.
    #[must_use]
    pub fn start(self, start: f64) -> Self {
        Parameter { start: Some(start), ..self }
    }
}

/// Expectations of the derivatives of a log-likelihood, summed over the rows of a sample.
///
/// With k parameters, entry (i, j, m) of an array is at `(i * k + j) * k + m`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cumulants {
    /// E(lᵢ), which is 0 in a regular model and so checks the others.
    pub first: Vec<f64>,
    /// E(lᵢⱼ).
    pub second: Vec<f64>,
    /// E(lᵢⱼₘ).
    pub third: Vec<f64>,
    /// E(lᵢⱼ·lₘ).
    pub product: Vec<f64>,
}

impl Cumulants {
    /// Makes every array zero, with the size for `parameters` parameters.
    pub fn reset(&mut self, parameters: usize) {
        let arrays =
            [(&mut self.first, 1), (&mut self.second, 2), (&mut self.third, 3), (&mut self.product, 3)];
        for (array, order) in arrays {
            array.clear();
            array.resize(parameters.pow(order), 0.0);
        }
    }

    /// Adds the derivatives of one row's log density at one possible response, whose probability is `weight`.
    pub fn add(&mut self, weight: f64, gradient: &[f64], hessian: &[f64], third: &[f64]) {
        for (sums, terms) in
            [(&mut self.first, gradient), (&mut self.second, hessian), (&mut self.third, third)]
        {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        }
        for (sums, second) in self.product.chunks_mut(gradient.len().max(1)).zip(hessian) {
            sums.iter_mut().zip(gradient).for_each(|(sum, first)| *sum += weight * second * first);
        }
    }
}

/// A likelihood, with its scratch space. [`load`](Self::load) gives it a sample, to which the rest refer.
///
/// `theta` holds a value for each of the [`parameters`](Self::parameters). Matrices are stored by rows.
pub trait Model: Send {
    /// The unknowns.
    fn parameters(&self) -> &[Parameter];

    /// Takes a sample, checks it against the support, and computes the terms of the data alone.
    fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure>;

    /// The number of rows loaded.
    fn observations(&self) -> usize;

    /// The log-likelihood, with its constants; −∞ or NaN where `theta` is impossible.
    fn log_likelihood(&mut self, theta: &[f64]) -> f64;

    /// Writes the gradient and, if asked, the Hessian of the log-likelihood, and returns its value.
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64;

    /// Writes the gradient of each row's term: rows × parameters.
    fn scores(&mut self, theta: &[f64], out: &mut [f64]);

    /// Appends points from which a search might begin, back to back, the most natural first.
    fn starts(&mut self, _out: &mut Vec<f64>) {}

    /// The least and the greatest value that the loaded sample allows a parameter that is an end of the support.
    /// With them, a maximum on that edge is found exactly, and far sooner.
    fn sample_bounds(&self, _parameter: usize) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// What is known of the likelihood's shape. It spares a search work, and tells it what to beware of.
    fn landscape(&self) -> Landscape {
        Landscape::UNKNOWN
    }

    /// How a parameter enters the likelihood.
    fn role(&self, _parameter: usize) -> Role {
        Role::General
    }

    /// Appends the values of a [`Role::Break`] at which the likelihood jumps or bends, with the others at `theta`.
    fn breakpoints(&mut self, _parameter: usize, _theta: &[f64], _out: &mut Vec<f64>) {}

    /// If the landscape is one of [least squares](Landscape::least_squares), writes whole columns one after another:
    /// the responses, the residuals, and the derivative of the mean by each parameter.
    fn linearize(&mut self, _theta: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }

    /// About how far rounding may have moved the value that [`derivatives`](Self::derivatives) last gave, where
    /// large terms cancel in it.
    fn rounding(&self) -> f64 {
        0.0
    }

    /// Writes the maximum, or says why there is none, if the model knows it without a general search.
    fn closed_form(&mut self, _theta: &mut [f64]) -> Option<Result<(), Failure>> {
        None
    }

    /// Writes the expected derivatives, which the Cox–Snell correction needs. Where the information exists but
    /// the expectations of the third order do not, those are NaN.
    fn cumulants(&mut self, _theta: &[f64], _out: &mut Cumulants) -> Result<(), Failure> {
        Err(Failure::NotAvailable)
    }

    /// A source of samples with new responses drawn at `theta`, and the other columns as loaded.
    /// It may prepare tables if `expected_samples` repays them.
    fn simulator(&mut self, _theta: &[f64], _expected_samples: usize) -> Result<Box<dyn Resampler>, Failure> {
        Err(Failure::NotAvailable)
    }

    /// Writes each row's mean.
    fn fitted(&mut self, _theta: &[f64], _out: &mut [f64]) -> Result<(), Failure> {
        Err(Failure::NotAvailable)
    }

    /// Writes each row's spread, such as its standard deviation. Only their ratios matter, so by default all are 1.
    fn spreads(&mut self, _theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        out.fill(1.0);
        Ok(())
    }
}

/// The methods that a wrapper of a model leaves to the model inside: all but those that load and evaluate.
macro_rules! forward_model {
    ($this:ident => $inner:expr) => {
        fn parameters(&$this) -> &[Parameter] {
            $inner.parameters()
        }
        fn observations(&$this) -> usize {
            $inner.observations()
        }
        fn scores(&mut $this, theta: &[f64], out: &mut [f64]) {
            $inner.scores(theta, out);
        }
        fn starts(&mut $this, out: &mut Vec<f64>) {
            $inner.starts(out);
        }
        fn sample_bounds(&$this, parameter: usize) -> (f64, f64) {
            $inner.sample_bounds(parameter)
        }
        fn landscape(&$this) -> Landscape {
            $inner.landscape()
        }
        fn role(&$this, parameter: usize) -> Role {
            $inner.role(parameter)
        }
        fn breakpoints(&mut $this, parameter: usize, theta: &[f64], out: &mut Vec<f64>) {
            $inner.breakpoints(parameter, theta, out);
        }
        fn linearize(&mut $this, theta: &[f64], out: &mut [f64]) {
            $inner.linearize(theta, out);
        }
        fn rounding(&$this) -> f64 {
            $inner.rounding()
        }
        fn closed_form(&mut $this, theta: &mut [f64]) -> Option<Result<(), Failure>> {
            $inner.closed_form(theta)
        }
        fn cumulants(&mut $this, theta: &[f64], out: &mut Cumulants) -> Result<(), Failure> {
            $inner.cumulants(theta, out)
        }
        fn simulator(&mut $this, theta: &[f64], expected_samples: usize) -> Result<Box<dyn Resampler>, Failure> {
            $inner.simulator(theta, expected_samples)
        }
        fn fitted(&mut $this, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
            $inner.fitted(theta, out)
        }
        fn spreads(&mut $this, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
            $inner.spreads(theta, out)
        }
    };
}
pub(crate) use forward_model;

impl<M: Model + ?Sized> Model for Box<M> {
    fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        (**self).load(sample)
    }
    fn log_likelihood(&mut self, theta: &[f64]) -> f64 {
        (**self).log_likelihood(theta)
    }
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        (**self).derivatives(theta, gradient, hessian)
    }

    forward_model!(self => **self);
}
