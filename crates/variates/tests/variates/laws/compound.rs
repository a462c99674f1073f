//! Tables, mixtures, truncations and the multivariate normal.

use std::{f64::consts::TAU, sync::Arc};

use nalgebra::{DMatrix, DVector};
use numerics::math::ln;
use rand_distr::Distribution;
use variates::{Discrete, Error, Mixture, MultivariateNormal, Truncated, Univariate};

use super::{assert_close, law};

#[test]
fn a_table_sorts_merges_and_keeps_small_tails() {
    let table = Discrete::new(&[3.0, -1.5, 3.0, 9.0, 20.0], &[0.25, 0.5, 0.25, 1e-200, 0.0]).unwrap();
    assert_eq!(table.support(), (-1.5, 9.0));
    assert_eq!([-2.0, -1.5, 3.0, 20.0].map(|x| table.pdf(x)), [0.0, 0.5, 0.5, 0.0]);
    assert_eq!([-2.0, -1.5, 3.0, 9.0].map(|x| table.survival(x)), [1.0, 0.5, 1e-200, 0.0]);
    assert_eq!([0.5, 0.51].map(|p| table.quantile(p)), [-1.5, 3.0]);
    assert_eq!([1e-199, 1e-201].map(|q| table.upper_quantile(q)), [3.0, 9.0]);
    assert_eq!((table.mean(), table.variance()), (Some(0.75), Some(5.0625)));
}

#[test]
fn a_table_draws_by_inversion() {
    let table = Discrete::new(&[1.0, 2.0, 3.0, 4.0], &[0.3, 0.2, 0.35, 0.15]).unwrap();
    let rng = || prng::Streams::new(1).stream(0);
    let mut uniforms = [0.0; 500];
    prng::fill_uniform(&mut rng(), &mut uniforms);
    assert_eq!(table.sample_n(500, &mut rng()), uniforms.map(|u| table.quantile(u)));
}

#[test]
fn extra_zeros_are_a_step_in_a_continuous_law() {
    let mixed = law("Mixture 1 Bernoulli 0 + 3 Exponential 2");
    assert_eq!(
        (mixed.is_discrete(), mixed.pdf(0.0), mixed.cdf(0.0), mixed.quantile(0.25)),
        (false, 0.25, 0.25, 0.0)
    );
    assert_close(mixed.quantile(0.625), ln(2.0) / 2.0, 1e-14);
    let truncated = Truncated::new(mixed, 0.0, ln(3.0) / 2.0).unwrap();
    assert_close(truncated.cdf(0.0), 1.0 / 3.0, 1e-14);
    assert_eq!(law("Mixture 1 Uniform 0 1 + 1 Uniform 2 3").quantile(0.5), 1.0);
}

#[test]
fn a_truncated_discrete_law_keeps_both_ends() {
    let die = law("Truncated 1.5 4.9 DiscreteUniform 1 6");
    assert_eq!((die.support(), die.quantile(1.0 / 3.0), die.quantile(0.34)), ((2.0, 4.0), 2.0, 3.0));
    assert_close(die.pdf(4.0), 1.0 / 3.0, 1e-15);
    assert_close(law("Truncated 2 2 Poisson 7").pdf(2.0), 1.0, 1e-14);
    let table = Discrete::new(&[0.1, 0.7, 2.3, 5.0], &[0.1, 0.2, 0.3, 0.4]).unwrap();
    assert_close(Truncated::new(Arc::new(table), 0.7, 3.0).unwrap().mean().unwrap(), 1.66, 1e-14);
}

#[test]
fn truncation_decides_which_moments_exist() {
    assert_eq!(law("Truncated 0 inf Cauchy 0 1").mean(), None);
    let lomax = law("Truncated 3 inf Lomax 1.5 1");
    assert_close(lomax.mean().unwrap(), 11.0, 1e-9);
    assert_eq!(lomax.variance(), None);
    // Too many values to sum.
    assert_close(law("Truncated 1e9 inf Geometric 1e-8").mean().unwrap(), 1.1e9 - 1.0, 1e-8);
}

