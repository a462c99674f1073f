//! The ways to combine the integrand's values into an estimate.

use numerics::math::{exp, ln};

use super::comoments::Comoments;
use super::points::Batch;
use super::weights::Weights;
use super::{Function, Warning};
use crate::{Error, Figure, Moments};

const INTEGRAND: &str = "integrand";

pub(super) trait Tally {
    /// Takes the integrand's `values` at a batch, which it may overwrite, and shows `weights` what each adds.
    fn add(&mut self, batch: &Batch, values: &mut [f64], weights: &mut Weights) -> Result<(), Error>;

    /// The estimate so far, and the degrees of freedom of its standard error.
    fn figure(&self) -> Option<(Figure, f64)>;

    fn warning(&self) -> Option<Warning> {
        None
    }
}

/// The mean of the means of independent groups.
pub(super) struct Average {
    group: u64,
    taken: u64,
    partial: f64,
    groups: Moments,
}

impl Average {
    pub(super) fn of_groups(group: u64) -> Self {
        Self { group, taken: 0, partial: 0.0, groups: Moments::default() }
    }

    fn add_weighted(&mut self, values: &[f64], weights: &mut Weights) {
        weights.add(values);
        for value in values {
            self.partial += value;
            self.taken += 1;
            if self.taken == self.group {
                self.groups.add(self.partial / self.group as f64);
                (self.partial, self.taken) = (0.0, 0);
            }
        }
    }
}

impl Tally for Average {
    fn add(&mut self, batch: &Batch, values: &mut [f64], weights: &mut Weights) -> Result<(), Error> {
        batch.weigh(INTEGRAND, values)?;
        self.add_weighted(values, weights);
        Ok(())
    }

    fn figure(&self) -> Option<(Figure, f64)> {
        Some((self.groups.mean_figure()?, self.groups.count() as f64 - 1.0))
    }
}

/// Counts points between the graph and zero. The box and the values are both multiplied by the volume.
pub(super) struct HitOrMiss {
    bottom: f64,
    top: f64,
    volume: f64,
    /// The value furthest outside the box, and the edge that it passed.
    escape: (f64, f64),
    hits: Average,
}

impl HitOrMiss {
    pub(super) fn new(bottom: f64, top: f64, volume: f64) -> Self {
        Self { bottom, top, volume, escape: (0.0, 0.0), hits: Average::of_groups(1) }
    }
}

impl Tally for HitOrMiss {
    fn add(&mut self, batch: &Batch, values: &mut [f64], weights: &mut Weights) -> Result<(), Error> {
        batch.weigh(INTEGRAND, values)?;
        let size = self.top - self.bottom;
        for (value, unit) in values.iter_mut().zip(batch.unit_points()) {
            let edge = value.clamp(self.bottom, self.top);
            if (*value - edge).abs() > (self.escape.0 - self.escape.1).abs() {
                self.escape = (*value, edge);
            }
            let y = self.bottom + size * unit[unit.len() - 1];
            *value = size * (f64::from(0.0 <= y && y < *value) - f64::from(*value < y && y < 0.0));
        }
        self.hits.add_weighted(values, weights);
        Ok(())
    }

    fn figure(&self) -> Option<(Figure, f64)> {
        self.hits.figure()
    }

    fn warning(&self) -> Option<Warning> {
        let (value, edge) = self.escape;
        (value != edge).then(|| Warning::BoxTooSmall { value: value / self.volume, edge: edge / self.volume })
    }
}

/// The regression of the integrand on the controls, read off at their known means.
pub(super) struct Regression<'a, 'f> {
    /// If empty, the controls are u and u² for each coordinate of the unit cube.
    controls: &'a mut [(Box<Function<'f>>, f64)],
    known: Vec<f64>,
    columns: Vec<Vec<f64>>,
    /// The controls, then the integrand.
    moments: Comoments,
}

impl<'a, 'f> Regression<'a, 'f> {
    pub(super) fn new(controls: &'a mut [(Box<Function<'f>>, f64)], variables: usize) -> Self {
        let known = match controls {
            [] => [1.0 / 2.0, 1.0 / 3.0].repeat(variables),
            _ => controls.iter().map(|&(_, integral)| integral).collect(),
        };
        Self {
            controls,
            columns: vec![Vec::new(); known.len()],
            moments: Comoments::new(known.len() + 1),
            known,
        }
    }
}

impl Tally for Regression<'_, '_> {
    fn add(&mut self, batch: &Batch, values: &mut [f64], weights: &mut Weights) -> Result<(), Error> {
        batch.weigh(INTEGRAND, values)?;
        weights.add(values);
        for (j, column) in self.columns.iter_mut().enumerate() {
            column.clear();
            if let Some((control, _)) = self.controls.get_mut(j) {
                column.resize(values.len(), 0.0);
                control(&batch.points, column);
                batch.weigh("control", column)?;
            } else {
                column
                    .extend(batch.unit_points().map(|u| u[j / 2] * if j % 2 == 0 { 1.0 } else { u[j / 2] }));
            }
        }
        for (i, &value) in values.iter().enumerate() {
            self.moments.add(self.columns.iter().map(|column| column[i]).chain([value]));
        }
        Ok(())
    }

