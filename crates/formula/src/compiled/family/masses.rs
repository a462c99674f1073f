//! The table of a distribution on the whole numbers that is known only by its mass function.

use numerics::math::ln;
use variates::sampling::NumericalInversion;

use super::{check::figure, routines::LN_DENSITIES};
use crate::compiled::{
    machine::Machine,
    source::{Powers, Side},
};

/// The table reaches at most so far on each side of the mode. Beyond it the mass function is integrated as a
/// density, which by the midpoint rule gives the same sums.
const REACH: usize = 1 << 16;
/// It reaches so far for a component that lies apart from the rest.
const LONG_REACH: usize = 1 << 22;
const RUN: usize = 64;
/// Beyond this, a difference of log-gammas, as in `beta(x, a)`, has lost all its digits.
const FURTHEST: f64 = 1e14;
/// A run of values whose share of the total is below this ends the table.
const NEGLIGIBLE: f64 = 1e-20;

#[derive(Debug)]
pub(super) struct Masses {
    pub first: f64,
    pub masses: Vec<f64>,
    /// What lies beyond the table on each side, if that is anything.
    pub rest: [Option<NumericalInversion>; 2],
    /// The mass before each value, and the mass from each value on; each ends with one past the last value.
    before: Vec<f64>,
    from: Vec<f64>,
    pub total: f64,
}

impl Masses {
    /// Tabulates `routine` of a machine of densities. The error is a message.
    ///
    /// `places` names where to look for mass that is missing.
    pub fn new(
        machine: &mut Machine,
        routine: usize,
        theta: &[f64],
        support: (f64, f64),
        places: &dyn Fn() -> Vec<f64>,
    ) -> Result<Self, String> {
        let mode = mode(machine, theta, support);
        let mut sides = [Vec::new(), Vec::new()];
        let (mut open, mut total) = ([true; 2], 0.0);
        let mut reach = REACH;
        for start in (0..LONG_REACH).step_by(RUN) {
            if start == REACH && open == [false; 2] {
                reach = reach_for(machine, theta, mode, places());
            }
            if start >= reach {
                break;
            }

            let mut added = [0.0; 2];
            for (side, (origin, outward)) in [(mode - 1.0, -1.0), (mode, 1.0)].into_iter().enumerate() {
                let values = (start..start + RUN).map(|distance| origin + outward * distance as f64);
                let x: Vec<f64> = values.filter(|x| (support.0..=support.1).contains(x)).collect();
                let mut masses = x.clone();
                machine.transform(routine, theta, &mut masses);
                if let Some((x, mass)) = x.iter().zip(&masses).find(|(_, mass)| **mass < 0.0) {
                    return Err(format!("the mass must be at least 0, but is {} at {x}", figure(*mass)));
                }
                masses.iter_mut().for_each(|mass| *mass = if mass.is_finite() { *mass } else { 0.0 });
                added[side] = masses.iter().sum();
                sides[side].extend(masses);
            }
            total += added[0] + added[1];
            open = added.map(|added| added > NEGLIGIBLE * total);
            // While mass is missing, another mode may lie further out.
            let exhausted = sides.iter().all(|side| side.len() < start + RUN);
            if exhausted || (open == [false; 2] && total > 1.0 - 1e-9) {
                break;
            }
        }
        let first = mode - sides[0].len() as f64;
        let masses: Vec<f64> = sides[0].iter().rev().chain(&sides[1]).copied().collect();
        let beyond = [(support.0 - 0.5, first - 0.5), (first + masses.len() as f64 - 0.5, support.1 + 0.5)];
        let mut rest = [None, None];
        for (side, (lower, upper)) in
            beyond.into_iter().enumerate().filter(|&(side, (a, b))| open[side] && a < b)
        {
            let mut build = |lower: f64, upper: f64| {
                NumericalInversion::on(lower, upper).unnormalized().build(|x, f| {
                    f.copy_from_slice(x);
                    machine.transform(routine, theta, f);
                })
            };
            // If the far tail matters, the check finds that the masses fall short of 1.
            let built = build(lower, upper)
                .or_else(|error| build(lower.max(-FURTHEST), upper.min(FURTHEST)).or(Err(error)));
            rest[side] = Some(built.map_err(|error| error.to_string())?);
        }
        let running = |side: usize, masses: &mut dyn Iterator<Item = &f64>| {
            let mut sums = vec![rest[side].as_ref().map_or(0.0, NumericalInversion::mass)];
            masses.for_each(|mass| sums.push(sums[sums.len() - 1] + mass));
            sums
        };
        let (before, mut from) = (running(0, &mut masses.iter()), running(1, &mut masses.iter().rev()));
        from.reverse();
        Ok(Masses { first, total: before[masses.len()] + from[masses.len()], masses, rest, before, from })
    }

