//! `chains`, `draws`, `warmup` and `thin`.

use formula::Scope;
use mcmc::{Chains, Variable};

use crate::{
    Problem, Problems,
    input::{Formula, Node},
    limits,
};

/// The lengths as written, in the order of [`LengthsSpec::KEYS`].
#[derive(Clone, Debug, Default)]
pub(crate) struct LengthsSpec([Option<Formula>; 4]);

/// The lengths in one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lengths {
    pub chains: usize,
    pub draws: usize,
    pub warmup: usize,
    pub thin: usize,
}

impl LengthsSpec {
    pub const KEYS: [&str; 4] = ["chains", "draws", "warmup", "thin"];

    /// `find` gives the value of a key, wherever it is written.
    pub fn read<'a>(find: impl Fn(&str) -> Option<&'a Node>) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let formulas = Self::KEYS.map(|key| find(key).and_then(|node| problems.take(Formula::read(node))));
        problems.finish(Self(formulas))
    }

    pub fn build(&self, scope: &Scope, defaults: Lengths) -> Result<Lengths, Problem> {
        let value = |index: usize, least, most, default| {
            self.0[index]
                .as_ref()
                .map_or(Ok(default), |formula| formula.whole(scope, Self::KEYS[index], least, most))
        };
        Ok(Lengths {
            chains: value(0, 1, limits::CHAINS, defaults.chains)?,
            draws: value(1, 1, limits::DRAWN_VALUES, defaults.draws)?,
            warmup: value(2, 0, limits::DRAWN_VALUES, defaults.warmup)?,
            thin: value(3, 1, limits::THIN, defaults.thin)?,
        })
    }

    /// The sentence of `lengths`, with the formulas as they are written where they depend on the cell.
    pub fn describe(&self, lengths: Lengths) -> String {
        let Lengths { chains, draws, warmup, thin } = lengths;
        let shown = |index: usize, value: usize| match &self.0[index] {
            Some(formula) if !formula.expr.names().is_empty() => format!("`{formula}`"),
            _ => value.to_string(),
        };
        let [chains, draws, warmup, thin] =
            [shown(0, chains), shown(1, draws), shown(2, warmup), shown(3, thin)];
        let mut text =
            format!("{chains} {} of {draws} draws", if chains == "1" { "chain" } else { "chains" });
        if thin != "1" {
            text += &format!(", one from every {thin} steps,");
        }
        if warmup != "0" {
            text += &format!(" after {warmup} steps of warm-up");
        }
        text.trim_end_matches(',').to_owned()
    }
}

impl Lengths {
    pub fn plan(self, variables: &[Variable]) -> Chains {
        Chains::new(variables.to_vec())
            .chains(self.chains)
            .draws(self.draws)
            .warmup(self.warmup)
            .thin(self.thin)
    }

    /// The steps of all the chains.
    pub fn steps(self) -> u64 {
        self.chains as u64 * (self.warmup as u64 + self.draws as u64 * self.thin as u64)
    }

    /// The draws of all the chains.
    pub fn kept(self) -> usize {
        self.chains.saturating_mul(self.draws)
    }
}
