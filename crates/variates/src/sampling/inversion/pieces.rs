//! Interpolates the inverse of the distribution function by polynomials, as Derflinger, Hörmann and Leydold do.
//!
//! Steps across the cells are tried many at a time, one in each lane, and those that fail are cut up.

use numerics::{math, simd};

use super::{
    super::discrete::Guide,
    Segment,
    cells::{Cell, SERIES, clenshaw},
};

/// The error in u that a piece may show at its test points, which lie between its nodes.
pub(super) const TOLERANCE: f64 = 3e-11;

const TERMS: usize = 8;

/// (1 − cos(πj/14))/2: the even ones are the nodes, and the odd ones the test points.
const POINTS: [f64; 2 * TERMS - 1] = [
    0.0, 0.012536, 0.049516, 0.109084, 0.188255, 0.283058, 0.38874, 0.5, 0.61126, 0.716942, 0.811745,
    0.890916, 0.950484, 0.987464, 1.0,
];

/// The number of steps that are tried together.
const LANES: usize = 16;

/// The inverse over a range of u: x = origin + reach·(exp(τ) − 1), for a polynomial τ.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    /// The polynomial's argument is (u − start)·scale, from 0 to 1.
    start: f64,
    scale: f64,
    polynomial: [f64; TERMS],
    origin: f64,
    reach: f64,
    /// If this is set, the piece is an end, where x = origin + reach·argument^`polynomial[0]`.
    is_end: bool,
}

impl Piece {
    /// The origin, the reach and τ at `u`.
    #[inline(always)]
    pub(super) fn locate(&self, u: f64) -> (f64, f64, f64) {
        let v = (u - self.start) * self.scale;
        if self.is_end {
            std::hint::cold_path();
            return (self.origin + self.reach * math::pow(v, self.polynomial[0]), 0.0, 0.0);
        }
        (self.origin, self.reach, evaluate(&self.polynomial, v))
    }
}

/// Estrin's scheme, whose short chain of dependent steps lets several draws overlap.
#[inline(always)]
fn evaluate(c: &[f64; TERMS], v: f64) -> f64 {
    let square = v * v;
    let low = c[3].mul_add(v, c[2]).mul_add(square, c[1].mul_add(v, c[0]));
    let high = c[7].mul_add(v, c[6]).mul_add(square, c[5].mul_add(v, c[4]));
    high.mul_add(square * square, low)
}

/// A part of a cell, in shares of the way across it.
#[derive(Clone, Copy)]
struct Step<'a> {
    cell: &'a Cell,
    /// The cell's place among the segments.
    segment: usize,
    from: f64,
    to: f64,
}

impl Step<'_> {
    fn cut(self, parts: usize) -> impl Iterator<Item = Self> {
        let length = (self.to - self.from) / parts as f64;
        let edge = move |i: usize| if i == parts { self.to } else { self.from + length * i as f64 };
        (0..parts).map(move |i| Self { from: edge(i), to: edge(i + 1), ..self })
    }

    /// The piece for this step, given the polynomial from the share of its mass to the share of its length.
    fn piece(self, mass: f64, polynomial: [f64; TERMS]) -> Piece {
        let mut polynomial =
            polynomial.map(|coefficient| coefficient * (self.to - self.from) * self.cell.span);
        polynomial[0] = self.from * self.cell.span;
        let (origin, reach) = (self.cell.near, self.cell.reach());
        Piece { start: 0.0, scale: mass.copysign(reach), polynomial, origin, reach, is_end: false }
    }
}

/// For each lane: the step's mass, the polynomial from the share of that to the share of the step, and its error.
struct Trial {
    masses: [f64; LANES],
    polynomials: [[f64; LANES]; TERMS],
    errors: [f64; LANES],
}

