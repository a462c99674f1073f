//! The general search, on likelihoods that break others.

use inference::{CustomModel, Error, Estimator, Failure, Fit, LogDensity, Mle, Parameter};
use numerics::{Real, Sample, math::exp};
use optim::Method;
use prng::{SeedableRng, Xoshiro, uniform};

use crate::assert_close;

pub struct Logit;

impl LogDensity<2, 2> for Logit {
    fn ln_density<T: Real>(&self, [y, x]: [T; 2], [a, b]: [T; 2]) -> T {
        let log_odds = a + b * x;
        y * log_odds - log_odds.exp().ln_1p()
    }
}

pub fn logit() -> CustomModel<Logit, 2, 2> {
    CustomModel::new(Logit, [Parameter::new("a"), Parameter::new("b")]).support(0.0, 1.0).discrete()
}

/// With one covariate a maximum exists exactly when the two groups overlap (Albert and Anderson).
#[test]
fn a_logistic_fit_has_a_maximum_unless_the_data_are_separated() {
    let mut rng = Xoshiro::seed_from_u64(1);
    let (mut separated, mut theta) = (0, [0.0; 2]);
    for round in 0..300 {
        let unit = [1.0, 1e-9, 1e9][round % 3];
        // Whole numbers give ties, and so quasi-complete separation.
        let place = |u: f64| if round % 2 == 0 { 6.0 * u - 3.0 } else { (6.0 * u - 3.0).round() };
        let x: Vec<f64> = (0..12).map(|_| place(uniform(&mut rng))).collect();
        let y: Vec<f64> =
            x.iter().map(|x| f64::from(uniform(&mut rng) < 1.0 / (1.0 + exp(-1.5 * x)))).collect();
        let group = |label: f64| x.iter().zip(&y).filter(move |row| *row.1 == label).map(|row| *row.0);
        let exceeds = |a, b| group(a).any(|high| group(b).any(|low| low < high));
        let overlap = exceeds(0.0, 1.0) && exceeds(1.0, 0.0);
        separated += usize::from(!overlap);

        let scaled: Vec<f64> = x.iter().map(|x| x * unit).collect();
        let mut mle = Mle::new(logit());
        for hint in [None, Some(&[0.0, 1.5 / unit][..])] {
            mle.start_near(hint);
            let status = mle.estimate(Sample::from_columns(&[&y, &scaled]), &mut theta);
            assert_eq!(
                status,
                if overlap { Ok(()) } else { Err(Failure::NoMaximum) },
                "{y:?} {scaled:?} {theta:?}"
            );
        }
    }
    assert!((50..250).contains(&separated), "{separated}");
}

#[test]
fn a_constant_covariate_is_not_identified() {
    let fit = Fit::new(logit(), Sample::from_columns(&[&[0.0, 1.0, 1.0, 0.0, 1.0], &[2.0; 5]]));
    assert_eq!(fit.err(), Some(Error::Failed(Failure::NotIdentified)));
}

struct ExtremeValue;

impl LogDensity<1, 3> for ExtremeValue {
    fn ln_density<T: Real>(&self, [x]: [T; 1], [location, scale, shape]: [T; 3]) -> T {
        let ln_t = -((x - location) / scale * shape).ln_1p() / shape;
        (shape + 1.0) * ln_t - ln_t.exp() - scale.ln()
    }
}

#[test]
fn a_support_that_moves_does_not_end_the_search() {
    let parameters =
        [Parameter::new("location"), Parameter::new("scale").lower(0.0), Parameter::new("shape")];
    let methods = [None, Some(Method::NelderMead), Some(Method::Bfgs)];
    for (unit, method) in [1.0, 1e9, 1e-9].into_iter().flat_map(|unit| methods.map(|method| (unit, method))) {
        let x: Vec<f64> = (0..50).map(|i| f64::from(i) * unit).collect();
        let mle = Mle::new(CustomModel::new(ExtremeValue, parameters.clone()));
        let mut mle = if let Some(method) = method { mle.optimizer(method) } else { mle };
        let mut theta = [0.0; 3];
        assert_eq!(mle.estimate((&x).into(), &mut theta), Ok(()), "{unit} {method:?}");
        for (found, expected) in theta.into_iter().zip([20.5306 * unit, 15.1924 * unit, -0.44069]) {
            assert_close(found, expected, 2e-5);
        }
    }
}

struct Mixture;

impl LogDensity<1, 5> for Mixture {
    fn ln_density<T: Real>(&self, [x]: [T; 1], [weight, m1, s1, m2, s2]: [T; 5]) -> T {
        let bell = |mean: T, sd: T| ((x - mean) / sd * ((x - mean) / sd) * -0.5).exp() / sd;
        (weight * bell(m1, s1) + (-weight + 1.0) * bell(m2, s2)).ln()
    }
}

#[test]
fn an_unbounded_likelihood_gives_its_best_local_maximum() {
    let score = |i: i32, n: i32| numerics::special::normal_quantile((f64::from(i) + 0.5) / f64::from(n));
    let x: Vec<f64> =
        (0..60).map(|i| score(i, 60)).chain((0..40).map(|i| 12.0 + 2.0 * score(i, 40))).collect();
    let positive = |name| Parameter::new(name).lower(0.0);
    let parameters = [
        positive("w").upper(1.0),
        Parameter::new("m1"),
        positive("s1"),
        Parameter::new("m2"),
        positive("s2"),
    ];
    let fit = Fit::new(CustomModel::new(Mixture, parameters), &x).unwrap();
    let &[weight, m1, _, m2, _] = fit.estimates() else { panic!("five estimates") };
    assert_close(weight.max(1.0 - weight), 0.6, 1e-3);
    assert_close(m1.max(m2), 12.0, 1e-3);
}

struct Undefined;

impl LogDensity<1, 1> for Undefined {
    fn ln_density<T: Real>(&self, [x]: [T; 1], [a]: [T; 1]) -> T {
        (-a * a - x).ln()
    }
}

#[test]
fn a_likelihood_that_is_always_nan_fails() {
    let fit = Fit::new(CustomModel::new(Undefined, [Parameter::new("a")]), &[1.0, 2.0]);
    assert_eq!(fit.err(), Some(Error::Failed(Failure::OutsideSupport)));
}
