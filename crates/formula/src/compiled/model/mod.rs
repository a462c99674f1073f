//! Models written as `response ~ distribution`.

mod coding;
mod cumulants;
mod density;
mod exchange;
mod identify;
mod inputs;
mod labels;
mod layout;
mod likelihood;
mod moments;
mod names;
mod options;
mod probe;
mod refit;
mod routines;
mod simulate;
mod starts;
mod units;

use std::{
    fmt,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use inference::{Estimator, FamilyModel, Guide, Guided, Mle, Model, Parameter};
use inputs::Inputs;
pub use labels::Labels;
use layout::Layout;
use likelihood::Likelihood;
use numerics::Sample;
pub use options::{ModelOptions, Setting};
use starts::Role;
use variates::{Family, Univariate};

use super::{Part, graph::Graph, machine::LaneMachine, source::Source};
use crate::{Binding, Error, Expr, Result, Scope};

/// The most parameters that a model may have, since the code for its Hessian grows as their square.
const MOST_PARAMETERS: usize = 200;

/// A model such as `y ~ Poisson(exp(b0 + b1 * x))`, compiled with the exact derivatives of its likelihood.
///
/// A name in the distribution is a column if the scope says so; a constant if it is `n`, `pi`, part of a
/// whole-number argument or [known](Setting::known); and otherwise a parameter. A parameter's value in the scope
/// is never used. One that stands alone as an argument takes that argument's range. No starting values are
/// needed. Samples must have the columns of the scope, in order. Clones share their code.
///
/// ```
/// use formula::{ModelFormula, ModelOptions, Scope, parse};
/// use numerics::Sample;
///
/// let (response, law) = (parse("y")?, parse("Poisson(exp(b0 + b1 * x))")?);
/// let scope = Scope::new().column("x").column("y");
/// let formula = ModelFormula::new(&response, &law, &scope, &ModelOptions::new())?;
///
/// let mut theta = [0.0; 2];
/// let columns: [&[f64]; 2] = [&[0.0, 0.0, 1.0, 1.0], &[0.0, 2.0, 3.0, 5.0]];
/// formula.mle(None).estimate(Sample::from_columns(&columns), &mut theta)?;
/// assert!((theta[1] - 4f64.ln()).abs() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ModelFormula(Arc<Shared>);

struct Shared {
    /// It holds the known values too.
    scope: Scope,
    /// The distribution, with definitions written out and a name for each covariate.
    law: Expr,
    source: Source,
    parameters: Vec<Parameter>,
    roles: Vec<Role>,
    moves_support: Vec<bool>,
    /// The lower and the upper.
    thresholds: [Option<routines::Threshold>; 2],
    inputs: Mutex<Inputs>,
    response: Option<usize>,
    covariates: Vec<String>,
    censored: bool,
    columns_used: Vec<usize>,
    has_user_family: bool,
    /// The family and its known arguments, if the others are the parameters and nothing else is special.
    plain: Option<(Family, Vec<Option<f64>>)>,
    exchanges: OnceLock<Vec<exchange::Exchange>>,
    compiled: routines::Compiled,
    refit: OnceLock<Option<LaneMachine>>,
    layout: OnceLock<Layout>,
    units: OnceLock<Option<Vec<units::Unit>>>,
}

impl Shared {
    fn inputs(&self) -> Inputs {
        self.inputs.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::of(self))
    }

    /// Fills in what can only be learnt from the terms.
    fn study(mut self) -> Result<Self> {
        let graph = Graph::of_likelihood(self.parameters.len());
        let row = self.row(&graph, false)?;
        self.moves_support = row.moves_support();
        self.thresholds = row.thresholds();
        let unknown = row.arguments.iter().filter(|argument| argument.number().is_none());
        if let (Source::Family(family), true) = (&row.source, unknown.eq(&row.theta) && !self.censored) {
            self.plain = Some((*family, row.arguments.iter().map(|argument| argument.number()).collect()));
        }
        self.source = row.source;
        Ok(self)
    }
}

fn columns_in<'a>(expr: &'a Expr, scope: &'a Scope) -> impl Iterator<Item = usize> + 'a {
    expr.names().into_iter().filter_map(|name| match scope.lookup(name) {
        Some(Binding::Column(index)) => Some(index),
        _ => None,
    })
}

