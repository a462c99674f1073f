//! The beta family.

use numerics::math::{exp, ln};
use numerics::special::{Scaled, Split, incomplete_beta, ln_beta};
use numerics::{Real, special};
use rand_core::Rng;

use super::wide::{at_origin, wide};
use super::{Formulas, Level, generic, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{Draw, GammaRatio};

law! {
    /// The beta distribution, with density proportional to x^(`alpha` − 1) · (1 − x)^(`beta` − 1) on (0, 1).
    Beta(alpha, beta)
}

impl Definition for Beta {
    const NAME: &str = "Beta";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("alpha", Role::Shape), Argument::positive("beta", Role::Shape)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, 1.0].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [alpha, beta, _]: [T; 3]) -> T {
        (alpha - 1.0) * x.ln() + (beta - 1.0) * (-x).ln_1p() - generic::ln_beta(alpha, beta)
    }
}

/// A first guess at the logit of a beta quantile.
pub(super) fn guess_logit(a: f64, b: f64, level: Level) -> f64 {
    // Each tail of the logit is at most exponential, which bounds the quantile on both sides.
    let ln_beta = ln_beta(a, b);
    let least = (ln(a) + ln_beta - level.flip().hazard().value()) / a;
    let most = (level.hazard().value() - ln(b) - ln_beta) / b;
    if a.min(b) < 1.0 && least + ln(a + b) < -1.0 {
        least
    } else if a.min(b) < 1.0 && ln(a + b) - most < -1.0 {
        most
    } else {
        (ln(a) - ln(b) + level.normal_score() * (1.0 / a + 1.0 / b).sqrt()).max(least).min(most)
    }
}

/// a / (a + b), even where the sum overflows.
pub(super) fn share(a: f64, b: f64) -> Scaled {
    wide(a) / (wide(a) + b)
}

impl Beta {
    /// A quantile that is known to be at most a half.
    fn invert_low(&self, level: Level) -> f64 {
        let guess = 1.0 / (1.0 + exp(-guess_logit(self.alpha, self.beta, level)));
        self.solve(level, 0.75, guess.min(0.5))
    }
}

impl Formulas for Beta {
    fn density(&self, x: f64) -> Scaled {
        let Self { alpha, beta } = *self;
        if x == 0.0 {
            at_origin(alpha, wide(beta))
        } else if x == 1.0 {
            at_origin(beta, wide(alpha))
        } else {
            special::beta_kernel(alpha, beta, x, 1.0 - x) / x / (1.0 - x)
        }
    }

    fn tails(&self, x: f64) -> Split {
        incomplete_beta(self.alpha, self.beta, x, 1.0 - x)
    }

    fn invert(&self, level: Level) -> f64 {
        if level.p == 0.5 && self.alpha == self.beta {
            0.5
        } else if level.smaller().is_reached(self.tails(0.5)) {
            self.invert_low(level)
        } else {
            1.0 - Self { alpha: self.beta, beta: self.alpha }.invert_low(level.flip())
        }
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { alpha, beta } = *self;
        let variance = share(alpha, beta) * share(beta, alpha) / (wide(alpha) + beta + 1.0);
        (Some(share(alpha, beta).value()), Some(variance.value()))
    }
}

impl Draw for Beta {
    type Setup = GammaRatio;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> GammaRatio {
        let Self { alpha, beta } = *self;
        GammaRatio::for_beta(alpha, beta, draws)
    }

    fn is_one_table(ratio: &Self::Setup) -> bool {
        ratio.has_table()
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, ratio: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        ratio.fill_beta::<ONE>(rng, out);
    }
}

impl Fitting for Beta {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { is_natural: true, ..Likelihood::UNIMODAL }
    }

    fn concentration([alpha, beta, _]: Parameters) -> f64 {
        alpha.min(beta)
    }

    #[inline(always)]
    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        Some(match known {
            [Some(alpha), ..] => [alpha, alpha * (1.0 - mean) / mean, 0.0],
            [_, Some(beta), _] => [beta * mean / (1.0 - mean), beta, 0.0],
            _ => {
                let total = mean * (1.0 - mean) / variance - 1.0;
                [mean * total, (1.0 - mean) * total, 0.0]
            }
        })
    }
}
