//! Each integrator against exact integrals and against its own spread.

use std::f64::consts::{E, FRAC_PI_4};
use std::sync::Arc;

use montecarlo::{Estimate, Figure, Integral, Integrator, Moments, Replications, pointwise};
use numerics::math::exp;
use numerics::simd::{Level, with_level};
use numerics::special::{normal_cdf, normal_pdf};
use prng::{Rng, Streams};
use variates::Normal;

use crate::{assert_close, assert_errors_match_spread};

const INF: f64 = f64::INFINITY;

type Function = fn(&[f64]) -> f64;

/// An integrand on the unit square, its integral over y, and its whole integral.
const PROBLEMS: [(&str, Function, Function, f64); 2] = [
    ("smooth", |x| exp(x[0] + x[1]) - 2.0, |x| exp(x[0]) * (E - 1.0) - 2.0, (E - 1.0) * (E - 1.0) - 2.0),
    ("step", |x| f64::from(x[0] * x[0] + x[1] * x[1] < 1.0), |x| (1.0 - x[0] * x[0]).sqrt(), FRAC_PI_4),
];

fn on_the_square(integrator: Integrator, conditional: impl Fn(&[f64]) -> f64 + 'static) -> Integral<'static> {
    let square = Integral::over([(0.0, 1.0); 2]).unwrap().integrator(integrator).draws(1024);
    match integrator {
        Integrator::Importance | Integrator::SelfNormalized => {
            square.proposal(Arc::new(Normal::new(0.5, 0.4).unwrap()))
        }
        Integrator::RaoBlackwell => square.conditional([1], pointwise(conditional)),
        _ => square,
    }
}

fn repeated(estimate: impl Fn(u64) -> Estimate + Sync) -> Vec<Estimate> {
    Replications::new(1000).run_with(|| (), |(), seed, _| estimate(seed))
}

/// Checks the bias, the standard error and the coverage, each to 4 standard errors; gives the variance.
#[track_caller]
fn assert_calibrated(name: &str, runs: &[Estimate], truth: f64) -> f64 {
    assert_errors_match_spread(name, &runs.iter().map(|run| run.figure).collect::<Vec<_>>());
    let values: Moments = runs.iter().map(|run| run.figure.value).collect();
    assert!(values.mean_figure().unwrap().agrees_with(truth, 4.0), "{name}: {:?}", values.mean_figure());
    let covered = runs.iter().filter(|run| run.lower <= truth && truth <= run.upper).count();
    let coverage = Figure::share(covered as u64, runs.len() as u64).unwrap();
    assert!(coverage.agrees_with(0.95, 4.0), "{name}: the coverage is {coverage}");
    assert_eq!(runs.iter().find_map(|run| run.warnings.first()), None, "{name}");
    values.sd().unwrap() * values.sd().unwrap()
}

#[test]
fn every_error_and_variance_ratio_matches_the_spread_of_repeated_runs() {
    for (problem, integrand, conditional, truth) in PROBLEMS {
        let mut plain_variance = None;
        for &integrator in Integrator::ALL {
            let name = format!("{integrator} on the {problem} integrand");
            let runs = repeated(|seed| {
                on_the_square(integrator, conditional).seed(seed).estimate(pointwise(integrand)).unwrap()
            });
            let variance = assert_calibrated(&name, &runs, truth) * runs[0].draws as f64;
            let ratios: Moments = runs.iter().map(|run| run.variance_ratio.unwrap()).collect();
            // A ratio of two variances from 1000 normal values each has the relative error √(4/1000).
            let observed = variance / *plain_variance.get_or_insert(variance);
            assert_close(ratios.mean().unwrap(), observed, 4.0 * 0.004_f64.sqrt());
        }
    }
}

#[test]
fn a_self_normalised_mean_matches_its_spread_whatever_the_target_s_constant() {
    let runs = repeated(|seed| {
        let line = Integral::over([(-INF, INF)])
            .unwrap()
            .integrator(Integrator::SelfNormalized)
            .draws(1000)
            .seed(seed);
        let ln_target = pointwise(|x| 3000.0 - (x[0] - 1.0) * (x[0] - 1.0) / 2.0);
        let mut integral = line.proposal(Arc::new(Normal::new(0.0, 2.0).unwrap())).target(ln_target);
        integral.estimate(pointwise(|x| 1e9 + x[0])).unwrap()
    });
    assert_calibrated("the target's mean", &runs, 1e9 + 1.0);
    // The mean square of the normalised weight is 4/√7 · exp(1/7).
    let sizes: Moments = runs.iter().map(|run| run.effective_sample_size.unwrap()).collect();
    assert!(sizes.mean_figure().unwrap().agrees_with(1000.0 * 7.0_f64.sqrt() / 4.0 * exp(-1.0 / 7.0), 4.0));
}

#[test]
fn a_normal_tail_has_the_errors_that_quadrature_gives() {
    let tail = |integrator| Integral::over([(3.0, 8.0)]).unwrap().integrator(integrator).seed(7);
    let run = |mut integral: Integral<'_>| integral.estimate(pointwise(|x| normal_pdf(x[0]))).unwrap();
    let plain = run(tail(Integrator::Plain));
    let importance = run(tail(Integrator::Importance).proposal(Arc::new(Normal::new(3.0, 1.0).unwrap())));
    let sobol = run(tail(Integrator::Sobol));
    // The kurtosis is under 14, so a standard error from 100,000 draws is itself good to 0.6 %.
    assert_close(plain.figure.mcse, 1.172_89e-5, 0.024);
    assert_close(importance.figure.mcse, 7.856_32e-6, 0.024);
    assert!(sobol.figure.mcse < 1e-7 && sobol.draws == 24 * 4096);
    for estimate in [plain, importance, sobol] {
        assert!(estimate.figure.agrees_with(normal_cdf(-3.0) - normal_cdf(-8.0), 4.0), "{}", estimate.figure);
        assert_eq!(estimate.warnings, []);
    }
}

#[test]
fn infinite_limits_of_each_kind() {
    use Integrator::{Antithetic, ControlVariates, Plain, Sobol, Stratified};
    for integrator in [Plain, Antithetic, ControlVariates, Stratified, Sobol] {
        let mut integral =
            Integral::over([(-INF, INF), (1.0, INF), (-INF, 0.5)]).unwrap().integrator(integrator);
        let estimate =
            integral.estimate(pointwise(|x| x.iter().map(|x| normal_pdf(x - 0.5)).product())).unwrap();
        assert!(
            estimate.figure.agrees_with(normal_cdf(-0.5) / 2.0, 4.0),
            "{integrator}: {}",
            estimate.figure
        );
        assert!(estimate.figure.mcse < 1e-3 && estimate.warnings.is_empty());
    }
}

#[test]
fn results_follow_the_integrand_s_unit_and_not_the_instruction_set() {
    let (_, integrand, conditional, _) = PROBLEMS[0];
    for &integrator in Integrator::ALL {
        let run = |unit: f64| {
            let mut integral = on_the_square(integrator, move |x| unit * conditional(x));
            integral.estimate(pointwise(|x| unit * integrand(x))).unwrap()
        };
        let usual = run(1.0);
        for unit in [1e-250, 1e250] {
            let scaled = run(unit);
            assert_close(scaled.figure.value, unit * usual.figure.value, 1e-12);
            assert_close(scaled.figure.mcse, unit * usual.figure.mcse, 1e-11);
        }
        Level::available().for_each(|level| assert_eq!(with_level(level, || run(1.0)), usual));
    }
}

#[test]
fn the_running_estimate_is_that_of_a_shorter_run() {
    let run = |draws| {
        let mut integral =
            Integral::over([(0.0, 1.0)]).unwrap().integrator(Integrator::Antithetic).draws(draws);
        integral.estimate(pointwise(|x| exp(x[0]))).unwrap()
    };
    let long = run(100_001);
    assert!(long.running.is_sorted_by(|a, b| a.0 < b.0) && long.running.len() < 200);
    assert_eq!(long.running.last(), Some(&(100_000, long.figure)));
    let (draws, figure) = long.running[60];
    assert_eq!(run(draws).figure, figure);
}

#[test]
fn controls_that_repeat_or_are_constant_change_nothing() {
    let one = || {
        Integral::over([(0.0, 2.0)])
            .unwrap()
            .integrator(Integrator::ControlVariates)
            .control(pointwise(|x| x[0]), 2.0)
    };
    let mut many = one().control(pointwise(|_| 1.0), 2.0).control(pointwise(|x| 3.0 * x[0] + 1.0), 8.0);
    let integrand = || pointwise(|x| exp(x[0]));
    assert_eq!(many.estimate(integrand()).unwrap().figure, one().estimate(integrand()).unwrap().figure);
}

#[test]
fn sobol_points_reach_every_dimension() {
    let mut integral = Integral::over([(0.0, 1.0); 256]).unwrap().integrator(Integrator::Sobol).draws(4096);
    let estimate = integral.estimate(pointwise(|x| x.iter().map(|x| x * x).sum())).unwrap();
    assert!(estimate.figure.agrees_with(256.0 / 3.0, 4.0) && estimate.variance_ratio < Some(1e-3));
}

#[test]
fn no_options_cause_a_panic_or_a_nan() {
    let numbers =
        [-INF, -1e308, -1.0, 0.0, 5e-324, 1e-200, 1.0, 1.0 + f64::EPSILON, 1e150, 1e308, INF, f64::NAN];
    let integrands: [Function; 5] = [|_| 0.0, |_| 1.0, |x| x[0], |x| 1.0 / x[0], |x| normal_pdf(x[0])];
    let mut rng = Streams::new(1).stream(0);
    let mut pick = |n: usize| rng.next_u32() as usize % n;
    let mut estimates = 0;
    for _ in 0..10_000 {
        let limits: Vec<_> = (0..=pick(2)).map(|_| (numbers[pick(7)], numbers[3 + pick(9)])).collect();
        let Ok(integral) = Integral::over(limits) else { continue };
        let (integrator, other) = (Integrator::ALL[pick(9)], pointwise(integrands[pick(5)]));
        let integral = integral.integrator(integrator).draws(90 + pick(300) as u64);
        let normal = Arc::new(Normal::new(0.0, 1.0).unwrap());
        let mut integral = match (integrator, pick(2)) {
            (Integrator::SelfNormalized, 0) => integral.proposal(normal).target(other),
            (Integrator::Importance | Integrator::SelfNormalized, _) => integral.proposal(normal),
            (Integrator::HitOrMiss, 0) => integral.height(numbers[pick(12)]),
            (Integrator::Stratified, 0) => integral.strata(pick(30) as u64),
            (Integrator::ControlVariates, 0) => integral.control(other, numbers[pick(12)]),
            (Integrator::RaoBlackwell, _) => integral.conditional([pick(2)], other),
            _ => integral,
        };
        if let Ok(estimate) = integral.estimate(pointwise(integrands[pick(5)])) {
            assert!(!format!("{estimate:?}").contains("NaN"), "{integral:?} gives {estimate:?}");
            estimates += 1;
        }
    }
    assert!(estimates > 1000);
}
