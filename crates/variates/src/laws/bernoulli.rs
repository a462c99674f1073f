//! The Bernoulli family.

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::wide::wide;
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The distribution that is 1 with probability `prob`, and otherwise 0.
    Bernoulli(prob)
}

impl Definition for Bernoulli {
    const NAME: &str = "Bernoulli";
    const ARGUMENTS: &[Argument] = &[Argument::probability("prob", Role::Probability)];
    const IS_DISCRETE: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, 1.0].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [prob, _, _]: [T; 3]) -> T {
        // A mixture of the two probabilities, since x ln p is NaN once p has rounded to 0.
        let one = T::from(1.0);
        (x * prob + (one - x) * (one - prob)).ln()
    }

    fn ln_survival<T: Real>(x: T, [prob, _, _]: [T; 3]) -> Option<T> {
        Some(((-x + 1.0) * prob).ln())
    }
}

impl Formulas for Bernoulli {
    fn density(&self, k: f64) -> Scaled {
        wide(if k == 1.0 { self.prob } else { 1.0 - self.prob })
    }

    fn tails(&self, _: f64) -> Split {
        Split::from_upper(self.prob)
    }

    fn invert(&self, level: Level) -> f64 {
        if level.is_reached_by_step(self.tails(0.0)) { 0.0 } else { 1.0 }
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.prob), Some(self.prob * (1.0 - self.prob)))
    }
}

impl Transform for Bernoulli {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { prob } = *self;
        Standard::Uniform.map::<ONE>(rng, out, inlined!(|u| if u >= 1.0 - prob { 1.0 } else { 0.0 }));
    }
}

impl Fitting for Bernoulli {
    fn match_moments(_: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        Some([mean, 0.0, 0.0])
    }
}
