//! The Poisson family.

use numerics::Real;
use numerics::special::{Scaled, Split, gamma_kernel, incomplete_gamma};
use rand_core::Rng;

use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments};
use crate::sampling::parts::{CountTable, Draw, PoissonSampler};

law! {
    /// The Poisson distribution, with `mean` ≥ 0.
    Poisson(mean)
}

impl Definition for Poisson {
    const NAME: &str = "Poisson";
    const ARGUMENTS: &[Argument] = &[Argument::non_negative("mean", Role::Location)];
    const IS_DISCRETE: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [mean, _, _]: [T; 3]) -> T {
        x * mean.ln() - mean - (x + 1.0).ln_gamma()
    }
}

impl Formulas for Poisson {
    fn density(&self, k: f64) -> Scaled {
        if k == 0.0 { Scaled::exp(-self.mean) } else { gamma_kernel(k, self.mean) / k }
    }

    fn tails(&self, k: f64) -> Split {
        incomplete_gamma(k + 1.0, self.mean).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        self.count_up_to(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.mean), Some(self.mean))
    }
}

impl Draw for Poisson {
    type Setup = Option<Box<CountTable>>;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> Option<Box<CountTable>> {
        let Self { mean } = *self;
        CountTable::around_mode(mean.floor(), mean, draws, |k| mean / (k + 1.0))
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, table: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { mean } = *self;
        if let Some(table) = table {
            return table.fill(rng, out);
        }

        PoissonSampler::new(mean).fill(rng, out);
    }
}

impl Fitting for Poisson {
    fn match_moments(_: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        Some([mean, 0.0, 0.0])
    }
}
