//! Fits to many samples of one kind, guided by what the first few showed.

use numerics::{Sample, stats};

use super::{
    Findings, Likelihood, Maximizer,
    breaks::free_breaks,
    newton::{Effort, End},
    sample_ranges,
    search::Search,
    surface::height,
};
use crate::{Estimator, Failure, Model, Role, range::Range};

/// A sample is like the pilot's if its peak is no higher than this, and 1 for each parameter, above the guide's start.
const USUAL_GAIN: f64 = 8.0;
/// So many of the pilot's peaks are tried as the start, besides their median.
const CANDIDATES: usize = 6;

/// What whole searches on a few samples have shown of where the peaks of such samples lie.
#[derive(Clone, Debug, PartialEq)]
pub struct Guide {
    start: Vec<f64>,
    /// Whether each of those samples had a peak, with nothing near its height elsewhere.
    is_clear: bool,
}

impl Guide {
    /// Fits `count` samples, which `load` puts into the model by their index, each more than once.
    ///
    /// `None` where a guide would not help or could mislead: the model has a closed form or a change point, few of the
    /// samples have a maximum, or a mixture, a nonlinear mean or a family of four parameters showed a rival peak.
    pub fn from_pilot(
        model: &mut dyn Model,
        count: usize,
        mut load: impl FnMut(usize, &mut dyn Model) -> Result<(), Failure>,
    ) -> Option<Guide> {
        let k = model.parameters().len();
        let landscape = model.landscape();
        let shapes = (0..k).filter(|&i| model.role(i) == Role::General).count();
        let is_intricate = landscape.many_peaks || landscape.kinks || shapes > 3 && !landscape.unimodal;

        let mut maximizer = Maximizer::new();
        let mut peaks: Vec<(usize, Vec<f64>)> = Vec::new();
        let mut is_clear = true;

        for index in 0..count {
            let mut theta = vec![0.0; k];
            if load(index, model).is_err() {
                continue;
            }
            let ranges = sample_ranges(model);
            if model.closed_form(&mut theta).is_some()
                || !free_breaks(&Likelihood::new(model), &ranges).is_empty()
            {
                return None;
            }

            let is_found = maximizer.maximize(model, None, &mut theta).is_ok();
            is_clear &= is_found && !maximizer.search.survey.has_rival(2.0);
            peaks.extend(is_found.then_some((index, theta)));
            if !is_clear && is_intricate || index + 1 - peaks.len() > count / 2 {
                return None;
            }
        }

        // A median is no use where components swap their labels, so the start is whichever suits all the samples best.
        let median =
            (0..k).map(|i| stats::median(&mut peaks.iter().map(|peak| peak.1[i]).collect::<Vec<_>>()));
        let others = peaks.iter().take(CANDIDATES).map(|peak| peak.1.clone());
        let mut candidates: Vec<(f64, Vec<f64>)> =
            [median.collect()].into_iter().chain(others).map(|at| (0.0, at)).collect();
        for (index, peak) in &peaks {
            load(*index, model).ok()?;
            let top = model.log_likelihood(peak);
            for (loss, start) in &mut candidates {
                *loss += (top - height(&mut Likelihood::new(model), start)).min(USUAL_GAIN + k as f64);
            }
        }

        let (_, start) = candidates.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        (k > 0 && !peaks.is_empty()).then_some(Guide { start, is_clear })
    }
}

/// The maximum likelihood estimator of samples like those that a [`Guide`] was made from.
///
/// It climbs from the guide's start. Unless the pilot was clear and the peak is well determined, it also follows the
/// profiles and tries the closed bounds. At any doubt, the sample goes to the estimator that searches in full.
///
/// ```
/// use inference::{Estimator, FamilyModel, Guide, Guided, Model};
///
/// let samples = [[-3.0, -0.4, 0.1, 0.9, 6.0], [-8.0, -1.0, 0.3, 0.5, 2.0], [-0.7, -0.2, 0.6, 1.1, 9.0]];
/// let mut model = FamilyModel::new(variates::Family::StudentT);
/// let guide = Guide::from_pilot(&mut model, 2, |i, model| model.load((&samples[i]).into())).unwrap();
///
/// let mut df = [[0.0]; 2];
/// Guided::new(model.clone(), guide, model.mle()).estimate((&samples[2]).into(), &mut df[0])?;
/// model.mle().estimate((&samples[2]).into(), &mut df[1])?;
/// assert!((df[0][0] / df[1][0] - 1.0).abs() < 1e-7);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct Guided<M, E> {
    model: M,
    guide: Guide,
    unguided: E,
    has_given_up: bool,
    search: Search,
    ranges: Vec<Range>,
}

impl<M: Model, E: Estimator> Guided<M, E> {
    /// `unguided` estimates the parameters of `model` by a whole search.
    pub fn new(model: M, guide: Guide, unguided: E) -> Self {
        let ranges = model.parameters().iter().map(Range::from).collect();
        Guided { model, guide, unguided, has_given_up: false, search: Search::default(), ranges }
    }

    /// Writes the maximum, if the guide leads to it beyond doubt.
    fn follow_guide(&mut self, sample: Sample<'_>, theta: &mut [f64]) -> Option<()> {
        let Guide { start, is_clear } = &self.guide;
        let k = self.ranges.len();
        self.model
            .load(sample)
            .ok()
            .filter(|()| [theta.len(), start.len()] == [k; 2] && self.model.observations() >= k)?;

        let landscape = self.model.landscape();
        if landscape.walls {
            self.ranges = sample_ranges(&mut self.model);
        }
        let ranges = &self.ranges[..];
        theta.iter_mut().zip(start).zip(ranges).for_each(|((x, &start), range)| *x = range.inside(start));

        let surface = &mut Likelihood::new(&mut self.model);
        let at_start = if landscape.unimodal { f64::INFINITY } else { height(surface, theta) };
        let climber = &mut self.search.climber;
        let climb = climber.climb(surface, ranges, theta, Effort { trusted: true, ..Effort::EXPLORING });
        let is_inside = ranges.iter().zip(&*theta).all(|(range, &x)| range.lower < x && x < range.upper);
        if climb.end != End::Peak || !is_inside || climber.least_squares.is_exact {
            return None;
        }

        let is_usual = climb.value < at_start + USUAL_GAIN + k as f64;
        let is_sure =
            landscape.unimodal || is_usual && *is_clear && !climber.is_weakly_determined(surface, ranges);
        (is_sure || is_usual && self.search.confirm(surface, ranges, start, theta, climb.value)).then_some(())
    }
}

impl<M: Model, E: Estimator> Estimator for Guided<M, E> {
    fn outputs(&self) -> usize {
        self.unguided.outputs()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.has_given_up = self.follow_guide(sample, out).is_none();
        if self.has_given_up { self.unguided.estimate(sample, out) } else { Ok(()) }
    }

    fn findings(&self) -> Option<&Findings> {
        self.unguided.findings().filter(|_| self.has_given_up)
    }
}
