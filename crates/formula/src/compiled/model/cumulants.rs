//! The expected derivatives of a row's log density, or the finding that they do not exist.
//!
//! They are sums over [`Nodes`], which are laid out for the density. Where the derivatives grow faster than it
//! falls, as they do towards an end of the support that moves with the parameters, those sums are finite and
//! wrong. So each is checked, and one that fails is left to an adaptive quadrature, which knows a divergence.

use std::cell::Cell;

use inference::{Cumulants, Failure, Nodes};
use numerics::{
    math::exp,
    quadrature::{self, Quadrature},
};

use super::{Shared, density::Density, routines::Kind};
use crate::compiled::{graph::multi_indices, machine::Machine};

/// The share of an expectation's scale by which the rules on the even and the odd nodes may differ. For a
/// smooth integrand the error of both together is the square of this.
const GAP: f64 = 1e-3;
/// The share that the last node on a side may carry.
const EDGE: f64 = 1e-8;
/// Likewise for counts, whose far tail has no other rule.
const EDGE_OF_COUNTS: f64 = 1e-3;

pub(super) struct Expectations {
    density: Density,
    machine: Machine,
    nodes: Nodes,
    /// For each sum of [`Kind::Cumulants`], the parameters that it is differentiated by.
    indices: Vec<Vec<usize>>,
    /// For each parameter, the place of its own second derivative among the sums.
    diagonal: Vec<usize>,
}

impl Expectations {
    pub fn new(shared: &Shared) -> Self {
        let k = shared.parameters.len();
        let pairs = multi_indices(k, 2);
        let products = pairs.iter().flat_map(|pair| (0..k).map(move |m| vec![pair[0], pair[1], m]));

        Expectations {
            density: Density::new(shared),
            machine: shared.machine(Kind::Cumulants),
            nodes: Nodes::default(),
            indices: (1..=3).flat_map(|order| multi_indices(k, order)).chain(products).collect(),
            diagonal: (0..pairs.len()).filter(|&i| pairs[i][0] == pairs[i][1]).map(|i| k + i).collect(),
        }
    }

    /// The sums for one row, if the nodes around `typical` values give them. `at` holds the parameters and then
    /// the row's covariates.
    pub fn by_nodes(&mut self, at: &[f64], typical: &[f64]) -> Option<Vec<f64>> {
        self.density.lay_nodes(at, typical, &mut self.nodes).ok()?;

        let machine = &mut self.machine;
        let sums = self.nodes.sums(|points, weights| weighted_sums(machine, at, points, weights).collect());

        let edge = if self.density.is_discrete { EDGE_OF_COUNTS } else { EDGE };
        let is_sound = self.scales(&sums.values).enumerate().all(|(i, scale)| {
            let scale = scale.max(sums.values[i].abs());
            scale.is_finite() && sums.gaps[i] <= GAP * scale && sums.edges[i] <= edge * scale
        });
        (is_sound && (self.density.is_discrete || self.nodes.has_all_mass())).then_some(sums.values)
    }

    /// The sums for one row of a continuous model, whose modes and middle are among the `landmarks`. Those of the
    /// third order are NaN where only they diverge.
    pub fn by_quadrature(&mut self, at: &[f64], landmarks: &[f64]) -> Result<Vec<f64>, Failure> {
        if self.density.is_discrete {
            return Err(Failure::NoExpectation);
        }

        let weights = vec![1.0 / landmarks.len() as f64; landmarks.len()];
        let rough: Vec<f64> = weighted_sums(&mut self.machine, at, landmarks, &weights).collect();
        let scales: Vec<f64> =
            self.scales(&rough).map(|scale| if scale.is_normal() { scale } else { 1.0 }).collect();

        let below_third = self.indices.iter().take_while(|indices| indices.len() < 3).count();
        let mut sums = self
            .integrate(at, landmarks, &scales)
            .or_else(|| self.integrate(at, landmarks, &scales[..below_third]))
            .ok_or(Failure::NoExpectation)?;
        sums.resize(scales.len(), f64::NAN);
        Ok(sums)
    }

