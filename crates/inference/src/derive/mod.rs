//! Exact derivatives of a log density that is written once, summed over the rows of a sample.

mod jet;

use std::array::from_fn;

use numerics::{Real, simd::LANES};

use self::jet::{Jet, Pack};
use crate::{Cumulants, Failure, Nodes};

/// The log density of one row of `C` columns, the response first, with `K` parameters.
///
/// It is written for any [`Real`], so that its derivatives come from the same text.
/// [`CustomModel`](crate::CustomModel) has an example.
pub trait LogDensity<const C: usize, const K: usize>: Send {
    /// The logarithm of the response's density or mass.
    fn ln_density<T: Real>(&self, row: [T; C], theta: [T; K]) -> T;
}

/// A log density over some rows. `theta` may have fewer than `K` entries if the rest are unused.
pub(crate) struct Terms<'a, D, const C: usize, const K: usize> {
    pub density: &'a D,
    pub columns: [&'a [f64]; C],
    pub theta: &'a [f64],
}

impl<D: LogDensity<C, K>, const C: usize, const K: usize> Terms<'_, D, C, K> {
    /// Calls `visit` with each row's index, and the jet and the lane that hold its term.
    fn each<const N: usize, const THIRD: usize>(&self, mut visit: impl FnMut(usize, &Jet<N, THIRD>, usize)) {
        let theta = from_fn(|i| self.theta.get(i).map_or(Jet::from(0.0), |&x| Jet::variable(x, i)));
        let rows = self.columns.first().map_or(0, |column| column.len());
        for start in (0..rows).step_by(LANES) {
            // The last row fills the spare lanes. A column of one value serves every row.
            let pack = |column: &[f64]| Pack(from_fn(|lane| column[(start + lane).min(column.len() - 1)]));
            let jet = self.density.ln_density(self.columns.map(|column| Jet::constant(pack(column))), theta);
            (0..LANES.min(rows - start)).for_each(|lane| visit(start + lane, &jet, lane));
        }
    }

    /// Calls `visit` with each row's index and term.
    pub fn values(&self, mut visit: impl FnMut(usize, f64)) {
        self.each::<0, 0>(|row, jet, lane| visit(row, jet.value.0[lane]));
    }

    pub fn total(&self) -> f64 {
        let mut total = 0.0;
        self.values(|_, value| total += value);
        total
    }

    /// Adds to `gradient` and `hessian`, and returns the total.
    pub fn add_derivatives(&self, gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        let (mut total, mut first, mut second) = (0.0, [0.0; K], [[0.0; K]; K]);
        self.each::<K, 0>(|_, jet, lane| {
            total += jet.value.0[lane];
            for i in 0..K {
                first[i] += jet.first[i].0[lane];
                (0..=i).for_each(|j| second[i][j] += jet.second[i][j].0[lane]);
            }
        });
        let k = self.theta.len();
        gradient.iter_mut().zip(first).for_each(|(sum, term)| *sum += term);
        for (index, sum) in hessian.into_iter().flatten().take(k * k).enumerate() {
            let (i, j) = (index / k, index % k);
            *sum += second[i.max(j)][i.min(j)];
        }
        total
    }

    pub fn scores(&self, out: &mut [f64]) {
        let k = self.theta.len();
        self.each::<K, 0>(|row, jet, lane| (0..k).for_each(|i| out[row * k + i] = jet.first[i].0[lane]));
    }

    /// Adds the expectations over `nodes`, whose points must be the response column, for `rows` rows alike.
    pub fn add_cumulants(&self, nodes: &Nodes, rows: f64, out: &mut Cumulants) -> Result<(), Failure> {
        /// A node of less weight than this is left out if a derivative overflows there.
        const NEGLIGIBLE: f64 = 1e-9;
        let k = self.theta.len();
        let (mut first, mut second, mut third) = ([0.0; K], [[0.0; K]; K], [[[0.0; K]; K]; K]);
        let (second, third) = (second.as_flattened_mut(), third.as_flattened_mut().as_flattened_mut());
        let mut lost = 0.0;
        self.each::<K, K>(|node, jet, lane| {
            for i in 0..k {
                first[i] = jet.first[i].0[lane];
                for j in 0..k {
                    let (high, low) = (i.max(j), i.min(j));
                    second[i * k + j] = jet.second[high][low].0[lane];
                    for m in 0..k {
                        third[(i * k + j) * k + m] =
                            jet.third[high.max(m)][m.clamp(low, high)][low.min(m)].0[lane];
                    }
                }
            }
            let weight = nodes.weights()[node];
            match first.iter().chain(&*second).chain(&*third).all(|x| x.is_finite()) {
                true => out.add(rows * weight, &first[..k], &second[..k * k], &third[..k * k * k]),
                false => lost += weight,
            }
        });
        if lost < NEGLIGIBLE { Ok(()) } else { Err(Failure::NoExpectation) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Uses every operation of [`Real`].
    struct Everything;

    impl LogDensity<1, 3> for Everything {
        fn ln_density<T: Real>(&self, [x]: [T; 1], [a, b, c]: [T; 3]) -> T {
            let z = (x - a) / b * c;
            let smooth = z.atan() * z.exp().ln_1p() + (z * 0.3).exp_m1() / 2.0 - (-z).ln_normal_cdf();
            smooth + (a * b + c + 1.0).ln_gamma() * (b * x).sqrt() + (a * c - 9.0).abs().ln()
        }
    }

    #[test]
    fn each_order_is_the_difference_of_the_one_before() {
        const STEP: f64 = 1e-5;
        let jet_at = |m: usize, step: f64| {
            let theta = from_fn(|i| Jet::<3, 3>::variable([0.4, 1.3, 0.8][i] + step * f64::from(i == m), i));
            Everything.ln_density([Jet::constant(Pack(from_fn(|lane| 0.1 + 0.3 * lane as f64)))], theta)
        };
        let check = |exact: Pack, up: Pack, down: Pack| {
            for (exact, difference) in exact.0.into_iter().zip(((up - down) / (2.0 * STEP)).0) {
                assert!((exact - difference).abs() < 1e-7, "{exact} against {difference}");
            }
        };
        let jet = jet_at(0, 0.0);
        for i in 0..3 {
            let (up, down) = (jet_at(i, STEP), jet_at(i, -STEP));
            check(jet.first[i], up.value, down.value);
            for j in 0..=i {
                check(jet.second[i][j], up.first[j], down.first[j]);
                (0..=j).for_each(|m| check(jet.third[i][j][m], up.second[j][m], down.second[j][m]));
            }
        }
    }
}
