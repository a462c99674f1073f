//! The gamma law and those made from one gamma variable.

use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split, ln_gamma_1p};

use super::wide::{at_origin, gamma_kernel, gamma_tails, half, wide};
use super::{Formulas, Level, law};

/// A first guess at the quantile for scale 1.
fn guess(shape: f64, level: Level) -> f64 {
    // The first term of the lower tail's series never gives too much, and is exact next to 0.
    let near_zero = exp((ln_gamma_1p(shape.min(1e300)) - level.flip().hazard().value()) / shape);
    // Wilson and Hilferty: the cube root is nearly normal.
    let root = 1.0 - 1.0 / (9.0 * shape) + level.normal_score() / (3.0 * shape.sqrt());
    let in_tail = if shape < 0.5 { level.hazard().value() + ln(shape) } else { shape * root * root * root };
    near_zero.max(in_tail)
}

law! {
    /// The gamma distribution, with density proportional to x^(`shape` − 1) · exp(−`rate` · x).
    ///
    /// [`GammaScale`] takes a scale in place of the rate.
    Gamma(shape, rate)
}

impl Formulas for Gamma {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 {
            at_origin(self.shape, wide(self.rate))
        } else {
            gamma_kernel(self.shape, wide(x) * self.rate) / x
        }
    }

    fn tails(&self, x: f64) -> Split {
        gamma_tails(self.shape, wide(x) * self.rate)
    }

    fn invert(&self, level: Level) -> f64 {
        self.solve(level, f64::INFINITY, guess(self.shape, level) / self.rate)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.shape / self.rate), Some(self.shape / self.rate / self.rate))
    }
}

law! {
    /// The gamma distribution, with density proportional to x^(`shape` − 1) · exp(−x / `scale`).
    GammaScale(shape, scale)
}

impl Formulas for GammaScale {
    fn density(&self, x: f64) -> Scaled {
        let Self { shape, scale } = *self;
        if x == 0.0 { at_origin(shape, wide(1.0) / scale) } else { gamma_kernel(shape, wide(x) / scale) / x }
    }

    fn tails(&self, x: f64) -> Split {
        gamma_tails(self.shape, wide(x) / self.scale)
    }

    fn invert(&self, level: Level) -> f64 {
        self.solve(level, f64::INFINITY, guess(self.shape, level) * self.scale)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.shape * self.scale), Some(self.shape * self.scale * self.scale))
    }
}

law! {
    /// The χ² distribution with `df` > 0 degrees of freedom, which need not be whole.
    ChiSquared(df)
}

impl ChiSquared {
    fn as_gamma(&self) -> Gamma {
        Gamma { shape: half(self.df), rate: 0.5 }
    }
}

impl Formulas for ChiSquared {
    fn density(&self, x: f64) -> Scaled {
        self.as_gamma().density(x)
    }

    fn tails(&self, x: f64) -> Split {
        self.as_gamma().tails(x)
    }

    fn invert(&self, level: Level) -> f64 {
        self.as_gamma().invert(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.df), Some(2.0 * self.df))
    }
}

law! {
    /// The distribution of `scale` / Y, where Y is a gamma variable with this `shape` and scale 1.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    InverseGamma(shape, scale)
}

impl Formulas for InverseGamma {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 { wide(0.0) } else { gamma_kernel(self.shape, wide(self.scale) / x) / x }
    }

    fn tails(&self, x: f64) -> Split {
        gamma_tails(self.shape, wide(self.scale) / x).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        self.solve(level, f64::INFINITY, self.scale / guess(self.shape, level.flip()))
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let (shape, mean) = (self.shape, self.scale / (self.shape - 1.0));
        ((shape > 1.0).then_some(mean), (shape > 2.0).then_some(mean / (shape - 2.0) * mean))
    }
}
