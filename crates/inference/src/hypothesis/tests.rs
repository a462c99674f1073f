//! Each test against R's, from `tests/reference/hypothesis.R`.

use numerics::special::normal_cdf;

use super::*;

/// The numbers on the line of `hypothesis.txt` that starts with `name`.
fn reference(name: &str) -> Vec<f64> {
    let lines = include_str!("../../tests/reference/hypothesis.txt").lines();
    let mut words = lines.map(str::split_whitespace).find(|words| words.clone().next() == Some(name));
    words.as_mut().expect(name).skip(1).map(|word| word.parse().unwrap()).collect()
}

/// Asserts that each value is within `tolerance` of the expected one, relative to that.
#[track_caller]
fn assert_close(name: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{name}");
    for (found, wanted) in found.iter().zip(expected) {
        assert!((found - wanted).abs() <= tolerance * wanted.abs(), "{name}: {found}, not {wanted}");
    }
}

#[track_caller]
fn assert_test(name: &str, test: Result<Test, Failure>, tolerance: f64) {
    let Test { statistic, p_value, df } = test.expect(name);
    let found: Vec<f64> = [statistic, p_value].into_iter().chain(df).collect();
    assert_close(name, &found, &reference(name), tolerance);
}

const SIDES: [Alternative; 3] = [Alternative::TwoSided, Alternative::Less, Alternative::Greater];

#[test]
fn t_tests_agree_with_r_in_any_unit() {
    for (side, unit) in SIDES.into_iter().flat_map(|side| [1.0, 1e-200, 1e200].map(|unit| (side, unit))) {
        let [x, y] = ["x", "y"].map(|name| reference(name).iter().map(|x| x * unit).collect::<Vec<_>>());
        let t = TTest::new().alternative(side);
        for (name, test) in [
            ("one_sample", t.null(0.5 * unit).one_sample(&x[..12])),
            ("far_tail", t.null(-2.0 * unit).one_sample(&x)),
            ("paired", t.paired(&x[..12], &y[..12])),
            ("pooled", t.pooled(&x[..12], &y[..30])),
            ("welch", t.null(-0.2 * unit).welch(&x[..12], &y[..30])),
        ] {
            assert_test(&format!("{name}.{side}"), test, 1e-12);
        }
    }
}

#[test]
fn kolmogorov_smirnov_agrees_with_r() {
    let (x, y) = (reference("x"), reference("y"));
    let coarse = |x: &[f64]| x.iter().map(|x| (2.0 * x).floor()).collect::<Vec<_>>();
    for side in SIDES {
        let mut ks = KolmogorovSmirnov::new().alternative(side);
        // R sums the limiting series only to 1e-6.
        for (name, test, tolerance) in [
            ("exact", ks.one_sample(&x[..40], normal_cdf), 1e-10),
            ("limit", ks.one_sample(&x, normal_cdf), 1e-6),
            ("two_exact", ks.two_sample(&x[..25], &y[..40]), 1e-10),
            ("two_tied", ks.two_sample(&coarse(&x[..25]), &coarse(&y[..40])), 1e-10),
            ("two_limit", ks.two_sample(&x, &y), 1e-6),
        ] {
            assert_test(&format!("ks_{name}.{side}"), test, tolerance);
        }
    }
}

#[test]
fn shapiro_wilk_agrees_with_r_in_every_branch() {
    let (y, mut test) = (reference("y"), ShapiroWilk::new());
    for n in [3, 4, 5, 6, 11, 12, 50, 120] {
        assert_test(&format!("shapiro.{n}"), test.test(&y[..n]), 1e-9);
    }
}

#[test]
fn chi_squared_agrees_with_r() {
    assert_test("fit", chi_squared_fit(&[18.0, 55.0, 27.0], &[0.25, 0.5, 0.25], 0), 1e-13);
    assert_test("table", chi_squared_independence(&[12.0, 25.0, 9.0, 20.0, 14.0, 17.0], 3, true), 1e-13);
    assert_test("yates", chi_squared_independence(&[12.0, 25.0, 20.0, 14.0], 2, true), 1e-13);
    assert_test("no_yates", chi_squared_independence(&[12.0, 25.0, 20.0, 14.0], 2, false), 1e-13);
}

#[test]
fn adjustments_agree_with_r() {
    let p = reference("p");
    assert_close("holm", &holm(&p).unwrap(), &reference("holm"), 1e-14);
    assert_close("BH", &benjamini_hochberg(&p).unwrap(), &reference("benjamini_hochberg"), 1e-14);
}

#[test]
fn swapping_the_samples_swaps_the_sides() {
    let (x, y) = (reference("x"), reference("y"));
    for (x, y) in x.chunks(15).zip(y.chunks(12)) {
        let p_values = |side, x, y| {
            let ks = KolmogorovSmirnov::new().alternative(side).two_sample(x, y);
            [TTest::new().alternative(side).welch(x, y), ks].map(|test| test.unwrap().p_value)
        };
        assert_close(
            "swap",
            &p_values(Alternative::Less, x, y),
            &p_values(Alternative::Greater, y, x),
            1e-12,
        );
    }
}

#[test]
fn samples_without_an_answer_fail_with_the_reason() {
    assert_eq!(TTest::new().one_sample(&[0.1; 7]), Err(Failure::NoVariation));
    assert_eq!(TTest::new().welch(&[1.0], &[1.0, 2.0]), Err(Failure::TooFewObservations));
    assert_eq!(ShapiroWilk::new().test(&[2.0; 9]), Err(Failure::NoVariation));
    assert_eq!(KolmogorovSmirnov::new().two_sample(&[f64::NAN], &[1.0]), Err(Failure::NotFinite));
    assert_eq!(chi_squared_independence(&[0.0, 3.0, 0.0, 4.0], 2, false), Err(Failure::NoVariation));
    assert_eq!(holm(&[0.5, f64::NAN]), Err(Failure::OutsideSupport));
}
