//! Points from which to search, in the units of the data.

use inference::{Model, Parameter};
use numerics::{math::ln, stats};
use prng::{SeedableRng, Xoshiro};
use variates::Family;

use super::likelihood::Likelihood;

/// The place of a distribution in a mixture, and the number of places; (0, 1) outside one.
type Component = (usize, usize);

/// What a parameter's place in a model says of its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Value(f64),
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
    pub fn of_argument(family: Family, name: &str, component: Component) -> Role {
        use Family::*;
        match (family, name) {
            (Frechet, "location") | (_, "min") => Role::Below,
            (_, "max") => Role::Above,
            (Normal | Cauchy | Logistic | Laplace | Gumbel, "sd" | "scale") => Role::Spread(component),
            (_, "mean" | "location" | "scale") => Role::Location(component),
            (_, "meanlog") => Role::LogLocation(component),
            (_, "sdlog") => Role::LogSpread,
            (_, "rate" | "lambda") => Role::Rate(component),
            (_, "prob") => Role::Value(middle(component)),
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
        stats::quantile_sorted(&self.0, p)
    }

    fn spread(&self) -> f64 {
        let spreads = [(self.at(0.75) - self.at(0.25)) / 1.35, (self.at(1.0) - self.at(0.0)) / 2.0];
        spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(1.0)
    }
}

/// Appends the starts for the loaded sample.
pub(super) fn suggest(model: &mut Likelihood, out: &mut Vec<f64>) {
    let shared = model.shared.clone();
    if model.observations() == 0 {
        return;
    }
    let response = Sorted::new(model.inputs.response());
    let point = |variant| -> Vec<f64> {
        shared
            .roles
            .iter()
            .zip(&shared.parameters)
            .map(|(&role, p)| guess(role, p, &response, variant))
            .collect()
    };
    let natural = point(0);
    if shared.is_nonlinear {
        out.extend(try_magnitudes(model, &natural, &response).concat());
    }
    out.extend(&natural);
    (1..4).map(point).filter(|other| *other != natural).for_each(|other| out.extend(other));
}

/// Variants 1 and 2 take a user's positive parameters for scales and for rates; 2 and 3 also try mixtures
/// whose components differ in spread, or lie further apart.
fn guess(role: Role, parameter: &Parameter, response: &Sorted, variant: usize) -> f64 {
    let located = |component| match variant {
        2 => response.at(0.5),
        3 => response.at(0.5 + 1.9 * (middle(component) - 0.5).clamp(-0.25, 0.25)),
        _ => response.at(middle(component)),
    };
    let value = match role {
        Role::Value(value) => value,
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
    };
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

/// The sizes that a parameter of a nonlinear mean can have, by its units: none, those of the response, those of
/// a covariate or their inverse, or a ratio of the two.
fn magnitudes(model: &Likelihood, response: &Sorted) -> Vec<f64> {
    let (low, high) = (response.at(0.0), response.at(1.0));
    let mut sizes = vec![1.0, -1.0, 0.3, 3.0, low, high, high - low, low - high, response.at(0.5)];
    sizes.extend([ln(response.at(0.5).abs()), 1.0 / response.at(0.5)]);
    for covariate in &model.inputs.values[1..=model.shared.covariates.len()] {
        let covariate = Sorted::new(covariate);
        let (spread, slope) = (covariate.spread(), response.spread() / covariate.spread());
        sizes.extend([covariate.at(0.25), covariate.at(0.6), spread, -spread, slope, -slope]);
        sizes.extend([0.3, -0.3, 1.5, -1.5].map(|rate| rate / spread));
    }
    sizes.retain(|size| size.is_finite());
    sizes
}

/// The best few of many combinations of [`magnitudes`], each improved one parameter at a time.
fn try_magnitudes(model: &mut Likelihood, natural: &[f64], response: &Sorted) -> Vec<Vec<f64>> {
    const KEPT: usize = 4;
    let shared = model.shared.clone();
    let is_free = |&i: &usize| shared.roles[i] == Role::Other && shared.parameters[i].start.is_none();
    let (free, sizes): (Vec<usize>, _) =
        ((0..natural.len()).filter(is_free).collect(), magnitudes(model, response));
    let mut height =
        |theta: &[f64]| Some(model.log_likelihood(theta)).filter(|v| v.is_finite()).unwrap_or(f64::MIN);
    // The same sequence for every sample.
    let mut rng = Xoshiro::seed_from_u64(0);
    let mut combine = |_| {
        let mut theta = natural.to_vec();
        free.iter().for_each(|&i| theta[i] = sizes[(prng::uniform(&mut rng) * sizes.len() as f64) as usize]);
        (height(&theta), theta)
    };
    let mut points: Vec<_> = (0..40 * free.len()).map(&mut combine).collect();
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
