//! The search for the highest peak: where to climb from, when to stop, and the verdict.

use super::{
    Surface,
    breaks::{self, free_breaks, hold_breaks},
    climber::{Climber, is_jagged},
    newton::{Climb, Effort, End},
    quadratic::Quadratic,
    rotated::factor_scores,
    rough::{Shape, shape, shape_along_ray},
    starts::{Scatter, rank_by_least_squares, scan},
    surface::height,
    survey::{Findings, Survey, margin},
    walk::{Course, Ending, Walker},
};
use crate::{Failure, Role, matrix, range::Range};

/// A profile is followed down to this far below the highest peak, or to this much for each observation if that is more.
/// The valleys between peaks deepen in proportion to the sample.
const DEPTH: f64 = 5.0;
const DEPTH_FOR_EACH_ROW: f64 = 0.04;

/// A squared correlation above which two parameters' profiles are taken to follow one ridge.
const ONE_RIDGE: f64 = 0.7;

/// Scratch space, and the record of the last search.
#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    pub climber: Climber,
    pub survey: Survey,
    pub findings: Findings,
    /// Whether to go on even where everything agrees.
    pub is_exhaustive: bool,
    walker: Walker,
    /// The expansion at the point that walks begin from.
    base: Quadratic,
    covariance: Vec<f64>,
    order: Vec<usize>,
    /// An ordinary point, and for each parameter a change there that gives a plainly different distribution.
    centre: Vec<f64>,
    units: Vec<f64>,
    /// The peaks that have been walked from.
    walked: Vec<usize>,
    point: Vec<f64>,
    held: Vec<Range>,
}

impl Search {
    /// Looks for every peak that could be the highest, from `first` if that is given and then from `starts`, which
    /// holds at least one point inside the ranges.
    pub fn run(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        first: Option<&[f64]>,
        starts: &[f64],
    ) -> Result<(), Failure> {
        self.survey.clear();
        self.walked.clear();
        let ranked = rank_by_least_squares(&mut self.climber.least_squares, surface, ranges, starts);
        let starts = ranked.as_deref().unwrap_or(starts);
        self.choose_centre(surface, ranges, first, starts)?;

        if free_breaks(surface, ranges).is_empty() {
            self.explore(surface, ranges, first, starts);
        } else {
            self.search_breaks(surface, ranges, starts);
        }
        self.examine_rough_end(surface, ranges);
        Ok(())
    }

    /// Whether the profiles from a `peak` all simply fall, and no closed bound has another. `centre` is an ordinary point.
    pub fn confirm(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        centre: &[f64],
        peak: &[f64],
        value: f64,
    ) -> bool {
        self.survey.clear();
        self.walked.clear();
        self.survey.add_peak(peak, value);
        centre.clone_into(&mut self.centre);

        self.measure_units(surface, ranges);
        let ending = self.walk_from_best(surface, ranges);
        self.try_closed_bounds(surface, ranges);
        ending == Ending::Fell && !self.survey.has_rival(depth(surface)) && self.survey.best() == Some(0)
    }

    /// Sets `centre` to the best of the starts or, if none is possible, to some point that is.
    fn choose_centre(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        first: Option<&[f64]>,
        starts: &[f64],
    ) -> Result<(), Failure> {
        let landscape = surface.landscape();
        let mut best = (f64::NEG_INFINITY, &starts[..ranges.len()]);
        for start in starts.chunks(ranges.len()) {
            let value = height(surface, start);
            best = if value > best.0 { (value, start) } else { best };
            if landscape.unimodal && value.is_finite() {
                break;
            }
        }
        if let Some(first) = first.filter(|_| !best.0.is_finite()) {
            best = (height(surface, first), first);
        }
        best.1.clone_into(&mut self.centre);
        if best.0.is_finite() {
            return Ok(());
        }

        let mut scatter = Scatter::new();
        for attempt in 0..1200 {
            let promising = attempt == 0 || height(surface, &self.centre).is_finite();
            if promising && scan(surface, ranges, &mut self.centre, None).is_finite() {
                return Ok(());
            }
            scatter.anywhere(ranges, 1 + attempt % 12, &mut self.centre);
        }
        Err(Failure::OutsideSupport)
    }

