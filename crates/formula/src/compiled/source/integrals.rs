//! Tails and moments that have no formula, as integrals or sums of the density and of its exact derivatives.
//!
//! Each integral runs from the point to an end of the support. A finite stretch is mapped to (0, 1) before the
//! integrand is differentiated, so an end that moves with the arguments needs no term of its own.

use std::{f64::consts::FRAC_PI_2, sync::LazyLock};

use numerics::{
    math::{cosh, exp, exp_m1, ln, ln_1p, sinh},
    quadrature::Quadrature,
    vector,
};

use super::{IMPOSSIBLE, Orders, Side, Source};
use crate::compiled::{
    graph::{Derivatives, Graph, ONE, Range, Term, Unary},
    machine::{BLOCK, Machine, Outputs},
};

/// The routine that gives the slope and the curvature of the log density, and the lower end.
const SHAPE: usize = 4;
/// A tail is taken from the other one, at the cost of three digits at most, unless that is larger than this.
const NEARLY_ALL: f64 = 0.999;
/// The error of a double-exponential rule is about the square of the last change.
const STEADY: f64 = 1e-7;
/// Beyond so many terms, the rest of a sum is taken as an integral.
const TERMS: usize = 1 << 14;

/// The nodes that one halving of the step adds, and the logarithms of their weights for a step of 1.
type Level = (Vec<f64>, Vec<f64>);

/// Takahasi and Mori's rules for (0, ∞) and for (0, 1), with steps from 1/4 to 1/128.
static RULES: LazyLock<[Vec<Level>; 2]> = LazyLock::new(|| {
    [(false, -4, 6), (true, -6, 3)].map(|(finite, from, to): (bool, i32, i32)| {
        let level = |density: i32| {
            let indices = (from * density..=to * density).filter(move |index| density == 4 || index % 2 != 0);
            let nodes = indices.map(|index| {
                let t = f64::from(index) / f64::from(density);
                let (s, ln_slope) = (FRAC_PI_2 * sinh(t), ln(FRAC_PI_2 * cosh(t)));
                match finite {
                    true => (1.0 / (1.0 + exp(-2.0 * s)), ln_slope - ln(2.0) - 2.0 * ln(cosh(s))),
                    false => (exp(s), ln_slope + s),
                }
            });
            nodes.unzip()
        };
        [4, 8, 16, 32, 64, 128].map(level).into()
    })
});

#[derive(Clone)]
pub(super) struct Integrals {
    /// For each side, the logarithm of the integrand g alone, and then with each ∂ᵏg/g.
    machine: Machine,
    finite: [bool; 2],
    discrete: bool,
    power: u8,
    /// The sums of g and of each ∂ᵏg, in units of exp(`shift`); then of their sizes; then as they last were.
    sums: Vec<f64>,
    sizes: Vec<f64>,
    before: Vec<f64>,
    shift: f64,
}

impl Integrals {
    /// For the integrals of |t − x|^`power` f(t), and their derivatives by the arguments.
    pub fn new(source: &Source, constants: &[Option<f64>], power: u8, wanted: &[Orders]) -> Self {
        let graph = Graph::default();
        let x = graph.parameter(0, Range::ALL);
        let variables: Vec<_> = (1..=constants.len()).map(|i| graph.parameter(i, Range::ALL)).collect();
        let arguments: Vec<_> =
            constants.iter().zip(&variables).map(|(c, &v)| c.map_or(v, Term::from)).collect();
        let (discrete, v) = (source.is_discrete(), graph.column(0, Range::ALL));
        let ends = source.ends(&graph, &arguments).map(|end| end.at);
        let finite = ends.map(|end| !discrete && !end.number().is_some_and(f64::is_infinite));

        let mut derivatives = Derivatives::by(&variables);
        let mut routines = Vec::new();
        for (side, outward) in [(0, -1.0), (1, 1.0)] {
            let (t, ln_slope, distance) = if finite[side] {
                let length = (ends[side] - x) * outward;
                (ends[side] - length * v * outward, length.ln(), length * (ONE - v))
            } else {
                let t = if discrete { x.unary(Unary::Floor) + side as f64 } else { x } + v * outward;
                (t, 0.0.into(), if discrete { (t - x).abs() } else { v })
            };
            let [above, below, _] = source.membership(&graph, t, &arguments);
            let ln_g =
                source.ln_density_inside(&graph, t, &arguments) + ln_slope + distance.ln() * f64::from(power);
            let mut outputs = vec![(above * below).select(ln_g, IMPOSSIBLE)];
            routines.push(Outputs::Rows(outputs.clone()));
            outputs.extend(wanted.iter().map(|orders| derivatives.relative(ln_g, &orders.indices())));
            routines.push(Outputs::Rows(outputs));
        }
        let slope = source.ln_density_inside(&graph, x, &arguments).derivative(x);
        routines.push(Outputs::Scalars(vec![slope, slope.derivative(x), ends[0]]));
        let machine = Machine::compile(1 + constants.len(), &routines);
        let (sums, sizes, before) = Default::default();
        Integrals { machine, finite, discrete, power, sums, sizes, before, shift: 0.0 }
    }

