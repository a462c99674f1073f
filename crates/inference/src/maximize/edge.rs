//! Maxima at which an end of the support meets an observation, as for a Pareto scale or a threshold.
//!
//! There the likelihood rises to a wall, beyond which it is 0. Where the model says where the wall is, it becomes
//! a bound, which Newton's method reaches exactly. Any other wall can only be felt for.

use super::{Likelihood, Surface};
use crate::{Model, range::Range};

/// The ranges that a sample leaves to the parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edges {
    /// Each narrowed parameter, its new bound, and the sign of a move inwards from it.
    bounds: Vec<(usize, f64, f64)>,
    point: Vec<f64>,
}

impl Edges {
    /// Narrows `ranges` to what the loaded sample allows, and says whether any has changed.
    pub fn narrow(&mut self, model: &dyn Model, ranges: &mut [Range]) -> bool {
        self.bounds.clear();
        for (i, range) in ranges.iter_mut().enumerate() {
            let (lower, upper) = model.sample_bounds(i);
            if range.lower < lower && lower < range.upper {
                (range.lower, range.open[0]) = (lower, false);
                self.bounds.push((i, lower, 1.0));
            }
            if range.lower < upper && upper < range.upper {
                (range.upper, range.open[1]) = (upper, false);
                self.bounds.push((i, upper, -1.0));
            }
        }
        !self.bounds.is_empty()
    }

    /// Makes the new bounds open, for a likelihood that is 0 or unbounded there.
    pub fn open(&self, ranges: &mut [Range]) {
        self.bounds.iter().for_each(|&(i, _, inwards)| ranges[i].open[usize::from(inwards < 0.0)] = true);
    }

    /// Whether the density is finite and positive on the new bounds, for an ordinary member of the family. It is not
    /// for a shifted Weibull or gamma, whose likelihood is 0 or unbounded there.
    pub fn can_be_maxima(&mut self, surface: &mut dyn Surface, ranges: &[Range]) -> bool {
        self.point.clear();
        // Not the neutral value itself: a shape of 1 is the exception.
        self.point.extend(ranges.iter().map(|range| range.moved(range.neutral(), 0.5)));
        self.bounds.iter().for_each(|&(i, bound, _)| self.point[i] = bound);

        // A member that is impossible inside the bounds too says nothing of them. `admit` then decides.
        self.is_steady(surface) || surface.value(&self.point) == f64::NEG_INFINITY
    }

    /// Whether `theta`, if it is on a new bound, is no spike.
    pub fn admit(&mut self, surface: &mut dyn Surface, theta: &[f64]) -> bool {
        theta.clone_into(&mut self.point);
        self.is_steady(surface)
    }

    /// Whether the value at `point` stays as it is when the narrowed parameters move inwards in their last digits.
    fn is_steady(&mut self, surface: &mut dyn Surface) -> bool {
        let value = surface.value(&self.point);
        for &(i, bound, inwards) in &self.bounds {
            self.point[i] += inwards * 1e-14 * bound.abs().max(f64::MIN_POSITIVE);
        }
        (surface.value(&self.point) - value).abs() < 1e-3 + 1e-9 * value.abs()
    }
}

/// The parameters' ranges, within what the loaded sample allows them.
pub(crate) fn sample_ranges(model: &mut dyn Model) -> Vec<Range> {
    let mut ranges: Vec<Range> = model.parameters().iter().map(Range::from).collect();
    let mut edges = Edges::default();
    if edges.narrow(model, &mut ranges) && !edges.can_be_maxima(&mut Likelihood::new(model), &ranges) {
        edges.open(&mut ranges);
    }
    ranges
}

/// Whether the surface rises along parameter `i` to a wall that is right beside `point` and inside `range`.
/// `slope` and `curvature` are the derivatives there. `point` is left as it was.
pub(crate) fn is_at_wall(
    surface: &mut dyn Surface,
    range: Range,
    point: &mut [f64],
    i: usize,
    [slope, curvature]: [f64; 2],
) -> bool {
    let x = point[i];
    // This is a thousandth of a standard error from where the slope vanishes.
    let is_rising = slope * slope > 1e-6 * curvature.abs();
    point[i] += (1e-7 / slope.abs()).max(1e-14 * x.abs()).copysign(slope);
    let is_inside = range.lower < point[i] && point[i] < range.upper;
    let found = is_rising && is_inside && !surface.value(point).is_finite();
    point[i] = x;
    found
}
