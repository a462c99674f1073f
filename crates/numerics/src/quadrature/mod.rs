//! Integrals of functions of one variable.
//!
//! [`integrate`] needs no hints for infinite limits, poles at the limits, kinks, jumps or the unit of `x`.
//! It cuts the range at zero and in the middle, and integrates each part over the *logarithm* of the distance
//! from its end, with adaptive Clenshaw–Curtis panels. There every unit is alike, and a pole or a heavy tail
//! is an exponential, whose remainder has a closed form.
//!
//! ```
//! use numerics::{math::exp, quadrature::integrate};
//!
//! // Γ(1/2) = √π has a pole at one limit, and the other is infinite.
//! let integral = integrate(|x| exp(-x) / x.sqrt(), 0.0, f64::INFINITY)?;
//! assert!((integral.value - std::f64::consts::PI.sqrt()).abs() < 1e-12);
//!
//! assert!(integrate(|x| 1.0 / x, 1.0, f64::INFINITY).is_err());
//! # Ok::<(), numerics::quadrature::Error>(())
//! ```
//!
//! No rule can see between its nodes. Name a pole inside the range, or a peak narrower than about a
//! thousandth of its distance from zero and from the limits, with [`Quadrature::split_at`]. Integrals that
//! converge only by oscillation, such as that of sin(x)/x to infinity, are refused.

mod adaptive;
mod ray;
mod rules;

pub use rules::{Node, UnitNode, gauss_legendre, tanh_sinh};

/// Why an integral has no value.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A limit is NaN.
    #[error("the limits of an integral must be numbers, but are {lower} and {upper}")]
    Limits {
        /// The lower limit.
        lower: f64,
        /// The upper limit.
        upper: f64,
    },
    /// The integrand is NaN or infinite at a place that matters.
    #[error("the integrand must be finite between the limits, but is not at {x}")]
    NotFinite {
        /// The place.
        x: f64,
    },
    /// A pole is too strong or a tail too heavy.
    #[error("the integral diverges near {near}")]
    Diverges {
        /// The pole, or the infinite limit.
        near: f64,
    },
    /// The tolerance was not met.
    #[error("the integral is about {value}, but its error of {error:.1e} is above the tolerance")]
    NotConverged {
        /// The best estimate.
        value: f64,
        /// Its estimated absolute error.
        error: f64,
    },
}

/// The value of an integral.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The estimate.
    pub value: f64,
    /// Its estimated absolute error, which is usually pessimistic.
    pub error: f64,
    /// How often the integrand was called.
    pub evaluations: usize,
}

/// The integral of `f` from `a` to `b`, with the defaults of [`Quadrature`]: R's `integrate`.
pub fn integrate(f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<Integral, Error> {
    Quadrature::new().integrate(f, a, b)
}

/// Adaptive integration with options.
///
/// ```
/// use numerics::{math::exp, quadrature::Quadrature};
///
/// // The mass and the first moment of a narrow peak, from one set of evaluations.
/// let peak = |x: f64, out: &mut [f64]| {
///     let density = 0.5 * exp(-(x - 1e5).abs());
///     out.copy_from_slice(&[density, x * density]);
/// };
/// let mut moments = [0.0; 2];
/// Quadrature::new().split_at(1e5).integrate_vector(peak, 0.0, f64::INFINITY, &mut moments)?;
/// assert!((moments[1] / moments[0] - 1e5).abs() < 1e-6);
/// # Ok::<(), numerics::quadrature::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quadrature {
    relative: f64,
    absolute: f64,
    budget: usize,
    splits: Vec<f64>,
    standoff: f64,
}

impl Default for Quadrature {
    fn default() -> Self {
        Self::new()
    }
}

impl Quadrature {
    /// A relative tolerance of 1e-10, no absolute tolerance, and a budget of 100,000 evaluations.
    pub fn new() -> Self {
        Self { relative: 1e-10, absolute: 0.0, budget: 100_000, splits: vec![0.0], standoff: 0.0 }
    }

    /// The error allowed, as a share of the integral of |f|. Anything below 1e-14 counts as 1e-14.
    #[must_use]
    pub fn tolerance(mut self, relative: f64) -> Self {
        self.relative = relative.max(1e-14);
        self
    }

    /// An error that is always small enough: for an integrand that may be nothing but rounding noise.
    #[must_use]
    pub fn absolute_tolerance(mut self, absolute: f64) -> Self {
        self.absolute = absolute.max(0.0);
        self
    }

    /// The number of evaluations after which no panel is divided further.
    #[must_use]
    pub fn budget(mut self, evaluations: usize) -> Self {
        self.budget = evaluations;
        self
    }

    /// Adds a place that gets the same care as a limit. One outside the range is ignored.
    #[must_use]
    pub fn split_at(mut self, x: f64) -> Self {
        self.splits.push(x);
        self
    }

    /// Keeps at least `distance` from the limits and the splits, and takes the integrand for a power law
    /// nearer than that: for one that loses its digits there.
    #[must_use]
    pub fn stand_off(mut self, distance: f64) -> Self {
        self.standoff = distance.max(0.0);
        self
    }

    /// The integral of `f` from `a` to `b`. Either may be infinite, and `f` need not be finite at them.
    pub fn integrate(&self, mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<Integral, Error> {
        let mut value = [0.0];
        let (error, evaluations) = adaptive::run(self, &mut |x, out| out[0] = f(x), a, b, &mut value)?;
        Ok(Integral { value: value[0], error, evaluations })
    }

    /// The integrals of the `out.len()` numbers that `f` writes, each to its own tolerance.
    pub fn integrate_vector(
        &self,
        mut f: impl FnMut(f64, &mut [f64]),
        a: f64,
        b: f64,
        out: &mut [f64],
    ) -> Result<(), Error> {
        adaptive::run(self, &mut f, a, b, out).map(|_| ())
    }
}
