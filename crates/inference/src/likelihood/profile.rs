//! Wilks's intervals: the values at which the profile likelihood is not too far below its maximum.

use numerics::{math::asinh, special::normal_quantile};

use super::{
    conditional_covariance,
    crossing::{Effort, Path, Trace},
    delta, finite,
    information::difference_step,
    ranges,
};
use crate::{
    Failure, Interval, Landscape, Maximizer, Model, Role, Tails,
    maximize::{Likelihood, Surface},
    range::Range,
};

/// The profile likelihood interval of parameter `index`, where `theta` is the maximum.
///
/// Where the profile never falls far enough, or the tail is 0, the limit is the parameter's bound, which may
/// be infinite. Where it cannot be computed while it is still falling, the interval is undefined. If the likelihood has
/// no maximum but [levels off](crate::Findings::levels_off), `theta` is a point at that level.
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
    let ranges = ranges(model, theta)?;
    let range = *ranges.get(index).ok_or(Failure::InvalidParameters)?;
    let top = finite(model.log_likelihood(theta))?;
    let landscape = model.landscape();

    let spreads = spreads(model, theta);
    let error = |i: usize| spreads[i * (theta.len() + 1)].sqrt() / ranges[i].slope_and_bend(theta[i]).0;
    let unit = error(index);
    // Along a weakly determined parameter the ridge may bend back, and cross this one's limit a second time.
    let is_weak = |i: usize| ranges[i].is_curved(theta[i]) && error(i) > Maximizer::WEAKLY_DETERMINED;
    let may_bend = theta.len() >= 3 && !landscape.unimodal;
    let weak: Vec<usize> = (0..theta.len()).filter(|&i| may_bend && i != index && is_weak(i)).collect();

    let mut maximizer = Maximizer::new();
    let mut held = ranges.clone();
    limits(tails, |side, root| {
        if root == f64::INFINITY || theta[index] == range.end(side) {
            return Ok(range.end(side));
        }

        // The profile of a change point is jagged, and the interval holds all its parts that are high enough.
        let is_break = model.role(index) == Role::Break;
        let least = top - root * root / 2.0;
        let outermost = is_break.then(|| {
            maximizer.outermost_break(&mut Likelihood::new(model), &ranges, theta, (index, side), least)
        });
        let start = outermost.flatten().unwrap_or_else(|| theta.to_vec());
        // Until the next breakpoint the profile may be constant, so the first step passes it.
        let gap =
            is_break.then(|| gap_to_next_break(model, index, &start, side)).filter(|gap| gap.is_finite());
        let unit = gap.map_or(unit, |gap| 1.01 * gap / root);

        let position = |distance: f64| range.moved(start[index], side * distance * unit);
        let longest = if range.is_curved(start[index]) { 2.0 / unit } else { f64::INFINITY };
        let path = Path { root, longest, may_jump: landscape.kinks };
        let mut trace = Trace::new(&start, root);

        let found = path.crossing(|distance, effort| {
            held[index] = Range::fixed(position(distance));
            let mut guess = trace.extrapolate(&ranges, distance);
            guess[index] = position(distance);

            trace.follow(top, distance, |point| {
                point[index] = position(distance);
                let guessed = model.log_likelihood(&guess);
                if guessed.is_finite() && guessed > model.log_likelihood(point).max(f64::MIN) {
                    point.copy_from_slice(&guess);
                }
                if effort == Effort::Local {
                    return maximizer.supremum(&mut Likelihood::new(model), &held, point);
                }
                let value = maximizer.global_supremum(model, &held, point, effort == Effort::Exhaustive);
                leap(&mut maximizer, model, &held, &weak, point, value)
            })
        })?;
        Ok(found.map_or(range.end(side), position))
    })
}

