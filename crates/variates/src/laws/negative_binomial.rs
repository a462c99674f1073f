//! The negative binomial family.

use numerics::Real;
use numerics::special::{Scaled, Split, beta_kernel, incomplete_beta};
use rand_core::Rng;

use super::wide::wide;
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{CountTable, Draw, GammaSampler, PoissonSampler, reciprocal};

law! {
    /// The number of failures before `size` successes, in trials with probability `prob` > 0, as in R.
    ///
    /// `size` is positive, and need not be whole.
    NegativeBinomial(size, prob)
}

impl Definition for NegativeBinomial {
    const NAME: &str = "NegativeBinomial";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("size", Role::Shape), Argument::positive_probability("prob", Role::Probability)];
    const IS_DISCRETE: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [size, prob, _]: [T; 3]) -> T {
        (x + size).ln_gamma() - size.ln_gamma() - (x + 1.0).ln_gamma()
            + size * prob.ln()
            + x * (-prob).ln_1p()
    }
}

impl Formulas for NegativeBinomial {
    fn density(&self, k: f64) -> Scaled {
        let Self { size, prob } = *self;
        if k == 0.0 { wide(prob).pow(size) } else { beta_kernel(size, k, prob, 1.0 - prob) / k }
    }

    fn tails(&self, k: f64) -> Split {
        incomplete_beta(self.size, k + 1.0, self.prob, 1.0 - self.prob)
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let mean = self.size * (1.0 - self.prob) / self.prob;
        (Some(mean), Some(mean / self.prob))
    }
}

impl Draw for NegativeBinomial {
    type Setup = Option<Box<CountTable>>;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> Option<Box<CountTable>> {
        let Self { size, prob } = *self;

        // The tail beyond the table is at most 1/prob times its last mass.
        if prob <= 1e-3 {
            return None;
        }

        let mode = ((size - 1.0) * (1.0 - prob) / prob).floor().max(0.0);
        let ratio = |k: f64| (size + k) / (k + 1.0) * (1.0 - prob);
        CountTable::around_mode(mode, size * (1.0 - prob) / (prob * prob), draws, ratio)
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, table: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { size, prob } = *self;
        if let Some(table) = table {
            return table.fill(rng, out);
        }

        // Each draw is Poisson, with a gamma variable for its mean.
        GammaSampler::new(size, 1).fill::<ONE>((1.0 - prob) * reciprocal(prob), rng, out);
        out.iter_mut().for_each(|mean| *mean = PoissonSampler::new(*mean).draw(rng));
    }
}

impl Fitting for NegativeBinomial {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { cancels: true, ..Likelihood::UNIMODAL }
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let [None, Some(prob), _] = known {
            return Some([mean * prob / (1.0 - prob), prob, 0.0]);
        }

        let size = known[0].unwrap_or(mean * mean / (variance - mean));
        Some([size, size / (size + mean), 0.0])
    }
}
