//! Log and logit reparameterisation.

use numerics::math::{exp, ln, ln_1p};

/// A smooth increasing map from the whole line (`z`) onto an open interval (`x`).
///
/// ```
/// let probability = optim::Transform::new(0.0, 1.0);
/// assert_eq!(probability.to_bounded(0.0), 0.5);
/// assert!((probability.to_bounded(probability.to_free(0.9)) - 0.9).abs() < 1e-15);
/// assert!(probability.to_bounded(1e3) < 1.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Transform {
    /// x = z.
    Identity,
    /// x = lower + eᶻ.
    Above(f64),
    /// x = upper − e⁻ᶻ.
    Below(f64),
    /// x = lower + (upper − lower) / (1 + e⁻ᶻ).
    Between(f64, f64),
}

impl Transform {
    /// The map onto (`lower`, `upper`), either of which may be infinite.
    pub fn new(lower: f64, upper: f64) -> Self {
        match (lower.is_finite(), upper.is_finite()) {
            (false, false) => Self::Identity,
            (true, false) => Self::Above(lower),
            (false, true) => Self::Below(upper),
            (true, true) => Self::Between(lower, upper),
        }
    }

    /// The z of an `x`: infinite on a bound, and NaN outside.
    pub fn to_free(self, x: f64) -> f64 {
        match self {
            Self::Identity => x,
            Self::Above(lower) => ln(x - lower),
            Self::Below(upper) => -ln(upper - x),
            Self::Between(lower, upper) => ln(x - lower) - ln(upper - x),
        }
    }

    /// The x of a `z`. It never rounds onto a finite bound.
    pub fn to_bounded(self, z: f64) -> f64 {
        self.expand(z).x
    }

    /// dx/dz.
    pub fn slope(self, z: f64) -> f64 {
        self.expand(z).slope
    }

    /// ln(dx/dz), without overflow: what a log density gains from the change of variable.
    pub fn ln_slope(self, z: f64) -> f64 {
        match self {
            Self::Identity => 0.0,
            Self::Above(_) => z,
            Self::Below(_) => -z,
            Self::Between(lower, upper) => ln(upper - lower) - z.abs() - 2.0 * ln_1p(exp(-z.abs())),
        }
    }

    /// The derivative of [`ln_slope`](Self::ln_slope).
    pub fn ln_slope_derivative(self, z: f64) -> f64 {
        self.expand(z).bend
    }

    #[inline]
    pub(crate) fn expand(self, z: f64) -> Expansion {
        match self {
            Self::Identity => Expansion { x: z, slope: 1.0, bend: 0.0 },
            Self::Above(lower) => {
                let slope = exp(z);
                Expansion { x: inside(lower, slope), slope, bend: 1.0 }
            }
            Self::Below(upper) => {
                let slope = exp(-z);
                Expansion { x: inside(upper, -slope), slope, bend: -1.0 }
            }
            Self::Between(lower, upper) => {
                // Measuring from the nearer bound keeps the distance from it precise.
                let odds = exp(-z.abs());
                let share = odds / (1.0 + odds);
                let gap = upper * share - lower * share;
                let x = if z < 0.0 { inside(lower, gap) } else { inside(upper, -gap) };
                Expansion { x, slope: gap * (1.0 - share), bend: (1.0 - 2.0 * share).copysign(-z) }
            }
        }
    }
}

/// `bound + offset`, but at least one float away from `bound`.
fn inside(bound: f64, offset: f64) -> f64 {
    match bound + offset {
        x if x != bound => x,
        _ if offset.is_sign_positive() => bound.next_up(),
        _ => bound.next_down(),
    }
}

/// What the chain rule needs at one z.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Expansion {
    pub x: f64,
    pub slope: f64,
    /// The second derivative over the first.
    pub bend: f64,
}
