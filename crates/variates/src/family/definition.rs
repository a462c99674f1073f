//! What makes a family, apart from its accurate law, its sampler and its estimators.

use numerics::Real;

use super::{Argument, Constraint};

/// A family's parameters in order, padded to the most that any has.
pub type Parameters = [f64; 3];

/// A family's arguments, its support and its formulas. [`Family`](crate::Family) documents each.
///
/// The functions are written for any [`Real`], so that one text gives values, derivatives and compiled formulas.
pub(crate) trait Definition {
    const NAME: &'static str;
    const ARGUMENTS: &'static [Argument];
    const IS_DISCRETE: bool = false;
    const INCLUDES_ENDS: bool = Self::IS_DISCRETE;

    #[inline(always)]
    fn constraints<T: Real>(_parameters: [T; 3], _require: &mut impl FnMut(Constraint<T>)) {}

    fn ends<T: Real>(parameters: [T; 3]) -> [T; 2];

    fn ln_density<T: Real>(x: T, parameters: [T; 3]) -> T;

    fn ln_survival<T: Real>(_x: T, _parameters: [T; 3]) -> Option<T> {
        None
    }

    fn ln_cdf<T: Real>(_x: T, _parameters: [T; 3]) -> Option<T> {
        None
    }

    fn mean_and_variance<T: Real>(_parameters: [T; 3]) -> Option<[T; 2]> {
        None
    }
}
