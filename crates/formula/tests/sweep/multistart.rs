//! A slow search that shares nothing with the product's: Levenberg's damped Newton steps from the truth and from many
//! random points around it, in fixed logarithmic and logit coordinates.

use inference::{Model, Parameter};
use nalgebra::{DMatrix, DVector};
use numerics::math::{exp, ln};
use prng::{Xoshiro, uniform};

const ITERATIONS: usize = 300;
/// A peak with less curvature than this, a standard error of 100 in its coordinates, cannot be told from a ridge.
const LEAST_CURVATURE: f64 = 1e-4;

/// The end of a climb.
#[derive(Clone, Debug)]
pub struct End {
    pub value: f64,
    #[allow(dead_code, reason = "it is printed with a fault")]
    pub theta: Vec<f64>,
    pub is_peak: bool,
    /// Whether it had stopped rising, as it has not on the way to an infinite spike.
    pub is_level: bool,
}

fn coordinate(parameter: &Parameter, x: f64) -> f64 {
    match (parameter.lower.is_finite(), parameter.upper.is_finite()) {
        (true, true) => ln((x - parameter.lower) / (parameter.upper - x)).clamp(-300.0, 300.0),
        (true, false) => ln(x - parameter.lower).clamp(-300.0, 300.0),
        _ => x,
    }
}

/// The parameter at a coordinate, and its first two derivatives.
fn parameter_at(parameter: &Parameter, z: f64) -> [f64; 3] {
    match (parameter.lower.is_finite(), parameter.upper.is_finite()) {
        (true, true) => {
            let width = parameter.upper - parameter.lower;
            let (p, q) = (1.0 / (1.0 + exp(-z)), 1.0 / (1.0 + exp(z)));
            [parameter.lower + width * p, width * p * q, width * p * q * (q - p)]
        }
        (true, false) => [parameter.lower + exp(z), exp(z), exp(z)],
        _ => [z, 1.0, 0.0],
    }
}

struct Expansion {
    value: f64,
    theta: Vec<f64>,
    /// By the parameters themselves.
    gradient: Vec<f64>,
    slope: DVector<f64>,
    curvature: DMatrix<f64>,
}

/// `None` where the likelihood is not finite, or has lost its digits.
fn expand(model: &mut dyn Model, z: &DVector<f64>, held: Option<(usize, f64)>) -> Option<Expansion> {
    let k = z.len();
    let mut chain: Vec<[f64; 3]> =
        model.parameters().iter().zip(z).map(|(p, &z)| parameter_at(p, z)).collect();
    if let Some((index, value)) = held {
        chain[index] = [value, 0.0, 0.0];
    }

    let theta: Vec<f64> = chain.iter().map(|link| link[0]).collect();
    let (mut gradient, mut hessian) = (vec![0.0; k], vec![0.0; k * k]);
    let value = model.derivatives(&theta, &mut gradient, Some(&mut hessian));

    let slope = DVector::from_fn(k, |i, _| gradient[i] * chain[i][1]);
    let curvature = DMatrix::from_fn(k, k, |i, j| match held {
        Some((index, _)) if i == index || j == index => f64::from(i == j),
        _ => {
            -hessian[i * k + j] * chain[i][1] * chain[j][1]
                - if i == j { gradient[i] * chain[i][2] } else { 0.0 }
        }
    });
    let is_finite = value.is_finite() && slope.iter().chain(&curvature).all(|x| x.is_finite());
    (is_finite && model.rounding() < 1e-6).then_some(Expansion { value, theta, gradient, slope, curvature })
}

fn climb(model: &mut dyn Model, mut z: DVector<f64>, held: Option<(usize, f64)>) -> Option<(End, Vec<f64>)> {
    let k = z.len();
    let mut here = expand(model, &z, held)?;
    let mut damping = 1.0;
    let (mut is_peak, mut is_level) = (false, false);

    for _ in 0..ITERATIONS {
        let step_for = |damping: f64| {
            (&here.curvature + DMatrix::identity(k, k) * damping)
                .cholesky()
                .map(|factor| factor.solve(&here.slope))
        };
        let newton = step_for(0.0);
        is_level = newton.as_ref().is_some_and(|step| step.dot(&here.slope) < 1e-3);
        if newton.is_some_and(|step| step.amax() < 1e-5 && step.dot(&here.slope) < 1e-9) {
            // Beside an end of the support the steps are short only because the curvature is huge.
            let mut beside = (0..k).flat_map(|i| {
                [1e-7, -1e-7].map(|step| &z + DVector::from_fn(k, |j, _| step * f64::from(i == j)))
            });
            is_peak =
                step_for(-LEAST_CURVATURE).is_some() && beside.all(|z| expand(model, &z, held).is_some());
            break;
        }

        let trial = step_for(damping).filter(|step| step.amax() < 2.0).map(|step| &z + step);
        match trial.and_then(|trial| Some((expand(model, &trial, held)?, trial))) {
            Some((there, trial)) if there.value > here.value => {
                (here, z, damping) = (there, trial, damping / 4.0)
            }
            _ if damping > 1e14 => break,
            _ => damping = (damping * 3.0).max(1e-9),
        }
    }
    Some((End { value: here.value, theta: here.theta, is_peak, is_level }, here.gradient))
}

/// The ends of climbs from `centre` and from `starts` points around it, with one parameter `held` or none.
pub fn ends(
    model: &mut dyn Model,
    centre: &[f64],
    held: Option<(usize, f64)>,
    starts: usize,
    rng: &mut Xoshiro,
) -> Vec<(End, Vec<f64>)> {
    let origin: Vec<f64> = model.parameters().iter().zip(centre).map(|(p, &x)| coordinate(p, x)).collect();
    let from = |start: usize| {
        let reach = if start == 0 { 0.0 } else { [1.0, 2.0, 4.0][start % 3] };
        let z = DVector::from_fn(origin.len(), |i, _| origin[i] + reach * (2.0 * uniform(rng) - 1.0));
        climb(model, z, held)
    };
    (0..=starts).filter_map(from).collect()
}

/// The highest peak that `starts` climbs find, inside the ranges or on a closed bound.
pub fn highest_peak(model: &mut dyn Model, truth: &[f64], starts: usize, rng: &mut Xoshiro) -> Option<End> {
    let mut found: Vec<End> = ends(model, truth, None, starts, rng).into_iter().map(|(end, _)| end).collect();

    for (index, parameter) in model.parameters().to_vec().into_iter().enumerate() {
        for (side, (bound, outwards)) in
            [(parameter.lower, -1.0), (parameter.upper, 1.0)].into_iter().enumerate()
        {
            if bound.is_finite() && !parameter.open[side] {
                let on_bound = ends(model, truth, Some((index, bound)), starts / 8, rng).into_iter();
                found.extend(
                    on_bound.filter(|(_, gradient)| gradient[index] * outwards > 1e-6).map(|(end, _)| end),
                );
            }
        }
    }
    found.into_iter().filter(|end| end.is_peak).max_by(|a, b| a.value.total_cmp(&b.value))
}
