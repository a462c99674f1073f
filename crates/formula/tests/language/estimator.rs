//! Formulas as estimators.

use formula::Statistic;
use inference::{Estimator, Failure};
use numerics::{Sample, Samples};

use crate::{generator, parsed, scope_of};

fn statistic(texts: &[&str]) -> Statistic {
    let formulas: Vec<_> = texts.iter().map(|text| parsed(text)).collect();
    Statistic::new(&formulas, &scope_of(&["x", "y"]).constant("n", 20.0)).unwrap()
}

#[test]
fn an_undefined_result_is_a_failure_with_its_reason() {
    let columns: [&[f64]; 2] = [&[2.0, 2.0, 2.0], &[-1.0, 5.0]];
    for (text, expected) in [
        ("mean(log(y))", Err(Failure::NotFinite)),
        ("median(sqrt(y))", Err(Failure::NotFinite)),
        ("max(pmin(sqrt(y), 0))", Err(Failure::NotFinite)),
        ("sum(sqrt(y) > 0)", Err(Failure::NotFinite)),
        ("length(sqrt(y))", Err(Failure::NotFinite)),
        ("c(sort(log(y)), 5, 6)[3]", Err(Failure::NotFinite)),
        ("mean(x + y)", Err(Failure::UnequalLengths)),
        ("t_test(x, y, paired = true)", Err(Failure::UnequalLengths)),
        ("sd(y[y > 0])", Err(Failure::TooFewObservations)),
        ("max(x[x > 9])", Err(Failure::TooFewObservations)),
        ("y[3]", Err(Failure::TooFewObservations)),
        ("t_test(x)", Err(Failure::NoVariation)),
        ("skewness(x)", Err(Failure::NoVariation)),
        ("cor(x, 1:3)", Err(Failure::NoVariation)),
        ("kde(x, 0)", Err(Failure::NoVariation)),
        ("cdf(Normal(0, sd(x)), 1)", Err(Failure::InvalidParameters)),
        ("mean(StudentT(x[1] / 2))", Err(Failure::NoExpectation)),
        ("1 / sd(x)", Ok(f64::INFINITY)),
        ("sum(x[x > 9])", Ok(0.0)),
        ("ifelse(sd(x) > 0, t_test(x), 1)", Ok(1.0)),
        ("sum(y > 0 & log(y) > 1)", Ok(1.0)),
    ] {
        let mut out = [0.0];
        let result = statistic(&[text]).estimate(Sample::from_columns(&columns), &mut out);
        assert_eq!(result.map(|()| out[0]), expected, "{text}");
    }
}

#[test]
fn a_sample_without_the_column_is_a_failure() {
    let (mut statistic, samples) = (statistic(&["mean(y)"]), Samples::from_columns([[1.0, 2.0]]));
    assert_eq!(statistic.estimate(samples.get(0), &mut [0.0]), Err(Failure::UnequalLengths));
    let mut status = [Ok(())];
    statistic.estimate_batch(&samples, &mut [0.0], &mut status);
    assert_eq!(status, [Err(Failure::UnequalLengths)]);
}

#[test]
fn a_sample_may_be_shorter_than_the_scope_says() {
    let scope = formula::Scope::new().column_of("x", 2);
    for (text, expected) in
        [("sum(x)", Ok(())), ("ks_test(x, Normal(diff(x), 1))", Err(Failure::UnequalLengths))]
    {
        let mut statistic = Statistic::new(&[parsed(text)], &scope).unwrap();
        assert_eq!(statistic.estimate(Sample::from(&[3.0]), &mut [0.0]), expected);
    }
}

#[test]
fn a_batch_gives_the_bits_and_the_failures_of_single_samples() {
    let groups: [&[&str]; 7] = [
        &["mean(x)", "sd(x) / sqrt(n)"],
        &["log(mean(x))", "n", "max(x) - min(y)"],
        &["ifelse(mean(x) > 0, sqrt(mean(x)), var(y))", "exp(sum(y))^1.5"],
        &["sd(x) * length(y)", "mean(x) < mean(y) < 1"],
        &["median(x)", "mean(x, trim = 0.2) / mad(y)", "cor(x, y)"],
        &["mean(x[y > 0])", "sum((x - mean(x))^2)"],
        &["sum(mean(x) * [1, 2])", "length(mean(x))", "max(mean(x), 0)"],
    ];
    let (mut samples, mut rng) = (Samples::default(), generator(0));
    for (texts, rows, count) in
        groups.iter().flat_map(|texts| [(texts, 20, 37), (texts, 1, 2), (texts, 9, 1)])
    {
        samples.reshape([rows, rows], count);
        for j in 0..2 {
            samples.column_mut(j).fill_with(|| prng::uniform(&mut rng) - 0.5);
        }
        let (mut statistic, width) = (statistic(texts), texts.len());
        let (mut batch, mut status) = (vec![0.0; count * width], vec![Err(Failure::OnEdge); count]);
        statistic.estimate_batch(&samples, &mut batch, &mut status);
        for (i, row) in batch.chunks(width).enumerate() {
            let mut single = vec![0.0; width];
            let expected = statistic.estimate(samples.get(i), &mut single).map(|()| &single[..]);
            assert_eq!(status[i].map(|()| row), expected, "{texts:?}");
        }
    }
}
