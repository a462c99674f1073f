//! A part of the range, measured from one of its ends: x = anchor + reach·eᵘ.

use super::Error;
use super::rules::CLENSHAW_CURTIS;
use crate::math::{exp, ln, pow};

/// Nothing is evaluated nearer to an anchor than this share of its size: some hundreds of floats.
const NEAREST: f64 = 256.0 * f64::EPSILON;

/// The caller's function, with a count of its calls.
pub(super) struct Integrand<'a> {
    f: &'a mut dyn FnMut(f64, &mut [f64]),
    values: Vec<f64>,
    pub evaluations: usize,
}

impl<'a> Integrand<'a> {
    pub fn new(f: &'a mut dyn FnMut(f64, &mut [f64]), components: usize) -> Self {
        Self { f, values: vec![0.0; components], evaluations: 0 }
    }

    pub fn at(&mut self, x: f64) -> Result<&mut [f64], Error> {
        self.evaluations += 1;
        (self.f)(x, &mut self.values);
        if self.values.iter().all(|y| y.is_finite()) {
            Ok(&mut self.values)
        } else {
            Err(Error::NotFinite { x })
        }
    }
}

/// One component's integral over some stretch.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub value: f64,
    pub error: f64,
    /// The integral of the absolute value.
    pub magnitude: f64,
}

impl std::ops::AddAssign for Estimate {
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.error += other.error;
        self.magnitude += other.magnitude;
    }
}

pub(super) struct Ray {
    pub anchor: f64,
    /// The signed distance at u = 0, where a finite ray ends.
    pub reach: f64,
    pub infinite: bool,
    /// Nothing is evaluated nearer to the anchor than this.
    nearest: f64,
    /// For each component, the α of a pole like distance^−α at the anchor; empty if that is of no use.
    poles: Vec<f64>,
}

impl Ray {
    pub fn finite(anchor: f64, reach: f64, standoff: f64) -> Self {
        // A short ray must keep some length of its own.
        let nearest = (NEAREST * anchor.abs()).max(standoff.min(1e-3 * reach.abs()));
        Self { anchor, reach, infinite: false, nearest, poles: Vec::new() }
    }

    pub fn infinite(anchor: f64, sign: f64, standoff: f64) -> Self {
        let reach = sign * anchor.abs().max(1.0).max(1e3 * standoff);
        Self { infinite: true, ..Self::finite(anchor, reach, standoff) }
    }

    /// How far u may go from 0 in the direction `side`, which is ±1, before x is no longer resolved.
    pub fn depth(&self, side: f64) -> f64 {
        let limit = if side > 0.0 { 1e305 } else { self.nearest.max(1e-305) };
        side * (ln(limit) - ln(self.reach.abs()))
    }

    /// Near an anchor other than zero, x is rounded by a fair share of its distance. Knowing the order of the
    /// pole lets `density` undo that.
    pub fn measure_poles(&mut self, f: &mut Integrand) {
        if self.anchor == 0.0 {
            return;
        }
        let near = self.anchor + self.nearest.copysign(self.reach);
        let far = self.anchor + 4.0 * (near - self.anchor);
        let Ok(inner) = f.at(near).map(|values| values.to_vec()) else { return };
        let Ok(outer) = f.at(far) else { return };
        let span = ln((far - self.anchor) / (near - self.anchor));
        let order = |(inner, outer): (&f64, &f64)| ln(inner / outer) / span;
        self.poles =
            inner.iter().zip(&*outer).map(order).map(|a| if a > 1e-6 { a.min(2.0) } else { 0.0 }).collect();
    }

    /// The integrand with respect to u.
    pub fn density<'f>(&self, f: &'f mut Integrand, u: f64) -> Result<&'f [f64], Error> {
        let offset = self.reach * exp(u);
        let x = self.anchor + offset;
        let values = f.at(x)?;
        for (value, &order) in values.iter_mut().zip(&self.poles).filter(|(_, order)| **order > 0.0) {
            *value *= pow((x - self.anchor) / offset, order);
        }
        values.iter_mut().for_each(|value| *value *= offset.abs());
        Ok(values)
    }

    /// The integral over u between `from` and `to`, in either order, and the place at which to divide it.
    pub fn panel(&self, f: &mut Integrand, from: f64, to: f64) -> Result<(Vec<Estimate>, f64), Error> {
        let (centre, radius) = (from.midpoint(to), 0.5 * (to - from).abs());
        let mut sums = vec![Estimate::default(); f.values.len()];
        let (mut spike, mut height, mut total) = (0.0, 0.0, 0.0);
        for node in CLENSHAW_CURTIS.iter() {
            let mut here = 0.0;
            for (sum, y) in sums.iter_mut().zip(self.density(f, centre + radius * node.x)?) {
                let y = y * radius;
                here += y.abs();
                *sum += Estimate {
                    value: node.fine * y,
                    error: (node.fine - node.coarse) * y,
                    magnitude: node.fine * y.abs(),
                };
            }
            total += here;
            if here > height {
                (spike, height) = (node.x, here);
            }
        }
        sums.iter_mut().for_each(|sum| sum.error = sum.error.abs());
        // A peak that only one node has seen could be lost in halves, but not if that node becomes an edge.
        let lone = height > 0.99 * total && spike.abs() < 1.0;
        Ok((sums, if lone { centre + radius * spike } else { centre }))
    }

    /// The integral beyond `edge`, away from u = 0, if the density goes on falling as it does there.
    /// The error is infinite where it does not fall.
    pub fn tail(&self, f: &mut Integrand, edge: f64) -> Result<Vec<Estimate>, Error> {
        let step = (edge / 2.0).clamp(-0.5, 0.5);
        let last = self.density(f, edge)?.to_vec();
        let middle = self.density(f, edge - step)?.to_vec();
        let first = self.density(f, edge - 2.0 * step)?;
        let extrapolate = |i: usize| {
            let rate = |inner: f64, outer: f64| ln(inner / outer) / step.abs();
            let (outer_rate, inner_rate) = (rate(middle[i], last[i]), rate(first[i], middle[i]));
            if last[i] == 0.0 {
                Estimate::default()
            } else if outer_rate > 1e-9 && inner_rate > 1e-9 {
                let value = last[i] / outer_rate;
                Estimate { value, error: 2.0 * (value - last[i] / inner_rate).abs(), magnitude: value.abs() }
            } else {
                Estimate { value: 0.0, error: f64::INFINITY, magnitude: last[i].abs() }
            }
        };
        Ok((0..last.len()).map(extrapolate).collect())
    }
}
