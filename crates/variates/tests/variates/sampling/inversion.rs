//! Numerical inversion against distribution functions in closed form.

use std::f64::consts::PI;

use numerics::{
    math::{asin, atan, cos, exp, exp_m1, ln, ln_1p, pow, sin},
    simd::{Level, with_level},
    special::{beta_inc, gamma_p, ln_beta, ln_gamma, normal_cdf, normal_pdf},
};
use prng::uniform;
use variates::{Error, sampling::NumericalInversion};

use super::{assert_draws_fit, cut_points, stream};

const INFINITY: f64 = f64::INFINITY;
const LINE: (f64, f64) = (-INFINITY, INFINITY);
const POSITIVE: (f64, f64) = (0.0, INFINITY);
const UNIT: (f64, f64) = (0.0, 1.0);

fn batch(density: impl Fn(f64) -> f64) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, f| f.iter_mut().zip(x).for_each(|(f, &x)| *f = density(x))
}

fn invert(support: (f64, f64), density: impl Fn(f64) -> f64) -> Result<NumericalInversion, Error> {
    NumericalInversion::new(batch(density), support.0, support.1)
}

/// Checks the promise: u is within 10⁻¹⁰ of what the distribution function gives within an ulp of x.
fn assert_inverts(case: &str, law: &NumericalInversion, cdf: impl Fn(f64) -> f64) {
    let (lower, upper) = (law.quantile(0.0), law.quantile(1.0));
    let cdf = |x: f64| {
        if x <= lower {
            0.0
        } else if x >= upper {
            1.0
        } else {
            cdf(x)
        }
    };
    let tails = (8..64).map(|quarter| pow(10.0, -f64::from(quarter) / 4.0)).flat_map(|p| [p, 1.0 - p]);
    for u in (1..1500).map(|i| f64::from(i) / 1500.0).chain(tails) {
        let x = law.quantile(u);
        assert!((lower..=upper).contains(&x), "{case}: the quantile at {u:e} is {x:e}");
        let (below, above) = (cdf(x.next_down()), cdf(x.next_up()));
        assert!(below - 1e-10 <= u && u <= above + 1e-10, "{case}: F({x:e}) is {:e}, not {u:e}", cdf(x));
        let within = below - 1e-10..=above + 1e-10;
        assert!(within.contains(&law.cdf(x)) && within.contains(&(1.0 - law.survival(x))), "{case} at {x:e}");
    }
}

fn check(case: &str, support: (f64, f64), density: impl Fn(f64) -> f64, cdf: impl Fn(f64) -> f64) {
    let law = invert(support, density).unwrap_or_else(|error| panic!("{case}: {error}"));
    assert_inverts(case, &law, cdf);
    assert!((law.mass() - 1.0).abs() < 1e-9, "{case} has mass {}", law.mass());
}

fn check_beta(a: f64, b: f64) {
    let density = |x| exp((a - 1.0) * ln(x) + (b - 1.0) * ln_1p(-x) - ln_beta(a, b));
    check(&format!("Beta({a}, {b})"), UNIT, density, |x| beta_inc(a, b, x));
}

fn check_gamma(shape: f64, scale: f64) {
    let density = |x| exp((shape - 1.0) * (ln(x) - ln(scale)) - x / scale - ln_gamma(shape)) / scale;
    check(&format!("Gamma({shape}, {scale:e})"), POSITIVE, density, |x| gamma_p(shape, x / scale));
}

fn check_normal(mean: f64, sd: f64) {
    let z = |x| (x - mean) / sd;
    check(&format!("Normal({mean:e}, {sd:e})"), LINE, |x| normal_pdf(z(x)) / sd, |x| normal_cdf(z(x)));
}

/// Written as a user would, with whatever rounding that brings.
fn check_kumaraswamy(a: f64, b: f64) {
    let density = |x| a * b * pow(x, a - 1.0) * pow(1.0 - pow(x, a), b - 1.0);
    check(&format!("Kumaraswamy({a}, {b})"), UNIT, density, |x| 1.0 - pow(-exp_m1(a * ln(x)), b));
}