    /// The search of a surface with no breaks. It stops early where all that it tries agrees on one peak.
    fn explore(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        first: Option<&[f64]>,
        starts: &[f64],
    ) {
        let landscape = surface.landscape();
        first.unwrap_or(&self.centre).clone_into(&mut self.point);
        let effort = if landscape.unimodal || first.is_some() { Effort::FULL } else { Effort::EXPLORING };
        let climb = self.climb(surface, ranges, effort);
        let is_settled = climb.end != End::Rough || landscape.kinks && climb.value.is_finite();
        if landscape.unimodal && is_settled || self.findings.is_exact {
            return;
        }

        self.measure_units(surface, ranges);
        let mut ending = self.walk_from_best(surface, ranges);
        self.try_closed_bounds(surface, ranges);

        // Peaks beyond a deep valley show on no profile.
        let mut scatter = Scatter::new();
        let many_peaks = landscape.many_peaks || landscape.kinks;
        if first.is_some() {
            self.point.clone_from(&self.centre);
            self.climb(surface, ranges, Effort::EXPLORING);
        }
        if many_peaks {
            self.climb_from_each(surface, ranges, starts);
        }
        for attempt in 0..if many_peaks { 4 } else { 0 } {
            self.climb_from_scatter(surface, ranges, attempt, &mut scatter);
        }
        // Where there are many peaks, some climbs always end far below. That is no doubt if several agree on the best.
        let is_agreed = self.survey.agreeing() >= 4 && !self.survey.has_rival(depth(surface));
        if ending == Ending::Fell && (self.survey.dissent == 0 || is_agreed) && !self.is_exhaustive {
            return;
        }

        self.walk_from_special_cases(surface, ranges);
        ending = ending.max(self.walk_from_best(surface, ranges));
        if !many_peaks {
            self.climb_from_each(surface, ranges, starts);
        }

        let free = ranges.iter().filter(|range| !range.is_fixed()).count();
        let is_hard = self.is_exhaustive || many_peaks || ending == Ending::Lost && free > 1;
        for attempt in 4..4 + if is_hard { (6 * free).min(48) } else { free } {
            self.climb_from_scatter(surface, ranges, attempt, &mut scatter);
        }
        self.walk_from_best(surface, ranges);

        // A walk may have been lost just short of a peak.
        if self.survey.passed.value > self.survey.top().max(self.survey.open_end.value) + 1e-4 {
            self.point.clone_from(&self.survey.passed.theta);
            self.climb(surface, ranges, Effort::EXPLORING);
        }
    }

    /// Fits the smooth parameters at each start that places the breaks anew, and scans the breaks from there.
    fn search_breaks(&mut self, surface: &mut dyn Surface, ranges: &[Range], starts: &[f64]) {
        let breaks = free_breaks(surface, ranges);
        let mut placed = vec![self.centre.clone()];
        for start in starts.chunks(ranges.len()).filter(|_| breaks.len() > 1) {
            let is_new = placed.iter().all(|known| breaks.iter().any(|&i| known[i] != start[i]));
            placed.extend((is_new && placed.len() < 6).then(|| start.to_vec()));
        }

        let mut smooth = Search::default();
        for start in placed {
            let held = hold_breaks(surface, ranges, &start);
            let mut own_starts = [&start, starts].concat();
            for (x, range) in
                own_starts.iter_mut().zip(held.iter().cycle()).filter(|(_, range)| range.is_fixed())
            {
                *x = range.lower;
            }

            let best = smooth.run(surface, &held, None, &own_starts).ok().and_then(|()| smooth.survey.best());
            let from = best.map_or(&start[..], |best| smooth.survey.peak(best).0);
            breaks::search(&mut self.climber, surface, ranges, from, &mut self.survey);
        }

        if let Some(best) = self.survey.best().filter(|_| surface.landscape().least_squares) {
            let mut theta = self.survey.peak(best).0.to_vec();
            let held = hold_breaks(surface, ranges, &theta);
            self.climber.climb(surface, &held, &mut theta, Effort::FULL);
            self.findings.is_exact = self.climber.least_squares.is_exact;
        }
    }

