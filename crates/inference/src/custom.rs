//! A model from a log density written in Rust.

use std::array::from_fn;

use numerics::Sample;

use crate::{Cumulants, Failure, LogDensity, Model, Nodes, Parameter, derive::Terms};

/// A [`Model`] of independent rows with a [`LogDensity`] of your own. Its derivatives are exact.
///
/// ```
/// use inference::{CustomModel, Fit, LogDensity, Parameter};
/// use numerics::{Real, Sample};
///
/// struct Logistic;
///
/// impl LogDensity<2, 2> for Logistic {
///     fn ln_density<T: Real>(&self, [y, x]: [T; 2], [a, b]: [T; 2]) -> T {
///         let log_odds = a + b * x;
///         y * log_odds - log_odds.exp().ln_1p()
///     }
/// }
///
/// let model = CustomModel::new(Logistic, [Parameter::new("a"), Parameter::new("b")]);
/// let (y, x) = ([0.0, 0.0, 1.0, 0.0, 1.0, 1.0], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
/// let fit = Fit::new(model, Sample::from_columns(&[&y, &x]))?;
/// assert!((fit.estimate("b")? - 1.214028).abs() < 1e-6);
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CustomModel<D, const C: usize, const K: usize> {
    density: D,
    parameters: [Parameter; K],
    lower: f64,
    upper: f64,
    discrete: bool,
    columns: [Vec<f64>; C],
    nodes: Nodes,
}

impl<D: LogDensity<C, K>, const C: usize, const K: usize> CustomModel<D, C, K> {
    /// A model of a response that can be any real number.
    pub fn new(density: D, parameters: [Parameter; K]) -> Self {
        const { assert!(C > 0, "a model needs a response") };
        let (lower, upper, columns) = (f64::NEG_INFINITY, f64::INFINITY, from_fn(|_| Vec::new()));
        CustomModel { density, parameters, lower, upper, discrete: false, columns, nodes: Nodes::default() }
    }

    /// Sets the range of the response. Samples are checked against it, and expectations taken over it.
    #[must_use]
    pub fn support(self, lower: f64, upper: f64) -> Self {
        CustomModel { lower, upper, ..self }
    }

    /// Makes the response a whole number.
    #[must_use]
    pub fn discrete(self) -> Self {
        CustomModel { discrete: true, ..self }
    }

    fn terms<'a>(&'a self, theta: &'a [f64]) -> Terms<'a, D, C, K> {
        Terms { density: &self.density, columns: from_fn(|j| &self.columns[j][..]), theta }
    }
}

impl<D: LogDensity<C, K>, const C: usize, const K: usize> Model for CustomModel<D, C, K> {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        if sample.columns() < C || sample.iter().take(C).any(|column| column.len() != sample.rows()) {
            return Err(Failure::UnequalLengths);
        }
        self.columns.iter_mut().zip(sample.iter()).for_each(|(own, column)| column.clone_into(own));
        let possible = |&y: &f64| self.lower <= y && y <= self.upper && (!self.discrete || y == y.trunc());
        if !self.columns.iter().flatten().all(|x| x.is_finite()) {
            Err(Failure::NotFinite)
        } else if !self.columns[0].iter().all(possible) {
            Err(Failure::OutsideSupport)
        } else {
            Ok(())
        }
    }

    fn observations(&self) -> usize {
        self.columns[0].len()
    }

    fn log_likelihood(&mut self, theta: &[f64]) -> f64 {
        self.terms(theta).total()
    }

    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], mut hessian: Option<&mut [f64]>) -> f64 {
        gradient.fill(0.0);
        hessian.iter_mut().for_each(|hessian| hessian.fill(0.0));
        self.terms(theta).add_derivatives(gradient, hessian)
    }

    fn scores(&mut self, theta: &[f64], out: &mut [f64]) {
        self.terms(theta).scores(out);
    }

    fn cumulants(&mut self, theta: &[f64], out: &mut Cumulants) -> Result<(), Failure> {
        let Self { density, columns, nodes, lower, upper, .. } = self;
        out.reset(K);
        // Without covariates, every row has the same expectations.
        let (distinct, alike) =
            if C == 1 { (columns[0].len().min(1), columns[0].len()) } else { (columns[0].len(), 1) };
        for row in 0..distinct {
            let covariates: [&[f64]; C] = from_fn(|j| &columns[j][row..=row]);
            let ln_density = |points: &[f64], values: &mut [f64]| {
                let columns = from_fn(|j| if j == 0 { points } else { covariates[j] });
                Terms { density, columns, theta }.values(|i, value| values[i] = value);
            };
            match self.discrete {
                true => nodes.discrete(*lower, *upper, columns[0][row], ln_density)?,
                false => nodes.continuous(*lower, *upper, &columns[0], ln_density)?,
            }
            let columns = from_fn(|j| if j == 0 { nodes.points() } else { covariates[j] });
            Terms { density, columns, theta }.add_cumulants(nodes, alike as f64, out)?;
        }
        Ok(())
    }
}
