//! The density of a model's response at any points, for expectations over it.

use inference::{Failure, Nodes};

use super::{Shared, routines::Kind};
use crate::compiled::machine::Machine;

/// In each method, `at` holds the parameters and then one row's covariates.
pub(super) struct Density {
    machine: Machine,
    pub is_discrete: bool,
}

impl Density {
    pub fn new(shared: &Shared) -> Self {
        Density { machine: shared.machine(Kind::Density), is_discrete: shared.source.is_discrete() }
    }

    /// The ends of the support, if the parameters are allowed.
    pub fn support(&mut self, at: &[f64]) -> Option<(f64, f64)> {
        let mut ends = self.machine.scalars(1, at);
        ends.next().zip(ends.next()).filter(|(lower, upper)| lower <= upper)
    }

    /// Replaces each of `points` by the log density there.
    pub fn replace(&mut self, at: &[f64], points: &mut [f64]) {
        self.machine.transform(0, at, points);
    }

    /// Three points across the highest peak of a continuous density, which is looked for from `typical` values.
    pub fn bulk(&mut self, at: &[f64], typical: &[f64], nodes: &mut Nodes) -> Option<[f64; 3]> {
        let (lower, upper) = self.support(at)?;
        nodes.find_bulk(lower, upper, typical, self.logarithms(at))
    }

    /// Makes `nodes` a rule for the distribution, which lies around `typical` values.
    pub fn lay_nodes(&mut self, at: &[f64], typical: &[f64], nodes: &mut Nodes) -> Result<(), Failure> {
        let (lower, upper) = self.support(at).ok_or(Failure::InvalidParameters)?;
        if self.is_discrete {
            let middle = typical.get(typical.len() / 2).copied().unwrap_or(0.0);
            nodes.discrete(lower, upper, middle, self.logarithms(at))
        } else {
            nodes.continuous(lower, upper, typical, self.logarithms(at))
        }
    }

    fn logarithms(&mut self, at: &[f64]) -> impl FnMut(&[f64], &mut [f64]) {
        move |x, out| {
            self.machine.load_column(x);
            self.machine.column(0, at, out);
        }
    }
}
