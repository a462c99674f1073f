//! Log-likelihoods with their derivatives in one vector pass, for common families with no sufficient statistics.
//!
//! They repeat what automatic differentiation of the density gives, and are tested against it, but are many times
//! faster. Derivatives by a positive parameter are summed times that parameter, so that no unit overflows.

#![allow(clippy::redundant_closure, reason = "a function passed by name is not inlined into the kernel")]

use std::f64::consts::PI;

use numerics::{lane, math::ln, simd::vectorized};

use super::{
    Data,
    lanes::{fold, total},
    sufficient::Expansion,
    unknowns::Full,
};

/// A row's log density less its constant, its two first derivatives, and its three second derivatives.
type Row = [f64; 6];

/// Gives the log-likelihood at a member of the family, unless the sample has censored values that it cannot take.
pub(super) type OnePass = fn(&Data, Full) -> Option<Expansion>;

pub(super) fn of_weibull(data: &Data, [shape, scale, _]: Full) -> Option<Expansion> {
    let inverse = 1.0 / scale;
    let exact = sum(
        &data.events,
        #[inline(always)]
        |x| weibull(shape, shape * lane::ln(x * inverse), 1.0),
    );
    let censored = sum(
        &data.survivors,
        #[inline(always)]
        |x| weibull(shape, shape * lane::ln(x * inverse), 0.0),
    );

    let sums = std::array::from_fn(|i| exact[i] + censored[i]);
    Some(expansion(data, sums, ln(shape) - ln(scale), [shape, scale]))
}

pub(super) fn of_cauchy(data: &Data, [location, scale, _]: Full) -> Option<Expansion> {
    let sums = located(
        complete(data)?,
        location,
        1.0 / scale,
        #[inline(always)]
        |z| cauchy(z),
    );
    Some(expansion(data, sums, -ln(PI * scale), [scale, scale]))
}

pub(super) fn of_logistic(data: &Data, [location, scale, _]: Full) -> Option<Expansion> {
    let sums = located(
        complete(data)?,
        location,
        1.0 / scale,
        #[inline(always)]
        |z| logistic(z),
    );
    Some(expansion(data, sums, -ln(scale), [scale, scale]))
}

pub(super) fn of_gumbel(data: &Data, [location, scale, _]: Full) -> Option<Expansion> {
    let sums = located(
        complete(data)?,
        location,
        1.0 / scale,
        #[inline(always)]
        |z| gumbel(z),
    );
    Some(expansion(data, sums, -ln(scale), [scale, scale]))
}

pub(super) fn of_laplace(data: &Data, [location, scale, _]: Full) -> Option<Expansion> {
    let mut sums = located(
        complete(data)?,
        location,
        1.0 / scale,
        #[inline(always)]
        |z| [-z.abs(), f64::from(z < 0.0) - f64::from(z > 0.0), 0.0],
    );

    // The curvature in the location is all at the kinks, so the expected one stands in.
    sums[3] = -data.summary.count;
    Some(expansion(data, sums, -ln(2.0 * scale), [scale, scale]))
}

pub(super) fn of_kumaraswamy(data: &Data, [a, b, _]: Full) -> Option<Expansion> {
    let sums = sum(
        complete(data)?,
        #[inline(always)]
        |x| kumaraswamy(a, b, x),
    );
    Some(expansion(data, sums, ln(a) + ln(b), [a, b]))
}

pub(super) fn of_lomax(data: &Data, [shape, scale, _]: Full) -> Option<Expansion> {
    let inverse = 1.0 / scale;
    let sums = sum(
        complete(data)?,
        #[inline(always)]
        |x| lomax(shape, x * inverse),
    );
    Some(expansion(data, sums, ln(shape) - ln(scale), [shape, scale]))
}

pub(super) fn of_nadarajah_haghighi(data: &Data, [alpha, lambda, _]: Full) -> Option<Expansion> {
    let sums = sum(
        complete(data)?,
        #[inline(always)]
        |x| nadarajah_haghighi(alpha, x * lambda),
    );
    Some(expansion(data, sums, ln(alpha) + ln(lambda), [alpha, lambda]))
}

/// The values, if none is censored.
fn complete(data: &Data) -> Option<&[f64]> {
    data.survivors.is_empty().then_some(&data.events)
}

