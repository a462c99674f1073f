//! The change of variable y = ln(1 + shape · z) / shape, at z = (x − location) / scale.
//!
//! It turns a generalized Pareto variable into an exponential one, and a generalized extreme value into a
//! Gumbel one. At a shape of 0 it is y = z, and each function here passes smoothly through that.

use numerics::{Real, lane, math, special::Scaled};

use super::generic::polynomial;
use super::wide::{distance, exp_m1, hazard_tails, ln_1p, wide};

/// y for any [`Real`]. Near shape · z = 0 the quotient's derivatives cancel, so a series stands in.
pub(super) fn reduce<T: Real>(z: T, shape: T) -> T {
    // ln(1 + u) = 2 atanh(w), at w = u / (2 + u).
    const ATANH: [f64; 7] = [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0, 1.0 / 11.0, 1.0 / 13.0];
    let u = shape * z;
    let w = u / (u + 2.0);
    let series = z * (-w + 1.0) * polynomial(w * w, &ATANH);

    u.abs().switch_below(0.1, series, u.ln_1p() / shape)
}

/// The values of x at which y is −∞ and ∞.
pub(super) fn ends<T: Real>(location: T, scale: T, shape: T) -> [T; 2] {
    let end = location - scale / shape;
    [
        (-shape).switch_below(0.0, end, f64::NEG_INFINITY.into()),
        shape.switch_below(0.0, end, f64::INFINITY.into()),
    ]
}

/// The z of a given y, as a vector kernel can compute it.
#[inline(always)]
pub(super) fn restore(y: f64, shape: f64) -> f64 {
    if shape.abs() < 1e-30 { y } else { lane::exp_m1(shape * y) / shape }
}

/// The same change for the accurate laws, where nothing may overflow. A y has the sign of x − location.
pub(super) struct Change {
    pub location: f64,
    pub scale: f64,
    pub shape: f64,
}

impl Change {
    /// |y| at a point of the support.
    pub fn size_at(&self, x: f64) -> Scaled {
        let Self { location, scale, shape } = *self;
        let z = distance(x, location) / scale;
        if shape == 0.0 || x == location {
            return z;
        }

        let u = z * shape.abs();
        if (x > location) == (shape > 0.0) {
            return ln_1p(u) / shape.abs();
        }
        match u.value() {
            ..1e-17 => z,
            u @ ..0.5 => wide(-math::ln_1p(-u)) / shape.abs(),
            u => wide(-math::ln(self.share_left(x, u))) / shape.abs(),
        }
    }

    /// 1 − u, the share of the way from the location to the finite end that is left at `x`.
    fn share_left(&self, x: f64, u: f64) -> f64 {
        let Self { location, scale, shape } = *self;
        if x == location - scale / shape {
            return 0.0;
        }

        // Near the end the sum cancels, so it takes the product exactly, and what rounding took from the gap.
        let gap = x - location;
        let lost = if x.abs() > location.abs() { (x - gap) - location } else { x - (gap + location) };
        let left = (shape.mul_add(gap, scale) + shape * lost) / scale;
        (if left.is_finite() { left } else { 1.0 - u }).clamp(0.0, 1.0)
    }

    /// ln(1 + shape · z) + y, which is what the change takes from a log density.
    pub fn decay(&self, x: f64, size: Scaled) -> f64 {
        // At a shape of −1 it is 0 even at the end, where y is infinite.
        let power = 1.0 + self.shape;
        if power == 0.0 {
            0.0
        } else {
            (size * power.abs()).value().copysign(power * (x - self.location).signum())
        }
    }

    /// The x at which y has this size and this sign.
    pub fn point_at(&self, size: Scaled, sign: f64) -> f64 {
        let Self { location, scale, shape } = *self;
        let z = if shape == 0.0 {
            size
        } else if sign * shape > 0.0 {
            exp_m1(size * shape.abs()) / shape.abs()
        } else {
            hazard_tails(size * shape.abs()).scaled_lower() / shape.abs()
        };
        location + sign * (z * scale).value()
    }
}
