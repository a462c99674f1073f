//! The interface between a sampler and the driver that runs it.

use prng::Rng;

use crate::{Error, Variable};

/// One step of a Markov chain. Every sampler is one, and any can be a stage of a [`Gibbs`](crate::Gibbs).
pub trait Kernel {
    /// Forgets any earlier chain and begins one at `x`. It may tune itself in the first `warmup` steps.
    ///
    /// # Errors
    /// [`Error::ImpossiblePoint`] if another point might do; anything else if none would.
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error>;

    /// Moves `x`, which another kernel may have changed since the last step.
    ///
    /// # Errors
    /// If the chain cannot go on. A rejection or a divergence is no error: it goes in the `tally`.
    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error>;
}

impl<K: Kernel + ?Sized> Kernel for Box<K> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        (**self).start(variables, x, warmup, rng)
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        (**self).step(x, rng, tally)
    }
}

/// What happened in a chain's steps.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The trajectories of NUTS whose energy ran away.
    pub divergences: u64,
    /// The trajectories of NUTS that the limit on depth cut short.
    pub depth_limited: u64,
    /// The leapfrog steps of NUTS, each of which costs a gradient.
    pub leapfrogs: u64,
    /// For each variable, the proposals accepted and the proposals made.
    moves: Vec<[f64; 2]>,
}

impl Tally {
    /// Counts a proposal to move `variable`: `accepted` is 1 or 0, or the probability of acceptance.
    #[inline]
    pub fn record(&mut self, variable: usize, accepted: f64) {
        if variable >= self.moves.len() {
            self.moves.resize(variable + 1, [0.0; 2]);
        }
        self.moves[variable][0] += accepted;
        self.moves[variable][1] += 1.0;
    }

    /// The share of the proposals to move `variable` that were accepted.
    ///
    /// For NUTS it is the mean acceptance probability along the trajectories. It is 1 for a variable that
    /// is drawn from its conditional distribution or by slice sampling, where nothing is refused.
    pub fn acceptance_rate(&self, variable: usize) -> f64 {
        self.moves
            .get(variable)
            .filter(|[_, made]| *made > 0.0)
            .map_or(1.0, |[accepted, made]| accepted / made)
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.divergences += other.divergences;
        self.depth_limited += other.depth_limited;
        self.leapfrogs += other.leapfrogs;
        self.moves.resize(self.moves.len().max(other.moves.len()), [0.0; 2]);
        for (sum, moves) in self.moves.iter_mut().zip(&other.moves) {
            *sum = [sum[0] + moves[0], sum[1] + moves[1]];
        }
    }
}

/// The indices of the variables that a kernel moves: those chosen, or all.
pub(crate) fn moving(chosen: Option<&[usize]>, variables: usize) -> Result<Vec<usize>, Error> {
    let Some(block) = chosen else { return Ok((0..variables).collect()) };
    if block.is_empty() || block.iter().enumerate().any(|(i, j)| *j >= variables || block[..i].contains(j)) {
        let allowed = format!("one or more different indices below {variables}");
        return Err(Error::out_of_range("`block`", allowed, format_args!("{block:?}")));
    }
    Ok(block.to_vec())
}

/// Copies a few numbers. For the short slices of a sampler a loop is quicker than a call of `memcpy`.
#[inline(always)]
pub(crate) fn copy(to: &mut [f64], from: &[f64]) {
    match (to, from) {
        ([to], [from]) => *to = *from,
        (to, from) => to.copy_from_slice(from),
    }
}