/// From the sums of the rows, the constant of each, and the unit in which each parameter's derivatives were taken.
fn expansion(data: &Data, sums: Row, constant: f64, [u, v]: [f64; 2]) -> Expansion {
    Expansion {
        value: sums[0] + data.summary.count * constant,
        first: [sums[1] / u, sums[2] / v],
        second: [sums[3] / u / u, sums[4] / u / v, sums[5] / v / v],
    }
}

fn sum(x: &[f64], row: impl Fn(f64) -> Row) -> Row {
    let lanes = vectorized(
        #[inline(always)]
        || {
            fold(
                x,
                [0.0; 6],
                #[inline(always)]
                |s, x| {
                    let r = row(x);
                    [s[0] + r[0], s[1] + r[1], s[2] + r[2], s[3] + r[3], s[4] + r[4], s[5] + r[5]]
                },
            )
        },
    );
    lanes.map(total)
}

/// For a location and a scale, from the standard log density and its two derivatives.
fn located(x: &[f64], location: f64, inverse: f64, standard: impl Fn(f64) -> [f64; 3]) -> Row {
    sum(
        x,
        #[inline(always)]
        |x| {
            let z = (x - location) * inverse;
            let [value, slope, bend] = standard(z);
            [value, -slope, -1.0 - z * slope, bend, slope + z * bend, 1.0 + z * (2.0 * slope + z * bend)]
        },
    )
}

#[inline(always)]
fn cauchy(z: f64) -> [f64; 3] {
    let height = 1.0 / (1.0 + z * z);
    [lane::ln(height), -2.0 * z * height, 2.0 * height * (1.0 - 2.0 * height)]
}

#[inline(always)]
fn logistic(z: f64) -> [f64; 3] {
    let odds = lane::exp(-z.abs());
    let share = 1.0 / (1.0 + odds);
    [
        2.0 * lane::ln_positive(share) - z.abs(),
        ((1.0 - odds) * share).copysign(-z),
        -2.0 * odds * share * share,
    ]
}

#[inline(always)]
fn gumbel(z: f64) -> [f64; 3] {
    let power = lane::exp(-z);
    [-z - power, power - 1.0, -power]
}

/// At z = shape × ln(x / scale); `event` is 0 for a censored row.
#[inline(always)]
fn weibull(shape: f64, z: f64, event: f64) -> Row {
    let power = lane::exp(z);
    let surplus = power - event;
    [
        event * z * (1.0 - 1.0 / shape) - power,
        event - z * surplus,
        shape * surplus,
        -event - z * z * power,
        shape * (surplus + z * power),
        -shape * (surplus + shape * power),
    ]
}

#[inline(always)]
fn kumaraswamy(a: f64, b: f64, x: f64) -> Row {
    let ln_x = lane::ln(x);
    let z = a * ln_x;
    let (power, rest) = (lane::exp(z), -lane::exp_m1(z));
    // The second term restores what 1 − xᵃ loses of a tiny power, which a huge b would magnify.
    let ln_rest = lane::ln(rest) + if power < 0.5 { (1.0 - rest) - power } else { 0.0 } / rest;
    let ratio = z / rest;
    let pull = (b - 1.0) * power * ratio;
    [
        z - ln_x + (b - 1.0) * ln_rest,
        1.0 + z - pull,
        1.0 + b * ln_rest,
        -1.0 - pull * ratio,
        -b * power * ratio,
        -1.0,
    ]
}

/// At u = x / scale.
#[inline(always)]
fn lomax(shape: f64, u: f64) -> Row {
    let (t, w) = (lane::ln_1p(u), u / (1.0 + u));
    [
        -(shape + 1.0) * t,
        1.0 - shape * t,
        (shape + 1.0) * w - 1.0,
        -1.0,
        shape * w,
        1.0 - (shape + 1.0) * w * (2.0 - w),
    ]
}

/// At u = λx.
#[inline(always)]
fn nadarajah_haghighi(alpha: f64, u: f64) -> Row {
    let (t, w) = (lane::ln_1p(u), u / (1.0 + u));
    let z = alpha * t;
    let hazard = lane::exp_m1(z);
    let power = 1.0 + hazard;
    [
        z - t - hazard,
        1.0 - z * hazard,
        1.0 - w - alpha * w * hazard,
        -1.0 - z * z * power,
        -alpha * w * (hazard + z * power),
        -1.0 - (alpha - 1.0) * w * w * (1.0 + alpha * power),
    ]
}
