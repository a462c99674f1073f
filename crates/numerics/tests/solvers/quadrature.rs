use std::f64::consts::PI;

use numerics::math::{exp, ln, pow, sin};
use numerics::quadrature::{Error, Quadrature, gauss_legendre, integrate, tanh_sinh};

const INF: f64 = f64::INFINITY;

#[track_caller]
fn check(f: impl Fn(f64) -> f64, a: f64, b: f64, exact: f64) {
    let integral = integrate(f, a, b).unwrap();
    assert!((integral.value - exact).abs() <= 2e-10 * exact.abs(), "{integral:?}, not {exact}");
}

fn normal(x: f64, mean: f64, sd: f64) -> f64 {
    let z = (x - mean) / sd;
    exp(-0.5 * z * z) / (sd * (2.0 * PI).sqrt())
}

#[test]
fn smooth_kinked_and_broken_integrands() {
    check(sin, 0.0, PI, 2.0);
    check(exp, 1.0, -1.0, exp(-1.0) - exp(1.0));
    check(|x| sin(50.0 * x) * sin(50.0 * x), 0.0, PI, PI / 2.0);
    check(|x| (x - 0.3).abs(), 0.0, 1.0, 0.29);
    check(|x| x, 1.0, 1.0 + 4.0 * f64::EPSILON, 4.0 * f64::EPSILON);
    check(|_| 0.0, -INF, INF, 0.0);
    check(exp, 2.0, 2.0, 0.0);
    for edge in (1..100).map(|i| f64::from(i) / 100.0) {
        check(|x| f64::from(x < edge), 0.0, 1.0, edge);
    }
}

#[test]
fn poles_at_either_end() {
    check(ln, 0.0, 1.0, -1.0);
    check(|x| ln(1.0 - x), 0.0, 1.0, -1.0);
    for a in [0.001, 0.05, 0.1, 0.5, 0.9] {
        // Euler's reflection formula.
        check(|x| pow(x, a - 1.0) * pow(1.0 - x, -a), 0.0, 1.0, PI / sin(PI * a));
    }
    let inside = Quadrature::new().split_at(3.0).integrate(|x| 1.0 / (x - 3.0).abs().sqrt(), 2.0, 7.0);
    assert!((inside.unwrap().value - 6.0).abs() < 1e-9);
}

#[test]
fn heavy_tails_and_tails_that_overflow() {
    check(|x| 1.0 / (1.0 + x * x), -INF, INF, PI);
    check(|x| pow(x, -1.01), 1.0, INF, 100.0);
    check(|x| exp(x) / ((1.0 + exp(x)) * (1.0 + exp(x))), -INF, INF, 1.0);
    check(|x| pow(x, 30.0) * exp(-x), 0.0, INF, (1..=30).map(f64::from).product());
    check(|x| normal(x, 0.0, 1.0), 10.0, INF, 7.619_853_024_160_527e-24);
}

#[test]
fn the_unit_does_not_matter() {
    for scale in (-30..=30).map(|exponent| pow(10.0, f64::from(exponent))) {
        check(|x| exp(-x / scale), 0.0, INF, scale);
        check(|x| normal(x, 5.0 * scale, scale), -INF, INF, 1.0);
    }
    for mean in [-3000.0, 100.0, 777.0, 1000.0] {
        check(|x| normal(x, mean, 1.0), -INF, INF, 1.0);
    }
    check(|x| exp(-x), 0.0, 1e12, 1.0);
}

#[test]
fn failures_are_named() {
    assert_eq!(integrate(|x| 1.0 / x, 0.0, 1.0), Err(Error::Diverges { near: 0.0 }));
    assert_eq!(integrate(|x| 1.0 / (1.0 - x), 0.0, 1.0), Err(Error::Diverges { near: 1.0 }));
    assert_eq!(integrate(|x| x / (1.0 + x * x), -INF, INF), Err(Error::Diverges { near: -INF }));
    assert!(matches!(integrate(|x| (5.0 - x).sqrt(), 0.0, INF), Err(Error::NotFinite { .. })));
    assert!(matches!(integrate(|_| f64::NAN, 0.0, 1.0), Err(Error::NotFinite { .. })));
    assert!(matches!(integrate(sin, f64::NAN, 1.0), Err(Error::Limits { .. })));
    assert!(matches!(
        Quadrature::new().budget(500).integrate(sin, 0.0, 1e4),
        Err(Error::NotConverged { .. })
    ));
    assert!(integrate(|x| sin(x) / x, 0.0, INF).is_err());
}

#[test]
fn each_component_meets_its_own_tolerance() {
    let mut moments = [0.0; 3];
    let f = |x: f64, out: &mut [f64]| {
        out.copy_from_slice(&[1.0, x, 1e-30 * x.abs()].map(|y| y * normal(x, 0.0, 1.0)))
    };
    Quadrature::new().integrate_vector(f, -INF, INF, &mut moments).unwrap();
    assert!((moments[0] - 1.0).abs() < 1e-12 && moments[1].abs() < 1e-12);
    assert!((moments[2] * 1e30 - (2.0 / PI).sqrt()).abs() < 1e-12);
}

#[test]
fn fixed_rules_have_their_stated_accuracy() {
    for n in [1, 2, 5, 20, 101] {
        let degree = (2 * n - 2) as f64;
        let sum: f64 = gauss_legendre(n).iter().map(|node| node.weight * pow(node.x, degree)).sum();
        assert!((sum - 2.0 / (degree + 1.0)).abs() < 1e-14, "{n}");
    }
    let sum: f64 = tanh_sinh(8).iter().map(|at| at.weight * pow(at.p, -0.4) * pow(at.complement, -0.6)).sum();
    assert!((sum - PI / sin(0.6 * PI)).abs() < 1e-13);
}
