//! Maximum likelihood for any model.

mod chart;
mod edge;
mod newton;
mod rough;
mod search;
mod starts;

use numerics::Sample;
use optim::{Method, Optimizer};

pub(crate) use self::edge::is_at_wall;
use self::{edge::Edges, newton::End, search::Search};
use crate::{Estimator, Failure, Model, range::Range};

/// The part of a [`Model`] that a search needs.
pub(crate) trait Surface {
    fn observations(&self) -> usize;
    fn value(&mut self, theta: &[f64]) -> f64;
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64;
    fn scores(&mut self, theta: &[f64], out: &mut [f64]);
}

/// A model's log-likelihood.
pub(crate) struct Likelihood<'a>(pub &'a mut dyn Model);

impl Surface for Likelihood<'_> {
    fn observations(&self) -> usize {
        self.0.observations()
    }
    fn value(&mut self, theta: &[f64]) -> f64 {
        self.0.log_likelihood(theta)
    }
    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        self.0.derivatives(theta, gradient, hessian)
    }
    fn scores(&mut self, theta: &[f64], out: &mut [f64]) {
        self.0.scores(theta, out);
    }
}

/// Finds the maximum of a loaded [`Model`], or says why there is none. It is reusable scratch space.
///
/// From a hint, or from starting values for all the parameters, Newton's method runs to the nearest maximum,
/// in about four evaluations. Without one, or if that fails, it scans the parameters' orders of magnitude
/// and climbs from several points: three if they agree, and dozens if not. The answer is good to 10⁻⁸
/// standard errors and does not depend on the data's unit.
///
/// - A maximum on a bound, at a kink or at the edge of the support is an estimate.
/// - A likelihood that levels off towards infinity or towards an open bound, as for separated logistic data,
///   is [`Failure::NoMaximum`].
/// - Where the likelihood is unbounded, as in a normal mixture, the highest local maximum is the estimate.
#[derive(Clone, Debug, Default)]
pub struct Maximizer {
    optimizer: Option<Optimizer>,
    search: Search,
    edges: Edges,
    ranges: Vec<Range>,
    starts: Vec<f64>,
}

impl Maximizer {
    /// The default search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Climbs with `method`, from the hint or else from the model's first start. Newton's method then checks
    /// and completes its answer, so that every method gives the same estimates.
    #[must_use]
    pub fn optimizer(self, method: Method) -> Self {
        Maximizer { optimizer: Some(Optimizer::new(method)), ..self }
    }

    /// Writes the maximum to `theta` and returns the log-likelihood there.
    pub fn maximize(
        &mut self,
        model: &mut dyn Model,
        hint: Option<&[f64]>,
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        self.reset_ranges(model);
        let ordered = |range: &Range| range.lower <= range.upper && range.contains(range.neutral());
        if theta.len() != self.ranges.len() || !self.ranges.iter().all(ordered) {
            return Err(Failure::InvalidParameters);
        }
        if model.observations() < self.ranges.iter().filter(|range| !range.is_fixed()).count().max(1) {
            return Err(Failure::TooFewObservations);
        }
        if theta.is_empty() {
            return Some(model.log_likelihood(theta))
                .filter(|value| value.is_finite())
                .ok_or(Failure::OutsideSupport);
        }
        if self.edges.narrow(model, &mut self.ranges) {
            if self.edges.are_sheer(&mut Likelihood(model), &self.ranges)
                && let Ok(value) = self.find(model, hint, theta)
                && self.edges.admit(&mut Likelihood(model), theta)
            {
                return Ok(value);
            }
            self.reset_ranges(model);
        }
        self.find(model, hint, theta)
    }

    fn reset_ranges(&mut self, model: &dyn Model) {
        self.ranges.clear();
        self.ranges.extend(model.parameters().iter().map(Range::from));
    }

    /// Maximises within `ranges`, by the cheapest way that works.
    fn find(
        &mut self,
        model: &mut dyn Model,
        hint: Option<&[f64]>,
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        if let Some(found) = self.optimizer.is_none().then(|| model.closed_form(theta)).flatten() {
            return found.map(|()| model.log_likelihood(theta));
        }
        if let Some(value) = self.climb_once(model, hint, theta) {
            return Ok(value);
        }
        if let Some(found) = self.optimizer.is_some().then(|| model.closed_form(theta)).flatten() {
            return found.map(|()| model.log_likelihood(theta));
        }
        self.gather_starts(model);
        self.search.run(&mut Likelihood(model), &self.ranges, &self.starts, theta)
    }