#[test]
fn draws_follow_the_distribution_function() {
    let laws = [
        "Mixture 9 Normal 0 1 + 1 Normal 3 10 + 2 Poisson 2",
        "Truncated -1 2 Normal 0 1",
        "Truncated 1.25 inf Normal 0 1",
        "Truncated -inf -6 Normal 0 1",
        "Truncated 50 inf Normal 0 1",
        "Truncated 1 1.001 Normal 0 1e8",
        "Truncated 1 inf Poisson 0.5",
        "Truncated 30 inf Poisson 10",
        "Truncated 400 inf Poisson 100",
    ];
    let mut rng = prng::Streams::new(4).stream(0);
    for text in laws {
        let law = law(text);
        let singly: Vec<_> = (0..5000).map(|_| law.draw(&mut rng)).collect();
        for draws in [law.sample_n(10_000, &mut rng), singly] {
            for x in [0.01, 0.25, 0.5, 0.75, 0.99].map(|p| law.quantile(p)) {
                let (p, n) = (law.cdf(x), draws.len() as f64);
                let count = draws.iter().filter(|&&draw| draw <= x).count() as f64;
                let standard_errors = (count - n * p) / (n * p * (1.0 - p)).sqrt();
                assert!(standard_errors.abs() < 4.5, "{text} at {x}: {standard_errors}");
            }
        }
    }
}

fn normal(mean: &[f64], covariance: &[f64]) -> Result<MultivariateNormal, Error> {
    let size = covariance.len().isqrt();
    MultivariateNormal::new(DVector::from_row_slice(mean), DMatrix::from_row_slice(size, size, covariance))
}

#[test]
fn the_multivariate_normal_has_its_density_and_covariance() {
    let law = normal(&[1.0, -2.0, 0.0], &[4.0, 1.0, -1.2, 1.0, 2.0, 0.3, -1.2, 0.3, 1.0]).unwrap();
    let (x, covariance) = (DVector::from_row_slice(&[0.5, 1.0, 2.0]), law.covariance());
    let gap = &x - law.mean();
    let form = gap.dot(&(covariance.clone().try_inverse().unwrap() * &gap));
    assert_close(
        law.ln_pdf(x.as_slice()),
        -0.5 * (form + ln(TAU * TAU * TAU * covariance.determinant())),
        1e-14,
    );
    assert_eq!(law.pdf(&[f64::INFINITY; 3]), 0.0);

    let (n, mut rng) = (40_000, prng::Streams::new(5).stream(0));
    let draws = law.sample_n(n, &mut rng);
    for (i, j) in [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)] {
        let centred = |k: usize| draws.column(k).add_scalar(-law.mean()[k]);
        let variance = covariance[(i, i)] * covariance[(j, j)] + covariance[(i, j)] * covariance[(i, j)];
        let error = centred(i).dot(&centred(j)) / n as f64 - covariance[(i, j)];
        assert!(error.abs() < 4.0 * (variance / n as f64).sqrt(), "4 standard errors at ({i}, {j})");
    }
    assert_eq!((law.sample(&mut rng).len(), law.sample_n(0, &mut rng).shape()), (3, (0, 3)));
}

#[test]
fn refusals_give_the_reason() {
    let table = |values: &[f64], probs: &[f64]| Discrete::new(values, probs).unwrap_err();
    let mixture = |weights: &[f64]| Mixture::new(weights, vec![law("Normal 0 1"); 2]).unwrap_err();
    let truncated = |text, lower, upper| Truncated::new(law(text), lower, upper).unwrap_err();
    let refusals = [
        (table(&[1.0, 2.0], &[0.1, 0.7]), "`probs` must sum to 1, but sum to 0.8"),
        (table(&[], &[]), "`probs` must sum to 1, but sum to 0"),
        (table(&[1.0, 2.0], &[1.5, -0.5]), "`probs` must be between 0 and 1, but is 1.5"),
        (table(&[f64::NAN], &[1.0]), "`values` must be finite, but is NaN"),
        (
            table(&[1.0, 2.0], &[1.0]),
            "`probs` must be as long as `values`, which has length 2, but has length 1",
        ),
        (mixture(&[1.0, -1.0]), "weight 2 must be finite and at least 0, but is -1"),
        (mixture(&[0.0, 0.0]), "at least one weight must be positive"),
        (truncated("Normal 0 1", 2.0, 1.0), "`lower` must be below `upper`, but they are 2 and 1"),
        (
            truncated("Normal 1e9 1", 1.0, 6.0),
            "the range from 1 to 6 is too far in the tail: the logarithm of its probability is -5.0e17",
        ),
        (truncated("Beta 2 3", 2.0, 3.0), "no probability was found between 2 and 3"),
        (truncated("Poisson 3", 1.2, 1.8), "no probability was found between 1.2 and 1.8"),
        (
            normal(&[0.0; 2], &[1.0, 0.5, 0.4, 1.0]).unwrap_err(),
            "`covariance` must be symmetric, but row 2, column 1 is 0.4 and its mirror image is 0.5",
        ),
        (
            normal(&[0.0; 2], &[1.0, 2.0, 2.0, 1.0]).unwrap_err(),
            "`covariance` must be positive definite, but variable 2 has variance -3 given those before it",
        ),
    ];
    for (error, message) in refusals {
        assert_eq!(error.to_string(), message);
    }
}
