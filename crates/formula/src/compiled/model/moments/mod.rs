//! The method of moments for any distribution, by Newton's method on numerical moments.
//!
//! A location and a scale are not searched for. The shapes are matched to the sample's skewness and its kin in a
//! standard member, which is then moved and stretched to the sample's mean and variance. So the search is short,
//! and the same in any unit.

mod law;
mod symmetry;

use inference::{Estimator, Failure, Maximizer, Model, Parameter};
use nalgebra::{DMatrix, DVector};
use numerics::{
    Sample,
    math::{asinh, exp, ln},
    stats,
};

use self::{
    law::{Law, Profile},
    symmetry::Symmetry,
};
use super::likelihood::Likelihood;

/// The error left in each moment, in units of the sample's standard deviation.
const TOLERANCE: f64 = 1e-9;
/// The longest step of a bounded parameter, on its logarithmic or logit scale.
const LONGEST_STEP: f64 = 3.0;
/// Of a list of starts, so many of the nearest are searched from.
const ATTEMPTS: usize = 4;

/// With k parameters, matches the mean, the variance (with the divisor n − 1) and further central moments.
pub(super) struct Moments {
    model: Likelihood,
    law: Law,
    symmetry: Symmetry,
    /// The parameters that are searched for.
    shapes: Vec<usize>,
    maximizer: Maximizer,
    hint: Vec<f64>,
    /// The sample's moments.
    target: Profile,
    /// Where to look for a member's bulk; empty for a standard member.
    typical: Vec<f64>,
}

/// A standard member, with how far its moments are from the sample's.
#[derive(Clone)]
struct Point {
    theta: Vec<f64>,
    profile: Profile,
    residual: DVector<f64>,
}

fn is_bounded(parameter: &Parameter) -> bool {
    parameter.lower.is_finite() || parameter.upper.is_finite()
}

/// `value` after a step on the scale on which the parameter is free: plain, logarithmic or logit.
fn moved(parameter: &Parameter, value: f64, step: f64) -> f64 {
    match (parameter.lower, parameter.upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => value + step,
        (lower, f64::INFINITY) => lower + (value - lower) * exp(step),
        (f64::NEG_INFINITY, upper) => upper - (upper - value) * exp(-step),
        (lower, upper) => lower + (upper - lower) / (1.0 + exp(-step) * (upper - value) / (value - lower)),
    }
}

impl Moments {
    pub fn new(model: Likelihood) -> Self {
        let mut law = Law::new(&model);
        let symmetry = Symmetry::of(&mut law.density, model.parameters());

        Moments {
            model,
            law,
            shapes: symmetry.shapes(),
            symmetry,
            maximizer: Maximizer::new(),
            hint: Vec::new(),
            target: Profile::default(),
            typical: Vec::new(),
        }
    }

    /// Takes the moments of the loaded sample.
    fn aim(&mut self) -> Result<(), Failure> {
        let x = self.model.inputs.response();
        let k = self.outputs();
        let mean = stats::mean(x);
        let sd = stats::sd(x);
        if k > 1 && !sd.is_normal() {
            return Err(Failure::NoVariation);
        }

        let standardized = |power: usize| {
            let term = |value: &f64| std::iter::repeat_n((value - mean) / sd, power).product::<f64>();
            x.iter().map(term).sum::<f64>() / x.len() as f64
        };
        let moments = [mean, sd].into_iter().chain((3..=k).map(standardized)).take(k).collect();
        let width = if sd.is_normal() { sd } else { mean.abs().max(f64::MIN_POSITIVE) };
        self.target = Profile { moments, width };

        self.typical.clear();
        if self.shapes.len() == k {
            let mut sorted = x.to_vec();
            sorted.sort_unstable_by(f64::total_cmp);
            self.typical.extend([0.1, 0.5, 0.9].map(|p| stats::quantile_sorted(&sorted, p)));
        }
        Ok(())
    }

    /// The member at `theta`, if it has the moments.
    fn point(&mut self, theta: Vec<f64>) -> Option<Point> {
        if !self.model.parameters().iter().zip(&theta).all(|(p, &value)| p.lower < value && value < p.upper) {
            return None;
        }
        let profile = self.law.profile(&mut self.model, &theta, &self.typical)?;
        let (found, wanted) = (&profile.moments, &self.target.moments);

        // The inverse hyperbolic sine tames a moment that grows without bound as its tail gets heavier.
        let mut residual = Vec::with_capacity(self.shapes.len());
        match (self.symmetry.locations.is_empty(), self.symmetry.scale.is_none()) {
            (true, true) => residual.push(asinh((found[0] - wanted[0]) / self.target.width)),
            (true, false) if found.len() > 1 => {
                residual.push(asinh(found[0] / found[1]) - asinh(wanted[0] / wanted[1]));
            }
            _ => {}
        }
        if self.symmetry.scale.is_none() && found.len() > 1 {
            residual.push(ln(found[1] / wanted[1]));
        }
        residual
            .extend(found.iter().zip(wanted).skip(2).map(|(&found, &wanted)| asinh(found) - asinh(wanted)));

        let is_finite = residual.iter().chain(found).all(|x| x.is_finite());
        is_finite.then(|| Point { theta, profile, residual: residual.into() })
    }

