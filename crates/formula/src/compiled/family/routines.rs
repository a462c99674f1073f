//! The code that the members of a family share. Each machine is compiled when it is first needed.

use std::sync::OnceLock;

use super::CustomFamily;
use crate::compiled::{
    graph::{Graph, Range, Term},
    machine::{Machine, Outputs},
    source::{IMPOSSIBLE, Side, Source, span},
};

/// The machines, each with the routines that the constants below name.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// Its parameters are the family's and then a point.
    Point,
    /// Likewise, with the logarithm of each [`Side`]'s probability.
    Tails,
    /// Its column holds points, which need not be whole numbers for a mass function.
    Densities,
    /// Its column holds probabilities.
    Quantiles,
}

/// The ends of the support, then for each parameter its test and its limits.
pub(super) const ABOUT: usize = 0;
pub(super) const LN_DENSITY: usize = 1;
/// The first of two, one for each [`Side`], where the family has a formula for them.
pub(super) const QUANTILE: usize = 2;

pub(super) const LN_DENSITIES: usize = 0;
pub(super) const DENSITIES: usize = 1;
/// As [`DENSITIES`], but negative and not NaN where the formula is negative.
pub(super) const SIGNED_DENSITIES: usize = 2;

pub(super) type Compiled = [OnceLock<Machine>; 4];

impl CustomFamily {
    pub(super) fn machine(&self, kind: Kind) -> Machine {
        self.0.compiled[kind as usize].get_or_init(|| self.compile(kind)).clone()
    }

    fn compile(&self, kind: Kind) -> Machine {
        let (graph, source, k) = (&Graph::default(), Source::User(self.clone()), self.ranges().len());
        let theta: Vec<Term> = (0..k).map(|i| graph.parameter(i, Range::ALL)).collect();
        let (point, sides) = (graph.parameter(k, Range::ALL), [Side::Lower, Side::Upper]);
        let scalar = |term| Outputs::Scalars(vec![term]);
        let routines = match kind {
            Kind::Point => {
                let mut about = self.ends(graph, &theta).map(|end| end.at).to_vec();
                for (test, ends) in
                    self.requirements(graph, &theta).into_iter().zip(self.parameter_ends(graph, &theta))
                {
                    about.extend([test, ends[0].at, ends[1].at]);
                }
                let mut routines =
                    vec![Outputs::Scalars(about), scalar(source.ln_density(graph, point, &theta))];
                if self.has_quantile() {
                    routines.extend(sides.map(|side| scalar(source.quantile(graph, side, point, &theta))));
                }
                routines
            }
            Kind::Tails => sides.map(|side| scalar(source.ln_tail(graph, side, point, &theta))).into(),
            Kind::Densities => {
                let x = graph.column(0, Range::ALL);
                let [above, below, _] = source.membership(graph, x, &theta);
                let ln_f = (above * below).select(source.ln_density_inside(graph, x, &theta), IMPOSSIBLE);
                let written = self.density(graph, x.within(span(self.ends(graph, &theta))), &theta);
                let signed = ln_f.equals(ln_f).select(ln_f.exp(), written);
                [ln_f, ln_f.exp(), signed].map(|term| Outputs::Rows(vec![term])).into()
            }
            Kind::Quantiles => {
                let u = graph.column(0, Range::open(0.0, 1.0));
                vec![Outputs::Rows(vec![source.quantile(graph, Side::Lower, u, &theta)])]
            }
        };
        Machine::compile(k + 1, &routines)
    }
}
