//! What a family can tell an estimator: the shape of its likelihood, where to start, and its moment equations.
//!
//! The `inference` crate asks these of [`Family`], and so needs no list of its own.

use std::f64::consts::PI;

use numerics::{lane, simd::vectorized, vector::sum_by};

pub use crate::family::Parameters;
use crate::{Family, Role, family::Definition, laws::dispatch};

/// The value of each of a family's parameters that is not to be estimated.
pub type Known = [Option<f64>; 3];

/// Takes a point from which a search might begin. Its known parameters are ignored.
pub type Offer<'a> = &'a mut dyn FnMut(Parameters);

/// What is known of the likelihood of independent values, none of them censored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Likelihood {
    /// It has at most one local maximum, so that one climb settles it.
    pub is_unimodal: bool,
    /// It has kinks or jumps.
    pub has_kinks: bool,
    /// Where it is not unimodal, its peaks may be many and far apart.
    pub has_many_peaks: bool,
    /// The parameters are natural ones, so its second and third derivatives do not depend on the data.
    pub is_natural: bool,
    /// At large parameters the terms of [`Family::ln_density`] cancel, and their rounding looks like peaks.
    pub cancels: bool,
}

impl Likelihood {
    pub(crate) const SMOOTH: Self = Self {
        is_unimodal: false,
        has_kinks: false,
        has_many_peaks: false,
        is_natural: false,
        cancels: false,
    };
    pub(crate) const UNIMODAL: Self = Self { is_unimodal: true, ..Self::SMOOTH };
    pub(crate) const KINKED: Self = Self { has_kinks: true, ..Self::SMOOTH };
}

/// A sample's moments. One beyond the [highest needed](Family::highest_moment) may be NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The variance.
    pub variance: f64,
    /// The skewness.
    pub skewness: f64,
}

/// A family's answers to the methods of [`Family`] below, which document each.
pub(crate) trait Fitting: Definition {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::SMOOTH
    }

    fn is_regular(_: Known, _: Parameters) -> bool {
        true
    }

    fn concentration([first, ..]: Parameters) -> f64 {
        first
    }

    fn starts(_: Known, _: &mut [f64], _: Offer<'_>) {}

    fn maximum_at_kink(_: Known, _: &[f64]) -> Option<Parameters> {
        None
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        let mut unknown = Self::ARGUMENTS.iter().zip(known).filter(|(_, value)| value.is_none());
        match unknown.clone().count() {
            // The mean says nothing of a spread.
            0 | 1 => Ok(if unknown.any(|(argument, _)| argument.role == Role::Spread) { 2 } else { 1 }),
            2 => Ok(2),
            _ => Err("one of its three parameters must be known"),
        }
    }

    fn match_moments(_: Known, _: Moments) -> Option<Parameters> {
        None
    }
}

impl Family {
    /// What is known of the likelihood of the parameters that are not `known`.
    pub fn likelihood(self, known: Known) -> Likelihood {
        dispatch!(self, Law => Law::likelihood(known))
    }

    /// Whether, at this member, the likelihood's first three derivatives have the expectations that
    /// asymptotic corrections assume.
    pub fn is_regular(self, known: Known, parameters: Parameters) -> bool {
        dispatch!(self, Law => Law::is_regular(known, parameters))
    }

    /// For a family without a [formula for its tail](Self::ln_survival), the shape or the count as whose root this
    /// member narrows. It sets the steps of numerical derivatives.
    pub fn concentration(self, parameters: Parameters) -> f64 {
        dispatch!(self, Law => Law::concentration(parameters))
    }

    /// Offers starts for the sample `x`, which it reorders. They change with its unit as the estimates do.
    pub fn starts(self, known: Known, x: &mut [f64], offer: Offer<'_>) {
        if !x.is_empty() {
            dispatch!(self, Law => Law::starts(known, x, offer));
        }
    }

    /// The maximum likelihood estimates from `x`, for a family that finds them itself because they lie at
    /// one of many kinks, where no climb can be trusted. The values must be finite and in the support.
    pub fn maximum_at_kink(self, known: Known, x: &[f64]) -> Option<Parameters> {
        dispatch!(self, Law => Law::maximum_at_kink(known, x))
    }

    /// The order of the highest moment that the method of moments needs: 1, 2 or 3.
    ///
    /// # Errors
    /// Why the method cannot estimate these parameters.
    pub fn highest_moment(self, known: Known) -> Result<usize, &'static str> {
        dispatch!(self, Law => Law::highest_moment(known))
    }

    /// The parameters that give these moments, which are NaN or outside their ranges if no member has them.
    /// It is `None` where the family leaves the equations to a root finder.
    #[inline(always)]
    pub fn match_moments(self, known: Known, sample: Moments) -> Option<Parameters> {
        dispatch!(self, Law => Law::match_moments(known, sample))
    }
}

/// The location and the scale that match a sample, from the mean and the variance at location 0 and scale 1.
pub(crate) fn located(known: Known, sample: Moments, [mean, variance]: [f64; 2]) -> Parameters {
    let scale = known[1].unwrap_or_else(|| (sample.variance / variance).sqrt());
    [known[0].unwrap_or(sample.mean - mean * scale), scale, 0.0]
}

/// The least and the greatest value.
pub(crate) fn extremes(x: &[f64]) -> (f64, f64) {
    x.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(least, greatest), &x| (least.min(x), greatest.max(x)))
}

pub(crate) fn mean_of(x: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_by(x, term) / x.len() as f64,
    )
}

/// The mean and the variance of the logarithms of a sample's distances from an origin.
pub(crate) struct Logs {
    pub mean: f64,
    pub variance: f64,
}

impl Logs {
    pub fn of(x: &[f64], origin: f64) -> Self {
        let mean = mean_of(x, |x| lane::ln(x - origin));
        let spread = mean_of(x, |x| {
            let gap = lane::ln(x - origin) - mean;
            gap * gap
        });

        let count = x.len() as f64;
        Self { mean, variance: count * spread / (count - 1.0) }
    }

    /// The shape of a Weibull or Fréchet distribution whose logarithms have this variance.
    pub fn extreme_shape(&self) -> f64 {
        PI / (6.0 * self.variance).sqrt()
    }
}
