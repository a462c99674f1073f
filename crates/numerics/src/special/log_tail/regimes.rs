//! The two ways to a tail, for a batch of rows. All of this is inlined into one kernel.
//!
//! With y = 1 − x, the *kernel* K = xᵃyᵇ/B(a, b) is the density of the point ln(x/y). For the gamma distribution
//! it is K = xᵃe⁻ˣ/Γ(a), the density of ln x. The hazard is K over the tail's probability.

use std::sync::LazyLock;

use super::{
    jet::{FACTORIALS, Jet, Lanes, Powers},
    shapes::Shapes,
};
use crate::{
    lane,
    quadrature::{Node, gauss_legendre},
    simd::LANES,
    staged,
};

/// The series ends at a term below this, which takes 60 terms at most.
const NEGLIGIBLE: f64 = 1e-18;
/// The Gauss rule ends where ln K has fallen so far.
const DEPTH: f64 = 40.0;
const MOST_NODES: usize = 36;

/// For the gamma distribution, and for the beta, whose kernel has poles off the real line.
static RULES: LazyLock<[Vec<Node>; 2]> = LazyLock::new(|| [28, MOST_NODES].map(gauss_legendre));

#[derive(Clone, Copy)]
pub(super) enum Regime {
    Series,
    Quadrature,
}

#[derive(Debug)]
pub(super) struct Tail {
    pub ln_probability: Jet,
    pub ln_hazard: Jet,
}

impl Tail {
    pub fn constant(ln_probability: f64, ln_hazard: f64) -> Self {
        let mut tail = Tail { ln_probability: Jet::ZERO, ln_hazard: Jet::ZERO };
        tail.ln_probability.0[0][0][0] = ln_probability;
        tail.ln_hazard.0[0][0][0] = ln_hazard;
        tail
    }
}

/// Rows of one regime, one in each of the first `count` lanes.
pub(super) struct Batch {
    regime: Regime,
    pub count: usize,
    pub rows: [usize; LANES],
    pub is_mirrored: [bool; LANES],
    point: Lanes,
    a: Lanes,
    b: Lanes,
    ln_mean: [Lanes; 2],
    /// The part of the logarithm that depends on the shapes alone.
    constant: Jet,
}

/// The point in the forms that both regimes use. For the gamma distribution x is 0, y is 1 and `bx` is its x.
struct Point {
    x: Lanes,
    bx: Lanes,
    ln_x: Lanes,
    ln_y: Lanes,
}

impl Batch {
    pub fn new(regime: Regime) -> Self {
        Batch {
            regime,
            count: 0,
            rows: [0; LANES],
            is_mirrored: [false; LANES],
            point: [0.0; LANES],
            a: [1.0; LANES],
            b: [1.0; LANES],
            ln_mean: [[0.0; LANES]; 2],
            constant: Jet::ZERO,
        }
    }

    #[inline]
    pub fn push(&mut self, row: usize, point: f64, shapes: &mut Shapes, is_mirrored: bool) {
        let lane = self.count;
        self.count += 1;
        self.rows[lane] = row;
        self.is_mirrored[lane] = is_mirrored;
        self.point[lane] = point;
        [self.a[lane], self.b[lane]] = shapes.pair;
        [self.ln_mean[0][lane], self.ln_mean[1][lane]] = shapes.ln_mean;

        let terms = shapes.powers.terms;
        let constant = match self.regime {
            Regime::Series => shapes.series(),
            Regime::Quadrature => shapes.quadrature(),
        };
        for &(i, j) in terms {
            self.constant.0[i][j][lane] = constant[i][j];
        }
    }

