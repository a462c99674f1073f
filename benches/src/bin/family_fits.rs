//! The inner loop of a bootstrap study (draw, moments, maximum likelihood) beside `rand_distr` and Newton's
//! method written by hand, and then the cost of one fit in every family.

#![allow(
    clippy::disallowed_methods,
    reason = "the peer uses the platform's maths, as hand-written code does"
)]

use benches::best_of;
use inference::{Estimator, FamilyModel, Mle, Model};
use numerics::{Samples, special::ln_gamma};
use optim::Method;
use rand_chacha::{ChaCha8Rng, rand_core::SeedableRng};
use rand_distr::Distribution;
use variates::Family;

const SIZES: [usize; 4] = [30, 50, 100, 500];
const RESAMPLES: usize = 1000;
const ROUNDS: usize = 9;

fn digamma_trigamma(mut x: f64) -> (f64, f64) {
    let (mut d, mut t) = (0.0, 0.0);
    while x < 10.0 {
        (d, t, x) = (d - 1.0 / x, t + 1.0 / x * (1.0 / x), x + 1.0);
    }
    let (r, s) = (1.0 / x, 1.0 / (x * x));
    d += x.ln() - 0.5 * r - s * (1. / 12. - s * (1. / 120. - s * (1. / 252. - s * (1. / 240. - s / 132.))));
    t += r + 0.5 * s + r * s * (1. / 6. - s * (1. / 30. - s * (1. / 42. - s * (1. / 30. - s * 5. / 66.))));
    (d, t)
}

/// Newton's method on one positive unknown, given its step.
fn newton(mut x: f64, mut step: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..50 {
        let step = step(x).max(-x / 2.0);
        x += step;
        if step.abs() < 1e-8 * x {
            break;
        }
    }
    x
}

/// The two moment estimates and the two likelihood estimates. It overwrites `x`.
fn plain_fits(family: Family, x: &mut [f64]) -> [f64; 4] {
    let n = x.len() as f64;
    let mean = x.iter().sum::<f64>() / n;
    let variance = x.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / (n - 1.0);
    let ln_rest =
        if family == Family::Beta { x.iter().map(|x| (1.0 - x).ln()).sum::<f64>() / n } else { 0.0 };
    x.iter_mut().for_each(|x| *x = x.ln());
    let ln_x = x.iter().sum::<f64>() / n;
    match family {
        Family::Beta => {
            let total = mean * (1.0 - mean) / variance - 1.0;
            let (mut a, mut b) = (mean * total, (1.0 - mean) * total);
            for _ in 0..50 {
                let [(da, ta), (db, tb), (ds, ts)] = [a, b, a + b].map(digamma_trigamma);
                let (ga, gb, det) = (ln_x - da + ds, ln_rest - db + ds, (ta - ts) * (tb - ts) - ts * ts);
                let (sa, sb) = (((tb - ts) * ga + ts * gb) / det, (ts * ga + (ta - ts) * gb) / det);
                (a, b) = ((a + sa).max(a / 2.0), (b + sb).max(b / 2.0));
                if sa.abs() < 1e-8 * a && sb.abs() < 1e-8 * b {
                    break;
                }
            }
            [mean * total, (1.0 - mean) * total, a, b]
        }
        Family::Gamma => {
            let gap = mean.ln() - ln_x;
            let shape = newton(mean * mean / variance, |a| {
                let (digamma, trigamma) = digamma_trigamma(a);
                (a.ln() - digamma - gap) / (trigamma - 1.0 / a)
            });
            [mean * mean / variance, mean / variance, shape, shape / mean]
        }
        _ => {
            let target = (variance / mean / mean).ln_1p();
            let t = newton(variance.sqrt() / mean, |t| {
                let slope = 2.0 * (digamma_trigamma(1.0 + 2.0 * t).0 - digamma_trigamma(1.0 + t).0);
                (target - ln_gamma(1.0 + 2.0 * t) + 2.0 * ln_gamma(1.0 + t)) / slope
            });
            let mut ln_scale = 0.0;
            let shape = newton(1.0 / t, |k| {
                let [s0, s1, s2] = x.iter().fold([0.0; 3], |[s0, s1, s2], y| {
                    let weight = (k * y).exp();
                    [s0 + weight, s1 + weight * y, s2 + weight * y * y]
                });
                ln_scale = (s0 / n).ln() / k;
                (1.0 / k + ln_x - s1 / s0) / (1.0 / (k * k) + s2 / s0 - s1 * s1 / (s0 * s0))
            });
            [1.0 / t, mean / ln_gamma(1.0 + t).exp(), shape, ln_scale.exp()]
        }
    }
}

