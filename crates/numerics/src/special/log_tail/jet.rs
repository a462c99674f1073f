//! Taylor polynomials in the two shapes, one for each lane.

use crate::{lane, simd::LANES};

pub(super) type Lanes = [f64; LANES];

/// What turns a Taylor coefficient into a derivative.
pub(super) const FACTORIALS: [f64; 4] = [1.0, 1.0, 2.0, 6.0];

/// The terms of a polynomial that are kept.
#[derive(Clone, Copy)]
pub(super) struct Powers {
    pub is_beta: bool,
    pub order: usize,
    /// The powers of the two shapes in each term, by rising degree.
    pub terms: &'static [(usize, usize)],
}

impl Powers {
    #[inline(always)]
    pub fn new(is_beta: bool, order: usize) -> Self {
        const OF_ONE: &[(usize, usize)] = &[(0, 0), (1, 0), (2, 0), (3, 0)];
        const OF_TWO: &[(usize, usize)] =
            &[(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)];

        let terms = if is_beta { &OF_TWO[..(order + 1) * (order + 2) / 2] } else { &OF_ONE[..=order] };
        Powers { is_beta, order, terms }
    }
}

/// Entry (i, j) is the coefficient of δaⁱ δbʲ.
#[derive(Clone, Debug)]
pub(super) struct Jet(pub [[Lanes; 4]; 4]);

impl Jet {
    pub const ZERO: Jet = Jet([[[0.0; LANES]; 4]; 4]);

    /// Replaces this by f of it, given f's value and its next three Taylor coefficients. The jet is first
    /// multiplied by `unit`, which lets a caller keep those coefficients in range.
    #[inline(always)]
    pub fn compose(&mut self, unit: Lanes, f: [Lanes; 4], powers: Powers) {
        for &(i, j) in &powers.terms[1..] {
            self.0[i][j] = each!(l => self.0[i][j][l] * unit[l]);
        }
        let change = self.clone();

        // Horner's rule. Each product is made in place, from its highest terms down.
        *self = Jet::ZERO;
        self.0[0][0] = f[powers.order];
        for degree in (0..powers.order).rev() {
            for &(i, j) in powers.terms[1..].iter().rev() {
                let mut sum = [0.0; LANES];
                for &(p, q) in powers.terms[1..].iter().filter(|&&(p, q)| p <= i && q <= j) {
                    sum = each!(l => change.0[p][q][l].mul_add(self.0[i - p][j - q][l], sum[l]));
                }
                self.0[i][j] = sum;
            }
            self.0[0][0] = f[degree];
        }
    }

    /// Replaces this by its logarithm, whose value the caller gives.
    #[inline(always)]
    pub fn take_ln(&mut self, value: Lanes, powers: Powers) {
        let unit = each!(l => 1.0 / self.0[0][0][l]);
        self.compose(unit, [value, [1.0; LANES], [-0.5; LANES], [1.0 / 3.0; LANES]], powers);
    }

    /// Replaces ln p by ln(1 − p).
    #[inline(always)]
    pub fn take_complement(&mut self, powers: Powers) {
        let p = each!(l => lane::exp(self.0[0][0][l]));
        let q = each!(l => -lane::exp_m1(self.0[0][0][l]));
        // The second term restores what q has lost of a small p.
        let value = each!(l => lane::ln(q[l]) + if p[l] < 0.5 { (1.0 - q[l]) - p[l] } else { 0.0 });

        // The derivatives of ln(1 − eᵗ) are −p/q, −p/q² and −p(1 + p)/q³.
        let f = [value, each!(l => -p[l]), each!(l => -0.5 * p[l]), each!(l => -p[l] * (1.0 + p[l]) / 6.0)];
        self.compose(each!(l => 1.0 / q[l]), f, powers);
    }
}
