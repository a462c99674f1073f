//! What is sampled: the variables, and their log density.

use crate::Error;

/// One coordinate of a chain, with its range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The name.
    pub name: String,
    /// The lower bound, or −∞.
    pub lower: f64,
    /// The upper bound, or ∞.
    pub upper: f64,
    /// Whether it takes only whole numbers.
    pub whole: bool,
}

impl Variable {
    /// A variable that can be any real number.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), lower: f64::NEG_INFINITY, upper: f64::INFINITY, whole: false }
    }

    /// Sets the lower bound.
    #[must_use]
    pub fn lower(self, lower: f64) -> Self {
        Self { lower, ..self }
    }

    /// Sets the upper bound.
    #[must_use]
    pub fn upper(self, upper: f64) -> Self {
        Self { upper, ..self }
    }

    /// Allows only whole numbers.
    #[must_use]
    pub fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    /// Whether `x` is finite, within the bounds or on one, and whole if it must be.
    #[inline]
    pub fn allows(&self, x: f64) -> bool {
        x.is_finite() && self.lower <= x && x <= self.upper && (!self.whole || x == x.trunc())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.lower < self.upper || (self.whole && self.allows(self.lower)) {
            return Ok(());
        }
        let name = format!("the lower bound of `{}`", self.name);
        Err(Error::out_of_range(name, format_args!("below its upper bound of {}", self.upper), self.lower))
    }
}

/// The logarithm of a density, up to a constant. Any closure `|x: &[f64]| -> f64` is one.
///
/// It is only asked about points that the [`Variable`]s allow. A point at which it is not finite is
/// impossible, and no chain moves there.
pub trait Target {
    /// The log density at `x`.
    fn ln_density(&mut self, x: &[f64]) -> f64;

    /// Writes the gradient of the log density and returns its value.
    ///
    /// By default it returns `None`, and NUTS takes differences, which costs time but not accuracy.
    fn gradient(&mut self, _x: &[f64], _gradient: &mut [f64]) -> Option<f64> {
        None
    }
}

impl<F: FnMut(&[f64]) -> f64> Target for F {
    #[inline]
    fn ln_density(&mut self, x: &[f64]) -> f64 {
        self(x)
    }
}

/// A [`Target`] made of a closure that writes the gradient and returns the log density.
#[derive(Clone, Debug)]
pub struct WithGradient<F> {
    function: F,
    unwanted: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut [f64]) -> f64> WithGradient<F> {
    /// The target whose log density is `function(x, gradient)`.
    pub fn new(function: F) -> Self {
        Self { function, unwanted: Vec::new() }
    }
}

impl<F: FnMut(&[f64], &mut [f64]) -> f64> Target for WithGradient<F> {
    fn ln_density(&mut self, x: &[f64]) -> f64 {
        self.unwanted.resize(x.len(), 0.0);
        (self.function)(x, &mut self.unwanted)
    }

    #[inline]
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        Some((self.function)(x, gradient))
    }
}

/// The error for a chain that is at `x` and cannot be.
pub(crate) fn impossible(variables: &[Variable], x: &[f64], reason: impl ToString) -> Error {
    let shown =
        |x: f64| if x == 0.0 || (1e-5..1e16).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") };
    let values: Vec<String> =
        variables.iter().zip(x).map(|(v, &x)| format!("{} = {}", v.name, shown(x))).collect();
    Error::ImpossiblePoint { point: values.join(", "), reason: reason.to_string() }
}

/// Refuses a point that the variables do not allow.
pub(crate) fn check_point(variables: &[Variable], x: &[f64]) -> Result<(), Error> {
    let Some((v, _)) = variables.iter().zip(x).find(|&(variable, &x)| !variable.allows(x)) else {
        return Ok(());
    };
    let kind = if v.whole { "whole" } else { "finite" };
    let reason = format!("`{}` must be a {kind} number from {} to {}", v.name, v.lower, v.upper);
    Err(impossible(variables, x, reason))
}

/// Passes a log density that is finite.
pub(crate) fn check_density(variables: &[Variable], x: &[f64], ln_density: f64) -> Result<f64, Error> {
    if ln_density.is_finite() {
        return Ok(ln_density);
    }
    Err(impossible(variables, x, format_args!("the log density is {ln_density} there")))
}
