//! The vector kernels against `libm` and mpmath, and the descriptive statistics against exact values.

mod log_tails;
mod special;

use numerics::{
    lane, math,
    simd::{Level, vectorized, with_level},
    staged, stats, vector,
};
use rand_chacha::{
    ChaCha8Rng,
    rand_core::{Rng, SeedableRng},
};

/// Special values, every bit pattern's kind, and the ordinary range at several scales.
fn arguments() -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut x = vec![0.0, 1.0, -1.0, 5e-324, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 709.78];
    x.extend((0..20_000).map(|_| f64::from_bits(rng.next_u64())));
    for scale in [1e-9, 1.0, 3.0, 750.0] {
        x.extend((0..20_000).map(|_| scale * (rng.next_u64() as i64 as f64 / i64::MAX as f64)));
    }
    x
}

fn ulps_apart(a: f64, b: f64) -> u64 {
    if a == b || (a.is_nan() && b.is_nan()) { 0 } else { a.to_bits().abs_diff(b.to_bits()) }
}

#[test]
fn elementary_kernels_are_within_two_ulps_and_equal_on_every_level() {
    type Pair = (&'static str, fn(&mut [f64]), fn(f64) -> f64);
    let pairs: [Pair; 4] = [
        ("ln", vector::ln, math::ln),
        ("ln_1p", vector::ln_1p, math::ln_1p),
        ("exp", vector::exp, math::exp),
        ("exp_m1", vector::exp_m1, math::exp_m1),
    ];
    let x = arguments();
    for (name, kernel, reference) in pairs {
        let mut portable = x.clone();
        with_level(Level::Portable, || kernel(&mut portable));
        for level in Level::available() {
            let mut y = x.clone();
            with_level(level, || kernel(&mut y));
            for i in 0..x.len() {
                assert!(ulps_apart(y[i], reference(x[i])) <= 2, "{name}({:e}) is {:e}", x[i], y[i]);
                assert_eq!(ulps_apart(y[i], portable[i]), 0, "{name}({:e}) on {level}", x[i]);
            }
        }
    }
}

#[test]
fn staged_functions_have_the_bits_of_the_plain_ones() {
    let mut x = arguments();
    x.extend([-0.0, -700.0, 700.0, -40.0, -41.6, 36.7, 37.5]);
    // In order, most pieces hold only moderate values; as drawn, hardly any of the large ones do.
    let mut ordered = x.clone();
    ordered.sort_by(f64::total_cmp);
    let pieces = x.chunks(1).chain(x.chunks(200)).chain(ordered.chunks(131));
    for (x, level) in pieces.flat_map(|x| Level::available().map(move |level| (x, level))) {
        let mut found = [(); 5].map(|()| vec![0.0; x.len()]);
        let [ln, ln_1p, exp, paired, complement] = &mut found;
        with_level(level, || {
            vectorized(
                #[inline(always)]
                || {
                    staged::ln(x, ln);
                    staged::ln_1p(x, ln_1p);
                    staged::exp(x, exp);
                    staged::exp_and_complement(x, paired, complement);
                },
            );
        });
        for (i, &x) in x.iter().enumerate() {
            let expected = [lane::ln(x), lane::ln_1p(x), lane::exp(x), lane::exp(x), -lane::exp_m1(x)];
            for (found, expected) in found.iter().map(|values| values[i]).zip(expected) {
                let is_same = found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan());
                assert!(is_same, "{found:e} for {expected:e} at {x:e} on {level}");
            }
        }
    }
}

#[test]
fn gamma_functions_agree_with_mpmath() {
    for line in include_str!("../reference/lane_gamma.csv").lines() {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (digamma, trigamma) = lane::digamma_trigamma(row[0]);
        assert!((lane::ln_gamma(row[0]) - row[1]).abs() <= 1e-14 * row[1].abs().max(1.0), "{line}");
        assert!((digamma - row[2]).abs() <= 2e-15 * row[2].abs().max(1.0), "{line}");
        assert!((trigamma - row[3]).abs() <= 2e-15 * row[3], "{line}");
    }
}

