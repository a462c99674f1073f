//! Acceptance–rejection against known bounds and distribution functions.

use std::sync::Arc;

use Family::*;
use numerics::math::ln;
use prng::Streams;
use variates::{Error, Family, Univariate, sampling::Rejection};

use super::{assert_draws_fit, cut_points, stream};

fn law(family: Family, parameters: &[f64]) -> Arc<dyn Univariate> {
    family.law(parameters).unwrap()
}

fn over(
    target: Arc<dyn Univariate>,
    proposal: Arc<dyn Univariate>,
) -> Result<Rejection<impl Fn(f64) -> f64>, Error> {
    Rejection::new(move |x| target.ln_pdf(x), proposal)
}

fn parabola(x: f64) -> f64 {
    ln(6.0 * x * (1.0 - x))
}

#[test]
fn it_finds_the_bound_and_draws_the_target() {
    let (unit, root) = (law(Uniform, &[0.0, 1.0]), f64::sqrt);
    let (pi, e) = (std::f64::consts::PI, std::f64::consts::E);
    for (target, proposal, bound) in [
        (law(Beta, &[2.7, 6.3]), unit.clone(), 2.669744),
        (law(Beta, &[2.7, 6.3]), law(Beta, &[2.0, 6.0]), 1.671808),
        (law(Beta, &[2.0, 2.0]), unit.clone(), 1.5),
        (law(Beta, &[3.0, 1.0]), unit, 3.0),
        (law(Normal, &[0.0, 1.0]), law(Cauchy, &[0.0, 1.0]), root(2.0 * pi / e)),
        (law(Normal, &[0.0, 1.0]), law(Laplace, &[0.0, 1.0]), root(2.0 * e / pi)),
        (law(Exponential, &[2.0]), law(Exponential, &[1.0]), 2.0),
        (law(Uniform, &[1.0, 2.0]), law(Exponential, &[1.0]), e * e),
        (law(Binomial, &[4.0, 0.5]), law(DiscreteUniform, &[0.0, 4.0]), 1.875),
        (law(Poisson, &[1.0]), law(Geometric, &[0.5]), 4.0 / e),
    ] {
        let case = format!("{target:?} over {proposal:?}");
        let sampler = over(target.clone(), proposal).unwrap();
        assert!((sampler.bound() - bound).abs() < 5e-7, "{case}: {}", sampler.bound());

        let mut cuts: Vec<f64> = cut_points(20_000).iter().map(|&p| target.quantile(p)).collect();
        cuts.dedup();
        let (mut rng, mut proposed) = (stream(&format!("rejection {bound}")), 0.0);
        let fill = |x: &mut [f64]| proposed += sampler.fill(&mut rng, x).unwrap().proposed as f64;
        assert_draws_fit(20_000, &cuts, |x| target.cdf(x), fill, &case);
        // The trials for one draw are geometric.
        assert!((proposed - 20_000.0 * bound).abs() < 5.0 * root(20_000.0 * bound * (bound - 1.0)), "{case}");
    }
}

#[test]
fn a_low_envelope_is_refused() {
    let unit = law(Uniform, &[0.0, 1.0]);
    let Err(Error::EnvelopeTooLow { x, ratio, bound }) = Rejection::with_bound(parabola, unit.clone(), 0.5)
    else {
        panic!("0.5 was taken for a bound")
    };
    assert!((x - 0.5).abs() < 1e-6 && (ratio - 1.5).abs() < 1e-12 && bound == 0.5);
    assert!(Rejection::with_bound(parabola, unit.clone(), 1.4999).is_err());
    assert!(Rejection::with_bound(parabola, unit.clone(), 1.5).is_ok());
    for bound in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            Rejection::with_bound(parabola, unit.clone(), bound),
            Err(Error::InvalidBound { .. })
        ));
    }
}

#[test]
fn a_spike_that_the_search_misses_is_reported_by_the_fill() {
    let spiked = |x: f64| if (0.3001..0.3002).contains(&x) { 5.0 } else { parabola(x) };
    let sampler = Rejection::new(spiked, law(Uniform, &[0.0, 1.0])).unwrap();
    let result = sampler.fill(&mut stream("spike"), &mut vec![0.0; 200_000]);
    assert!(matches!(result, Err(Error::EnvelopeTooLow { .. })));
}

#[test]
fn a_proposal_that_cannot_cover_is_refused() {
    for (target, proposal) in [
        (law(Cauchy, &[0.0, 1.0]), law(Normal, &[0.0, 1.0])),
        (law(Normal, &[0.0, 1.01]), law(Normal, &[0.0, 1.0])),
        (law(Normal, &[0.0, 1.0]), law(Exponential, &[1.0])),
        (law(Beta, &[0.5, 2.0]), law(Uniform, &[0.0, 1.0])),
        (law(Beta, &[2.0, 0.9]), law(Uniform, &[0.0, 1.0])),
        (law(Poisson, &[3.0]), law(Binomial, &[10.0, 0.3])),
        (law(Geometric, &[0.5]), law(Poisson, &[1.0])),
    ] {
        let case = format!("{target:?} over {proposal:?}");
        assert!(matches!(over(target, proposal), Err(Error::NoEnvelope { .. })), "{case}");
    }
    assert!(matches!(Rejection::new(|_| f64::NAN, law(Normal, &[0.0, 1.0])), Err(Error::NoMass { .. })));
}

#[test]
fn a_hopeless_bound_ends_in_an_error() {
    let sampler = Rejection::with_bound(
        |x| if (0.0..=1.0).contains(&x) { 0.0 } else { f64::NAN },
        law(Uniform, &[0.0, 1.0]),
        1e300,
    );
    assert!(matches!(
        sampler.unwrap().fill(&mut stream("hopeless"), &mut [0.0]),
        Err(Error::NoAcceptance { .. })
    ));
}

#[test]
fn a_parallel_fill_fits_and_does_not_depend_on_the_threads() {
    let sampler = Rejection::new(parabola, law(Uniform, &[0.0, 1.0])).unwrap();
    let run = |threads| {
        let mut x = vec![0.0; 30_000];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        (pool.install(|| sampler.fill_parallel(Streams::new(1), &mut x)).unwrap(), x)
    };
    let (trials, x) = run(1);
    assert!(run(3) == (trials, x.clone()));
    assert!((trials.acceptance_rate().unwrap() - 2.0 / 3.0).abs() < 5.0 * (2.0 / 9.0 / 45_000.0_f64).sqrt());
    let mut blocks = x.chunks(5000);
    let fill = |out: &mut [f64]| out.copy_from_slice(blocks.next().unwrap());
    assert_draws_fit(
        30_000,
        &[0.05, 0.2, 0.4, 0.5, 0.7, 0.95],
        |x| x * x * (3.0 - 2.0 * x),
        fill,
        "parallel",
    );
}
