use numerics::math::{cos, exp, ln, pow};
use numerics::roots::{Error, bracket, brent, solve_increasing};

const INF: f64 = f64::INFINITY;

#[test]
fn smooth_roots_take_few_evaluations() {
    let mut calls = 0;
    let counted = |x: f64| {
        calls += 1;
        cos(x) - x
    };
    assert!((brent(counted, 0.0, 1.0).unwrap() - 0.739_085_133_215_160_6).abs() < 3e-16);
    assert!(calls <= 10, "{calls}");
}

#[test]
fn roots_of_any_size_have_full_relative_precision() {
    for exponent in (-300..=300).step_by(25) {
        let root = 1.7 * pow(10.0, f64::from(exponent));
        let mut calls = 0;
        let jump = |x: f64| {
            calls += 1;
            if x < root { -1.0 } else { INF }
        };
        assert!((brent(jump, f64::MIN, f64::MAX).unwrap() / root - 1.0).abs() < 1e-15);
        assert!(calls < 155, "{calls}");
        let found = solve_increasing(|x| ln(x / root), 1.0, 1.0, 0.0, INF).unwrap();
        assert!((found / root - 1.0).abs() < 1e-15, "{found} for {root}");
    }
}

#[test]
fn a_search_steps_back_from_nan() {
    let f = |x: f64| (10.0 - x).sqrt() - 0.01;
    let root = bracket(f, 0.0, 1.0, INF).unwrap().solve(f).unwrap();
    assert!((root - 9.9999).abs() < 1e-14);
}

#[test]
fn failures_are_named() {
    assert_eq!(brent(exp, 0.0, 1.0), Err(Error::NoSignChange { from: 0.0, to: 1.0 }));
    assert_eq!(brent(ln, -1.0, 2.0), Err(Error::NotANumber { x: -1.0 }));
    assert_eq!(brent(ln, 0.5, INF).unwrap_err().to_string(), "`b` must be finite, but is inf");
    for limit in [-INF, -1.0, 0.0, 3.0, INF] {
        assert_eq!(bracket(|_| 1.0, 0.0, 1.0, limit), Err(Error::NoSignChange { from: 0.0, to: limit }));
    }
}
