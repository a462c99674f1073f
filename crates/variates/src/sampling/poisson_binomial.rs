//! Poisson and binomial draws with no table: sequential search for small means, and Hörmann's transformed
//! rejection for large ones.

use std::f64::consts::TAU;

use numerics::{
    lane, math, simd,
    special::{beta_kernel, gamma_kernel},
};
use prng::uniform;
use rand_core::Rng;

use super::standard::with_scratch;

/// The least mean for which transformed rejection is valid.
const REJECTION_MEAN: f64 = 10.0;

/// Fills shorter than this are quicker one draw at a time.
const SHORT: usize = 8;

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
    mode: f64,
    variance: f64,
}

impl Hat {
    /// Kachitvichyanukul and Schmeiser's normal bounds on the logarithm of the mass at `k` over the mode's.
    ///
    /// They are wider by 1/variance, so that they also hold for the mass over the normal density's peak.
    #[inline(always)]
    fn ln_mass_bounds(&self, k: f64) -> Option<(f64, f64)> {
        let (gap, precision) = ((k - self.mode).abs(), 1.0 / self.variance);
        let margin = precision * (gap * ((gap * (gap / 3.0 + 0.625) + 1.0 / 6.0) * precision + 0.5) + 1.0);
        let normal = -0.5 * (gap * precision) * gap;
        (gap < 0.5 * self.variance - 1.0).then_some((normal - margin, normal + margin))
    }

    /// The count that two uniforms propose, and the mass that it needs: 0 or ∞ where a bound decides.
    #[inline(always)]
    fn propose(&self, u: f64, v: f64) -> (f64, f64) {
        let edge = 0.5 - (u - 0.5).abs();
        let k = self.centre.0 + ((2.0 * self.a / edge + self.b) * (u - 0.5) + self.centre.1).floor();
        let height = v * self.alpha / (self.a / (edge * edge) + self.b);
        let ln_height = lane::ln_positive(height);
        let (low, high) = self.ln_mass_bounds(k).unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        let is_under = (ln_height < low) | ((edge >= 0.07) & (v <= self.squeeze));
        let is_over = (ln_height > high) | (k < 0.0) | (k > self.largest);
        let undecided = if is_over { f64::INFINITY } else { height };
        (k, if is_under { 0.0 } else { undecided })
    }

    /// Fills a block, making each draw's first proposal in a vector kernel.
    fn fill(self, mass: &dyn Fn(f64) -> f64, rng: &mut dyn Rng, out: &mut [f64]) {
        with_scratch::<false>(out.len(), |heights| {
            prng::fill_uniform(rng, out);
            prng::fill_uniform(rng, heights);
            simd::vectorized(
                #[inline(always)]
                || {
                    for (k, height) in out.iter_mut().zip(&mut *heights) {
                        (*k, *height) = self.propose(*k, *height);
                    }
                },
            );
            for (k, &height) in out.iter_mut().zip(&*heights) {
                if height > 0.0 && (height == f64::INFINITY || height > mass(*k)) {
                    *k = self.draw(mass, rng);
                }
            }
        });
    }

