//! Points from which to search, in the units of the data.

use std::cell::LazyCell;

use inference::{Model, Parameter};
use numerics::{
    math::{ln, pow},
    stats,
};
use prng::{SeedableRng, Xoshiro};

use super::{
    Shared,
    likelihood::Likelihood,
    units::{Unit, units},
};

/// The place of a distribution in a mixture, and the number of places; (0, 1) outside one.
type Component = (usize, usize);

/// What a parameter's place in a model says of its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Value(f64),
    /// A shape of either sign, and its usual size.
    SignedShape(f64),
    Location(Component),
    LogLocation(Component),
    Spread(Component),
    LogSpread,
    Rate(Component),
    /// An end of the support.
    Below,
    Above,
    /// It is an argument of a user's family, of which only its range is known.
    Unknown(Component),
    /// It is only part of an argument.
    Other,
}

impl Role {
    pub fn of_argument(role: variates::Role, component: Component) -> Role {
        match role {
            variates::Role::Location | variates::Role::Scale => Role::Location(component),
            variates::Role::Spread => Role::Spread(component),
            variates::Role::LogLocation => Role::LogLocation(component),
            variates::Role::LogSpread => Role::LogSpread,
            variates::Role::Rate => Role::Rate(component),
            variates::Role::SignedShape(size) => Role::SignedShape(size),
            variates::Role::Probability => Role::Value(middle(component)),
            variates::Role::LowerEnd => Role::Below,
            variates::Role::UpperEnd => Role::Above,
            _ => Role::Value(1.0 + component.0 as f64),
        }
    }
}

/// The middle of a component's share of the sample, if the components were equal and in order.
fn middle((place, places): Component) -> f64 {
    (place as f64 + 0.5) / places as f64
}

/// A column's values in order.
struct Sorted(Vec<f64>);

impl Sorted {
    fn new(values: &[f64]) -> Self {
        let mut values = values.to_vec();
        values.sort_unstable_by(f64::total_cmp);
        Sorted(values)
    }

    fn at(&self, p: f64) -> f64 {
        stats::quantile_sorted(&self.0, p.clamp(0.0, 1.0))
    }

    fn spread(&self) -> f64 {
        let spreads = [(self.at(0.75) - self.at(0.25)) / 1.35, (self.at(1.0) - self.at(0.0)) / 2.0];
        spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(1.0)
    }
}

/// The number of ways in which each start is guessed.
const VARIANTS: usize = 4;

/// Appends the starts for the loaded sample.
pub(super) fn suggest(model: &mut Likelihood, out: &mut Vec<f64>) {
    let shared = model.shared.clone();
    let layout = shared.layout();
    if model.observations() == 0 {
        return;
    }

    // Where one climb is a proof, and no parameter's place says its size, the sample need not be sorted.
    if layout.landscape.unimodal
        && shared.roles.iter().all(|role| matches!(role, Role::Other | Role::Value(_)))
    {
        let values =
            shared.roles.iter().map(|role| if let Role::Value(value) = role { *value } else { f64::NAN });
        return out
            .extend(values.zip(&shared.parameters).map(|(value, parameter)| allowed(value, parameter)));
    }

    let response = Sorted::new(model.inputs.response());
    let units = LazyCell::new(|| shared.units.get_or_init(|| units(&shared)).as_deref());
    let value = |i: usize, variant| match (
        shared.roles[i],
        matches!(shared.roles[i], Role::Unknown(_)).then(|| *units),
    ) {
        (_, Some(Some(units))) => guess_from_unit(&shared, units, i, &response, variant),
        (role, _) => guess(role, &shared.parameters[i], &response, variant),
    };
    let point = |variant| {
        (0..shared.roles.len()).map(|i| allowed(value(i, variant), &shared.parameters[i])).collect()
    };
    let mut points: Vec<Vec<f64>> = (0..VARIANTS).map(point).collect();
    points.iter_mut().enumerate().for_each(|(variant, point)| place_breaks(model, point, variant));

    // An intercept may be the response's location, or the logarithm of its scale or its rate.
    let median = response.at(0.5);
    for intercept in
        [median, ln(median), -ln(median)].into_iter().filter(|_| layout.intercepts.contains(&true))
    {
        let choose = |(i, &value): (usize, &f64)| {
            if layout.intercepts[i] { allowed(intercept, &shared.parameters[i]) } else { value }
        };
        points.push(points[0].iter().enumerate().map(choose).collect());
    }

    if layout.is_nonlinear && layout.landscape.least_squares {
        // The search fits the linear coefficients of each of these, and so can judge them better than their values do.
        let sizes = magnitudes(model, &response);
        let nonlinear = without_size(model, |role| role == inference::Role::General);
        let count = [0, 0, 100].get(nonlinear.len()).map_or(100 * nonlinear.len().min(10), |&count| count);
        let each_size = sizes.iter().filter(|_| nonlinear.len() == 1).map(|&size| {
            let mut theta = points[0].clone();
            theta[nonlinear[0]] = size;
            theta
        });
        out.extend(each_size.chain(combinations(&points[0], &nonlinear, &sizes).take(count)).flatten());
    } else if layout.is_nonlinear {
        out.extend(try_magnitudes(model, &points[0], &response).concat());
    }
    for (i, point) in points.iter().enumerate() {
        out.extend(point.iter().filter(|_| !points[..i].contains(point)));
    }
}

