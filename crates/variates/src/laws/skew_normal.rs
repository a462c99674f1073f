//! Azzalini's skew-normal family.
//!
//! Its distribution function is Φ(z) − 2T(z, shape), with Owen's T, and that cancels in the short tail. Here every
//! tail is made from the part of Owen's integral that lies *beyond* the shape, which is positive.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LN_2, PI};

use numerics::math::exp;
use numerics::special::{Scaled, Split, erf, normal_split};
use numerics::{Real, math, stats};
use rand_core::Rng;

use super::generic::{LN_SQRT_2PI, square};
use super::normal::bell;
use super::wide::{standardize, symmetric, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, located};
use crate::sampling::parts::{Standard, Transform, inlined};
use crate::search::newton;
use crate::short_integral::decaying_integral;

law! {
    /// The skew-normal distribution, with density 2 φ(z) Φ(`shape` · z) / `scale`, where
    /// z = (x − `location`) / `scale`. At a `shape` of 0 it is normal.
    SkewNormal(location, scale, shape)
}

impl Definition for SkewNormal {
    const NAME: &str = "SkewNormal";
    const ARGUMENTS: &[Argument] = &[
        Argument::real("location", Role::Location),
        Argument::positive("scale", Role::Spread),
        Argument::real("shape", Role::SignedShape(2.0)),
    ];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [location, scale, shape]: [T; 3]) -> T {
        let z = (x - location) / scale;
        (shape * z).ln_normal_cdf() - square(z) * 0.5 - scale.ln() + (LN_2 - LN_SQRT_2PI)
    }
}

/// The short tail at h ≥ 0 for a shape of size a: the integral of exp(−h²(1 + t²)/2) / (π(1 + t²)) over t > a.
fn short_tail(h: f64, a: f64) -> Scaled {
    let slant = h * a;
    let exponent = -0.5 * (h * h + slant * slant);
    if !exponent.is_finite() {
        return wide(0.0);
    }

    // With t = a + (1 + a) · reach · v, the integrand changes on a scale of 1 in v, and nothing overflows.
    let unit = 1.0 / (1.0 + a);
    let reach = 1.0 / (1.0 + (h + slant) * (1.0 + slant));
    let integral = decaying_integral(|v| {
        let step = (h + slant) * reach * v;
        exp(-step * (slant + 0.5 * step)) / (square(unit) + square(a * unit + reach * v))
    });
    Scaled::exp(exponent) * reach / (1.0 + a) * (integral / PI)
}

fn standard_density(z: f64, shape: f64) -> Scaled {
    if z.is_finite() { bell(z) * normal_split(shape * z).scaled_lower() * 2.0 } else { wide(0.0) }
}

fn standard_tails(z: f64, shape: f64) -> Split {
    let short = short_tail(z.abs(), shape.abs());
    let is_above = z > 0.0;
    if is_above != (shape > 0.0) {
        return symmetric(is_above, short);
    }

    // On the long side, the tail is that of |Z| less the short one, which is at most half of it.
    let inside = short + erf(z.abs() * FRAC_1_SQRT_2);
    if inside.value() < 0.5 {
        return symmetric(!is_above, inside);
    }
    let outside = normal_split(-z.abs()).scaled_lower() * 2.0;

    // Far out even the logarithms are rounded, or are infinite, and their difference says nothing.
    let share = (short / outside).value().min(0.5);
    symmetric(is_above, outside * (1.0 - share))
}

/// The mean and the variance at location 0 and scale 1.
fn standard_moments(shape: f64) -> [f64; 2] {
    let mean = FRAC_2_PI.sqrt() * (shape / math::hypot(1.0, shape));
    [mean, 1.0 - mean * mean]
}

impl Formulas for SkewNormal {
    fn density(&self, x: f64) -> Scaled {
        standard_density(standardize(x, self.location, self.scale), self.shape) / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        standard_tails(standardize(x, self.location, self.scale), self.shape)
    }

    fn invert(&self, level: Level) -> f64 {
        let Self { location, scale, shape } = *self;

        // Mirrored so that the quantile is positive, where the search works on its logarithm.
        let sign = if level.smaller().is_reached(standard_tails(0.0, shape)) { -1.0 } else { 1.0 };
        let level = if sign < 0.0 { level.flip() } else { level };
        let shape = sign * shape;

        let guess = level.normal_score().abs().max(0.1) / math::hypot(1.0, shape.min(0.0));
        let at = |z: f64| (standard_tails(z, shape), standard_density(z, shape));
        scale.mul_add(sign * newton(at, level, (0.0, 40.0), guess), location)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let [mean, variance] = standard_moments(self.shape);
        (Some(self.location + self.scale * mean), Some(variance * self.scale * self.scale))
    }
}

impl Transform for SkewNormal {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { location, scale, shape } = *self;
        let noise = 1.0 / math::hypot(1.0, shape);
        let lean = shape * noise;
        let mix = inlined!(|folded, z| location + scale * (lean * folded.abs() + noise * z));

        Standard::Normal.fill::<ONE>(rng, out);
        Standard::Normal.combine::<ONE>(rng, out, mix);
    }
}

impl Fitting for SkewNormal {
    fn likelihood([.., shape]: Known) -> Likelihood {
        // A small sample can have a peak on either side of a shape of 0.
        Likelihood { has_many_peaks: shape.is_none(), ..Likelihood::SMOOTH }
    }

    fn is_regular(known: Known, [.., shape]: Parameters) -> bool {
        // At a shape of 0 its score is a multiple of the location's, and the information is singular.
        shape != 0.0 || known[0].is_some() || known[2].is_some()
    }

    fn concentration([_, _, shape]: Parameters) -> f64 {
        shape.abs()
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let sample = Moments { mean: stats::mean(x), variance: stats::variance(x), skewness: f64::NAN };

        // Not at a shape of 0, where every sample's likelihood is stationary.
        for shape in [known[2].unwrap_or(2.0), -2.0, 1.2, -1.2, 0.4, -0.4, 8.0, -8.0] {
            let [location, scale, _] = located(known, sample, standard_moments(shape));
            offer([location, scale, shape]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        Ok(match known {
            [.., None] => 3,
            [_, None, _] => 2,
            _ => 1,
        })
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        // The skewness is (4 − π)/2 times the cube of the standard member's mean over its standard deviation.
        let ratio = math::cbrt(2.0 * sample.skewness / (4.0 - PI));
        let shape = known[2].unwrap_or(ratio / (FRAC_2_PI - (1.0 - FRAC_2_PI) * ratio * ratio).sqrt());

        let [location, scale, _] = located(known, sample, standard_moments(shape));
        Some([location, scale, shape])
    }
}
