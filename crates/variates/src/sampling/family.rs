//! Which algorithm draws each built-in family.

use std::f64::consts::LN_2;

use numerics::{lane, simd};
use rand_core::Rng;

use super::{
    Sampler,
    counts::{self, CountTable},
    gamma::{Gamma, GammaRatio, scaled_exp},
    shapes::{self, LARGEST_SHAPE},
    standard::{
        BLOCK, Standard, fill_exponential, inlined, map, reciprocal, standard_exponential, standard_normal,
    },
    strips::{PIECE, Strips},
};
use crate::Family;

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
    family: Family,
    parameters: [f64; 3],
    source: Source,
}

/// What a family's draws are made from.
#[derive(Clone, Debug)]
enum Source {
    /// Standard variates alone.
    Standard,
    Gamma(Gamma),
    Ratio(GammaRatio),
    Weibull(Box<Strips<shapes::Weibull>>),
    Counts(Box<CountTable>),
    /// Parameters that the family does not allow.
    Invalid,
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
    simd::vectorized(
        #[inline(always)]
        || {
            let mut out = [0.0];
            FamilySampler::plan(family, parameters, 1).fill_block::<true>(rng, &mut out);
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
        // Draws from a single table need no scratch space, so their blocks can be longer.
        let is_one_table = match &self.source {
            Source::Gamma(gamma) => gamma.has_table() && self.family != Family::StudentT,
            Source::Ratio(ratio) => ratio.has_table(),
            Source::Standard => matches!(self.family, Family::Normal | Family::Exponential),
            source => matches!(source, Source::Weibull(_)),
        };
        let blocks = out.chunks_mut(if is_one_table { PIECE } else { BLOCK });
        blocks.for_each(|block| self.fill_block::<false>(rng, block));
    }
}

/// Half the degrees of freedom, which must not underflow to 0.
#[inline(always)]
fn half(df: f64) -> f64 {
    (0.5 * df).max(f64::from_bits(1))
}

impl FamilySampler {
    /// A sampler tuned for about `expected_draws` draws in all.
    ///
    /// Its draws are NaN if the family does not allow the parameters; [`Family::check`] says why.
    pub fn new(family: Family, parameters: &[f64], expected_draws: usize) -> Self {
        Self::plan(family, parameters, expected_draws)
    }

    #[inline(always)]
    fn plan(family: Family, given: &[f64], draws: usize) -> Self {
        let parameters = std::array::from_fn(|i| given.get(i).copied().unwrap_or(0.0));
        let [a, b, _] = parameters;
        let source = match family {
            _ if !family.allows(given) => Source::Invalid,
            Family::Gamma | Family::GammaScale | Family::InverseGamma => Source::Gamma(Gamma::new(a, draws)),
            Family::ChiSquared | Family::StudentT => Source::Gamma(Gamma::new(half(a), draws)),
            Family::Beta => Source::Ratio(GammaRatio::for_beta(a, b, draws)),
            Family::F => Source::Ratio(GammaRatio::for_logarithms(half(a), half(b), draws)),
            _ if draws <= 1 => Source::Standard,
            // A Weibull table pays only against a logarithm and an exponential, so it needs more draws.
            Family::Weibull if (1.0..=LARGEST_SHAPE).contains(&a) && draws >= 4000 => {
                let table = Strips::for_draws(shapes::Weibull::new(a), draws);
                table.map_or(Source::Standard, |table| Source::Weibull(Box::new(table)))
            }
            _ => CountTable::for_draws(family, parameters, draws).map_or(Source::Standard, Source::Counts),
        };
        Self { family, parameters, source }
    }

    #[inline(always)]
    fn fill_block<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let [a, b, _] = self.parameters;
        match &self.source {
            Source::Standard => self.transform_standard::<ONE>(rng, out),
            Source::Gamma(gamma) => self.transform_gamma::<ONE>(gamma, rng, out),
            Source::Ratio(ratio) if self.family == Family::Beta => ratio.fill_beta::<ONE>(rng, out),
            Source::Ratio(ratio) => {
                ratio.fill_ln::<ONE>(rng, out);
                let shift = numerics::math::ln(b) - numerics::math::ln(a);
                map::<ONE>(out, inlined!(|ln_ratio| lane::exp(ln_ratio + shift)));
            }
            Source::Weibull(table) => table.fill_scaled(b, rng, out),
            Source::Counts(table) => table.fill(rng, out),
            Source::Invalid => out.fill(f64::NAN),
        }
    }