/// The user's start if there is one; else `value` if it is inside the range; else a neutral value.
fn allowed(value: f64, parameter: &Parameter) -> f64 {
    let neutral = match (parameter.lower, parameter.upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => 0.0,
        (lower, f64::INFINITY) => lower + 1.0,
        (f64::NEG_INFINITY, upper) => upper - 1.0,
        (lower, upper) => lower.midpoint(upper),
    };
    parameter.start.unwrap_or(if parameter.lower < value && value < parameter.upper {
        value
    } else {
        neutral
    })
}

/// Spreads the breaks over their breakpoints, in order: evenly, and in the variants towards either end and apart.
fn place_breaks(model: &mut Likelihood, point: &mut [f64], variant: usize) {
    let breaks: Vec<usize> = (0..point.len()).filter(|&i| model.role(i) == inference::Role::Break).collect();
    for (place, &i) in breaks.iter().enumerate() {
        let parameter = model.parameters()[i].clone();
        let mut breakpoints = Vec::new();
        model.breakpoints(i, point, &mut breakpoints);
        breakpoints.retain(|x| (parameter.lower..=parameter.upper).contains(x));
        breakpoints.sort_unstable_by(f64::total_cmp);
        breakpoints.dedup();

        let even = (place + 1) as f64 / (breaks.len() + 1) as f64;
        let share = [even, even / 2.0, 0.5 + even / 2.0, even * even * (3.0 - 2.0 * even)][variant];
        let after = ((share * breakpoints.len() as f64) as usize).max(1);
        if let Some(&[below, above]) = breakpoints.get(after - 1..=after) {
            point[i] = allowed(below.midpoint(above), &parameter);
        }
    }
}

/// A start for a parameter of a user's family whose units are known. Shapes begin at the values that give the simpler
/// families nested in it, and the variants try other sizes, the ends of the sample, and both signs of a shape.
fn guess_from_unit(shared: &Shared, units: &[Unit], index: usize, response: &Sorted, variant: usize) -> f64 {
    let parameter = &shared.parameters[index];
    let alike = |range: &[Unit]| range.iter().filter(|&&unit| unit == units[index]).count();
    let component =
        if shared.layout().landscape.many_peaks { (alike(&units[..index]), alike(units)) } else { (0, 1) };

    let (least, greatest) = (response.at(0.0), response.at(1.0));
    let ends = shared.thresholds.map(|end| end.is_some_and(|end| end.parameter == index));
    let size = match variant {
        _ if units.contains(&Unit::Location) => [1.0, 0.5, 2.0, 1.0][variant] * response.spread(),
        _ if least <= 0.0 => [response.spread(), greatest - least][variant / 2],
        1 if component.1 > 1 => response.at(2.0 * middle(component) - 0.5),
        0 | 1 => 1.4 * response.at(middle(component)),
        2 => response.at(0.5 * middle(component)),
        _ => 1.25 * response.at(0.5 + middle(component)),
    };

    match units[index] {
        _ if ends[0] => (least - response.spread() / 4.0).max(least.midpoint(parameter.lower)),
        _ if ends[1] => greatest + response.spread() / 4.0,
        Unit::Location if shared.moves_support[index] && variant >= 2 => {
            [least - response.spread() / 4.0, greatest + response.spread() / 4.0][variant - 2]
        }
        Unit::Location => guess(Role::Location(component), parameter, response, variant),
        Unit::Power(power) if parameter.lower < 0.0 && variant == 3 => -pow(size, power),
        Unit::Power(power) => pow(size, power),
        Unit::Logarithm(power) => power * ln(size),
        Unit::Shape if parameter.lower.is_finite() || parameter.upper.is_finite() => f64::NAN,
        // At 0 itself such a formula is often 0/0, or has a stationary point.
        Unit::Shape => [0.1, -0.1, 1.0, -1.0][variant],
    }
}