    /// One draw, where `mass` is scaled to be about 1 at the mode.
    #[inline(always)]
    fn draw(self, mass: impl Fn(f64) -> f64, rng: &mut dyn Rng) -> f64 {
        loop {
            let (u, v) = (uniform(rng) - 0.5, uniform(rng));
            let edge = 0.5 - u.abs();
            let k = self.centre.0 + floor((2.0 * self.a / edge + self.b) * u + self.centre.1);
            if edge >= 0.07 && v <= self.squeeze {
                return k;
            }
            if !(0.0..=self.largest).contains(&k) {
                continue;
            }
            let height = v * self.alpha / (self.a / (edge * edge) + self.b);
            let ln_height = math::ln(height);
            let is_under = match self.ln_mass_bounds(k) {
                Some((low, high)) if ln_height < low || ln_height > high => ln_height < low,
                _ => height <= mass(k),
            };
            if is_under {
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

pub(crate) struct Poisson {
    mean: f64,
    method: Method,
}

impl Poisson {
    #[inline]
    pub(crate) fn new(mean: f64) -> Self {
        if mean < REJECTION_MEAN {
            return Self { mean, method: Method::Search(math::exp(-mean)) };
        }
        let b = 0.931 + 2.53 * mean.sqrt();
        let hat = Hat {
            a: -0.059 + 0.02483 * b,
            b,
            centre: split_centre(mean, 0.43),
            squeeze: 0.9277 - 3.6224 / (b - 2.0),
            alpha: (1.1239 + 1.1328 / (b - 3.4)) * (TAU.sqrt() * mean.sqrt()),
            largest: f64::MAX,
            mode: floor(mean),
            variance: mean,
        };
        Self { mean, method: Method::Rejection(hat) }
    }

    #[inline]
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let mean = self.mean;
        match self.method {
            Method::Search(at_zero) => search(at_zero, |k| mean / (k + 1.0), rng),
            // A gamma mixture's mean can overflow.
            Method::Rejection(_) if !mean.is_finite() => mean,
            Method::Rejection(hat) => hat.draw(|k| Self::scaled_mass(mean, k), rng),
        }
    }

    pub(crate) fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        match self.method {
            Method::Rejection(hat) if out.len() >= SHORT => {
                hat.fill(&|k| Self::scaled_mass(self.mean, k), rng, out)
            }
            _ => out.fill_with(|| self.draw(rng)),
        }
    }

    /// The mass over the peak of the normal density with the same variance.
    fn scaled_mass(mean: f64, k: f64) -> f64 {
        gamma_kernel(k + 1.0, mean).value() * (TAU / mean).sqrt()
    }
}

pub(crate) struct Binomial {
    size: f64,
    /// The chance of the rarer outcome, which is the one counted.
    p: f64,
    flipped: bool,
    method: Method,
}

impl Binomial {
    #[inline]
    pub(crate) fn new(size: f64, prob: f64) -> Self {
        let p = prob.min(1.0 - prob);
        let method = if size * p < REJECTION_MEAN {
            Method::Search(math::exp(size * math::ln_1p(-p)))
        } else {
            let sd = (size * p * (1.0 - p)).sqrt();
            let b = 1.15 + 2.53 * sd;
            Method::Rejection(Hat {
                a: -0.0873 + 0.0248 * b + 0.01 * p,
                b,
                centre: split_centre(size * p, 0.5),
                squeeze: 0.92 - 4.2 / b,
                alpha: (2.83 + 5.1 / b) * sd,
                largest: size,
                mode: floor((size + 1.0) * p),
                variance: sd * sd,
            })
        };
        Self { size, p, flipped: prob > 0.5, method }
    }

    pub(crate) fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        match self.method {
            Method::Rejection(hat) if out.len() >= SHORT => {
                hat.fill(&|k| self.kernel(k) / self.kernel(hat.mode), rng, out);
                if self.flipped {
                    out.iter_mut().for_each(|rarer| *rarer = self.size - *rarer);
                }
            }
            _ => out.fill_with(|| self.draw(rng)),
        }
    }

    /// The mass at `k`, up to a constant factor.
    fn kernel(&self, k: f64) -> f64 {
        beta_kernel(k + 1.0, self.size - k + 1.0, self.p, 1.0 - self.p).value()
    }

    #[inline]
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let Self { size, p, .. } = *self;
        let rarer = match self.method {
            Method::Search(at_zero) => {
                let odds = p / (1.0 - p);
                search(at_zero, |k| odds * (size - k) / (k + 1.0), rng)
            }
            Method::Rejection(hat) => hat.draw(|k| self.kernel(k) / self.kernel(hat.mode), rng),
        };
        if self.flipped { size - rarer } else { rarer }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(method: &Method, mass: impl Fn(f64) -> f64) {
        let Method::Rejection(hat) = method else { panic!("the mean is too small") };
        for step in -400..=400 {
            let k = (hat.mode + f64::from(step) * hat.variance.sqrt() / 40.0).round();
            if let Some((low, high)) = hat.ln_mass_bounds(k) {
                assert!((low..=high).contains(&math::ln(mass(k))), "{k} at mode {}", hat.mode);
            }
        }
    }

    #[test]
    fn the_normal_bounds_hold() {
        for mean in [10.0, 10.5, 10.99, 23.7, 150.2, 4321.0, 1e9 + 0.5] {
            check(&Poisson::new(mean).method, |k| Poisson::scaled_mass(mean, k));
            for prob in [0.5, 0.37, 0.1, 1e-4] {
                let binomial = Binomial::new((mean / prob).ceil() + 1.0, prob);
                let Method::Rejection(hat) = binomial.method else { panic!("the mean is too small") };
                check(&binomial.method, |k| binomial.kernel(k) / binomial.kernel(hat.mode));
            }
        }
    }
}
