//! Slice sampling, one variable at a time.

use prng::{Rng, uniform};
use variates::sampling::standard_exponential;

use crate::{Error, Kernel, Tally, Target, Variable, tuning::Unbounded};

/// The most widths by which an interval is stepped out. Any limit leaves the target unchanged.
const MOST_WIDTHS: usize = 1000;
/// After this many cuts an interval of any width has shrunk to its point.
const MOST_CUTS: usize = 5000;

/// The slice sampler with stepping out and shrinkage (Neal 2003), for each variable in turn.
///
/// It needs no gradient and refuses no move. By default a bounded variable is transformed to the whole line,
/// and the width of each variable's first interval is tuned in warm-up. Whole numbers are allowed.
///
/// ```
/// use mcmc::{Chains, Slice, Variable};
///
/// let exponential = |x: &[f64]| -x[0];
/// let draws = Chains::new([Variable::new("x").lower(0.0)]).run(|| Slice::new(exponential))?;
/// assert!((draws.summary(0, 0.95)?.mean - 1.0).abs() < 0.08);
/// # Ok::<(), mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Slice<T> {
    space: Unbounded<T>,
    fixed_width: Option<f64>,
    widths: Vec<f64>,
    z: Vec<f64>,
    ln_density: f64,
    taken: usize,
    warmup: usize,
}

impl<T: Target> Slice<T> {
    /// The sampler of `target`.
    pub fn new(target: T) -> Self {
        let (space, widths, z) = (Unbounded::new(target), Vec::new(), Vec::new());
        Self { space, fixed_width: None, widths, z, ln_density: f64::NAN, taken: 0, warmup: 0 }
    }

    /// Fixes the width of the first interval, on the variables' own scale.
    pub fn width(mut self, width: f64) -> Self {
        self.space.own_scale = true;
        Self { fixed_width: Some(width), ..self }
    }

    /// Moves only the variables with these indices, as a stage of a [`Gibbs`](crate::Gibbs) sampler does.
    pub fn block(mut self, variables: &[usize]) -> Self {
        self.space.chosen = Some(variables.to_vec());
        self
    }

    fn at(&mut self, axis: usize, value: f64) -> f64 {
        self.z[axis] = value;
        self.space.ln_density(&self.z)
    }

    /// Draws one coordinate from the slice under the density, and returns how far it moved.
    fn update(&mut self, axis: usize, rng: &mut dyn Rng) -> f64 {
        let (origin, width) = (self.z[axis], self.widths[axis]);
        let level = self.ln_density - standard_exponential(rng);
        let mut left = origin - width * uniform(rng);
        let mut right = left + width;
        let leftward = (MOST_WIDTHS as f64 * uniform(rng)) as usize;
        for (edge, step, steps) in
            [(&mut left, -width, leftward), (&mut right, width, MOST_WIDTHS - 1 - leftward)]
        {
            for _ in 0..steps {
                if self.at(axis, *edge) < level {
                    break;
                }
                *edge += step;
            }
        }
        for _ in 0..MOST_CUTS {
            let value = left + (right - left) * uniform(rng);
            let ln_density = self.at(axis, value);
            if ln_density >= level {
                self.ln_density = ln_density;
                return (value - origin).abs();
            }
            *(if value < origin { &mut left } else { &mut right }) = value;
        }
        self.z[axis] = origin;
        0.0
    }
}

impl<T: Target> Kernel for Slice<T> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        let width = self.fixed_width.unwrap_or(2.0);
        if !(width > 0.0 && width.is_finite()) {
            return Err(Error::out_of_range("`width`", "positive and finite", width));
        }
        let dimension = self.space.start(variables)?;
        (self.widths, self.z) = (vec![width; dimension], vec![0.0; dimension]);
        (self.taken, self.warmup) = (0, if self.fixed_width.is_some() { 0 } else { warmup });
        self.ln_density = self.space.load(x, &mut self.z, rng)?;
        Ok(())
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, _: &mut Tally) -> Result<(), Error> {
        if self.space.has_moved(x) {
            self.ln_density = self.space.load(x, &mut self.z, rng)?;
        }
        for axis in 0..self.z.len() {
            let distance = self.update(axis, rng);
            if self.taken < self.warmup {
                // A move is a third of its slice on average. Early moves are soon forgotten.
                let weight = 8.0 / (self.taken as f64 + 9.0);
                self.widths[axis] += weight * ((3.0 * distance).min(1e300) - self.widths[axis]);
            }
        }
        self.taken += 1;
        self.space.store(&self.z, x);
        Ok(())
    }
}