/// Variants 1 and 2 take a user's positive parameters for scales and for rates; 2 and 3 also try mixtures
/// whose components differ in spread, or lie further apart.
fn guess(role: Role, parameter: &Parameter, response: &Sorted, variant: usize) -> f64 {
    let located = |component| match variant {
        2 => response.at(0.5),
        3 => response.at(0.5 + 1.9 * (middle(component) - 0.5).clamp(-0.25, 0.25)),
        _ => response.at(middle(component)),
    };
    match role {
        Role::Value(value) => value,
        Role::SignedShape(size) => size * [1.0, -1.0, 0.0, 3.0][variant],
        Role::Location(component) => located(component),
        Role::LogLocation(component) => ln(located(component)),
        Role::Spread((place, _)) if variant == 2 => response.spread() * (1 + 3 * place) as f64,
        Role::Spread((_, places)) => response.spread() / places as f64,
        Role::LogSpread => ln(response.at(0.84) / response.at(0.16)) / 2.0,
        Role::Rate(component) => 1.0 / located(component),
        Role::Below => response.at(0.0) - response.spread() / 4.0,
        Role::Above => response.at(1.0) + response.spread() / 4.0,
        Role::Unknown(component) => match (parameter.lower.is_finite(), parameter.upper.is_finite(), variant)
        {
            (false, false, 1) => located(component),
            (false, false, 2) => response.at(0.0) - response.spread() / 4.0,
            (true, false, 0) => parameter.lower + 1.0 + component.0 as f64,
            (true, false, 1) => parameter.lower + response.spread(),
            (true, false, 2) => parameter.lower + 1.0 / response.spread(),
            (true, false, _) => response.at(1.0) + response.spread() / 4.0,
            _ => f64::NAN,
        },
        Role::Other => f64::NAN,
    }
}

/// The sizes that a parameter of a nonlinear mean can have, by its units: none, those of the response, those of
/// a covariate or their inverse, or a ratio of the two.
fn magnitudes(model: &Likelihood, response: &Sorted) -> Vec<f64> {
    let (low, high) = (response.at(0.0), response.at(1.0));
    let mut sizes = vec![1.0, -1.0, 0.3, 3.0, low, high, high - low, low - high, response.at(0.5)];
    sizes.extend([ln(response.at(0.5).abs()), 1.0 / response.at(0.5)]);
    for covariate in &model.inputs.values[1..=model.shared.covariates.len()] {
        let covariate = Sorted::new(covariate);
        let (spread, slope) = (covariate.spread(), response.spread() / covariate.spread());
        sizes.extend([0.1, 0.25, 0.4, 0.6, 0.8].map(|p| covariate.at(p)));
        sizes.extend([spread, -spread, spread / 4.0, slope, -slope]);
        sizes.extend([0.3, -0.3, 1.5, -1.5].map(|rate| rate / spread));
    }
    sizes.retain(|size| size.is_finite());
    sizes
}

/// The parameters with such a role whose size neither their place nor the user gives.
fn without_size(model: &Likelihood, has_role: impl Fn(inference::Role) -> bool) -> Vec<usize> {
    let shared = &model.shared;
    let lacks_size = |&i: &usize| shared.roles[i] == Role::Other && shared.parameters[i].start.is_none();
    (0..shared.roles.len()).filter(lacks_size).filter(|&i| has_role(model.role(i))).collect()
}

/// `natural` with the `free` parameters at any of the `sizes`, in the same sequence for every sample.
fn combinations(natural: &[f64], free: &[usize], sizes: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let mut rng = Xoshiro::seed_from_u64(0);
    std::iter::repeat_with(move || {
        let mut theta = natural.to_vec();
        free.iter().for_each(|&i| theta[i] = sizes[(prng::uniform(&mut rng) * sizes.len() as f64) as usize]);
        theta
    })
}

/// The best few of many combinations of [`magnitudes`], each improved one parameter at a time.
fn try_magnitudes(model: &mut Likelihood, natural: &[f64], response: &Sorted) -> Vec<Vec<f64>> {
    const KEPT: usize = 4;
    let free = without_size(model, |role| role != inference::Role::Break);
    let sizes = magnitudes(model, response);
    let mut height =
        |theta: &[f64]| Some(model.log_likelihood(theta)).filter(|v| v.is_finite()).unwrap_or(f64::MIN);

    let tried = combinations(natural, &free, &sizes).take(40 * free.len());
    let mut points: Vec<_> = tried.map(|theta| (height(&theta), theta)).collect();
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    points.dedup();
    points.truncate(KEPT);
    for (best, theta) in &mut points {
        for (&i, &size) in free.iter().flat_map(|i| sizes.iter().map(move |size| (i, size))) {
            let kept = std::mem::replace(&mut theta[i], size);
            let value = height(theta);
            if value > *best { *best = value } else { theta[i] = kept }
        }
    }
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    points.into_iter().filter(|(value, _)| *value > f64::MIN).map(|(_, theta)| theta).collect()
}