    /// The upper or the lower tail, as it was before any row was mirrored.
    #[inline(always)]
    pub fn tail(&self, is_upper: bool, powers: Powers) -> Tail {
        let point = self.locate(powers);
        let (mut tail, direction) = match self.regime {
            Regime::Series => (self.series(&point, powers), [-1.0; LANES]),
            Regime::Quadrature => self.quadrature(&point, powers),
        };

        let is_other = each!(l => f64::from((direction[l] > 0.0) != (is_upper != self.is_mirrored[l])));
        if is_other[..self.count].contains(&1.0) {
            let mut other = tail.ln_probability.clone();
            other.take_complement(powers);
            for &(i, j) in powers.terms {
                let own = tail.ln_probability.0[i][j];
                let hazard = tail.ln_hazard.0[i][j];
                let other = other.0[i][j];
                tail.ln_probability.0[i][j] = each!(l => if is_other[l] > 0.0 { other[l] } else { own[l] });
                tail.ln_hazard.0[i][j] =
                    each!(l => hazard[l] + if is_other[l] > 0.0 { own[l] - other[l] } else { 0.0 });
            }
        }
        tail
    }

    #[inline(always)]
    fn locate(&self, powers: Powers) -> Point {
        let odds = each!(l => lane::exp(self.point[l]));
        if !powers.is_beta {
            return Point { x: [0.0; LANES], bx: odds, ln_x: self.point, ln_y: [0.0; LANES] };
        }

        let x = each!(l => odds[l] / (1.0 + odds[l]));
        let ln_y = each!(l => -lane::ln_1p(odds[l]));
        Point { x, bx: each!(l => self.b[l] * x[l]), ln_x: each!(l => self.point[l] + ln_y[l]), ln_y }
    }

    /// The lower tail xᵃ/(a B(a, b)) · (1 + Σ tₙ a/(a + n)), where tₙ = tₙ₋₁ (n − b) x/n (DLMF 8.17.7, 8.7.1).
    ///
    /// Every part of its logarithm is of the order of a, so the upper tail keeps its digits as a tends to 0.
    #[inline(always)]
    fn series(&self, &Point { x, bx, ln_x, ln_y }: &Point, powers: Powers) -> Tail {
        let mut sum = Jet::ZERO;
        // The Taylor coefficients of tₙ in b, and a bound on tₙ that does not vanish where b is whole.
        let mut term: [Lanes; 4] = [[1.0; LANES], [0.0; LANES], [0.0; LANES], [0.0; LANES]];
        let mut bound = each!(l => f64::from(l < self.count));
        let mut n: f64 = 0.0;
        while bound.iter().fold(false, |any, &bound| any | (bound > NEGLIGIBLE)) {
            n += 1.0;
            // A lane that has ended adds zeros, so it does not matter how long the others go on.
            let inverse = 1.0 / n;
            let unit = each!(l => if bound[l] > NEGLIGIBLE { inverse } else { 0.0 });
            let ratio = each!(l => x[l].mul_add(n, -bx[l]) * unit[l]);
            let slope = each!(l => x[l] * unit[l]);
            bound = each!(l => bound[l] * if ratio[l].abs() > slope[l] { ratio[l].abs() } else { slope[l] });
            for j in [3, 2, 1] {
                term[j] = each!(l => term[j][l].mul_add(ratio[l], -slope[l] * term[j - 1][l]));
            }
            term[0] = each!(l => term[0][l] * ratio[l]);

            // The Taylor coefficients of a/(a + n) in a.
            let r = each!(l => 1.0 / (self.a[l] + n));
            let first = each!(l => n * r[l] * r[l]);
            let second = each!(l => -first[l] * r[l]);
            let share = [each!(l => self.a[l] * r[l]), first, second, each!(l => -second[l] * r[l])];
            for &(i, j) in powers.terms {
                sum.0[i][j] = each!(l => share[i][l].mul_add(term[j][l], sum.0[i][j][l]));
            }
        }
        let ln_sum = each!(l => lane::ln_1p(sum.0[0][0][l]));
        sum.0[0][0] = each!(l => 1.0 + sum.0[0][0][l]);
        sum.take_ln(ln_sum, powers);

        // The hazard is a yᵇ over the sum.
        let mut tail = Tail { ln_probability: self.constant.clone(), ln_hazard: Jet::ZERO };
        let ln_power = if powers.is_beta { each!(l => self.b[l] * ln_y[l]) } else { each!(l => -bx[l]) };
        let r = each!(l => 1.0 / self.a[l]);
        tail.ln_hazard.0[0][0] = each!(l => lane::ln(self.a[l]) + ln_power[l]);
        tail.ln_hazard.0[0][1] = ln_y;
        tail.ln_hazard.0[1][0] = r;
        tail.ln_hazard.0[2][0] = each!(l => -0.5 * r[l] * r[l]);
        tail.ln_hazard.0[3][0] = each!(l => r[l] * r[l] * r[l] / 3.0);

        tail.ln_probability.0[0][0] = each!(l => self.a[l].mul_add(ln_x[l], self.constant.0[0][0][l]));
        tail.ln_probability.0[1][0] = each!(l => ln_x[l] + self.constant.0[1][0][l]);
        tail.scale(&sum, powers);
        tail
    }

