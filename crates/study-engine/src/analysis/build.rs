//! Compiles methods for one cell, and finds the work that they can share.

use formula::{Binding, Expr, ExprKind, ModelFormula, Program, Scope, Statistic};
use prng::Streams;

use super::{
    Analysis, Estimands, Fit, Outline, Record, Step,
    cautions::Case,
    group::{Group, Member},
    keys,
    method::{EstimatorKind, IntervalKind, Method, Resampled, Se},
    pivot,
    procedure::Procedure,
    recipe::{Recipe, Search, Source},
    view::View,
};
use crate::{
    Problem, Problems, Scenario,
    input::Formula,
    key::{Keyed, join},
    posterior::Bayes,
    scenario::ModelSpec,
};

/// The cell that methods are compiled for.
pub(crate) struct Setting<'a> {
    pub scenario: &'a Scenario,
    pub estimands: &'a Estimands,
    /// The design variables and the columns.
    pub scope: &'a Scope,
    /// Each name that stands for a number of rows, with a column that has so many.
    pub sizes: &'a [(String, usize)],
    /// The design variables that the data are drawn with.
    pub truths: &'a [String],
    /// Whether the samples are simulated, so that parameters may have true values.
    pub is_simulation: bool,
    /// The rows of the longest column.
    pub rows: usize,
    pub streams: Streams,
}

impl Setting<'_> {
    /// The true value of each parameter, or NaN where it has none.
    fn true_values(&self, parameters: &[&str]) -> Vec<f64> {
        let truth = |&name: &&str| match (self.estimands.value(self.scope, name), self.scope.lookup(name)) {
            (Some(value), _) | (_, Some(Binding::Constant(value))) if self.is_simulation => value,
            _ => f64::NAN,
        };
        parameters.iter().map(truth).collect()
    }
}

/// A method's model, compiled for its view of the sample.
struct Compiled<'a> {
    spec: &'a ModelSpec,
    model: ModelFormula,
    view: usize,
}

