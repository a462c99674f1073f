//! The function to be optimised.

use crate::differences;

/// The highest derivative that an [`Objective`] computes exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Derivatives {
    /// Only the value.
    None,
    /// The gradient.
    Gradient,
    /// The gradient and the Hessian.
    Hessian,
}

/// A function of several variables. Any `FnMut(&[f64]) -> f64` is one.
///
/// Only [`value`](Self::value) is required. A type that overrides [`gradient`](Self::gradient) or
/// [`hessian`](Self::hessian) must say so in [`derivatives`](Self::derivatives); otherwise an optimiser takes
/// its own differences, which respect the bounds and do not allocate. Matrices are stored row by row.
///
/// ```
/// use optim::Objective;
///
/// let mut f = |p: &[f64]| p[0] * p[0] * p[1];
/// let mut gradient = [0.0; 2];
/// assert_eq!(f.gradient(&[3.0, 2.0], &mut gradient), 18.0);
/// assert!((gradient[0] - 12.0).abs() < 1e-8 && (gradient[1] - 9.0).abs() < 1e-8);
/// ```
pub trait Objective {
    /// The value at `x`, or NaN where there is none.
    fn value(&mut self, x: &[f64]) -> f64;

    /// Which derivatives are exact.
    fn derivatives(&self) -> Derivatives {
        Derivatives::None
    }

    /// Writes the gradient and returns the value. By default, from central differences.
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        differences::estimate(&mut ByRef(self), Derivatives::None, x, gradient, None)
    }

    /// Writes the gradient and the Hessian, and returns the value. By default, from differences.
    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let exact = self.derivatives().min(Derivatives::Gradient);
        differences::estimate(&mut ByRef(self), exact, x, gradient, Some(hessian))
    }

    /// For a sum over observations, their number; otherwise 0. BHHH needs it, and `terms` or `scores`.
    fn observations(&self) -> usize {
        0
    }

    /// Writes each observation's term of the sum. By default they are equal.
    fn terms(&mut self, x: &[f64], out: &mut [f64]) {
        out.fill(self.value(x) / out.len() as f64);
    }

    /// Writes the gradient of each observation's term, one to a row. By default from differences of
    /// [`terms`](Self::terms), which allocates.
    fn scores(&mut self, x: &[f64], out: &mut [f64]) {
        differences::scores(&mut ByRef(self), x, out);
    }
}

impl<F: FnMut(&[f64]) -> f64> Objective for F {
    fn value(&mut self, x: &[f64]) -> f64 {
        self(x)
    }
}

/// Lets an objective of unknown size be used as a trait object.
pub(crate) struct ByRef<'a, O: ?Sized>(pub &'a mut O);

impl<O: Objective + ?Sized> Objective for ByRef<'_, O> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.0.value(x)
    }

    fn derivatives(&self) -> Derivatives {
        self.0.derivatives()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.0.gradient(x, gradient)
    }

    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        self.0.hessian(x, gradient, hessian)
    }

    fn observations(&self) -> usize {
        self.0.observations()
    }

    fn terms(&mut self, x: &[f64], out: &mut [f64]) {
        self.0.terms(x, out);
    }

    fn scores(&mut self, x: &[f64], out: &mut [f64]) {
        self.0.scores(x, out);
    }
}

/// An objective from `f(x, gradient)`, which writes the gradient and returns the value.
///
/// ```
/// let mut parabola = optim::with_gradient(|x, gradient| {
///     gradient[0] = 2.0 * (x[0] - 3.0);
///     (x[0] - 3.0) * (x[0] - 3.0)
/// });
/// let outcome = optim::Optimizer::default().minimize(&mut parabola, &mut [0.0]);
/// assert!(outcome.value < 1e-20 && outcome.evaluations < 10);
/// ```
pub fn with_gradient(f: impl FnMut(&[f64], &mut [f64]) -> f64) -> impl Objective {
    WithGradient { f, unused: Vec::new() }
}

struct WithGradient<F> {
    f: F,
    unused: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut [f64]) -> f64> Objective for WithGradient<F> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.unused.resize(x.len(), 0.0);
        (self.f)(x, &mut self.unused)
    }

    fn derivatives(&self) -> Derivatives {
        Derivatives::Gradient
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        (self.f)(x, gradient)
    }
}

/// An objective from `f(x, gradient, hessian)`, which writes both derivatives and returns the value.
pub fn with_hessian(f: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> f64) -> impl Objective {
    WithHessian { f, unused: Vec::new() }
}

struct WithHessian<F> {
    f: F,
    unused: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut [f64], &mut [f64]) -> f64> Objective for WithHessian<F> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.unused.resize(x.len() * (x.len() + 1), 0.0);
        let (gradient, hessian) = self.unused.split_at_mut(x.len());
        (self.f)(x, gradient, hessian)
    }

    fn derivatives(&self) -> Derivatives {
        Derivatives::Hessian
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.unused.resize(x.len() * x.len(), 0.0);
        (self.f)(x, gradient, &mut self.unused)
    }

    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        (self.f)(x, gradient, hessian)
    }
}

/// A sum over `observations`, from `f(x, terms)`, which writes each one's term. See [`Method`](crate::Method).
pub fn with_terms(observations: usize, f: impl FnMut(&[f64], &mut [f64])) -> impl Objective {
    WithTerms { f, terms: vec![0.0; observations] }
}

struct WithTerms<F> {
    f: F,
    terms: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut [f64])> Objective for WithTerms<F> {
    fn value(&mut self, x: &[f64]) -> f64 {
        (self.f)(x, &mut self.terms);
        self.terms.iter().sum()
    }

    fn observations(&self) -> usize {
        self.terms.len()
    }

    fn terms(&mut self, x: &[f64], out: &mut [f64]) {
        (self.f)(x, out);
    }
}
