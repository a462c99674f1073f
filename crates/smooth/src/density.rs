//! The Gaussian kernel density estimate, as a distribution.

use std::f64::consts::TAU;

use numerics::{
    lane,
    math::{exp, ln},
    roots,
    simd::vectorized,
    special::{normal_cdf, normal_quantile},
    stats, vector,
};
use rand_core::Rng;
use rand_distr::Distribution;
use variates::{
    Univariate,
    sampling::{Sampler, standard_normal},
};

use crate::{Bandwidth, Error};

/// Bandwidths beyond the nearest observation at which another's weight, below exp(−50), no longer counts.
const REACH: f64 = 10.0;

/// An equal mixture of normal distributions, one centred on each observation.
///
/// Every figure is the exact sum over the observations, with no grid, and keeps its relative accuracy in the
/// tails. One value takes time in proportion to the observations within ten bandwidths.
///
/// ```
/// use smooth::{Bandwidth, KernelDensity, Univariate, numerics, prng};
///
/// let minutes = [1.8, 1.9, 2.0, 2.3, 3.6, 4.1, 4.3, 4.4, 4.5, 4.7];
/// let law = KernelDensity::new(&minutes, Bandwidth::SheatherJones)?;
/// assert!(law.pdf(3.0) < law.pdf(2.0) && law.pdf(2.0) < law.pdf(4.4));
/// assert!((law.cdf(law.quantile(0.1)) - 0.1).abs() < 1e-14);
///
/// let draws = law.sample_n(1000, &mut prng::Streams::new(1).stream(0));
/// assert!((numerics::stats::mean(&draws) - law.mean().unwrap()).abs() < 0.15);
/// # Ok::<(), smooth::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct KernelDensity {
    sorted: Vec<f64>,
    bandwidth: f64,
}

impl KernelDensity {
    /// The estimate from the finite values `x`. A fixed bandwidth needs one value, and a rule two that differ.
    pub fn new(x: &[f64], bandwidth: Bandwidth) -> Result<Self, Error> {
        let mut sorted = Vec::new();
        let bandwidth = bandwidth.select_with(x, &mut sorted)?;
        if x.is_empty() {
            return Err(Error::TooFewPoints { kind: "value", least: 1, found: 0 });
        }
        x.clone_into(&mut sorted);
        sorted.sort_unstable_by(f64::total_cmp);
        Ok(Self { sorted, bandwidth })
    }

    /// The kernel's standard deviation.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    fn count(&self) -> f64 {
        self.sorted.len() as f64
    }

    /// The mean of Φ over `scores`, which decrease.
    fn tail(&self, scores: impl Iterator<Item = f64>) -> f64 {
        let mut sum = 0.0;
        for z in scores {
            let term = if z > REACH { 1.0 } else { normal_cdf(z) };
            sum += term;
            if term <= 1e-22 * sum {
                break;
            }
        }
        sum / self.count()
    }

    /// The root of the increasing `excess`, which lies between the `z`-quantiles of the first and last kernels.
    fn solve(&self, z: f64, excess: impl Fn(f64) -> f64) -> f64 {
        let [lower, upper] = [0, self.sorted.len() - 1].map(|i| self.sorted[i] + self.bandwidth * z);
        if !z.is_finite() {
            return z;
        }
        // No sign change means that the root is within rounding of an end.
        roots::brent(|x| excess(x).clamp(-1e3, 1e3), lower, upper)
            .unwrap_or_else(|_| if excess(lower) >= 0.0 { lower } else { upper })
    }
}

impl Distribution<f64> for KernelDensity {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
        let index = ((self.count() * prng::uniform(rng)) as usize).min(self.sorted.len() - 1);
        self.sorted[index] + self.bandwidth * standard_normal(&mut rng)
    }
}

impl Sampler for KernelDensity {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        Univariate::fill(self, rng, out);
    }
}

impl Univariate for KernelDensity {
    fn pdf(&self, x: f64) -> f64 {
        exp(self.ln_pdf(x))
    }

    /// It stays finite far beyond the data.
    fn ln_pdf(&self, x: f64) -> f64 {
        let after = self.sorted.partition_point(|&centre| centre < x);
        let neighbours = &self.sorted[after.saturating_sub(1)..self.sorted.len().min(after + 1)];
        let distance = |centre: f64| (x - centre).abs() / self.bandwidth;
        let nearest = neighbours.iter().map(|&centre| distance(centre)).fold(f64::NAN, f64::min);
        if !(nearest * nearest).is_finite() {
            return -nearest * nearest;
        }
        let start = self.sorted[..after].partition_point(|&centre| distance(centre) > nearest + REACH);
        let end = after + self.sorted[after..].partition_point(|&centre| distance(centre) <= nearest + REACH);
        let relative = vectorized(
            #[inline(always)]
            || {
                vector::sum_by(
                    &self.sorted[start..end],
                    #[inline(always)]
                    |centre| lane::exp(0.5 * (nearest - distance(centre)) * (nearest + distance(centre))),
                )
            },
        );
        ln(relative / (self.count() * TAU.sqrt())) - ln(self.bandwidth) - 0.5 * nearest * nearest
    }

    fn cdf(&self, x: f64) -> f64 {
        self.tail(self.sorted.iter().map(|centre| (x - centre) / self.bandwidth))
    }

    fn survival(&self, x: f64) -> f64 {
        self.tail(self.sorted.iter().rev().map(|centre| (centre - x) / self.bandwidth))
    }

    fn quantile(&self, p: f64) -> f64 {
        if p > 0.5 {
            return self.upper_quantile(1.0 - p);
        }
        self.solve(normal_quantile(p), |x| self.cdf(x) / p - 1.0)
    }

    fn upper_quantile(&self, p: f64) -> f64 {
        if p > 0.5 {
            return self.quantile(1.0 - p);
        }
        self.solve(-normal_quantile(p), |x| 1.0 - self.survival(x) / p)
    }

    fn mean(&self) -> Option<f64> {
        Some(stats::mean(&self.sorted))
    }

    /// The variance: that of the data, with divisor n, plus the square of the bandwidth.
    fn variance(&self) -> Option<f64> {
        let mean = stats::mean(&self.sorted);
        let spread = vector::sum_by(&self.sorted, |x| (x - mean) * (x - mean)) / self.count();
        Some(spread + self.bandwidth * self.bandwidth)
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn is_discrete(&self) -> bool {
        false
    }

    fn sampler(&self, _expected_draws: usize) -> Box<dyn Sampler> {
        Box::new(self.clone())
    }

    /// An observation chosen at random, plus normal noise.
    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        self.sample(rng)
    }

    fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        out.fill_with(|| self.sample(rng));
    }
}