    /// The point after `steps` of the shapes.
    fn step(&mut self, from: &Point, steps: &DVector<f64>) -> Option<Point> {
        let mut theta = from.theta.clone();
        for (&i, &step) in self.shapes.iter().zip(steps).filter(|(_, step)| **step != 0.0) {
            theta[i] = moved(&self.model.parameters()[i], theta[i], step);
        }
        self.point(theta)
    }

    /// The slopes of the residual, each over a step that changes it by well more than the quadrature's error.
    fn jacobian(&mut self, at: &Point, differences: &mut [f64]) -> Option<DMatrix<f64>> {
        const CHANGE: f64 = 1e-5;
        let size = self.shapes.len();
        let mut jacobian = DMatrix::zeros(size, size);

        for (j, difference) in differences.iter_mut().enumerate() {
            let is_bounded = is_bounded(&self.model.parameters()[self.shapes[j]]);
            let longest = if is_bounded { 0.01 } else { f64::INFINITY };
            let column = (0..12).find_map(|_| {
                let steps = DVector::from_fn(size, |i, _| if i == j { *difference } else { 0.0 });
                let change = self.step(at, &steps).map(|moved| moved.residual - &at.residual);
                let Some(ratio) = change.as_ref().map(|change| change.amax() / CHANGE) else {
                    *difference *= -0.1;
                    return None;
                };

                if ratio < 100.0 && (ratio > 0.01 || difference.abs() == longest) {
                    return change.map(|change| change / *difference);
                }
                *difference = (*difference * (1.0 / ratio).min(1e4)).clamp(-longest, longest);
                None
            });
            jacobian.set_column(j, &column?);
        }
        Some(jacobian)
    }

    /// The longest of the bounded shapes' `steps`, as a share of [`LONGEST_STEP`].
    fn stretch(&self, steps: &DVector<f64>) -> f64 {
        let bounded =
            self.shapes.iter().zip(steps).filter(|&(&i, _)| is_bounded(&self.model.parameters()[i]));
        bounded.map(|(_, step)| step.abs() / LONGEST_STEP).fold(0.0, f64::max)
    }

    /// Newton's step, halved until it gains, and the point that it leads to.
    fn descend(
        &mut self,
        from: &Point,
        jacobian: &DMatrix<f64>,
        tries: usize,
    ) -> Option<(DVector<f64>, Point)> {
        let mut steps = -jacobian.clone().lu().solve(&from.residual)?;
        steps /= self.stretch(&steps).max(1.0);

        for _ in 0..tries {
            if let Some(next) =
                self.step(from, &steps).filter(|next| next.residual.norm() < from.residual.norm())
            {
                return Some((steps, next));
            }
            steps /= 2.0;
        }
        None
    }

    fn solve(&mut self, mut point: Point) -> Option<Point> {
        let first_difference = |&i: &usize| match point.theta[i] {
            value if value == 0.0 || is_bounded(&self.model.parameters()[i]) => 1e-5,
            value => 1e-5 * value,
        };
        let mut differences: Vec<f64> = self.shapes.iter().map(first_difference).collect();
        let mut updated: Option<DMatrix<f64>> = None;
        let mut stalls = 0;

        for _ in 0..100 {
            if point.residual.norm() < TOLERANCE {
                return Some(point);
            }

            let is_fresh = updated.is_none();
            let jacobian = updated.take().or_else(|| self.jacobian(&point, &mut differences))?;
            let (steps, next) = match self.descend(&point, &jacobian, if is_fresh { 14 } else { 1 }) {
                Some(found) => found,
                None if is_fresh => break,
                None => continue,
            };

            // While the steps gain fast, Broyden's update of the slopes saves computing them.
            let gain = next.residual.norm() / point.residual.norm();
            if gain < 0.3 {
                let surprise = &next.residual - &point.residual - &jacobian * &steps;
                updated = Some(jacobian + surprise * steps.transpose() / steps.norm_squared());
            }

            // Steps that gain next to nothing are creeping along the edge of the members that have moments. Long
            // ones that gain little are running off to a limit of the family, where the density loses its digits.
            let is_running_off = gain > 0.9 && self.stretch(&steps) > 0.99;
            stalls = match gain > 0.995 {
                _ if is_running_off => stalls + 2,
                true => stalls + 1,
                false => 0,
            };
            point = next;
            if stalls >= 3 {
                break;
            }
        }

        // No step helps once the residual is down to the error of the quadrature.
        (point.residual.norm() < 1e3 * TOLERANCE).then_some(point)
    }

