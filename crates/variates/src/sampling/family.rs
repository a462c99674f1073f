//! Draws from a built-in family that is chosen at run time.

use numerics::simd;
use rand_core::Rng;

use super::{Sampler, parts::Draw, standard::standard_normal};
use crate::{
    Family,
    family::padded,
    laws::{Prepared, dispatch},
};

/// An exact batch sampler for one of the built-in families.
///
/// It builds a table when the draws to come will repay it, and otherwise costs nothing to make. The draws
/// depend on the generator, `expected_draws` and the lengths of the fills, but not on the instruction set.
///
/// ```
/// use variates::{Family, sampling::{FamilySampler, Sampler}};
///
/// let mut sampler = FamilySampler::new(Family::Beta, &[5.0, 3.0], 100_000);
/// let mut rng = prng::Streams::new(1).stream(0);
/// let mut x = vec![0.0; 4000];
/// for _ in 0..25 {
///     sampler.fill(&mut rng, &mut x);
///     assert!((numerics::stats::mean(&x) - 0.625).abs() < 0.012);
/// }
/// ```
#[derive(Clone, Debug)]
pub struct FamilySampler {
    /// `None` for parameters that the family does not allow.
    prepared: Option<Prepared>,
}

/// One draw from `family`, for parameters that change from one draw to the next.
///
/// It is NaN if the family does not allow the parameters; [`Family::check`] says why.
///
/// ```
/// use variates::{Family, sampling::draw};
///
/// let mut rng = prng::Streams::new(1).stream(0);
/// let counts = [0.5, 4.0, 1e6].map(|mean| draw(Family::Poisson, &[mean], &mut rng));
/// assert!((counts[2] - 1e6).abs() < 5000.0);
/// ```
#[inline]
pub fn draw(family: Family, parameters: &[f64], rng: &mut dyn Rng) -> f64 {
    match *parameters {
        // The commonest draw costs less than choosing a method for it would.
        [mean, sd] if family == Family::Normal && family.allows(parameters) => {
            mean + sd * standard_normal(rng)
        }
        _ => draw_any(family, parameters, rng),
    }
}

fn draw_any(family: Family, parameters: &[f64], rng: &mut dyn Rng) -> f64 {
    if !family.allows(parameters) {
        return f64::NAN;
    }
    dispatch!(family, Law => draw_one(Law::unchecked(padded(parameters)), rng))
}

fn draw_one(law: impl Draw, rng: &mut dyn Rng) -> f64 {
    simd::vectorized(
        #[inline(always)]
        || {
            let mut out = [0.0];
            law.fill_block::<true>(&law.set_up(1), rng, &mut out);
            out[0]
        },
    )
}

/// Fills `out` with draws from `family`, by a [`FamilySampler`] made for that many.
pub fn fill(family: Family, parameters: &[f64], rng: &mut dyn Rng, out: &mut [f64]) {
    FamilySampler::new(family, parameters, out.len()).fill(rng, out);
}

impl Sampler for FamilySampler {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        match &self.prepared {
            Some(prepared) => prepared.fill(rng, out),
            None => out.fill(f64::NAN),
        }
    }
}

impl FamilySampler {
    /// A sampler tuned for about `expected_draws` draws in all.
    ///
    /// Its draws are NaN if the family does not allow the parameters; [`Family::check`] says why.
    pub fn new(family: Family, parameters: &[f64], expected_draws: usize) -> Self {
        let prepare = || Prepared::new(family, padded(parameters), expected_draws);
        Self { prepared: family.allows(parameters).then(prepare) }
    }
}
