//! The Birnbaum–Saunders family.

use std::f64::consts::LN_2;

use numerics::Real;
use numerics::special::{Scaled, Split, normal_split};
use rand_core::Rng;

use super::generic::{LN_SQRT_2PI, square};
use super::normal::bell;
use super::wide::{distance, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The Birnbaum–Saunders (fatigue life) distribution, in which (√(X / `scale`) − √(`scale` / X)) / `shape` is
    /// standard normal. Its median is `scale`.
    BirnbaumSaunders(shape, scale)
}

impl Definition for BirnbaumSaunders {
    const NAME: &str = "BirnbaumSaunders";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::Scale)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        let ln_slope = (x + scale).ln() - x.ln() * 1.5 - scale.ln() * 0.5 - shape.ln() - LN_2;
        ln_slope - square(normal_score(x, shape, scale)) * 0.5 - LN_SQRT_2PI
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> Option<T> {
        Some((-normal_score(x, shape, scale)).ln_normal_cdf())
    }
}

/// The normal score of `x`, written so that it does not cancel near the median.
fn normal_score<T: Real>(x: T, shape: T, scale: T) -> T {
    (x - scale) / x.sqrt() / scale.sqrt() / shape
}

impl BirnbaumSaunders {
    /// What turns x − scale into the normal score.
    fn divisor(&self, x: f64) -> Scaled {
        wide(x.sqrt()) * self.scale.sqrt() * self.shape
    }

    fn score(&self, x: f64) -> f64 {
        (distance(x, self.scale) / self.divisor(x)).value().copysign(x - self.scale)
    }
}

impl Formulas for BirnbaumSaunders {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 {
            return wide(0.0);
        }
        bell(self.score(x)) * (wide(self.scale) / x + 1.0) * 0.5 / self.divisor(x)
    }

    fn tails(&self, x: f64) -> Split {
        normal_split(self.score(x))
    }

    fn invert(&self, level: Level) -> f64 {
        // The two roots are scale · r² and scale / r², and r is a sum of positive terms.
        let score = level.normal_score();
        let w = wide(0.5 * score.abs()) * self.shape;
        let root = w + (w * w + 1.0).pow(0.5);

        let scale = wide(self.scale);
        (if score > 0.0 { scale * root * root } else { scale / root / root }).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { shape, scale } = *self;
        let squared_shape = wide(shape) * shape;
        let mean = (squared_shape * 0.5 + 1.0) * scale;
        let variance = (squared_shape * 1.25 + 1.0) * squared_shape * scale * scale;
        (Some(mean.value()), Some(variance.value()))
    }
}

impl Transform for BirnbaumSaunders {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale } = *self;
        let root = inlined!(|w| w + if w < 1e100 { (w * w + 1.0).sqrt() } else { w });
        let stretch = inlined!(|z, r| if z > 0.0 { scale * r * r } else { scale / r / r });
        Standard::Normal.map::<ONE>(rng, out, inlined!(|z| stretch(z, root(0.5 * z.abs() * shape))));
    }
}

impl Fitting for BirnbaumSaunders {
    fn likelihood([shape, ..]: Known) -> Likelihood {
        // A known shape above 2 can give the scale two maxima.
        Likelihood { is_unimodal: shape.is_none_or(|shape| shape <= 2.0), ..Likelihood::SMOOTH }
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        // The arithmetic and the harmonic mean lie on either side of the scale, by the same factor.
        let arithmetic = mean_of(x, |x| x);
        let harmonic = 1.0 / mean_of(x, |x| 1.0 / x);
        let between = known[1].unwrap_or(arithmetic.sqrt() * harmonic.sqrt());

        for scale in [between, harmonic, arithmetic] {
            offer([mean_of(x, |x| square(normal_score(x, 1.0, scale))).sqrt(), scale, 0.0]);
        }
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let [None, Some(scale), _] = known {
            return Some([(2.0 * (mean / scale - 1.0)).sqrt(), scale, 0.0]);
        }

        // The squared shape solves a quadratic, which has a positive root if the dispersion is below 5.
        let dispersion = variance / mean / mean;
        let root = 2.0 * dispersion / (1.0 - dispersion + (1.0 + 3.0 * dispersion).sqrt());
        let shape = known[0].unwrap_or(root.sqrt());
        Some([shape, mean / (1.0 + shape * shape / 2.0), 0.0])
    }
}