    /// A tail as K times the integral of K's relative change, and the direction in which that tail lies.
    ///
    /// ln K is linear in the shapes, but for its constant, so the integral's derivatives are moments.
    #[inline(always)]
    fn quadrature(&self, point: &Point, powers: Powers) -> (Tail, Lanes) {
        let Point { x, bx, .. } = *point;
        let slope = each!(l => self.a[l] * (1.0 - x[l]) - bx[l]);
        let root_curvature = each!(l => (self.a[l].mul_add(x[l], bx[l]) * (1.0 - x[l])).sqrt());
        // The lower tail may be long, so the upper is taken until the lower is below about a sixth.
        let direction = each!(l => if slope[l] > root_curvature[l] { -1.0 } else { 1.0 });

        // The reach at which a parabola falls by `DEPTH`, then Newton's steps on the logarithm of the true fall.
        let unit = each!(l => 1.0 / (slope[l].abs() + root_curvature[l]));
        let mut reach = each!(l => {
            let rate = -direction[l] * slope[l] * unit[l];
            let bend = root_curvature[l] * unit[l];
            direction[l] * unit[l] * (2.0 * DEPTH) / (rate + (rate * rate + 2.0 * DEPTH * bend * bend).sqrt())
        });
        for _ in 0..3 {
            let growth = each!(l => lane::exp_m1(reach[l]));
            let shrinkage = if powers.is_beta { each!(l => lane::ln_1p(x[l] * growth[l])) } else { growth };
            let ln_kernel = self.change_in_ln_kernel(point, reach, shrinkage, powers);
            reach = each!(l => {
                let moved = self.a[l].mul_add(x[l], bx[l]) * (1.0 + growth[l]) / x[l].mul_add(growth[l], 1.0);
                // The true slope is at least the chord's, which is a guard where its two terms cancel.
                let chord = ln_kernel[l] / reach[l];
                let steepness = (self.a[l] - moved) / chord;
                let steepness = if steepness > 1.0 { steepness } else { 1.0 };
                reach[l] * (1.0 - lane::ln(ln_kernel[l] / -DEPTH) / steepness)
            });
        }

        let mut integral = self.moments(point, reach, powers);
        let ln_integral = each!(l => lane::ln(0.5 * reach[l].abs() * integral.0[0][0][l]));
        integral.take_ln(ln_integral, powers);

        let mut tail = Tail { ln_probability: self.ln_kernel(point, powers), ln_hazard: Jet::ZERO };
        tail.scale(&integral, powers);
        (tail, direction)
    }

