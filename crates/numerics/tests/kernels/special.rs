//! The special functions against mpmath. With `--nocapture` it prints the worst errors.

use std::collections::BTreeMap;

use numerics::{Real, special::*};

/// A function's value, and the relative error that it may have.
fn evaluate(name: &str, arguments: &[f64]) -> (f64, f64) {
    match (name, arguments) {
        ("gamma", &[x]) => (gamma(x), 2e-15),
        ("ln_gamma", &[x]) => (ln_gamma(x), 2e-15),
        ("ln_gamma_1p", &[x]) => (ln_gamma_1p(x), 1e-14),
        ("ln_gamma_ratio", &[x, step]) => (ln_gamma_ratio(x, step), 1e-14),
        ("ln_beta", &[a, b]) => (ln_beta(a, b), 1e-14),
        ("digamma", &[x]) => (digamma(x), 1e-14),
        ("trigamma", &[x]) => (trigamma(x), 1e-14),
        ("polygamma", &[order, x]) => (polygamma(order as u32, x), 1e-14),
        ("erf", &[x]) => (erf(x), 2e-15),
        ("erfc", &[x]) => (erfc(x), 2e-15),
        ("normal_pdf", &[x]) => (normal_pdf(x), 2e-15),
        ("normal_cdf", &[x]) => (normal_cdf(x), 2e-15),
        ("ln_normal_cdf", &[x]) => (x.ln_normal_cdf(), 1e-13),
        ("mills_ratio", &[x]) => (mills_ratio(x), 2e-15),
        ("normal_quantile", &[p]) => (normal_quantile(p), 2e-15),
        ("gamma_p", &[a, x]) => (gamma_p(a, x), 5e-13),
        ("gamma_q", &[a, x]) => (gamma_q(a, x), 5e-13),
        ("beta_inc", &[a, b, x]) => (beta_inc(a, b, x), 5e-13),
        _ => panic!("no function `{name}` of {arguments:?}"),
    }
}

#[test]
fn special_functions_match_mpmath() {
    let mut worst = BTreeMap::new();
    for line in include_str!("../reference/special.txt").lines() {
        let (name, rest) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = rest.split(' ').map(|word| word.parse().unwrap()).collect();
        let (expected, arguments) = numbers.split_last().unwrap();
        let (found, tolerance) = evaluate(name, arguments);
        let error = (found / expected - 1.0).abs();
        assert!(error <= tolerance, "{line}: {found:e} is off by {error:.1e}");
        let worst = worst.entry(name).or_insert(0.0);
        *worst = error.max(*worst);
    }
    assert_eq!(worst.len(), 18);
    worst.iter().for_each(|(name, error)| println!("{name}: {error:.0e}"));
}

#[test]
fn arguments_outside_the_domain_give_nan() {
    let values =
        [gamma_p(0.0, 1.0), gamma_q(1.0, -1.0), beta_inc(1.0, 1.0, 1.5), ln_beta(-1.0, 1.0), digamma(-2.0)];
    assert!(values.into_iter().chain([normal_quantile(1.5), normal_cdf(f64::NAN)]).all(f64::is_nan));
}

#[test]
fn incomplete_functions_are_probabilities_that_rise_with_x() {
    let shapes = [5e-324, 1e-300, 1e-9, 0.99, 1.0, 24.0, 150.0, 1e9, 1e40, 1e300, f64::MAX];
    let shares = [0.0, 5e-324, 1e-300, 1e-9, 0.01, 0.4999, 0.5, 0.5001, 0.99, 1.0];
    for a in shapes {
        let gammas = shares.map(|share| gamma_p(a, 2.0 * share * a));
        let betas = shapes.map(|b| shares.map(|x| beta_inc(a, b, x)));
        for values in betas.into_iter().chain([gammas]) {
            let rises = values.windows(2).all(|pair| pair[0] <= pair[1] * (1.0 + 1e-12));
            assert!(rises && values[0] == 0.0 && values[9] <= 1.0, "shape {a:e}: {values:?}");
        }
    }
}

#[test]
fn scaled_numbers_add_beyond_the_range_of_a_double() {
    let tiny = Scaled::exp(-5000.0);
    assert!((((tiny + Scaled::exp(-5001.0)) / tiny).value() - 1.367_879_441_171_442_3).abs() < 1e-15);
    assert!((((Scaled::from(f64::MAX) + f64::MAX) / f64::MAX).value() - 2.0).abs() < 1e-12);
    assert_eq!(((tiny + 0.0).ln(), (tiny + 3.0).value()), (-5000.0, 3.0));
    assert!((tiny + f64::NAN).value().is_nan());
}