    /// Climbs from `point`, and records the end.
    fn climb(&mut self, surface: &mut dyn Surface, ranges: &[Range], effort: Effort<'_>) -> Climb {
        // Nothing fits better than an exact fit, and other values would differ from its own by rounding alone.
        if self.findings.is_exact {
            return Climb::IMPOSSIBLE;
        }
        let known = &self.survey.peaks;
        let climb = self.climber.climb(surface, ranges, &mut self.point, Effort { known, ..effort });
        self.findings.is_exact = climb.end == End::Peak && self.climber.least_squares.is_exact;

        let landscape = surface.landscape();
        let may_be_summit = match climb.end {
            End::Rough => landscape.kinks || landscape.walls && self.climber.newton.is_blocked,
            End::Plateau => landscape.kinks,
            _ => false,
        };
        let matters = climb.value > self.survey.rough.value.max(self.survey.top());
        match may_be_summit {
            true if matters && is_jagged(surface, ranges, &self.point, climb.value) => {
                self.survey.record(&self.point, Climb::on_spike(climb.value));
            }
            true => self.survey.record_rough(&self.point, climb.value),
            false => self.survey.record(&self.point, climb),
        }
        climb
    }

    fn climb_from_each(&mut self, surface: &mut dyn Surface, ranges: &[Range], starts: &[f64]) {
        for start in starts.chunks(ranges.len()).take(32) {
            if start != self.centre {
                start.clone_into(&mut self.point);
                self.climb(surface, ranges, Effort::EXPLORING);
            }
        }
    }

    /// Climbs from a new start: by turns near the centre, near the best peak, and at other orders of magnitude.
    fn climb_from_scatter(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        attempt: usize,
        scatter: &mut Scatter,
    ) {
        let peak = self.survey.best().map_or(&self.centre[..], |best| self.survey.peak(best).0);
        // A start at which the data are all but impossible takes long to climb from, and leads nowhere new.
        let least = self.survey.highest() - 5.0 * surface.observations() as f64;
        for reach in [1.0, 0.7, 0.5, 0.3, 0.1] {
            if attempt % 4 == 1 { peak } else { &self.centre }.clone_into(&mut self.point);
            match attempt % 8 {
                7 => scatter.anywhere(ranges, 1 + attempt / 8, &mut self.point),
                _ => scatter.around(ranges, &self.units, reach, &mut self.point),
            }

            let value = match attempt % 4 {
                3 => scan(surface, ranges, &mut self.point, Some(attempt / 4 % ranges.len())),
                _ => height(surface, &self.point),
            };
            if value > least {
                break;
            }
        }
        self.climb(surface, ranges, Effort::EXPLORING);
    }

    /// The unit of a parameter with a bound is 1 on its free scale. Another's is its width at the best point known.
    fn measure_units(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        self.units.clear();
        self.units.resize(ranges.len(), 1.0);
        if ranges.iter().all(|range| range.is_bounded()) {
            return;
        }

        let peak = self.survey.best().map_or(&self.centre[..], |best| self.survey.peak(best).0);
        self.climber.chart.measure(surface, ranges, peak);
        for (i, &width) in
            self.climber.chart.widths.iter().enumerate().filter(|&(i, _)| !ranges[i].is_bounded())
        {
            // A term of a mean that is all but switched off gives its parameters absurd widths.
            let is_capped = surface.landscape().least_squares && self.centre[i] != 0.0;
            self.units[i] =
                if is_capped { width.min(self.centre[i].abs().max(peak[i].abs()) / 2.0) } else { width };
        }
    }

    /// Walks along each profile from the highest peak, and again from any higher one that this finds.
    fn walk_from_best(&mut self, surface: &mut dyn Surface, ranges: &[Range]) -> Ending {
        let mut ending = if self.survey.best().is_some() { Ending::Fell } else { Ending::Lost };
        while let Some(best) = self.survey.best().filter(|best| !self.walked.contains(best)) {
            self.walked.push(best);
            self.survey.peak(best).0.clone_into(&mut self.point);

            let value = self.base.evaluate(surface, &self.point);
            self.order_walks(surface, ranges);

            // Parameters that are closely correlated follow one ridge. If it simply falls, one walk along it is enough.
            let k = ranges.len();
            for place in 0..self.order.len() {
                let index = self.order[place];
                let is_correlated = |&other: &usize| {
                    let [own, shared, others] = [(index, index), (index, other), (other, other)]
                        .map(|(i, j)| self.covariance[i * k + j]);
                    shared * shared > ONE_RIDGE * own * others
                };
                let is_calm = ending == Ending::Fell && self.walker.candidates.is_empty();
                let is_covered = is_calm && self.order[..place].iter().any(is_correlated);
                if !is_covered && !self.findings.is_exact {
                    ending = ending.max(self.walk(surface, ranges, index, value));
                }
            }
            self.climb_from_candidates(surface, ranges);
        }
        ending
    }

