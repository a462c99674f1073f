//! The log-normal family.

use numerics::math::{exp, ln, ln_1p};
use numerics::special::{Scaled, Split, normal_split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::generic::{LN_SQRT_2PI, square};
use super::normal::bell;
use super::wide::{exp_m1, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The distribution of exp(Y), where Y is normal with mean `meanlog` and standard deviation `sdlog` > 0.
    LogNormal(meanlog, sdlog)
}

impl Definition for LogNormal {
    const NAME: &str = "LogNormal";
    const ARGUMENTS: &[Argument] =
        &[Argument::real("meanlog", Role::LogLocation), Argument::positive("sdlog", Role::LogSpread)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [meanlog, sdlog, _]: [T; 3]) -> T {
        -square((x.ln() - meanlog) / sdlog) * 0.5 - sdlog.ln() - x.ln() - LN_SQRT_2PI
    }

    fn ln_survival<T: Real>(x: T, [meanlog, sdlog, _]: [T; 3]) -> Option<T> {
        Some(((meanlog - x.ln()) / sdlog).ln_normal_cdf())
    }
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

impl Transform for LogNormal {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { meanlog, sdlog } = *self;
        Standard::Normal.map::<ONE>(rng, out, inlined!(|z| lane::exp(meanlog + sdlog * z)));
    }
}

impl Fitting for LogNormal {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood::UNIMODAL
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let Some(meanlog) = known[0] {
            return Some([meanlog, (2.0 * (ln(mean) - meanlog)).sqrt(), 0.0]);
        }

        let sdlog = known[1].unwrap_or_else(|| ln_1p(variance / mean / mean).sqrt());
        Some([ln(mean) - sdlog * sdlog / 2.0, sdlog, 0.0])
    }
}
