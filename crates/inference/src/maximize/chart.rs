//! Free coordinates of unit scale around a point, in which a general optimiser can work.

use optim::{Derivatives, Objective, Optimizer};

use super::Surface;
use crate::{matrix::zero, range::Range};

/// Scratch space, and the scale of each parameter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    /// The change in each free coordinate that alters one observation's log density by about 1.
    pub widths: Vec<f64>,
    free: Vec<usize>,
    origin: Vec<f64>,
    theta: Vec<f64>,
    gradient: Vec<f64>,
    matrix: Vec<f64>,
    coordinates: Vec<f64>,
}

impl Chart {
    /// Measures the widths at `theta` from the curvature or, where there is none, from the scores.
    pub fn measure(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &[f64]) {
        let (k, n) = (theta.len(), surface.observations());
        zero(&mut self.gradient, k);
        zero(&mut self.matrix, k * k);
        surface.derivatives(theta, &mut self.gradient, Some(&mut self.matrix));
        self.widths.clear();
        self.widths.extend(self.matrix.iter().step_by(k + 1).map(|second| (n as f64 / second.abs()).sqrt()));
        if !self.widths.iter().all(|width| width.is_normal()) {
            zero(&mut self.matrix, n * k);
            surface.scores(theta, &mut self.matrix);
            for (i, width) in self.widths.iter_mut().enumerate().filter(|(_, width)| !width.is_normal()) {
                let information: f64 = self.matrix.iter().skip(i).step_by(k).map(|score| score * score).sum();
                let guesses = [(n as f64 / information).sqrt(), theta[i].abs()];
                *width = guesses.into_iter().find(|width| width.is_normal()).unwrap_or(1.0);
            }
        }
        for ((width, range), &x) in self.widths.iter_mut().zip(ranges).zip(theta) {
            if range.is_curved(x) {
                *width = (*width / range.slope_and_bend(x).0).min(2.0);
            }
        }
    }

    /// Runs `optimizer` from `theta` and leaves its answer there.
    pub fn run(
        &mut self,
        optimizer: &mut Optimizer,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
    ) {
        self.measure(surface, ranges, theta);
        self.free.clear();
        self.free.extend((0..theta.len()).filter(|&i| !ranges[i].is_fixed()));
        theta.clone_into(&mut self.origin);
        theta.clone_into(&mut self.theta);
        let mut coordinates = std::mem::take(&mut self.coordinates);
        coordinates.clear();
        coordinates.resize(self.free.len(), ORIGIN);
        let mut charted = Charted { chart: self, surface, ranges };
        let outcome = optimizer.maximize(&mut charted, &mut coordinates);
        charted.place(&coordinates);
        if outcome.value.is_finite() {
            theta.copy_from_slice(&self.theta);
        }
        self.coordinates = coordinates;
    }
}

/// The coordinates of the start. Optimisers take their first steps in proportion to it.
const ORIGIN: f64 = 1.0;

/// The mean log density as a function of the chart's coordinates.
struct Charted<'a> {
    chart: &'a mut Chart,
    surface: &'a mut dyn Surface,
    ranges: &'a [Range],
}

impl Charted<'_> {
    fn place(&mut self, coordinates: &[f64]) {
        let Chart { free, origin, theta, widths, .. } = &mut *self.chart;
        for (&i, z) in free.iter().zip(coordinates) {
            theta[i] = self.ranges[i].moved(origin[i], (z - ORIGIN) * widths[i]);
        }
    }

    /// The first derivative of parameter `i` by its coordinate, and the ratio of the second to the first.
    fn slope_and_bend(&self, i: usize) -> (f64, f64) {
        let (slope, bend) = self.ranges[i].slope_and_bend(self.chart.theta[i]);
        (slope * self.chart.widths[i], bend * self.chart.widths[i])
    }

    fn share(&self) -> f64 {
        1.0 / self.surface.observations() as f64
    }

    fn chain(&self, by_parameter: &[f64], by_coordinate: &mut [f64]) {
        for (&i, out) in self.chart.free.iter().zip(by_coordinate) {
            *out = by_parameter[i] * self.slope_and_bend(i).0 * self.share();
        }
    }
}

impl Objective for Charted<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.place(x);
        self.surface.value(&self.chart.theta) * self.share()
    }

    fn derivatives(&self) -> Derivatives {
        Derivatives::Hessian
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.place(x);
        let value = self.surface.derivatives(&self.chart.theta, &mut self.chart.gradient, None);
        self.chain(&self.chart.gradient, gradient);
        value * self.share()
    }

    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        self.place(x);
        let Chart { theta, gradient: first, matrix, .. } = &mut *self.chart;
        let k = theta.len();
        zero(matrix, k * k);
        let value = self.surface.derivatives(theta, first, Some(matrix));
        self.chain(&self.chart.gradient, gradient);
        for (a, (&i, row)) in self.chart.free.iter().zip(hessian.chunks_mut(x.len())).enumerate() {
            let (slope, bend) = self.slope_and_bend(i);
            self.chain(&self.chart.matrix[i * k..], row);
            row.iter_mut().for_each(|entry| *entry *= slope);
            row[a] += gradient[a] * bend;
        }
        value * self.share()
    }

    fn observations(&self) -> usize {
        self.surface.observations()
    }

    fn scores(&mut self, x: &[f64], out: &mut [f64]) {
        self.place(x);
        let k = self.chart.theta.len();
        zero(&mut self.chart.matrix, self.surface.observations() * k);
        self.surface.scores(&self.chart.theta, &mut self.chart.matrix);
        for (row, out) in self.chart.matrix.chunks(k).zip(out.chunks_mut(x.len())) {
            self.chain(row, out);
        }
    }
}
