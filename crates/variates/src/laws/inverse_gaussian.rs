//! The inverse Gaussian law.
//!
//! Its distribution function is Φ(z) + exp(2 · shape / mean) · Φ(−w), where the exponential overflows and
//! the upper tail cancels. With Mills's ratio M the tails are φ(z)(M(−z) + M(w)) and φ(z)(M(z) − M(w)), and
//! where z and w are close that difference is the integral of −M′.

use numerics::Real;
use numerics::special::{Scaled, Split, mills_ratio};
use rand_core::Rng;

use super::generic::{LN_SQRT_2PI, square};
use super::normal::bell;
use super::wide::{distance, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments};
use crate::sampling::parts::{Standard, Transform, inlined};
use crate::short_integral::average;

law! {
    /// The inverse Gaussian (Wald) distribution, with variance `mean`³ / `shape`. Both are positive.
    InverseGaussian(mean, shape)
}

impl Definition for InverseGaussian {
    const NAME: &str = "InverseGaussian";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("mean", Role::Location), Argument::positive("shape", Role::Shape)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [mean, shape, _]: [T; 3]) -> T {
        (shape.ln() - x.ln() * 3.0 - shape / x * square(x / mean - 1.0)) * 0.5 - LN_SQRT_2PI
    }

    fn ln_survival<T: Real>(x: T, [mean, shape, _]: [T; 3]) -> Option<T> {
        let root = (shape / x).sqrt();
        let first = (root - root * x / mean).ln_normal_cdf();
        let second = (-root - root * x / mean).ln_normal_cdf() + shape / mean * 2.0;
        Some(first + (-(second - first).exp_m1()).ln())
    }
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

impl Transform for InverseGaussian {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { mean, shape } = *self;
        let root = (0.5 * mean).sqrt() / shape.sqrt();
        let choose = inlined!(|z, u| choose_root(mean, shape, z, root * z.abs(), u));

        Standard::Normal.fill::<ONE>(rng, out);
        Standard::Uniform.combine::<ONE>(rng, out, choose);
    }
}

/// Michael, Schucany and Haas's method. The two roots are mean/r and mean·r, and r is a sum of positive terms.
///
/// `s` is |z|·√(mean/(2·shape)).
#[inline(always)]
fn choose_root(mean: f64, shape: f64, z: f64, s: f64, u: f64) -> f64 {
    let r = 1.0 + s * (s + (s * s + 2.0).sqrt());
    let small = if r < 1e300 { mean / r } else { shape / (z * z) };
    if u * (1.0 + r) < 1.0 { mean * r } else { small }
}

impl Fitting for InverseGaussian {
    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        Ok(if known[1].is_none() { 2 } else { 1 })
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        let mean = known[0].unwrap_or(mean);
        Some([mean, known[1].unwrap_or(mean / variance * mean * mean), 0.0])
    }
}
