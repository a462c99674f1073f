//! Change points and thresholds: parameters in which the likelihood jumps or bends at each observation.
//!
//! Between two neighbouring breakpoints it is smooth, and it may have a peak in every such interval. So the other
//! parameters are fitted in the middle of each, and the best few intervals are then searched within.

use super::{
    Surface,
    climber::Climber,
    newton::{Climb, Effort, End},
    survey::{Survey, margin},
};
use crate::{Role, range::Range};

/// Every interval is tried unless there are more than this, or that would take more than so many rows in all. Then a
/// grid of them is, and the neighbours of the best.
const MOST_INTERVALS: usize = 3000;
const MOST_ROWS: usize = 10_000_000;
const GRID: usize = 200;
/// So many intervals with a peak are searched within, with their neighbours.
const FINALISTS: usize = 4;

/// The fit with a break held in the middle of one interval.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    interval: usize,
    pub value: f64,
    pub theta: Vec<f64>,
}

/// The profile of one break.
pub(crate) struct Scan {
    index: usize,
    /// The ends of the intervals, in order.
    ends: Vec<f64>,
    /// From the highest down.
    pub stations: Vec<Station>,
}

/// The breaks that `ranges` leave free.
pub(super) fn free_breaks(surface: &dyn Surface, ranges: &[Range]) -> Vec<usize> {
    (0..ranges.len()).filter(|&i| surface.role(i) == Role::Break && !ranges[i].is_fixed()).collect()
}

/// `ranges` with every break held at its value in `theta`.
pub(super) fn hold_breaks(surface: &dyn Surface, ranges: &[Range], theta: &[f64]) -> Vec<Range> {
    let hold = |(i, &range)| if surface.role(i) == Role::Break { Range::fixed(theta[i]) } else { range };
    ranges.iter().enumerate().map(hold).collect()
}

/// Scans each free break in turn from `start` until none moves, and records the peaks.
pub(super) fn search(
    climber: &mut Climber,
    surface: &mut dyn Surface,
    ranges: &[Range],
    start: &[f64],
    survey: &mut Survey,
) {
    const ROUNDS: usize = 8;
    let breaks = free_breaks(surface, ranges);
    let mut best = (start.to_vec(), f64::NEG_INFINITY);

    let mut unmoved = 0;
    for &index in breaks.iter().cycle().take(ROUNDS * breaks.len()) {
        let scan = Scan::new(climber, surface, ranges, index, &best.0);
        let found =
            scan.refine(climber, surface, ranges, survey).filter(|found| found.1 > best.1 + margin(best.1));

        unmoved = if found.is_some() { 1 } else { unmoved + 1 };
        best = found.unwrap_or(best);
        if unmoved == breaks.len() {
            break;
        }
    }

    // The other intervals' peaks are no rivals worth a mention: nearly every one has its own.
    if best.1.is_finite() {
        survey.add_peak(&best.0, best.1);
    }
}

impl Scan {
    /// Fits the smooth parameters with break `index` in each interval, outwards from `start`.
    pub(super) fn new(
        climber: &mut Climber,
        surface: &mut dyn Surface,
        ranges: &[Range],
        index: usize,
        start: &[f64],
    ) -> Self {
        let mut ends = Vec::new();
        surface.breakpoints(index, start, &mut ends);
        ends.extend([ranges[index].lower, ranges[index].upper]);
        ends.retain(|&end| ranges[index].contains(end));
        ends.sort_unstable_by(f64::total_cmp);
        ends.dedup();

        let count = ends.len().saturating_sub(1);
        let mut scan = Scan { index, ends, stations: Vec::new() };
        let most = (MOST_ROWS / surface.observations()).clamp(GRID, MOST_INTERVALS);
        let mut stride = if count <= most { 1 } else { count.div_ceil(GRID) };
        scan.visit(climber, surface, ranges, start, &(0..count).step_by(stride).collect::<Vec<_>>());

        while stride > 1 {
            let finer = stride.div_ceil(GRID / 4);
            for station in scan.stations.iter().take(FINALISTS).cloned().collect::<Vec<_>>() {
                let around = station.interval.saturating_sub(stride)..count.min(station.interval + stride);
                let is_new = |interval: &usize| scan.stations.iter().all(|known| known.interval != *interval);
                let intervals: Vec<usize> = around.step_by(finer).filter(is_new).collect();
                scan.visit(climber, surface, ranges, &station.theta, &intervals);
            }
            stride = finer;
        }
        scan
    }

