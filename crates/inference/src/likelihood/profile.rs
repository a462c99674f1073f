//! Wilks's intervals: the values at which the profile likelihood is not too far below its maximum.

use numerics::{math::asinh, roots::Bracket, special::normal_quantile};

use super::{covariance, delta, finite, information::difference_step, ranges};
use crate::{
    Failure, Interval, Maximizer, Model, Tails,
    maximize::{Likelihood, Surface},
    range::Range,
};

/// The profile likelihood interval of parameter `index`, where `theta` is the maximum.
///
/// Where the profile never falls far enough, or the tail is 0, the limit is the parameter's bound, which may
/// be infinite.
///
/// ```
/// # use inference::{FamilyModel, Model, Tails, profile};
/// let mut model = FamilyModel::new(variates::Family::Poisson);
/// model.load((&[0.0; 10]).into())?;
/// let interval = profile(&mut model, &[0.0], 0, Tails::level(0.95))?;
/// assert_eq!(format!("{interval:.4}"), "[0.0000, 0.1921]"); // χ²₁(0.95) / 2n
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn profile(
    model: &mut dyn Model,
    theta: &[f64],
    index: usize,
    tails: Tails,
) -> Result<Interval, Failure> {
    let mut held = ranges(model, theta)?;
    let range = *held.get(index).ok_or(Failure::InvalidParameters)?;
    let (estimate, top) = (theta[index], finite(model.log_likelihood(theta))?);
    let unit = spreads(model, theta)[index * (theta.len() + 1)].sqrt() / range.slope_and_bend(estimate).0;
    let longest = if range.is_curved(estimate) { 3.0 / unit } else { f64::INFINITY };
    let mut maximizer = Maximizer::new();
    limits(tails, |side, root| {
        if root == f64::INFINITY || estimate == range.end(side) {
            return Ok(range.end(side));
        }
        let position = |distance: f64| range.moved(estimate, side * distance * unit);
        let mut trace = Trace::new(theta, root);
        let found = crossing(root, longest, |distance| {
            held[index] = Range::fixed(position(distance));
            trace.follow(top, |point| {
                point[index] = position(distance);
                maximizer.supremum(&mut Likelihood(model), &held, point)
            })
        })?;
        Ok(found.map_or(range.end(side), position))
    })
}

/// The profile likelihood interval of a smooth function `f` of the parameters, such as a mean or a quantile.
///
/// ```
/// # use inference::{FamilyModel, Model, Tails, profile, profile_of};
/// let mut model = FamilyModel::new(variates::Family::Exponential);
/// model.load((&[1.0, 2.0, 3.0]).into())?;
/// let rate = profile(&mut model, &[0.5], 0, Tails::level(0.95))?;
/// let mean = profile_of(&mut model, &[0.5], |theta| 1.0 / theta[0], Tails::level(0.95))?;
/// assert!((mean.upper * rate.lower - 1.0).abs() < 1e-7);
/// # Ok::<(), inference::Failure>(())
/// ```
pub fn profile_of(
    model: &mut dyn Model,
    theta: &[f64],
    mut f: impl FnMut(&[f64]) -> f64,
    tails: Tails,
) -> Result<Interval, Failure> {
    let ranges = ranges(model, theta)?;
    let (estimate, top) = (finite(f(theta))?, finite(model.log_likelihood(theta))?);
    let spreads = spreads(model, theta);
    let unit = Some(delta(&mut f, theta, &spreads)?).filter(|unit| unit.is_normal());
    let unit = unit.ok_or(Failure::UndefinedInterval)?;
    let mut pulled = Pulled {
        model,
        ranges: &ranges,
        f: &mut f,
        estimate,
        unit,
        target: 0.0,
        errors: spreads.iter().step_by(theta.len() + 1).map(|variance| variance.sqrt()).collect(),
        point: theta.to_vec(),
        steps: theta.to_vec(),
        slopes: theta.to_vec(),
    };
    let mut maximizer = Maximizer::new();
    limits(tails, |side, root| {
        if root == f64::INFINITY {
            return Ok(side * root);
        }
        let mut trace = Trace::new(theta, root);
        let mut pull = |distance: f64| {
            pulled.target = side * 0.75 * distance;
            trace.follow(top, |point| {
                maximizer.supremum(&mut pulled, &ranges, point);
                pulled.model.log_likelihood(point)
            })
        };
        let found = crossing(root, f64::INFINITY, &mut pull)?;
        found.map(pull);
        // On a level profile, a function that has kept up with its target has no limit of its own.
        let unbounded = found.is_none() && pulled.gap(&trace.point).abs() < 0.1;
        if unbounded { Ok(side * f64::INFINITY) } else { finite((pulled.f)(&trace.point)) }
    })
}

