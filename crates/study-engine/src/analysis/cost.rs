//! What an analysis will take, as far as its methods show before it runs.
//!
//! The figures for memory are counts of buffers, checked against the peak memory of runs at millions of rows.

use formula::{Expr, ExprKind, Scope};

use super::{Analysis, Method, method::Correction};

/// Bytes for each of the k³ expectations of a Cox–Snell correction, nearly all while their code is compiled.
const BYTES_PER_CUMULANT: f64 = 1800.0;

/// What some methods ask of the machine in one cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    /// The memory of each thread that runs them.
    pub thread_bytes: f64,
    /// The memory that the threads share.
    pub shared_bytes: f64,
    /// The most resamples that one of them takes.
    pub resamples: usize,
    pub has_jackknife: bool,
}

impl Demand {
    /// Enough for either.
    pub fn max(self, other: Self) -> Self {
        Self {
            thread_bytes: self.thread_bytes.max(other.thread_bytes),
            shared_bytes: self.shared_bytes.max(other.shared_bytes),
            resamples: self.resamples.max(other.resamples),
            has_jackknife: self.has_jackknife || other.has_jackknife,
        }
    }

    pub fn bytes(self, threads: usize) -> f64 {
        self.shared_bytes + threads as f64 * self.thread_bytes
    }
}

/// Functions that give one number for a column, with no copy of it.
const SUMMARIES: [&str; 8] = ["mean", "sum", "var", "sd", "min", "max", "length", "prod"];

/// How many vectors as long as a column the evaluation of `expr` holds.
pub(crate) fn vectors_in(expr: &Expr, scope: &Scope) -> usize {
    /// Adds those of `expr` to `count`, and says whether it is such a vector itself.
    fn walk(expr: &Expr, scope: &Scope, count: &mut usize) -> bool {
        if let ExprKind::Name(name) = &expr.kind {
            return scope.columns().contains(name);
        }
        let parts = expr.children().into_iter();
        let is_draw = matches!(scope.distribution(expr), Ok(Some(_)));
        let has_vector = parts.fold(is_draw, |found, part| walk(part, scope, count) | found);
        let is_vector =
            has_vector && expr.as_call().is_none_or(|call| !SUMMARIES.contains(&call.name.as_str()));
        *count += usize::from(is_vector);
        is_vector
    }

    let mut count = 0;
    walk(&scope.expand(expr).unwrap_or_else(|_| expr.clone()), scope, &mut count);
    count
}

impl Analysis {
    /// The demand of its `methods` on a sample of so many `rows`, without the sample itself.
    pub fn demand<'a>(
        &self,
        methods: impl IntoIterator<Item = &'a Method>,
        scope: &Scope,
        rows: usize,
    ) -> Demand {
        let columns = scope.columns().len();
        let mut demand = Demand::default();
        let mut vectors = (self.views.len() - 1) * (columns + 2) + 2 * self.groups.len() * columns;
        let mut replicates = 0;
        let mut counted_fits = Vec::new();

        for (index, method) in methods.into_iter().enumerate() {
            let step = &self.steps[index];
            let model = self.model(index);

            // A built-in family needs a scratch column. Any other likelihood keeps its inputs and terms made of them.
            let of_estimator = match (&method.estimate, model) {
                (Some(estimate), _) => vectors_in(&estimate.expr, scope),
                (None, Some(model)) if model.is_built_in() => 1,
                (None, Some(model)) => columns + 4 * model.columns_used().len(),
                (None, None) => 0,
            };
            let has_jackknife = step.procedure.jackknife.is_some();
            let copies = usize::from(!counted_fits.contains(&step.fit))
                + usize::from(step.procedure.likelihood.is_some())
                + usize::from(step.resampling.is_some())
                + usize::from(has_jackknife);
            counted_fits.push(step.fit);
            vectors += copies * of_estimator;
            vectors += method.later_formulas().map(|formula| vectors_in(&formula.expr, scope)).sum::<usize>();

            let outputs = step.outline.estimands.len();
            if has_jackknife {
                vectors += columns + outputs;
                demand.has_jackknife = true;
            }
            if step.resampling.is_some() || method.p_value.as_ref().is_some_and(super::p_value::resamples) {
                let resamples = method.bootstrap.resamples(scope).unwrap_or(0);
                demand.resamples = demand.resamples.max(resamples);
                replicates += resamples * (outputs + 1);
            }
            if let Some(model) = model.filter(|_| method.correction == Some(Correction::CoxSnell)) {
                let parameters = model.parameters().len() as f64;
                demand.shared_bytes += BYTES_PER_CUMULANT * parameters * parameters * parameters;
            }
        }

        demand.thread_bytes = 8.0 * (vectors as f64 * rows as f64 + replicates as f64);
        demand
    }
}
