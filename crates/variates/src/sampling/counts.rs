//! The discrete families.
//!
//! Many draws come from an alias table of every count that a 64-bit word can reach. Otherwise the Poisson and
//! the binomial use sequential search for small means and Hörmann's transformed rejection for large ones, and
//! the negative binomial and the beta-binomial are mixtures of those.

use numerics::{
    lane, math,
    special::{beta_kernel, gamma_kernel},
};
use prng::uniform;
use rand_core::Rng;

use super::{
    Alias,
    gamma::{Gamma, GammaRatio},
    standard::{Standard, inlined, reciprocal},
};
use crate::Family;

/// The least mean for which transformed rejection is valid.
const REJECTION_MEAN: f64 = 10.0;

/// Fills a block from a discrete family, without a table.
#[inline(always)]
pub(super) fn fill<const N: usize>(family: Family, [a, b, c]: [f64; 3], rng: &mut dyn Rng, out: &mut [f64]) {
    match family {
        Family::Bernoulli => {
            Standard::Uniform.map::<N>(rng, out, inlined!(|u| if u >= 1.0 - a { 1.0 } else { 0.0 }))
        }
        Family::Geometric => {
            let scale = reciprocal(-math::ln_1p(-a));
            Standard::Exponential.map::<N>(rng, out, inlined!(|e| (e * scale).floor()));
        }
        Family::DiscreteUniform => fill_whole_numbers(a, b, rng, out),
        Family::Poisson => {
            let poisson = Poisson::new(a);
            out.fill_with(|| poisson.draw(rng));
        }
        Family::Binomial => {
            let binomial = Binomial::new(a, b);
            out.fill_with(|| binomial.draw(rng));
        }
        Family::NegativeBinomial => {
            Gamma::new(a, 1).fill::<N>((1.0 - b) * reciprocal(b), rng, out);
            out.iter_mut().for_each(|mean| *mean = Poisson::new(*mean).draw(rng));
        }
        Family::BetaBinomial => {
            GammaRatio::for_logarithms(b, c, 1).fill_ln::<N>(rng, out);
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
fn fill_whole_numbers(min: f64, max: f64, rng: &mut dyn Rng, out: &mut [f64]) {
    if max - min >= (1u64 << 62) as f64 {
        return out.fill_with(|| {
            let u = uniform(rng);
            (min * (1.0 - u) + max * u).round()
        });
    }
    let range = (max - min) as u64 + 1;
    let words = bytemuck::cast_slice_mut(out);
    prng::fill_words(rng, words);
    for word in words {
        let mut product = u128::from(*word) * u128::from(range);
        while (product as u64) < range && (product as u64) < range.wrapping_neg() % range {
            product = u128::from(rng.next_u64()) * u128::from(range);
        }
        *word = (min + (product >> 64) as i64 as f64).to_bits();
    }
}

/// Inversion by search from 0, where `ratio(k)` is the mass at k + 1 over the mass at k.
#[inline(always)]
fn search(at_zero: f64, ratio: impl Fn(f64) -> f64, rng: &mut dyn Rng) -> f64 {
    loop {
        let (mut left, mut mass, mut k) = (uniform(rng), at_zero, 0.0);
        // Rounding can leave the masses a hair short of a uniform, which is then drawn again.
        while mass > 0.0 {
            if left <= mass {
                return k;
            }
            left -= mass;
            mass *= ratio(k);
            k += 1.0;
        }
    }
}

/// The hat of transformed rejection with a squeeze, in the notation of Hörmann's PTRS and BTRS.
#[derive(Clone, Copy)]
struct Hat {
    a: f64,
    b: f64,
    /// The centre, as a whole number and the rest, so that a large mean does not round the proposal.
    centre: (f64, f64),
    squeeze: f64,
    alpha: f64,
    largest: f64,
}

impl Hat {
    #[inline(always)]
    fn draw(self, mass: impl Fn(f64) -> f64, rng: &mut dyn Rng) -> f64 {
        loop {
            let (u, v) = (uniform(rng) - 0.5, uniform(rng));
            let edge = 0.5 - u.abs();
            let k = self.centre.0 + floor((2.0 * self.a / edge + self.b) * u + self.centre.1);
            if edge >= 0.07 && v <= self.squeeze {
                return k;
            }
            if (0.0..=self.largest).contains(&k)
                && v * self.alpha <= mass(k) * (self.a / (edge * edge) + self.b)
            {
                return k;
            }
        }
    }
}

/// `f64::floor` without the library call that it is on plain x86-64.
#[inline(always)]
fn floor(x: f64) -> f64 {
    let truncated = x as i64 as f64;
    if x.abs() >= 4e15 { x.floor() } else { truncated - f64::from(u8::from(truncated > x)) }
}

fn split_centre(mean: f64, shift: f64) -> (f64, f64) {
    let whole = floor(mean);
    (whole, mean - whole + shift)
}

enum Method {
    /// Search, from this mass at 0.
    Search(f64),
    Rejection(Hat),
}

struct Poisson {
    mean: f64,
    method: Method,
}

impl Poisson {
    #[inline]
    fn new(mean: f64) -> Self {
        if mean < REJECTION_MEAN {
            return Self { mean, method: Method::Search(math::exp(-mean)) };
        }
        let b = 0.931 + 2.53 * mean.sqrt();
        let hat = Hat {
            a: -0.059 + 0.02483 * b,
            b,
            centre: split_centre(mean, 0.43),
            squeeze: 0.9277 - 3.6224 / (b - 2.0),
            alpha: 1.1239 + 1.1328 / (b - 3.4),
            largest: f64::MAX,
        };
        Self { mean, method: Method::Rejection(hat) }
    }

    #[inline]
    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let mean = self.mean;
        match self.method {
            Method::Search(at_zero) => search(at_zero, |k| mean / (k + 1.0), rng),
            // A gamma mixture's mean can overflow.
            Method::Rejection(_) if !mean.is_finite() => mean,
            Method::Rejection(hat) => hat.draw(|k| gamma_kernel(k + 1.0, mean).value() / mean, rng),
        }
    }
}

struct Binomial {
    size: f64,
    /// The chance of the rarer outcome, which is the one counted.
    p: f64,
    flipped: bool,
    method: Method,
}

impl Binomial {
    #[inline]
    fn new(size: f64, prob: f64) -> Self {
        let p = prob.min(1.0 - prob);
        let method = if size * p < REJECTION_MEAN {
            Method::Search(math::exp(size * math::ln_1p(-p)))
        } else {
            let sd = (size * p * (1.0 - p)).sqrt();
            let b = 1.15 + 2.53 * sd;
            let mode = floor((size + 1.0) * p);
            Method::Rejection(Hat {
                a: -0.0873 + 0.0248 * b + 0.01 * p,
                b,
                centre: split_centre(size * p, 0.5),
                squeeze: 0.92 - 4.2 / b,
                alpha: (2.83 + 5.1 / b) * sd * Self::mass(size, p, mode),
                largest: size,
            })
        };
        Self { size, p, flipped: prob > 0.5, method }
    }

    fn mass(size: f64, p: f64, k: f64) -> f64 {
        beta_kernel(k + 1.0, size - k + 1.0, p, 1.0 - p).value() / ((size + 1.0) * p * (1.0 - p))
    }

    #[inline]
    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let Self { size, p, .. } = *self;
        let rarer = match self.method {
            Method::Search(at_zero) => {
                let odds = p / (1.0 - p);
                search(at_zero, |k| odds * (size - k) / (k + 1.0), rng)
            }
            Method::Rejection(hat) => hat.draw(|k| Self::mass(size, p, k), rng),
        };
        if self.flipped { size - rarer } else { rarer }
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
