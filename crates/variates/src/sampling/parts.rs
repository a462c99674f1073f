//! What a family's sampler implements, and the parts that it is made from.

use std::{f64::consts::LN_2, fmt::Debug};

use numerics::lane;
use rand_core::Rng;

pub(crate) use super::{
    counts::{CountTable, fill_whole_numbers},
    gamma::{Gamma as GammaSampler, GammaRatio, scaled_exp},
    poisson_binomial::{Binomial as BinomialSampler, Poisson as PoissonSampler},
    shapes,
    standard::{Standard, fill_exponential, inlined, map, reciprocal},
    strips::Strips,
};
use super::{standard::BLOCK, strips::PIECE};

/// How a law is sampled. A released family must go on drawing the same bytes.
pub(crate) trait Draw {
    /// The tables and constants that are made once for all the draws.
    type Setup: Clone + Debug + Send;

    /// Sets up for about so many draws. For one draw it must cost next to nothing.
    fn set_up(&self, draws: usize) -> Self::Setup;

    /// Whether the draws come from a single table. They then need no scratch space, so blocks can be longer.
    fn is_one_table(_: &Self::Setup) -> bool {
        false
    }

    /// Fills a block. With `ONE` it has one place, and the call is inside a vector kernel already.
    fn fill_block<const ONE: bool>(&self, setup: &Self::Setup, rng: &mut dyn Rng, out: &mut [f64]);
}

/// A [`Draw`] with nothing to set up, which transforms standard variates.
///
/// An inversion starts from −ln U, as an exponential variate, so that both tails keep their resolution.
pub(crate) trait Transform {
    const IS_ONE_TABLE: bool = false;

    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]);
}

impl<T: Transform> Draw for T {
    type Setup = ();

    #[inline(always)]
    fn set_up(&self, _: usize) {}

    fn is_one_table((): &()) -> bool {
        T::IS_ONE_TABLE
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, (): &(), rng: &mut dyn Rng, out: &mut [f64]) {
        self.transform::<ONE>(rng, out);
    }
}

pub(crate) fn fill_in_blocks<D: Draw>(law: &D, setup: &D::Setup, rng: &mut dyn Rng, out: &mut [f64]) {
    for block in out.chunks_mut(if D::is_one_table(setup) { PIECE } else { BLOCK }) {
        law.fill_block::<false>(setup, rng, block);
    }
}

/// ln(1 − exp(−t)), accurate for small and for large t.
#[inline(always)]
pub(crate) fn ln_one_minus_exp(t: f64) -> f64 {
    let (small, large) = (-lane::exp_m1(-t), lane::exp(-t));
    let rounded = 1.0 - large;
    let lost = ((1.0 - rounded) - large) / rounded;
    lane::ln(if t < LN_2 { small } else { rounded }) + if t < LN_2 { 0.0 } else { lost }
}
