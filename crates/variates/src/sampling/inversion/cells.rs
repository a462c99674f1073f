//! Integrates the density in cells, each with a Chebyshev series for its distribution function.
//!
//! A cell's coordinate t runs from −1 at its near edge to 1 at its far edge, in step with the logarithm of the
//! distance from the anchor. The nodes include both edges, so a peak or a jump at an edge is not overlooked.

use std::{array, f64::consts::PI, sync::LazyLock};

use numerics::{lane, math, simd};

use super::survey::{Density, Setback};
use crate::Error;

const DEGREE: usize = 15;
const NODES: usize = DEGREE + 1;

/// The terms in a cell's series, which is the integral of a polynomial of degree `DEGREE`.
pub(super) const SERIES: usize = NODES + 1;

/// The share of the mass by which one cell may be wrong. For a smooth density it is far less.
pub(super) const TOLERANCE: f64 = 4e-12;

const MOST_CELLS: usize = 50_000;

/// In a cell with fewer doubles than this, rounding moves the nodes too far to interpolate between them.
const NARROW_ULPS: f64 = 1024.0;

struct Chebyshev {
    /// The nodes, as shares of the way across a cell.
    shares: [f64; NODES],
    /// For each node, the part of its value in each coefficient.
    transform: [[f64; NODES]; NODES],
}

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(|| {
    let cosine = |j: usize, k: usize| math::cos(PI * (k * (DEGREE - j)) as f64 / DEGREE as f64);
    let weight = |i: usize| if i == 0 || i == DEGREE { 0.5 } else { 1.0 };
    Chebyshev {
        shares: array::from_fn(|j| 0.5 + 0.5 * cosine(j, 1)),
        transform: array::from_fn(|j| {
            array::from_fn(|k| 2.0 / DEGREE as f64 * weight(j) * weight(k) * cosine(j, k))
        }),
    }
});

#[derive(Clone, Debug)]
pub(super) struct Cell {
    anchor: f64,
    pub(super) near: f64,
    pub(super) far: f64,
    /// The logarithm of the ratio of the edges' distances.
    pub(super) span: f64,
    pub(super) mass: f64,
    error: f64,
    /// The mass between the near edge and t.
    pub(super) series: [f64; SERIES],
}

impl Cell {
    /// A cell that has yet to be integrated.
    pub(super) fn new(anchor: f64, near: f64, far: f64) -> Self {
        let span = math::ln_1p((far - near) / (near - anchor));
        Self { anchor, near, far, span, mass: 0.0, error: 0.0, series: [0.0; SERIES] }
    }

    /// The signed distance of the near edge from the anchor.
    #[inline(always)]
    pub(super) fn reach(&self) -> f64 {
        self.near - self.anchor
    }

    /// The point at `share` of the way across.
    #[inline(always)]
    fn point(&self, share: f64) -> f64 {
        self.near + self.reach() * lane::exp_m1(share * self.span)
    }

    /// The share of the way across at which `x` lies.
    #[inline(always)]
    fn share(&self, x: f64) -> f64 {
        lane::ln_1p((x - self.near) / self.reach()) / self.span
    }

    /// The mass between the near edge and `x`.
    pub(super) fn mass_up_to(&self, x: f64) -> f64 {
        let x = x.clamp(self.near.min(self.far), self.near.max(self.far));
        let mass = simd::vectorized(
            #[inline(always)]
            || clenshaw(|k| self.series[k], self.share(x)),
        );
        mass.clamp(0.0, self.mass)
    }

    /// Sets the series, the mass and the error from the heights at the nodes.
    #[inline(always)]
    fn integrate(&mut self, xs: &[f64; NODES], heights: &[f64; NODES], rule: &Chebyshev) {
        let ulp = f64::EPSILON * self.near.abs().max(self.far.abs()).max(f64::MIN_POSITIVE);
        let ulps = (self.far - self.near).abs() / ulp;
        let heights = match ulps {
            ..NARROW_ULPS => self.along_power_law(xs, heights, rule),
            NARROW_ULPS..1e12 => self.at_true_nodes(xs, heights, rule),
            _ => *heights,
        };
        let mut c = [0.0; NODES + 2];
        for (height, row) in heights.iter().zip(&rule.transform) {
            for k in 0..NODES {
                c[k] = height.mul_add(row[k], c[k]);
            }
        }
        self.error = self.span * (c[DEGREE].abs() + c[DEGREE - 1].abs()) / 2.0;
        if ulps < NARROW_ULPS {
            // What rounding x explains cannot be had more closely.
            let (low, high) =
                heights.iter().fold((f64::INFINITY, 0.0), |(low, high), &h| (h.min(low), h.max(high)));
            if ulps <= 2.0 || self.error <= 0.5 * (high - low) * self.span / ulps {
                self.error = 0.0;
            }
        }
        c[0] *= 2.0;
        let (mut at_near, mut mass) = (0.0, 0.0);
        for k in 1..=NODES {
            self.series[k] = self.span * (c[k - 1] - c[k + 1]) * (0.25 / k as f64);
            at_near += if k % 2 == 0 { self.series[k] } else { -self.series[k] };
            mass += if k % 2 == 0 { 0.0 } else { 2.0 * self.series[k] };
        }
        self.series[0] = -at_near;
        self.mass = mass.max(0.0);
    }