/// The covariance or, in a model that has none, a stand-in of a plausible size. It only sets the first step.
pub(super) fn spreads(model: &mut dyn Model, theta: &[f64]) -> Vec<f64> {
    let k = theta.len();
    let mut out = vec![0.0; k * k];
    if covariance(model, theta, &mut out).is_err() || out == [0.0] {
        out.fill(0.0);
        for (variance, &x) in out.iter_mut().step_by(k + 1).zip(theta) {
            *variance = if x == 0.0 { 1e-6 } else { 1e-6 * x * x };
        }
    }
    out
}

/// Builds an interval from `limit(side, root)`: where on that side the root of the deviance reaches `root`.
fn limits(
    tails: Tails,
    mut limit: impl FnMut(f64, f64) -> Result<f64, Failure>,
) -> Result<Interval, Failure> {
    tails.check().map_err(|_| Failure::UndefinedInterval)?;
    let mut at = |signed_root: f64| limit(signed_root.signum(), signed_root.abs());
    Ok(Interval { lower: at(normal_quantile(tails.below))?, upper: at(-normal_quantile(tails.above))? })
}

/// The path of the constrained maxima.
pub(super) struct Trace {
    /// The latest.
    point: Vec<f64>,
    /// The latest whose deviance has a root below `root`. It starts each search, since a step that went too far
    /// may have landed on another, lower ridge.
    inside: Vec<f64>,
    root: f64,
    trial: Vec<f64>,
}

impl Trace {
    pub fn new(theta: &[f64], root: f64) -> Self {
        Trace { point: theta.to_vec(), inside: theta.to_vec(), root, trial: theta.to_vec() }
    }

    /// Lets `maximize` move the point, and returns the root of the deviance there.
    pub fn follow(&mut self, top: f64, maximize: impl FnOnce(&mut [f64]) -> f64) -> f64 {
        self.trial.copy_from_slice(&self.inside);
        let value = maximize(&mut self.trial);
        if !value.is_finite() {
            return f64::INFINITY;
        }
        self.point.copy_from_slice(&self.trial);
        let root = (2.0 * (top - value)).max(0.0).sqrt();
        if root < self.root {
            self.inside.copy_from_slice(&self.trial);
        }
        root
    }
}

/// The distance, in rough standard errors, at which `root_at` first reaches `root`; `None` if it levels off
/// below. No step is longer than `longest`.
pub(super) fn crossing(
    root: f64,
    longest: f64,
    mut root_at: impl FnMut(f64) -> f64,
) -> Result<Option<f64>, Failure> {
    /// A rise in the deviance, over a step that at least doubles the distance, that counts as none.
    const LEVEL: f64 = 1e-6;
    /// Rises that shrink by this factor, and are under a hundredth of what is left to rise, cannot add up to it.
    /// They must be judged early: far out on a ridge, rounding would make a limit of its own.
    const DECAY: f64 = 0.7;
    if root == 0.0 {
        return Ok(Some(0.0));
    }
    let (mut near, mut near_root, mut last_rise) = (0.0, 0.0, f64::NEG_INFINITY);
    let mut far = root.min(longest);
    for step in 0..200 {
        let far_root = root_at(far);
        if far_root >= root {
            let mut nearest_miss = f64::INFINITY;
            let mut gap = |distance| {
                let gap = match distance {
                    _ if distance == near => near_root - root,
                    _ if distance == far => far_root - root,
                    _ => root_at(distance) - root,
                };
                nearest_miss = nearest_miss.min(gap.abs());
                gap
            };
            let found =
                Bracket::new(&mut gap, near, far).and_then(|bracket| bracket.solve_within(gap, 1e-10 * far));
            let found = found.map_err(|_| Failure::NotConverged)?;
            if nearest_miss < 1e-4 {
                return Ok(Some(found));
            }
            // A jump is a wall, or a search that went astray. From this near, another search tells which.
            near = found + 1e-6 * far;
            near_root = root_at(near);
            if near_root >= root {
                return Ok(Some(found));
            }
            far = (1.1 * near).min(near + longest);
            continue;
        }
        let rise = far_root * far_root - near_root * near_root;
        let dies_away =
            0.0 < rise && rise < (DECAY * last_rise).min(0.01 * (root * root - far_root * far_root));
        if step >= 3 && dies_away || step >= 4 && rise < LEVEL && rise <= last_rise.max(0.0) {
            break;
        }
        (near, near_root, last_rise) = (far, far_root, rise);
        let least = if step < 2 { 1.1 } else { 2.0 };
        far = (near * (1.1 * root / near_root).clamp(least, 3.0)).min(near + longest);
    }
    Ok(None)
}

