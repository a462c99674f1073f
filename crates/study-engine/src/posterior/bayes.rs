//! A model with priors.

use std::sync::Arc;

use formula::{Function, Labels, ModelFormula, Scope};
use inference::{Failure, Model};
use mcmc::{Target, Variable};
use numerics::Sample;
use variates::{Family, Univariate};

use super::{Starts, confined_to, ln_density_of, sum_of};
use crate::{Problem, Problems, Scenario, input::Formula, output::list, scenario::ModelSpec};

/// The prior that is constant over a parameter's range.
const FLAT: &str = "flat";

/// A model and its priors, in one cell.
#[derive(Clone, Debug)]
pub(crate) struct Bayes {
    pub model: ModelFormula,
    /// The parameters, each within the support of its prior.
    pub variables: Vec<Variable>,
    /// The same text for the same priors.
    pub key: String,
    ln_prior: Function,
    /// The priors that depend on no other parameter.
    priors: Vec<Option<Arc<dyn Univariate>>>,
}

/// The log posterior of one sample, up to a constant.
pub(crate) struct Density {
    likelihood: Box<dyn Model>,
    ln_prior: Function,
    prior_gradient: Vec<f64>,
}

/// The prior of a parameter; `None` if it is flat.
fn prior_of<'a>(spec: &'a ModelSpec, name: &str) -> Result<Option<&'a Formula>, Problem> {
    let Some(prior) = spec.prior(name) else {
        let help = format!(
            "add `{name} = {{ prior = \"Normal(0, 10)\" }}` or the like under [parameters]; \
             `prior = \"{FLAT}\"` is constant over the parameter's range"
        );
        return Err(spec
            .law
            .name_place(name)
            .problem(format!("the parameter `{name}` has no prior"))
            .help(help));
    };
    if prior.expr.names().contains(&name) {
        let problem =
            prior.name_place(name).problem(format!("the prior of `{name}` depends on `{name}` itself"));
        return Err(problem.help("to centre a prior on a value of the design, give that value another name"));
    }
    Ok(Some(prior).filter(|prior| prior.expr.as_name() != Some(FLAT)))
}

impl Bayes {
    pub fn new(
        scenario: &Scenario,
        spec: &ModelSpec,
        model: ModelFormula,
        scope: &Scope,
    ) -> Result<Self, Problems> {
        let names: Vec<&str> = model.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
        let scope = &names.iter().fold(scope.clone(), |scope, &name| scope.variable(name));
        let part = |parameter: &inference::Parameter| -> Result<_, Problem> {
            let variable = Variable::new(&parameter.name).lower(parameter.lower).upper(parameter.upper);
            let Some(prior) = prior_of(spec, &parameter.name)? else { return Ok((variable, None)) };
            let term = ln_density_of(&prior.expr, &parameter.name);
            prior.build(|law| {
                scope.require_distribution(law).and_then(|_| Function::new(&term, scope, &names))
            })?;
            let depends =
                prior.build(|law| scope.expand(law))?.names().iter().any(|name| names.contains(name));
            if !depends {
                prior.build(|law| scope.law(law))?;
                scenario.check_distributions(prior, scope)?;
            }
            let variable = confined_to(variable, &prior.expr, scope);
            if variable.lower >= variable.upper {
                let inference::Parameter { name, lower, upper, .. } = parameter;
                let message =
                    format!("this prior leaves `{name}` no room in its range, from {lower} to {upper}");
                return Err(prior.place.problem(message));
            }
            Ok((variable, Some((term, prior))))
        };
        let (variables, terms): (Vec<_>, Vec<_>) =
            Problems::gather(model.parameters().iter().map(part))?.into_iter().unzip();
        let priors = terms.iter().map(|term| scope.law(&term.as_ref()?.1.expr).ok()).collect();
        let sum = sum_of(&terms.into_iter().flatten().map(|(term, _)| term).collect::<Vec<_>>());
        let ln_prior =
            Function::new(&sum, scope, &names).map_err(|error| spec.law.place.blame_whole(error))?;
        let key = format!("{sum} {}", scenario.distributions_behind(&sum.to_string()));
        Ok(Self { variables, key, ln_prior, priors, model })
    }

