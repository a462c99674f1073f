//! The code of a model. Each machine is compiled when it is first needed, for all the model's clones.

use std::sync::OnceLock;

use super::Shared;
use crate::{
    Result,
    compiled::{
        graph::{Derivatives, Graph, ONE, Range, Term, Unary, ZERO, multi_indices, reachable},
        machine::{Machine, Outputs},
        source::{IMPOSSIBLE, Side, Source, UNDEFINED},
        translate::Translator,
    },
};

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// The log-likelihood with its derivatives up to the routine's index, then [`REJECTED`]. After the Hessian comes
    /// the size of the terms that were added up.
    Likelihood,
    /// The gradient of each row's term.
    Scores,
    /// The arguments of each row's distribution.
    Arguments,
    /// For each row, whether it is impossible whatever the parameters, and whether it is on an end.
    Support,
    /// The log density at a column of responses. One row's covariates follow the parameters.
    Density,
    /// Likewise, the sums of [`Cumulants`](inference::Cumulants), with weights in a second column.
    Cumulants,
    /// For least squares: the response, the residual and the derivatives of the mean.
    Linearized,
    /// One routine for each parameter, with each row's breakpoints of it.
    Breakpoints,
}

pub(super) const KINDS: usize = 8;

/// The routine that counts the rows that are impossible whatever the parameters.
pub(super) const REJECTED: usize = 3;

pub(super) type Compiled = [OnceLock<Machine>; KINDS];

/// A parameter that is itself an end of the support.
#[derive(Clone, Copy)]
pub(super) struct Threshold {
    pub parameter: usize,
    pub closed: bool,
}

/// The terms of one row of a model.
pub(super) struct Row<'g> {
    graph: &'g Graph,
    pub theta: Vec<Term<'g>>,
    pub response: Term<'g>,
    pub censored: Term<'g>,
    pub source: Source,
    pub arguments: Vec<Term<'g>>,
}

impl Shared {
    /// The terms of a row whose inputs are columns, or else with the covariates as further parameters.
    pub(super) fn row<'g>(&self, graph: &'g Graph, one_row: bool) -> Result<Row<'g>> {
        let parameters = self.parameters.iter().enumerate();
        let theta = parameters.map(|(i, p)| graph.parameter(i, Range::open(p.lower, p.upper)));
        self.row_at(graph, theta.collect(), one_row)
    }

    /// As [`row`](Self::row), once that is known to succeed.
    pub(super) fn translated<'g>(&self, graph: &'g Graph, one_row: bool) -> Row<'g> {
        self.row(graph, one_row).expect("the same formula was translated when the model was made")
    }

    /// As [`row`](Self::row), with these terms for the parameters.
    pub(super) fn row_at<'g>(
        &self,
        graph: &'g Graph,
        theta: Vec<Term<'g>>,
        one_row: bool,
    ) -> Result<Row<'g>> {
        let k = theta.len();
        let input =
            |i| if one_row { graph.parameter(k + i - 1, Range::ALL) } else { graph.column(i, Range::ALL) };
        let names = self.parameters.iter().map(|parameter| parameter.name.as_str());
        let covariates = self.covariates.iter().zip(1..).map(|(name, i)| (name.as_str(), input(i)));
        let bindings = names.zip(theta.iter().copied()).chain(covariates).collect();
        let (source, arguments) = Translator { graph, scope: &self.scope, bindings }.law(&self.law)?;
        let flag = (self.censored && !one_row).then(|| graph.column(1 + self.covariates.len(), Range::ALL));
        let censored = flag.map_or(ZERO, |flag| ONE - flag.equals(ZERO));
        Ok(Row { graph, theta, response: graph.column(0, Range::ALL), censored, source, arguments })
    }

    pub(super) fn machine(&self, kind: Kind) -> Machine {
        self.compiled[kind as usize].get_or_init(|| self.compile(kind)).clone()
    }

    fn compile(&self, kind: Kind) -> Machine {
        let k = self.parameters.len();
        let graph = &Graph::of_likelihood(k);
        let one_row = matches!(kind, Kind::Density | Kind::Cumulants);
        let row = self.translated(graph, one_row);
        let mut derivatives = Derivatives::by(&row.theta);
        let routines = match kind {
            Kind::Likelihood => {
                let (value, sum, rejected) = row.likelihood();
                let mut outputs = |order| [&[value], &derivatives.up_to(sum, order)[1..]].concat();
                let second = [outputs(2), vec![row.magnitude(sum)]].concat();
                [outputs(0), outputs(1), second, vec![rejected]].map(Outputs::Scalars).into()
            }
            Kind::Scores => vec![Outputs::Rows(derivatives.up_to(row.ln_likelihood(), 1).split_off(1))],
            Kind::Linearized => {
                let [response, mean, _] = row.regression().unwrap_or([UNDEFINED; 3]);
                vec![Outputs::Rows([&[response, response - mean], &derivatives.up_to(mean, 1)[1..]].concat())]
            }
            Kind::Breakpoints => row.breakpoints().into_iter().map(Outputs::Rows).collect(),
            Kind::Arguments => vec![Outputs::Rows(row.arguments)],
            Kind::Support => {
                let possible: Term =
                    row.tests().into_iter().filter(|test| !test.stage().parameters).product();
                let ends = row.source.ends(graph, &row.arguments).into_iter();
                let fixed = ends.filter(|end| !end.at.stage().parameters && !end.closed);
                vec![Outputs::Rows(vec![ONE - possible, fixed.map(|end| row.response.equals(end.at)).sum()])]
            }
            Kind::Density => {
                let ln_density = row.source.ln_density(graph, row.response, &row.arguments);
                let ends = row.source.ends(graph, &row.arguments).map(|end| end.at);
                let allowed = |term| row.source.if_allowed(graph, &row.arguments, term);
                vec![Outputs::Rows(vec![ln_density]), Outputs::Scalars(ends.map(allowed).into())]
            }
            Kind::Cumulants => {
                let (ln_f, weight) = (row.ln_likelihood(), graph.column(1, Range::ALL));
                let mut terms = derivatives.up_to(ln_f, 3).split_off(1);
                let (first, second) = (terms[..k].to_vec(), terms[k..][..multi_indices(k, 2).len()].to_vec());
                terms
                    .extend(second.iter().flat_map(|&second| first.iter().map(move |&first| second * first)));
                vec![Outputs::Scalars(terms.into_iter().map(|term| graph.total(term * weight)).collect())]
            }
        };
        Machine::compile(k + if one_row { self.covariates.len() } else { 0 }, &routines)
    }
}

