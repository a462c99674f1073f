//! The F family.

use numerics::math::ln;
use numerics::special::{Scaled, Split};
use numerics::{Real, lane};
use rand_core::Rng;

use super::beta::guess_logit;
use super::wide::{at_origin, beta_kernel, beta_tails, half, wide};
use super::{Formulas, Level, generic, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer};
use crate::sampling::parts::{Draw, GammaRatio, inlined, map};

law! {
    /// The F distribution with `df1` > 0 and `df2` > 0 degrees of freedom, which need not be whole.
    ///
    /// It has a mean if `df2` > 2, and a variance if `df2` > 4.
    F(df1, df2)
}

impl Definition for F {
    const NAME: &str = "F";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("df1", Role::Shape), Argument::positive("df2", Role::Shape)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [df1, df2, _]: [T; 3]) -> T {
        let m = df1 * 0.5;
        let n = df2 * 0.5;
        m * (df1 / df2).ln() + (m - 1.0) * x.ln() - (m + n) * (df1 / df2 * x).ln_1p() - generic::ln_beta(m, n)
    }
}

impl F {
    fn odds(&self, x: f64) -> Scaled {
        wide(self.df1) / self.df2 * x
    }
}

impl Formulas for F {
    fn density(&self, x: f64) -> Scaled {
        let (a, b) = (half(self.df1), half(self.df2));
        if x == 0.0 { at_origin(a, wide(1.0)) } else { beta_kernel(a, b, self.odds(x)) / x }
    }

    fn tails(&self, x: f64) -> Split {
        beta_tails(half(self.df1), half(self.df2), self.odds(x))
    }

    fn invert(&self, level: Level) -> f64 {
        let guess = Scaled::exp(guess_logit(half(self.df1), half(self.df2), level)) / self.odds(1.0);
        self.solve(level, f64::INFINITY, guess.value())
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { df1, df2 } = *self;
        let mean = df2 / (df2 - 2.0);
        let variance = 2.0 * mean * mean * (1.0 / (df2 - 4.0) + (df2 - 2.0) / (df2 - 4.0) / df1);
        ((df2 > 2.0).then_some(mean), (df2 > 4.0).then_some(variance))
    }
}

impl Draw for F {
    type Setup = GammaRatio;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> GammaRatio {
        let Self { df1, df2 } = *self;
        GammaRatio::for_logarithms(half(df1), half(df2), draws)
    }

    fn is_one_table(ratio: &Self::Setup) -> bool {
        ratio.has_table()
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, ratio: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { df1, df2 } = *self;
        let shift = ln(df2) - ln(df1);

        ratio.fill_ln::<ONE>(rng, out);
        map::<ONE>(out, inlined!(|ln_ratio| lane::exp(ln_ratio + shift)));
    }
}

impl Fitting for F {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { cancels: true, ..Likelihood::SMOOTH }
    }

    fn concentration([df1, df2, _]: Parameters) -> f64 {
        df1.min(df2)
    }

    fn starts(_: Known, _: &mut [f64], offer: Offer<'_>) {
        for [df1, df2] in [[5.0, 5.0], [2.0, 30.0], [30.0, 2.0], [50.0, 50.0]] {
            offer([df1, df2, 0.0]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        Ok(if known[0].is_none() { 2 } else { 1 })
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        let df2 = known[1].unwrap_or(2.0 * mean / (mean - 1.0));
        let ratio = variance * (df2 - 4.0) * ((df2 - 2.0) / df2) * ((df2 - 2.0) / df2) / 2.0;
        let df1 = known[0].unwrap_or(if df2 > 4.0 { (df2 - 2.0) / (ratio - 1.0) } else { f64::NAN });
        Some([df1, df2, 0.0])
    }
}