#[test]
fn normal_functions_agree_with_mpmath() {
    for line in include_str!("../reference/lane_normal.csv").lines() {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert!((lane::ln_normal_cdf(row[0]) / row[1] - 1.0).abs() <= 1e-15, "{line}");
        assert!((lane::normal_ratio(row[0]) / row[2] - 1.0).abs() <= 1e-15, "{line}");
    }

    let ends = [f64::NEG_INFINITY, f64::INFINITY];
    assert_eq!(ends.map(lane::ln_normal_cdf), [f64::NEG_INFINITY, 0.0]);
    assert_eq!(ends.map(lane::normal_ratio), [f64::INFINITY, 0.0]);
    assert!(lane::ln_normal_cdf(f64::NAN).is_nan() && lane::normal_ratio(f64::NAN).is_nan());
}

#[test]
fn a_running_product_gives_the_sum_of_logarithms() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for n in [0, 1, 7, 8, 30, 128, 129, 1000] {
        for scale in [1e-300, 2e-19, 1.0, 4e18, 1e300] {
            let x: Vec<f64> =
                (0..n).map(|_| scale * (1.0 + rng.next_u32() as f64 / u32::MAX as f64)).collect();
            let expected: f64 = x.iter().map(|&x| math::ln(x)).sum();
            let found: Vec<f64> = Level::available().map(|l| with_level(l, || vector::sum_ln(&x))).collect();
            assert!((found[0] - expected).abs() <= 1e-13 * expected.abs(), "{n} at {scale:e}");
            assert!(found.iter().all(|sum| sum.to_bits() == found[0].to_bits()));
        }
    }
    assert_eq!(vector::sum_ln(&[0.5, 0.0, 2.0]), f64::NEG_INFINITY);
    assert!(vector::sum_ln(&[-1.0; 16]).is_nan());
    assert!(vector::sum_ln(&[f64::NAN; 16]).is_nan());
}

#[test]
fn descriptive_statistics_match_exact_values() {
    let x = [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0];
    assert_eq!(stats::mean(&x), 5.0);
    assert_eq!(stats::variance(&x), 32.0 / 7.0);
    assert_eq!(stats::variance(&x.map(|x| x + 1e15)), 32.0 / 7.0);
    assert_eq!(stats::variance(&[0.1; 35]), 0.0);
    assert_eq!(stats::skewness(&x), 42.0 / 64.0);
    assert_eq!(stats::kurtosis(&x), 356.0 / 128.0);
    assert!((stats::correlation(&x, &x.map(|x| 1.0 - 3.0 * x)) + 1.0).abs() < 1e-15);
    assert_eq!(stats::quantile(&mut x.clone(), 0.75), 5.5);
    assert_eq!(stats::quantile_sorted(&x, 1.0), 9.0);
    assert_eq!(stats::trimmed_mean(&mut x.clone(), 0.2), 29.0 / 6.0);
    assert_eq!(stats::mad(&mut x.clone()), 1.4826 / 2.0);
    assert_eq!(stats::ranks(&x), [1.0, 3.0, 3.0, 3.0, 5.5, 5.5, 7.0, 8.0]);
}

#[test]
fn undefined_statistics_are_nan() {
    assert!(stats::mean(&[]).is_nan());
    assert!(stats::variance(&[1.0]).is_nan());
    assert!(stats::median(&mut []).is_nan());
    assert!(stats::median(&mut [1.0, 2.0, f64::NAN]).is_nan());
    assert!(stats::quantile(&mut [1.0], 1.5).is_nan());
    assert!(stats::trimmed_mean(&mut [], 0.1).is_nan());
}

#[test]
fn quantiles_of_long_samples_equal_those_of_the_sorted_values() {
    for (n, distinct) in [(247_u64, 1000), (248, 1000), (257, 1), (1000, 3), (1001, 40), (2049, 100_003)] {
        let mut x: Vec<f64> = (0..n).map(|i| (i * i * 7919 % distinct) as f64).collect();
        (x[5], x[14]) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut sorted = x.clone();
        sorted.sort_by(f64::total_cmp);
        for p in (0..=400).map(|i| f64::from(i) / 400.0) {
            assert_eq!(stats::quantile(&mut x, p), stats::quantile_sorted(&sorted, p), "n = {n}, p = {p}");
        }
        x.sort_by(f64::total_cmp);
        assert_eq!(x, sorted);
    }
}
