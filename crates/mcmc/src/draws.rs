//! The result of a run.

use std::fmt;

use crate::{
    Error, Tally, Variable,
    diagnostics::{Concern, Summary},
};

/// The draws of one chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    /// The draws of each variable, back to back.
    pub(crate) values: Vec<f64>,
    pub(crate) length: usize,
    pub(crate) tally: Tally,
    pub(crate) divergent: Vec<usize>,
}

impl Chain {
    /// The draws of the variable with this index; none if there is no such variable.
    pub fn values(&self, variable: usize) -> &[f64] {
        self.values.chunks_exact(self.length).nth(variable).unwrap_or_default()
    }

    /// What happened in the steps after warm-up, kept or not.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The indices of the draws that a divergent trajectory led up to, ascending.
    pub fn divergent(&self) -> &[usize] {
        &self.divergent
    }
}

/// The draws of every chain. It prints as a summary of each variable, with any reasons to distrust it.
#[derive(Clone, Debug, PartialEq)]
pub struct Draws {
    variables: Vec<Variable>,
    chains: Vec<Chain>,
}

impl Draws {
    pub(crate) fn new(variables: Vec<Variable>, chains: Vec<Chain>) -> Self {
        Self { variables, chains }
    }

    /// The variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The chains.
    pub fn chains(&self) -> &[Chain] {
        &self.chains
    }

    /// One variable's draws in each chain, as the [`diagnostics`](crate::diagnostics) take them.
    pub fn values(&self, variable: usize) -> Vec<&[f64]> {
        self.chains.iter().map(|chain| chain.values(variable)).collect()
    }

    /// One variable's estimates and diagnostics, with an interval that holds `level` of its draws.
    ///
    /// # Errors
    /// If there is no such variable, or as for [`Summary::of`].
    pub fn summary(&self, variable: usize, level: f64) -> Result<Summary, Error> {
        match self.variables.len() {
            count if variable < count => Summary::of(&self.values(variable), level),
            count => Err(Error::out_of_range("`variable`", format_args!("less than {count}"), variable)),
        }
    }

    /// What happened after warm-up, in all the chains together.
    pub fn tally(&self) -> Tally {
        let mut total = Tally::default();
        self.chains.iter().for_each(|chain| total.add(&chain.tally));
        total
    }

    /// The reasons to distrust the run as a whole. Those of each variable are in its [`Summary`].
    pub fn concerns(&self) -> Vec<Concern> {
        let Tally { divergences, depth_limited, .. } = self.tally();
        let divergences = (divergences > 0).then_some(Concern::Divergences(divergences));
        divergences
            .into_iter()
            .chain((depth_limited > 0).then_some(Concern::DepthLimit(depth_limited)))
            .collect()
    }
}

impl fmt::Display for Draws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (tally, digits) = (self.tally(), f.precision().unwrap_or(3));
        for (index, Variable { name, .. }) in self.variables.iter().enumerate() {
            write!(f, "{name}: acceptance {:.3}, ", tally.acceptance_rate(index))?;
            match self.summary(index, 0.95) {
                Ok(summary) => writeln!(f, "{summary:.digits$}")?,
                Err(reason) => writeln!(f, "no summary: {reason}")?,
            }
        }
        self.concerns().iter().try_for_each(|concern| writeln!(f, "warning: {concern}"))
    }
}