/// Adds the response or the test for censoring to `inputs`, and returns it with its definitions written out.
fn formula_of_data(
    expr: &Expr,
    scope: &Scope,
    parameters: &[Parameter],
    inputs: &mut Inputs,
) -> Result<Expr> {
    let expr = scope.expand(expr)?;
    if let Some(parameter) =
        parameters.iter().find(|parameter| expr.names().contains(&parameter.name.as_str()))
    {
        let message = format!("this must be a formula of the data, but `{}` is a parameter", parameter.name);
        return Err(Error::new(expr.span, message));
    }
    inputs.push(&expr, scope)?;
    if columns_in(&expr, scope).next().is_none() {
        return Err(Error::new(
            expr.span.clone(),
            format!("this must be a formula of the data, but `{expr}` has no column"),
        ));
    }
    Ok(expr)
}

impl ModelFormula {
    /// Compiles the model `response ~ law`.
    ///
    /// A response such as `log(y)` is modelled as it stands, so the likelihood has no Jacobian.
    ///
    /// # Errors
    /// The first mistake, and which formula or setting it is in. A setting must name a parameter of the model.
    pub fn new(response: &Expr, law: &Expr, scope: &Scope, options: &ModelOptions) -> Result<Self> {
        let mut scope = scope.clone();
        for setting in &options.parameters {
            if let Some(value) = setting.known.filter(|_| !scope.columns().contains(&setting.name)) {
                scope = scope.constant(&setting.name, value);
            }
        }
        let mut law = scope.expand(law).map_err(Part::Law.blame())?;
        let (parameters, roles) = names::parameters(&law, &scope, &options.parameters)?;
        if parameters.len() > MOST_PARAMETERS {
            let message =
                format!("a model may have {MOST_PARAMETERS} parameters, but this has {}", parameters.len());
            return Err(Part::Law.of(Error::new(law.span, message)));
        }
        let mut inputs = Inputs::default();
        let response =
            formula_of_data(response, &scope, &parameters, &mut inputs).map_err(Part::Response.blame())?;
        if scope.lookup("n").is_none() {
            let rows = crate::parse(&format!("length({response})")).map_err(Part::Response.blame())?;
            law = scope.clone().definition("n", rows).expand(&law).map_err(Part::Law.blame())?;
        }
        let mut columns_used: Vec<usize> =
            columns_in(&response, &scope).chain(columns_in(&law, &scope)).collect();
        let mut has_user_family = false;
        law.visit(&mut |part| {
            has_user_family |= part.as_call().is_some_and(|c| scope.families.contains_key(&c.name))
        });
        inputs.extract(&mut law, &scope, &parameters).map_err(Part::Law.blame())?;
        let covariates = inputs.names[1..].to_vec();
        if let Some(test) = &options.censored {
            let test =
                formula_of_data(test, &scope, &parameters, &mut inputs).map_err(Part::Censored.blame())?;
            columns_used.extend(columns_in(&test, &scope));
        }
        columns_used.sort_unstable();
        columns_used.dedup();
        let shared = Shared {
            scope,
            law,
            source: Source::Discrete(0),
            parameters,
            roles,
            moves_support: Vec::new(),
            thresholds: [None; 2],
            response: inputs.column(0),
            inputs: Mutex::new(inputs),
            covariates,
            censored: options.censored.is_some(),
            columns_used,
            has_user_family,
            plain: None,
            exchanges: OnceLock::new(),
            compiled: Default::default(),
            refit: OnceLock::new(),
            layout: OnceLock::new(),
            units: OnceLock::new(),
        };
        Ok(ModelFormula(Arc::new(shared.study().map_err(Part::Law.blame())?)))
    }

    /// The parameters, in order of appearance.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// The built-in family's own model, where the formula says no more than that does.
    fn family_model(&self) -> Option<FamilyModel> {
        let ((family, arguments), column) = (self.0.plain.as_ref()?, self.0.response?);
        let known = arguments.iter().enumerate().filter_map(|(index, value)| Some((index, (*value)?)));
        let model = known.fold(FamilyModel::new(*family), |model, (index, value)| model.known(index, value));
        Some(model.column(column).with_parameters(self.0.parameters.clone()))
    }

    /// The likelihood, with scratch space of its own.
    ///
    /// It has no `simulator` for a transformed or censored response, and no `cumulants` for a censored one.
    pub fn model(&self) -> Box<dyn Model> {
        match self.family_model() {
            Some(model) => Box::new(model),
            None => Box::new(Likelihood::new(&self.0)),
        }
    }

    /// The maximum likelihood estimator, by the fastest method unless another is named.
    pub fn mle(&self, method: Option<optim::Method>) -> Box<dyn Estimator> {
        match (method, self.family_model()) {
            (Some(method), _) => Box::new(Mle::new(self.model()).optimizer(method)),
            (None, Some(model)) => model.mle(),
            (None, None) => Box::new(refit::Refit::new(Likelihood::new(&self.0))),
        }
    }