/// The pieces from left to right, and the guide to them.
pub(super) fn invert(segments: &[Segment], total: f64) -> (Vec<Piece>, Guide) {
    let tolerance = TOLERANCE * total;
    // Until its range of u is known, a piece's `scale` is its mass, negative if its argument runs leftwards.
    let (mut steps, mut pieces, mut order) = (Vec::new(), Vec::new(), Vec::new());
    for (index, segment) in segments.iter().enumerate() {
        match segment {
            Segment::Cell(cell) => {
                let parts = if cell.mass < 1e4 * tolerance { 1 } else { cell.span as usize + 1 };
                steps.extend(Step { cell, segment: index, from: 0.0, to: 1.0 }.cut(parts));
            }
            Segment::End(end) => {
                order.push((index, 0, pieces.len()));
                pieces.push(Piece {
                    start: 0.0,
                    scale: end.mass.copysign(end.start - end.limit()),
                    polynomial: [1.0 / end.power; TERMS],
                    origin: end.anchor,
                    reach: end.start - end.anchor,
                    is_end: true,
                });
            }
        }
    }
    let mut done = 0;
    while done < steps.len() {
        let count = LANES.min(steps.len() - done);
        let trial = try_steps(&steps[done..][..count]);
        for lane in 0..count {
            let (step, mass, error) = (steps[done + lane], trial.masses[lane], trial.errors[lane]);
            // A straight line is within the piece's own mass, whatever the density does.
            let polynomial = if mass <= tolerance || step.to - step.from < 1e-12 {
                [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
            } else if error <= tolerance {
                std::array::from_fn(|k| trial.polynomials[k][lane])
            } else {
                // The error goes as the ninth power of the step.
                let parts = [300.0, 1e4, 1e5].iter().filter(|&&ratio| error > ratio * tolerance).count() + 2;
                steps.extend(step.cut(parts));
                continue;
            };
            if mass > 0.0 {
                let along = step.from.to_bits() as i64;
                order.push((
                    step.segment,
                    if step.cell.reach() > 0.0 { along } else { -along },
                    pieces.len(),
                ));
                pieces.push(step.piece(mass, polynomial));
            }
        }
        done += count;
    }

    order.sort_unstable();
    let mut pieces: Vec<Piece> = order.iter().map(|&(.., index)| pieces[index]).collect();
    let guide = Guide::new(pieces.iter().map(|piece| piece.scale.abs()), 8);
    for (index, piece) in pieces.iter_mut().enumerate() {
        let (low, high) = guide.range(index);
        let (start, stop) = if piece.scale > 0.0 { (low, high) } else { (high, low) };
        (piece.start, piece.scale) = (start, (1.0 / (stop - start)).clamp(f64::MIN, f64::MAX));
    }
    (pieces, guide)
}

/// Interpolates across each of at most [`LANES`] steps.
fn try_steps(steps: &[Step<'_>]) -> Trial {
    let (mut series, mut from, mut length) = ([[0.0; LANES]; SERIES], [0.0; LANES], [0.0; LANES]);
    for (lane, step) in steps.iter().enumerate() {
        (from[lane], length[lane]) = (step.from, step.to - step.from);
        series.iter_mut().zip(step.cell.series).for_each(|(row, term)| row[lane] = term);
    }
    simd::vectorized(
        #[inline(always)]
        || {
            let mut shares = [[0.0; LANES]; POINTS.len()];
            for (shares, point) in shares.iter_mut().zip(POINTS) {
                for i in 0..LANES {
                    shares[i] = clenshaw(|k| series[k][i], point * length[i] + from[i]);
                }
            }
            let (first, mut masses) = (shares[0], shares[POINTS.len() - 1]);
            for i in 0..LANES {
                masses[i] -= first[i];
            }
            for shares in &mut shares {
                for i in 0..LANES {
                    shares[i] = (shares[i] - first[i]) / masses[i];
                }
            }
            let polynomials = interpolate(&shares);
            Trial { masses, errors: errors(&shares, &polynomials, &masses), polynomials }
        },
    )
}

type Rows<const N: usize> = [[f64; LANES]; N];

/// Newton's divided differences through the even points, and then his form multiplied out.
#[inline(always)]
fn interpolate(v: &Rows<{ POINTS.len() }>) -> Rows<TERMS> {
    let mut c: Rows<TERMS> = std::array::from_fn(|k| [POINTS[2 * k]; LANES]);
    for order in 1..TERMS {
        for k in (order..TERMS).rev() {
            let (before, high, low) = (c[k - 1], v[2 * k], v[2 * (k - order)]);
            for i in 0..LANES {
                c[k][i] = (c[k][i] - before[i]) / (high[i] - low[i]);
            }
        }
    }
    for node in (1..TERMS - 1).rev() {
        for k in node..TERMS - 1 {
            let (next, at) = (c[k + 1], v[2 * node]);
            for i in 0..LANES {
                c[k][i] -= next[i] * at[i];
            }
        }
    }
    c
}

/// The largest error at the odd points, as a mass.
#[inline(always)]
fn errors(v: &Rows<{ POINTS.len() }>, c: &Rows<TERMS>, masses: &[f64; LANES]) -> [f64; LANES] {
    let mut errors = [0.0; LANES];
    for j in (1..POINTS.len()).step_by(2) {
        let (before, at, after) = (v[j - 1], v[j], v[j + 1]);
        let over_gap = 1.0 / (POINTS[j + 1] - POINTS[j - 1]);
        for i in 0..LANES {
            // The miss as a share of the gap between the nodes on either side, times the mass in that gap.
            let polynomial = [c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i], c[6][i], c[7][i]];
            let miss = (evaluate(&polynomial, at[i]) - POINTS[j]).abs() * over_gap;
            let rises = (before[i] < at[i]) & (at[i] < after[i]) & (miss < 0.1);
            let error = if rises { miss * (after[i] - before[i]) * masses[i] } else { f64::INFINITY };
            errors[i] = if error > errors[i] { error } else { errors[i] };
        }
    }
    errors
}