    /// The first expectations, one for each of `scales`.
    fn integrate(&mut self, at: &[f64], landmarks: &[f64], scales: &[f64]) -> Option<Vec<f64>> {
        let (lower, upper) = self.density.support(at)?;
        let Self { density, machine, .. } = self;

        let width = landmarks.iter().fold(0.0, |width, x| f64::max(width, (x - landmarks[0]).abs()));

        let diverges = Cell::new(false);

        // The first component is the density itself, whose integral shows that nothing was missed.
        let mut integrand = |x: f64, out: &mut [f64]| {
            let mut ln_f = [x];
            density.replace(at, &mut ln_f);
            let f = exp(ln_f[0]);
            if f.is_nan() || f < 1e-280 {
                return out.fill(0.0);
            }

            out[0] = f;
            for ((out, term), scale) in
                out[1..].iter_mut().zip(weighted_sums(machine, at, &[x], &[f])).zip(scales)
            {
                *out = term / scale;
            }

            // Where there is no mass to speak of, a power of 1/f overflows and then f underflows. Terms that still
            // count on the way there have no finite integral, though they would seem to end.
            if f * width < 1e-60 {
                let distance = (x - lower).min(upper - x).min(width + (x - landmarks[0]).abs());
                diverges.set(
                    diverges.get() || out.iter().any(|term| term.is_finite() && term.abs() * distance > 1e-6),
                );
                out.fill(0.0);
            }
        };

        // Near an end, the formula's distance from it is a difference that has lost its digits. At the geometric
        // mean of that rounding and the law's width, half are left, and the integrand is a power law to as many.
        let size =
            [lower, upper].iter().filter(|end| end.is_finite()).fold(width, |size, end| size.max(end.abs()));
        let standoff = (f64::EPSILON * size).sqrt() * width.sqrt();

        let rule = landmarks.iter().copied().fold(Quadrature::new(), Quadrature::split_at);
        let rule = rule.budget(2_000 + 1_000 * landmarks.len());
        let mut sums = vec![0.0; 1 + scales.len()];

        // A logarithm in the integrand spoils the power law, and may need the last digits after all.
        for (tolerance, standoff) in [(1e-6, standoff), (1e-6, 0.0), (1e-3, standoff), (1e-3, 0.0)] {
            let rule =
                rule.clone().tolerance(tolerance).absolute_tolerance(1e-3 * tolerance).stand_off(standoff);
            match rule.integrate_vector(&mut integrand, lower, upper, &mut sums) {
                _ if diverges.get() => break,
                Ok(()) if (sums[0] - 1.0).abs() < 10.0 * tolerance => {
                    return Some(sums[1..].iter().zip(scales).map(|(sum, scale)| sum * scale).collect());
                }
                Err(quadrature::Error::Diverges { near }) if near != 0.0 => break,
                _ => {}
            }
        }
        None
    }

    /// The size that each of `sums` has in the parameters' units, even where it happens to be 0.
    fn scales(&self, sums: &[f64]) -> impl Iterator<Item = f64> {
        let roots: Vec<f64> = self.diagonal.iter().map(|&i| sums[i].abs().sqrt()).collect();
        self.indices.iter().map(move |indices| indices.iter().map(|&i| roots[i]).product())
    }

    /// Fills the symmetric arrays from their distinct entries.
    pub fn spread(&self, sums: &[f64], out: &mut Cumulants) {
        let k = self.diagonal.len();
        let first_product = self.indices.len() - k * k * (k + 1) / 2;
        out.reset(k);

        for (place, (indices, &sum)) in self.indices.iter().zip(sums).enumerate() {
            match indices[..] {
                [i] => out.first[i] = sum,
                [i, j] => (out.second[i * k + j], out.second[j * k + i]) = (sum, sum),
                [i, j, m] if place >= first_product => {
                    (out.product[(i * k + j) * k + m], out.product[(j * k + i) * k + m]) = (sum, sum);
                }
                [i, j, m] => {
                    for [i, j, m] in [[i, j, m], [i, m, j], [j, i, m], [j, m, i], [m, i, j], [m, j, i]] {
                        out.third[(i * k + j) * k + m] = sum;
                    }
                }
                _ => {}
            }
        }
    }
}

fn weighted_sums(
    machine: &mut Machine,
    at: &[f64],
    points: &[f64],
    weights: &[f64],
) -> impl Iterator<Item = f64> {
    machine.load(points.len(), |i, column| column.copy_from_slice([points, weights][i]));
    machine.scalars(0, at)
}