/// The index of the item with `key`, which `make` adds if there is none.
fn share<T>(items: &mut Vec<T>, key: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> usize {
    items.iter().position(key).unwrap_or_else(|| {
        items.push(make());
        items.len() - 1
    })
}

impl Analysis {
    pub fn new<'a>(
        methods: impl IntoIterator<Item = &'a Method>,
        setting: &Setting<'_>,
    ) -> Result<Self, Problems> {
        let mut analysis = Self { views: vec![View::new(String::new(), None)], ..Self::default() };
        Problems::gather(methods.into_iter().map(|method| analysis.add(method, setting)))?;
        Ok(analysis)
    }

    fn add(&mut self, method: &Method, setting: &Setting<'_>) -> Result<(), Problems> {
        let scope = setting.estimands.define(setting.scope.clone())?;
        let level = setting.scenario.level(&method.node, &scope)?;
        let scope = if scope.lookup("level").is_none() { scope.constant("level", level) } else { scope };
        let model = method.model.as_ref().map(|spec| self.compile(spec, setting)).transpose()?;
        let recipe = match (&method.estimate, &model) {
            (Some(estimate), _) => Some(formula_recipe(method, estimate, &scope, setting)?),
            (None, Some(model)) => {
                let kind = method.estimator.unwrap_or(EstimatorKind::Mle);
                Some(model.recipe(kind, method.optimizer, method, setting)?)
            }
            (None, None) => None,
        };
        let procedure = Procedure::new(method, recipe.as_ref(), level, &scope)?;
        let fit = recipe.as_ref().map(|recipe| self.share_fit(recipe, setting));
        let mut key = keys::of_method(method, recipe.as_ref(), &procedure, &scope);
        let mut effort = if procedure.jackknife.is_some() { setting.rows as u64 } else { 1 };
        let mut resampling = None;
        if let Some(recipe) = recipe.as_ref().filter(|_| method.resamples()) {
            let (group, member) =
                self.share_resamples(method, recipe, model.as_ref(), &procedure, setting)?;
            key += &join(&[&self.groups[group].key, &self.groups[group].members[member].key]);
            effort += self.groups[group].resamples as u64;
            resampling = Some((group, member));
        }
        let estimands = match &recipe {
            Some(recipe) if method.has_estimate() => recipe.names.clone(),
            _ => vec![String::new()],
        };
        let records = self.records.len()..self.records.len() + estimands.len();
        self.records.resize(records.end, Record::EMPTY);
        let mut cautions = Vec::new();
        if let Some(Compiled { spec, model, .. }) = &model {
            let Setting { scope, truths, .. } = *setting;
            let plug_ins = setting.estimands.formulas(scope, method.estimator.map_or(&[], |_| &estimands))?;
            cautions = Case { method, model, spec, scope, names: &estimands, plug_ins, truths }.cautions();
        }
        let note = recipe.as_ref().and_then(Recipe::note_on_labels);
        let outline = Outline { note, key, estimands, level, tails: procedure.tails, effort, cautions };
        let view = recipe.map_or(0, |recipe| recipe.view);
        self.steps.push(Step { outline, view, fit, resampling, procedure, records });
        Ok(())
    }

    fn compile<'a>(&mut self, spec: &'a ModelSpec, setting: &Setting<'_>) -> Result<Compiled<'a>, Problems> {
        let scope = setting.scope;
        let model = spec.build(scope)?;
        if model.response_column().is_some() {
            return Ok(Compiled { spec, model, view: 0 });
        }
        let left_side = spec.left_side(scope)?;
        let program = spec.response.build(|_| Program::new(&left_side, scope))?;
        let name = format!("({left_side})");
        let key = if model.is_discrete() { format!("counts {name}") } else { name.clone() };
        let view = share(&mut self.views, |view| view.key == key, || View::new(key.clone(), Some(program)));
        self.views[view].has_counts = model.is_discrete();
        let response = Expr::new(ExprKind::Name(name.clone()), spec.response.expr.span.clone());
        Ok(Compiled { spec, model: spec.build_for(&response, &scope.clone().column(name))?, view })
    }

    fn share_fit(&mut self, recipe: &Recipe, setting: &Setting<'_>) -> usize {
        /// Beyond this an exhaustive search could take seconds, and a likelihood seldom has rival peaks.
        const MOST_ROWS: usize = 2000;
        let is_exhaustive = !setting.is_simulation && setting.rows <= MOST_ROWS;

        let make = || Fit {
            recipe: recipe.clone(),
            estimator: recipe.estimator_with(if is_exhaustive { Search::Exhaustive } else { Search::Usual }),
            guided: None,
            posterior: recipe.posterior().cloned(),
            values: vec![0.0; recipe.names.len()],
            status: Ok(()),
            findings: Default::default(),
            wanted: false,
        };
        share(&mut self.fits, |fit| fit.recipe.key == recipe.key, make)
    }

    /// The group whose resamples the method uses, and its member there.
    fn share_resamples(
        &mut self,
        method: &Method,
        recipe: &Recipe,
        model: Option<&Compiled<'_>>,
        procedure: &Procedure,
        setting: &Setting<'_>,
    ) -> Result<(usize, usize), Problems> {
        let spec = &method.bootstrap;
        let plan = spec.plan(model.map(|compiled| &compiled.model), setting.scope, &method.node.place)?;
        let mut key = join(&[&self.views[recipe.view].key, &plan]);
        let mut generator = None;
        if let Some(model) = model.filter(|_| plan.kind.needs_fit()) {
            if model.view != recipe.view {
                let reason = "resamples of a transformed response do not give this formula its columns";
                return Err(method.refuse("estimate", reason, "use the scheme \"nonparametric\"").into());
            }
            // The default optimizer makes the fit, so that methods with different ones share their resamples.
            let kind = spec.fit.or(method.estimator).unwrap_or(EstimatorKind::Mle);
            let fit = model.recipe(kind, None, method, setting)?;
            key += &fit.key;
            generator = Some(self.share_fit(&fit, setting));
        }
        let studentized = matches!(procedure.interval, Some(IntervalKind::Bootstrap(Resampled::Studentized)));
        let se = procedure.se.as_ref().filter(|_| studentized);
        let nested = matches!(se, Some(Se::Bootstrap));
        if nested && plan.kind.needs_fit() && recipe.model().is_none() {
            let reason = "a nested bootstrap from a model needs an `estimator` to fit each resample";
            return Err(method.refuse("interval", reason, "give `se` as a formula or \"jackknife\"").into());
        }
        let inner = if nested { spec.inner_resamples(setting.scope)? } else { 0 };
        let make =
            || Group::new(key.clone(), recipe.view, generator, plan.resamples, plan.build(plan.resamples));
        let group = share(&mut self.groups, |group| group.key == key, make);
        // A formula for the standard error may name the level, so methods share one only at the same level.
        let level = matches!(se, Some(Se::Formula(_)))
            .then_some(setting.scenario.level(&method.node, setting.scope)?);
        let key = join(&[&recipe.key, &se, &inner, &level]);
        let fit = self.share_fit(recipe, setting);
        let make = || {
            let estimator = match se {
                Some(se) => pivot::with_errors(recipe, se, &plan, inner, setting.streams),
                None => recipe.estimator(),
            };
            Member::new(key.clone(), fit, estimator, recipe.estimator_of_any_size())
        };
        Ok((group, share(&mut self.groups[group].members, |member| member.key == key, make)))
    }
}