    pub fn density(&self, sample: Sample<'_>) -> Result<Density, Failure> {
        let mut likelihood = self.model.model();
        likelihood.load(sample)?;
        Ok(Density {
            likelihood,
            ln_prior: self.ln_prior.clone(),
            prior_gradient: vec![0.0; self.variables.len()],
        })
    }

    /// Whether the priors are the same with the model's components exchanged.
    pub fn is_symmetric(&self, labels: &Labels) -> bool {
        // Any point will do at which no two parameters are alike. Low values leave room for several weights.
        let place = |(index, variable): (usize, &Variable)| {
            let share = 0.05 + 0.2 / (2 + index) as f64;
            match (&self.priors[index], variable.lower.is_finite(), variable.upper.is_finite()) {
                (Some(prior), ..) => prior.quantile(share),
                (None, true, true) => variable.lower + share * (variable.upper - variable.lower),
                (None, true, false) => variable.lower + share,
                (None, false, _) => variable.upper.min(1.0) - share,
            }
        };
        let point: Vec<f64> = self.variables.iter().enumerate().map(place).collect();

        let mut ln_prior = self.ln_prior.clone();
        let height = ln_prior.value(&point);
        labels.swaps(&point).iter().all(|swapped| (ln_prior.value(swapped) - height).abs() < 1e-9)
    }

    /// Exchanges the components of `fit` while that raises the prior density. A chain would not find its own way
    /// from one labelling to another.
    fn label_by_priors(&self, fit: &mut Vec<f64>) {
        let Some(labels) = self.model.labels(&[]) else { return };
        let mut ln_prior = self.ln_prior.clone();
        for _ in 0..fit.len() * fit.len() {
            let height = ln_prior.value(fit) + 1e-9;
            match labels.swaps(fit).into_iter().find(|swapped| ln_prior.value(swapped) > height) {
                Some(likelier) => *fit = likelier,
                None => return,
            }
        }
    }

    /// Starts scattered around the maximum of the likelihood, so that the unit of the data does not matter; or
    /// from the priors, where it has none or they rule it out.
    pub fn starts(&self, sample: Sample<'_>, density: &mut Density) -> Starts {
        let given = vec![self.model.parameters().iter().map(|p| p.start.unwrap_or(f64::NAN)).collect()];
        let count = self.variables.len();
        let (mut fit, mut gradient, mut hessian) =
            (vec![0.0; count], vec![0.0; count], vec![0.0; count * count]);
        if self.model.mle(None).estimate(sample, &mut fit).is_err() {
            return Starts { given, origins: self.priors.clone() };
        }
        self.label_by_priors(&mut fit);
        density.likelihood.derivatives(&fit, &mut gradient, Some(&mut hessian));
        let origin = |(i, variable): (usize, &Variable)| {
            let spread = 2.0 / hessian[i * count + i].abs().sqrt();
            let near = Family::Normal.law(&[fit[i], spread]).ok();
            near.filter(|_| variable.lower < fit[i] && fit[i] < variable.upper).or(self.priors[i].clone())
        };
        Starts { given, origins: self.variables.iter().enumerate().map(origin).collect() }
    }
}

impl Target for Density {
    fn ln_density(&mut self, theta: &[f64]) -> f64 {
        self.likelihood.log_likelihood(theta) + self.ln_prior.value(theta)
    }

    fn gradient(&mut self, theta: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let ln_prior = self.ln_prior.gradient(theta, &mut self.prior_gradient);
        let ln_likelihood = self.likelihood.derivatives(theta, gradient, None);
        gradient.iter_mut().zip(&self.prior_gradient).for_each(|(sum, term)| *sum += term);
        Some(ln_likelihood + ln_prior)
    }
}

/// "the priors a ~ Normal(0, 1) and b flat", for the paragraph on methods.
pub(crate) fn describe_priors(spec: &ModelSpec, model: &ModelFormula) -> String {
    let one = |parameter: &inference::Parameter| match prior_of(spec, &parameter.name) {
        Ok(Some(prior)) => format!("{} ~ {prior}", parameter.name),
        _ => format!("{} flat", parameter.name),
    };
    let noun = if model.parameters().len() == 1 { "prior" } else { "priors" };
    format!("the {noun} {}", list(model.parameters().iter().map(one), usize::MAX))
}
