//! Likelihoods that cost the same for any sample size, because a few statistics carry all of the data.

use std::f64::consts::TAU;

use numerics::{
    lane,
    math::{ln, ln_1p},
    simd::vectorized,
    special::{beta_kernel, gamma_kernel, ln_gamma},
    vector,
};
use variates::Family;

use super::{
    exact::shapes::{LogMean, beta_score, excess},
    summary::Summary,
    unknowns::{Full, Unknowns},
};

/// From this shape up, ln Γ cancels against the other terms by more than five digits.
const LARGE_SHAPE: f64 = 1e3;

#[derive(Clone, Copy, Debug)]
pub(super) enum Sufficient {
    /// Of the values or, for the log-normal, of their logarithms.
    Normal(Summary),
    /// Of the values or, for the inverse gamma, of their reciprocals.
    Gamma(LogMean),
    /// Of x and of 1 − x.
    Beta([LogMean; 2]),
    /// The likelihood of a rate r is rᵉᵛᵉⁿᵗˢ exp(−r · exposure).
    Rate { events: f64, exposure: f64 },
    /// The likelihood of a probability p is pˢᵘᶜᶜᵉˢˢᵉˢ (1 − p)ᶠᵃⁱˡᵘʳᵉˢ.
    Trials { successes: f64, failures: f64 },
}

/// A log-likelihood with its derivatives by the family's first two parameters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Expansion {
    pub value: f64,
    pub first: [f64; 2],
    /// By the first twice, by both, and by the second twice.
    pub second: [f64; 3],
}

impl Sufficient {
    /// The statistics of `events`, whose summary is `summary`, and `survivors`, if the family has any.
    pub fn of(
        unknowns: &Unknowns,
        events: &[f64],
        survivors: &[f64],
        summary: &Summary,
        scratch: &mut Vec<f64>,
    ) -> Option<Self> {
        let Summary { count, mean, .. } = *summary;
        let trials = |size: f64| {
            let successes = vector::sum(events);
            Self::Trials { successes, failures: count * size - successes }
        };
        Some(match unknowns.family {
            Family::Exponential => {
                Self::Rate { events: count, exposure: vector::sum(events) + vector::sum(survivors) }
            }
            _ if !survivors.is_empty() || events.is_empty() => return None,
            Family::Normal => Self::Normal(*summary),
            Family::LogNormal => {
                events.clone_into(scratch);
                vector::ln(scratch);
                Self::Normal(Summary::of(scratch))
            }
            Family::Gamma | Family::GammaScale | Family::ChiSquared => Self::Gamma(LogMean::of(events, mean)),
            Family::InverseGamma => {
                scratch.clear();
                scratch.extend(events.iter().map(|x| 1.0 / x));
                Self::Gamma(LogMean::of(scratch, vector::sum(scratch) / count))
            }
            Family::Beta => Self::Beta(LogMean::with_complement(events, mean)),
            Family::Poisson => Self::Rate { events: vector::sum(events), exposure: count },
            Family::Bernoulli => trials(1.0),
            Family::Binomial => trials(unknowns.known[0]?),
            Family::Geometric => Self::Trials { successes: count, failures: vector::sum(events) },
            _ => return None,
        })
    }

    /// The log-likelihood of `count` values, without the [`factorials`].
    pub fn expand(&self, family: Family, [a, b, _]: Full, count: f64) -> Expansion {
        match (*self, family) {
            (Self::Normal(logs), Family::LogNormal) => normal(&logs, a, b).plus(-logs.mean).times(count),
            (Self::Normal(summary), _) => normal(&summary, a, b).times(count),
            (Self::Gamma(x), Family::GammaScale) => gamma(x, a, 1.0 / b).by_reciprocal(1.0 / b).times(count),
            (Self::Gamma(x), Family::InverseGamma) => gamma(x, a, b).plus(2.0 * x.mean_ln()).times(count),
            (Self::Gamma(x), Family::ChiSquared) => {
                let Expansion { value, first, second } = gamma(x, a / 2.0, 0.5);
                Expansion::of_one(value, first[0] / 2.0, second[0] / 4.0).times(count)
            }
            (Self::Gamma(x), _) => gamma(x, a, b).times(count),
            (Self::Beta(x), _) => beta(x, a, b).times(count),
            (Self::Rate { events, exposure }, _) => {
                let [value, first, second] = power(events, a, ln(a));
                // With no events the curvature at a rate of 0 is 0/0. Along the estimates its limit is infinite.
                let second = if a == 0.0 { f64::NEG_INFINITY } else { second };
                Expansion::of_one(value - a * exposure, first - exposure, second)
            }
            (Self::Trials { successes, failures }, _) => {
                let p = if family == Family::Binomial { b } else { a };
                let (up, down) = (power(successes, p, ln(p)), power(failures, 1.0 - p, ln_1p(-p)));
                let second = if p == 0.0 || p == 1.0 { f64::NEG_INFINITY } else { up[2] + down[2] };
                Expansion::of_one(up[0] + down[0], up[1] - down[1], second)
            }
        }
    }
}

/// The terms of the counts alone, which no search needs and which cost more than all the rest.
pub(super) fn factorials(unknowns: &Unknowns, x: &[f64]) -> f64 {
    let ln_factorial = |x: f64| ln_gamma(x + 1.0);
    match (unknowns.family, unknowns.known[0]) {
        (Family::Poisson, _) => x.iter().map(|&x| -ln_factorial(x)).sum(),
        (Family::Binomial, Some(size)) => {
            x.iter().map(|&x| ln_factorial(size) - ln_factorial(x) - ln_factorial(size - x)).sum()
        }
        _ => 0.0,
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