    #[inline(always)]
    fn transform_gamma<const ONE: bool>(&self, gamma: &Gamma, rng: &mut dyn Rng, out: &mut [f64]) {
        let [a, b, _] = self.parameters;
        let scale = match self.family {
            Family::Gamma => Some(reciprocal(b)),
            Family::GammaScale => Some(b),
            Family::ChiSquared => Some(2.0),
            _ => None,
        };
        if let Some(scale) = scale {
            return gamma.fill::<ONE>(scale, rng, out);
        }
        gamma.fill_raw::<ONE>(rng, out);
        let (shape, normal) = (half(a), Standard::Normal);
        match (self.family, gamma.is_logarithmic()) {
            (Family::InverseGamma, false) => map::<ONE>(out, inlined!(|g| b / g)),
            (Family::InverseGamma, true) => map::<ONE>(out, inlined!(|ln_g| scaled_exp(b, -ln_g))),
            (_, false) => normal.combine::<ONE>(rng, out, inlined!(|g, z| z * (shape / g).sqrt())),
            (_, true) => {
                let root = shape.sqrt();
                normal.combine::<ONE>(rng, out, inlined!(|ln_g, z| scaled_exp(z * root, -0.5 * ln_g)));
            }
        }
    }

    /// Mostly inversion, from −ln U as an exponential variate so that both tails keep their resolution.
    #[inline(always)]
    fn transform_standard<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        use Standard::{Exponential, Normal, Uniform};
        use lane::{exp, exp_m1, ln_1p, ln_positive as ln};

        let [a, b, c] = self.parameters;
        let over_a = reciprocal(a);
        match self.family {
            Family::Normal if a == 0.0 && b == 1.0 => Normal.fill::<ONE>(rng, out),
            Family::Normal => Normal.map::<ONE>(rng, out, inlined!(|z| a + b * z)),
            Family::LogNormal => Normal.map::<ONE>(rng, out, inlined!(|z| exp(a + b * z))),
            Family::Uniform if (b - a).is_finite() => {
                Uniform.map::<ONE>(rng, out, inlined!(|u| a + (b - a) * u))
            }
            Family::Uniform => Uniform.map::<ONE>(rng, out, inlined!(|u| a * (1.0 - u) + b * u)),
            Family::Exponential if ONE => out[0] = standard_exponential(rng) * over_a,
            Family::Exponential => fill_exponential(over_a, rng, out),
            Family::Weibull => Exponential.map::<ONE>(rng, out, inlined!(|e| scaled_exp(b, ln(e) * over_a))),
            Family::Frechet => {
                Exponential.map::<ONE>(rng, out, inlined!(|e| c + scaled_exp(b, -ln(e) * over_a)))
            }
            Family::Gumbel => Exponential.map::<ONE>(rng, out, inlined!(|e| a - b * ln(e))),
            Family::Rayleigh => Exponential.map::<ONE>(rng, out, inlined!(|e| a * (2.0 * e).sqrt())),
            Family::Lomax => Exponential.map::<ONE>(rng, out, inlined!(|e| b * exp_m1(e * over_a))),
            Family::NadarajahHaghighi => {
                Exponential.map::<ONE>(rng, out, inlined!(|e| exp_m1(ln_1p(e) * over_a) / b))
            }
            Family::Kumaraswamy => {
                let over_b = reciprocal(b);
                Exponential.map::<ONE>(rng, out, inlined!(|e| exp(ln_one_minus_exp(e * over_b) * over_a)));
            }
            Family::Logistic => Uniform.map::<ONE>(rng, out, inlined!(|u| a + b * ln(u / (1.0 - u)))),
            Family::Laplace => {
                Uniform.map::<ONE>(
                    rng,
                    out,
                    inlined!(|u| a + b * ln(2.0 * u.min(1.0 - u)).copysign(u - 0.5)),
                );
            }
            Family::Cauchy => {
                Normal.fill::<ONE>(rng, out);
                Normal.combine::<ONE>(rng, out, inlined!(|y, z| a + b * (y / z)));
            }
            Family::InverseGaussian => {
                Normal.fill::<ONE>(rng, out);
                let root = (0.5 * a).sqrt() / b.sqrt();
                Uniform.combine::<ONE>(
                    rng,
                    out,
                    inlined!(|z, u| inverse_gaussian(a, b, z, root * z.abs(), u)),
                );
            }
            _ => counts::fill::<ONE>(self.family, self.parameters, rng, out),
        }
    }
}

/// ln(1 − exp(−t)), accurate for small and for large t.
#[inline(always)]
fn ln_one_minus_exp(t: f64) -> f64 {
    let (small, large) = (-lane::exp_m1(-t), lane::exp(-t));
    let rounded = 1.0 - large;
    let lost = ((1.0 - rounded) - large) / rounded;
    lane::ln(if t < LN_2 { small } else { rounded }) + if t < LN_2 { 0.0 } else { lost }
}

/// Michael, Schucany and Haas's method. The two roots are mean/r and mean·r, and r is a sum of positive terms.
///
/// `s` is |z|·√(mean/(2·shape)).
#[inline(always)]
fn inverse_gaussian(mean: f64, shape: f64, z: f64, s: f64, u: f64) -> f64 {
    let r = 1.0 + s * (s + (s * s + 2.0).sqrt());
    let small = if r < 1e300 { mean / r } else { shape / (z * z) };
    if u * (1.0 + r) < 1.0 { mean * r } else { small }
}
