//! Runs a sampler: starting points, warm-up, thinning and parallel chains.

use prng::{Rng, Streams, uniform};
use rayon::prelude::*;

use crate::{Chain, Draws, Error, Kernel, Tally, Variable, target::check_point, tuning::Transform};

/// The random starting points that are tried for each chain.
const ATTEMPTS: usize = 400;
/// The most chains in a run.
const MOST_CHAINS: usize = 1 << 16;

/// The plan of a run: by default 4 chains, each of 1,000 steps of warm-up and 1,000 draws.
///
/// Chain i takes its numbers from stream i, so the draws are the same on any number of threads, and more
/// chains or more draws change none of those that there were.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chains {
    variables: Vec<Variable>,
    chains: usize,
    draws: usize,
    warmup: usize,
    thin: usize,
    streams: Streams,
    starts: Vec<Vec<f64>>,
}

impl Chains {
    /// A run over these variables, in the order in which a target sees them.
    pub fn new(variables: impl IntoIterator<Item = Variable>) -> Self {
        let (variables, streams) = (variables.into_iter().collect(), Streams::new(0));
        Self { variables, chains: 4, draws: 1000, warmup: 1000, thin: 1, streams, starts: Vec::new() }
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the number of draws that each chain keeps.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the number of steps that each chain first takes and discards, while its sampler is tuned.
    pub fn warmup(self, warmup: usize) -> Self {
        Self { warmup, ..self }
    }

    /// Keeps one step in every `thin` after warm-up.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin, ..self }
    }

    /// Sets the seed, which is 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        self.streams(Streams::new(seed))
    }

    /// Sets the family of streams, for a run that is part of something larger.
    pub fn streams(self, streams: Streams) -> Self {
        Self { streams, ..self }
    }

    /// Adds a starting point. The chains take those that are given in turn.
    ///
    /// With none, each chain starts at a random point with a finite density: uniform between −2 and 2 on
    /// the unbounded scale of each variable at first, and then from wider and narrower ranges. A coordinate that
    /// is given as NaN is chosen in the same way.
    pub fn start(mut self, point: &[f64]) -> Self {
        self.starts.push(point.to_vec());
        self
    }

    /// Runs the chains on all threads, each with a sampler that `sampler` makes.
    ///
    /// # Errors
    /// If a setting is out of range or a chain cannot start or go on; the error is that of the first such chain.
    pub fn run<K: Kernel>(&self, sampler: impl Fn() -> K + Sync) -> Result<Draws, Error> {
        self.check()?;
        let chains: Vec<_> =
            (0..self.chains).into_par_iter().map(|i| self.chain(i, &mut sampler())).collect();
        Ok(Draws::new(self.variables.clone(), chains.into_iter().collect::<Result<_, _>>()?))
    }

    /// Runs the chains one after another on this thread. The draws are those of [`Chains::run`].
    ///
    /// # Errors
    /// As for [`Chains::run`].
    pub fn run_serial(&self, sampler: &mut impl Kernel) -> Result<Draws, Error> {
        self.check()?;
        let chains = (0..self.chains).map(|i| self.chain(i, sampler)).collect::<Result<_, _>>()?;
        Ok(Draws::new(self.variables.clone(), chains))
    }

    fn check(&self) -> Result<(), Error> {
        let dimension = self.variables.len();
        let counts = [("the number of variables", dimension), ("`draws`", self.draws), ("`thin`", self.thin)];
        if let Some((name, _)) = counts.iter().find(|(_, count)| *count == 0) {
            return Err(Error::out_of_range(name, "at least 1", 0));
        }
        if !(1..=MOST_CHAINS).contains(&self.chains) {
            return Err(Error::out_of_range(
                "`chains`",
                format_args!("from 1 to {MOST_CHAINS}"),
                self.chains,
            ));
        }
        if let Some(start) = self.starts.iter().find(|start| start.len() != dimension) {
            return Err(Error::out_of_range("the length of `start`", dimension, start.len()));
        }
        self.variables.iter().try_for_each(Variable::check)
    }

    fn chain(&self, index: usize, kernel: &mut impl Kernel) -> Result<Chain, Error> {
        let (mut values, size) = (Vec::new(), self.draws.saturating_mul(self.variables.len()));
        values
            .try_reserve_exact(size)
            .map_err(|_| Error::out_of_range("`draws`", "few enough to fit in memory", self.draws))?;
        values.resize(size, 0.0);

        let rng = &mut self.streams.stream(index as u64);
        let mut x = self.begin(index, kernel, rng)?;
        let mut discarded = Tally::default();
        for _ in 0..self.warmup {
            kernel.step(&mut x, rng, &mut discarded)?;
        }
        let (mut tally, mut divergent) = (Tally::default(), Vec::new());
        for draw in 0..self.draws {
            let before = tally.divergences;
            for _ in 0..self.thin {
                kernel.step(&mut x, rng, &mut tally)?;
            }
            if tally.divergences > before {
                divergent.push(draw);
            }
            x.iter().enumerate().for_each(|(variable, &x)| values[variable * self.draws + draw] = x);
        }
        Ok(Chain { values, length: self.draws, tally, divergent })
    }

    fn begin(&self, index: usize, kernel: &mut impl Kernel, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let free = vec![f64::NAN; self.variables.len()];
        let given = index.checked_rem(self.starts.len()).map_or(&free, |turn| &self.starts[turn]);
        let mut attempts = 0;
        loop {
            let radius = if attempts < 40 { 2.0 } else { [0.1, 2.0, 10.0, 100.0, 1e4][attempts % 5] };
            let mut x = given.clone();
            for (x, variable) in x.iter_mut().zip(&self.variables).filter(|(x, _)| x.is_nan()) {
                *x = Transform::scatter(variable, radius * (2.0 * uniform(rng) - 1.0));
            }
            attempts += 1;
            let started = check_point(&self.variables, &x);
            match started.and_then(|()| kernel.start(&self.variables, &x, self.warmup, rng)) {
                Err(last @ Error::ImpossiblePoint { .. }) if x != *given => {
                    if attempts == ATTEMPTS {
                        return Err(Error::NoStart { attempts, last: Box::new(last) });
                    }
                }
                result => return result.map(|()| x),
            }
        }
    }
}
