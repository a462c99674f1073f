//! Acceptance–rejection sampling with any proposal.

use std::{fmt, sync::Arc};

use numerics::math;
use prng::Streams;
use rand_core::Rng;
use rayon::prelude::*;

use crate::{Error, Univariate};

/// The draws that one stream makes in a parallel fill.
const SHARE: usize = 4096;

/// The proposals made at a time.
const BATCH: usize = 256;

/// The logarithm of a ratio of densities may exceed its bound by this much through rounding alone.
const ROUNDING: f64 = 1e-9;

/// This many rejections in a row end a fill.
const PATIENCE: u64 = 10_000_000;

/// How many proposals a fill took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trials {
    /// The proposals that were tested.
    pub proposed: u64,
    /// Those that became draws.
    pub accepted: u64,
}

impl Trials {
    /// The share accepted, which estimates the target's mass over the bound, or `None` if none was proposed.
    pub fn acceptance_rate(&self) -> Option<f64> {
        (self.proposed > 0).then(|| self.accepted as f64 / self.proposed as f64)
    }
}

/// Draws from a target density f under an envelope c·g, where g is a proposal's density or mass function.
///
/// The target is given by its logarithm, −∞ or NaN outside its support, and need not be normalised. It is
/// discrete if the proposal is. Every proposal is checked against the envelope, so one that is too low is an
/// error and never a silently wrong sample.
///
/// ```
/// use std::sync::Arc;
/// use variates::{Beta, Uniform, Univariate, sampling::Rejection};
///
/// let target = Beta::new(2.7, 6.3)?;
/// let sampler = Rejection::new(|x| target.ln_pdf(x), Arc::new(Uniform::new(0.0, 1.0)?))?;
/// assert!((sampler.bound() - 2.669744).abs() < 1e-6);
///
/// let mut x = vec![0.0; 10_000];
/// let trials = sampler.fill(&mut prng::Streams::new(1).stream(0), &mut x)?;
/// assert!((trials.proposed as f64 / 10_000.0 - sampler.bound()).abs() < 0.1);
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone)]
pub struct Rejection<F> {
    ln_density: F,
    proposal: Arc<dyn Univariate>,
    ln_bound: f64,
}

impl<F> fmt::Debug for Rejection<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rejection")
            .field("proposal", &self.proposal)
            .field("ln_bound", &self.ln_bound)
            .finish_non_exhaustive()
    }
}

impl<F: Fn(f64) -> f64> Rejection<F> {
    /// The sampler with the least bound c, which it finds as the maximum of f/g.
    ///
    /// # Errors
    /// If f/g has no bound, as when the proposal's tails are too light or its support too small, or f is 0.
    pub fn new(ln_density: F, proposal: Arc<dyn Univariate>) -> Result<Self, Error> {
        let (_, ln_bound) = super::envelope::highest_ratio(&ln_density, &*proposal)?;
        Ok(Self { ln_density, proposal, ln_bound })
    }

    /// The sampler with the bound c that you give.
    ///
    /// # Errors
    /// As for [`Rejection::new`], and if `bound` is not finite or is below the maximum of f/g.
    pub fn with_bound(ln_density: F, proposal: Arc<dyn Univariate>, bound: f64) -> Result<Self, Error> {
        if !(bound > 0.0 && bound.is_finite()) {
            return Err(Error::InvalidBound { bound });
        }
        let (x, ln_ratio) = super::envelope::highest_ratio(&ln_density, &*proposal)?;
        let sampler = Self { ln_density, proposal, ln_bound: math::ln(bound) };
        sampler.check(x, ln_ratio)?;
        Ok(sampler)
    }

    /// The bound c: for a normalised target, the mean number of proposals for each draw.
    pub fn bound(&self) -> f64 {
        math::exp(self.ln_bound)
    }

    fn check(&self, x: f64, ln_ratio: f64) -> Result<(), Error> {
        if ln_ratio > self.ln_bound + ROUNDING * self.ln_bound.abs().max(1.0) {
            return Err(Error::EnvelopeTooLow { x, ratio: math::exp(ln_ratio), bound: self.bound() });
        }
        Ok(())
    }

    /// Fills `out` with draws, and counts the proposals.
    ///
    /// # Errors
    /// If a proposal shows that the envelope is too low, or ten million in a row are rejected.
    pub fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) -> Result<Trials, Error> {
        let mut proposals = self.proposal.sampler(out.len());
        let (mut xs, mut waits) = ([0.0; BATCH], [0.0; BATCH]);
        let (mut proposed, mut filled, mut last_accepted) = (0, 0, 0);
        while filled < out.len() {
            let count = (2 * (out.len() - filled)).clamp(4, BATCH);
            proposals.fill(rng, &mut xs[..count]);
            super::fill_standard_exponential(rng, &mut waits[..count]);
            for (&x, wait) in xs[..count].iter().zip(waits) {
                let ln_ratio = (self.ln_density)(x) - self.proposal.ln_pdf(x);
                self.check(x, ln_ratio)?;
                proposed += 1;
                if self.ln_bound - ln_ratio < wait {
                    (out[filled], last_accepted) = (x, proposed);
                    filled += 1;
                    if filled == out.len() {
                        break;
                    }
                }
            }
            if proposed - last_accepted >= PATIENCE {
                return Err(Error::NoAcceptance { proposals: PATIENCE, bound: self.bound() });
            }
        }
        Ok(Trials { proposed, accepted: filled as u64 })
    }

    /// Fills `out` on all threads. Each block of draws has a stream of its own, so the threads change nothing.
    ///
    /// # Errors
    /// As for [`Rejection::fill`].
    pub fn fill_parallel(&self, streams: Streams, out: &mut [f64]) -> Result<Trials, Error>
    where
        F: Sync,
    {
        let fill = |(index, share): (usize, &mut [f64])| self.fill(&mut streams.stream(index as u64), share);
        let results: Vec<_> = out.par_chunks_mut(SHARE).enumerate().map(fill).collect();
        let proposed =
            results.into_iter().map(|trials| trials.map(|trials| trials.proposed)).sum::<Result<_, _>>()?;
        Ok(Trials { proposed, accepted: out.len() as u64 })
    }
}
