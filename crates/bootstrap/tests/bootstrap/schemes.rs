use bootstrap::{
    Analysis, Bootstrap, Driver, Grouping, Jackknife, Multiplier, Nonparametric, Parametric, Replicates,
    Residual, Scheme, Smoothed, Statistic, Wild,
};
use inference::{Estimator, Failure, FamilyModel};
use numerics::{Sample, simd, stats, vector::dot};
use prng::Streams;
use smooth::{Bandwidth, KernelDensity, Univariate};
use variates::Family;

use crate::{assert_close, reference};

const RESAMPLES: usize = 20_000;

/// Asserts the exact mean and variance of the replicates, each within four standard errors.
#[track_caller]
fn assert_moments(analysis: &Analysis<'_>, mean: f64, variance: f64) {
    let t = analysis.replicates();
    let squares: Vec<f64> = t.iter().map(|t| (t - mean) * (t - mean)).collect();
    for (values, exact) in [(t, mean), (&squares, variance)] {
        let (found, error) = (stats::mean(values), stats::sd(values) / (t.len() as f64).sqrt());
        assert!((found - exact).abs() < 4.0 * error, "{found} ± {error}, not {exact}");
    }
}

fn plug_in_variance(x: &[f64]) -> f64 {
    stats::variance(x) * (1.0 - 1.0 / x.len() as f64)
}

fn slope(sample: Sample<'_>) -> f64 {
    dot(sample.column(0), sample.column(1)) / dot(sample.column(0), sample.column(0))
}

fn through_origin(sample: Sample<'_>, slope: &[f64], means: &mut [f64]) -> Result<(), Failure> {
    means.iter_mut().zip(sample.column(0)).for_each(|(mean, x)| *mean = slope[0] * x);
    Ok(())
}

#[test]
fn rows_stay_together_and_independent_columns_do_not() {
    let x = reference("x");
    let difference = |s: Sample<'_>| stats::mean(s.column(0)) - stats::mean(s.column(1));
    let run = |grouping, other: &[f64]| {
        let scheme = Nonparametric::new().grouping(grouping);
        Bootstrap::new(RESAMPLES).scheme(scheme).run_columns(&[&x, other], difference).unwrap()
    };
    assert_eq!(run(Grouping::Rows, &x).standard_error(), 0.0);
    assert_moments(&run(Grouping::Columns, &x), 0.0, 2.0 * plug_in_variance(&x) / 25.0);
    let unequal = run(Grouping::Rows, &x[..10]);
    let variance = plug_in_variance(&x) / 25.0 + plug_in_variance(&x[..10]) / 10.0;
    assert_moments(&unequal, unequal.estimate(), variance);
}

#[test]
fn strata_remove_the_variance_between_them() {
    let group: Vec<f64> = (0..25).map(|i| f64::from(i % 3)).collect();
    let x: Vec<f64> = reference("x").iter().zip(&group).map(|(x, group)| x + 10.0 * group).collect();
    let strata = [0, 1, 2].map(|first| x[first..].iter().step_by(3).copied().collect::<Vec<_>>());
    let variance = |of: fn(&[f64]) -> f64| strata.iter().map(|x| x.len() as f64 * of(x) / 625.0).sum::<f64>();
    let mean = |s: Sample<'_>| stats::mean(s.column(1));
    let scheme = Nonparametric::new().grouping(Grouping::Strata(0));
    let analysis = Bootstrap::new(RESAMPLES).scheme(scheme).run_columns(&[&group, &x], mean).unwrap();
    assert_moments(&analysis, stats::mean(&x), variance(plug_in_variance));

    // The jackknife of a sum of strata's means has the textbook variance.
    let stratified_mean = |s: Sample<'_>| {
        let rows = |g: usize| s.column(0).iter().zip(s.column(1)).filter(move |row| *row.0 == g as f64);
        let mean = |g| rows(g).map(|row| row.1).sum::<f64>() / rows(g).count() as f64;
        (0..3).map(|g| strata[g].len() as f64 / 25.0 * mean(g)).sum()
    };
    let mut jackknife = Jackknife::new().grouping(Grouping::Strata(0));
    let mut estimator = Statistic::new(stratified_mean);
    jackknife.run(Sample::from_columns(&[&group, &x]), &mut estimator, &[stats::mean(&x)]).unwrap();
    assert_close("jackknife", &[jackknife.standard_error(0)], &[variance(stats::variance).sqrt()], 1e-12);
}