    /// The Gauss sums of K's relative change up to `reach`, as a polynomial in the shapes.
    ///
    /// Each function is taken at all the nodes in a loop of its own, whose steps the processor can overlap.
    #[inline(always)]
    fn moments(&self, point: &Point, reach: Lanes, powers: Powers) -> Jet {
        let rule = &RULES[usize::from(powers.is_beta)];
        let mut buffers = [[[0.0; LANES]; MOST_NODES]; 4];
        let [steps, shrinkages, weights, scratch] =
            buffers.each_mut().map(|buffer| &mut buffer[..rule.len()]);

        for (step, node) in steps.iter_mut().zip(rule) {
            *step = each!(l => 0.5 * (1.0 + node.x) * reach[l]);
        }
        for (growth, &step) in shrinkages.as_flattened_mut().iter_mut().zip(steps.as_flattened()) {
            *growth = lane::exp_m1(step);
        }
        if powers.is_beta {
            for (share, growth) in scratch.iter_mut().zip(&*shrinkages) {
                *share = each!(l => point.x[l] * growth[l]);
            }
            staged::ln_1p(scratch.as_flattened(), shrinkages.as_flattened_mut());
        }
        for (change, (&step, &shrinkage)) in scratch.iter_mut().zip(steps.iter().zip(&*shrinkages)) {
            *change = self.change_in_ln_kernel(point, step, shrinkage, powers);
        }
        staged::exp(scratch.as_flattened(), weights.as_flattened_mut());

        // The changes in ln x and in ln y multiply δa and δb in the exponent.
        let mut sums = Jet::ZERO;
        for &(i, j) in powers.terms {
            let mut sum = [0.0; LANES];
            for (n, node) in rule.iter().enumerate() {
                let by_a = if powers.is_beta { each!(l => steps[n][l] - shrinkages[n][l]) } else { steps[n] };
                let mut term = weights[n];
                for _ in 0..i {
                    term = each!(l => term[l] * by_a[l]);
                }
                for _ in 0..j {
                    term = each!(l => term[l] * -shrinkages[n][l]);
                }
                sum = each!(l => term[l].mul_add(node.weight, sum[l]));
            }
            let unit = 1.0 / (FACTORIALS[i] * FACTORIALS[j]);
            sums.0[i][j] = each!(l => sum[l] * unit);
        }
        sums
    }

    /// What moving the point by `step` adds to ln K. The `shrinkage` is the fall in ln y, or for the gamma
    /// distribution the relative change in x.
    #[inline(always)]
    fn change_in_ln_kernel(&self, point: &Point, step: Lanes, shrinkage: Lanes, powers: Powers) -> Lanes {
        match powers.is_beta {
            true => each!(l => self.a[l].mul_add(step[l] - shrinkage[l], -self.b[l] * shrinkage[l])),
            false => each!(l => self.a[l].mul_add(step[l], -point.bx[l] * shrinkage[l])),
        }
    }

    /// ln K, as its value at the mean less a deviance, in which large shapes do not cancel (Loader, 2000).
    #[inline(always)]
    fn ln_kernel(&self, &Point { x, bx, ln_x, ln_y }: &Point, powers: Powers) -> Jet {
        let mut jet = self.constant.clone();
        jet.0[0][0] = each!(l => {
            let expected = self.a[l].mul_add(x[l], bx[l]);
            jet.0[0][0][l] - deviance(self.a[l], expected, ln_x[l] - self.ln_mean[0][l])
        });
        jet.0[1][0] = each!(l => jet.0[1][0][l] + ln_x[l]);

        if powers.is_beta {
            jet.0[0][0] = each!(l => {
                let expected = (self.a[l] + self.b[l]) * (1.0 - x[l]);
                jet.0[0][0][l] - deviance(self.b[l], expected, ln_y[l] - self.ln_mean[1][l])
            });
            jet.0[0][1] = each!(l => jet.0[0][1][l] + ln_y[l]);
        }
        jet
    }
}

impl Tail {
    /// Multiplies the probability by a factor, and so divides the hazard by it.
    #[inline(always)]
    fn scale(&mut self, ln_factor: &Jet, powers: Powers) {
        for &(i, j) in powers.terms {
            self.ln_probability.0[i][j] = each!(l => self.ln_probability.0[i][j][l] + ln_factor.0[i][j][l]);
            self.ln_hazard.0[i][j] = each!(l => self.ln_hazard.0[i][j][l] - ln_factor.0[i][j][l]);
        }
    }
}

/// k ln(k/m) + m − k, given ln(m/k).
#[inline(always)]
fn deviance(k: f64, m: f64, ln_ratio: f64) -> f64 {
    let excess = k * lane::exp_m1(ln_ratio);
    k.mul_add(-ln_ratio, if ln_ratio > 1.0 { m - k } else { excess })
}
