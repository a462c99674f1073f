//! Maximum likelihood for any model.
//!
//! A `search` decides where to climb from, and keeps a `survey` of where the climbs end. Its starts come from the model,
//! from a `walk` along each profile, and from a scan of any `breaks`. A `climber` makes one climb: by `newton`, after
//! `regression` for normal errors, in `rotated` coordinates for collinear coefficients, and by simplex where it is `rough`.

mod breaks;
mod chart;
mod climber;
mod edge;
mod guided;
mod lookout;
mod newton;
mod quadratic;
mod regression;
mod rotated;
mod rough;
mod search;
mod starts;
mod surface;
mod survey;
mod walk;

use numerics::Sample;
use optim::{Method, Optimizer};

use self::{
    breaks::{Scan, free_breaks},
    climber::is_jagged,
    edge::Edges,
    newton::{Effort, End},
    search::Search,
};
pub(crate) use self::{
    edge::{is_at_wall, sample_ranges},
    regression::LeastSquares,
    rotated::Rotated,
    surface::{Likelihood, Surface},
};
pub use self::{
    guided::{Guide, Guided},
    lookout::Lookout,
    survey::{Findings, Peak},
};
use crate::{Estimator, Failure, Model, range::Range};

/// Finds the maximum of a loaded [`Model`], or says why there is none. It is reusable scratch space.
///
/// The estimate is the highest local maximum, counting those on a closed bound, at a kink and at the edge of the
/// support. [`Failure::NoMaximum`] means that there is none, as for separated logistic data. Where the likelihood is
/// higher still towards an open edge, the peak stays the estimate, and the [`findings`](Self::findings) say so.
///
/// Newton's method climbs from the model's best start. Unless the model knows that it has one peak, the search then
/// follows the profile of each parameter, tries each closed bound, and climbs from other starts: few if all agree, and
/// dozens if not. The answer is good to 10⁻⁸ standard errors and does not depend on the data's unit.
///
/// From a hint, a peak at which every parameter is well determined is taken at once, in about four evaluations.
#[derive(Clone, Debug, Default)]
pub struct Maximizer {
    optimizer: Option<Optimizer>,
    search: Search,
    edges: Edges,
    ranges: Vec<Range>,
    starts: Vec<f64>,
}

impl Maximizer {
    /// With three or more parameters, a peak is weakly determined if one of them has a standard error above this on its
    /// logarithmic or logit scale. For one with no bound, the measure is the spread that one observation would leave it,
    /// were the others known.
    pub const WEAKLY_DETERMINED: f64 = 0.35;

    /// The default search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the first climb with `method`, from the hint or else from the model's first start. Newton's method then
    /// checks and completes its answer, so that every method gives the same estimates.
    #[must_use]
    pub fn optimizer(self, method: Method) -> Self {
        Maximizer { optimizer: Some(Optimizer::new(method)), ..self }
    }

    /// Makes every search the longest one, even where its first climbs and walks all agree. That takes milliseconds, so
    /// it suits one data set. It finds more of the lower peaks, and rarely a higher one.
    #[must_use]
    pub fn exhaustive(mut self) -> Self {
        self.search.is_exhaustive = true;
        self
    }

    /// What else the last search found.
    pub fn findings(&self) -> &Findings {
        &self.search.findings
    }

    /// Clears the findings.
    pub(crate) fn forget(&mut self) {
        self.search.findings = Findings::default();
    }

    /// Writes the maximum to `theta` and returns the log-likelihood there.
    pub fn maximize(
        &mut self,
        model: &mut dyn Model,
        hint: Option<&[f64]>,
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        self.forget();
        self.ranges.clear();
        self.ranges.extend(model.parameters().iter().map(Range::from));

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
        if !self.edges.narrow(model, &mut self.ranges) {
            return self.find(model, hint, theta);
        }

        if self.edges.can_be_maxima(&mut Likelihood::new(model), &self.ranges)
            && let Ok(value) = self.find(model, hint, theta)
            && self.edges.admit(&mut Likelihood::new(model), theta)
        {
            return Ok(value);
        }
        self.forget();
        self.edges.open(&mut self.ranges);
        self.find(model, hint, theta)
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

        let has_first = self.place_first(model, hint, theta);
        if has_first && let Some(value) = self.climb_once(model, hint.is_some(), theta) {
            return Ok(value);
        }
        let first = has_first.then(|| theta.to_vec());
        if let Some(found) = self.optimizer.is_some().then(|| model.closed_form(theta)).flatten() {
            return found.map(|()| model.log_likelihood(theta));
        }

        gather_starts(model, &self.ranges, &mut self.starts);
        let surface = &mut Likelihood::new(model);
        self.search.run(surface, &self.ranges, first.as_deref(), &self.starts)?;
        self.search.verdict(surface, &self.ranges, theta)
    }

