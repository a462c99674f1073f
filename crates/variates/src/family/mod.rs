//! The built-in families as values, for a program that chooses one at run time.

mod argument;
mod definition;

use std::sync::Arc;

use numerics::Real;

pub(crate) use argument::LARGEST_WHOLE;
pub use argument::{Argument, Constraint, Role};
pub(crate) use definition::Definition;
pub use definition::Parameters;

use crate::{Error, Family, laws::dispatch};

impl Family {
    /// The name that formulas call it by. Both forms of the gamma family are `Gamma`.
    pub fn name(self) -> &'static str {
        dispatch!(self, Law => Law::NAME)
    }

    /// Its parameters, in order.
    #[inline(always)]
    pub fn parameters(self) -> &'static [Argument] {
        dispatch!(self, Law => Law::ARGUMENTS)
    }

    /// Whether its values are whole numbers.
    #[inline]
    pub fn is_discrete(self) -> bool {
        dispatch!(self, Law => Law::IS_DISCRETE)
    }

    /// The member with these parameters.
    ///
    /// ```
    /// use variates::Family;
    ///
    /// assert_eq!(Family::Exponential.law(&[4.0])?.mean(), Some(0.25));
    /// let error = Family::Gamma.law(&[-2.0, 1.0]).unwrap_err();
    /// assert_eq!(error.to_string(), "`shape` must be positive, but is -2");
    /// # Ok::<(), variates::Error>(())
    /// ```
    ///
    /// # Errors
    /// If their number is wrong, or one is outside its range.
    pub fn law(self, parameters: &[f64]) -> Result<Arc<dyn crate::Univariate>, Error> {
        dispatch!(self, Law => Ok(Arc::new(<Law as crate::Parametric>::from_parameters(parameters)?)))
    }

    /// Whether the family has a member with these parameters. None may be left to its default.
    #[inline(always)]
    pub fn allows(self, parameters: &[f64]) -> bool {
        let arguments = self.parameters();
        let mut is_ordered = true;
        self.constraints(parameters, |constraint| is_ordered &= constraint.holds());

        arguments.len() == parameters.len()
            && arguments.iter().zip(parameters).all(|(argument, &value)| argument.allows(value))
            && is_ordered
    }

    /// As [`allows`](Self::allows), with the reason.
    ///
    /// # Errors
    /// Names the first parameter that is outside its range, and its value.
    #[inline]
    pub fn check(self, parameters: &[f64]) -> Result<(), Error> {
        if self.allows(parameters) { Ok(()) } else { Err(self.objection(parameters)) }
    }

    #[cold]
    pub(crate) fn objection(self, parameters: &[f64]) -> Error {
        let (expected, found) = (self.parameters().len(), parameters.len());
        if expected != found {
            return Error::ParameterCount { family: self.name(), expected, found };
        }
        for (index, (argument, &value)) in self.parameters().iter().zip(parameters).enumerate() {
            if !argument.allows(value) {
                let is_unbounded = value == f64::INFINITY && value == argument.upper;
                let allowed = if is_unbounded { "finite" } else { argument.allowed };
                return Error::Parameter { index, name: argument.name, allowed, value };
            }
        }

        let mut broken = None;
        self.constraints(parameters, |constraint| {
            broken = broken.or((!constraint.holds()).then_some(constraint))
        });
        let broken = broken.expect("parameters that are refused break a range or a constraint");
        match broken.blamed {
            Some((index, allowed)) => Error::Parameter {
                index,
                name: self.parameters()[index].name,
                allowed,
                value: parameters[index],
            },
            None => Error::Order { min: broken.lesser, max: broken.greater },
        }
    }

    /// Calls `require` with each order that must hold between the parameters, beyond their own ranges.
    #[inline(always)]
    pub fn constraints<T: Real>(self, parameters: &[T], mut require: impl FnMut(Constraint<T>)) {
        dispatch!(self, Law => Law::constraints(padded(parameters), &mut require));
    }

    /// The ends of the support. An end that depends on a missing parameter is NaN.
    pub fn support(self, parameters: &[f64]) -> (f64, f64) {
        self.ends(parameters).into()
    }

    /// The same as formulas.
    pub fn ends<T: Real>(self, parameters: &[T]) -> [T; 2] {
        let parameters = padded(parameters);
        dispatch!(self, Law => Law::ends(parameters))
    }

    /// Whether a value on an end of the support has a likelihood, and so counts as inside it.
    pub fn includes_ends(self) -> bool {
        dispatch!(self, Law => Law::INCLUDES_ENDS)
    }

    /// Whether an end of the support moves with a parameter that can be estimated.
    pub fn has_moving_end(self) -> bool {
        let mut counts = [f64::NAN; 3];
        for (value, argument) in counts.iter_mut().zip(self.parameters()) {
            if argument.role == Role::Count {
                *value = 1.0;
            }
        }
        self.ends(&counts).iter().any(|end| end.is_nan())
    }

    /// The log density, or log probability, as a formula: the source of derivatives.
    ///
    /// `x` must be in the support, and off its ends if the family is continuous. The parameters must be off
    /// the ends of their ranges, and squares must not overflow. For the value alone,
    /// [`Univariate::ln_pdf`](crate::Univariate::ln_pdf) has none of these limits, and keeps more digits when
    /// a shape is large.
    #[inline]
    pub fn ln_density<T: Real>(self, x: T, parameters: &[T]) -> T {
        let parameters = padded(parameters);
        dispatch!(self, Law => Law::ln_density(x, parameters))
    }

    /// ln P(X > x) in the same way, or `None` where that needs an integral or a sum.
    #[inline]
    pub fn ln_survival<T: Real>(self, x: T, parameters: &[T]) -> Option<T> {
        let parameters = padded(parameters);
        dispatch!(self, Law => Law::ln_survival(x, parameters))
    }

    /// ln P(X ≤ x) in the same way, if it has a better formula than the complement of the other tail.
    pub fn ln_cdf<T: Real>(self, x: T, parameters: &[T]) -> Option<T> {
        let parameters = padded(parameters);
        dispatch!(self, Law => Law::ln_cdf(x, parameters))
    }

    /// The mean and the variance as formulas, each NaN where it does not exist. It is `None` for the families
    /// whose moments are as well differentiated under the integral.
    pub fn mean_and_variance<T: Real>(self, parameters: &[T]) -> Option<[T; 2]> {
        let parameters = padded(parameters);
        dispatch!(self, Law => Law::mean_and_variance(parameters))
    }
}

/// The parameters, with NaN for any that are missing.
#[inline(always)]
pub(crate) fn padded<T: Real>(parameters: &[T]) -> [T; 3] {
    std::array::from_fn(|index| parameters.get(index).copied().unwrap_or_else(|| T::from(f64::NAN)))
}
