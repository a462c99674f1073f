use bootstrap::{Analysis, Bootstrap, Error, Fallback, Interval, QuantileRule, Replicated, Tails};
use inference::Failure;
use numerics::{math::ln, stats};
use prng::Streams;

use crate::{assert_close, reference};

fn exponentials(n: usize, seed: u64) -> Vec<f64> {
    let mut rng = Streams::new(seed).child("data").stream(0);
    (0..n).map(|_| -ln(prng::uniform(&mut rng))).collect()
}

/// The normal, basic, percentile, BCa and studentized intervals of a mean.
fn intervals(mean: &mut Analysis<'_>, tails: Tails) -> [Interval; 5] {
    let student = mean.studentized(tails, |s| stats::sd(s.column(0)) / (s.rows() as f64).sqrt());
    [mean.normal(tails), mean.basic(tails), mean.percentile(tails), mean.bca(tails), student]
        .map(|limits| limits.unwrap().interval)
}

#[test]
fn bca_of_a_constant_is_a_stated_point() {
    let limits =
        Bootstrap::new(999).run(&[10_000.0; 35], stats::mean).unwrap().bca(Tails::default()).unwrap();
    assert_eq!(limits.interval, Interval { lower: 10_000.0, upper: 10_000.0 });
    assert_eq!(limits.fallback, Some(Fallback::NoVariation));
}

#[test]
fn bca_without_influence_states_that_it_has_no_acceleration() {
    let mut median = Bootstrap::new(9999).run_mut(&[1.0, 2.0, 2.0, 2.0, 3.0], stats::median).unwrap();
    let limits = median.bca(Tails::default()).unwrap();
    assert_eq!(limits.fallback, Some(Fallback::NoAcceleration));
    assert_eq!(limits.interval, Interval { lower: 1.0, upper: 2.0 });
}

#[test]
fn bca_of_a_minimum_says_why_it_is_undefined() {
    let least = |x: &[f64]| x.iter().copied().fold(f64::INFINITY, f64::min);
    let mut minimum = Bootstrap::new(999).run(&[1.0, 2.0, 3.0, 4.0, 5.0], least).unwrap();
    let error = minimum.bca(Tails::default()).unwrap_err();
    assert_eq!(error, Error::OneSidedReplicates { below: 0, resamples: 999 });
    assert!(error.to_string().contains("undefined, because"));
}

#[test]
fn each_limit_depends_on_its_own_tail_alone() {
    for seed in 0..10 {
        let mut mean = Bootstrap::new(400).seed(seed).run(&exponentials(20, seed), stats::mean).unwrap();
        let both = intervals(&mut mean, Tails { below: 0.02, above: 0.1 });
        let lower = intervals(&mut mean, Tails { below: 0.02, above: 0.0 });
        let upper = intervals(&mut mean, Tails { below: 0.0, above: 0.1 });
        let inner = intervals(&mut mean, Tails::level(0.6));
        for (i, both) in both.into_iter().enumerate() {
            assert_eq!(lower[i], Interval { upper: f64::INFINITY, ..both });
            assert_eq!(upper[i], Interval { lower: f64::NEG_INFINITY, ..both });
            assert!(both.lower < inner[i].lower && inner[i].width() > 0.0 && inner[i].upper < both.upper);
        }
    }
}

#[test]
fn intervals_follow_the_unit_and_the_sign() {
    let x = reference("x");
    let run = |unit: f64| {
        let x: Vec<f64> = x.iter().map(|x| x * unit).collect();
        intervals(&mut Bootstrap::new(500).run(&x, stats::mean).unwrap(), Tails::level(0.9))
    };
    for unit in [1e-120, -1.0, 1e120] {
        for (plain, scaled) in run(1.0).into_iter().zip(run(unit)) {
            let mut found = [scaled.lower / unit, scaled.upper / unit];
            found.sort_by(f64::total_cmp);
            assert_close("unit", &found, &[plain.lower, plain.upper], 1e-10);
        }
    }
}

#[test]
fn efron_and_tibshirani_s_rule_takes_whole_positions() {
    for (resamples, level, k) in [(999, 0.9, 50), (1000, 0.95, 25), (150, 0.95, 3), (19, 0.9, 1)] {
        let replicates: Vec<f64> = (1..=resamples).rev().map(f64::from).collect();
        let t = Replicated::new(5.0, &replicates).unwrap().rule(QuantileRule::EfronTibshirani);
        let limits = t.percentile(Tails::level(level), &mut Vec::new()).unwrap();
        assert_eq!(limits.interval, Interval { lower: k.into(), upper: (resamples + 1 - k).into() });
        assert_eq!(limits.fallback, (k == 1).then_some(Fallback::ExtremeReplicate));
    }
}

#[test]
fn nested_and_delta_standard_errors_studentize_as_the_formula_does() {
    let (x, tails) = (exponentials(40, 1), Tails::level(0.9));
    let mut mean = Bootstrap::new(999).run(&x, stats::mean).unwrap();
    let formula = intervals(&mut mean, tails)[4];
    let delta = mean.studentized(tails, |s| bootstrap::delta_standard_error(s, |means| means[0]).unwrap());
    let delta = delta.unwrap().interval;
    assert_close("delta", &[delta.lower, delta.upper], &[formula.lower, formula.upper], 1e-9);

    // An inner standard error, and so a limit's distance from the estimate, has the relative error 1/√(2B).
    let nested = mean.studentized_nested(tails, 800).unwrap().interval;
    let reach = |interval: Interval| [interval.lower, interval.upper].map(|limit| limit - mean.estimate());
    assert_close("nested", &reach(nested), &reach(formula), 4.0 / 1600_f64.sqrt());
}

#[test]
fn failed_resamples_are_redrawn_and_counted() {
    let fails_on_a_quarter = |x: &[f64]| if x[0] == 4.0 { f64::NAN } else { x[0] };
    let first = Bootstrap::new(9000).run(&[1.0, 2.0, 3.0, 4.0], fails_on_a_quarter).unwrap();
    assert!(first.replicates().len() == 9000 && first.replicates().iter().all(|&t| t < 4.0));
    // Geometric counts, with mean 1/3 and standard deviation 2/3.
    assert!((first.redraws() as f64 - 3000.0).abs() < 4.0 * 9000_f64.sqrt() * 2.0 / 3.0);

    let x = exponentials(30, 1);
    let error = Bootstrap::new(99).run(&x, |y| if y == x { 1.0 } else { f64::NAN }).unwrap_err();
    assert!(matches!(error, Error::Failed { failure: Failure::TooManyRedraws, .. }));
}

#[test]
fn bad_input_is_named() {
    let run = |resamples, x: &[f64]| Bootstrap::new(resamples).run(x, stats::mean);
    assert_eq!(run(1, &[1.0]).unwrap_err(), Error::Resamples(1));
    assert_eq!(run(9, &[]).unwrap_err(), Error::Empty { column: 0 });
    assert!(matches!(run(9, &[1.0, f64::NAN]), Err(Error::NotFinite { index: 1, .. })));
    let tails = Tails { below: 0.5, above: 0.5 };
    assert_eq!(run(9, &[1.0, 2.0]).unwrap().basic(tails), Err(Error::Tails { below: 0.5, above: 0.5 }));
}
