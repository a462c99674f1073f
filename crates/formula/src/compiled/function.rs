//! A formula of several variables, with its derivatives.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use super::{
    graph::{Derivatives, Graph, Range, Term},
    machine::{BLOCK, Machine, Outputs},
    translate::Translator,
};
use crate::{Expr, Result, Scope};

/// What a machine computes: the derivatives up to an order, or else the values of a batch.
const BATCH: usize = 3;

/// A formula of several variables, compiled with its exact derivatives.
///
/// Where the formula is undefined its value is NaN, which optimisers and samplers treat as a wall. A missing
/// variable counts as NaN too. Each method compiles its code when it is first called, for all the clones, and
/// owns its scratch space from then on; clone the function for each thread.
///
/// The formula may use `pdf`, `logpdf`, `cdf`, `survival`, `quantile`, `upper_quantile`, `mean`, `var`, `sd` and
/// `median` of distributions whose arguments vary. Where one has no closed form, its derivatives are integrals
/// of the density's, good to about nine digits. A quantile of a discrete distribution has the derivative 0.
///
/// ```
/// use formula::{Function, Scope, parse};
///
/// let valley = parse("(2 - x)^2 + k * (y - x^2)^2")?;
/// let mut f = Function::new(&valley, &Scope::new().constant("k", 40.0), &["x", "y"])?;
/// let mut gradient = [0.0; 2];
/// assert_eq!(f.gradient(&[2.0, 2.0], &mut gradient), 160.0);
/// assert_eq!(gradient, [640.0, -160.0]);
/// # Ok::<(), formula::Error>(())
/// ```
#[derive(Clone)]
pub struct Function {
    shared: Arc<Shared>,
    machines: [Option<Machine>; 4],
}

struct Shared {
    expr: Expr,
    scope: Scope,
    variables: Vec<String>,
    compiled: [OnceLock<Machine>; 4],
}

impl Shared {
    fn term<'g>(&self, graph: &'g Graph, variables: &[Term<'g>]) -> Result<Term<'g>> {
        let bindings = self.variables.iter().map(String::as_str).zip(variables.iter().copied()).collect();
        Translator { graph, scope: &self.scope, bindings }.term(&self.expr)
    }

    fn variables<'g>(&self, graph: &'g Graph, batch: bool) -> Vec<Term<'g>> {
        let variable = |i| if batch { graph.column(i, Range::ALL) } else { graph.parameter(i, Range::ALL) };
        (0..self.variables.len()).map(variable).collect()
    }

    fn compile(&self, kind: usize) -> Machine {
        let graph = Graph::default();
        let variables = self.variables(&graph, kind == BATCH);
        let term = self.term(&graph, &variables).unwrap_or(f64::NAN.into());
        match kind {
            BATCH => Machine::compile(0, &[Outputs::Rows(vec![term])]),
            order => {
                let outputs = Outputs::Scalars(Derivatives::by(&variables).up_to(term, order));
                Machine::compile(variables.len(), &[outputs])
            }
        }
    }
}

impl Function {
    /// Compiles a formula of `variables`, which hide the names of the scope.
    ///
    /// # Errors
    /// If the formula has a mistake, reads a column, or applies to a variable a function that has no derivative.
    pub fn new(expr: &Expr, scope: &Scope, variables: &[&str]) -> Result<Self> {
        let scope = variables.iter().fold(scope.clone(), |scope, &name| scope.variable(name));
        let variables = variables.iter().map(|&name| name.to_owned()).collect();
        let shared = Shared { expr: scope.expand(expr)?, scope, variables, compiled: Default::default() };
        let graph = Graph::default();
        shared.term(&graph, &shared.variables(&graph, false))?;
        Ok(Function { shared: Arc::new(shared), machines: Default::default() })
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.shared.variables.len()
    }

    fn machine(&mut self, kind: usize) -> &mut Machine {
        let shared = &self.shared;
        self.machines[kind]
            .get_or_insert_with(|| shared.compiled[kind].get_or_init(|| shared.compile(kind)).clone())
    }

    /// The value at `x`.
    pub fn value(&mut self, x: &[f64]) -> f64 {
        self.machine(0).scalar(0, x)
    }

    /// Writes the gradient at `x`, and returns the value.
    pub fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.machine(1).derivatives(0, x, gradient, None)
    }

    /// Writes the gradient and the Hessian, by rows, at `x`, and returns the value.
    pub fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        self.machine(2).derivatives(0, x, gradient, Some(hessian))
    }

    /// Writes the value at each of many points, given as one column for each variable.
    ///
    /// They are the same bits as [`value`](Self::value) gives.
    pub fn values(&mut self, columns: &[&[f64]], out: &mut [f64]) {
        const RUN: usize = 2 * BLOCK;
        let machine = self.machine(BATCH);
        for (run, out) in out.chunks_mut(RUN).enumerate() {
            machine.load(out.len(), |index, values| {
                let given = columns.get(index).and_then(|column| column.get(run * RUN..)).unwrap_or_default();
                let (known, missing) = values.split_at_mut(given.len().min(values.len()));
                known.copy_from_slice(&given[..known.len()]);
                missing.fill(f64::NAN);
            });
            machine.column(0, &[], out);
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Function({} -> {})", self.shared.variables.join(", "), self.shared.expr)
    }
}
