//! The geometric family.

use numerics::Real;
use numerics::math::ln_1p;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::wide::{hazard_tails, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments};
use crate::sampling::parts::{Standard, Transform, inlined, reciprocal};
use crate::search::least_whole;

law! {
    /// The number of failures before the first success, in trials with probability `prob` > 0, as in R.
    Geometric(prob)
}

impl Definition for Geometric {
    const NAME: &str = "Geometric";
    const ARGUMENTS: &[Argument] = &[Argument::positive_probability("prob", Role::Probability)];
    const IS_DISCRETE: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [prob, _, _]: [T; 3]) -> T {
        prob.ln() + x * (-prob).ln_1p()
    }

    fn ln_survival<T: Real>(x: T, [prob, _, _]: [T; 3]) -> Option<T> {
        Some((x + 1.0) * (-prob).ln_1p())
    }
}

impl Formulas for Geometric {
    fn density(&self, k: f64) -> Scaled {
        if k == 0.0 { wide(self.prob) } else { Scaled::exp(k * ln_1p(-self.prob)) * self.prob }
    }

    fn tails(&self, k: f64) -> Split {
        hazard_tails(wide(-ln_1p(-self.prob)) * (k + 1.0))
    }

    fn invert(&self, level: Level) -> f64 {
        let guess = level.hazard().value() / -ln_1p(-self.prob);
        least_whole(|k| level.is_reached_by_step(self.tails(k)), (0.0, f64::INFINITY), guess)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let mean = (1.0 - self.prob) / self.prob;
        (Some(mean), Some(mean / self.prob))
    }
}

impl Transform for Geometric {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { prob } = *self;
        let scale = reciprocal(-ln_1p(-prob));
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| (e * scale).floor()));
    }
}

impl Fitting for Geometric {
    fn match_moments(_: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        Some([1.0 / (1.0 + mean), 0.0, 0.0])
    }
}
