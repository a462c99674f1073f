//! Student's t family.

use std::f64::consts::PI;

use numerics::Real;
use numerics::special::{Scaled, Split, ln_gamma_ratio};
use rand_core::Rng;

use super::generic::LN_PI;
use super::wide::{beta_tails, exp_m1, half, ln_1p, symmetric, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer};
use crate::sampling::parts::{Draw, GammaSampler, Standard, inlined, scaled_exp};

law! {
    /// Student's t distribution with `df` > 0 degrees of freedom, which need not be whole.
    ///
    /// It has a mean if `df` > 1, and a variance if `df` > 2.
    StudentT(df)
}

impl Definition for StudentT {
    const NAME: &str = "StudentT";
    const ARGUMENTS: &[Argument] = &[Argument::positive("df", Role::Shape)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [df, _, _]: [T; 3]) -> T {
        let power = (df + 1.0) * 0.5;
        power.ln_gamma() - (df * 0.5).ln_gamma() - (df.ln() + LN_PI) * 0.5 - power * (x * x / df).ln_1p()
    }
}

impl StudentT {
    fn odds(&self, x: f64) -> Scaled {
        wide(x.abs()) * x.abs() / self.df
    }
}

impl Formulas for StudentT {
    fn density(&self, x: f64) -> Scaled {
        let shape = half(self.df);
        let decay = (ln_1p(self.odds(x)) * (shape + 0.5)).value();
        Scaled::exp(ln_gamma_ratio(shape, 0.5) - decay) / (PI.sqrt() * self.df.sqrt())
    }

    fn tails(&self, x: f64) -> Split {
        symmetric(x > 0.0, beta_tails(0.5, half(self.df), self.odds(x)).flip().scaled_lower() * 0.5)
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        if level.p == 0.5 {
            return 0.0;
        }
        // √(df · ln(1 + t²/df)) is nearly normal.
        let z = wide(level.normal_score().abs());
        let guess = (exp_m1(z * z / (self.df - 0.5).max(0.5 * self.df)) * self.df).pow(0.5).value();
        level.sign() * self.solve(Level { is_upper: true, ..level }, f64::INFINITY, guess)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        ((self.df > 1.0).then_some(0.0), (self.df > 2.0).then_some(self.df / (self.df - 2.0)))
    }
}

impl Draw for StudentT {
    type Setup = GammaSampler;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> GammaSampler {
        let Self { df } = *self;
        GammaSampler::new(half(df), draws)
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, gamma: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { df } = *self;
        let shape = half(df);
        gamma.fill_raw::<ONE>(rng, out);

        if gamma.is_logarithmic() {
            let root = shape.sqrt();
            Standard::Normal.combine::<ONE>(rng, out, inlined!(|ln_g, z| scaled_exp(z * root, -0.5 * ln_g)));
        } else {
            Standard::Normal.combine::<ONE>(rng, out, inlined!(|g, z| z * (shape / g).sqrt()));
        }
    }
}

impl Fitting for StudentT {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { cancels: true, ..Likelihood::SMOOTH }
    }

    fn concentration(_: Parameters) -> f64 {
        1.0
    }

    fn starts(_: Known, _: &mut [f64], offer: Offer<'_>) {
        for df in [5.0, 1.0, 0.2, 30.0] {
            offer([df, 0.0, 0.0]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        Ok(if known[0].is_none() { 2 } else { 1 })
    }

    fn match_moments(_: Known, Moments { variance, .. }: Moments) -> Option<Parameters> {
        Some([2.0 * variance / (variance - 1.0), 0.0, 0.0])
    }
}
