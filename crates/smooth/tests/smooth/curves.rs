use numerics::{math::sin, stats};
use prng::Streams;
use smooth::{Error, LocalLinear, SmoothingSpline, Smoothness};

use crate::{assert_close, reference};

fn scatter(name: &str) -> (Vec<f64>, Vec<f64>) {
    (reference(&format!("{name}.x")), reference(&format!("{name}.y")))
}

/// R's fits are good to about three digits; the conditions for the minimum, below, are the sharp test.
#[test]
fn splines_agree_with_r() {
    let at = reference("curve.at");
    for (name, df) in ["distinct", "tied"].into_iter().flat_map(|name| [4, 10, 20].map(|df| (name, df))) {
        let ((x, y), fit) = (scatter(name), reference(&format!("{name}.fit{df}")));
        let spline = SmoothingSpline::fit(&x, &y, Smoothness::Df(fit[0])).unwrap();
        assert_close(name, &[spline.df(), spline.lambda(), spline.gcv()], &fit, 2e-3);
        let orders =
            [SmoothingSpline::value, SmoothingSpline::derivative, SmoothingSpline::second_derivative];
        for (order, curve) in orders.into_iter().enumerate() {
            let expected = reference(&format!("{name}.curve{df}.{order}"));
            let size = expected.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
            for (&x, wanted) in at.iter().zip(expected) {
                let found = curve(&spline, x);
                assert!((found - wanted).abs() < 2e-3 * size, "{name}, df {df}: {found}, not {wanted}");
            }
        }
    }
}

#[test]
fn cross_validation_chooses_as_r_does() {
    for (name, rule, key) in [
        ("distinct", Smoothness::Gcv, "gcv_df"),
        ("tied", Smoothness::Gcv, "gcv_df"),
        ("distinct", Smoothness::LeaveOneOut, "leave_one_out_df"),
    ] {
        let (x, y) = scatter(name);
        let df = SmoothingSpline::fit(&x, &y, rule).unwrap().df();
        assert_close(key, &[df], &reference(&format!("{name}.{key}")), 2e-3);
    }
}

/// The minimiser is the natural spline whose third derivative jumps by residual/λ at each knot.
#[test]
fn a_spline_meets_the_conditions_for_its_minimum() {
    for seed in 0..20 {
        let mut rng = Streams::new(seed).stream(0);
        let x: Vec<f64> = (0..30).map(|i| f64::from(i) + 0.8 * prng::uniform(&mut rng)).collect();
        let y: Vec<f64> = x.iter().map(|_| prng::uniform(&mut rng)).collect();
        let spline = SmoothingSpline::fit(&x, &y, Smoothness::Df(3.0 + seed as f64)).unwrap();
        let range = x[29] - x[0];
        let lambda = spline.lambda() * range * range * range;
        for (&x, y) in x.iter().zip(y) {
            let [left, middle, right] = [x - 0.1, x, x + 0.1].map(|x| spline.second_derivative(x));
            let jump = (left - 2.0 * middle + right) / 0.1;
            assert!((lambda * jump - (y - spline.value(x))).abs() < 1e-9, "seed {seed} at {x}");
        }
    }
}

#[test]
fn the_ends_of_the_range_are_a_line_and_an_interpolant() {
    let (x, y) = scatter("distinct");
    let slope = stats::covariance(&x, &y) / stats::variance(&x);
    let spline = SmoothingSpline::fit(&x, &y, Smoothness::Df(2.0)).unwrap();
    let local = LocalLinear::fit(&x, &y, Smoothness::Df(2.0)).unwrap();
    assert_close("slope", &[spline.derivative(1.0), local.derivative(1.0)], &[slope; 2], 1e-8);
    let spline = SmoothingSpline::fit(&x, &y, Smoothness::Df(80.0)).unwrap();
    assert_close("interpolant", &x.iter().map(|&x| spline.value(x)).collect::<Vec<_>>(), &y, 1e-8);
}

#[test]
fn a_spline_stays_accurate_with_many_close_knots() {
    let mut rng = Streams::new(1).stream(0);
    let x: Vec<f64> = (0..100_000).map(|_| 6.0 * prng::uniform(&mut rng)).collect();
    let y: Vec<f64> = x.iter().map(|&x| sin(x)).collect();
    let spline = SmoothingSpline::fit(&x, &y, Smoothness::Df(60.0)).unwrap();
    assert_close("df", &[spline.df()], &[60.0], 1e-9);
    assert_close("curve", &[spline.value(2.0), -spline.second_derivative(2.0)], &[sin(2.0); 2], 1e-4);
}

#[test]
fn local_lines_agree_with_weighted_least_squares_in_r() {
    for name in ["distinct", "tied"] {
        let (x, y) = scatter(name);
        let curve = LocalLinear::with_bandwidth(&x, &y, 0.4).unwrap();
        let at = &reference("curve.at")[1..5];
        let found: Vec<f64> = at.iter().flat_map(|&x| [curve.value(x), curve.derivative(x)]).collect();
        assert_close(name, &found, &reference(&format!("{name}.local")), 1e-11);
        let df = reference(&format!("{name}.local_df"))[0];
        let by_df = LocalLinear::fit(&x, &y, Smoothness::Df(df)).unwrap();
        assert_close(name, &[curve.df(), by_df.bandwidth()], &[df, 0.4], 1e-10);
    }
}

#[test]
fn leave_one_out_beats_its_neighbours_when_points_are_really_left_out() {
    let (x, y) = scatter("tied");
    let score = |bandwidth: f64| -> f64 {
        let without = |values: &[f64], i: usize| [&values[..i], &values[i + 1..]].concat();
        let predict = |i| LocalLinear::with_bandwidth(&without(&x, i), &without(&y, i), bandwidth).unwrap();
        (0..x.len()).map(|i| y[i] - predict(i).value(x[i])).map(|error| error * error).sum()
    };
    let best = LocalLinear::fit(&x, &y, Smoothness::LeaveOneOut).unwrap().bandwidth();
    assert!([0.5, 0.99, 1.01, 2.0].iter().all(|factor| score(best) < score(best * factor)));
}

#[test]
fn bad_scatters_are_named() {
    let refusal = |x: &[f64], y: &[f64], df| SmoothingSpline::fit(x, y, Smoothness::Df(df)).unwrap_err();
    assert_eq!(refusal(&[1.0, 2.0], &[1.0], 2.0), Error::Lengths { x: 2, y: 1 });
    assert_eq!(refusal(&[1.0, 2.0, 2.0], &[1.0, 2.0, 3.0], 3.0), Error::Df { df: 3.0, most: 2 });
    assert!(matches!(refusal(&[1.0, 1.0], &[1.0, 2.0], 2.0), Error::TooFewPoints { found: 1, .. }));
}
