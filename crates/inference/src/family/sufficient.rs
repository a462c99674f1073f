//! Likelihoods that cost the same for any sample size, because a few statistics carry all of the data.

use std::f64::consts::TAU;

use numerics::{
    lane,
    math::{ln, ln_1p},
    simd::vectorized,
    special::{beta_kernel, gamma_kernel, ln_gamma},
    vector,
};
use variates::fitting::Known;

use super::{
    exact::shapes::{LogMean, beta_score, excess},
    summary::Summary,
    unknowns::Full,
};

/// From this shape up, ln Γ cancels against the other terms by more than five digits.
const LARGE_SHAPE: f64 = 1e3;

#[derive(Clone, Copy, Debug)]
pub(super) enum Sufficient {
    Normal(Summary),
    /// Of the values' logarithms.
    LogNormal(Summary),
    Gamma(LogMean),
    GammaScale(LogMean),
    ChiSquared(LogMean),
    /// Of the values' reciprocals.
    InverseGamma(LogMean),
    /// Of x and of 1 − x.
    Beta([LogMean; 2]),
    /// The likelihood of a rate r is rᵉᵛᵉⁿᵗˢ exp(−r · exposure). The data are Poisson counts, or else times.
    Rate {
        events: f64,
        exposure: f64,
        is_of_counts: bool,
    },
    /// The likelihood of a probability p is pˢᵘᶜᶜᵉˢˢᵉˢ (1 − p)ᶠᵃⁱˡᵘʳᵉˢ. A binomial has a `size` before its p.
    Trials {
        successes: f64,
        failures: f64,
        size: Option<f64>,
    },
}

/// Finds a family's statistics, with some scratch space, if this sample has any.
pub(super) type Statistics = fn(Values<'_>, &mut Vec<f64>) -> Option<Sufficient>;

/// What the statistics are made from.
#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    pub known: Known,
    pub events: &'a [f64],
    pub survivors: &'a [f64],
    /// Of the events.
    pub summary: &'a Summary,
}

impl<'a> Values<'a> {
    /// The values, if there are some and none is censored.
    fn complete(self) -> Option<&'a [f64]> {
        (self.survivors.is_empty() && !self.events.is_empty()).then_some(self.events)
    }

    fn log_mean(self) -> Option<LogMean> {
        Some(LogMean::of(self.complete()?, self.summary.mean))
    }
}

/// A log-likelihood with its derivatives by the family's first two parameters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Expansion {
    pub value: f64,
    pub first: [f64; 2],
    /// By the first twice, by both, and by the second twice.
    pub second: [f64; 3],
}

pub(super) fn of_normal(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    values.complete().map(|_| Sufficient::Normal(*values.summary))
}

pub(super) fn of_log_normal(values: Values<'_>, logs: &mut Vec<f64>) -> Option<Sufficient> {
    values.complete()?.clone_into(logs);
    vector::ln(logs);
    Some(Sufficient::LogNormal(Summary::of(logs)))
}

pub(super) fn of_gamma(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    values.log_mean().map(Sufficient::Gamma)
}

pub(super) fn of_gamma_scale(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    values.log_mean().map(Sufficient::GammaScale)
}

pub(super) fn of_chi_squared(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    values.log_mean().map(Sufficient::ChiSquared)
}

pub(super) fn of_inverse_gamma(values: Values<'_>, reciprocals: &mut Vec<f64>) -> Option<Sufficient> {
    reciprocals.clear();
    reciprocals.extend(values.complete()?.iter().map(|x| 1.0 / x));
    Some(Sufficient::InverseGamma(LogMean::of(reciprocals, vector::sum(reciprocals) / values.summary.count)))
}

pub(super) fn of_beta(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    Some(Sufficient::Beta(LogMean::with_complement(values.complete()?, values.summary.mean)))
}

pub(super) fn of_exponential(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    let exposure = vector::sum(values.events) + vector::sum(values.survivors);
    Some(Sufficient::Rate { events: values.summary.count, exposure, is_of_counts: false })
}

pub(super) fn of_poisson(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    let events = vector::sum(values.complete()?);
    Some(Sufficient::Rate { events, exposure: values.summary.count, is_of_counts: true })
}

pub(super) fn of_bernoulli(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    let successes = vector::sum(values.complete()?);
    Some(Sufficient::Trials { successes, failures: values.summary.count - successes, size: None })
}

pub(super) fn of_binomial(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    let size = values.known[0]?;
    let successes = vector::sum(values.complete()?);
    Some(Sufficient::Trials {
        successes,
        failures: values.summary.count * size - successes,
        size: Some(size),
    })
}

pub(super) fn of_geometric(values: Values<'_>, _: &mut Vec<f64>) -> Option<Sufficient> {
    let failures = vector::sum(values.complete()?);
    Some(Sufficient::Trials { successes: values.summary.count, failures, size: None })
}