    /// Moves the heights from the nodes as they were rounded to the nodes as they were meant, as Lagrange would.
    #[inline(always)]
    fn at_true_nodes(&self, xs: &[f64; NODES], heights: &[f64; NODES], rule: &Chebyshev) -> [f64; NODES] {
        let mut actual = *xs;
        for x in &mut actual {
            *x = self.share(*x);
        }
        let mut moved = [0.0; NODES];
        for j in 0..NODES {
            let (mut products, mut own) = ([1.0; NODES], 1.0);
            for k in (0..j).chain(j + 1..NODES) {
                own *= actual[j] - actual[k];
                for (product, share) in products.iter_mut().zip(&rule.shares) {
                    *product *= share - actual[k];
                }
            }
            let scale = 1.0 / own;
            for (moved, product) in moved.iter_mut().zip(products) {
                *moved += heights[j] * (product * scale);
            }
        }
        moved
    }

    /// The same in a narrow cell, which matters only beside a pole, where the density is a power law.
    fn along_power_law(&self, xs: &[f64; NODES], heights: &[f64; NODES], rule: &Chebyshev) -> [f64; NODES] {
        let growth = math::ln(heights[DEGREE] / heights[0]);
        if growth.abs() > 2.0 * self.span || growth.is_nan() {
            return *heights;
        }
        array::from_fn(|j| heights[j] * math::exp(growth * (rule.shares[j] - self.share(xs[j]))))
    }
}

/// The Chebyshev series with these terms at `share` of the way across, by Clenshaw's recurrence.
#[inline(always)]
pub(super) fn clenshaw(term: impl Fn(usize) -> f64, share: f64) -> f64 {
    let (t, mut next, mut after) = (2.0 * share - 1.0, 0.0, 0.0);
    for k in 1..SERIES {
        (next, after) = ((2.0 * t).mul_add(next, term(SERIES - k) - after), next);
    }
    t.mul_add(next, term(0) - after)
}

/// Integrates `pending`, halving cells until each is within the tolerance. Returns them and the whole mass.
pub(super) fn resolve(
    mut pending: Vec<Cell>,
    other_mass: f64,
    density: &mut Density<'_>,
) -> Result<(Vec<Cell>, f64), Setback> {
    let mut cells: Vec<Cell> = Vec::with_capacity(2 * pending.len());
    loop {
        integrate_all(&mut pending, density)?;
        cells.append(&mut pending);
        // A narrow peak inflates the first estimates, so cells that have passed are judged again each time.
        let mass = other_mass + cells.iter().map(|cell| cell.mass).sum::<f64>();
        cells.retain(|cell| {
            let coarse = cell.error > TOLERANCE * mass;
            if coarse {
                let middle = cell.point(0.5);
                pending.extend([
                    Cell::new(cell.anchor, cell.near, middle),
                    Cell::new(cell.anchor, middle, cell.far),
                ]);
            }
            !coarse
        });
        match pending.first() {
            None => return Ok((cells, mass)),
            Some(cell) if cells.len() + pending.len() > MOST_CELLS => {
                return Err(Error::RoughDensity { near: cell.far }.into());
            }
            Some(_) => {}
        }
    }
}

/// Integrates the cells with one call of the density.
fn integrate_all(cells: &mut [Cell], density: &mut Density<'_>) -> Result<(), Setback> {
    let rule = &*CHEBYSHEV;
    let mut xs = vec![rule.shares; cells.len()];
    simd::vectorized(
        #[inline(always)]
        || {
            for (cell, nodes) in cells.iter().zip(&mut xs) {
                for node in &mut *nodes {
                    *node = cell.point(*node);
                }
                nodes[DEGREE] = cell.far;
            }
        },
    );
    let heights = density.heights(xs.as_flattened(), |i| cells[i / NODES].anchor);
    if let Some(i) = heights.iter().position(|height| height.is_infinite()) {
        return Err(Setback::Pole(xs.as_flattened()[i]));
    }
    simd::vectorized(
        #[inline(always)]
        || {
            for ((cell, nodes), heights) in cells.iter_mut().zip(&xs).zip(heights.as_chunks().0) {
                cell.integrate(nodes, heights, rule);
            }
        },
    );
    Ok(())
}
