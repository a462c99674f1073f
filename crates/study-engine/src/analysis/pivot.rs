//! An estimator followed by its standard errors, which a studentized interval needs on every resample.

use bootstrap::{JackknifeSe, NestedSe};
use inference::{Estimator, Failure};
use numerics::Sample;
use prng::Streams;

use super::{
    likelihood::Likelihood,
    method::Se,
    recipe::Recipe,
    scalar::{Results, Scalar},
    scheme::Plan,
};

/// An estimator with twice the outputs of `recipe`'s: its estimates, then their standard errors.
pub(crate) fn with_errors(
    recipe: &Recipe,
    se: &Se<Scalar>,
    plan: &Plan,
    inner_resamples: usize,
    streams: Streams,
) -> Box<dyn Estimator> {
    match se {
        Se::Jackknife => Box::new(JackknifeSe::new(recipe.estimator_of_any_size(), plan.grouping)),
        Se::Bootstrap => {
            let mut nested = NestedSe::new(recipe.estimator(), plan.build(inner_resamples), inner_resamples);
            nested.set_streams(streams.child("nested"));
            Box::new(nested)
        }
        Se::Formula(formula) => {
            let (mut formula, mut results) = (formula.clone(), Results::default());
            let parameters = recipe.parameters().len();
            Followed::by(recipe, move |sample, fit, errors| {
                for (se, &estimate) in errors.iter_mut().zip(fit) {
                    *se = formula.value(sample, results.set(estimate, f64::NAN, &fit[..parameters]))?;
                }
                Ok(())
            })
        }
        Se::Posterior => {
            let mut posterior = recipe.posterior().cloned();
            Followed::by(recipe, move |sample, _, errors| {
                let posterior = posterior.as_mut().ok_or(Failure::NotAvailable)?;
                posterior.estimate(sample, errors)?;
                errors.iter_mut().enumerate().for_each(|(output, se)| *se = posterior.sd(output));
                Ok(())
            })
        }
        Se::Information => {
            let mut likelihood = Likelihood::of(recipe);
            Followed::by(recipe, move |sample, fit, errors| {
                let likelihood = likelihood.as_mut().ok_or(Failure::NotAvailable)?;
                likelihood.load(sample)?;
                likelihood.standard_errors(fit, errors)?;
                if errors.iter().any(|se| se.is_nan()) { Err(Failure::SingularInformation) } else { Ok(()) }
            })
        }
    }
}

struct Followed<F> {
    estimator: Box<dyn Estimator>,
    errors: F,
}

impl<F: FnMut(Sample<'_>, &[f64], &mut [f64]) -> Result<(), Failure> + Send + 'static> Followed<F> {
    fn by(recipe: &Recipe, errors: F) -> Box<dyn Estimator> {
        Box::new(Self { estimator: recipe.estimator(), errors })
    }
}

impl<F: FnMut(Sample<'_>, &[f64], &mut [f64]) -> Result<(), Failure> + Send> Estimator for Followed<F> {
    fn outputs(&self) -> usize {
        2 * self.estimator.outputs()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let (fit, errors) = out.split_at_mut(self.estimator.outputs());
        self.estimator.estimate(sample, fit)?;
        (self.errors)(sample, fit, errors)
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        self.estimator.start_near(hint);
    }
}