    /// Eliminates one control after another, and passes over any that those before it explain.
    fn figure(&self) -> Option<(Figure, f64)> {
        let Comoments { count, means, units, sums: original, .. } = &self.moments;
        let last = self.known.len();
        let mut sums = original.clone();
        // How far each mean is from its known value; for the integrand, the correction so far.
        let mut gaps: Vec<f64> =
            (0..last).map(|j| (means[j] - self.known[j]) / units[j]).chain([0.0]).collect();
        let (mut freedom, mut leverage) = (count - 1.0, 1.0 / count);
        for j in 0..last {
            let pivot = sums[j][j];
            if pivot <= 1e-10 * original[j][j] {
                continue;
            }
            freedom -= 1.0;
            leverage += gaps[j] * gaps[j] / pivot;
            let column: Vec<f64> = sums[j + 1..].iter().map(|row| row[j]).collect();
            for (i, entry) in (j + 1..).zip(&column) {
                let slope = entry / pivot;
                gaps[i] -= slope * gaps[j];
                sums[i][j + 1..=i].iter_mut().zip(&column).for_each(|(sum, entry)| *sum -= slope * entry);
            }
        }
        // A residual below the rounding of the sums is not known to be any smaller than that.
        let residual = sums[last][last].max(f64::EPSILON * original[last][last]);
        let se = units[last] * (residual / freedom * leverage).sqrt();
        Some((Figure::new(means[last] + units[last] * gaps[last], se).finite()?, freedom))
    }
}

/// Σwf / Σw, with the delta method's standard error.
pub(super) struct Ratio<'a, 'f> {
    /// If none, the target is uniform.
    target: Option<&'a mut Function<'f>>,
    factor: f64,
    ln_weights: Vec<f64>,
    /// Weights are kept relative to the largest so far, and values relative to the first.
    ln_largest: f64,
    origin: Option<f64>,
    moments: Comoments,
}

impl<'a, 'f> Ratio<'a, 'f> {
    pub(super) fn new(target: Option<&'a mut Function<'f>>, volume: f64) -> Self {
        let factor = if target.is_some() { 1.0 } else { volume };
        Self {
            target,
            factor,
            ln_weights: Vec::new(),
            ln_largest: f64::MIN,
            origin: None,
            moments: Comoments::new(2),
        }
    }
}

impl Tally for Ratio<'_, '_> {
    fn add(&mut self, batch: &Batch, values: &mut [f64], weights: &mut Weights) -> Result<(), Error> {
        self.ln_weights.clear();
        self.ln_weights.resize(values.len(), 0.0);
        if let Some(target) = &mut self.target {
            target(&batch.points, &mut self.ln_weights);
        }
        for (i, (ln_weight, &weight)) in self.ln_weights.iter_mut().zip(&batch.weights).enumerate() {
            *ln_weight = if weight == 0.0 { f64::NEG_INFINITY } else { *ln_weight + ln(weight) };
            if ln_weight.is_nan() || *ln_weight == f64::INFINITY {
                return Err(batch.not_finite("target's log density", i, *ln_weight));
            }
        }
        let ln_largest = self.ln_weights.iter().copied().fold(self.ln_largest, f64::max);
        if ln_largest > self.ln_largest {
            let factor = exp(std::mem::replace(&mut self.ln_largest, ln_largest) - ln_largest);
            self.moments.shrink(factor);
            weights.shrink(factor);
        }
        for (i, (value, ln_weight)) in values.iter_mut().zip(&self.ln_weights).enumerate() {
            let weight = exp(ln_weight - ln_largest);
            if weight > 0.0 && !value.is_finite() {
                return Err(batch.not_finite(INTEGRAND, i, *value));
            }
            let centred = if weight > 0.0 { *value - *self.origin.get_or_insert(*value) } else { 0.0 };
            self.moments.add([weight, weight * centred]);
            *value = weight;
        }
        weights.add(values);
        Ok(())
    }

    fn figure(&self) -> Option<(Figure, f64)> {
        let Comoments { count, means, units, sums, .. } = &self.moments;
        let ratio = means[1] / means[0];
        // The sum of squares of w·(f − ratio), in the larger of its two terms' units.
        let unit = units[1].max(ratio.abs() * units[0]);
        let (a, b) = (ratio * units[0] / unit, units[1] / unit);
        let squares = (a * a * sums[0][0] - 2.0 * a * b * sums[1][0] + b * b * sums[1][1]).max(0.0);
        let se = unit * (squares / (count * (count - 1.0))).sqrt() / means[0];
        Some((Figure::new(self.origin? + ratio, se).times(self.factor)?, count - 1.0))
    }
}