    /// The maximum likelihood estimator with an [exhaustive](inference::Maximizer::exhaustive) search, for one data set.
    pub fn exhaustive_mle(&self, method: Option<optim::Method>) -> Box<dyn Estimator> {
        let mle = Mle::new(self.model()).exhaustive();
        match method {
            _ if self.model().landscape().unimodal => self.mle(method),
            Some(method) => Box::new(mle.optimizer(method)),
            None => Box::new(mle),
        }
    }

    /// The maximum likelihood estimator of samples like those of the pilot that gave `guide`.
    pub fn guided_mle(&self, guide: Guide) -> Box<dyn Estimator> {
        // A built-in family with no closed form is faster compiled too, since its terms are then staged.
        Box::new(Guided::new(Likelihood::new(&self.0), guide, self.mle(None)))
    }

    /// The moment estimator, which matches as many moments as there are parameters.
    ///
    /// # Errors
    /// If the model has covariates or censoring, or its family has no moments. The span is in the distribution.
    pub fn moments(&self) -> Result<Box<dyn Estimator>> {
        let refuse =
            |reason: String| Error::new(self.0.law.span.clone(), reason).with_help("use maximum likelihood");
        if self.has_covariates() || self.is_censored() {
            let obstacle = if self.is_censored() { "censoring" } else { "covariates" };
            return Err(refuse(format!("the method of moments does not allow for {obstacle}")));
        }
        match self.family_model() {
            Some(model) => model.moments().map_err(|error| refuse(error.to_string())),
            None => Ok(Box::new(moments::Moments::new(Likelihood::new(&self.0)))),
        }
    }

    /// The column of the response, or `None` if the response is a formula.
    pub fn response_column(&self) -> Option<usize> {
        self.0.response
    }

    /// The columns that the model reads, in order.
    pub fn columns_used(&self) -> &[usize] {
        &self.0.columns_used
    }

    /// Whether the response has a discrete distribution.
    pub fn is_discrete(&self) -> bool {
        self.0.source.is_discrete()
    }

    /// Whether it is a built-in family as it stands, which is fitted by that family's own code.
    pub fn is_built_in(&self) -> bool {
        self.0.plain.is_some() && self.0.response.is_some()
    }

    /// Whether some rows may be right-censored.
    pub fn is_censored(&self) -> bool {
        self.0.censored
    }

    /// Whether the likelihood holds a tail, a quantile or a moment that has no formula, and so is dear to evaluate.
    pub fn has_numerical_tails(&self) -> bool {
        self.0.layout().has_call
    }

    /// Whether the distribution depends on the data.
    pub fn has_covariates(&self) -> bool {
        !self.0.covariates.is_empty()
    }

    /// The likelihood with the inputs of `sample`, which need not be possible ones.
    fn reading(&self, sample: Sample<'_>) -> Option<Likelihood> {
        let mut model = Likelihood::new(&self.0);
        model.inputs.read(sample).ok().map(|_| model)
    }

    /// The distribution of the response in one row, if there is such a row and `theta` is allowed.
    pub fn law(&self, theta: &[f64], sample: Sample<'_>, row: usize) -> Option<Arc<dyn Univariate>> {
        self.laws(theta, sample)(row)
    }

    /// The [`law`](Self::law) of any row, from one pass over `sample` where that takes a pass for each row.
    pub fn laws(
        &self,
        theta: &[f64],
        sample: Sample<'_>,
    ) -> impl FnMut(usize) -> Option<Arc<dyn Univariate>> + use<> {
        let mut laws = self.reading(sample).map(|mut model| model.laws(theta));
        move |row| laws.as_mut()?(row).ok()
    }

    /// The rows, counted from 0, that are impossible whatever the parameters.
    pub fn rows_outside_support(&self, sample: Sample<'_>) -> Vec<usize> {
        let rejected = self.reading(sample).map(|mut model| model.rejected_rows());
        rejected.unwrap_or_default().into_iter().map(|(row, _)| row).collect()
    }

    /// The names of the parameters that `sample` cannot identify, such as both of `a` and `b` in `a + b`.
    ///
    /// `theta` is a point at which to look, such as the truth. It may be empty.
    pub fn unidentified(&self, sample: Sample<'_>, theta: &[f64]) -> Vec<String> {
        let mut model = Likelihood::new(&self.0);
        let found = model.load(sample).map(|()| identify::unidentified(&mut model, theta));
        found.unwrap_or_default().into_iter().map(|i| self.0.parameters[i].name.clone()).collect()
    }
}

impl fmt::Debug for ModelFormula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ModelFormula({} ~ {})", self.0.inputs().names[0], self.0.law)
    }
}
