//! Integrals from R's own uniforms, which give R's answers to the last digit quoted.

use montecarlo::{Integral, Integrator, Moments, pointwise};
use numerics::lane::exp;
use prng::RSession;

/// The integral of the Weibull density with the shape 1.5, from 0 to `upper`.
fn weibull(scale: f64, upper: f64, draws: u64, r: &mut RSession) -> f64 {
    let density = |points: &[f64], out: &mut [f64]| {
        numerics::simd::vectorized(
            #[inline(always)]
            || {
                for (out, x) in out.iter_mut().zip(points) {
                    let root = (x / scale).sqrt();
                    *out = 1.5 / scale * root * exp(-root * root * root);
                }
            },
        );
    };
    Integral::over([(0.0, upper)])
        .unwrap()
        .draws(draws)
        .estimate_from(density, || r.runif())
        .unwrap()
        .figure
        .value
}

#[test]
fn one_long_integral() {
    assert_eq!(format!("{:.11}", weibull(1.2, 2.0, 5_000_000, &mut RSession::set_seed(1))), "0.88365608289");
}

#[test]
fn pi_by_hit_or_miss() {
    let mut r = RSession::set_seed(1);
    let x: Vec<f64> = (0..1000).map(|_| r.runif()).collect();
    let mut uniforms = x.into_iter().flat_map(|x| [x, r.runif()]);
    let mut square =
        Integral::over([(0.0, 1.0)]).unwrap().integrator(Integrator::HitOrMiss).height(4.0).draws(1000);
    let pi =
        square.estimate_from(pointwise(|x| 4.0 * (1.0 - x[0] * x[0]).sqrt()), || uniforms.next().unwrap());
    assert_eq!(format!("{:.10}", pi.unwrap().figure.value), "3.1480000000");
}

#[test]
fn many_integrals_are_normal_about_the_truth() {
    let mut r = RSession::set_seed(0);
    let integrals: Vec<f64> = (0..5000).map(|_| weibull(1.5, 10.0, 5000, &mut r)).collect();
    let moments: Moments = integrals.iter().copied().collect();
    let (mean, sd) = (moments.mean().unwrap(), moments.sd().unwrap());
    assert_eq!(format!("{mean:.11} {:.12}", sd * sd * 4999.0 / 5000.0), "1.00077876588 0.000503454862");
}