fn check_weibull(shape: f64, scale: f64) {
    let density = |x| shape / scale * pow(x / scale, shape - 1.0) * exp(-pow(x / scale, shape));
    check(&format!("Weibull({shape}, {scale:e})"), POSITIVE, density, |x| -exp_m1(-pow(x / scale, shape)));
}

fn check_lomax(shape: f64) {
    let density = |x| shape * pow(1.0 + x, -shape - 1.0);
    check(&format!("Lomax({shape})"), POSITIVE, density, |x| -exp_m1(-shape * ln_1p(x)));
}

#[test]
fn smooth_densities_at_any_place_and_scale() {
    for (mean, sd) in [(0.0, 1.0), (3.0, 0.2), (-1000.0, 1.0), (1e6, 30.0), (0.0, 1e-100), (1e200, 1e199)] {
        check_normal(mean, sd);
    }
    for scale in [1e-9, 1.0, 1e9] {
        check_gamma(2.5, scale);
        check_gamma(400.0, scale);
        check_weibull(50.0, scale);
    }
    check_beta(5.0, 3.0);
    check_beta(2000.0, 3.0);
    check_kumaraswamy(2.0, 5.0);
    check("uniform", (-3.0, 5.0), |_| 0.125, |x| (x + 3.0) / 8.0);
}

#[test]
fn poles() {
    for (a, b) in [(0.5, 0.5), (0.05, 0.05), (0.1, 30.0), (3.0, 0.2)] {
        check_beta(a, b);
    }
    check_gamma(0.01, 1.0);
    check_weibull(0.2, 3.0);
    check_kumaraswamy(0.5, 0.8);
    check("logarithmic", UNIT, |x| -ln(x), |x| x - x * ln(x));
    check("arcsine", (-1.0, 1.0), |x| 1.0 / (PI * (1.0 - x * x).sqrt()), |x| 0.5 + asin(x) / PI);
    let root = |x: f64| (x - 0.3).abs().sqrt().copysign(x - 0.3);
    let total = root(1.0) - root(0.0);
    check("inner pole", UNIT, |x| 0.5 / root(x).abs() / total, |x| (root(x) - root(0.0)) / total);
}

#[test]
fn heavy_tails() {
    check("Cauchy", LINE, |x| 1.0 / (PI * (1.0 + x * x)), |x| 0.5 + atan(x) / PI);
    [0.05, 0.5, 3.0].into_iter().for_each(check_lomax);
    check("Pareto", (2.0, INFINITY), |x| 2.0 / (x * x), |x| 1.0 - 2.0 / x);
    check("log-normal", POSITIVE, |x| normal_pdf(ln(x) / 8.0) / (8.0 * x), |x| normal_cdf(ln(x) / 8.0));
    check("Frechet", POSITIVE, |x| exp(-1.0 / x) / (x * x), |x| exp(-1.0 / x));
}

#[test]
fn kinks_jumps_gaps_and_several_modes() {
    let laplace = |x: f64| 0.5 * exp(-(x - 1.7).abs());
    check("Laplace", LINE, laplace, |x| if x < 1.7 { laplace(x) } else { 1.0 - laplace(x) });
    let steps = |x: f64| if x < 0.3 { 2.0 } else { f64::from(x > 0.6) };
    check("steps", UNIT, steps, |x| 2.0 * x.min(0.3) + (x - 0.6).max(0.0));
    check("loose support", LINE, |x| f64::from((10.0..11.0).contains(&x)), |x| (x - 10.0).clamp(0.0, 1.0));
    check("waves", UNIT, |x| 1.0 + cos(40.0 * PI * x), |x| x + sin(40.0 * PI * x) / (40.0 * PI));
    for (far, sd) in [(6.0, 1.0), (50.0, 0.1), (-3000.0, 2.0), (0.5, 1e-3)] {
        let density = |x| 0.9 * normal_pdf(x) + 0.1 * normal_pdf((x - far) / sd) / sd;
        let cdf = |x| 0.9 * normal_cdf(x) + 0.1 * normal_cdf((x - far) / sd);
        check(&format!("second mode at {far}"), LINE, density, cdf);
    }
}