    /// Loads `sample` and maximises. Where equal values are why there is no maximum, it says so.
    pub(crate) fn fit(
        &mut self,
        model: &mut dyn Model,
        sample: Sample<'_>,
        hint: Option<&[f64]>,
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        self.forget();
        model.load(sample)?;
        let constant = |column: &[f64]| column.iter().all(|&x| x == column[0]);
        self.maximize(model, hint.filter(|hint| !hint.is_empty()), theta).map_err(|failure| match failure {
            Failure::NoMaximum | Failure::NotIdentified if sample.iter().all(constant) => {
                Failure::NoVariation
            }
            failure => failure,
        })
    }

    /// Writes the start that has been asked for, by a hint, by starting values or by naming an optimizer, if there is one.
    fn place_first(&mut self, model: &mut dyn Model, hint: Option<&[f64]>, theta: &mut [f64]) -> bool {
        let hint = hint.and_then(|hint| hint.get(..theta.len()));
        let hint = hint.filter(|hint| hint.iter().zip(&self.ranges).all(|(&x, range)| range.contains(x)));
        let is_given = model.parameters().iter().all(|parameter| parameter.start.is_some());

        match hint {
            Some(hint) => theta.copy_from_slice(hint),
            None if is_given || self.optimizer.is_some() => {
                gather_starts(model, &self.ranges, &mut self.starts);
                theta.copy_from_slice(&self.starts[..theta.len()]);
            }
            None => return false,
        }
        true
    }

    /// Climbs from `theta`, and returns the value of a peak that needs no search for a higher one.
    fn climb_once(&mut self, model: &mut dyn Model, is_hint: bool, theta: &mut [f64]) -> Option<f64> {
        let surface = &mut Likelihood::new(model);
        let climber = &mut self.search.climber;
        if !free_breaks(surface, &self.ranges).is_empty() {
            return None;
        }
        if let Some(optimizer) = &mut self.optimizer {
            climber.chart.run(optimizer, surface, &self.ranges, theta);
        }

        let effort = Effort { trusted: is_hint && self.optimizer.is_none(), ..Effort::FULL };
        let climb = climber.climb(surface, &self.ranges, theta, effort);
        if climb.end != End::Peak {
            return None;
        }

        let is_exact = climber.least_squares.is_exact;
        let is_proved = surface.landscape().unimodal || is_exact;
        self.search.findings.is_exact = is_exact;
        (is_proved || is_hint && !climber.is_weakly_determined(surface, &self.ranges)).then_some(climb.value)
    }

