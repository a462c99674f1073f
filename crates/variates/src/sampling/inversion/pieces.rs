//! Interpolates the inverse of the distribution function by polynomials, as Derflinger, Hörmann and Leydold do.

use numerics::{math, simd};

use super::{super::discrete::Guide, Segment, cells::Cell};

/// The error in u that a piece may show at its test points, which lie between its nodes.
pub(super) const TOLERANCE: f64 = 3e-11;

const TERMS: usize = 8;

/// (1 − cos(πj/14))/2: the even ones are the nodes, and the odd ones the test points. The last is padding.
const POINTS: [f64; 2 * TERMS] = [
    0.0, 0.012536, 0.049516, 0.109084, 0.188255, 0.283058, 0.38874, 0.5, 0.61126, 0.716942, 0.811745,
    0.890916, 0.950484, 0.987464, 1.0, 1.0,
];

/// The inverse over a range of u: x = origin + reach·(exp(τ) − 1), for a polynomial τ.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    /// The polynomial's argument is (u − start)·scale, from 0 to 1.
    start: f64,
    scale: f64,
    polynomial: [f64; TERMS],
    origin: f64,
    reach: f64,
    /// If this is not 0, the piece is an end, where x = origin + reach·argument^exponent.
    exponent: f64,
}

impl Piece {
    /// The origin, the reach and τ at `u`.
    #[inline(always)]
    pub(super) fn locate(&self, u: f64) -> (f64, f64, f64) {
        let v = (u - self.start) * self.scale;
        if self.exponent != 0.0 {
            return (self.origin + self.reach * math::pow(v, self.exponent), 0.0, 0.0);
        }
        (self.origin, self.reach, horner(&self.polynomial, v))
    }
}

#[inline(always)]
fn horner(polynomial: &[f64; TERMS], v: f64) -> f64 {
    let mut sum = polynomial[TERMS - 1];
    for k in (0..TERMS - 1).rev() {
        sum = sum.mul_add(v, polynomial[k]);
    }
    sum
}

/// The pieces from left to right, and the guide to them.
pub(super) fn invert(segments: &[Segment], total: f64) -> (Vec<Piece>, Guide) {
    // Until its range of u is known, a piece's `scale` is its mass, negative if its argument runs leftwards.
    let mut pieces = Vec::with_capacity(128);
    for segment in segments {
        match segment {
            Segment::Cell(cell) => {
                let first = pieces.len();
                simd::vectorized(
                    #[inline(always)]
                    || invert_cell(cell, TOLERANCE * total, &mut pieces),
                );
                if cell.far < cell.near {
                    pieces[first..].reverse();
                }
            }
            Segment::End(end) => pieces.push(Piece {
                start: 0.0,
                scale: end.mass.copysign(end.start - end.limit()),
                polynomial: [0.0; TERMS],
                origin: end.anchor,
                reach: end.start - end.anchor,
                exponent: 1.0 / end.power,
            }),
        }
    }
    let guide = Guide::new(pieces.iter().map(|piece| piece.scale.abs()), 8);
    for (index, piece) in pieces.iter_mut().enumerate() {
        let (low, high) = guide.range(index);
        let (start, stop) = if piece.scale > 0.0 { (low, high) } else { (high, low) };
        (piece.start, piece.scale) = (start, (1.0 / (stop - start)).clamp(f64::MIN, f64::MAX));
    }
    (pieces, guide)
}

/// Crosses a cell in steps as long as the tolerance allows.
#[inline(always)]
fn invert_cell(cell: &Cell, tolerance: f64, pieces: &mut Vec<Piece>) {
    let (mut from, mut step) = (0.0, (1.0 / cell.span).min(1.0));
    if cell.mass < 1e4 * tolerance {
        step = 1.0;
    }
    while from < 1.0 {
        let steps_left = ((1.0 - from) / step).ceil();
        let to = if steps_left <= 1.0 { 1.0 } else { from + (1.0 - from) / steps_left };
        let mut shares = POINTS;
        for share in &mut shares {
            *share = share.mul_add(to - from, from);
        }
        let masses = cell.masses(&shares);
        let mass = masses[2 * TERMS - 1] - masses[0];
        // A straight line is within the piece's own mass, whatever the density does.
        let (mut polynomial, error) = if mass <= tolerance || to - from < 1e-12 {
            ([0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], 0.0)
        } else {
            interpolate(&masses)
        };
        // The error goes as the ninth power of the step; the eighth root is cheaper and near enough.
        step = (to - from) * (0.9 * (tolerance / error).sqrt().sqrt().sqrt()).clamp(0.3, 2.5);
        if error <= tolerance {
            for coefficient in &mut polynomial {
                *coefficient *= (to - from) * cell.span;
            }
            polynomial[0] = from * cell.span;
            if mass > 0.0 {
                let (origin, reach) = (cell.near, cell.reach());
                pieces.push(Piece {
                    start: 0.0,
                    scale: mass.copysign(reach),
                    polynomial,
                    origin,
                    reach,
                    exponent: 0.0,
                });
            }
            from = to;
        }
    }
}

/// The polynomial from the share of the mass to the share of the step, and its error as a mass.
#[inline(always)]
fn interpolate(masses: &[f64; 2 * TERMS]) -> ([f64; TERMS], f64) {
    let mass = masses[2 * TERMS - 1] - masses[0];
    let mut v = *masses;
    for v in &mut v {
        *v = (*v - masses[0]) / mass;
    }
    // Newton's divided differences, and then his form multiplied out.
    let mut polynomial: [f64; TERMS] = std::array::from_fn(|i| POINTS[2 * i]);
    for order in 1..TERMS {
        for i in (order..TERMS).rev() {
            polynomial[i] = (polynomial[i] - polynomial[i - 1]) / (v[2 * i] - v[2 * (i - order)]);
        }
    }
    for k in (1..TERMS - 1).rev() {
        for i in k..TERMS - 1 {
            polynomial[i] = polynomial[i + 1].mul_add(-v[2 * k], polynomial[i]);
        }
    }
    let mut error: f64 = 0.0;
    for j in (1..2 * TERMS - 1).step_by(2) {
        // The miss as a share of the gap between the nodes on either side, times the mass in that gap.
        let miss = (horner(&polynomial, v[j]) - POINTS[j]).abs() / (POINTS[j + 1] - POINTS[j - 1]);
        let rises = v[j - 1] < v[j] && v[j] < v[j + 1] && miss < 0.1;
        error = error.max(if rises { miss * (v[j + 1] - v[j - 1]) * mass } else { f64::INFINITY });
    }
    (polynomial, error)
}
