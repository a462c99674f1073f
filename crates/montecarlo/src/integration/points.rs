//! Where the points go, and the weight that each carries.

use std::sync::Arc;

use numerics::math::exp;
use prng::{Rng, Stream, fill_uniform, uniform_from_word};
use variates::{Sampler, Univariate};

use crate::Error;

/// The most points in a batch.
pub(super) const BATCH: usize = 1024;

const FEWEST_PASSES: u64 = 32;
const FEWEST_SCRAMBLINGS: u64 = 16;
/// `sobol_burley` makes this many points, each coordinate a multiple of `SOBOL_STEP`.
const LONGEST_SOBOL: u64 = 1 << 16;
const SOBOL_STEP: f64 = f32::EPSILON as f64;

/// How points are placed. They come in groups, which are independent of each other.
#[derive(Clone, Copy)]
pub(super) enum Pattern<'a> {
    Independent,
    /// Independent, with one more uniform after each point's own.
    WithHeight,
    Mirrored,
    Grid {
        side: u64,
    },
    Sobol {
        length: u64,
    },
    /// One law for each variable, or one for all.
    Proposals {
        laws: &'a [Arc<dyn Univariate>],
        draws: u64,
    },
}

impl Pattern<'_> {
    pub(super) fn grid(strata: Option<u64>, draws: u64, variables: usize) -> Self {
        Self::Grid { side: strata.unwrap_or_else(|| side(draws / FEWEST_PASSES, variables)) }
    }

    pub(super) fn sobol(draws: u64) -> Self {
        Self::Sobol { length: LONGEST_SOBOL.min(1 << (draws / FEWEST_SCRAMBLINGS).ilog2()) }
    }

    /// The points in a group.
    pub(super) fn group(self, variables: usize) -> u64 {
        match self {
            Self::Mirrored => 2,
            Self::Grid { side } => side.pow(variables as u32),
            Self::Sobol { length } => length,
            _ => 1,
        }
    }
}

/// The side of the largest cubic grid with at most so many cells.
pub(super) fn side(cells: u64, variables: usize) -> u64 {
    let guess = numerics::math::pow(cells as f64, 1.0 / variables as f64) as u64 + 1;
    let fits = |side: &u64| side.checked_pow(variables as u32).is_some_and(|count| count <= cells);
    (1..=guess).rev().find(fits).unwrap_or(1)
}

/// Points, one after another. The mean of weight × f(point) estimates the integral of f.
#[derive(Default)]
pub(super) struct Batch {
    /// The points in the unit cube, before they are moved to the region; empty for proposals.
    pub(super) units: Vec<f64>,
    pub(super) points: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl Batch {
    pub(super) fn point(&self, index: usize) -> &[f64] {
        let variables = self.points.len() / self.weights.len();
        &self.points[index * variables..][..variables]
    }

    pub(super) fn unit_points(&self) -> impl Iterator<Item = &[f64]> {
        self.units.chunks_exact(self.units.len() / self.weights.len())
    }

    /// Multiplies `values` by their weights. Where the weight is zero, the value does not matter.
    pub(super) fn weigh(&self, function: &'static str, values: &mut [f64]) -> Result<(), Error> {
        for (value, &weight) in values.iter_mut().zip(&self.weights) {
            *value = if weight == 0.0 { 0.0 } else { *value * weight };
        }
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(self.not_finite(function, index, values[index])),
            None => Ok(()),
        }
    }

    pub(super) fn not_finite(&self, function: &'static str, index: usize, value: f64) -> Error {
        Error::NotFinite { function, point: self.point(index).to_vec(), value }
    }
}

/// An endless supply of batches.
pub(super) struct Points<'a> {
    pub(super) limits: &'a [(f64, f64)],
    pattern: Pattern<'a>,
    /// One for each proposal.
    samplers: Vec<Box<dyn Sampler>>,
    rng: Stream,
    /// The caller's own uniforms, in place of `rng`'s.
    uniform: Option<&'a mut dyn FnMut() -> f64>,
    /// Variables whose range is left out of the weights.
    integrated: &'a [usize],
    made: u64,
    scrambling: u32,
    batch: Batch,
    column: Vec<f64>,
}

impl<'a> Points<'a> {
    pub(super) fn new(limits: &'a [(f64, f64)], pattern: Pattern<'a>, rng: Stream) -> Self {
        let (batch, column) = Default::default();
        let samplers = match pattern {
            Pattern::Proposals { laws, draws } => {
                laws.iter().map(|law| law.sampler(usize::try_from(draws).unwrap_or(usize::MAX))).collect()
            }
            _ => Vec::new(),
        };
        Self {
            limits,
            pattern,
            samplers,
            rng,
            uniform: None,
            integrated: &[],
            made: 0,
            scrambling: 0,
            batch,
            column,
        }
    }

    pub(super) fn with_uniforms(self, uniform: &'a mut dyn FnMut() -> f64) -> Self {
        Self { uniform: Some(uniform), ..self }
    }

    pub(super) fn without(self, integrated: &'a [usize]) -> Self {
        Self { integrated, ..self }
    }