impl Sufficient {
    /// The log-likelihood of `count` values, without the [`factorials`](Self::factorials).
    pub fn expand(&self, [a, b, _]: Full, count: f64) -> Expansion {
        match *self {
            Self::Normal(summary) => normal(&summary, a, b).times(count),
            Self::LogNormal(logs) => normal(&logs, a, b).plus(-logs.mean).times(count),
            Self::Gamma(x) => gamma(x, a, b).times(count),
            Self::GammaScale(x) => gamma(x, a, 1.0 / b).by_reciprocal(1.0 / b).times(count),
            Self::InverseGamma(x) => gamma(x, a, b).plus(2.0 * x.mean_ln()).times(count),
            Self::ChiSquared(x) => {
                let Expansion { value, first, second } = gamma(x, a / 2.0, 0.5);
                Expansion::of_one(value, first[0] / 2.0, second[0] / 4.0).times(count)
            }
            Self::Beta(x) => beta(x, a, b).times(count),
            Self::Rate { events, exposure, .. } => {
                let [value, first, second] = power(events, a, ln(a));
                // With no events the curvature at a rate of 0 is 0/0. Along the estimates its limit is infinite.
                let second = if a == 0.0 { f64::NEG_INFINITY } else { second };
                Expansion::of_one(value - a * exposure, first - exposure, second)
            }
            Self::Trials { successes, failures, size } => {
                let p = if size.is_some() { b } else { a };
                let (up, down) = (power(successes, p, ln(p)), power(failures, 1.0 - p, ln_1p(-p)));
                let second = if p == 0.0 || p == 1.0 { f64::NEG_INFINITY } else { up[2] + down[2] };
                Expansion::of_one(up[0] + down[0], up[1] - down[1], second)
            }
        }
    }

    /// The terms of the counts `x` alone, which no search needs and which cost more than all the rest.
    pub fn factorials(&self, x: &[f64]) -> f64 {
        let ln_factorial = |x: f64| ln_gamma(x + 1.0);
        match *self {
            Self::Rate { is_of_counts: true, .. } => x.iter().map(|&x| -ln_factorial(x)).sum(),
            Self::Trials { size: Some(size), .. } => {
                x.iter().map(|&x| ln_factorial(size) - ln_factorial(x) - ln_factorial(size - x)).sum()
            }
            _ => 0.0,
        }
    }
}

impl Expansion {
    /// Of a likelihood with one parameter, whichever place that has in the family.
    fn of_one(value: f64, first: f64, second: f64) -> Self {
        Expansion { value, first: [first; 2], second: [second; 3] }
    }

    fn plus(self, constant: f64) -> Self {
        Expansion { value: self.value + constant, ..self }
    }

    fn times(self, count: f64) -> Self {
        Expansion {
            value: self.value * count,
            first: self.first.map(|x| x * count),
            second: self.second.map(|x| x * count),
        }
    }

    /// With the second parameter, now `rate`, replaced by its reciprocal.
    fn by_reciprocal(self, rate: f64) -> Self {
        let (Expansion { value, first, second }, slope) = (self, -rate * rate);
        let twice = (second[2] * slope - 2.0 * rate * first[1]) * slope;
        Expansion {
            value,
            first: [first[0], first[1] * slope],
            second: [second[0], second[1] * slope, twice],
        }
    }
}

/// k ln x and its derivatives, all 0 if k is.
fn power(k: f64, x: f64, ln_x: f64) -> [f64; 3] {
    if k == 0.0 { [0.0; 3] } else { [k * ln_x, k / x, -k / x / x] }
}

fn normal(summary: &Summary, mean: f64, sd: f64) -> Expansion {
    let (gap, spread) = ((summary.mean - mean) / sd, summary.spread_about(mean) / sd / sd);
    Expansion {
        value: -ln(sd) - (spread + ln(TAU)) / 2.0,
        first: [gap / sd, (spread - 1.0) / sd],
        second: [-1.0, -2.0 * gap, 1.0 - 3.0 * spread].map(|x| x / sd / sd),
    }
}

fn gamma(x: LogMean, shape: f64, rate: f64) -> Expansion {
    let scaled = rate * x.mean;
    let kernel = if shape > LARGE_SHAPE && scaled > 0.0 {
        gamma_kernel(shape, scaled).ln()
    } else {
        shape * ln(scaled) - scaled - ln_gamma(shape)
    };
    let (below, steeper) = vectorized(
        #[inline(always)]
        || excess(shape),
    );
    Expansion {
        value: kernel + shape * x.gap - x.mean_ln(),
        first: [ln(scaled / shape) + x.gap + below, (shape - scaled) / rate],
        second: [-(1.0 + steeper) / shape, 1.0 / rate, -shape / rate / rate],
    }
}

fn beta([x, y]: [LogMean; 2], a: f64, b: f64) -> Expansion {
    let shapes = [a, b, a + b, 1.0];
    let (mut ln_gammas, mut below, mut steeper) = ([0.0; 4], [0.0; 4], [0.0; 4]);
    vectorized(
        #[inline(always)]
        || {
            for (i, &shape) in std::hint::black_box(&shapes).iter().enumerate() {
                ln_gammas[i] = lane::ln_gamma(shape);
                (below[i], steeper[i]) = excess(shape);
            }
        },
    );
    let kernel = match a + b > LARGE_SHAPE && a > 0.0 && b > 0.0 && (a + b).is_finite() {
        true => beta_kernel(a, b, x.mean, y.mean).ln(),
        false => a * x.ln_mean + b * y.ln_mean + ln_gammas[2] - ln_gammas[0] - ln_gammas[1],
    };
    let trigamma = |i: usize| (1.0 + steeper[i]) / shapes[i];
    Expansion {
        value: kernel + a * x.gap + b * y.gap - x.mean_ln() - y.mean_ln(),
        first: beta_score([x, y], [a, b], [below[0], below[1], below[2]]),
        second: [trigamma(2) - trigamma(0), trigamma(2), trigamma(2) - trigamma(1)],
    }
}
