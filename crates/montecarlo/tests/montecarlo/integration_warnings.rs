//! What an integration says when it goes wrong.

use std::sync::Arc;

use montecarlo::{Error, Integral, Integrator, Warning, pointwise};
use numerics::math::{exp, ln, pow};
use numerics::special::normal_pdf;
use variates::{Exponential, Normal, Poisson, Uniform, Univariate};

const LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn by(integrator: Integrator, limits: (f64, f64)) -> Integral<'static> {
    Integral::over([limits]).unwrap().integrator(integrator).seed(1)
}

fn importance(limits: (f64, f64), proposal: impl Univariate + 'static) -> Integral<'static> {
    by(Integrator::Importance, limits).proposal(Arc::new(proposal))
}

fn warnings(mut integral: Integral<'_>, f: impl Fn(f64) -> f64) -> Vec<Warning> {
    integral.estimate(pointwise(|x| f(x[0]))).unwrap().warnings
}

fn codes(integral: Integral<'_>, f: impl Fn(f64) -> f64) -> Vec<&'static str> {
    warnings(integral, f).iter().map(Warning::code).collect()
}

#[test]
fn a_distant_proposal_leaves_a_few_draws_or_none() {
    let distant = || Normal::new(5.0, 1.0).unwrap();
    assert_eq!(codes(importance(LINE, distant()), normal_pdf), ["few-draws"]);
    let normalised = by(Integrator::SelfNormalized, LINE).proposal(Arc::new(distant()));
    assert_eq!(codes(normalised.target(pointwise(|x| -x[0] * x[0] / 2.0)), |x| x), ["few-draws"]);
    assert_eq!(codes(importance((-9.0, -8.0), distant()), normal_pdf), ["nothing-found"]);
    assert_eq!(codes(by(Integrator::Plain, LINE), |x| normal_pdf(x - 1e6)), ["nothing-found"]);
}

#[test]
fn the_tail_s_shape_is_the_power_of_a_pole() {
    // u^−k has a Pareto law of the shape k, fitted here to 948 values with the error (1 + k)/√948.
    let found = warnings(by(Integrator::Plain, (0.0, 1.0)), |x| pow(x, -0.7).min(1e4));
    assert!(
        matches!(found[..], [Warning::HeavyTail { shape }] if (shape - 0.7).abs() < 4.0 * 0.055),
        "{found:?}"
    );
    assert_eq!(warnings(by(Integrator::Plain, (0.0, 1.0)), |x| pow(x, -0.3)), []);
    assert_eq!(warnings(importance(LINE, Normal::new(0.0, 1.0).unwrap()), normal_pdf), []);
}

#[test]
fn a_proposal_that_misses_a_part_is_caught_only_if_the_part_counts() {
    let positive = || importance(LINE, Exponential::new(1.0).unwrap());
    let found = warnings(positive(), normal_pdf);
    assert!(matches!(found[..], [Warning::MissedSupport { variable: 0, at }] if at < 0.0), "{found:?}");
    assert_eq!(warnings(positive(), |x| if x > 0.0 { normal_pdf(x) } else { 0.0 }), []);

    let sliver = importance((0.0, 1.0), Uniform::new(0.0, 1.0 - 1e-9).unwrap());
    assert_eq!(codes(sliver, |x| x), ["missed-support"]);
}

#[test]
fn a_low_box_a_wrong_control_and_a_wrong_conditional_are_caught() {
    let unit = (0.0, 1.0);
    assert_eq!(codes(by(Integrator::HitOrMiss, unit).height(0.9), |x| x), ["box-too-small"]);
    let control = by(Integrator::ControlVariates, unit).control(pointwise(|x| x[0]), 0.6);
    assert_eq!(codes(control, |x| x * x), ["disagrees-with-plain"]);
    let conditional = by(Integrator::RaoBlackwell, unit).conditional([0], pointwise(|_| 0.4));
    assert_eq!(codes(conditional, |x| x * x), ["disagrees-with-plain"]);
    assert_eq!(codes(by(Integrator::Sobol, unit), |x| f64::from(x < 0.5 + 1e-9)), ["no-spread"]);
}

#[test]
fn the_integrand_is_asked_only_inside_its_limits_and_must_be_finite_there() {
    let wide = importance((0.0, 1.0), Normal::new(0.5, 1.0).unwrap());
    assert_eq!(warnings(wide, |x| if x > 0.0 && x < 1.0 { x } else { panic!("asked at {x}") }), []);
    let error = by(Integrator::Plain, (-1.0, 1.0)).estimate(pointwise(|x| ln(x[0]))).unwrap_err();
    assert!(matches!(&error, Error::NotFinite { point, .. } if point[0] < 0.0));
    assert!(error.to_string().starts_with("the integrand must be finite, but is NaN at [-0."));
}

#[test]
fn bad_options_are_named() {
    let unit = (0.0, 1.0);
    let normal = || Arc::new(Normal::new(0.0, 1.0).unwrap());
    for (integral, message) in [
        (by(Integrator::Importance, unit), "the integrator `importance` needs `proposal`"),
        (
            by(Integrator::Sobol, unit).proposal(normal()),
            "`proposal` has no meaning for the integrator `sobol`; it belongs to `importance`",
        ),
        (
            importance(unit, Poisson::new(1.0).unwrap()),
            "`proposal` must be a continuous law, but is discrete",
        ),
        (
            by(Integrator::HitOrMiss, LINE),
            "`over` must be a finite box for `hit-or-miss`, but is [(-inf, inf)]",
        ),
        (by(Integrator::Plain, unit).draws(1), "`draws` must be from 100 to 1e12, but is 1"),
        (by(Integrator::Plain, unit).level(95.0), "`level` must be between 0 and 1, but is 95.0"),
        (
            by(Integrator::Stratified, unit).draws(100).strata(51),
            "`strata` must be from 1 to 50, which leaves two draws for each cell, but is 51",
        ),
    ] {
        assert_eq!(integral.check().unwrap_err().to_string(), message);
    }
    let reversed = Integral::over([(2.0, 1.0)]).unwrap_err();
    assert_eq!(reversed.to_string(), "`over` must be a lower limit, then a higher one, but is [2, 1]");
    assert!(Integral::over([]).is_err() && Integral::over(std::iter::repeat(unit)).is_err());
    assert!(Integrator::ALL.iter().all(|integrator| integrator.name().parse() == Ok(*integrator)));
    assert!("vegas".parse::<Integrator>().unwrap_err().to_string().ends_with("`sobol`, but is `vegas`"));
}

#[test]
fn overflow_counts_as_zero_only_beyond_a_vanished_tail() {
    let run = |f: fn(f64) -> f64| by(Integrator::Plain, LINE).estimate(pointwise(|x| f(x[0])));
    let lognormal_mean = run(|x| exp(x) * normal_pdf(x)).unwrap();
    assert!(lognormal_mean.figure.agrees_with(exp(0.5), 4.0) && lognormal_mean.overflows > 0);
    let logistic = run(|x| exp(x) / ((1.0 + exp(x)) * (1.0 + exp(x)))).unwrap();
    assert!(logistic.figure.agrees_with(1.0, 4.0) && logistic.overflows > 0);
    assert_eq!(run(normal_pdf).unwrap().overflows, 0);
    assert!(matches!(run(|x| exp(x) / (1.0 + exp(x))), Err(Error::NotFinite { .. })));
    assert!(matches!(run(|x| x.sqrt() * normal_pdf(x)), Err(Error::NotFinite { .. })));
}