    fn middle(&self, interval: usize) -> f64 {
        self.ends[interval].midpoint(self.ends[interval + 1])
    }

    /// Adds the stations of `intervals`, which are in order. Each fit starts from that of its neighbour.
    fn visit(
        &mut self,
        climber: &mut Climber,
        surface: &mut dyn Surface,
        ranges: &[Range],
        start: &[f64],
        intervals: &[usize],
    ) {
        let mut held = hold_breaks(surface, ranges, start);
        let (below, above) =
            intervals.split_at(intervals.partition_point(|&i| self.middle(i) < start[self.index]));
        let effort = Effort { near: 1e-4, ..Effort::EXPLORING };

        for side in [below.iter().rev().collect::<Vec<_>>(), above.iter().collect()] {
            let mut neighbour = start.to_vec();
            for &interval in side {
                let mut theta = neighbour.clone();
                theta[self.index] = self.middle(interval);
                held[self.index] = Range::fixed(theta[self.index]);

                let climb = climber.climb(surface, &held, &mut theta, effort);
                // A fit that is near its maximum only in value may be far out on a ridge, and a poor start.
                if climb.end == End::Peak || climb.end == End::Near && climber.newton.evaluations < 8 {
                    neighbour.clone_from(&theta);
                }
                if climb.value.is_finite() {
                    self.stations.push(Station { interval, value: climb.value, theta });
                }
            }
        }
        self.stations.sort_by(|a, b| b.value.total_cmp(&a.value));
    }

    /// The highest peak within the best intervals and their neighbours.
    fn refine(
        &self,
        climber: &mut Climber,
        surface: &mut dyn Surface,
        ranges: &[Range],
        survey: &mut Survey,
    ) -> Option<(Vec<f64>, f64)> {
        let mut best: Option<(Vec<f64>, f64)> = None;
        let mut searched = Vec::new();
        let mut finalists = 0;

        for station in self.stations.iter().take(10 * FINALISTS) {
            let mut has_peak = false;
            for interval in [station.interval, station.interval.saturating_sub(1), station.interval + 1] {
                if interval + 1 >= self.ends.len() || searched.contains(&interval) {
                    continue;
                }
                searched.push(interval);

                let mut theta = station.theta.clone();
                theta[self.index] = self.middle(interval);
                let climb = climb_within(climber, surface, ranges, &mut theta);
                if climb.end != End::Peak {
                    survey.record(&theta, climb);
                } else if best.as_ref().is_none_or(|best| climb.value > best.1 + margin(best.1)) {
                    best = Some((theta, climb.value));
                }
                has_peak |= climb.end == End::Peak;
            }

            finalists += usize::from(has_peak);
            if finalists == FINALISTS {
                break;
            }
        }
        best
    }
}

/// Climbs with every break kept to the interval that it is in. One in which the surface is constant stays where it is.
fn climb_within(
    climber: &mut Climber,
    surface: &mut dyn Surface,
    ranges: &[Range],
    theta: &mut [f64],
) -> Climb {
    let mut confined = hold_breaks(surface, ranges, theta);
    let held = climber.climb(surface, &confined, theta, Effort::FULL);
    if held.end != End::Peak {
        return held;
    }

    let mut gradient = vec![0.0; theta.len()];
    surface.derivatives(theta, &mut gradient, None);
    let mut can_move = false;
    for i in free_breaks(surface, ranges).into_iter().filter(|&i| gradient[i] != 0.0) {
        let mut ends = Vec::new();
        surface.breakpoints(i, theta, &mut ends);
        let lower = ends.iter().copied().filter(|&end| end <= theta[i]).fold(ranges[i].lower, f64::max);
        let upper = ends.iter().copied().filter(|&end| end > theta[i]).fold(ranges[i].upper, f64::min);

        // Just inside the ends, the derivatives are still those of this interval.
        let inset = 8.0 * f64::EPSILON * lower.abs().max(upper.abs());
        if inset.is_finite() && upper - lower > 4.0 * inset {
            confined[i] = Range::closed(lower + inset, upper - inset);
            theta[i] = theta[i].clamp(confined[i].lower, confined[i].upper);
            can_move = true;
        }
    }
    if !can_move {
        return held;
    }

    // With one observation beyond a break, the surface is level across the interval, and any point of it will do.
    let mut moved = theta.to_vec();
    let climb = climber.climb(surface, &confined, &mut moved, Effort::FULL);
    if climb.end != End::Peak || climb.value < held.value {
        return held;
    }
    theta.copy_from_slice(&moved);
    climb
}