    pub(super) fn group(&self) -> u64 {
        self.pattern.group(self.limits.len())
    }

    /// The next `count` points; an even number if they are mirrored.
    pub(super) fn next(&mut self, count: usize) -> Result<&Batch, Error> {
        self.batch.points.resize(count * self.limits.len(), 0.0);
        self.batch.weights.resize(count, 0.0);
        if let Pattern::Proposals { laws, .. } = self.pattern {
            self.propose(laws, count);
        } else {
            self.fill_cube(count)?;
            self.map_to_region();
        }
        self.made += count as u64;
        Ok(&self.batch)
    }

    fn fill_cube(&mut self, count: usize) -> Result<(), Error> {
        let variables = self.limits.len();
        let width = variables + usize::from(matches!(self.pattern, Pattern::WithHeight));
        let units = &mut self.batch.units;
        units.resize(count * width, 0.0);
        let fresh = if matches!(self.pattern, Pattern::Mirrored) { count / 2 } else { count };
        match &mut self.uniform {
            None => fill_uniform(&mut self.rng, &mut units[..fresh * width]),
            Some(uniform) => {
                for unit in &mut units[..fresh * width] {
                    *unit = uniform();
                    if !(0.0..=1.0).contains(unit) {
                        return Err(Error::out_of_range("uniform", "between 0 and 1", unit));
                    }
                }
            }
        }

        match self.pattern {
            Pattern::Mirrored => {
                for pair in (0..fresh).rev() {
                    units.copy_within(pair * width..(pair + 1) * width, 2 * pair * width);
                    for i in 2 * pair * width..(2 * pair + 1) * width {
                        units[i + width] = 1.0 - units[i];
                    }
                }
            }
            Pattern::Grid { side } => {
                // A point's cell is the last digits of its number in the base `side`.
                for (point, mut digits) in units.chunks_exact_mut(width).zip(self.made..) {
                    for u in point {
                        *u = ((digits % side) as f64 + *u) / side as f64;
                        digits /= side;
                    }
                }
            }
            Pattern::Sobol { length } => {
                for (point, number) in units.chunks_exact_mut(width).zip(self.made..) {
                    let index = (number % length) as u32;
                    if index == 0 {
                        self.scrambling = self.rng.next_u32();
                    }
                    for (four, set) in point.chunks_mut(4).zip(0..) {
                        // The uniform supplies the digits below the sequence's own, so there is no bias.
                        for (u, corner) in
                            four.iter_mut().zip(sobol_burley::sample_4d(index, set, self.scrambling))
                        {
                            *u = f64::from(corner) + *u * SOBOL_STEP;
                        }
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn map_to_region(&mut self) {
        let Batch { units, points, weights } = &mut self.batch;
        let (variables, width) = (self.limits.len(), units.len() / weights.len());
        weights.fill(1.0);
        for (variable, &limits) in self.limits.iter().enumerate() {
            let counts = !self.integrated.contains(&variable);
            let rows = units.chunks_exact(width).zip(points.chunks_exact_mut(variables));
            for ((unit, point), weight) in rows.zip(weights.iter_mut()) {
                let (x, slope) = stretch(unit[variable], limits);
                point[variable] = x;
                *weight *= if counts { slope } else { 1.0 };
            }
        }
    }

    fn propose(&mut self, laws: &[Arc<dyn Univariate>], count: usize) {
        let Batch { points, weights, .. } = &mut self.batch;
        self.column.resize(count, 0.0);
        weights.fill(0.0);
        for (variable, (&(lower, upper), law)) in self.limits.iter().zip(laws.iter().cycle()).enumerate() {
            self.samplers[variable % laws.len()].fill(&mut self.rng, &mut self.column);
            let rows = self.column.iter().zip(points.chunks_exact_mut(self.limits.len()));
            for ((&x, point), ln_weight) in rows.zip(weights.iter_mut()) {
                // The integrand never sees a point outside its limits: it gets the centre, with no weight.
                let inside = lower < x && x < upper;
                point[variable] = if inside { x } else { stretch(0.5, (lower, upper)).0 };
                *ln_weight -= if inside { law.ln_pdf(x) } else { f64::INFINITY };
            }
        }
        weights.iter_mut().for_each(|weight| *weight = exp(*weight));
    }
}

/// Maps (0, 1) on to a range; gives the point and the slope there.
#[inline]
fn stretch(u: f64, (lower, upper): (f64, f64)) -> (f64, f64) {
    let u = u.clamp(uniform_from_word(0), uniform_from_word(u64::MAX));
    let rest = 1.0 - u;
    match (lower.is_finite(), upper.is_finite()) {
        (true, true) => (lower + u * (upper - lower), upper - lower),
        (true, false) => (lower + u / rest, 1.0 / (rest * rest)),
        (false, true) => (upper - rest / u, 1.0 / (u * u)),
        (false, false) => {
            let (t, gap) = (u - rest, 4.0 * u * rest);
            (t / gap, 2.0 * (1.0 + t * t) / (gap * gap))
        }
    }
}