#[test]
fn residual_and_wild_resamples_give_the_classical_and_sandwich_variances() {
    let (x, y) = (reference("x"), reference("y"));
    let (b, squares) = (dot(&x, &y) / dot(&x, &x), dot(&x, &x));
    let residuals: Vec<f64> = x.iter().zip(&y).map(|(x, y)| y - b * x).collect();
    let run = |scheme: Box<dyn Scheme>| {
        Bootstrap::new(RESAMPLES).scheme(scheme).run_columns(&[&x, &y], slope).unwrap()
    };
    assert_moments(
        &run(Box::new(Residual::new(1, through_origin))),
        b,
        plug_in_variance(&residuals) / squares,
    );
    let scores: Vec<f64> = x.iter().zip(&residuals).map(|(x, residual)| x * residual / squares).collect();
    for multiplier in [Multiplier::Rademacher, Multiplier::Mammen, Multiplier::Normal] {
        let wild = Wild::new(1, through_origin).multiplier(multiplier);
        assert_moments(&run(Box::new(wild)), b, dot(&scores, &scores));
    }
}

#[test]
fn the_smoothed_bias_is_measured_from_the_smoothed_distribution() {
    let x = reference("x");
    let law = KernelDensity::new(&x, Bandwidth::Silverman).unwrap();
    let smoothed = || Bootstrap::new(RESAMPLES).scheme(Smoothed::new());
    assert_moments(
        &smoothed().run(&x, stats::mean).unwrap(),
        law.mean().unwrap(),
        law.variance().unwrap() / 25.0,
    );

    let decile = smoothed().run_mut(&x, |x| stats::quantile(x, 0.1)).unwrap();
    assert!((decile.parameter() - law.quantile(0.1)).abs() < 0.01 * decile.standard_error());
    assert!((decile.parameter() - decile.estimate()).abs() > 0.1 * decile.standard_error());
    assert_eq!(decile.bias(), stats::mean(decile.replicates()) - decile.parameter());
}

#[test]
fn an_estimator_s_replicates_do_not_depend_on_its_company_or_the_instruction_set() {
    let x = reference("x");
    let run = |with_company: bool| {
        let mut picky = Statistic::new(|s| if s.column(0)[0] > 1.0 { f64::NAN } else { s.column(0)[1] });
        let mut mean =
            Statistic::new(|s| if s.column(0)[2] > 1.0 { f64::NAN } else { stats::mean(s.column(0)) });
        let mut estimators: [&mut dyn Estimator; 2] = [&mut picky, &mut mean];
        let (mut scheme, mut out) = (Smoothed::new(), [Replicates::default(), Replicates::default()]);
        scheme.load(x[..].into(), &[]).unwrap();
        let first = usize::from(!with_company);
        let (estimators, places) = (&mut estimators[first..], &mut out[first..]);
        Driver::new().run(&mut scheme, x[..].into(), 700, Streams::new(1), estimators, places);
        out[1].clone()
    };
    let alone = run(false);
    assert!(alone.redraws() > 0 && alone.status().is_ok());
    for level in simd::Level::available() {
        assert_eq!(simd::with_level(level, || run(true)), alone);
    }
}

#[test]
fn parametric_resamples_come_from_the_fitted_model() {
    let x = reference("x");
    let scheme = Parametric::new(FamilyModel::new(Family::Exponential), RESAMPLES);
    let rate = Bootstrap::new(RESAMPLES).scheme(scheme).run(&x, |x| 1.0 / stats::mean(x)).unwrap();
    // The estimate from 25 exponentials has an inverse gamma distribution.
    let mean = rate.estimate() * 25.0 / 24.0;
    assert_moments(&rate, mean, mean * mean / 23.0);
}
