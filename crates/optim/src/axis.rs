//! One variable as the methods see it: after any reparameterisation, with its box and its unit.

use crate::Transform;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub transform: Transform,
    pub lower: f64,
    pub upper: f64,
    /// The size that the variable is taken to have while it is near zero.
    pub scale: f64,
    /// The distance over which the function changes appreciably, once its curvature is known.
    pub width: f64,
    /// Whether `scale` was enlarged because the function was level over the old one.
    pub stretched: bool,
}

impl Axis {
    pub const FREE: Self = Self::closed(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn closed(lower: f64, upper: f64) -> Self {
        Self {
            transform: Transform::Identity,
            lower,
            upper,
            scale: 1.0,
            width: f64::INFINITY,
            stretched: false,
        }
    }

    pub fn open(lower: f64, upper: f64) -> Self {
        Self { transform: Transform::new(lower, upper), ..Self::FREE }
    }

    pub fn is_transformed(&self) -> bool {
        !matches!(self.transform, Transform::Identity)
    }

    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    pub fn is_boxed(&self) -> bool {
        (self.upper - self.lower).is_finite()
    }

    pub fn clamp(&self, z: f64) -> f64 {
        if z < self.lower {
            self.lower
        } else if z > self.upper {
            self.upper
        } else {
            z
        }
    }

    /// The start for a caller's `x`, moved inside the bounds if it is not.
    pub fn enter(&self, x: f64) -> f64 {
        let z = self.transform.to_free(x);
        if self.is_transformed() && !z.is_finite() && !x.is_nan() { 0.0 } else { self.clamp(z) }
    }

    /// Forgets all that was learnt, and takes the unit from the start `z`.
    pub fn begin(&mut self, z: f64) {
        self.scale = if z == 0.0 { 1.0 } else { self.magnitude(z) };
        (self.width, self.stretched) = (f64::INFINITY, false);
    }

    /// What a relative change is relative to. A change in a logarithm is relative already.
    pub fn magnitude(&self, z: f64) -> f64 {
        if self.is_transformed() { 1.0 } else { z.abs() }
    }

    /// A long step.
    pub fn size(&self, z: f64) -> f64 {
        self.magnitude(z).max(self.scale).min(self.upper - self.lower)
    }

    /// The length of which finite differences take a fraction.
    pub fn unit(&self, z: f64) -> f64 {
        self.size(z).min(self.width)
    }

    /// Whether a move from `z` with the sign of `direction` would leave the box at once.
    pub fn blocks(&self, z: f64, direction: f64) -> bool {
        (z <= self.lower && direction < 0.0) || (z >= self.upper && direction > 0.0) || self.is_fixed()
    }
}