    /// Lists the parameters to walk along from the peak at `point`, with the most weakly determined first.
    fn order_walks(&mut self, surface: &dyn Surface, ranges: &[Range]) {
        let k = ranges.len();
        matrix::zero(&mut self.covariance, k * k);
        if self.base.prepare(ranges, &self.point) && self.base.is_concave {
            self.base.covariance(k, &mut self.covariance);
        }

        let weakness = |i: usize| self.covariance[i * k + i] / (self.units[i] * self.units[i]);
        self.order.clear();
        self.order.extend((0..k).filter(|&i| is_walked(surface, ranges, i)));
        self.order.sort_by(|&i, &j| weakness(j).total_cmp(&weakness(i)));
    }

    /// The centre has each shape at its neutral value, so holding one there gives a simpler family that is nested in
    /// this one. Its fit is a start for a climb, and for a walk along that parameter.
    fn walk_from_special_cases(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        for index in 0..ranges.len() {
            if !is_walked(surface, ranges, index) || self.findings.is_exact {
                continue;
            }

            self.point.clone_from(&self.centre);
            if self.climb_with_one_held(surface, ranges, index).value.is_finite() {
                let value = self.base.evaluate(surface, &self.point);
                self.walk(surface, ranges, index, value);
                self.climb_from_candidates(surface, ranges);
            }
        }
    }

    /// Fits the others with each parameter on each of its closed bounds, and climbs from there.
    fn try_closed_bounds(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        for (index, bound) in
            (0..ranges.len()).flat_map(|i| ranges[i].closed_bounds().map(move |bound| (i, bound)))
        {
            let peak = self.survey.best().map(|best| self.survey.peak(best).0);
            if peak.is_some_and(|peak| peak[index] == bound) {
                continue;
            }

            peak.unwrap_or(&self.centre).clone_into(&mut self.point);
            self.point[index] = bound;
            let held = self.climb_with_one_held(surface, ranges, index);
            if held.end == End::Near && held.value > self.floor(surface) {
                self.climb(surface, ranges, Effort::EXPLORING);
            }
        }
    }

    /// Climbs from `point` with one parameter held, to near the others' maximum.
    fn climb_with_one_held(&mut self, surface: &mut dyn Surface, ranges: &[Range], index: usize) -> Climb {
        ranges.clone_into(&mut self.held);
        self.held[index] = Range::fixed(self.point[index]);
        let effort = Effort { iterations: 20, near: 1e-3, level: 1e-3, ..Effort::FULL };
        self.climber.climb(surface, &self.held, &mut self.point, effort)
    }

    /// Walks from `point`, at which `base` has been evaluated.
    fn walk(&mut self, surface: &mut dyn Surface, ranges: &[Range], index: usize, value: f64) -> Ending {
        let course =
            Course { index, centre: self.centre[index], unit: self.units[index], floor: self.floor(surface) };
        self.walker.walk(surface, ranges, course, (&self.point, value, &self.base), &mut self.survey)
    }

    /// The value below which a profile is not followed. With no peak yet, even a low one would be the estimate.
    fn floor(&self, surface: &dyn Surface) -> f64 {
        let depth = depth(surface);
        if self.survey.best().is_some() {
            self.survey.top() - depth
        } else {
            self.survey.highest() - 4.0 * depth
        }
    }

    fn climb_from_candidates(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        let mut candidates = std::mem::take(&mut self.walker.candidates);
        for candidate in candidates.chunks(ranges.len()) {
            candidate.clone_into(&mut self.point);
            self.climb(surface, ranges, Effort { level: Effort::FULL.level, ..Effort::EXPLORING });
        }
        candidates.clear();
        self.walker.candidates = candidates;
    }