fn plain_study(family: Family, law: impl Distribution<f64>, n: usize) -> f64 {
    let (mut rng, mut x) = (ChaCha8Rng::seed_from_u64(1), vec![0.0; n]);
    // Short rounds, so that some escape interruption.
    let count = 10_000 / n;
    let seconds = best_of(4 * ROUNDS, || {
        let resample = |_| {
            x.fill_with(|| law.sample(&mut rng));
            plain_fits(family, &mut x).iter().sum::<f64>()
        };
        (0..count).map(resample).sum::<f64>()
    });
    seconds * RESAMPLES as f64 / count as f64
}

/// Seconds to draw the resamples of one replication, in batches that stay in cache, and give each to `estimators`.
fn our_study(family: Family, theta: &[f64], n: usize, estimators: &mut [Box<dyn Estimator>]) -> f64 {
    let (mut model, mut rng, batch) =
        (FamilyModel::new(family), prng::Streams::new(1).stream(0), (4096 / n / 8 * 8).max(8));
    let (mut samples, mut out, mut status) = (Samples::default(), vec![0.0; 2 * batch], vec![Ok(()); batch]);
    model.load((&vec![0.5; n]).into()).expect("a valid sample");
    estimators.iter_mut().for_each(|estimator| estimator.start_near(Some(theta)));
    best_of(ROUNDS, || {
        let mut simulator = model.simulator(theta, RESAMPLES).expect("valid parameters");
        for first in (0..RESAMPLES).step_by(batch) {
            simulator.resample(&mut rng, batch.min(RESAMPLES - first), &mut samples);
            estimators
                .iter_mut()
                .for_each(|estimator| estimator.estimate_batch(&samples, &mut out, &mut status));
            assert!(status.iter().all(Result::is_ok));
        }
    })
}

fn compare(family: Family, theta: [f64; 2], law: impl Distribution<f64> + Copy) {
    let model = FamilyModel::new(family);
    let moments = || model.moments().expect("a family with moments");
    let mut totals = [0.0; 5];
    for n in SIZES {
        let ours = |estimators: &mut [Box<dyn Estimator>]| our_study(family, &theta, n, estimators);
        let times = [
            ours(&mut []),
            ours(&mut [moments()]),
            ours(&mut [moments(), model.mle()]),
            ours(&mut [moments(), Box::new(Mle::new(model.clone()).optimizer(Method::Bfgs))]),
            plain_study(family, law, n),
        ];
        print_row(family, &n.to_string(), times, n);
        totals.iter_mut().zip(times).for_each(|(total, time)| *total += time);
    }
    print_row(family, "all", totals, SIZES.iter().sum());
}

fn print_row(family: Family, label: &str, times: [f64; 5], draws: usize) {
    let [draw, moments, both, bfgs, plain] = times.map(|time| time * 1e9 / (draws * RESAMPLES) as f64);
    let (name, ratio) = (family.name(), plain / both);
    println!("{name:8} {label:>4} {draw:7.2} {moments:9.2} {both:7.2} {bfgs:9.1} {plain:7.1} {ratio:6.1}×");
}

fn one_fit(family: Family) {
    const COUNT: usize = 64;
    let arguments = family.parameters();
    let truth: Vec<f64> = match family {
        Family::Binomial => vec![10.0, 0.3],
        Family::BetaBinomial => vec![10.0, 2.0, 3.0],
        _ => arguments
            .iter()
            .zip([2.0, 3.0, 0.0])
            .map(|(argument, value)| if argument.upper == 1.0 { 0.3 } else { value })
            .collect(),
    };
    let known = arguments
        .iter()
        .enumerate()
        .filter(|(_, argument)| argument.default.is_some() || argument.name == "size" && argument.whole);
    let mut mle = known.fold(FamilyModel::new(family), |model, (i, _)| model.known(i, truth[i])).mle();
    let (mut samples, mut out, mut status) =
        (Samples::default(), vec![0.0; COUNT * mle.outputs()], [Ok(()); COUNT]);
    samples.reshape([100], COUNT);
    variates::sampling::fill(family, &truth, &mut prng::Streams::new(1).stream(0), samples.column_mut(0));
    let micros = best_of(2, || mle.estimate_batch(&samples, &mut out, &mut status)) * 1e6 / COUNT as f64;
    let failures = status.iter().filter(|status| status.is_err()).count();
    println!("{:18} {micros:9.2} {failures:9}", format!("{family:?}"));
}

fn main() {
    println!("ns per draw\nfamily      n    draw + moments   + mle with BFGS   plain  ratio");
    compare(Family::Beta, [5.0, 3.0], rand_distr::Beta::new(5.0, 3.0).expect("valid"));
    compare(Family::Gamma, [2.5, 2.0], rand_distr::Gamma::new(2.5, 0.5).expect("valid"));
    compare(Family::Weibull, [1.5, 2.0], rand_distr::Weibull::new(2.0, 1.5).expect("valid"));
    println!("\nmaximum likelihood from 100 values, with no start\nfamily              µs a fit  failures");
    Family::ALL.iter().copied().for_each(one_fit);
}