    /// Returns ln P, and writes each ∂ᵏP/P to `out` unless that is empty.
    pub fn tail(&mut self, side: Side, operands: &[f64], out: &mut [f64]) -> f64 {
        // The side on which the density falls has no peak to be missed, and a short sum is safest of all.
        let (slope, scale, lower) = self.shape(operands);
        let short = self.discrete && operands[0] - lower < BLOCK as f64;
        let first = if short || slope > 0.0 { Side::Lower } else { Side::Upper };
        let mut ln_p = self.integrate(first, operands, scale, out.len());
        let mut factor = 1.0;
        if first != side {
            if exp(ln_p) < NEARLY_ALL {
                (factor, ln_p) = (exp(ln_p) / exp_m1(ln_p), ln_1p(-exp(ln_p)));
            } else {
                ln_p = self.integrate(side, operands, scale, out.len());
            }
        }
        for (out, sum) in out.iter_mut().zip(&self.sums[1..]) {
            *out = if self.sums[0] == 0.0 { 0.0 } else { factor * sum / self.sums[0] };
        }
        if ln_p > 0.0 { 0.0 } else { ln_p }
    }

    /// Writes each derivative of E(X − x)ᵖ.
    pub fn moment(&mut self, operands: &[f64], out: &mut [f64]) {
        let (_, scale, _) = self.shape(operands);
        out.fill(0.0);
        for side in [Side::Lower, Side::Upper] {
            self.integrate(side, operands, scale, out.len());
            let sign = if self.power == 1 { -side.direction() } else { 1.0 };
            out.iter_mut().zip(&self.sums[1..]).for_each(|(out, sum)| *out += sign * exp(self.shift) * sum);
        }
    }

