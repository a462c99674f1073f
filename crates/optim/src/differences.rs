//! Derivatives by finite differences that stay inside the box and away from walls.

use std::mem::take;

use crate::axis::Axis;
use crate::evaluator::{Evaluator, Memory, Point};
use crate::{Derivatives, Objective, Stop, zero};

/// About the cube root of the machine epsilon, which balances rounding and truncation in a central slope.
const SLOPE_STEP: f64 = 6e-6;
/// About its fourth root, for a second difference.
const CURVATURE_STEP: f64 = 1e-4;
/// How often a step that meets a wall is cut to a sixteenth.
const RETREATS: usize = 8;

/// The parabola through three points on an axis.
struct Parabola {
    slope: f64,
    curvature: f64,
    /// The offsets of the two new points, with the function's rise at each.
    sides: [(f64, f64); 2],
}

impl Evaluator<'_> {
    /// Runs `work` with a copy of `z` that it may alter.
    fn with_copy<T>(&mut self, z: &[f64], work: impl FnOnce(&mut Self, &mut [f64]) -> T) -> T {
        let mut copy = take(&mut self.memory.shifted);
        copy.clear();
        copy.extend_from_slice(z);
        let result = work(self, &mut copy);
        self.memory.shifted = copy;
        result
    }

    /// Central if there is room, and otherwise one-sided. `None` if every try meets a wall.
    fn parabola(
        &mut self,
        z: &mut [f64],
        value: f64,
        i: usize,
        share: f64,
    ) -> Result<Option<Parabola>, Stop> {
        let (axis, centre) = (self.axes[i], z[i]);
        if axis.is_fixed() {
            return Ok(Some(Parabola { slope: 0.0, curvature: 0.0, sides: [(0.0, 0.0); 2] }));
        }
        let least = 16.0 * f64::EPSILON * centre.abs();
        let full = (share * axis.unit(centre)).max(least);
        let shrinking = (0..RETREATS).map(|k| full / (1u64 << (4 * k)) as f64).filter(|&h| h >= least);
        let central = shrinking.map(|h| [h, -h]);
        let inside = |offsets: &[f64; 2]| offsets.iter().all(|h| axis.clamp(centre + h) == centre + h);
        let tries = if inside(&[full, -full]) { RETREATS } else { 0 };
        let one_sided = [[full, 2.0 * full], [-full, -2.0 * full]];
        for offsets in central.take(tries).chain(one_sided).filter(inside) {
            let mut sides = [(0.0, 0.0); 2];
            for (side, offset) in sides.iter_mut().zip(offsets) {
                z[i] = centre + offset;
                *side = (z[i] - centre, self.value(z)? - value);
            }
            z[i] = centre;
            let [(a, rise_a), (b, rise_b)] = sides;
            let half_curvature = (rise_a / a - rise_b / b) / (a - b);
            let slope = (rise_b / b * a - rise_a / a * b) / (a - b);
            if slope.is_finite() {
                return Ok(Some(Parabola { slope, curvature: 2.0 * half_curvature, sides }));
            }
        }
        Ok(None)
    }

    /// Sets the gradient of `point`, whose value is known.
    pub fn difference_gradient(&mut self, point: &mut Point) -> Result<(), Stop> {
        let Point { z, value, gradient } = point;
        self.with_copy(z, |this, z| {
            for (i, entry) in gradient.iter_mut().enumerate() {
                *entry = this.parabola(z, *value, i, SLOPE_STEP)?.map_or(0.0, |parabola| parabola.slope);
            }
            Ok(())
        })
    }

    /// Entries that a wall hides are not finite.
    pub fn difference_hessian(&mut self, point: &Point, out: &mut [f64]) -> Result<(), Stop> {
        let (mut gradient, mut steps) =
            (take(&mut self.memory.shifted_gradient), take(&mut self.memory.steps));
        let result = self.with_copy(&point.z, |this, z| {
            if this.exact > Derivatives::None {
                gradient.resize(z.len(), 0.0);
                this.hessian_from_gradients(point, z, &mut gradient, out)?;
                if out.iter().all(|entry| entry.is_finite()) {
                    return Ok(());
                }
            }
            zero(&mut steps, 4 * z.len());
            this.hessian_from_values(point, z, steps.as_chunks_mut().0, out)
        });
        (self.memory.shifted_gradient, self.memory.steps) = (gradient, steps);
        result
    }

    fn hessian_from_gradients(
        &mut self,
        point: &Point,
        z: &mut [f64],
        gradient: &mut [f64],
        out: &mut [f64],
    ) -> Result<(), Stop> {
        let n = z.len();
        for (i, row) in out.chunks_exact_mut(n).enumerate() {
            let (axis, centre) = (self.axes[i], z[i]);
            if axis.is_fixed() {
                continue;
            }
            let unit = axis.unit(centre);
            let step = (f64::EPSILON * unit.max(centre.abs())).sqrt() * unit.sqrt();
            let step = step.max(4.0 * f64::EPSILON * centre.abs());
            z[i] = axis.clamp(if centre + step <= axis.upper { centre + step } else { centre - step });
            if self.call(z, gradient, false)?.is_infinite() {
                gradient.fill(f64::NAN);
            }
            for ((entry, after), before) in row.iter_mut().zip(&*gradient).zip(&point.gradient) {
                *entry = (after - before) / (z[i] - centre);
            }
            z[i] = centre;
        }
        for i in 0..n {
            for j in 0..i {
                let mean = out[i * n + j].midpoint(out[j * n + i]);
                (out[i * n + j], out[j * n + i]) = (mean, mean);
            }
        }
        Ok(())
    }

    /// `sides` receives each axis's two offsets, each followed by its rise.
    fn hessian_from_values(
        &mut self,
        point: &Point,
        z: &mut [f64],
        sides: &mut [[f64; 4]],
        out: &mut [f64],
    ) -> Result<(), Stop> {
        let n = z.len();
        for i in 0..n {
            let Some(parabola) = self.parabola(z, point.value, i, CURVATURE_STEP)? else {
                out.fill(f64::NAN);
                return Ok(());
            };
            let [(a, rise_a), (b, rise_b)] = parabola.sides;
            sides[i] = [a, rise_a, b, rise_b];
            out[i * n + i] = parabola.curvature;
            for j in 0..i {
                let mut mixed = 0.0;
                for side in [0, 2] {
                    let (along_i, along_j) = (sides[i][side], sides[j][side]);
                    if along_i != 0.0 && along_j != 0.0 {
                        (z[i], z[j]) = (point.z[i] + along_i, point.z[j] + along_j);
                        let rise = self.value(z)? - point.value;
                        mixed += 0.5 * (rise - sides[i][side + 1] - sides[j][side + 1]) / along_i / along_j;
                    }
                }
                (z[i], z[j]) = (point.z[i], point.z[j]);
                (out[i * n + j], out[j * n + i]) = (mixed, mixed);
            }
        }
        Ok(())
    }

    /// The Hessian at a point where no search has found the units: they are fitted to the curvature first.
    pub fn calibrated_hessian(&mut self, point: &mut Point, out: &mut Vec<f64>) -> Result<(), Stop> {
        let n = point.z.len();
        for _ in 0..6 {
            self.evaluate(point)?;
            if point.value.is_infinite() {
                return Err(Stop::NotFinite);
            }
            if self.hessian(point, out)? {
                break;
            }
            let level = self.level(point.value).max(f64::MIN_POSITIVE);
            let mut fitted = true;
            for (i, axis) in self.axes.iter_mut().enumerate().filter(|(_, axis)| !axis.is_fixed()) {
                let (unit, width) = (axis.unit(point.z[i]), (level / out[i * n + i].abs()).sqrt());
                if width < 0.01 * unit && level > f64::MIN_POSITIVE {
                    axis.width = (3.0 * width).max(1e-4 * unit);
                    fitted = false;
                } else if width > 30.0 * unit && axis.scale < 1.0 && axis.width.is_infinite() {
                    axis.scale = width.min(1e4 * unit).min(1.0);
                    fitted = false;
                }
            }
            if fitted {
                break;
            }
        }
        Ok(())
    }
}