    /// Loads `sample` and maximises. Where equal values are why there is no maximum, it says so.
    pub(crate) fn fit(
        &mut self,
        model: &mut dyn Model,
        sample: Sample<'_>,
        hint: Option<&[f64]>,
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        model.load(sample)?;
        let constant = |column: &[f64]| column.iter().all(|&x| x == column[0]);
        self.maximize(model, hint, theta).map_err(|failure| match failure {
            Failure::NoMaximum | Failure::NotIdentified if sample.iter().all(constant) => {
                Failure::NoVariation
            }
            failure => failure,
        })
    }

    /// Climbs from the one start that has been asked for, if any, and returns the value of a peak.
    fn climb_once(&mut self, model: &mut dyn Model, hint: Option<&[f64]>, theta: &mut [f64]) -> Option<f64> {
        let hint = hint.and_then(|hint| hint.get(..theta.len()));
        let hint = hint.filter(|hint| hint.iter().zip(&self.ranges).all(|(&x, range)| range.contains(x)));
        let given = model.parameters().iter().all(|parameter| parameter.start.is_some());
        match hint {
            Some(hint) => theta.copy_from_slice(hint),
            None if given || self.optimizer.is_some() => {
                self.gather_starts(model);
                theta.copy_from_slice(&self.starts[..theta.len()]);
            }
            None => return None,
        }
        let (surface, climber) = (&mut Likelihood(model), &mut self.search.climber);
        if let Some(optimizer) = &mut self.optimizer {
            climber.chart.run(optimizer, surface, &self.ranges, theta);
        }
        let trusted = hint.is_some() && self.optimizer.is_none();
        let climb = climber.newton.climb(surface, &self.ranges, theta, trusted);
        (climb.end == End::Peak).then_some(climb.value)
    }

    /// Collects the model's starts and two neutral ones, all inside the ranges and with the user's values.
    fn gather_starts(&mut self, model: &mut dyn Model) {
        let k = self.ranges.len();
        self.starts.clear();
        model.starts(&mut self.starts);
        self.starts.truncate(self.starts.len() / k * k);
        self.starts.extend(self.ranges.iter().map(|range| range.neutral()));
        self.starts.extend(self.ranges.iter().map(|range| range.moved(range.neutral(), 0.5)));
        let settings = model.parameters().iter().zip(&self.ranges).cycle();
        for (x, (parameter, range)) in self.starts.iter_mut().zip(settings) {
            *x = range.inside(parameter.start.unwrap_or(*x));
        }
    }

    /// The least upper bound of `surface` within `ranges`, whether or not it is reached; −∞ if no point is
    /// possible. The climb begins at `theta` and ends there.
    pub(crate) fn supremum(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> f64 {
        theta.clone_into(&mut self.starts);
        let climb = self.search.climber.persist(surface, ranges, theta);
        if climb.end == End::Peak || ranges.iter().all(|range| range.is_fixed()) {
            return climb.value;
        }
        if climb.value.is_finite() && climb.end == End::Rough {
            return climb.value;
        }
        self.starts.extend_from_slice(theta);
        let found = self.search.run(surface, ranges, &self.starts, theta);
        found.unwrap_or_else(|_| {
            let (value, at) = self.search.highest().unwrap_or((f64::NEG_INFINITY, &self.starts));
            theta.copy_from_slice(&at[..theta.len()]);
            value
        })
    }
}

/// The maximum likelihood estimator of any [`Model`]: a [`Maximizer`] that loads each sample.
///
/// ```
/// use inference::{Estimator, FamilyModel, Mle};
/// use variates::Family;
///
/// let mut mle = Mle::new(FamilyModel::new(Family::Logistic));
/// let mut theta = [0.0; 2];
/// mle.estimate((&[1e9, 2e9, 3e9, 4e9, 5e9]).into(), &mut theta)?;
/// assert!((theta[0] / 3e9 - 1.0).abs() < 1e-8);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mle<M> {
    model: M,
    maximizer: Maximizer,
    /// Empty if there is none.
    hint: Vec<f64>,
}

impl<M: Model> Mle<M> {
    /// The estimator of `model`'s parameters.
    pub fn new(model: M) -> Self {
        Mle { model, maximizer: Maximizer::new(), hint: Vec::new() }
    }

    /// Chooses the method; see [`Maximizer::optimizer`].
    #[must_use]
    pub fn optimizer(self, method: Method) -> Self {
        Mle { maximizer: self.maximizer.optimizer(method), ..self }
    }

    /// The model, loaded with the last sample.
    pub fn model(&mut self) -> &mut M {
        &mut self.model
    }
}

impl<M: Model> Estimator for Mle<M> {
    fn outputs(&self) -> usize {
        self.model.parameters().len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.maximizer.fit(&mut self.model, sample, Some(&self.hint), out).map(drop)
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        hint.unwrap_or_default().clone_into(&mut self.hint);
    }
}
