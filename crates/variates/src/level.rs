//! The probability that a quantile is asked for.

use numerics::math::{ln, ln_1p};
use numerics::special::{Scaled, Split, normal_quantile};

use crate::Univariate;

/// The share by which a tail may miss a level and still reach it. Without it, rounding would decide ties,
/// such as the median number of heads from eleven fair coins.
const TIE: f64 = 32.0 * f64::EPSILON;

/// A probability strictly between 0 and 1, and the tail that is to hold it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub p: f64,
    pub is_upper: bool,
}

impl Level {
    /// The quantile at `p`: an end of the support, NaN, or else what `invert` finds, kept in the support.
    pub fn quantile(p: f64, is_upper: bool, support: (f64, f64), invert: impl FnOnce(Self) -> f64) -> f64 {
        if p > 0.0 && p < 1.0 {
            invert(Self { p, is_upper }).clamp(support.0, support.1)
        } else if p != 0.0 && p != 1.0 {
            f64::NAN
        } else if (p == 0.0) == is_upper {
            support.1
        } else {
            support.0
        }
    }

    /// The quantile of `law` at this level.
    pub fn quantile_of(self, law: &dyn Univariate) -> f64 {
        if self.is_upper { law.upper_quantile(self.p) } else { law.quantile(self.p) }
    }

    /// The same probability in the other tail.
    pub fn flip(self) -> Self {
        Self { is_upper: !self.is_upper, ..self }
    }

    /// The same point, named by the tail that holds at most a half.
    pub fn smaller(self) -> Self {
        if self.p > 0.5 { Self { p: 1.0 - self.p, is_upper: !self.is_upper } } else { self }
    }

    /// 1 for the upper tail, and −1 for the lower.
    pub fn sign(self) -> f64 {
        if self.is_upper { 1.0 } else { -1.0 }
    }

    /// The cumulative hazard −ln P(X > x) at the quantile.
    pub fn hazard(self) -> Scaled {
        Scaled::from(if self.is_upper { -ln(self.p) } else { -ln_1p(-self.p) })
    }

    /// The standard normal quantile.
    pub fn normal_score(self) -> f64 {
        -self.sign() * normal_quantile(self.p)
    }

    /// The tail of `split` that this level speaks of.
    pub fn tail_of(self, split: Split) -> Scaled {
        if self.is_upper { split.flip() } else { split }.scaled_lower()
    }

    /// Whether a point with these tails is at or above the quantile.
    pub fn is_reached(self, split: Split) -> bool {
        if self.is_upper { split.upper() <= self.p } else { split.lower() >= self.p }
    }

    /// The same for a distribution function with steps, where a level may tie with a step.
    pub fn is_reached_by_step(self, split: Split) -> bool {
        let smaller = self.smaller();
        let eased = Self { p: smaller.p * (1.0 + smaller.sign() * TIE), ..smaller };
        self.is_reached(split) || eased.is_reached(split)
    }
}
