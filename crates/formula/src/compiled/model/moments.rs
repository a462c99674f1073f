//! The method of moments for any distribution, by Newton's method on numerical moments.

use inference::{Estimator, Failure, Maximizer, Model};
use nalgebra::{DMatrix, DVector};
use numerics::{Sample, quadrature::Quadrature, stats};

use super::likelihood::Likelihood;

/// The error left in each moment, in units of the sample's standard deviation.
const TOLERANCE: f64 = 1e-9;

/// With k parameters, matches the mean, the variance (with the divisor n − 1) and further central moments.
pub(super) struct Moments {
    model: Likelihood,
    maximizer: Maximizer,
    hint: Vec<f64>,
    centre: f64,
    unit: f64,
    /// The sample's moments about `centre`, in powers of `unit`.
    targets: DVector<f64>,
}

fn powers(z: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(z), move |power| Some(power * z))
}

impl Moments {
    pub fn new(model: Likelihood) -> Self {
        let targets = DVector::zeros(model.parameters().len());
        Moments { model, maximizer: Maximizer::new(), hint: Vec::new(), centre: 0.0, unit: 1.0, targets }
    }

    /// How far the moments at `theta` are from the sample's, if they exist.
    fn residual(&mut self, theta: &DVector<f64>) -> Option<DVector<f64>> {
        let (theta, k, centre, unit) = (theta.as_slice(), theta.len(), self.centre, self.unit);
        if !self.model.parameters().iter().zip(theta).all(|(p, &value)| p.lower < value && value < p.upper) {
            return None;
        }
        let mut moments = DVector::zeros(k);
        // The nodes stop where the mass is negligible, which in a heavy tail is too soon for a moment.
        let mut complete = false;
        if let Ok(nodes) = self.model.nodes(theta, None) {
            complete = true;
            for (&x, &weight) in nodes.points().iter().zip(nodes.weights()) {
                for (moment, power) in moments.iter_mut().zip(powers((x - centre) / unit)) {
                    *moment += weight * power;
                    complete &= weight > 1e-15 || (weight * power).abs() < TOLERANCE / 10.0;
                }
            }
        }
        if !complete {
            let law = self.model.laws(theta)(0).ok()?;
            if k <= 2 {
                moments[0] = (law.mean()? - centre) / unit;
                if k == 2 {
                    moments[1] = law.variance()? / (unit * unit) + moments[0] * moments[0];
                }
            } else if law.is_discrete() {
                return None;
            } else {
                let integrand = |x: f64, out: &mut [f64]| {
                    let density = law.pdf(x);
                    let terms = out.iter_mut().zip(powers((x - centre) / unit));
                    terms.for_each(|(out, power)| *out = if density > 0.0 { density * power } else { 0.0 });
                };
                let (rule, (lower, upper)) = (Quadrature::new().split_at(law.quantile(0.5)), law.support());
                rule.integrate_vector(integrand, lower, upper, moments.as_mut_slice()).ok()?;
            }
        }
        Some(moments - &self.targets).filter(|residual| residual.iter().all(|x| x.is_finite()))
    }

    /// The slopes of the residual, each over a step that changes it by about a millionth.
    fn jacobian(
        &mut self,
        theta: &DVector<f64>,
        residual: &DVector<f64>,
        steps: &mut [f64],
    ) -> Option<DMatrix<f64>> {
        let mut jacobian = DMatrix::zeros(theta.len(), theta.len());
        for (j, step) in steps.iter_mut().enumerate() {
            let wanted = 1e-6 * (1.0 + residual.amax());
            let column = (0..20).find_map(|_| {
                let mut moved = theta.clone();
                moved[j] += *step;
                let change = self.residual(&moved).map(|moved| moved - residual);
                let size = change.as_ref().map(|change| change.amax() / wanted);
                if size.is_some_and(|size| (0.03..30.0).contains(&size)) {
                    return change.map(|change| change / (moved[j] - theta[j]));
                }
                *step *= size.map_or(-0.3, |size| (1.0 / size).min(1e4));
                None
            });
            jacobian.set_column(j, &column?);
        }
        Some(jacobian)
    }