impl Compiled<'_> {
    fn recipe(
        &self,
        kind: EstimatorKind,
        optimizer: Option<optim::Method>,
        method: &Method,
        setting: &Setting<'_>,
    ) -> Result<Recipe, Problems> {
        let parameters: Vec<&str> = self.model.parameters().iter().map(|p| p.name.as_str()).collect();
        if kind == EstimatorKind::Moments {
            // The model is sound, and other methods may share it. The mistake is to ask for its moments.
            self.model.moments().map_err(|error| method.place("estimator").blame_whole(error))?;
        }
        if let Some(Err(error)) = optimizer.map(|optimizer| optimizer.check(parameters.len(), true)) {
            return Err(method.place("optimizer").problem(error.to_string()).into());
        }
        let mut key = join(&[&kind, &optimizer.map(optim::Method::name), self.spec]);
        let mut names: Vec<String> = parameters.iter().map(|&name| name.to_owned()).collect();
        let mut plug_ins = Vec::new();
        for (name, text, function) in setting.estimands.plug_ins(setting.scope, &parameters)? {
            key += &join(&[&name, &text]);
            names.push(name);
            plug_ins.push(function);
        }

        // The truth only orders the components after the fit, and is in the key only where there are some.
        let truth = setting.true_values(&parameters);
        let labels = self.model.labels(&truth);
        if labels.is_some() {
            key += &join(&[&truth]);
        }

        let source = match method.posterior.as_ref().filter(|_| kind == EstimatorKind::PosteriorMean) {
            Some(spec) => {
                let bayes = Bayes::new(setting.scenario, self.spec, self.model.clone(), setting.scope)?;
                let posterior =
                    spec.build(bayes, plug_ins, setting.scope, setting.streams.child("posterior"))?;
                let posterior = posterior.ordered_by(labels.as_ref());
                key += &posterior.key();
                Source::Posterior(Box::new(posterior))
            }
            None => Source::Model { model: self.model.clone(), kind, optimizer, plug_ins },
        };
        Ok(Recipe { key, names, view: self.view, source, labels })
    }
}

fn formula_recipe(
    method: &Method,
    estimate: &Formula,
    scope: &Scope,
    setting: &Setting<'_>,
) -> Result<Recipe, Problem> {
    let compile = |scope: &Scope| estimate.build(|expr| Statistic::new(std::slice::from_ref(expr), scope));
    let statistic = compile(scope)?;
    let any_size = setting.sizes.iter().fold(scope.clone(), |scope, (name, column)| {
        let column = Expr::new(ExprKind::Name(scope.columns()[*column].clone()), 0..0);
        match formula::parse(&format!("length({column})")) {
            Ok(length) if !matches!(scope.lookup(name), Some(Binding::Column(_))) => {
                scope.definition(name, length)
            }
            _ => scope,
        }
    });
    // Where `n` must be a constant, as in `rep(1, n)`, the design's is the only one there is.
    let any_size = compile(&any_size).unwrap_or_else(|_| statistic.clone());
    let names = vec![setting.estimands.of_formula(&method.node, estimate, setting.scope)?];
    Ok(Recipe {
        key: keys::of_formula(estimate, scope),
        names,
        view: 0,
        source: Source::Formula { statistic, any_size },
        labels: None,
    })
}
