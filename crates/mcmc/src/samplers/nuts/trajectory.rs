//! Doubles a trajectory until it turns back, and draws a point from it.

use numerics::math::exp;
use prng::{Rng, uniform};

use super::hamiltonian::{Hamiltonian, Phase};
use crate::Target;

/// A trajectory has diverged when its energy has risen by this much.
const DIVERGENCE: f64 = 1000.0;
/// A larger fall in energy, which happens only on the way in from a distant start, would overflow a weight.
const LARGEST_FALL: f64 = 600.0;

/// Why a trajectory ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Turned,
    Diverged,
    DepthLimit,
}

/// The momenta of a stretch of trajectory, for each coordinate.
#[derive(Clone, Copy, Debug, Default)]
struct Momenta {
    first: f64,
    last: f64,
    sum: f64,
}

/// Joins `next` to the end of `stretch`, and says whether the whole has turned back.
///
/// The test is Betancourt's (2017), on the whole and on each part with the nearest point of the other: on a
/// nearly normal target a trajectory could otherwise go round and round unnoticed.
#[inline(always)]
fn join(stretch: &mut [Momenta], next: &[Momenta]) -> bool {
    let mut products = [0.0; 6];
    for (a, b) in stretch.iter_mut().zip(next) {
        let (whole, early, late) = (a.sum + b.sum, a.sum + b.first, a.last + b.sum);
        let terms =
            [whole * a.first, whole * b.last, early * a.first, early * b.first, late * a.last, late * b.last];
        products.iter_mut().zip(terms).for_each(|(product, term)| *product += term);
        (a.last, a.sum) = (b.last, whole);
    }
    products.iter().fold(false, |turned, &product| turned | (product <= 0.0))
}

/// The work space of a trajectory, and what the last one did.
#[derive(Clone, Debug, Default)]
pub(super) struct Trajectory {
    dimension: usize,
    max_depth: usize,
    /// The earliest point and the latest.
    ends: [Phase; 2],
    /// The point chosen so far from the half that is being added.
    candidate: Phase,
    /// The old half, and after it the finished subtrees of the new half, the longest first.
    stack: Vec<Momenta>,
    initial_energy: f64,
    acceptance_sum: f64,
    pub leapfrogs: u64,
}

impl Trajectory {
    pub fn new(dimension: usize, max_depth: usize) -> Self {
        let (phase, stack) = (Phase::new(dimension), vec![Momenta::default(); (max_depth + 1) * dimension]);
        Self {
            dimension,
            max_depth,
            ends: [phase.clone(), phase.clone()],
            candidate: phase,
            stack,
            ..Self::default()
        }
    }

    /// The mean probability with which Metropolis would have accepted the points of the last trajectory.
    pub fn acceptance(&self) -> f64 {
        self.acceptance_sum / self.leapfrogs as f64
    }

    /// Replaces `current` by a draw from a trajectory through it.
    pub fn run<T: Target>(
        &mut self,
        system: &mut Hamiltonian<T>,
        current: &mut Phase,
        step: f64,
        rng: &mut dyn Rng,
    ) -> End {
        (self.initial_energy, self.acceptance_sum, self.leapfrogs) = (current.kick(rng), 0.0, 0);
        self.ends.iter_mut().for_each(|end| end.set(current));
        leaf(&mut self.stack, current);
        let directions = rng.next_u64();
        let (mut weight, mut was_forward) = (1.0, true);
        for depth in 0..self.max_depth {
            let forward = directions << depth >> 63 == 1;
            let added = match self.extend(system, forward, depth, step, rng) {
                Ok(added) => added,
                Err(end) => return end,
            };
            // Favouring the new half sends the chain further, and leaves the target unchanged.
            if added >= weight || uniform(rng) * weight < added {
                std::mem::swap(current, &mut self.candidate);
            }
            weight += added;
            let (old, new) = self.stack.split_at_mut(self.dimension);
            if forward != was_forward {
                old.iter_mut().for_each(|momenta| std::mem::swap(&mut momenta.first, &mut momenta.last));
                was_forward = forward;
            }
            if join(old, new) {
                return End::Turned;
            }
        }
        End::DepthLimit
    }

    /// Adds 2^`depth` points at one end, picks a candidate among them by weight, and returns their weight.
    #[inline(always)]
    fn extend<T: Target>(
        &mut self,
        system: &mut Hamiltonian<T>,
        forward: bool,
        depth: usize,
        step: f64,
        rng: &mut dyn Rng,
    ) -> Result<f64, End> {
        let (end, step) = (&mut self.ends[usize::from(forward)], if forward { step } else { -step });
        let (mut total, mut top) = (0.0, 0);
        for index in 0..1_u32 << depth {
            let rise = system.leapfrog(end, step) - self.initial_energy;
            self.leapfrogs += 1;
            if rise.is_nan() || rise > DIVERGENCE {
                return Err(End::Diverged);
            }
            let weight = exp((-rise).min(LARGEST_FALL));
            self.acceptance_sum += weight.min(1.0);
            total += weight;
            if index == 0 || uniform(rng) * total < weight {
                self.candidate.set(end);
            }
            top += self.dimension;
            leaf(&mut self.stack[top..], end);
            // Subtrees of equal length join, as the digits of a binary counter carry.
            for _ in 0..index.trailing_ones() {
                let (below, next) = self.stack.split_at_mut(top);
                top -= self.dimension;
                if join(&mut below[top..], next) {
                    return Err(End::Turned);
                }
            }
        }
        Ok(total)
    }
}

/// Writes the stretch that is the single point `phase`.
#[inline(always)]
fn leaf(stretch: &mut [Momenta], phase: &mut Phase) {
    for (momenta, &p) in stretch.iter_mut().zip(&*phase.parts()[1]) {
        *momenta = Momenta { first: p, last: p, sum: p };
    }
}
