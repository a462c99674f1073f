//! The inverse gamma family.

use numerics::Real;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::gamma::guess_quantile;
use super::wide::{gamma_kernel, gamma_tails, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Logs, Moments, Offer, mean_of};
use crate::sampling::parts::{Draw, GammaSampler, inlined, map, scaled_exp};

law! {
    /// The distribution of `scale` / Y, where Y is a gamma variable with this `shape` and scale 1.
    ///
    /// It has a mean if `shape` > 1, and a variance if `shape` > 2.
    InverseGamma(shape, scale)
}

impl Definition for InverseGamma {
    const NAME: &str = "InverseGamma";
    const ARGUMENTS: &[Argument] =
        &[Argument::positive("shape", Role::Shape), Argument::positive("scale", Role::Scale)];

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, scale, _]: [T; 3]) -> T {
        shape * scale.ln() - shape.ln_gamma() - (shape + 1.0) * x.ln() - scale / x
    }
}

impl Formulas for InverseGamma {
    fn density(&self, x: f64) -> Scaled {
        if x == 0.0 { wide(0.0) } else { gamma_kernel(self.shape, wide(self.scale) / x) / x }
    }

    fn tails(&self, x: f64) -> Split {
        gamma_tails(self.shape, wide(self.scale) / x).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        self.solve(level, f64::INFINITY, self.scale / guess_quantile(self.shape, level.flip()))
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let (shape, mean) = (self.shape, self.scale / (self.shape - 1.0));
        ((shape > 1.0).then_some(mean), (shape > 2.0).then_some(mean / (shape - 2.0) * mean))
    }
}

impl Draw for InverseGamma {
    type Setup = GammaSampler;

    #[inline(always)]
    fn set_up(&self, draws: usize) -> GammaSampler {
        let Self { shape, .. } = *self;
        GammaSampler::new(shape, draws)
    }

    fn is_one_table(gamma: &Self::Setup) -> bool {
        gamma.has_table()
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, gamma: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { scale, .. } = *self;
        gamma.fill_raw::<ONE>(rng, out);

        if gamma.is_logarithmic() {
            map::<ONE>(out, inlined!(|ln_g| scaled_exp(scale, -ln_g)));
        } else {
            map::<ONE>(out, inlined!(|g| scale / g));
        }
    }
}

impl Fitting for InverseGamma {
    fn likelihood(_: Known) -> Likelihood {
        Likelihood { is_natural: true, ..Likelihood::UNIMODAL }
    }

    fn starts(_: Known, x: &mut [f64], offer: Offer<'_>) {
        // The variance of ln x is ψ′(shape), which is about 1/shape + 1/shape² at the most.
        let logs = Logs::of(x, 0.0);
        let shape = 1.0 / logs.variance + 0.5 / logs.variance.sqrt();
        offer([shape, shape / mean_of(x, |x| 1.0 / x), 0.0]);
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        if let [None, Some(scale), _] = known {
            return Some([1.0 + scale / mean, scale, 0.0]);
        }

        let shape = known[0].unwrap_or(2.0 + mean / variance * mean);
        Some([shape, mean * (shape - 1.0), 0.0])
    }
}
