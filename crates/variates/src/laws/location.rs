//! Symmetric laws with a location and a scale, and the log-normal.

use std::f64::consts::{FRAC_1_PI, PI};

use numerics::math::{atan2, exp, ln, ln_1p, tan};
use numerics::special::{Scaled, Split, normal_split};

use super::wide::{distance, exp_m1, standardize, wide};
use super::{Formulas, Level, law};

/// The standard normal density.
pub(super) fn bell(z: f64) -> Scaled {
    Scaled::exp(-0.5 * z * z) * 0.398_942_280_401_432_7
}

/// The tails of a symmetric law, from the smaller one.
pub(super) fn symmetric(is_above: bool, tail: Scaled) -> Split {
    if is_above { Split::from_upper(tail) } else { Split::from_lower(tail) }
}

law! {
    /// The normal distribution, with standard deviation `sd` > 0.
    Normal(mean, sd)
}

impl Formulas for Normal {
    fn density(&self, x: f64) -> Scaled {
        bell(standardize(x, self.mean, self.sd)) / self.sd
    }

    fn tails(&self, x: f64) -> Split {
        normal_split(standardize(x, self.mean, self.sd))
    }

    fn invert(&self, level: Level) -> f64 {
        self.sd.mul_add(level.normal_score(), self.mean)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.mean), Some(self.sd * self.sd))
    }
}

law! {
    /// The distribution of exp(Y), where Y is normal with mean `meanlog` and standard deviation `sdlog` > 0.
    LogNormal(meanlog, sdlog)
}

impl LogNormal {
    fn score(&self, x: f64) -> f64 {
        // Dividing first spares the difference the rounding of a large ln x.
        let is_large = (2.0..700.0).contains(&self.meanlog.abs());
        (if is_large { (wide(x) / exp(self.meanlog)).ln() } else { ln(x) - self.meanlog }) / self.sdlog
    }
}

impl Formulas for LogNormal {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 { wide(0.0) } else { bell(self.score(x)) / self.sdlog / x }
    }

    fn tails(&self, x: f64) -> Split {
        normal_split(self.score(x))
    }

    fn invert(&self, level: Level) -> f64 {
        exp(self.sdlog.mul_add(level.normal_score(), self.meanlog))
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let ln_mean = self.meanlog + 0.5 * self.sdlog * self.sdlog;
        let ln_spread = exp_m1(wide(self.sdlog) * self.sdlog).ln();
        (Some(exp(ln_mean)), Some(exp(2.0 * (ln_mean + 0.5 * ln_spread))))
    }
}

law! {
    /// The uniform distribution from `min` to `max`, where `min` < `max`.
    Uniform(min, max)
}

impl Formulas for Uniform {
    fn density(&self, _: f64) -> Scaled {
        wide(1.0) / distance(self.min, self.max)
    }

    fn tails(&self, x: f64) -> Split {
        let is_above = x - self.min > self.max - x;
        symmetric(
            is_above,
            distance(x, if is_above { self.max } else { self.min }) / distance(self.min, self.max),
        )
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        let inset = (distance(self.min, self.max) * level.p).value();
        if level.is_upper { self.max - inset } else { self.min + inset }
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let width = self.max - self.min;
        (Some(self.min.midpoint(self.max)), Some(width / 12.0 * width))
    }
}

law! {
    /// The Cauchy distribution, with density 1 / (π · `scale` · (1 + z²)), where z = (x − `location`) / `scale`.
    ///
    /// It has no mean and no variance.
    Cauchy(location, scale)
}

impl Formulas for Cauchy {
    fn density(&self, x: f64) -> Scaled {
        let z = distance(x, self.location) / self.scale;
        wide(FRAC_1_PI) / self.scale / (z * z + 1.0)
    }

    fn tails(&self, x: f64) -> Split {
        let z = distance(x, self.location) / self.scale;
        let angle = if z.value() > 1e17 { wide(1.0) / z } else { wide(atan2(1.0, z.value())) };
        symmetric(x > self.location, angle / PI)
    }

    fn invert(&self, level: Level) -> f64 {
        let level @ Level { p, .. } = level.smaller();
        let gap = if p < 0.25 { self.scale / tan(PI * p) } else { self.scale * tan(PI * (0.5 - p)) };
        self.location + level.sign() * gap
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (None, None)
    }
}

law! {
    /// The logistic distribution, with P(X ≤ x) = 1 / (1 + exp(−z)), where z = (x − `location`) / `scale`.
    Logistic(location, scale)
}

impl Formulas for Logistic {
    fn density(&self, x: f64) -> Scaled {
        let z = standardize(x, self.location, self.scale).abs();
        let total = 1.0 + exp(-z);
        Scaled::exp(-z) / (total * total) / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        let z = standardize(x, self.location, self.scale);
        symmetric(z > 0.0, Scaled::exp(-z.abs()) / (1.0 + exp(-z.abs())))
    }

    fn invert(&self, level: Level) -> f64 {
        let level @ Level { p, .. } = level.smaller();
        let z = if p < 0.25 { ln_1p(-p) - ln(p) } else { ln_1p((1.0 - 2.0 * p) / p) };
        self.scale.mul_add(level.sign() * z, self.location)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.location), Some(PI * PI / 3.0 * self.scale * self.scale))
    }
}

law! {
    /// The Laplace distribution, with density exp(−|x − `location`| / `scale`) / (2 · `scale`).
    Laplace(location, scale)
}

impl Formulas for Laplace {
    fn density(&self, x: f64) -> Scaled {
        Scaled::exp(-standardize(x, self.location, self.scale).abs()) * 0.5 / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        let z = standardize(x, self.location, self.scale);
        symmetric(z > 0.0, Scaled::exp(-z.abs()) * 0.5)
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        self.scale.mul_add(-level.sign() * ln(2.0 * level.p), self.location)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.location), Some(2.0 * self.scale * self.scale))
    }
}
