//! Starting values from the data, which change with its unit as the estimates do.

use std::f64::consts::{LN_2, PI};

use numerics::{
    math::{exp, exp_m1, ln, ln_1p},
    stats,
};
use variates::Family;

use super::{
    exact::mean_of,
    moments::{EULER, closed_form},
    summary::Summary,
    unknowns::{Full, Unknowns},
};

/// Whether the likelihood has at most one local maximum, so that one climb settles it.
pub(super) fn is_unimodal(unknowns: &Unknowns) -> bool {
    use Family::*;
    match unknowns.family {
        Gamma | GammaScale | Beta | ChiSquared | InverseGamma | Weibull | Gumbel | Logistic
        | NegativeBinomial => true,
        Normal | LogNormal | Kumaraswamy => true,
        // A known scale is what gives the Cauchy likelihood several maxima.
        Cauchy => unknowns.known[1].is_none(),
        Frechet => unknowns.known[2].is_some(),
        _ => false,
    }
}

/// Offers starts for the sample `x`, which it reorders: the moment estimates first, where they are simple.
pub(super) fn suggest(unknowns: &Unknowns, x: &mut [f64], offer: &mut dyn FnMut(Full)) {
    if x.is_empty() {
        return;
    }
    let (family, summary) = (unknowns.family, Summary::of(x));
    let matched = closed_form(unknowns, summary.mean, summary.variance());
    matched.filter(|full| family.allows(unknowns.own(full))).map(&mut *offer);
    let mut two = |a: f64, b: f64| offer([a, b, 0.0]);
    match family {
        Family::Uniform | Family::DiscreteUniform => two(summary.min, summary.max),
        Family::Cauchy => {
            let [low, centre, high] = [0.25, 0.5, 0.75].map(|p| stats::quantile(x, p));
            two(centre, (high - low) / 2.0);
            if !is_unimodal(unknowns) {
                x.sort_unstable_by(f64::total_cmp);
                x.iter().step_by(x.len() / 64 + 1).for_each(|&x| two(x, (high - low) / 2.0));
            }
        }
        Family::Weibull => {
            let logs = log_summary(x, 0.0);
            let shape = unknowns.known[0].unwrap_or(extreme_shape(&logs));
            two(shape, exp(logs.mean + EULER / shape));
        }
        Family::Frechet => {
            let spread = stats::median(x) - summary.min;
            // A large shape puts the location about one scale below the data, which is many spreads.
            let gaps =
                [1.0, 0.1, 10.0, 1e-3, 30.0].map(|gap| gap * spread).into_iter().chain(unknowns.known[1]);
            let origins = gaps.map(|gap| summary.min - gap).filter(|_| unknowns.known[2].is_none());
            for origin in origins.chain(unknowns.known[2]) {
                let logs = log_summary(x, origin);
                let shape = unknowns.known[0].unwrap_or(extreme_shape(&logs));
                offer([shape, exp(logs.mean - EULER / shape), origin]);
            }
        }
        Family::InverseGamma => {
            let logs = log_summary(x, 0.0);
            // The variance of ln x is ψ′(shape), which is about 1/shape + 1/shape² at the most.
            let shape = 1.0 / logs.variance() + 0.5 / logs.variance().sqrt();
            two(shape, shape / mean_of(x, |x| 1.0 / x));
        }
        Family::Kumaraswamy => {
            let a = unknowns.known[0].unwrap_or(extreme_shape(&log_summary(x, 0.0)));
            for a in [a, a / 10.0] {
                two(a, -1.0 / mean_of(x, |x| ln_1p(-exp(a * ln(x)))));
            }
        }
        Family::Lomax => {
            let median = stats::median(x);
            for scale in [median, 10.0 * median, 0.1 * median, 100.0 * median, summary.min] {
                two(1.0 / mean_of(x, |x| ln_1p(x / scale)), scale);
            }
        }
        Family::NadarajahHaghighi => {
            let median = stats::median(x);
            for alpha in [unknowns.known[0].unwrap_or(1.0), 0.3, 4.0, 0.05] {
                two(alpha, exp_m1(ln_1p(LN_2) / alpha) / median);
            }
        }
        Family::StudentT => [5.0, 1.0, 0.2, 30.0].into_iter().for_each(|df| two(df, 0.0)),
        Family::F => {
            [[5.0, 5.0], [2.0, 30.0], [30.0, 2.0], [50.0, 50.0]].into_iter().for_each(|[a, b]| two(a, b))
        }
        Family::BetaBinomial => {
            let size = unknowns.known[0].unwrap_or(summary.max);
            let share = (summary.mean + 0.1) / (size + 0.2);
            [2.0, 20.0, 0.2]
                .into_iter()
                .for_each(|total| offer([size, total * share, total * (1.0 - share)]));
        }
        _ => {}
    }
}

fn log_summary(x: &[f64], origin: f64) -> Summary {
    let mean = mean_of(x, |x| numerics::lane::ln(x - origin));
    let count = x.len() as f64;
    let spread = mean_of(x, |x| {
        let gap = numerics::lane::ln(x - origin) - mean;
        gap * gap
    });
    Summary { count, mean, squares: count * spread, ..Summary::default() }
}

/// The shape of a Weibull or Fréchet distribution whose logarithms have this variance.
fn extreme_shape(logs: &Summary) -> f64 {
    PI / (6.0 * logs.variance()).sqrt()
}
