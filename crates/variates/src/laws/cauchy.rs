//! The Cauchy family.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI, PI};

use numerics::math::{atan2, tan};
use numerics::special::{Scaled, Split};
use numerics::{Real, stats};
use rand_core::Rng;

use super::generic::{LN_PI, square};
use super::wide::{distance, symmetric, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Role};
use crate::fitting::{Fitting, Known, Likelihood, Offer};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The Cauchy distribution, with density 1 / (π · `scale` · (1 + z²)), where z = (x − `location`) / `scale`.
    ///
    /// It has no mean and no variance.
    Cauchy(location, scale)
}

impl Definition for Cauchy {
    const NAME: &str = "Cauchy";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("location", Role::Location), Argument::positive("scale", Role::Spread)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [location, scale, _]: [T; 3]) -> T {
        -square((x - location) / scale).ln_1p() - scale.ln() - LN_PI
    }

    fn ln_survival<T: Real>(x: T, [location, scale, _]: [T; 3]) -> Option<T> {
        // The tangent of half the angle is √(1 + z²) − z, here without cancellation on either side.
        let z = (x - location) / scale;
        let tangent = T::from(1.0) / ((z * z + 1.0).sqrt() + z.abs()) + (z.abs() - z);
        Some((tangent.atan() * FRAC_2_PI).ln())
    }

    fn ln_cdf<T: Real>(x: T, [location, scale, unused]: [T; 3]) -> Option<T> {
        Self::ln_survival(-x, [-location, scale, unused])
    }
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

impl Transform for Cauchy {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { location, scale } = *self;
        Standard::Normal.fill::<ONE>(rng, out);
        Standard::Normal.combine::<ONE>(rng, out, inlined!(|y, z| location + scale * (y / z)));
    }
}

impl Fitting for Cauchy {
    fn likelihood([_, scale, _]: Known) -> Likelihood {
        // Only with a known scale has one sample several maxima.
        Likelihood { is_unimodal: scale.is_none(), has_many_peaks: true, ..Likelihood::SMOOTH }
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let [low, centre, high] = [0.25, 0.5, 0.75].map(|p| stats::quantile(x, p));
        let scale = (high - low) / 2.0;
        offer([centre, scale, 0.0]);

        if known[1].is_some() {
            x.sort_unstable_by(f64::total_cmp);
            x.iter().step_by(x.len() / 64 + 1).for_each(|&location| offer([location, scale, 0.0]));
        }
    }

    fn highest_moment(_: Known) -> Result<usize, &'static str> {
        Err("it has no mean and no variance")
    }
}
