//! Performance measures.

use montecarlo::{Accumulator, Figure, Moments, Paired, Performance, Replications, median_bias};
use numerics::math::{exp, ln};
use prng::{Stream, Streams, uniform};

use crate::{assert_close, assert_errors_match_spread};

const ESTIMATES: [f64; 8] = [0.8, 1.1, 1.3, 0.9, 1.6, 0.7, 1.2, 1.05];
const ERRORS: [f64; 8] = [0.2, 0.25, 0.3, 0.22, 0.28, 0.14, 0.31, 0.27];

#[track_caller]
fn assert_figure(found: Figure, value: f64, mcse: f64) {
    assert_close(found.value, value, 1e-9);
    assert_close(found.mcse, mcse, 1e-9);
}

fn central_moment(x: &[f64], power: usize) -> f64 {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    x.iter().map(|x| std::iter::repeat_n(x - mean, power).product::<f64>()).sum::<f64>() / x.len() as f64
}

#[test]
fn measures_match_rsimsum() {
    let performance = Performance::of(&ESTIMATES, 1.0).unwrap();
    assert_figure(performance.bias, 0.08125, 0.102_616_440_83);
    assert_figure(performance.relative_bias_pct.unwrap(), 8.125, 10.261_644_083);
    assert_close(performance.empirical_se.value, 0.290_243_124_7, 1e-9);
    assert_figure(performance.mse, 0.080_312_5, 0.041_748_710_15);
    assert_figure(performance.rmse, 0.080_312_5_f64.sqrt(), 0.041_748_710_15 / 0.321_25_f64.sqrt());
    assert_close(performance.median_bias.value, 0.075, 1e-12);
    assert_close(performance.mean_absolute_error.value, 1.85 / 8.0, 1e-12);

    let mut measures = Accumulator::new(1.0);
    ERRORS.into_iter().for_each(|se| measures.add_se(se));
    assert_figure(measures.model_se().unwrap(), 0.251_967_259_8, 0.018_340_898_10);
}

#[test]
fn moments_hold_at_any_offset_and_in_any_unit() {
    let mut rng = Streams::new(1).stream(0);
    // Multiples of 2⁻¹⁰, so that adding the offset is exact.
    let x: Vec<f64> = (0..5000).map(|_| (-1024.0 * ln(uniform(&mut rng))).round() / 1024.0).collect();
    let (m2, m4) = (central_moment(&x, 2), central_moment(&x, 4));
    for (offset, unit) in [(0.0, 1.0), (1e12, 1.0), (0.0, 1e-200), (0.0, 1e200)] {
        let moments: Moments = x.iter().map(|x| offset + unit * x).collect();
        assert_close(moments.sd().unwrap(), unit * (m2 * 5000.0 / 4999.0).sqrt(), 1e-13);
        assert_close(moments.kurtosis().unwrap(), m4 / (m2 * m2), 1e-12);
    }
}

#[test]
fn paired_precision_matches_its_two_pass_formula() {
    let mut rng = Streams::new(2).stream(0);
    let x: Vec<f64> = (0..500).map(|_| -ln(uniform(&mut rng))).collect();
    let y: Vec<f64> = x.iter().map(|x| 1e6 * (x * x + uniform(&mut rng))).collect();
    let scaled_squares = |x: &[f64]| {
        let (mean, variance) = (x.iter().sum::<f64>() / 500.0, central_moment(x, 2));
        x.iter().map(|x| (x - mean) * (x - mean) / variance).collect::<Vec<_>>()
    };
    let influence: Vec<f64> = scaled_squares(&x).iter().zip(scaled_squares(&y)).map(|(x, y)| y - x).collect();
    let ratio = 100.0 * central_moment(&y, 2) / central_moment(&x, 2);
    let paired: Paired = x.into_iter().zip(y).chain([(f64::NAN, 1.0)]).collect();
    assert_eq!(paired.count(), 500);
    let mcse = ratio * (central_moment(&influence, 2) / 500.0).sqrt();
    assert_figure(paired.relative_precision_pct().unwrap(), ratio - 100.0, mcse);
}

