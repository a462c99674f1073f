//! Watches what each draw contributes, for signs that the standard error cannot be trusted.

use numerics::math::{exp, ln};
use numerics::{lane, vector};

use super::Warning;

const FEW_DRAWS: f64 = 100.0;
/// The tail is fitted to the largest 3√n contributions, within these bounds.
const SHORTEST_TAIL: usize = 50;
const LONGEST_TAIL: usize = 3000;

pub(super) struct Weights {
    draws: u64,
    lowest: f64,
    highest: f64,
    /// The sums of the absolute values and of their squares, relative to the largest.
    sum: f64,
    squares: f64,
    tail_length: usize,
    /// Holds the largest `tail_length + 1` absolute values; nothing at or below `threshold` can join them.
    tail: Vec<f64>,
    threshold: f64,
}

impl Weights {
    pub(super) fn new(draws: u64) -> Self {
        let tail_length = ((3 * draws.isqrt()).min(draws / 5) as usize).min(LONGEST_TAIL);
        let tail = Vec::with_capacity(2 * tail_length + 2);
        Self { draws, lowest: 0.0, highest: 0.0, sum: 0.0, squares: 0.0, tail_length, tail, threshold: 0.0 }
    }

    /// Takes finite contributions.
    pub(super) fn add(&mut self, values: &[f64]) {
        let before = self.largest();
        for &value in values {
            (self.lowest, self.highest) = (self.lowest.min(value), self.highest.max(value));
            if value.abs() > self.threshold {
                self.tail.push(value.abs());
                if self.tail.len() > 2 * self.tail_length + 1 {
                    self.trim_tail();
                }
            }
        }
        let largest = self.largest();
        if largest > 0.0 {
            let shrink = before / largest;
            self.sum = self.sum * shrink + vector::sum_by(values, |x| x.abs() / largest);
            self.squares =
                self.squares * shrink * shrink + vector::sum_by(values, |x| (x / largest) * (x / largest));
        }
    }

    /// Multiplies every contribution so far by `factor`.
    pub(super) fn shrink(&mut self, factor: f64) {
        let scalars = [&mut self.lowest, &mut self.highest, &mut self.threshold];
        self.tail.iter_mut().chain(scalars).for_each(|x| *x *= factor);
    }

    /// The lowest and the highest of the contributions and zero.
    pub(super) fn range(&self) -> (f64, f64) {
        (self.lowest, self.highest)
    }

    pub(super) fn effective_draws(&self) -> f64 {
        if self.squares > 0.0 { self.sum * self.sum / self.squares } else { 0.0 }
    }

    pub(super) fn warning(&mut self) -> Option<Warning> {
        let effective = self.effective_draws();
        if effective == 0.0 {
            return Some(Warning::NothingFound);
        }
        if effective < FEW_DRAWS.min(self.draws as f64 / 10.0) {
            return Some(Warning::FewDraws { effective, largest_share: 1.0 / self.sum });
        }
        // The fitted shape has a standard error near 1.5/√length at the boundary.
        let limit = 0.5 + 1.5 / (self.tail_length as f64).sqrt();
        self.tail_shape().filter(|&shape| shape > limit).map(|shape| Warning::HeavyTail { shape })
    }

    fn largest(&self) -> f64 {
        self.highest.max(-self.lowest)
    }

    fn trim_tail(&mut self) {
        self.threshold = *self.tail.select_nth_unstable_by(self.tail_length, |a, b| b.total_cmp(a)).1;
        self.tail.truncate(self.tail_length + 1);
    }

    /// `None` where the tail is too short, too flat or too tied to have a shape.
    fn tail_shape(&mut self) -> Option<f64> {
        if self.tail_length < SHORTEST_TAIL || self.tail.len() <= self.tail_length {
            return None;
        }
        self.trim_tail();
        let (largest, threshold) = (self.largest(), self.threshold);
        let tail = &self.tail[..self.tail_length];
        let mut excesses: Vec<f64> = tail.iter().map(|x| (x - threshold) / largest).collect();
        excesses.sort_unstable_by(f64::total_cmp);
        (largest > 2.0 * threshold && excesses[excesses.len() / 4] > 1e-300).then(|| pareto_shape(&excesses))
    }
}

/// Zhang and Stephens's (2009) estimate of a generalised Pareto law's shape k, from a sorted sample.
///
/// It averages θ = −k/σ over a grid, weighted by the profile likelihood.
fn pareto_shape(x: &[f64]) -> f64 {
    let n = x.len() as f64;
    let shape = |theta: f64| {
        let sum = vector::sum_by(
            x,
            #[inline(always)]
            |x| lane::ln_1p(-theta * x),
        );
        sum / n
    };
    let nodes = 20 + x.len().isqrt();
    let theta =
        |j| 1.0 / x[x.len() - 1] + (1.0 - (nodes as f64 / (j as f64 + 0.5)).sqrt()) / (3.0 * x[x.len() / 4]);
    let profile = |theta| {
        let k = shape(theta);
        (theta, n * (ln(-theta / k) - k - 1.0))
    };
    let grid: Vec<_> = (0..nodes).map(theta).map(profile).filter(|(_, value)| value.is_finite()).collect();
    let best = grid.iter().map(|&(_, value)| value).fold(f64::MIN, f64::max);
    let (weighted, total) = grid.iter().fold((0.0, 0.0), |(weighted, total), (theta, value)| {
        let weight = exp(value - best);
        (weighted + weight * theta, total + weight)
    });
    shape(weighted / total)
}
