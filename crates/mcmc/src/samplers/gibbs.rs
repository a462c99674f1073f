//! Gibbs sampling: stages that each move some variables, given the others.

use std::fmt;

use prng::Rng;

use crate::{Error, Kernel, Tally, Variable, kernel::moving, target::impossible};

/// A sampler that runs its stages in order at each step (Geman and Geman 1984).
///
/// A stage draws a variable from its conditional distribution or, where that has no known form, is another
/// sampler confined to a `block` of variables: Metropolis within Gibbs.
///
/// ```
/// use mcmc::{AdaptiveWalk, Chains, Gibbs, Variable};
/// use variates::sampling::standard_normal;
///
/// // x ~ Normal(0, 1) and y ~ Normal(x, 1).
/// let joint = |v: &[f64]| -(v[0] * v[0] + (v[1] - v[0]) * (v[1] - v[0])) / 2.0;
/// let draws = Chains::new([Variable::new("x"), Variable::new("y")]).run(|| {
///     Gibbs::new().update(AdaptiveWalk::new(joint).block(&[0])).draw(1, |v, rng| Ok(v[0] + standard_normal(rng)))
/// })?;
/// assert!((draws.summary(1, 0.95)?.sd.unwrap() - 2f64.sqrt()).abs() < 0.15);
/// # Ok::<(), mcmc::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Gibbs<'a> {
    stages: Vec<Box<dyn Kernel + 'a>>,
}

impl<'a> Gibbs<'a> {
    /// A sampler with no stages yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a stage that sets `variable` to `conditional(x, rng)`, a draw given the other variables in x.
    ///
    /// An error of the closure, such as [`Error::Stopped`], or a draw outside the variable's range ends the run.
    pub fn draw(
        self,
        variable: usize,
        conditional: impl FnMut(&[f64], &mut dyn Rng) -> Result<f64, Error> + 'a,
    ) -> Self {
        self.update(Conditional { variable, conditional, variables: Vec::new() })
    }

    /// Adds a stage that takes one step of `kernel`.
    pub fn update(mut self, kernel: impl Kernel + 'a) -> Self {
        self.stages.push(Box::new(kernel));
        self
    }
}

impl fmt::Debug for Gibbs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gibbs").field("stages", &self.stages.len()).finish()
    }
}

impl Kernel for Gibbs<'_> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        if self.stages.is_empty() {
            return Err(Error::out_of_range("the number of stages", "at least 1", 0));
        }
        self.stages.iter_mut().try_for_each(|stage| stage.start(variables, x, warmup, rng))
    }

    #[inline]
    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        self.stages.iter_mut().try_for_each(|stage| stage.step(x, rng, tally))
    }
}

struct Conditional<F> {
    variable: usize,
    conditional: F,
    variables: Vec<Variable>,
}

impl<F: FnMut(&[f64], &mut dyn Rng) -> Result<f64, Error>> Kernel for Conditional<F> {
    fn start(&mut self, variables: &[Variable], _: &[f64], _: usize, _: &mut dyn Rng) -> Result<(), Error> {
        self.variables = variables.to_vec();
        moving(Some(&[self.variable]), variables.len()).map(drop)
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, _: &mut Tally) -> Result<(), Error> {
        let Some(variable) = self.variables.get(self.variable).filter(|_| x.len() == self.variables.len())
        else {
            return Err(Error::out_of_range("the length of the point", self.variables.len(), x.len()));
        };
        let value = (self.conditional)(x, rng)?;
        if !variable.allows(value) {
            let reason =
                format!("the conditional distribution of `{}` gave {value}, out of its range", variable.name);
            return Err(impossible(&self.variables, x, reason));
        }
        x[self.variable] = value;
        Ok(())
    }
}
