//! A family, and which of its parameters are to be estimated.

use variates::{
    Argument, Family, Role,
    fitting::{Known, Likelihood},
};

use crate::{Failure, Parameter};

/// All the parameters of a family, known or not, padded to the most that any has.
pub(super) type Full = variates::fitting::Parameters;

#[derive(Clone, Copy, Debug)]
pub(super) struct Unknowns {
    pub family: Family,
    pub known: Known,
    /// What the family says of itself, kept because a search asks at every step.
    pub has_moving_end: bool,
    /// False once a known value is one that the family refuses.
    valid: bool,
}

impl Unknowns {
    pub fn new(family: Family) -> Self {
        Unknowns { family, known: [None; 3], has_moving_end: family.has_moving_end(), valid: true }
    }

    pub fn with_known(mut self, index: usize, value: f64) -> Self {
        let argument = self.family.parameters().get(index);
        self.valid &= argument.is_some_and(|argument| argument.allows(value));
        if argument.is_some() {
            self.known[index] = Some(value);
        }
        self
    }

    /// The indices of the unknown parameters.
    pub fn free(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let known = self.known;
        (0..self.family.parameters().len()).filter(move |&index| known[index].is_none())
    }

    pub fn parameters(&self) -> impl Iterator<Item = Parameter> + use<> {
        let arguments = self.family.parameters();
        self.free()
            .map(|i| Parameter::new(arguments[i].name).lower(arguments[i].lower).upper(arguments[i].upper))
    }

    /// The known values with `theta` in the gaps.
    pub fn full(&self, theta: &[f64]) -> Full {
        let mut theta = theta.iter().copied();
        self.known.map(|known| known.or_else(|| theta.next()).unwrap_or(f64::NAN))
    }

    /// The family's own parameters, without the padding.
    #[inline(always)]
    pub fn own<'a>(&self, full: &'a Full) -> &'a [f64] {
        &full[..self.family.parameters().len()]
    }

    /// Writes the unknown entries of `full` to `theta`, unless one is infinite or NaN.
    #[inline(always)]
    pub fn extract(&self, full: Full, theta: &mut [f64]) -> Result<(), Failure> {
        let (mut theta, mut finite) = (theta.iter_mut(), true);
        for (value, known) in self.own(&full).iter().zip(self.known) {
            if known.is_none()
                && let Some(x) = theta.next()
            {
                (*x, finite) = (*value, finite & value.is_finite());
            }
        }
        if finite { Ok(()) } else { Err(Failure::NotFinite) }
    }

    /// The unknown parameters as the family describes them.
    pub fn arguments(&self) -> impl Iterator<Item = &'static Argument> + use<> {
        let arguments = self.family.parameters();
        self.free().map(|index| &arguments[index])
    }

    /// Refuses known values that the family does not allow, and an unknown count.
    pub fn check(&self) -> Result<(), Failure> {
        if !self.valid {
            Err(Failure::InvalidParameters)
        } else if self.arguments().any(|argument| argument.role == Role::Count) {
            Err(Failure::NotAvailable)
        } else {
            Ok(())
        }
    }

    /// Whether the family has this member. Estimates of ends that should be whole are left unrounded.
    pub fn allows(&self, full: &Full) -> bool {
        if self.family.is_discrete() && self.arguments().any(|argument| argument.whole) {
            let (lower, upper) = self.family.support(full);
            return lower <= upper;
        }
        self.family.allows(self.own(full))
    }

    pub fn likelihood(&self) -> Likelihood {
        self.family.likelihood(self.known)
    }

    /// The widest support that any value of the unknowns gives.
    pub fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.family.support(&self.full(&[]));
        if !lower.is_nan() && !upper.is_nan() {
            return (lower, upper);
        }

        // An end that depends on an unknown is NaN, which `max` and `min` pass over.
        let threshold = self.arguments().find(|argument| argument.role == Role::LowerEnd);
        let least = threshold.map_or(f64::NEG_INFINITY, |argument| argument.lower.next_up());
        (lower.max(least), upper.min(f64::INFINITY))
    }

    /// Refuses values that are not finite or not in the closed `support`.
    #[inline(always)]
    pub fn admit(
        &self,
        x: &[f64],
        [min, mean, max]: [f64; 3],
        (lower, upper): (f64, f64),
    ) -> Result<(), Failure> {
        if x.is_empty() {
            Ok(())
        } else if !mean.is_finite() {
            Err(Failure::NotFinite)
        } else if min < lower || max > upper || self.family.is_discrete() && !are_whole(x) {
            Err(Failure::OutsideSupport)
        } else {
            Ok(())
        }
    }
}

fn are_whole(x: &[f64]) -> bool {
    numerics::simd::vectorized(
        #[inline(always)]
        || x.iter().fold(true, |all, &x| all & (x == x.trunc())),
    )
}
