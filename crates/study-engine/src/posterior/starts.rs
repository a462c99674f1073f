//! Where chains begin.

use std::sync::Arc;

use mcmc::{Chains, Target, Variable};
use prng::Streams;
use variates::Univariate;

/// The draws from the origins that are tried before the choice is left to the sampler.
const ATTEMPTS: usize = 200;

/// What is known of good starting points.
#[derive(Clone, Debug)]
pub(crate) struct Starts {
    /// The user's points, which the chains take in turn, with NaN for a variable that has none. At least one.
    pub given: Vec<Vec<f64>>,
    /// For each variable a distribution to draw the rest from, if there is one.
    pub origins: Vec<Option<Arc<dyn Univariate>>>,
}

impl Starts {
    /// `plan` with its streams, and for each of its `chains` a start at which `target` is finite.
    pub fn apply(
        &self,
        plan: Chains,
        chains: usize,
        variables: &[Variable],
        target: &mut dyn Target,
        streams: Streams,
    ) -> Chains {
        let inside = |(v, &x): (&Variable, &f64)| v.allows(x) && (v.whole || (v.lower < x && x < v.upper));
        (0..chains).fold(plan.streams(streams.child("chains")), |plan, chain| {
            let (given, rng) =
                (&self.given[chain % self.given.len()], &mut streams.child("starts").stream(chain as u64));
            let mut candidate = || -> Option<Vec<f64>> {
                let mut point = given.clone();
                for (i, x) in point.iter_mut().enumerate().filter(|(_, x)| x.is_nan()) {
                    let drawn = self.origins[i].as_ref()?.draw(rng);
                    *x = if variables[i].whole { drawn.round() } else { drawn };
                }
                Some(point)
            };
            let mut candidates = (0..ATTEMPTS).map_while(|_| candidate());
            let found =
                candidates.find(|x| variables.iter().zip(x).all(inside) && target.ln_density(x).is_finite());
            plan.start(found.as_ref().unwrap_or(given))
        })
    }
}
