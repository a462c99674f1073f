//! Compiles the steps of one method that follow its point estimate.

use bootstrap::Jackknife;
use formula::Scope;
use inference::Tails;

use super::{
    likelihood::Likelihood,
    method::{Correction, IntervalKind, Method, Resampled, Se},
    p_value::{Test, tests_a_model},
    procedure::Procedure,
    recipe::Recipe,
    scalar::{Results, Scalar},
};
use crate::{Problem, input::Formula};

fn tails(method: &Method, level: f64, scope: &Scope) -> Result<Tails, Problem> {
    let Some([below, above]) = &method.tails else { return Ok(Tails::level(level)) };
    let tail =
        |formula: &Formula| formula.number_that(scope, "tails", "from 0 to 1", |p| (0.0..1.0).contains(&p));
    let tails = Tails { below: tail(below)?, above: tail(above)? };
    if tails.coverage() <= 0.0 || tails.coverage() == 1.0 {
        let reason =
            format!("the tails must add up to between 0 and 1, but give {}", tails.below + tails.above);
        return Err(method.refuse("tails", &reason, "each is the error on its side, as in `[0.025, 0.025]`"));
    }
    Ok(tails)
}

impl Procedure {
    pub fn new(method: &Method, recipe: Option<&Recipe>, level: f64, scope: &Scope) -> Result<Self, Problem> {
        let parameters = recipe.map_or(&[][..], Recipe::parameters);
        let results =
            Results::scope(scope.clone(), parameters.iter().map(|parameter| parameter.name.as_str()));
        let reads =
            |formula: &Formula, name| scope.lookup(name).is_none() && formula.expr.names().contains(&name);
        let source = method.standard_error().filter(|_| method.has_estimate());
        for formula in method.later_formulas() {
            let is_se = matches!(&source, Some(Se::Formula(se)) if se.place == formula.place);
            for (name, given) in [("estimate", method.has_estimate()), ("se", source.is_some() && !is_se)] {
                if reads(formula, name) && !given {
                    let problem = formula
                        .name_place(name)
                        .problem(format!("the method has no `{name}` for this to use"));
                    return Err(problem.help(format!("give it one with the key `{name}`")));
                }
            }
        }
        let se = match source {
            None => None,
            Some(Se::Formula(formula)) => Some(Se::Formula(Scalar::certain(&formula, &results)?)),
            Some(Se::Bootstrap) => Some(Se::Bootstrap),
            Some(Se::Jackknife) => Some(Se::Jackknife),
            Some(Se::Information) => Some(Se::Information),
            Some(Se::Posterior) => Some(Se::Posterior),
        };
        let interval = match &method.interval {
            None => None,
            Some(IntervalKind::Wald) => Some(IntervalKind::Wald),
            Some(IntervalKind::Profile) => Some(IntervalKind::Profile),
            Some(IntervalKind::Credible) => Some(IntervalKind::Credible),
            Some(IntervalKind::Bootstrap(kind)) => Some(IntervalKind::Bootstrap(*kind)),
            Some(IntervalKind::Formulas(limits)) => {
                let limits = [Scalar::certain(&limits[0], &results)?, Scalar::certain(&limits[1], &results)?];
                Some(IntervalKind::Formulas(Box::new(limits)))
            }
        };
        let test = match &method.p_value {
            Some(formula) => {
                Some(Test::new(formula, scope, results, parameters, method.bootstrap.resamples(scope)?)?)
            }
            None => None,
        };
        let needs_se = method.se.is_some()
            || matches!(interval, Some(IntervalKind::Wald | IntervalKind::Bootstrap(Resampled::Studentized)))
            || method.later_formulas().any(|formula| reads(formula, "se"));
        let needs_likelihood = matches!(se, Some(Se::Information))
            || matches!(interval, Some(IntervalKind::Profile))
            || method.correction == Some(Correction::CoxSnell)
            || method.p_value.as_ref().is_some_and(tests_a_model);
        let needs_jackknife = matches!(se, Some(Se::Jackknife))
            || matches!(interval, Some(IntervalKind::Bootstrap(Resampled::Bca)))
            || method.correction == Some(Correction::Jackknife);
        let units =
            if method.resamples() { method.bootstrap.grouping(scope)? } else { method.bootstrap.ungrouped() };
        let jackknife = |recipe: &Recipe| (Jackknife::new().grouping(units), recipe.estimator_of_any_size());
        Ok(Self {
            correction: method.correction,
            se,
            needs_se,
            interval,
            tails: tails(method, level, scope)?,
            rule: method.bootstrap.rule.unwrap_or_default(),
            test,
            reports_estimates: method.has_estimate(),
            parameters: parameters.to_vec(),
            likelihood: recipe.filter(|_| needs_likelihood).and_then(Likelihood::of),
            jackknife: recipe.filter(|_| needs_jackknife).map(jackknife),
            scratch: Default::default(),
        })
    }
}
