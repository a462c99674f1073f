//! A family, and which of its parameters are to be estimated.

use variates::Family;

use crate::{Failure, Parameter};

/// All the parameters of a family, known or not, padded to the most that any has.
pub(super) type Full = [f64; 3];

#[derive(Clone, Copy, Debug)]
pub(super) struct Unknowns {
    pub family: Family,
    pub known: [Option<f64>; 3],
    /// False once a known value is one that the family refuses.
    valid: bool,
}

impl Unknowns {
    pub fn new(family: Family) -> Self {
        Unknowns { family, known: [None; 3], valid: true }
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

    /// Refuses known values that the family does not allow, and an unknown number of trials.
    pub fn check(&self) -> Result<(), Failure> {
        match (self.family, self.known) {
            _ if !self.valid => Err(Failure::InvalidParameters),
            (Family::Binomial | Family::BetaBinomial, [None, ..]) => Err(Failure::NotAvailable),
            _ => Ok(()),
        }
    }

    /// The widest support that any value of the unknowns gives.
    pub fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.family.support(&self.full(&[]));
        // An end that depends on an unknown is NaN, which `max` and `min` pass over.
        (lower.max(f64::NEG_INFINITY), upper.min(f64::INFINITY))
    }

    /// Whether the ends of the support have a positive, finite density.
    pub fn includes_ends(&self) -> bool {
        use Family::*;
        self.family.is_discrete() || matches!(self.family, Uniform | Exponential | Lomax | NadarajahHaghighi)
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
