//! Metropolis–Hastings with a proposal that the user chooses.

use std::sync::Arc;

use numerics::math::exp;
use prng::{Rng, uniform};
use variates::Univariate;

use super::{Independent, Proposal, Steps};
use crate::{
    Error, Kernel, Tally, Target, Variable,
    kernel::{copy, moving},
    target::{check_density, check_point},
};

/// The Metropolis–Hastings sampler (Hastings 1970). Proposals are on the variables' own scale.
///
/// Each step draws a proposal and then one uniform, whether it is needed or not, as textbook code does.
///
/// ```
/// use mcmc::{Chains, Metropolis, Variable};
/// use variates::{Beta, Uniform, Univariate};
///
/// let (target, proposal) = (Beta::new(2.7, 6.3)?, Uniform::new(0.0, 1.0)?);
/// let draws = Chains::new([Variable::new("x").lower(0.0).upper(1.0)])
///     .run(|| Metropolis::independence(|x: &[f64]| target.ln_pdf(x[0]), vec![std::sync::Arc::new(proposal)]))?;
/// assert!((draws.tally().acceptance_rate(0) - 0.455).abs() < 0.04);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Metropolis<T, P> {
    target: T,
    proposal: P,
    chosen: Option<Vec<usize>>,
    variables: Vec<Variable>,
    block: Vec<usize>,
    proposed: Vec<f64>,
    /// The chain's point as this kernel left it, and the log density there.
    point: Vec<f64>,
    ln_density: f64,
}

impl<T: Target, P: Proposal> Metropolis<T, P> {
    /// The sampler with any proposal.
    pub fn new(target: T, proposal: P) -> Self {
        let (variables, block, proposed, point) = Default::default();
        Self { target, proposal, chosen: None, variables, block, proposed, point, ln_density: f64::NAN }
    }

    /// Moves only the variables with these indices, as a stage of a [`Gibbs`](crate::Gibbs) sampler does.
    pub fn block(self, variables: &[usize]) -> Self {
        Self { chosen: Some(variables.to_vec()), ..self }
    }

    fn load(&mut self, x: &[f64]) -> Result<(), Error> {
        if x.len() != self.variables.len() {
            return Err(Error::out_of_range("the length of the point", self.variables.len(), x.len()));
        }
        check_point(&self.variables, x)?;
        self.ln_density = check_density(&self.variables, x, self.target.ln_density(x))?;
        x.clone_into(&mut self.point);
        Ok(())
    }
}

impl<T: Target> Metropolis<T, Steps> {
    /// Adds to each variable that moves a draw from its own distribution, which need not be symmetric.
    pub fn random_walk(target: T, steps: Vec<Arc<dyn Univariate>>) -> Self {
        Self::new(target, Steps(steps))
    }
}

impl<T: Target> Metropolis<T, Independent> {
    /// Proposes for each variable that moves a draw from its own distribution, wherever the chain is.
    ///
    /// The proposals must cover the target's support, and should have tails at least as heavy.
    pub fn independence(target: T, proposals: Vec<Arc<dyn Univariate>>) -> Self {
        Self::new(target, Independent(proposals))
    }
}

impl<T: Target, P: Proposal> Kernel for Metropolis<T, P> {
    fn start(&mut self, variables: &[Variable], x: &[f64], _: usize, _: &mut dyn Rng) -> Result<(), Error> {
        self.block = moving(self.chosen.as_deref(), variables.len())?;
        if let Some(given) = self.proposal.dimension().filter(|&given| given != self.block.len()) {
            let allowed = format!("{}, one for each variable that moves", self.block.len());
            return Err(Error::out_of_range("the number of proposal distributions", allowed, given));
        }
        self.variables = variables.to_vec();
        self.proposed = vec![0.0; self.block.len()];
        self.load(x)
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        if self.point != x {
            self.load(x)?;
        }
        self.proposed.iter_mut().zip(&self.block).for_each(|(y, &i)| *y = x[i]);
        let correction = self.proposal.propose(x, &mut self.proposed, rng);
        self.proposed.iter().zip(&self.block).for_each(|(&y, &i)| x[i] = y);

        let in_range = self.block.iter().all(|&i| self.variables[i].allows(x[i]));
        let ln_density = if in_range { self.target.ln_density(x) } else { f64::NEG_INFINITY };
        let ln_ratio = ln_density - self.ln_density + correction;
        let u = uniform(rng);
        let accepted = ln_density.is_finite() && (ln_ratio >= 0.0 || u < exp(ln_ratio));
        if accepted {
            self.ln_density = ln_density;
            copy(&mut self.point, x);
        } else {
            copy(x, &self.point);
        }
        self.block.iter().for_each(|&i| tally.record(i, f64::from(accepted)));
        Ok(())
    }
}