/// A study of the mean of three exponentials, whose kurtosis is 5, against the mean of two of them.
fn skewed_study(rng: &mut Stream) -> Vec<(&'static str, Figure)> {
    let (mut measures, mut paired, mut estimates) = (Accumulator::new(1.0), Paired::default(), Vec::new());
    for _ in 0..1000 {
        let x = [(); 3].map(|()| -ln(uniform(rng)));
        let mean = x.iter().sum::<f64>() / 3.0;
        let se = mean / 3.0_f64.sqrt();
        measures.add_estimate(mean);
        measures.add_estimated_bias(x[0] - mean);
        measures.add_se(se);
        measures.add_interval(mean - se, mean + se);
        measures.add_p_value(exp(-x[0]));
        paired.add(mean, x[0].midpoint(x[1]));
        estimates.push(mean);
    }
    [
        ("bias", measures.bias()),
        ("relative bias", measures.relative_bias_pct()),
        ("empirical SE", measures.empirical_se()),
        ("MSE", measures.mse()),
        ("RMSE", measures.rmse()),
        ("mean absolute error", measures.mean_absolute_error()),
        ("mean estimated bias", measures.mean_estimated_bias()),
        ("model SE", measures.model_se()),
        ("coverage", measures.coverage()),
        ("missed below", measures.missed_below()),
        ("missed above", measures.missed_above()),
        ("mean width", measures.mean_width()),
        ("rejection rate", measures.rejection_rate()),
        ("median bias", median_bias(&mut estimates, 1.0)),
        ("mean difference", paired.mean_difference()),
        ("relative precision", paired.relative_precision_pct()),
    ]
    .map(|(name, figure)| (name, figure.unwrap()))
    .into()
}

#[test]
fn each_error_matches_the_spread_of_repeated_studies() {
    let studies = Replications::new(3000).seed(3).run(skewed_study);
    for (measure, (name, _)) in studies[0].iter().enumerate() {
        assert_errors_match_spread(name, &studies.iter().map(|study| study[measure].1).collect::<Vec<_>>());
    }
    let exact = [("MSE", 1.0 / 3.0), ("rejection rate", 0.05), ("relative precision", 50.0)];
    for (name, value) in exact {
        let (_, figure) = studies[0].iter().find(|(measure, _)| *measure == name).unwrap();
        assert!(figure.agrees_with(value, 4.0), "{name} is {figure}");
    }
}

#[test]
fn undefined_measures_are_none() {
    let filled = |mut measures: Accumulator| {
        for estimate in ESTIMATES {
            measures.add_estimate(estimate);
            measures.add_interval(0.0, estimate);
        }
        measures
    };
    let no_truth = filled(Accumulator::new(None));
    assert_eq!([no_truth.bias(), no_truth.mse(), no_truth.coverage(), no_truth.model_se()], [None; 4]);
    assert!(no_truth.empirical_se().is_some() && no_truth.mean_width().is_some());
    assert_eq!(filled(Accumulator::new(0.0)).relative_bias_pct(), None);
    assert_eq!(filled(Accumulator::new(1.0).one_sided(true)).mean_width(), None);

    let mut unbounded = filled(Accumulator::new(1.0));
    unbounded.add_interval(2.0, f64::INFINITY);
    assert_eq!((unbounded.mean_width(), unbounded.unbounded_intervals()), (None, 1));
    assert_eq!(unbounded.coverage(), Figure::share(5, 9));
    assert_eq!(unbounded.missed_below(), Figure::share(3, 9));
}

#[test]
fn a_constant_estimator_has_no_error() {
    let performance = Performance::of(&[2.0; 10], 2.0).unwrap();
    assert_eq!([performance.empirical_se, performance.rmse, performance.bias], [Figure::new(0.0, 0.0); 3]);
}

#[test]
fn unusable_values_are_counted_or_refused() {
    let performance = Performance::of(&[1.0, f64::NAN, 3.0, f64::INFINITY], 0.0).unwrap();
    assert_eq!((performance.replications, performance.failures, performance.median_bias.value), (2, 2, 2.0));
    let message = |estimates: &[f64], truth| Performance::of(estimates, truth).unwrap_err().to_string();
    assert_eq!(message(&[1.0, 2.0], f64::NAN), "`truth` must be finite, but is NaN");
    assert!(message(&[1.0, f64::NAN], 0.0).ends_with("but is 1 finite of 2"));
    assert!(message(&[1.0, 1e200], 0.0).ends_with("but is up to 1e200 away"));

    let mut measures = Accumulator::new(0.0);
    measures.add_se(-1.0);
    measures.add_interval(2.0, 1.0);
    measures.add_interval(f64::NAN, 1.0);
    measures.add_p_value(1.5);
    assert_eq!((measures.unusable(), measures.coverage(), measures.rejection_rate()), (4, None, None));
}

#[test]
fn a_p_value_equal_to_the_significance_rejects() {
    let mut measures = Accumulator::new(None).significance(1.0 - 0.9);
    measures.add_p_value(0.1);
    measures.add_p_value(0.1001);
    assert_eq!(measures.rejection_rate(), Figure::share(1, 2));
}

#[test]
fn the_largest_errors_are_found_in_any_order() {
    let mut measures = Accumulator::new(0.0);
    [3.0, 1.0, -7.0, 2.0, 5.0, 4.0, -6.0].into_iter().for_each(|estimate| measures.add_estimate(estimate));
    assert_close(measures.largest_errors_share().unwrap(), 135.0 / 140.0, 1e-14);
}
