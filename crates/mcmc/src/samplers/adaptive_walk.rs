//! Random-walk Metropolis that learns its steps in warm-up.

use numerics::math::exp;
use prng::{Rng, uniform};
use variates::sampling::standard_normal;

use crate::{
    Error, Kernel, Tally, Target, Variable,
    tuning::{Metric, Unbounded, Windows},
};

/// The best step for a normal target in d dimensions is this over √d (Gelman, Roberts and Gilks 1996).
const BEST_STEP: f64 = 2.38;
/// A step that raises the log density by more than this shows that the chain is still on its way in.
const STEEP_CLIMB: f64 = 5.0;

/// Random-walk Metropolis with normal steps whose size and shape are tuned in warm-up, and then fixed.
///
/// A bounded variable is transformed to the whole line; whole numbers are allowed. Warm-up first finds a scale
/// for each variable alone, and then the covariance of all, in windows. The acceptance rate is steered to
/// 0.44 for one variable, and towards 0.234 for many.
///
/// ```
/// use mcmc::{AdaptiveWalk, Chains, Variable};
///
/// let narrow = |x: &[f64]| -0.5e8 * x[0] * x[0];
/// let draws = Chains::new([Variable::new("x")]).run(|| AdaptiveWalk::new(narrow))?;
/// assert!((draws.summary(0, 0.95)?.sd.unwrap() / 1e-4 - 1.0).abs() < 0.1);
/// # Ok::<(), mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct AdaptiveWalk<T> {
    space: Unbounded<T>,
    wanted: Option<f64>,
    /// The steps left in which the variables move one at a time, each with a size of its own.
    sweeps: usize,
    sizes: Vec<Size>,
    windows: Windows,
    metric: Metric,
    size: Size,
    current: Point,
    proposed: Point,
}

#[derive(Clone, Debug, Default)]
struct Point {
    z: Vec<f64>,
    whitened: Vec<f64>,
    ln_density: f64,
}

/// A step size that is steered to an acceptance rate by stochastic approximation, with Kesten's gains.
#[derive(Clone, Copy, Debug)]
struct Size {
    value: f64,
    /// How often the error has changed sign. Until it does the gain stays high, so any scale is soon reached.
    reversals: f64,
    was_high: bool,
}

impl Size {
    fn new(dimension: usize) -> Self {
        Self { value: BEST_STEP / (dimension as f64).sqrt(), reversals: 0.0, was_high: false }
    }

    fn steer(&mut self, error: f64) {
        self.value = (self.value * exp(error * 2.0 / (1.0 + self.reversals))).clamp(1e-300, 1e300);
        self.reversals += f64::from(self.was_high != (error > 0.0));
        self.was_high = error > 0.0;
    }
}

impl<T: Target> AdaptiveWalk<T> {
    /// The sampler of `target`.
    pub fn new(target: T) -> Self {
        let (sizes, windows, metric, current, proposed) = Default::default();
        let (space, size) = (Unbounded::new(target), Size::new(1));
        Self { space, wanted: None, sweeps: 0, sizes, windows, metric, size, current, proposed }
    }

    /// Sets the acceptance rate that warm-up aims at.
    pub fn target_acceptance(self, rate: f64) -> Self {
        Self { wanted: Some(rate), ..self }
    }

    /// Moves only the variables with these indices, as a stage of a [`Gibbs`](crate::Gibbs) sampler does.
    pub fn block(mut self, variables: &[usize]) -> Self {
        self.space.chosen = Some(variables.to_vec());
        self
    }

    fn rate_for(&self, dimension: usize) -> f64 {
        self.wanted.unwrap_or(0.234 + 0.206 / dimension as f64)
    }

    /// Accepts or refuses the proposed point. Returns whether it did, and with what probability.
    fn decide(&mut self, rng: &mut dyn Rng) -> (bool, f64) {
        self.proposed.ln_density = self.space.ln_density(&self.proposed.z);
        let ln_ratio = self.proposed.ln_density - self.current.ln_density;
        let probability = if ln_ratio >= 0.0 { 1.0 } else { exp(ln_ratio) };
        let accepted = uniform(rng) < probability;
        if accepted {
            std::mem::swap(&mut self.current, &mut self.proposed);
        }
        (accepted, probability)
    }

    fn sweep(&mut self, rng: &mut dyn Rng) {
        let wanted = self.rate_for(1);
        for axis in 0..self.sizes.len() {
            self.proposed.z.clone_from(&self.current.z);
            self.proposed.z[axis] += self.sizes[axis].value * standard_normal(rng);
            let before = self.current.ln_density;
            let (_, probability) = self.decide(rng);
            self.sizes[axis].steer(probability - wanted);
            // On a slope half of all steps are accepted, whatever their size, so the rate says nothing.
            if self.current.ln_density - before > STEEP_CLIMB {
                self.sizes[axis].value *= 2.0;
                self.sizes[axis].reversals = self.sizes[axis].reversals.min(3.0);
            }
        }
        self.sweeps -= 1;
        if self.sweeps == 0 {
            self.metric = Metric::new(self.sizes.iter().map(|size| size.value / BEST_STEP).collect());
            self.recentre();
        }
    }

    fn recentre(&mut self) {
        self.metric.centre_on(&self.current.z);
        self.current.whitened.fill(0.0);
    }

    fn tune(&mut self, probability: f64) {
        let dimension = self.sizes.len();
        self.size.steer(probability - self.rate_for(dimension));
        // One variable has no shape to learn, and within Gibbs its marginal spread would mislead.
        let learns_shape = dimension > 1;
        if learns_shape && self.windows.is_open() {
            self.metric.observe(&self.current.whitened, None);
        }
        if self.windows.advance() && learns_shape {
            self.metric.update();
            self.size = Size::new(dimension);
            self.recentre();
        }
    }
}

impl<T: Target> Kernel for AdaptiveWalk<T> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        Error::check_probability("target_acceptance", self.rate_for(1))?;
        let dimension = self.space.start(variables)?;
        self.sweeps = warmup / 5;
        self.windows = Windows::new(warmup - self.sweeps, 20 + 10 * dimension);
        (self.sizes, self.size) = (vec![Size::new(1); dimension], Size::new(dimension));
        self.metric = Metric::new(vec![1.0; dimension]);
        self.current = Point { z: vec![0.0; dimension], whitened: vec![0.0; dimension], ln_density: 0.0 };
        self.proposed = self.current.clone();
        self.current.ln_density = self.space.load(x, &mut self.current.z, rng)?;
        self.recentre();
        Ok(())
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        if self.space.has_moved(x) {
            self.current.ln_density = self.space.load(x, &mut self.current.z, rng)?;
            self.metric.pin(&self.current.whitened, &self.current.z);
        }
        if self.sweeps > 0 {
            self.sweep(rng);
            self.space.store(&self.current.z, x);
            return Ok(());
        }
        for (to, from) in self.proposed.whitened.iter_mut().zip(&self.current.whitened) {
            *to = from + self.size.value * standard_normal(rng);
        }
        self.metric.position(&self.proposed.whitened, &mut self.proposed.z);
        let (accepted, probability) = self.decide(rng);
        if accepted {
            self.space.store(&self.current.z, x);
        }
        self.space.moving().for_each(|variable| tally.record(variable, f64::from(accepted)));
        if self.windows.is_warming() {
            self.tune(probability);
        }
        Ok(())
    }
}