    /// The estimate, from the `starts` whose moments are nearest. They lie back to back.
    fn solve_from(&mut self, starts: &[f64], attempts: usize) -> Option<Vec<f64>> {
        let mut members: Vec<Vec<f64>> = Vec::new();
        for start in starts.chunks_exact(self.outputs()) {
            let mut theta = start.to_vec();
            self.symmetry.standardize(&mut theta);
            for _ in 0..=usize::from(self.symmetry.reflects) {
                if !members.contains(&theta) {
                    members.push(theta.clone());
                }
                self.symmetry.transform(&mut theta, 0.0, -1.0);
            }
        }

        let mut points: Vec<Point> = members.into_iter().filter_map(|theta| self.point(theta)).collect();
        points.sort_by(|a, b| a.residual.norm().total_cmp(&b.residual.norm()));
        points
            .into_iter()
            .take(attempts)
            .find_map(|start| self.solve(start).and_then(|found| self.restore(found)))
    }

    /// Moves and stretches a standard member to the sample's mean and variance.
    fn restore(&self, Point { mut theta, profile, .. }: Point) -> Option<Vec<f64>> {
        let (found, wanted) = (&profile.moments, &self.target.moments);
        let unit = match self.symmetry.scale {
            None => 1.0,
            Some(_) if found.len() > 1 => wanted[1] / found[1],
            // The mean of a symmetric law is rounding error, and says nothing of its scale.
            Some(_) if found[0].abs() < 1e3 * TOLERANCE * profile.width => return None,
            Some(_) => wanted[0] / found[0],
        };

        self.symmetry.transform(&mut theta, wanted[0] - unit * found[0], unit);
        (unit > 0.0 && theta.iter().all(|value| value.is_finite())).then_some(theta)
    }

    fn search(&mut self) -> Option<Vec<f64>> {
        let k = self.outputs();
        if let Some(found) = self.solve_from(&self.hint.clone(), 1) {
            return Some(found);
        }

        // Several members may have the same moments, and then the one near the likelihood's fit is meant.
        let mut starts = vec![0.0; k];
        let may_be_several = self.shapes.len() > 1 || self.shapes.len() == k;
        if !may_be_several || self.maximizer.maximize(&mut self.model, None, &mut starts).is_err() {
            starts.clear();
        }
        self.model.starts(&mut starts);
        if let Some(found) = self.solve_from(&starts[..k], 1) {
            return Some(found);
        }

        // A heavy-tailed fit may have no moments, where a member with a larger or smaller shape does.
        let mut others = starts.split_off(k);
        self.symmetry.standardize(&mut starts);
        let singly = self.shapes.iter().map(std::slice::from_ref);
        for changed in singly.chain([&self.shapes[..]]) {
            for step in [-2.5, -1.0, -0.1, 0.1, 1.0, 2.5] {
                let varied = |(i, (parameter, &value)): (usize, (&Parameter, &f64))| match value {
                    _ if !changed.contains(&i) => value,
                    _ if value == 0.0 || is_bounded(parameter) => moved(parameter, value, step),
                    _ => value * (1.0 + step),
                };
                others.extend(self.model.parameters().iter().zip(&starts).enumerate().map(varied));
            }
        }
        self.solve_from(&others, ATTEMPTS)
    }
}

impl Estimator for Moments {
    fn outputs(&self) -> usize {
        self.model.parameters().len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        // Moments exist even where a value has been rounded to an end of the support.
        self.model
            .load(sample)
            .or_else(|failure| if failure == Failure::OnEdge { Ok(()) } else { Err(failure) })?;
        if self.model.observations() < self.outputs().max(1) {
            return Err(Failure::TooFewObservations);
        }
        if self.outputs() == 0 {
            return Ok(());
        }

        self.aim()?;
        let found = self.search().ok_or(Failure::NoMomentSolution)?;
        out.iter_mut().zip(found).for_each(|(out, value)| *out = value);
        Ok(())
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        hint.and_then(|hint| hint.get(..self.outputs())).unwrap_or_default().clone_into(&mut self.hint);
    }
}