    /// The slope of the log density at the point, the distance over which it changes, and the lower end.
    fn shape(&mut self, operands: &[f64]) -> (f64, f64, f64) {
        let mut values = self.machine.scalars(SHAPE, operands);
        let [slope, curvature, lower] = std::array::from_fn(|_| values.next().unwrap_or(f64::NAN));
        let scales = [1.0 / slope.abs().max(curvature.abs().sqrt()), operands[0].abs()];
        (slope, scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0), lower)
    }

    /// Fills `sums` for one side, and returns the logarithm of the integral of g.
    fn integrate(&mut self, side: Side, operands: &[f64], scale: f64, derivatives: usize) -> f64 {
        for sums in [&mut self.sums, &mut self.sizes, &mut self.before] {
            sums.clear();
            sums.resize(1 + derivatives, 0.0);
        }
        self.shift = f64::MIN;
        let routine = 2 * side as usize + usize::from(derivatives > 0);
        if self.discrete {
            self.sum(routine, operands);
        } else {
            self.refine(routine, operands, self.finite[side as usize], scale);
        }
        self.shift + ln(self.sums[0])
    }

    fn sum(&mut self, routine: usize, operands: &[f64]) {
        const RUN: usize = 64;
        for start in (0..TERMS).step_by(RUN) {
            let before = self.shift + ln(self.sums[0]);
            self.machine.load(RUN, |_, v| v.iter_mut().zip(start..).for_each(|(v, index)| *v = index as f64));
            self.add(routine, operands, &[0.0; RUN]);
            if self.shift + ln(self.sums[0]) == before {
                return;
            }
        }
        self.add_adaptively(routine, operands, TERMS as f64 - 0.5, f64::INFINITY);
    }

    /// Halves the step until the sums are steady, or else leaves the kink or jump to an adaptive rule.
    fn refine(&mut self, routine: usize, operands: &[f64], finite: bool, scale: f64) {
        // A search tries absurd arguments, at which the terms of the log density cancel and leave mostly rounding.
        let cancelled = (operands[0] / scale) * (operands[0] / scale);
        let scale = if finite { 1.0 } else { scale };
        let mut step = 0.25;
        for (nodes, ln_weights) in &RULES[usize::from(finite)] {
            self.before.copy_from_slice(&self.sums);
            self.machine
                .load(nodes.len(), |_, v| v.iter_mut().zip(nodes).for_each(|(v, node)| *v = scale * node));
            self.add(routine, operands, ln_weights);
            let noise = 256.0 * f64::EPSILON * (self.shift.abs() + if step < 0.01 { cancelled } else { 0.0 });
            let mut changes = self.sums.iter().zip(&self.before).zip(&self.sizes);
            let is_moving =
                changes.any(|((sum, before), size)| (sum - 2.0 * before).abs() > (STEADY + noise) * size);
            if step < 0.1 && !is_moving {
                self.shift += ln(step * scale);
                return;
            }
            step /= 2.0;
        }
        self.sums.fill(0.0);
        self.shift += ln(scale);
        self.add_adaptively(routine, operands, 0.0, if finite { 1.0 } else { f64::INFINITY });
    }

    /// Adds the loaded nodes to the sums. One where the integrand overflows is too far out to matter.
    fn add(&mut self, routine: usize, operands: &[f64], ln_weights: &[f64]) {
        let Integrals { machine, sums, sizes, before, shift, .. } = self;
        machine.rows(routine, operands, &mut |block| {
            let mut weights = [0.0; BLOCK];
            let weights = &mut weights[..block.rows];
            for ((weight, ln_g), ln_weight) in
                weights.iter_mut().zip(block.output(0)).zip(&ln_weights[block.start..])
            {
                *weight = if ln_g.is_finite() { ln_g + ln_weight } else { f64::NEG_INFINITY };
            }
            let highest = weights.iter().fold(*shift, |highest, &weight| highest.max(weight));
            let factor = exp(*shift - highest);
            sums.iter_mut().chain(sizes.iter_mut()).chain(before.iter_mut()).for_each(|sum| *sum *= factor);
            *shift = highest;
            weights.iter_mut().for_each(|weight| *weight -= highest);
            vector::exp(weights);
            for (k, (sum, size)) in sums.iter_mut().zip(sizes.iter_mut()).enumerate() {
                for (weight, &ratio) in
                    weights.iter().zip(block.output(k)).filter(|(weight, _)| **weight > 1e-30)
                {
                    let term = if k == 0 { *weight } else { weight * ratio };
                    (*sum, *size) = (*sum + term, *size + term.abs());
                }
            }
        });
    }

    fn add_adaptively(&mut self, routine: usize, operands: &[f64], from: f64, to: f64) {
        let Integrals { machine, sums, before, shift, .. } = self;
        let integrand = |v: f64, out: &mut [f64]| {
            machine.load_column(&[v]);
            machine.rows(routine, operands, &mut |block| {
                let g = exp(block.output(0)[0] - *shift);
                for (k, out) in out.iter_mut().enumerate() {
                    let term = if k == 0 { g } else { g * block.output(k)[0] };
                    *out = if term.is_finite() { term } else { 0.0 };
                }
            });
        };
        let found =
            Quadrature::new().tolerance(1e-9).budget(5_000).integrate_vector(integrand, from, to, before);
        sums.iter_mut()
            .zip(before)
            .for_each(|(sum, rest)| *sum += if found.is_ok() { *rest } else { f64::NAN });
    }
}
