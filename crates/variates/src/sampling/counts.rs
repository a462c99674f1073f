//! The discrete families.
//!
//! Many draws come from an alias table of every count that a 64-bit word can reach. Otherwise the negative
//! binomial and the beta-binomial are mixtures of Poisson and binomial draws.

use numerics::{lane, math, vector};
use rand_core::Rng;

use super::{
    Alias,
    gamma::{Gamma, GammaRatio},
    poisson_binomial::{Binomial, Poisson},
    standard::{Standard, inlined, map, reciprocal},
};
use crate::Family;

/// Fills a block from a discrete family, without a table.
#[inline(always)]
pub(super) fn fill<const ONE: bool>(family: Family, [a, b, c]: [f64; 3], rng: &mut dyn Rng, out: &mut [f64]) {
    match family {
        Family::Bernoulli => {
            Standard::Uniform.map::<ONE>(rng, out, inlined!(|u| if u >= 1.0 - a { 1.0 } else { 0.0 }))
        }
        Family::Geometric => {
            let scale = reciprocal(-math::ln_1p(-a));
            Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| (e * scale).floor()));
        }
        Family::DiscreteUniform => fill_whole_numbers::<ONE>(a, b, rng, out),
        Family::Poisson => Poisson::new(a).fill(rng, out),
        Family::Binomial => Binomial::new(a, b).fill(rng, out),
        Family::NegativeBinomial => {
            Gamma::new(a, 1).fill::<ONE>((1.0 - b) * reciprocal(b), rng, out);
            out.iter_mut().for_each(|mean| *mean = Poisson::new(*mean).draw(rng));
        }
        Family::BetaBinomial => {
            GammaRatio::for_logarithms(b, c, 1).fill_ln::<ONE>(rng, out);
            for logit in out {
                let odds = lane::exp(-logit.abs());
                let rarer = Binomial::new(a, odds / (1.0 + odds)).draw(rng);
                *logit = if *logit > 0.0 { a - rarer } else { rarer };
            }
        }
        _ => unreachable!("{family:?} is continuous"),
    }
}

/// Lemire's method: the high half of word × range, redrawn where the low half shows a bias.
#[inline(always)]
fn fill_whole_numbers<const ONE: bool>(min: f64, max: f64, rng: &mut dyn Rng, out: &mut [f64]) {
    let range = (max as i64 - min as i64) as u64 + 1;
    let draw = |rng: &mut dyn Rng| loop {
        let product = u128::from(rng.next_u64()) * u128::from(range);
        if product as u64 >= range || product as u64 >= range.wrapping_neg() % range {
            break (min as i64 + (product >> 64) as i64) as f64;
        }
    };
    if ONE || range >= 1 << 24 {
        return out.fill_with(|| draw(rng));
    }
    // Vector units multiply 32 bits, which leave a small range few redraws.
    let (range, biased) = (range as u32, (range as u32).wrapping_neg() % range as u32);
    prng::fill_words(rng, bytemuck::cast_slice_mut(out));
    let scale = inlined!(|word| {
        let product = (word.to_bits() >> 32) * u64::from(range);
        if product as u32 >= biased { min + f64::from((product >> 32) as i32) } else { f64::NAN }
    });
    map::<ONE>(out, scale);
    if vector::sum(out).is_nan() {
        out.iter_mut().filter(|x| x.is_nan()).for_each(|x| *x = draw(rng));
    }
}

/// An alias table of consecutive counts.
#[derive(Clone, Debug)]
pub(super) struct CountTable {
    first: f64,
    alias: Alias,
}

/// A table ends where the mass is this share of the mode's. All beyond is far below the 2⁻⁶⁴ of one word.
const NEGLIGIBLE: f64 = 1e-24;

impl CountTable {
    /// The table for a discrete family, if it has one that `draws` draws repay.
    pub(super) fn for_draws(family: Family, [a, b, c]: [f64; 3], draws: usize) -> Option<Box<Self>> {
        let room = (draws / 2).min(1 << 16);
        let (first, masses) = match family {
            _ if room < 32 => return None,
            Family::Poisson => around_mode(a.floor(), a, room, |k| a / (k + 1.0))?,
            Family::Binomial if b < 1.0 => {
                let mode = ((a + 1.0) * b).floor().min(a);
                around_mode(mode, a * b * (1.0 - b), room, |k| (a - k) / (k + 1.0) * (b / (1.0 - b)))?
            }
            // The tail beyond the table is at most 1/prob times its last mass.
            Family::NegativeBinomial if b > 1e-3 => {
                let mode = ((a - 1.0) * (1.0 - b) / b).floor().max(0.0);
                around_mode(mode, a * (1.0 - b) / (b * b), room, |k| (a + k) / (k + 1.0) * (1.0 - b))?
            }
            Family::BetaBinomial if a < room as f64 => (0.0, beta_binomial_masses(a, b, c)),
            _ => return None,
        };
        Some(Box::new(Self { first, alias: Alias::new(&masses).ok()? }))
    }

    pub(super) fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        self.alias.fill_from(self.first, rng, out);
    }
}

/// The first count and the relative masses of a unimodal law, if at most `room` of them matter.
fn around_mode(mode: f64, variance: f64, room: usize, ratio: impl Fn(f64) -> f64) -> Option<(f64, Vec<f64>)> {
    if 20.0 * variance.sqrt() > room as f64 || mode > 1e15 {
        return None;
    }
    let (mut masses, mut first, mut mass) = (vec![1.0], mode, 1.0);
    while first > 0.0 && mass > NEGLIGIBLE && masses.len() <= room {
        first -= 1.0;
        mass /= ratio(first);
        masses.push(mass);
    }
    masses.reverse();
    let (mut last, mut mass) = (mode, 1.0);
    while mass > NEGLIGIBLE && masses.len() <= room {
        mass *= ratio(last);
        last += 1.0;
        masses.push(mass);
    }
    (masses.len() <= room).then_some((first, masses))
}

/// Every relative mass, through logarithms, since the law may have a mode at each end.
fn beta_binomial_masses(size: f64, alpha: f64, beta: f64) -> Vec<f64> {
    let mut masses = vec![0.0; size as usize + 1];
    for i in 1..masses.len() {
        let k = (i - 1) as f64;
        let shapes = math::ln(alpha + k) - math::ln(beta + (size - k - 1.0));
        masses[i] = masses[i - 1] + (math::ln((size - k) / (k + 1.0)) + shapes);
    }
    let peak = masses.iter().copied().fold(0.0, f64::max);
    masses.iter().map(|ln_mass| math::exp(ln_mass - peak)).collect()
}
