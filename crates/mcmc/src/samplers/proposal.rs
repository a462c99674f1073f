//! How Metropolis–Hastings picks the point that it may move to.

use std::sync::Arc;

use prng::Rng;
use variates::Univariate;

/// A distribution q(y | x) of the next point. So is any closure with the arguments of [`Proposal::propose`].
pub trait Proposal {
    /// Replaces `moving`, the values in `x` of the variables that move, by a draw y.
    ///
    /// It returns the Hastings correction ln q(x | y) − ln q(y | x), which is 0 for a symmetric proposal.
    /// With NaN the move is refused.
    fn propose(&mut self, x: &[f64], moving: &mut [f64], rng: &mut dyn Rng) -> f64;

    /// The number of variables that it moves, if that is fixed.
    fn dimension(&self) -> Option<usize> {
        None
    }
}

impl<F: FnMut(&[f64], &mut [f64], &mut dyn Rng) -> f64> Proposal for F {
    fn propose(&mut self, x: &[f64], moving: &mut [f64], rng: &mut dyn Rng) -> f64 {
        self(x, moving, rng)
    }
}

/// The proposal of [`Metropolis::random_walk`](crate::Metropolis::random_walk).
#[derive(Clone, Debug)]
pub struct Steps(pub(super) Vec<Arc<dyn Univariate>>);

impl Proposal for Steps {
    fn propose(&mut self, _: &[f64], moving: &mut [f64], rng: &mut dyn Rng) -> f64 {
        let take = |(x, law): (&mut f64, &Arc<dyn Univariate>)| {
            let step = law.draw(rng);
            *x += step;
            law.ln_pdf(-step) - law.ln_pdf(step)
        };
        moving.iter_mut().zip(&self.0).map(take).sum()
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

/// The proposal of [`Metropolis::independence`](crate::Metropolis::independence).
#[derive(Clone, Debug)]
pub struct Independent(pub(super) Vec<Arc<dyn Univariate>>);

impl Proposal for Independent {
    fn propose(&mut self, _: &[f64], moving: &mut [f64], rng: &mut dyn Rng) -> f64 {
        let replace = |(x, law): (&mut f64, &Arc<dyn Univariate>)| {
            let old = std::mem::replace(x, law.draw(rng));
            law.ln_pdf(old) - law.ln_pdf(*x)
        };
        moving.iter_mut().zip(&self.0).map(replace).sum()
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.0.len())
    }
}
