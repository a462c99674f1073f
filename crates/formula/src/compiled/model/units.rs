//! How the parameters of a user's family change with the unit of the data.
//!
//! Nothing in `(x / s)^k` says that s is a scale and k is not. But the density of cx at the parameters (cs, k) is that
//! of x at (s, k), divided by c, and for no other change of them. Trying the few possible changes finds this out once for
//! the model, and then a search can start at the right size in any unit.

use numerics::math::{ln, pow};

use super::{Shared, routines::Kind};
use crate::compiled::machine::Machine;

/// The changes that are tried grow as a power of the number of parameters.
const MOST_PARAMETERS: usize = 5;
/// The change of unit, and the shift, that are tried.
const FACTOR: f64 = 1.25;
const SHIFT: f64 = 0.125;
const POINTS: [f64; 7] = [0.31, 0.47, 0.73, 0.9, 1.7, 2.3, 3.1];

/// What a parameter is, by the way that it follows the data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    /// It stays as it is.
    Shape,
    /// It is in this power of the data's unit: 1 for a scale, and −1 for a rate.
    Power(f64),
    /// It is the logarithm of such a parameter.
    Logarithm(f64),
    /// It is in the data's unit, and moves with their origin.
    Location,
}

impl Unit {
    fn rescale(self, value: f64) -> f64 {
        match self {
            Unit::Shape => value,
            Unit::Power(power) => value * pow(FACTOR, power),
            Unit::Logarithm(power) => value + power * ln(FACTOR),
            Unit::Location => value * FACTOR,
        }
    }
}

/// The unit of each parameter, or `None` if the family is not closed under a change of unit.
pub(super) fn units(shared: &Shared) -> Option<Vec<Unit>> {
    let k = shared.parameters.len();
    if k > MOST_PARAMETERS || !shared.covariates.is_empty() || shared.source.is_discrete() {
        return None;
    }

    let options = |i: usize| match (shared.parameters[i].lower, shared.parameters[i].upper) {
        (0.0, f64::INFINITY) => [1.0, -1.0, 2.0, -2.0].map(Unit::Power).to_vec(),
        (f64::NEG_INFINITY, f64::INFINITY) => {
            vec![Unit::Power(1.0), Unit::Power(-1.0), Unit::Logarithm(1.0), Unit::Logarithm(-1.0)]
        }
        _ => Vec::new(),
    };
    let mut candidates = vec![Vec::new()];
    for i in 0..k {
        let own = [vec![Unit::Shape], options(i)].concat();
        candidates = own
            .iter()
            .flat_map(|&unit| candidates.iter().map(move |units| [units, &[unit][..]].concat()))
            .collect();
    }

    // In exp(−λxᵏ), λ has a unit only once k is given. A search starts k at 1, so each parameter is tried at 1 too.
    let mut machine = shared.machine(Kind::Density);
    let generic: Vec<f64> = (0..k).map(|i| generic_value(shared, i)).collect();
    (0..=k).find_map(|at_one| {
        let mut theta = generic.clone();
        theta.get_mut((at_one + k) % (k + 1)).into_iter().for_each(|value| *value = 1.0);
        let original = ln_densities(&mut machine, &theta, POINTS);

        let mut found = candidates
            .iter()
            .find(|units| {
                let rescaled: Vec<f64> =
                    units.iter().zip(&theta).map(|(unit, &value)| unit.rescale(value)).collect();
                agree(original, ln_densities(&mut machine, &rescaled, POINTS.map(|x| x * FACTOR)), ln(FACTOR))
            })?
            .clone();
        mark_locations(shared, &mut machine, &theta, &mut found);
        Some(found)
    })
}

/// A value inside the range that is no special case, and differs from the other parameters'.
fn generic_value(shared: &Shared, index: usize) -> f64 {
    let offset = 0.037 * index as f64;
    match (shared.parameters[index].lower, shared.parameters[index].upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => 0.11 + offset,
        (lower, f64::INFINITY) => lower + 1.13 + offset,
        (f64::NEG_INFINITY, upper) => upper - 1.13 - offset,
        (lower, upper) => lower + (upper - lower) * (0.21 + offset),
    }
}

/// Finds the unbounded parameters in the data's unit that must be shifted along with the data.
fn mark_locations(shared: &Shared, machine: &mut Machine, theta: &[f64], units: &mut [Unit]) {
    let can_shift =
        |&i: &usize| units[i] == Unit::Power(1.0) && shared.parameters[i].lower == f64::NEG_INFINITY;
    let shiftable: Vec<usize> = (0..theta.len()).filter(can_shift).collect();
    let original = ln_densities(machine, theta, POINTS);

    for subset in 1..1usize << shiftable.len() {
        let chosen = shiftable.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1).map(|(_, &i)| i);
        let mut shifted = theta.to_vec();
        chosen.clone().for_each(|i| shifted[i] += SHIFT);

        if agree(original, ln_densities(machine, &shifted, POINTS.map(|x| x + SHIFT)), 0.0) {
            return chosen.for_each(|i| units[i] = Unit::Location);
        }
    }
}

fn ln_densities<const N: usize>(machine: &mut Machine, theta: &[f64], points: [f64; N]) -> [f64; N] {
    let mut out = [0.0; N];
    machine.load_column(&points);
    machine.column(0, theta, &mut out);
    out
}

/// Whether two log densities differ by `jacobian` wherever the first is finite, which must be at two points or more.
fn agree<const N: usize>(original: [f64; N], changed: [f64; N], jacobian: f64) -> bool {
    let mut pairs = original.iter().zip(changed).filter(|(original, _)| original.is_finite());
    pairs.clone().count() >= 2
        && pairs
            .all(|(original, changed)| (original - changed - jacobian).abs() < 1e-9 * (1.0 + original.abs()))
}