impl<'g> Row<'g> {
    /// The log-likelihood; its formula where every row is possible; and the count of rows that never are.
    pub fn likelihood(&self) -> (Term<'g>, Term<'g>, Term<'g>) {
        let (moving, fixed): (Vec<Term>, _) =
            self.tests().into_iter().partition(|test| test.stage().parameters);
        let (rejected, sum) = (self.failures(&fixed), self.graph.total(self.ln_likelihood()));
        ((rejected + self.failures(&moving)).select(IMPOSSIBLE, sum), sum, rejected)
    }

    /// The row's term of the log-likelihood, where its tests hold.
    pub fn ln_likelihood(&self) -> Term<'g> {
        let observed = self.source.ln_density_inside(self.graph, self.response, &self.arguments);
        if self.censored.is(0.0) {
            return observed;
        }
        let survival = |x| self.source.ln_tail(self.graph, Side::Upper, x, &self.arguments);
        // A tail with no formula is dear, and is skipped at a NaN.
        let everywhere = survival(self.response);
        let tail = if everywhere.has_call() {
            survival(self.censored.select(self.response, UNDEFINED))
        } else {
            everywhere
        };
        self.censored.select(tail, observed)
    }

    /// Tests that all hold where the row is possible.
    pub fn tests(&self) -> Vec<Term<'g>> {
        let inside = self.source.membership(self.graph, self.response, &self.arguments);
        let mut tests = self.source.requirements(self.graph, &self.arguments);
        tests.extend(inside.map(|test| self.censored.select(ONE, test)));
        tests
    }

    /// A term that is 0 unless one of `tests` fails in some row.
    fn failures(&self, tests: &[Term<'g>]) -> Term<'g> {
        let (by_row, once): (Vec<Term>, Vec<Term>) = tests.iter().partition(|test| test.stage().rows);
        let passed = self.graph.total(by_row.into_iter().product());
        (self.graph.count() - passed) + (ONE - once.into_iter().product::<Term>())
    }

    /// The size of the terms that add up to the log-likelihood `sum`, which sets its rounding error. Those of the gamma
    /// function can be huge and cancel inside any of the others, so they are counted apart.
    fn magnitude(&self, sum: Term<'g>) -> Term<'g> {
        let size = |term: Term<'g>| term.unary(Unary::Abs);
        let nodes = reachable(&[sum], |node| node.stage().parameters).into_iter();
        let gammas = nodes.filter(|node| !node.stage().rows && node.operand_of(Unary::LnGamma).is_some());

        let addends: Term = sum.signed_addends().into_iter().map(|(_, addend)| size(addend)).sum();
        addends + self.graph.count() * gammas.map(size).sum::<Term>()
    }

    /// For the lower and the upper end of the support, the parameter that it is, if any.
    pub fn thresholds(&self) -> [Option<Threshold>; 2] {
        self.source.ends(self.graph, &self.arguments).map(|end| {
            let parameter = self.theta.iter().position(|&theta| theta == end.at)?;
            (!self.source.is_discrete()).then_some(Threshold { parameter, closed: end.closed })
        })
    }

    /// Whether an end of the support moves with each parameter.
    pub fn moves_support(&self) -> Vec<bool> {
        let ends = self.source.ends(self.graph, &self.arguments);
        self.theta.iter().map(|&theta| ends.iter().any(|end| !end.at.derivative(theta).is(0.0))).collect()
    }
}
