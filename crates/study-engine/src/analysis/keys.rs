//! The keys of a method and of its options.

use formula::{Binding, Scope};
use inference::Tails;

use super::{
    method::{Correction, EstimatorKind, IntervalKind, Method, Resampled, Se},
    procedure::Procedure,
    recipe::Recipe,
};
use crate::{
    input::Formula,
    key::{Keyed, join},
};

/// The part of a method's key that does not concern its resamples.
pub(super) fn of_method(
    method: &Method,
    recipe: Option<&Recipe>,
    procedure: &Procedure,
    scope: &Scope,
) -> String {
    let Method {
        p_value,
        bootstrap,
        // A renamed method keeps its records.
        name: _,
        node: _,
        // These make the recipe.
        estimator: _,
        optimizer: _,
        estimate: _,
        model: _,
        posterior: _,
        // These make the procedure.
        se: _,
        correction: _,
        interval: _,
        tails: _,
    } = method;
    let Procedure {
        reports_estimates,
        correction,
        se,
        needs_se,
        interval,
        tails,
        rule,
        jackknife,
        // The test is its formula, which is among the later ones, and its resamples.
        test: _,
        // These follow from the recipe.
        parameters: _,
        likelihood: _,
        scratch: _,
    } = procedure;

    let estimator = recipe.map(|recipe| &recipe.key);
    let tails = interval.as_ref().map(|_| tails);
    let test_resamples = p_value.as_ref().and_then(|_| bootstrap.resamples(scope).ok());
    let jackknife_units = jackknife.as_ref().map(|_| bootstrap.ungrouped().to_string());
    let formulas: Vec<String> = method.later_formulas().map(|formula| of_formula(formula, scope)).collect();

    join(&[
        &estimator,
        reports_estimates,
        correction,
        se,
        needs_se,
        interval,
        &tails,
        &rule.name(),
        &test_resamples,
        &jackknife_units,
        &formulas,
    ])
}

/// A formula with the values of its constants, some of which (`level`, an estimand) are not the cell's.
pub(super) fn of_formula(formula: &Formula, scope: &Scope) -> String {
    let expr = scope.expand(&formula.expr).unwrap_or_else(|_| formula.expr.clone());
    let constants = expr.names().into_iter().filter_map(|name| match scope.lookup(name) {
        Some(Binding::Constant(value)) => Some(value),
        _ => None,
    });
    join(&[&expr.to_string(), &constants.collect::<Vec<_>>()])
}

impl Keyed for EstimatorKind {
    fn key(&self) -> String {
        match self {
            Self::Moments => "moments".into(),
            Self::Mle => "mle".into(),
            Self::PosteriorMean => "posterior-mean".into(),
        }
    }
}

impl Keyed for Correction {
    fn key(&self) -> String {
        match self {
            Self::Bootstrap => "bootstrap".into(),
            Self::Jackknife => "jackknife".into(),
            Self::CoxSnell => "cox-snell".into(),
        }
    }
}

impl<F: Keyed> Keyed for Se<F> {
    fn key(&self) -> String {
        match self {
            Self::Formula(formula) => join(&[formula]),
            Self::Bootstrap => "bootstrap".into(),
            Self::Jackknife => "jackknife".into(),
            Self::Information => "information".into(),
            Self::Posterior => "posterior".into(),
        }
    }
}

impl<F: Keyed> Keyed for IntervalKind<F> {
    fn key(&self) -> String {
        match self {
            Self::Wald => "wald".into(),
            Self::Profile => "profile".into(),
            Self::Credible => "credible".into(),
            Self::Bootstrap(Resampled::Normal) => "normal".into(),
            Self::Bootstrap(Resampled::Basic) => "basic".into(),
            Self::Bootstrap(Resampled::Percentile) => "percentile".into(),
            Self::Bootstrap(Resampled::Studentized) => "studentized".into(),
            Self::Bootstrap(Resampled::Bca) => "bca".into(),
            Self::Formulas(limits) => join(&[&limits[0], &limits[1]]),
        }
    }
}

impl Keyed for Tails {
    fn key(&self) -> String {
        let Self { below, above } = self;
        join(&[below, above])
    }
}
