//! Gamma variates, and the ratios of two that make beta and F variates.
//!
//! Many draws of a moderate shape come from a table. The rest use Marsaglia and Tsang's method, with
//! G(a) = G(a + 1)·exp(−E/a) below shape 1, in logarithms so that no ratio is ever 0/0.

use numerics::lane;
use rand_core::Rng;

use super::{
    shapes::{self, LARGEST_SHAPE, SMALLEST_SHAPE},
    standard::{Standard, combine, inlined, map, reciprocal, standard_normal, with_scratch},
    strips::Strips,
};

fn suits_table(shape: f64) -> bool {
    (SMALLEST_SHAPE..=LARGEST_SHAPE).contains(&shape)
}

/// Marsaglia and Tsang's method: d(1 + cZ)³ for a normal Z, with a rejection step.
#[derive(Clone, Copy, Debug)]
struct Cubed {
    d: f64,
    c: f64,
}

impl Cubed {
    /// The sampler for `shape`, or for `shape + 1` if that is below 1.
    #[inline(always)]
    fn new(shape: f64) -> Self {
        let d = if shape < 1.0 { shape + 1.0 } else { shape } - 1.0 / 3.0;
        Self { d, c: 1.0 / (3.0 * d.sqrt()) }
    }

    /// d(1 + t)³, expanded where t is small so that its low bits survive.
    #[inline(always)]
    fn value(self, z: f64) -> f64 {
        let t = self.c * z;
        let expanded = self.d + self.d * (t * (3.0 + t * (3.0 + t)));
        if t < -0.25 { self.d * ((1.0 + t) * (1.0 + t) * (1.0 + t)) } else { expanded }
    }

    /// Minus the logarithm of the chance of acceptance; NaN or ∞ where 1 + cz is not positive.
    #[inline(always)]
    fn penalty(self, z: f64) -> f64 {
        let t = self.c * z;
        // Both are what is left of −ln(1 + t) after three terms. The difference cancels for small t.
        let difference = t * (1.0 - t * (0.5 - t * (1.0 / 3.0))) - lane::ln_1p(t);
        let series = (t * t) * (t * t) * (0.25 - t * (0.2 - t * (1.0 / 6.0)));
        3.0 * (self.d * if t.abs() < 1e-4 { series } else { difference })
    }

    #[inline(always)]
    fn draw(self, rng: &mut dyn Rng) -> f64 {
        loop {
            let (z, u) = (standard_normal(rng), prng::uniform(rng));
            if u < 1.0 - 0.0331 * (z * z) * (z * z) || self.penalty(z) < -lane::ln_positive(u) {
                return self.value(z);
            }
        }
    }

    #[inline(always)]
    fn fill<const ONE: bool>(self, rng: &mut dyn Rng, out: &mut [f64]) {
        if ONE {
            out[0] = self.draw(rng);
        } else {
            self.fill_block(rng, out);
        }
    }

    fn fill_block(self, rng: &mut dyn Rng, out: &mut [f64]) {
        Standard::Normal.fill::<false>(rng, out);
        let test = inlined!(|z, e| if self.penalty(z) < e { self.value(z) } else { f64::NAN });
        Standard::Exponential.combine::<false>(rng, out, test);
        numerics::simd::vectorized(
            #[inline(always)]
            || {
                for x in out.iter_mut().filter(|x| x.is_nan()) {
                    *x = self.draw(rng);
                }
            },
        );
    }
}

/// Draws from a gamma of unit scale.
#[derive(Clone, Debug)]
pub(crate) struct Gamma {
    shape: f64,
    table: Option<Box<GammaTable>>,
}

#[derive(Clone, Debug)]
enum GammaTable {
    Plain(Strips<shapes::Gamma>),
    Ln(Strips<shapes::LnGamma>),
}

impl Gamma {
    #[inline(always)]
    pub(crate) fn new(shape: f64, draws: usize) -> Self {
        let table = if draws > 1 && suits_table(shape) { Self::table(shape, draws) } else { None };
        Self { shape, table }
    }

    fn table(shape: f64, draws: usize) -> Option<Box<GammaTable>> {
        let table = if shape < 1.0 {
            GammaTable::Ln(Strips::for_draws(shapes::LnGamma::new(shape), draws)?)
        } else {
            GammaTable::Plain(Strips::for_draws(shapes::Gamma::new(shape), draws)?)
        };
        Some(Box::new(table))
    }

    pub(crate) fn has_table(&self) -> bool {
        self.table.is_some()
    }

    /// Whether [`Self::fill_raw`] gives logarithms, as it does for the shapes whose draws can underflow.
    #[inline(always)]
    pub(crate) fn is_logarithmic(&self) -> bool {
        self.shape < 1.0
    }