fn sweep(rounds: usize) {
    let mut rng = stream("inversion sweep");
    let mut between = |low: f64, high: f64| low * pow(high / low, uniform(&mut rng));
    for _ in 0..rounds {
        check_beta(between(0.05, 500.0), between(0.05, 500.0));
        check_gamma(between(0.05, 1000.0), between(1e-12, 1e12));
        check_normal(between(1e-3, 1e3), between(1e-2, 1e3));
        check_kumaraswamy(between(0.2, 30.0), between(0.8, 100.0));
        check_weibull(between(0.1, 100.0), between(1e-9, 1e9));
        check_lomax(between(0.05, 100.0));
    }
}

#[test]
fn random_parameters() {
    sweep(10);
}

#[test]
#[ignore = "slow"]
fn many_random_parameters() {
    sweep(2000);
}

#[test]
fn a_hint_finds_a_peak_too_narrow_to_search_for() {
    let z = |x: f64| (x - 12_345.678) / 1e-6;
    let builder = NumericalInversion::on(-INFINITY, INFINITY).near(&[12_345.678, 1e-6]).unnormalized();
    let law = builder.build(batch(|x| exp(-0.5 * z(x) * z(x)))).unwrap();
    assert_inverts("narrow", &law, |x| normal_cdf(z(x)));
}

#[test]
fn draws_fit_and_are_the_same_on_every_level() {
    let draws = |level| {
        with_level(level, || {
            let mut x = vec![0.0; 1000];
            invert(UNIT, |x| 0.5 / x.sqrt()).unwrap().fill(&mut stream("levels"), &mut x);
            x
        })
    };
    assert!(Level::available().all(|level| draws(level) == draws(Level::Portable)));

    let law = invert(UNIT, |x| 0.5 / x.sqrt()).unwrap();
    let mut rng = stream("levels");
    assert!(draws(Level::Portable).iter().all(|&x| x == law.draw(&mut rng)));
    let cuts: Vec<f64> = cut_points(200_000).iter().map(|p| p * p).collect();
    assert_draws_fit(200_000, &cuts, f64::sqrt, |x| law.fill(&mut rng, x), "inversion");
}

#[test]
fn what_is_no_density_is_refused() {
    assert!(matches!(invert((1.0, 1.0), |_| 1.0), Err(Error::EmptySupport { .. })));
    assert!(matches!(invert((f64::NAN, 1.0), |_| 1.0), Err(Error::EmptySupport { .. })));
    assert!(matches!(invert(UNIT, |_| 0.0), Err(Error::NoMass { .. })));
    assert!(matches!(invert(LINE, |_| f64::NAN), Err(Error::NoMass { .. })));
    assert!(matches!(invert(UNIT, |x| 6.0 * x - 2.0), Err(Error::NegativeDensity { .. })));
    assert!(matches!(invert(UNIT, |x| 1.0 / x), Err(Error::NotIntegrable { near: 0.0 })));
    assert!(matches!(invert(POSITIVE, |x| 1.0 / (1.0 + x)), Err(Error::NotIntegrable { near: INFINITY })));
    assert!(matches!(invert(LINE, |_| 1.0), Err(Error::NotIntegrable { .. })));
    assert!(matches!(invert(UNIT, |_| INFINITY), Err(Error::NotIntegrable { .. })));
    assert!(matches!(invert(UNIT, |x| 1.0 + sin(1e9 * x)), Err(Error::RoughDensity { .. })));
}