/// The log-likelihood, less a penalty on the distance of `f` from a target.
///
/// Whatever value `f` takes at its maximum, no other point with that value is more likely. So the maxima for
/// all targets lie exactly on the profile, although the penalty is mild.
struct Pulled<'a> {
    model: &'a mut dyn Model,
    ranges: &'a [Range],
    f: &'a mut dyn FnMut(&[f64]) -> f64,
    estimate: f64,
    unit: f64,
    target: f64,
    errors: Vec<f64>,
    point: Vec<f64>,
    steps: Vec<f64>,
    slopes: Vec<f64>,
}

impl Pulled<'_> {
    const STIFFNESS: f64 = 50.0;

    /// The distance from the target, on a scale that is logarithmic far from the estimate.
    fn gap(&mut self, theta: &[f64]) -> f64 {
        asinh(((self.f)(theta) - self.estimate) / self.unit) - self.target
    }

    /// The gap after whole steps along two axes, which may be the same.
    fn gap_beside(&mut self, centre: &[f64], moves: [(usize, f64); 2]) -> f64 {
        let mut point = std::mem::take(&mut self.point);
        point.copy_from_slice(centre);
        moves.iter().for_each(|&(i, side)| point[i] += side * self.steps[i]);
        (0..point.len()).for_each(|i| point[i] = point[i].clamp(self.ranges[i].lower, self.ranges[i].upper));
        let gap = self.gap(&point);
        self.point = point;
        gap
    }
}

impl Surface for Pulled<'_> {
    fn observations(&self) -> usize {
        self.model.observations()
    }

    fn value(&mut self, theta: &[f64]) -> f64 {
        let gap = self.gap(theta);
        self.model.log_likelihood(theta) - Self::STIFFNESS / 2.0 * gap * gap
    }

    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], mut hessian: Option<&mut [f64]>) -> f64 {
        let (k, gap) = (theta.len(), self.gap(theta));
        let value = self.model.derivatives(theta, gradient, hessian.as_deref_mut());
        for (i, (range, &x)) in self.ranges.iter().zip(theta).enumerate() {
            self.steps[i] = match range.is_curved(x) {
                true => 1e-4 * range.slope_and_bend(x).0.min(self.errors[i].max(1e-2 * x.abs())),
                false => 3.0 * difference_step(x, self.errors[i]),
            };
            let [up, down] = [1.0, -1.0].map(|side| self.gap_beside(theta, [(i, side), (i, 0.0)]));
            self.slopes[i] = (up - down) / (2.0 * self.steps[i]);
            gradient[i] -= Self::STIFFNESS * gap * self.slopes[i];
        }
        let ranges = self.ranges;
        let inside = |i: usize| ranges[i].lower < theta[i] && theta[i] < ranges[i].upper;
        for (i, j) in (0..k).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let Some(hessian) = hessian.as_deref_mut() else { break };
            let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]
                .into_iter()
                .filter(|_| inside(i) && inside(j));
            let twist: f64 = corners.map(|(a, b)| a * b * self.gap_beside(theta, [(i, a), (j, b)])).sum();
            let bend = twist / (4.0 * self.steps[i] * self.steps[j]);
            hessian[i * k + j] -= Self::STIFFNESS * (self.slopes[i] * self.slopes[j] + gap * bend);
            hessian[j * k + i] = hessian[i * k + j];
        }
        value - Self::STIFFNESS / 2.0 * gap * gap
    }

    fn scores(&mut self, theta: &[f64], out: &mut [f64]) {
        self.model.scores(theta, out);
    }
}