    /// Fills a block with draws, or with their logarithms.
    #[inline(always)]
    pub(crate) fn fill_raw<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        match self.table.as_deref() {
            Some(GammaTable::Plain(table)) => table.fill(rng, out),
            Some(GammaTable::Ln(table)) => table.fill(rng, out),
            None => {
                Cubed::new(self.shape).fill::<ONE>(rng, out);
                if self.is_logarithmic() {
                    let power = reciprocal(self.shape);
                    Standard::Exponential.combine::<ONE>(rng, out, inlined!(|g, e| lane::ln(g) - e * power));
                }
            }
        }
    }

    /// Fills a block with draws times `scale`.
    #[inline(always)]
    pub(crate) fn fill<const ONE: bool>(&self, scale: f64, rng: &mut dyn Rng, out: &mut [f64]) {
        if let Some(GammaTable::Plain(table)) = self.table.as_deref() {
            return table.fill_scaled(scale, rng, out);
        }
        self.fill_raw::<ONE>(rng, out);
        if self.is_logarithmic() {
            map::<ONE>(out, inlined!(|ln_g| scaled_exp(scale, ln_g)));
        } else if scale != 1.0 {
            map::<ONE>(out, inlined!(|g| scale * g));
        }
    }
}

/// scale·exp(y), where exp(y) alone may overflow or underflow.
#[inline(always)]
pub(crate) fn scaled_exp(scale: f64, y: f64) -> f64 {
    let root = lane::exp(0.5 * y);
    scale * root * root
}

/// Draws of the ratio of two independent gammas of unit scale.
#[derive(Clone, Debug)]
pub(crate) struct GammaRatio {
    alpha: f64,
    beta: f64,
    table: Option<Box<RatioTable>>,
}

#[derive(Clone, Debug)]
enum RatioTable {
    Beta(Strips<shapes::Beta>),
    Logit(Strips<shapes::LogitBeta>),
}

impl GammaRatio {
    /// A sampler for [`Self::fill_ln`].
    #[inline(always)]
    pub(crate) fn for_logarithms(alpha: f64, beta: f64, draws: usize) -> Self {
        Self::new(alpha, beta, draws, false)
    }

    /// A sampler for [`Self::fill_beta`].
    #[inline(always)]
    pub(crate) fn for_beta(alpha: f64, beta: f64, draws: usize) -> Self {
        Self::new(alpha, beta, draws, alpha.min(beta) >= 1.0)
    }

    #[inline(always)]
    fn new(alpha: f64, beta: f64, draws: usize, plain: bool) -> Self {
        let table = if draws <= 1 || !suits_table(alpha) || !suits_table(beta) {
            None
        } else if plain {
            Strips::for_draws(shapes::Beta::new(alpha, beta), draws).map(RatioTable::Beta)
        } else {
            Strips::for_draws(shapes::LogitBeta::new(alpha, beta), draws).map(RatioTable::Logit)
        };
        Self { alpha, beta, table: table.map(Box::new) }
    }

    pub(crate) fn has_table(&self) -> bool {
        self.table.is_some()
    }

    /// Fills a block with `f` of two gammas, each with its shape raised by 1 if that is below 1.
    #[inline(always)]
    fn fill_pairs<const ONE: bool>(
        &self,
        rng: &mut dyn Rng,
        out: &mut [f64],
        f: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        Cubed::new(self.alpha).fill::<ONE>(rng, out);
        with_scratch::<ONE>(
            out.len(),
            #[inline(always)]
            |second| {
                Cubed::new(self.beta).fill::<ONE>(rng, second);
                combine::<ONE>(out, second, f);
            },
        );
    }

    /// Fills a block with logarithms of the ratio.
    #[inline(always)]
    pub(crate) fn fill_ln<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        if let Some(RatioTable::Logit(table)) = self.table.as_deref() {
            return table.fill(rng, out);
        }
        // The sum is kept in units of 1/least, where E/alpha − E/beta cannot be ∞ − ∞.
        let least = self.alpha.min(self.beta).min(1.0);
        self.fill_pairs::<ONE>(rng, out, inlined!(|first, second| least * lane::ln(first / second)));
        for (shape, sign) in [(self.alpha, -1.0), (self.beta, 1.0)] {
            if shape < 1.0 {
                let weight = sign * (least / shape);
                Standard::Exponential.combine::<ONE>(rng, out, inlined!(|sum, e| sum + weight * e));
            }
        }
        if least < 1.0 {
            map::<ONE>(out, inlined!(|sum| sum / least));
        }
    }

    /// Fills a block with the first gamma's share of the sum, which is a beta variate.
    #[inline(always)]
    pub(crate) fn fill_beta<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        if let Some(RatioTable::Beta(table)) = self.table.as_deref() {
            table.fill(rng, out);
        } else if self.alpha.min(self.beta) >= 1.0 {
            let share =
                inlined!(|first, second| from_odds(first.min(second) / first.max(second), first > second));
            self.fill_pairs::<ONE>(rng, out, share);
        } else {
            self.fill_ln::<ONE>(rng, out);
            map::<ONE>(out, inlined!(|logit| from_odds(lane::exp(-logit.abs()), logit > 0.0)));
        }
    }
}

/// The share with the given odds, of at most 1, or its complement. Either is rounded once near its edge.
#[inline(always)]
fn from_odds(odds: f64, complement: bool) -> f64 {
    let share = odds / (1.0 + odds);
    if complement { 1.0 - share } else { share }
}
