//! The moment equations that need a root finder.

use std::f64::consts::PI;

use numerics::{lane, math::ln, roots::Bracket, simd::vectorized};
use variates::Role;

use crate::{
    family::{
        lanes::{Group, iterate, map},
        unknowns::{Full, Unknowns},
    },
    range::Range,
};

/// The parameters with mean `m` and, if there are two unknowns, variance `v`; NaN if there are none.
pub(super) fn solve(unknowns: &Unknowns, m: f64, v: f64) -> Full {
    let family = unknowns.family;
    // A moment that does not exist is larger than any sample's.
    let moments = |full: &Full, with_variance: bool| match family.law(unknowns.own(full)) {
        Ok(law) if with_variance => {
            [law.mean(), law.variance()].map(|moment| moment.unwrap_or(f64::INFINITY))
        }
        Ok(law) => [law.mean().unwrap_or(f64::INFINITY); 2],
        Err(_) => [f64::NAN; 2],
    };
    let role = |index: usize| family.parameters()[index].role;
    let with = |mut full: Full, index: usize, value: f64| {
        full[index] = value;
        full
    };

    // A location is taken off first, so that it costs no digits.
    let mut full = unknowns.full(&[]);
    let mut origin = 0.0;
    if let Some(index) = family.parameters().iter().position(|argument| argument.role == Role::LowerEnd) {
        origin = unknowns.known[index].unwrap_or(0.0);
        full[index] = 0.0;
    }

    let match_mean = |full: Full, index: usize| {
        let ratio = |value: f64| moments(&with(full, index, value), false)[0] / (m - origin);
        let value = match role(index) {
            Role::LowerEnd => m - moments(&full, false)[0],
            Role::Scale => 1.0 / ratio(1.0),
            // The mean is inversely proportional to a rate, if that is the only parameter with a unit.
            Role::Rate if role(0) == Role::Shape => ratio(1.0),
            _ => positive_root(|value| ln(ratio(value))),
        };
        with(full, index, value)
    };

    let mut free = unknowns.free();
    match (free.next(), free.next()) {
        (Some(first), Some(second)) => {
            // The second matches the mean, and the first, a shape, then matches the variance.
            let with_shape = |shape: f64| match_mean(with(full, first, shape), second);
            let lacks_variance = |shape: f64| {
                let standard = with(with(full, first, shape), second, 1.0);
                role(second) == Role::Scale
                    && family.law(unknowns.own(&standard)).is_ok_and(|law| law.variance().is_none())
            };
            let gap = |shape: f64| {
                if lacks_variance(shape) {
                    f64::INFINITY
                } else {
                    ln(moments(&with_shape(shape), true)[1] / v)
                }
            };
            with_shape(positive_root(gap))
        }
        (Some(only), None) => match_mean(full, only),
        (None, _) => full,
    }
}

/// A positive root of `gap`, sought outwards from 1 on the logarithmic scale; NaN if none is met.
fn positive_root(gap: impl Fn(f64) -> f64) -> f64 {
    const RANGE: Range = Range::closed(0.0, f64::INFINITY);
    let at = |t: f64| gap(RANGE.moved(1.0, t)).clamp(-1e3, 1e3);
    let centre = at(0.0);
    let mut sides = [(0.0, centre); 2];
    // The side on which the gap is closing goes first, and then the other.
    let first = if at(0.5).abs() <= centre.abs() { 1.0 } else { -1.0 };
    for (sign, (near, near_gap)) in [first, -first].into_iter().zip(&mut sides) {
        let mut step: f64 = 0.5;
        for _ in 0..24 {
            let far = (*near + sign * step).clamp(-700.0, 700.0);
            let far_gap = at(far);
            if far_gap * *near_gap <= 0.0 {
                let root = Bracket::new(at, *near, far).and_then(|bracket| bracket.solve_within(at, 1e-13));
                // A jump across 0, where a moment ceases to exist, is no root.
                return root.ok().filter(|&t| at(t).abs() < 1e-6).map_or(f64::NAN, |t| RANGE.moved(1.0, t));
            }
            if far_gap.is_nan() {
                step /= 2.0;
            } else {
                (*near, *near_gap, step) = (far, far_gap, step * 1.6);
            }
        }
    }
    f64::NAN
}

/// For each of `count` samples, the Weibull shape and scale with this mean and variance.
///
/// With t = 1/shape, ln(1 + cv²) = ln Γ(1 + 2t) − 2 ln Γ(1 + t), which Newton's method solves for t.
pub(in crate::family) fn weibull(count: usize, [means, variances]: &[Group; 2]) -> [Group; 2] {
    /// ζ(k)(2ᵏ − 2)/k for k from 8 down to 2: the series of the right side in −t.
    const SERIES: [f64; 7] = [
        31.879_456_059_284_735,
        18.150_286_992_874_61,
        10.512_544_973_839_31,
        6.221_566_530_860_22,
        3.788_131_317_988_983_5,
        2.404_113_806_319_188_5,
        PI * PI / 6.0,
    ];
    vectorized(
        #[inline(always)]
        || {
            let [targets, starts] = map(
                count,
                [means, variances],
                #[inline(always)]
                |[mean, variance]| {
                    let target = lane::ln_1p(variance / mean / mean);
                    [target, (target / SERIES[6]).sqrt() + 0.49 * target]
                },
            );
            let [roots] = iterate(
                count,
                [starts],
                #[inline(always)]
                |i, [t]| {
                    let (mut series, mut series_slope) = (0.0, 0.0);
                    for (k, coefficient) in SERIES.into_iter().enumerate() {
                        series = coefficient - t * series;
                        series_slope = (8 - k) as f64 * coefficient - t * series_slope;
                    }
                    let value = lane::ln_gamma(1.0 + 2.0 * t) - 2.0 * lane::ln_gamma(1.0 + t);
                    let slope =
                        2.0 * (lane::digamma_trigamma(1.0 + 2.0 * t).0 - lane::digamma_trigamma(1.0 + t).0);
                    let small = t < 0.015;
                    let step = (targets[i] - if small { t * t * series } else { value })
                        / if small { t * series_slope } else { slope };
                    ([t + step], (step / t).abs())
                },
            );
            map(
                count,
                [means, &roots],
                #[inline(always)]
                |[mean, t]| [1.0 / t, mean * lane::exp(-lane::ln_gamma(1.0 + t))],
            )
        },
    )
}
