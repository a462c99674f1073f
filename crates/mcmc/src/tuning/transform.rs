//! Maps from the whole line onto a variable's range.

use numerics::math::{exp, ln};

use crate::Variable;

/// A map from z, which has no bounds, to x.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Transform {
    Identity,
    /// x = lower + exp z.
    Above(f64),
    /// x = upper − exp z.
    Below(f64),
    /// The logistic function, stretched between two bounds.
    Between(f64, f64),
    /// x is the whole number nearest to z, so the density of z is a staircase.
    Round,
}

/// The image of one z.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Image {
    pub x: f64,
    /// dx/dz.
    pub slope: f64,
    /// ln |dx/dz|, up to a constant.
    pub ln_jacobian: f64,
    /// Its derivative in z.
    pub jacobian_slope: f64,
}

impl Transform {
    pub fn of(variable: &Variable) -> Self {
        if variable.whole { Self::Round } else { Self::onto(variable.lower, variable.upper) }
    }

    fn onto(lower: f64, upper: f64) -> Self {
        match (lower.is_finite(), upper.is_finite()) {
            (false, false) => Self::Identity,
            (true, false) => Self::Above(lower),
            (false, true) => Self::Below(upper),
            (true, true) => Self::Between(lower, upper),
        }
    }

    /// A value of the variable, whole or not, that is further from the middle of its range as z is from 0.
    pub fn scatter(variable: &Variable, z: f64) -> f64 {
        let x = Self::onto(variable.lower, variable.upper).value(z);
        if variable.whole { x.round() } else { x }
    }

    /// The x of [`Transform::image`], which is inlined here so that nothing else is computed.
    #[inline]
    pub fn value(self, z: f64) -> f64 {
        self.image(z).x
    }

    #[inline(always)]
    pub fn image(self, z: f64) -> Image {
        let flat = |x| Image { x, slope: 1.0, ln_jacobian: 0.0, jacobian_slope: 0.0 };
        let ray =
            |bound: f64, slope: f64| Image { x: bound + slope, slope, ln_jacobian: z, jacobian_slope: 1.0 };
        match self {
            Self::Identity => flat(z),
            // Adding 0 turns −0 into 0.
            Self::Round => flat(z.round() + 0.0),
            Self::Above(lower) => ray(lower, exp(z)),
            Self::Below(upper) => ray(upper, -exp(z)),
            Self::Between(lower, upper) => {
                // Measured from the nearer bound, x keeps its digits at both ends.
                let odds = exp(-z.abs());
                let far = 1.0 / (1.0 + odds);
                let near = odds * far;
                let gap = upper * near - lower * near;
                Image {
                    x: if z < 0.0 { lower + gap } else { upper - gap },
                    slope: gap * far,
                    ln_jacobian: ln(near * far),
                    jacobian_slope: (far - near).copysign(-z),
                }
            }
        }
    }

    /// The z whose image is `x`. It is infinite on a bound.
    pub fn inverse(self, x: f64) -> f64 {
        match self {
            Self::Identity | Self::Round => x,
            Self::Above(lower) => ln(x - lower),
            Self::Below(upper) => ln(upper - x),
            Self::Between(lower, upper) => ln(x - lower) - ln(upper - x),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Transform::{Above, Below, Between, Identity};
    use numerics::math::ln;

    #[test]
    fn inverses_and_derivatives_agree_with_the_map() {
        for transform in [Identity, Above(-3.0), Below(2.0), Between(-1.0, 4.0)] {
            for z in [-4.0, -0.3, 0.0, 1.7] {
                let [below, at, above] = [z - 1e-5, z, z + 1e-5].map(|z| transform.image(z));
                assert!((transform.inverse(at.x) - z).abs() < 1e-12);
                assert!(((above.x - below.x) / 2e-5 - at.slope).abs() < 1e-8);
                let rise = above.ln_jacobian - below.ln_jacobian;
                assert!((rise - ln(above.slope / below.slope)).abs() < 1e-12);
                assert!((rise / 2e-5 - at.jacobian_slope).abs() < 1e-8);
            }
        }
    }
}