    /// The values that are likelier than their neighbours.
    pub fn modes(&self) -> Vec<f64> {
        let mass = |index: usize| self.masses.get(index).copied().unwrap_or(0.0);
        let is_mode = |&i: &usize| mass(i) > mass(i.wrapping_sub(1)).max(1e-16) && mass(i) >= mass(i + 1);

        let tabled = (0..self.masses.len()).filter(is_mode).map(|i| self.first + i as f64);
        tabled.chain(self.rest.iter().flatten().flat_map(NumericalInversion::modes)).collect()
    }

    /// Adds the sums of `powers` over the table, and their integrals over the rest of the `support`.
    pub fn add_powers(&self, support: (f64, f64), powers: &mut Powers<'_>, sums: &mut [f64]) -> Option<()> {
        for (i, &mass) in self.masses.iter().enumerate() {
            let z = (self.first + i as f64 - powers.centre) / powers.unit;
            sums.iter_mut().fold(mass, |term, sum| {
                *sum += term;
                term * z
            });
        }

        // An endless tail whose mass is negligible may still have no variance.
        let last = self.first + self.masses.len() as f64 - 1.0;
        let beyond = [(support.0 - 0.5, self.first - 0.5), (last + 0.5, support.1 + 0.5)];
        for (rest, (lower, upper)) in self.rest.iter().zip(beyond) {
            if rest.is_some() || (upper - lower).is_infinite() {
                let landmarks = rest.as_ref().map_or(Vec::new(), NumericalInversion::modes);
                powers.add((lower, upper), &landmarks, sums)?;
            }
        }
        Some(())
    }

    pub fn tail(&self, side: Side, x: f64) -> f64 {
        let (index, count) = (x.floor() - self.first + 1.0, self.masses.len());
        let inner = index.clamp(0.0, count as f64) as usize;
        let (mut lower, mut upper) = (self.before[inner], self.from[inner]);
        match &self.rest {
            [Some(rest), _] if index < 0.0 => {
                lower *= rest.cdf(x.floor() + 0.5);
                upper = self.total - lower;
            }
            [_, Some(rest)] if index > count as f64 => {
                upper *= rest.survival(x.floor() + 0.5);
                lower = self.total - upper;
            }
            _ => {}
        }
        (if side == Side::Lower { lower } else { upper } / self.total).min(1.0)
    }

    /// The least value whose lower tail is at least `p`, or whose upper tail is at most `p`.
    pub fn quantile(&self, side: Side, p: f64) -> f64 {
        // The sums are rounded, so a probability that was read from the table must lead back to its value.
        let mass = p * self.total * (1.0 - 64.0 * f64::EPSILON * side.direction());
        let (index, lower, upper) = match side {
            Side::Lower => (self.before.partition_point(|&sum| sum < mass), mass, self.total - mass),
            Side::Upper => (self.from.partition_point(|&sum| sum > mass), self.total - mass, mass),
        };
        match &self.rest {
            [Some(rest), _] if index == 0 => rest.quantile(lower / rest.mass()).round().min(self.first - 1.0),
            [_, Some(rest)] if index > self.masses.len() => rest.quantile(1.0 - upper / rest.mass()).round(),
            _ => self.first + index.min(self.masses.len()).max(1) as f64 - 1.0,
        }
    }
}

/// How far from `mode` the table must reach to take in those of `places` that have some mass.
fn reach_for(machine: &mut Machine, theta: &[f64], mode: f64, mut places: Vec<f64>) -> usize {
    places.iter_mut().for_each(|x| *x = x.round());
    let mut ln_masses = places.clone();
    machine.transform(LN_DENSITIES, theta, &mut ln_masses);

    let occupied = places.iter().zip(ln_masses).filter(|&(_, ln_mass)| ln_mass > ln(NEGLIGIBLE));
    occupied.map(|(x, _)| (2.0 * (x - mode).abs()) as usize).fold(REACH, usize::max)
}

/// The likeliest value: the best of points at every distance from the end, and then of ever finer grids.
fn mode(machine: &mut Machine, theta: &[f64], (lower, upper): (f64, f64)) -> f64 {
    let anchor = [lower, upper, 0.0].into_iter().find(|x| x.is_finite()).unwrap_or(0.0);
    let distances = (0..53).map(|power| (1u64 << power) as f64);
    let mut grid: Vec<f64> = distances.clone().rev().map(|d| anchor - d).chain([anchor]).collect();
    grid.extend(distances.map(|d| anchor + d));
    loop {
        grid.iter_mut().for_each(|x| *x = x.max(lower).min(upper));
        grid.dedup();
        let mut heights = grid.clone();
        machine.transform(LN_DENSITIES, theta, &mut heights);
        let height = |i: usize| if heights[i].is_finite() { heights[i] } else { f64::NEG_INFINITY };
        let best = (0..grid.len()).fold(0, |best, i| if height(i) > height(best) { i } else { best });
        let (left, right) = (grid[best.saturating_sub(1)], grid[(best + 1).min(grid.len() - 1)]);
        if !heights[best].is_finite() {
            return anchor;
        }
        if right - left <= RUN as f64 || grid.len() <= 3 {
            return grid[best];
        }
        grid = (0..=32).map(|i| (left + (right - left) * f64::from(i) / 32.0).round()).collect();
    }
}
