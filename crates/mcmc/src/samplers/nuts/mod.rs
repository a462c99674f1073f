//! The No-U-Turn sampler.

mod hamiltonian;
mod step_size;
mod trajectory;

use std::f64::consts::LN_2;

use prng::Rng;

use self::{
    hamiltonian::{Hamiltonian, Phase},
    step_size::DualAveraging,
    trajectory::{End, Trajectory},
};
use crate::{
    Error, Kernel, Tally, Target, Variable,
    tuning::{Metric, Unbounded, Windows},
};

/// The deepest tree that can be asked for: a million gradients for one draw.
const DEEPEST: usize = 20;
/// The length of the first window of warm-up.
const FIRST_WINDOW: usize = 10;

/// Hamiltonian Monte Carlo that chooses its own path lengths (Hoffman and Gelman 2014), with multinomial
/// sampling along them (Betancourt 2017). It is the first choice for continuous variables.
///
/// A bounded variable is transformed to the whole line. Warm-up tunes the step size, and learns the target's
/// scales from the draws and their gradients; for up to 40 variables it learns their correlations too.
/// Divergences are counted in the [`Tally`].
///
/// ```
/// use mcmc::{Chains, Nuts, Variable, WithGradient};
/// use numerics::math::ln;
///
/// let gamma = WithGradient::new(|x, gradient| {
///     gradient[0] = 2.0 / x[0] - 1.0;
///     2.0 * ln(x[0]) - x[0]
/// });
/// let draws = Chains::new([Variable::new("x").lower(0.0)]).run(|| Nuts::new(gamma.clone()))?;
/// assert!((draws.summary(0, 0.95)?.mean - 3.0).abs() < 0.2);
/// # Ok::<(), mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Nuts<T> {
    system: Hamiltonian<T>,
    wanted: f64,
    max_depth: usize,
    step: f64,
    averaging: DualAveraging,
    windows: Windows,
    current: Phase,
    trajectory: Trajectory,
}

impl<T: Target> Nuts<T> {
    /// The sampler of `target`.
    pub fn new(target: T) -> Self {
        let (metric, z, slope, averaging, windows, current, trajectory) = Default::default();
        let system = Hamiltonian { space: Unbounded::new(target), metric, z, slope };
        Self { system, wanted: 0.8, max_depth: 10, step: 1.0, averaging, windows, current, trajectory }
    }

    /// Sets the mean acceptance probability that warm-up aims at: 0.8 by default.
    ///
    /// A higher one gives shorter steps, which is the first remedy for divergences.
    pub fn target_acceptance(self, probability: f64) -> Self {
        Self { wanted: probability, ..self }
    }

    /// Sets how often a trajectory may be doubled: 10 times by default, and at most 20.
    pub fn max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Moves only the variables with these indices, as a stage of a [`Gibbs`](crate::Gibbs) sampler does.
    pub fn block(mut self, variables: &[usize]) -> Self {
        self.system.space.chosen = Some(variables.to_vec());
        self
    }

    fn load(&mut self, x: &[f64], rng: &mut dyn Rng) -> Result<(), Error> {
        let system = &mut self.system;
        system.space.load(x, &mut system.z, rng)?;
        system.metric.pin(self.current.parts()[0], &system.z);
        system.evaluate(&mut self.current);
        if self.current.ln_density.is_finite() && system.slope.iter().all(|slope| slope.is_finite()) {
            return Ok(());
        }
        Err(system.space.impossible(x, "the gradient of the log density is not finite there"))
    }

    /// Doubles or halves the step until one leapfrog is accepted about half the time, and tunes it from there.
    fn restart_step(&mut self, rng: &mut dyn Rng) {
        let energy = self.current.kick(rng);
        let mut trial = self.current.clone();
        let mut is_short = |step| {
            trial.set(&self.current);
            self.system.leapfrog(&mut trial, step) - energy < LN_2
        };
        if is_short(self.step) {
            while self.step < 1e100 && is_short(2.0 * self.step) {
                self.step *= 2.0;
            }
        } else {
            while self.step > 1e-100 && !is_short(self.step) {
                self.step /= 2.0;
            }
        }
        self.averaging = DualAveraging::new(self.step);
    }

    fn tune(&mut self, rng: &mut dyn Rng) {
        self.step = self.averaging.next(self.wanted - self.trajectory.acceptance());
        let ([position, _, gradient], system) = (self.current.parts(), &mut self.system);
        if self.windows.is_open() {
            system.metric.observe(position, Some(gradient));
        }
        if self.windows.advance() {
            system.metric.update();
            system.metric.centre_on(&system.z);
            position.fill(0.0);
            system.evaluate(&mut self.current);
            self.step = 1.0;
            self.restart_step(rng);
        }
        if !self.windows.is_warming() {
            self.step = self.averaging.average();
        }
    }
}

impl<T: Target> Kernel for Nuts<T> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        Error::check_probability("target_acceptance", self.wanted)?;
        if !(1..=DEEPEST).contains(&self.max_depth) {
            return Err(Error::out_of_range(
                "`max_depth`",
                format_args!("from 1 to {DEEPEST}"),
                self.max_depth,
            ));
        }
        let dimension = self.system.space.start(variables)?;
        if let Some(whole) = self.system.space.moving().find(|&i| variables[i].whole) {
            return Err(Error::Discrete(variables[whole].name.clone()));
        }
        self.system.metric = Metric::new(vec![1.0; dimension]);
        (self.system.z, self.system.slope) = (vec![0.0; dimension], vec![0.0; dimension]);
        (self.current, self.trajectory) = (Phase::new(dimension), Trajectory::new(dimension, self.max_depth));
        (self.windows, self.step) = (Windows::new(warmup, FIRST_WINDOW), 1.0);
        self.load(x, rng)?;
        self.restart_step(rng);
        Ok(())
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        if self.system.space.has_moved(x) {
            self.load(x, rng)?;
        }
        let system = &mut self.system;
        let end = self.trajectory.run(system, &mut self.current, self.step, rng);
        system.metric.position(self.current.parts()[0], &mut system.z);
        system.space.store(&system.z, x);

        tally.divergences += u64::from(end == End::Diverged);
        tally.depth_limited += u64::from(end == End::DepthLimit);
        tally.leapfrogs += self.trajectory.leapfrogs;
        let acceptance = self.trajectory.acceptance();
        system.space.moving().for_each(|variable| tally.record(variable, acceptance));
        if self.windows.is_warming() {
            self.tune(rng);
        }
        Ok(())
    }
}
