//! Nelder–Mead, with Gao and Han's coefficients for many variables, and trial points projected on the box.

use crate::evaluator::{Evaluator, Point};
use crate::search::Ending;
use crate::{Stop, zero};

#[derive(Clone, Debug, Default)]
pub(crate) struct Simplex {
    /// Best first.
    vertices: Vec<Point>,
    centroid: Vec<f64>,
    reflected: Point,
    other: Point,
}

impl Simplex {
    pub fn run(&mut self, f: &mut Evaluator, point: &mut Point, tolerance: f64) -> Result<Ending, Stop> {
        let n = point.z.len();
        self.surround(f, point)?;
        for _ in 0..300 * n * n + 300 {
            self.sort();
            if self.has_collapsed(f, tolerance) {
                return Ok(Ending::Settled);
            }
            self.step(f)?;
            f.step_to_best(point);
        }
        Ok(Ending::Paused)
    }

    fn surround(&mut self, f: &mut Evaluator, point: &Point) -> Result<(), Stop> {
        let n = point.z.len();
        self.vertices.resize_with(n + 1, Point::default);
        self.reflected.z.resize(n, 0.0);
        self.other.z.resize(n, 0.0);
        for (i, vertex) in self.vertices.iter_mut().enumerate() {
            vertex.z.clone_from(&point.z);
            vertex.value = point.value;
            if let Some(&axis) = f.axes.get(i) {
                let (z, step) = (point.z[i], 0.1 * axis.unit(point.z[i]));
                vertex.z[i] = if z + step <= axis.upper { z + step } else { z - step };
                vertex.value = f.value(&vertex.z)?;
            }
        }
        // The start wins ties, so that a flat function leaves it where it is.
        self.vertices.rotate_right(1);
        Ok(())
    }

    /// Insertion sort: stable, free of allocation, and quick when only the last vertex is new.
    fn sort(&mut self) {
        for mut i in 1..self.vertices.len() {
            while i > 0 && self.vertices[i].value < self.vertices[i - 1].value {
                self.vertices.swap(i, i - 1);
                i -= 1;
            }
        }
    }

    fn has_collapsed(&mut self, f: &Evaluator, tolerance: f64) -> bool {
        let (best, rest) = (&self.vertices[0], &self.vertices[1..]);
        let spread = rest[rest.len() - 1].value - best.value;
        let extent = &mut self.other.z;
        for (i, extent) in extent.iter_mut().enumerate() {
            *extent = rest.iter().map(|vertex| (vertex.z[i] - best.z[i]).abs()).fold(0.0, f64::max);
        }
        spread <= f64::EPSILON * best.value.abs() || f.is_negligible(best, extent, spread, tolerance)
    }

    fn step(&mut self, f: &mut Evaluator) -> Result<(), Stop> {
        let n = self.vertices.len() - 1;
        let share = 1.0 / n.max(2) as f64;
        let (expansion, contraction, shrinkage) = (1.0 + 2.0 * share, 0.75 - 0.5 * share, 1.0 - share);
        let (kept, worst) = self.vertices.split_at_mut(n);
        let worst = &mut worst[0];
        zero(&mut self.centroid, n);
        for (i, entry) in self.centroid.iter_mut().enumerate() {
            *entry =
                kept[0].z[i] + kept.iter().map(|vertex| vertex.z[i] - kept[0].z[i]).sum::<f64>() / n as f64;
        }
        let mut beyond_centroid = |factor: f64, out: &mut Point| {
            for (i, z) in out.z.iter_mut().enumerate() {
                *z = f.axes[i].clamp(self.centroid[i] + factor * (self.centroid[i] - worst.z[i]));
            }
            f.value(&out.z).map(|value| out.value = value)
        };

        let (reflected, other) = (&mut self.reflected, &mut self.other);
        beyond_centroid(1.0, reflected)?;
        let replacement = if reflected.value < kept[0].value {
            beyond_centroid(expansion, other)?;
            Some(if other.value < reflected.value { other } else { reflected })
        } else if reflected.value < kept[n - 1].value {
            Some(reflected)
        } else if reflected.value < worst.value {
            beyond_centroid(contraction, other)?;
            (other.value <= reflected.value).then_some(other)
        } else {
            beyond_centroid(-contraction, other)?;
            (other.value < worst.value).then_some(other)
        };
        match replacement {
            Some(replacement) => std::mem::swap(worst, replacement),
            None => self.shrink(f, shrinkage)?,
        }
        Ok(())
    }

    fn shrink(&mut self, f: &mut Evaluator, factor: f64) -> Result<(), Stop> {
        let (best, rest) = self.vertices.split_at_mut(1);
        for vertex in rest {
            vertex.z.iter_mut().zip(&best[0].z).for_each(|(z, best)| *z = best + factor * (*z - best));
            vertex.value = f.value(&vertex.z)?;
        }
        Ok(())
    }
}