    fn solve(&mut self, start: &[f64]) -> Option<DVector<f64>> {
        let mut theta = DVector::from_column_slice(start);
        let mut steps: Vec<f64> = start.iter().map(|&x| if x == 0.0 { 1e-6 } else { 1e-6 * x }).collect();
        let mut residual = self.residual(&theta)?;
        let mut stalls = 0;
        for _ in 0..60 {
            if residual.amax() < TOLERANCE {
                return Some(theta);
            }
            let step = self.jacobian(&theta, &residual, &mut steps)?.lu().solve(&residual)?;
            let shorter =
                std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(20).find_map(|length| {
                    let trial = &theta - &step * length;
                    self.residual(&trial).filter(|new| new.norm() < residual.norm()).map(|new| (trial, new))
                });
            // No step helps once the residual is down to the error of the quadrature.
            let Some(better) = shorter else { return (residual.amax() < 1e3 * TOLERANCE).then_some(theta) };
            // Steps that gain next to nothing are creeping along the edge of the members that have moments.
            stalls = if better.1.norm() > 0.995 * residual.norm() { stalls + 1 } else { 0 };
            if stalls == 4 {
                break;
            }
            (theta, residual) = better;
        }
        None
    }

    /// Solves from the maximum likelihood fit, or else from the few other points whose moments are nearest.
    fn search(&mut self) -> Option<DVector<f64>> {
        const ATTEMPTS: usize = 4;
        let k = self.outputs();
        let mut starts = vec![0.0; k];
        if self.maximizer.maximize(&mut self.model, None, &mut starts).is_err() {
            starts.clear();
        }
        self.model.starts(&mut starts);
        let first = starts[..k].to_vec();
        self.solve(&first).or_else(|| {
            // A heavy-tailed fit may have no moments, where a member with a larger or smaller parameter does.
            for factor in [0.1, 0.4, 3.0, 10.0] {
                starts.extend(first.iter().map(|x| x * factor));
                for scaled in (0..k).filter(|_| k > 1) {
                    starts.extend(
                        first.iter().enumerate().map(|(i, x)| if i == scaled { x * factor } else { *x }),
                    );
                }
            }
            let distance = |start| Some((self.residual(&DVector::from_column_slice(start))?.norm(), start));
            let mut ranked: Vec<(f64, &[f64])> = starts[k..].chunks(k).filter_map(distance).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            ranked.into_iter().take(ATTEMPTS).find_map(|(_, start)| self.solve(start))
        })
    }
}

impl Estimator for Moments {
    fn outputs(&self) -> usize {
        self.targets.len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        // Moments exist even where a value has been rounded to an end of the support.
        self.model
            .load(sample)
            .or_else(|failure| if failure == Failure::OnEdge { Ok(()) } else { Err(failure) })?;
        let (x, k) = (self.model.inputs.response(), self.outputs());
        if x.len() < k.max(1) {
            return Err(Failure::TooFewObservations);
        }
        if k == 0 {
            return Ok(());
        }
        self.centre = stats::mean(x);
        self.unit = stats::sd(x);
        if !self.unit.is_normal() {
            self.unit =
                (k == 1).then_some(self.centre.abs().max(f64::MIN_POSITIVE)).ok_or(Failure::NoVariation)?;
        }
        self.targets.fill(0.0);
        for &value in x {
            let terms = self.targets.iter_mut().zip(powers((value - self.centre) / self.unit));
            terms.for_each(|(target, power)| *target += power / x.len() as f64);
        }
        self.targets.iter_mut().zip([0.0, 1.0]).for_each(|(target, exact)| *target = exact);

        let mut found = self.hint.get(..k).map(<[f64]>::to_vec).and_then(|hint| self.solve(&hint));
        if found.is_none() {
            found = self.search();
        }
        out.iter_mut().zip(&found.ok_or(Failure::NoMomentSolution)?).for_each(|(out, &value)| *out = value);
        Ok(())
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        hint.unwrap_or_default().clone_into(&mut self.hint);
    }
}