    /// If a climb stopped at a kink or a wall above every peak, finds out whether that is a maximum too.
    fn examine_rough_end(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        let top = self.survey.top();
        let is_far_below_a_ridge = self.survey.rough.value < self.survey.level.value - 4.0 * DEPTH;
        if self.survey.rough.value <= top + margin(top) || is_far_below_a_ridge {
            return;
        }

        self.point.clone_from(&self.survey.rough.theta);
        let value = self.survey.rough.value;
        if shape_along_ray(surface, ranges, &self.point, value) == Some(Shape::Ridge) {
            return self.survey.record(&self.point, Climb { end: End::Plateau, value, promise: 0.0 });
        }

        let mut climb = self.climber.persist(surface, ranges, &mut self.point);
        if matches!(climb.end, End::Rough | End::Plateau) && climb.value.is_finite() {
            climb = match shape(&mut self.climber, surface, ranges, &self.point, climb.value) {
                Shape::Summit => Climb { end: End::Peak, ..climb },
                Shape::Ridge => Climb { end: End::Plateau, ..climb },
                Shape::Spike => Climb::on_spike(climb.value),
            };
        }
        self.survey.record(&self.point, climb);
    }

    /// Writes the highest peak of the last search and returns its value, or says why there is none.
    pub fn verdict(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        if self.survey.best().is_none() {
            self.follow_highest_ridge(surface, ranges);
        }
        if let Some(best) = self.survey.best() {
            let (peak, value) = self.survey.peak(best);
            theta.copy_from_slice(peak);
            self.survey.report(&mut self.findings);
            self.findings.higher_towards_edge.take_if(|_| self.findings.is_exact);
            return Ok(value);
        }

        if surface.is_spent() {
            return Err(Failure::NotConverged);
        }
        if !self.is_identified(surface, ranges) {
            return Err(Failure::NotIdentified);
        }
        if self.findings.levels_off {
            theta.copy_from_slice(&self.survey.level.theta);
        }
        Err(Failure::NoMaximum)
    }

    /// Climbs on from the highest end that had all but stopped rising, to find the level that it tends to.
    pub fn follow_highest_ridge(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        if self.survey.level.value <= self.survey.top() {
            return;
        }

        self.point.clone_from(&self.survey.level.theta);
        let held = hold_breaks(surface, ranges, &self.point);
        let climb =
            self.climber.climb(surface, &held, &mut self.point, Effort { iterations: 60, ..Effort::FULL });
        self.survey.record(&self.point, climb);

        let is_highest = climb.value > self.survey.highest() - 1e-4;
        self.findings.levels_off = is_highest && matches!(climb.end, End::Ridge | End::Plateau);
    }

    /// Whether the rows' scores have full rank at some ordinary point.
    fn is_identified(&mut self, surface: &mut dyn Surface, ranges: &[Range]) -> bool {
        let is_judged = |&i: &usize| !ranges[i].is_fixed() && surface.role(i) != Role::Break;
        let judged: Vec<usize> = (0..ranges.len()).filter(is_judged).collect();

        // The centre may be a special point, such as a mixture of equal components, or in the wrong units.
        let mut scatter = Scatter::new();
        (0..8).any(|attempt| {
            let end = Some(&self.survey.open_end).filter(|end| attempt % 2 == 1 && end.value.is_finite());
            self.point.clone_from(end.map_or(&self.centre, |end| &end.theta));
            if attempt > 1 {
                let sizes: Vec<f64> =
                    self.point.iter().map(|&x| if x == 0.0 { 1.0 } else { x.abs() }).collect();
                scatter.around(ranges, &sizes, 0.1, &mut self.point);
            }
            factor_scores(surface, &self.point, &judged).1 > 100.0 * matrix::DEPENDENT
        })
    }
}

fn depth(surface: &dyn Surface) -> f64 {
    DEPTH.max(DEPTH_FOR_EACH_ROW * surface.observations() as f64)
}

/// A coefficient or the scale of errors has one maximum for given values of the others, so their walks serve for it.
fn is_walked(surface: &dyn Surface, ranges: &[Range], index: usize) -> bool {
    !ranges[index].is_fixed() && surface.role(index) == Role::General
}
