//! A law that draws from one of several others.

use std::sync::Arc;

use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::{density, lower_tail, normalize, upper_tail};
use crate::sampling::{Alias, Sampler};
use crate::univariate::{distribution, from_tails};
use crate::{Error, Univariate, level::Level, search};

/// A finite mixture: each draw comes from one component, chosen with probability proportional to its weight.
///
/// Discrete and continuous components may be mixed, as in a law with extra zeros. `pdf` is then the
/// probability at a point that has one, and the density elsewhere.
///
/// ```
/// use std::sync::Arc;
/// use variates::{Mixture, Normal, Univariate};
///
/// let (clean, wild) = (Normal::new(0.0, 1.0)?, Normal::new(0.0, 3.0)?);
/// let law = Mixture::new(&[0.75, 0.25], vec![Arc::new(clean), Arc::new(wild)])?;
/// assert_eq!(law.variance(), Some(3.0));
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mixture {
    /// The components that have a positive probability, each after it.
    parts: Vec<(f64, Arc<dyn Univariate>)>,
    choice: Alias,
    support: (f64, f64),
}

impl Mixture {
    /// The mixture of `distributions` with these `weights`, which need not sum to 1.
    ///
    /// # Errors
    /// If the lengths differ, a weight is negative or not finite, or none is positive.
    pub fn new(weights: &[f64], distributions: Vec<Arc<dyn Univariate>>) -> Result<Self, Error> {
        Error::check_length("weights", weights.len(), "distributions", distributions.len())?;
        Alias::new(weights)?;
        let parts: Vec<_> =
            normalize(weights).into_iter().zip(distributions).filter(|part| part.0 > 0.0).collect();
        let choice = Alias::new(&parts.iter().map(|part| part.0).collect::<Vec<_>>())?;
        let support = hull(parts.iter().map(|part| part.1.support()));
        Ok(Self { parts, choice, support })
    }

    fn sum(&self, of: impl Fn(&dyn Univariate) -> Scaled) -> Scaled {
        self.parts.iter().fold(0.0.into(), |sum, (weight, law)| sum + of(&**law) * *weight)
    }

    fn density(&self, x: f64) -> Scaled {
        let part = |discrete| {
            self.sum(|law| if law.is_discrete() == discrete { density(law, x) } else { 0.0.into() })
        };
        let atom = part(true);
        if atom.ln() == f64::NEG_INFINITY { part(false) } else { atom }
    }

    fn tails(&self, x: f64) -> Split {
        let lower = self.sum(|law| lower_tail(law, x));
        if lower.value() > 0.5 {
            Split::from_upper(self.sum(|law| upper_tail(law, x)))
        } else {
            Split::from_lower(lower)
        }
    }

    fn invert(&self, level: Level) -> f64 {
        // The quantile lies among those of the components.
        let ends = hull(self.parts.iter().map(|part| level.quantile_of(&*part.1)).map(|x| (x, x)));
        let x = search::least(|x| level.is_reached(self.tails(x)), ends);
        let eased = search::least(|x| level.is_reached_by_step(self.tails(x)), (ends.0, x));
        // Only at a step can the level have tied.
        let has_step = |law: &dyn Univariate| law.is_discrete() && law.pdf(eased) > 0.0;
        if self.parts.iter().any(|part| has_step(&*part.1)) { eased } else { x }
    }
}

/// The least interval that holds all of these.
fn hull(intervals: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    intervals.fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| (all.0.min(one.0), all.1.max(one.1)))
}

impl Univariate for Mixture {
    from_tails!(tails);

    fn pdf(&self, x: f64) -> f64 {
        self.density(x).value()
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.density(x).ln()
    }

    fn mean(&self) -> Option<f64> {
        let mean: Option<f64> = self.parts.iter().map(|(weight, law)| Some(weight * law.mean()?)).sum();
        mean.filter(|mean| !mean.is_nan())
    }

    fn variance(&self) -> Option<f64> {
        let mean = self.mean()?;
        let spread = |(weight, law): &(f64, Arc<dyn Univariate>)| {
            let offset = if mean.is_finite() { law.mean()? - mean } else { mean };
            Some(weight * (law.variance()? + offset * offset))
        };
        self.parts.iter().map(spread).sum()
    }

    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn is_discrete(&self) -> bool {
        self.parts.iter().all(|part| part.1.is_discrete())
    }

    fn sampler(&self, expected_draws: usize) -> Box<dyn Sampler> {
        let samplers =
            self.parts.iter().map(|(weight, law)| law.sampler((weight * expected_draws as f64) as usize));
        let (choice, next) = (self.choice.clone(), vec![0; self.parts.len()]);
        Box::new(Dealer { choice, samplers: samplers.collect(), next, draws: Vec::new() })
    }

    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        self.parts[self.choice.index(rng)].1.draw(rng)
    }
}

distribution!(Mixture);

/// Chooses every draw's component, draws a batch from each component, and deals the batches out.
struct Dealer {
    choice: Alias,
    samplers: Vec<Box<dyn Sampler>>,
    /// Where in `draws` each component's next draw is.
    next: Vec<usize>,
    draws: Vec<f64>,
}

impl Sampler for Dealer {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        for block in out.chunks_mut(4096) {
            self.choice.fill(rng, block);
            self.next.fill(0);
            block.iter().for_each(|&component| self.next[component as usize] += 1);
            self.draws.resize(block.len(), 0.0);
            let mut start = 0;
            for (sampler, next) in self.samplers.iter_mut().zip(&mut self.next) {
                let end = start + *next;
                sampler.fill(rng, &mut self.draws[start..end]);
                (*next, start) = (start, end);
            }
            for x in block {
                let next = &mut self.next[*x as usize];
                *x = self.draws[*next];
                *next += 1;
            }
        }
    }
}
