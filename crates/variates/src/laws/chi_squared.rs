//! The χ² family.

use std::f64::consts::LN_2;

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::wide::half;
use super::{Formulas, Gamma, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments};
use crate::sampling::parts::{Draw, GammaSampler};

law! {
    /// The χ² distribution with `df` > 0 degrees of freedom, which need not be whole.
    ChiSquared(df)
}

impl Definition for ChiSquared {
    const NAME: &str = "ChiSquared";
    const ARGUMENTS: &[Argument] = &[Argument::positive("df", Role::Shape)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [df, _, _]: [T; 3]) -> T {
        (df * 0.5 - 1.0) * x.ln() - x * 0.5 - df * (0.5 * LN_2) - (df * 0.5).ln_gamma()
    }
}

impl ChiSquared {
    fn as_gamma(&self) -> Gamma {
        Gamma { shape: half(self.df), rate: 0.5 }
    }
}

impl Formulas for ChiSquared {
    fn density(&self, x: f64) -> Scaled {
        self.as_gamma().density(x)
    }

    fn tails(&self, x: f64) -> Split {
        self.as_gamma().tails(x)
    }

    fn invert(&self, level: Level) -> f64 {
        self.as_gamma().invert(level)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        (Some(self.df), Some(2.0 * self.df))
    }
}

impl Draw for ChiSquared {
    type Setup = GammaSampler;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> GammaSampler {
        let Self { df } = *self;
        GammaSampler::new(half(df), draws)
    }

    fn is_one_table(gamma: &Self::Setup) -> bool {
        gamma.has_table()
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, gamma: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        gamma.fill::<ONE>(2.0, rng, out);
    }
}

impl Fitting for ChiSquared {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { is_natural: true, ..Likelihood::UNIMODAL }
    }

    fn match_moments(_: Known, Moments { mean, .. }: Moments) -> Option<Parameters> {
        Some([mean, 0.0, 0.0])
    }
}
