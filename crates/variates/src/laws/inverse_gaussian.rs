//! The inverse Gaussian law.
//!
//! Its distribution function is Φ(z) + exp(2 · shape / mean) · Φ(−w), where the exponential overflows and
//! the upper tail cancels. With Mills's ratio M the tails are φ(z)(M(−z) + M(w)) and φ(z)(M(z) − M(w)), and
//! where z and w are close that difference is the integral of −M′.

use numerics::special::{Scaled, Split, mills_ratio};

use super::location::bell;
use super::wide::{distance, wide};
use super::{Formulas, Level, law};
use crate::short_integral::average;

law! {
    /// The inverse Gaussian (Wald) distribution, with variance `mean`³ / `shape`. Both are positive.
    InverseGaussian(mean, shape)
}

/// −M′(t) = 1 − t · M(t), for t above about 0.
fn mills_decline(t: f64) -> f64 {
    if t < 3.0 {
        return 1.0 - t * mills_ratio(t);
    }
    // Laplace's continued fraction is M = 1 / (t + rest).
    let rest = (1..=60).rev().fold(0.0, |rest, k| f64::from(k) / (t + rest));
    rest / (t + rest)
}

impl InverseGaussian {
    /// √(shape / x), which is (w − z) / 2, and z.
    fn root_and_score(&self, x: f64) -> (Scaled, f64) {
        let root = wide(self.shape.sqrt()) / x.sqrt();
        (root, (root * distance(x, self.mean) / self.mean).value().copysign(x - self.mean))
    }
}

impl Formulas for InverseGaussian {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 {
            return wide(0.0);
        }
        let (root, z) = self.root_and_score(x);
        bell(z) * root / x
    }

    fn tails(&self, x: f64) -> Split {
        let (root, z) = self.root_and_score(x);
        let (centre, radius) = ((root * x / self.mean).value(), root.value());
        if radius < 0.025 * centre.max(1.0) && z > -1.0 {
            Split::from_upper(bell(z) * root * 2.0 * average(mills_decline, centre, radius))
        } else if z > 0.0 {
            Split::from_upper(bell(z) * (mills_ratio(z) - mills_ratio(centre + radius)))
        } else {
            Split::from_lower(bell(z) * (mills_ratio(-z) + mills_ratio(centre + radius)))
        }
    }

    fn invert(&self, level: Level) -> f64 {
        // The guess is where z is the normal quantile.
        let s = level.normal_score() * (0.25 * self.mean / self.shape).sqrt();
        let root = s.abs() + (s * s + 1.0).sqrt();
        self.solve(
            level,
            f64::INFINITY,
            if s > 0.0 { self.mean * root * root } else { self.mean / root / root },
        )
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.mean), Some((wide(self.mean).pow(3.0) / self.shape).value()))
    }
}