/// Looks for a peak or a ridge above `value` at other magnitudes of each `weak` parameter, where a valley too deep for a walk
/// may hide it. Returns the highest value, and moves `point` there.
fn leap(
    maximizer: &mut Maximizer,
    model: &mut dyn Model,
    held: &[Range],
    weak: &[usize],
    point: &mut [f64],
    mut value: f64,
) -> f64 {
    let origin = point.to_vec();
    for (&other, side) in weak.iter().flat_map(|other| [(other, -1.0), (other, 1.0)]) {
        let (mut station, mut both_held) = (origin.clone(), held.to_vec());
        for _ in 0..3 {
            station[other] = held[other].moved(station[other], 1.5 * side);
            both_held[other] = Range::fixed(station[other]);
            if !maximizer.approach(&mut Likelihood::new(model), &both_held, &mut station).is_finite() {
                break;
            }

            let mut peak = station.clone();
            if let Some(higher) = maximizer.level_above(&mut Likelihood::new(model), held, &mut peak, value) {
                value = higher;
                point.copy_from_slice(&peak);
            }
        }
    }
    value
}

/// The distance on the free scale from `theta` to the next breakpoint on one side, or infinity.
fn gap_to_next_break(model: &mut dyn Model, index: usize, theta: &[f64], side: f64) -> f64 {
    let range = Range::from(&model.parameters()[index]);
    let mut points = Vec::new();
    model.breakpoints(index, theta, &mut points);

    let beyond = points.into_iter().filter(|&point| side * (point - theta[index]) > 1e-9 * point.abs());
    beyond.map(|point| range.distance(theta[index], point).abs()).fold(f64::INFINITY, f64::min)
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
    let may_jump = model.landscape().kinks;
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
        let mut pull = |distance: f64, _| {
            pulled.target = side * 0.75 * distance;
            trace.follow(top, distance, |point| {
                let value = maximizer.supremum(&mut pulled, &ranges, point);
                if value.is_finite() { pulled.model.log_likelihood(point) } else { value }
            })
        };
        let found = Path { root, longest: f64::INFINITY, may_jump }.crossing(&mut pull)?;
        found.map(|distance| pull(distance, Effort::Local));

        // On a level profile, a function that has kept up with its target has no limit of its own.
        let unbounded = found.is_none() && pulled.gap(&trace.point).abs() < 0.1;
        if unbounded { Ok(side * f64::INFINITY) } else { finite((pulled.f)(&trace.point)) }
    })
}

/// The covariance or, where that says nothing of the likelihood, a stand-in of a plausible size. It only sets the first
/// step.
pub(super) fn spreads(model: &mut dyn Model, theta: &[f64]) -> Vec<f64> {
    let k = theta.len();
    let mut out = vec![0.0; k * k];
    let is_found = conditional_covariance(model, theta, &mut out).is_ok() && out != [0.0];
    if is_found && out.iter().all(|entry| entry.is_finite()) && !is_far_out(model, theta, &out) {
        return out;
    }

    let variances: Vec<f64> =
        out.iter().step_by(k + 1).map(|&own| if is_found { own } else { f64::NAN }).collect();
    out.fill(0.0);
    for ((entry, &x), variance) in out.iter_mut().step_by(k + 1).zip(theta).zip(variances) {
        *entry = variance.min(if x == 0.0 { 1e-6 } else { 1e-3 * x * x });
    }
    out
}

/// Whether a standard error is absurd, as it is far along a ridge: a step of that length is a fall from a cliff.
fn is_far_out(model: &mut dyn Model, theta: &[f64], covariance: &[f64]) -> bool {
    let top = model.log_likelihood(theta);
    covariance.chunks(theta.len()).enumerate().any(|(i, row)| {
        let error = row[i].sqrt();
        let mut falls = [1.0, -1.0].into_iter().map(|side| {
            let point: Vec<f64> = theta.iter().zip(row).map(|(x, entry)| x + side * entry / error).collect();
            top - model.log_likelihood(&point)
        });
        error > 10.0 * theta[i].abs() && falls.any(|fall| fall.is_nan() || fall > 50.0)
    })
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

    fn landscape(&self) -> Landscape {
        self.model.landscape().unimodal(false).least_squares(false)
    }

    fn rounding(&self) -> f64 {
        self.model.rounding()
    }

    fn is_spent(&self) -> bool {
        false
    }
}
