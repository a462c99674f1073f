//! The steps from which the diagnostics are composed. Equations are those of Vehtari et al. (2021).

use numerics::{math, special::normal_quantile, stats, vector};

use super::fourier::lagged_products;
use crate::Error;

/// Up to this lag, dot products are quicker than a Fourier transform.
const DIRECT_LAGS: usize = 256;

/// Finite chains of one length, back to back.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub values: Vec<f64>,
    length: usize,
    /// The power of 2 by which the draws were divided, so that no power of them overflows or vanishes.
    pub unit: f64,
}

impl Series {
    pub fn new(chains: &[impl AsRef<[f64]>], needed: usize) -> Result<Self, Error> {
        let length = chains.first().map_or(0, |chain| chain.as_ref().len());
        let mut values = Vec::with_capacity(length * chains.len());
        for (index, chain) in chains.iter().map(AsRef::as_ref).enumerate() {
            if chain.len() != length {
                let name = format!("the length of chain {}", index + 1);
                return Err(Error::out_of_range(name, format_args!("{length}, like the first"), chain.len()));
            }
            if let Some(draw) = chain.iter().position(|x| !x.is_finite()) {
                return Err(Error::NotFinite { chain: index + 1, draw: draw + 1, value: chain[draw] });
            }
            values.extend_from_slice(chain);
        }
        if length < needed {
            return Err(Error::TooFewDraws { needed, found: length });
        }
        let largest = values.iter().fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
        let unit = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
        values.iter_mut().for_each(|x| *x /= unit);
        Ok(Self { values, length, unit })
    }

    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        Self { values: self.values.iter().map(|&x| f(x)).collect(), ..*self }
    }

    pub fn quantile(&self, p: f64) -> f64 {
        stats::quantile(&mut self.values.clone(), p)
    }

    /// Makes two chains of each, without the middle draw of an odd number, so that a trend shows.
    pub fn split(&self) -> Self {
        let half = self.length / 2;
        let halves = self.chains().flat_map(|chain| [&chain[..half], &chain[self.length - half..]]);
        Self { values: halves.collect::<Vec<_>>().concat(), length: half, ..*self }
    }

    /// Replaces each draw by the normal score of its rank among all (equation 14).
    pub fn rank_normalised(&self) -> Self {
        let count = self.values.len() as f64;
        let score = |rank: f64| normal_quantile((rank - 0.375) / (count + 0.25));
        Self { values: stats::ranks(&self.values).into_iter().map(score).collect(), ..*self }
    }

    /// Replaces each draw by its distance from the median, so that a difference in spread shows.
    pub fn folded(&self) -> Self {
        let median = self.quantile(0.5);
        self.map(|x| (x - median).abs())
    }

    pub fn squared_deviations(&self) -> Self {
        let mean = stats::mean(&self.values);
        self.map(|x| (x - mean) * (x - mean))
    }

    /// Each chain less its own mean.
    pub fn centred(&self) -> Vec<Vec<f64>> {
        let centre = |chain: &[f64]| {
            let mean = stats::mean(chain);
            chain.iter().map(|x| x - mean).collect()
        };
        self.chains().map(centre).collect()
    }

    /// The potential scale reduction (equation 4).
    pub fn rhat(&self) -> Result<f64, Error> {
        let (within, pooled) = self.variances()?;
        Ok((pooled / within).sqrt())
    }

    /// The effective sample size (equations 10 to 13), with Geyer's initial monotone sequence.
    pub fn ess(&self) -> Result<f64, Error> {
        let (within, pooled) = self.variances()?;
        let (centred, count) = (self.centred(), self.values.len() as f64);
        let mut all_lags = None;
        let mut correlation = |lag: usize| {
            let products = if lag < DIRECT_LAGS {
                centred.iter().map(|x| vector::dot(&x[..x.len() - lag], &x[lag..])).sum()
            } else {
                all_lags.get_or_insert_with(|| lagged_products(&centred))[lag]
            };
            1.0 - (within - products / count) / pooled
        };

        let (mut lag, mut even, mut pair) = (0, 1.0, 1.0 + correlation(1));
        let (mut sum, mut ceiling) = (0.0, f64::INFINITY);
        while pair > 0.0 && lag + 5 < self.length {
            ceiling = pair.min(ceiling);
            sum += ceiling;
            lag += 2;
            even = correlation(lag);
            pair = even + correlation(lag + 1);
        }
        // Half weight for the next even lag steadies the estimate for antithetic chains.
        let last = if pair >= 0.0 { even } else { even.max(0.0) };
        let time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
        Ok(count / time.max(1.0 / math::log10(count)))
    }

    pub fn check_varies(&self) -> Result<(), Error> {
        if self.values.iter().all(|&x| x == self.values[0]) { Err(Error::Constant) } else { Ok(()) }
    }

    fn chains(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.length)
    }

    /// The mean variance within the chains, and the pooled variance of equation 3.
    fn variances(&self) -> Result<(f64, f64), Error> {
        self.check_varies()?;
        let means: Vec<f64> = self.chains().map(stats::mean).collect();
        let within = self.chains().map(stats::variance).sum::<f64>() / means.len() as f64;
        let length = self.length as f64;
        Ok((within, within * (length - 1.0) / length + stats::variance(&means)))
    }
}