    /// The least upper bound of `surface` within `ranges` that a climb from `theta` leads to, whether or not it is
    /// reached. The climb ends in `theta`. It is −∞ if no point near is possible, and NaN if it cannot be computed.
    pub(crate) fn supremum(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> f64 {
        if free_breaks(surface, ranges).is_empty() {
            let climb = self.search.climber.persist(surface, ranges, theta);
            let landscape = surface.landscape();
            let may_be_summit = climb.end == End::Rough && (landscape.kinks || landscape.walls);
            let is_found = if may_be_summit {
                !is_jagged(surface, ranges, theta, climb.value)
            } else {
                climb.has_levelled()
            };
            if is_found && climb.value.is_finite() {
                return if surface.rounding() < 1e-3 + 1e-9 * climb.value.abs() {
                    climb.value
                } else {
                    f64::NAN
                };
            }
        }

        theta.clone_into(&mut self.starts);
        self.highest_level(surface, ranges, theta)
    }

    /// The value after a short climb from `theta`, which ends there.
    pub(crate) fn approach(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> f64 {
        let effort = Effort { iterations: 20, near: 1e-3, level: 1e-3, ..Effort::FULL };
        self.search.climber.climb(surface, ranges, theta, effort).value
    }

    /// The value of the peak or the level ridge that a climb from `theta` ends on, if that is higher than `least`.
    pub(crate) fn level_above(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
        least: f64,
    ) -> Option<f64> {
        let is_higher = self.approach(surface, ranges, theta) > least + 1e-4;
        let climb = is_higher.then(|| self.search.climber.climb(surface, ranges, theta, Effort::FULL))?;
        let is_level = matches!(climb.end, End::Peak | End::Ridge | End::Plateau);
        (is_level && climb.value > least && surface.rounding() < 1e-3).then_some(climb.value)
    }

    /// As [`supremum`](Self::supremum), but by a whole search from `theta` and the model's own starts.
    pub(crate) fn global_supremum(
        &mut self,
        model: &mut dyn Model,
        ranges: &[Range],
        theta: &mut [f64],
        exhaustive: bool,
    ) -> f64 {
        if model.landscape().unimodal || ranges.iter().all(|range| range.is_fixed()) {
            return self.supremum(&mut Likelihood::new(model), ranges, theta);
        }
        gather_starts(model, ranges, &mut self.starts);
        let usual = std::mem::replace(&mut self.search.is_exhaustive, exhaustive);
        let value = self.highest_level(&mut Likelihood::new(model), ranges, theta);
        self.search.is_exhaustive = usual;
        value
    }

    /// The highest peak or level ridge that a search from `theta` and `starts` finds. An infinite spike does not count.
    fn highest_level(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> f64 {
        self.forget();
        let unknown = if surface.landscape().walls { f64::NEG_INFINITY } else { f64::NAN };
        if ranges.iter().all(|range| range.is_fixed()) {
            return Some(surface.value(theta)).filter(|value| value.is_finite()).unwrap_or(unknown);
        }
        if self.search.run(surface, ranges, Some(theta), &self.starts).is_err() {
            return unknown;
        }
        self.search.follow_highest_ridge(surface, ranges);

        let survey = &self.search.survey;
        let (point, value) = match survey.best().map(|best| survey.peak(best)) {
            Some(peak) if peak.1 >= survey.level.value => peak,
            _ if survey.level.value.is_finite() => (&survey.level.theta[..], survey.level.value),
            // The likelihood is at least this high, which may be all that the caller needs to know.
            _ if survey.open_end.value.is_finite() => (&survey.open_end.theta[..], survey.open_end.value),
            _ => return unknown,
        };
        theta.copy_from_slice(point);
        value
    }

    /// The point furthest to one `side` at which the profile of break `index` is above `least`, if it is beyond `theta`.
    pub(crate) fn outermost_break(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &[f64],
        (index, side): (usize, f64),
        least: f64,
    ) -> Option<Vec<f64>> {
        let scan = Scan::new(&mut self.search.climber, surface, ranges, index, theta);
        let inside =
            scan.stations.into_iter().filter(|station| station.value > least).map(|station| station.theta);
        let beyond = inside.filter(|point| side * point[index] > side * theta[index]);
        beyond.max_by(|a, b| (side * a[index]).total_cmp(&(side * b[index])))
    }
}

/// Collects the model's starts, or two neutral ones if it has none, all inside the ranges and with the user's values.
fn gather_starts(model: &mut dyn Model, ranges: &[Range], starts: &mut Vec<f64>) {
    let k = ranges.len();
    starts.clear();
    model.starts(starts);
    starts.truncate(starts.len() / k * k);
    if starts.is_empty() {
        starts.extend(ranges.iter().map(|range| range.neutral()));
        starts.extend(ranges.iter().map(|range| range.moved(range.neutral(), 0.5)));
    }

    let settings = model.parameters().iter().zip(ranges).cycle();
    for (x, (parameter, range)) in starts.iter_mut().zip(settings) {
        *x = range.inside(parameter.start.unwrap_or(*x));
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

    /// Searches at length; see [`Maximizer::exhaustive`].
    #[must_use]
    pub fn exhaustive(self) -> Self {
        Mle { maximizer: self.maximizer.exhaustive(), ..self }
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

    fn findings(&self) -> Option<&Findings> {
        Some(self.maximizer.findings())
    }
}
