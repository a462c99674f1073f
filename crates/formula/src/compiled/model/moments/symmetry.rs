//! Whether a family is closed under a change of the data's origin or unit, and how its parameters then change.

use inference::{Nodes, Parameter};
use numerics::math::{ln, pow};

use crate::compiled::model::density::Density;

/// The powers of the unit that a parameter may have: those of a shape, a scale, a rate and a variance.
const POWERS: [f64; 4] = [0.0, 1.0, -1.0, 2.0];
/// Every choice of powers is tried, so only for up to so many parameters.
const MOST_PARAMETERS: usize = 6;

#[derive(Clone, Default)]
pub(super) struct Symmetry {
    /// The parameters that move with the origin. The first is 0 in a standard member.
    pub locations: Vec<usize>,
    /// The parameter that is ±1 in a standard member, if the family has a unit.
    pub scale: Option<usize>,
    /// Each parameter's power of the unit.
    powers: Vec<f64>,
    /// Whether the unit may be negative, so that the mirror image of a member is one too.
    pub reflects: bool,
}

/// A member with no special values, and its log density at a few points.
struct Probe<'a> {
    density: &'a mut Density,
    theta: Vec<f64>,
    support: (f64, f64),
    points: [f64; 5],
    ln_densities: [f64; 5],
}

impl<'a> Probe<'a> {
    fn new(density: &'a mut Density, parameters: &[Parameter]) -> Option<Self> {
        // One parameter may have to lie above another, so they are tried in both orders.
        let (theta, [low, middle, high]) =
            [[0.37, 0.61], [4.37, -0.61]].into_iter().find_map(|[first, step]| {
                let value = |(i, parameter)| ordinary(parameter, first + step * i as f64);
                let theta: Vec<f64> = parameters.iter().enumerate().map(value).collect();
                density.bulk(&theta, &[], &mut Nodes::default()).map(|bulk| (theta, bulk))
            })?;

        let points = [low, 0.6 * low + 0.4 * middle, middle, 0.3 * middle + 0.7 * high, high];
        let mut ln_densities = points;
        density.replace(&theta, &mut ln_densities);
        Some(Probe { support: density.support(&theta)?, density, theta, points, ln_densities })
    }

    /// Whether `symmetry` gives the member that is the law of `origin` + `unit` × X.
    fn confirms(&mut self, symmetry: &Symmetry, origin: f64, unit: f64) -> bool {
        let mut theta = self.theta.clone();
        symmetry.transform(&mut theta, origin, unit);
        let moved = |x: f64| origin + unit * x;
        let agree = |a: f64, b: f64| a == b || (a - b).abs() < 1e-10;

        let Some((lower, upper)) = self.density.support(&theta) else { return false };
        let ends = [moved(self.support.0), moved(self.support.1)];
        let mut found = self.points.map(moved);
        self.density.replace(&theta, &mut found);

        agree(lower, ends[0].min(ends[1]))
            && agree(upper, ends[0].max(ends[1]))
            && found.iter().zip(self.ln_densities).all(|(found, own)| agree(found + ln(unit.abs()), own))
    }
}

/// A value in the parameter's range, which rises with `size`.
fn ordinary(parameter: &Parameter, size: f64) -> f64 {
    match (parameter.lower, parameter.upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => size,
        (lower, f64::INFINITY) => lower + 1.0 + size,
        (f64::NEG_INFINITY, upper) => upper - 1.0 / size,
        (lower, upper) => lower + (upper - lower) * size / (1.0 + size),
    }
}

impl Symmetry {
    /// Finds the symmetry by trying each on one member. A user's bound on a parameter may break one.
    pub fn of(density: &mut Density, parameters: &[Parameter]) -> Self {
        let k = parameters.len();
        let mut found = Symmetry { powers: vec![0.0; k], ..Self::default() };
        let can_have_one = !density.is_discrete && k <= MOST_PARAMETERS;
        let Some(mut probe) = can_have_one.then(|| Probe::new(density, parameters)).flatten() else {
            return found;
        };

        let is_unbounded = |i: usize| parameters[i].lower.is_infinite() && parameters[i].upper.is_infinite();
        let subsets =
            (1..1usize << k).map(|bits| (0..k).filter(|i| (bits >> i) & 1 == 1).collect::<Vec<_>>());
        let mut shifts = subsets
            .filter(|locations| locations.iter().all(|&i| is_unbounded(i)))
            .map(|locations| Symmetry { locations, ..found.clone() });
        found = shifts.find(|shift| probe.confirms(shift, 0.83, 1.0)).unwrap_or(found);

        let can_scale = |i: usize| [parameters[i].lower, parameters[i].upper].iter().all(|b| !b.is_normal());
        let choices = (1..1usize << (2 * k))
            .map(|bits| (0..k).map(|i| POWERS[(bits >> (2 * i)) & 3]).collect::<Vec<_>>());
        let mut scalings = choices
            .filter(|powers| (0..k).all(|i| powers[i] == 0.0 || can_scale(i)))
            .map(|powers| Symmetry { powers, ..found.clone() });
        let Some(scaling) = scalings.find(|scaling| probe.confirms(scaling, 0.0, 1.7)) else { return found };

        // A distance between two locations can serve as the unit, but it may be 0, so it comes last.
        let scales = (0..k).filter(|i| scaling.powers[*i] != 0.0 && scaling.locations.first() != Some(i));
        let scale = scales.min_by_key(|&i| (scaling.locations.contains(&i), is_unbounded(i)));
        let can_reflect = (0..k).all(|i| scaling.powers[i].abs() != 1.0 || is_unbounded(i));
        let reflects = can_reflect && scale.is_some() && probe.confirms(&scaling, 0.0, -1.7);
        Symmetry { scale, reflects, ..scaling }
    }

    /// The parameters that are left to tell standard members apart.
    pub fn shapes(&self) -> Vec<usize> {
        (0..self.powers.len())
            .filter(|&i| self.scale != Some(i) && self.locations.first() != Some(&i))
            .collect()
    }

    /// Changes the parameters of X to those of `origin` + `unit` × X.
    pub fn transform(&self, theta: &mut [f64], origin: f64, unit: f64) {
        theta.iter_mut().zip(&self.powers).for_each(|(value, &power)| *value *= pow(unit, power));
        self.locations.iter().for_each(|&i| theta[i] += origin);
    }

    /// Changes the origin and the unit so that `theta` is a standard member.
    pub fn standardize(&self, theta: &mut [f64]) {
        if let Some(&location) = self.locations.first() {
            self.transform(theta, -theta[location], 1.0);
        }

        match self.scale {
            Some(scale) if theta[scale] == 0.0 => theta[scale] = 1.0,
            Some(scale) => self.transform(theta, 0.0, pow(theta[scale].abs(), -1.0 / self.powers[scale])),
            None => {}
        }
    }
}