/// The default derivatives of an [`Objective`]. They are NaN where the value is not finite.
pub(crate) fn estimate(
    objective: &mut dyn Objective,
    exact: Derivatives,
    x: &[f64],
    gradient: &mut [f64],
    hessian: Option<&mut [f64]>,
) -> f64 {
    let mut axes = vec![Axis::FREE; x.len()];
    axes.iter_mut().zip(x).for_each(|(axis, &x)| axis.begin(x));
    let mut memory = Memory::default();
    let mut evaluator = Evaluator::new(objective, &mut axes, &mut memory);
    evaluator.exact = exact;
    let mut point = Point { z: x.to_vec(), value: f64::NAN, gradient: vec![0.0; x.len()] };
    let mut matrix = Vec::new();
    let result = match hessian {
        _ if x.is_empty() => Err(Stop::Unsuitable),
        Some(_) => evaluator.calibrated_hessian(&mut point, &mut matrix),
        None => evaluator.evaluate(&mut point),
    };
    let failed = result.is_err() || point.value.is_infinite();
    let copy = |to: &mut [f64], from: &[f64]| {
        to.fill(f64::NAN);
        to.iter_mut().zip(from).filter(|_| !failed).for_each(|(to, from)| *to = *from);
    };
    copy(gradient, &point.gradient);
    if let Some(hessian) = hessian {
        copy(hessian, &matrix);
    }
    if failed { objective.value(x) } else { point.value }
}

/// Central differences of each observation's term.
pub(crate) fn scores(objective: &mut dyn Objective, x: &[f64], out: &mut [f64]) {
    let mut above = vec![0.0; objective.observations()];
    let mut below = above.clone();
    let mut shifted = x.to_vec();
    for (i, &centre) in x.iter().enumerate() {
        // A step relative to a value near zero would be lost in rounding, so it grows until the terms move.
        let mut step = SLOPE_STEP * if centre == 0.0 { 1.0 } else { centre.abs() };
        loop {
            shifted[i] = centre + step;
            objective.terms(&shifted, &mut above);
            shifted[i] = centre - step;
            objective.terms(&shifted, &mut below);
            let lost = above.iter().zip(&below).all(|(a, b)| (a - b).abs() <= 1e-10 * a.abs());
            if !(lost && step > 0.0 && step < SLOPE_STEP) {
                break;
            }
            step *= 1e3;
        }
        shifted[i] = centre;
        for ((row, above), below) in out.chunks_exact_mut(x.len()).zip(&above).zip(&below) {
            row[i] = (above - below) / (2.0 * step);
        }
    }
}
