//! Every family's sampler, by each way of calling it, over a grid that reaches each branch.

use Family::*;
use numerics::{
    simd::{Level, with_level},
    stats,
};
use prng::{Generator, Rng, Streams};
use variates::{
    Family,
    sampling::{FamilySampler, Sampler, draw, fill},
};

use super::{assert_draws_fit, cut_points, stream};

#[rustfmt::skip]
const GRID: &[(Family, &[&[f64]])] = &[
    (Normal, &[&[0.0, 1.0], &[-3.0, 1e-3]]),
    (LogNormal, &[&[1.0, 2.0]]),
    (Uniform, &[&[-1.0, 3.0], &[-1e308, 1e308]]),
    (Exponential, &[&[1.0], &[1e9]]),
    // Tables serve shapes from 0.02 to 1e6, in logarithms below 1.
    (Gamma, &[&[0.01, 1.0], &[0.02, 1e-9], &[0.7, 2.0], &[1.0, 1.0], &[1.001, 1.0], &[2.5, 3.0], &[1e6, 1.0], &[1e12, 1.0]]),
    (GammaScale, &[&[0.3, 5.0], &[40.0, 0.1]]),
    (Beta, &[
        &[5.0, 3.0], &[1.0, 1.0], &[1.0, 4.0], &[4.0, 1.0], &[1.01, 1.2], &[2.0, 1e6], &[1e6, 1e6], &[1e8, 3.0],
        &[0.5, 0.5], &[0.05, 0.05], &[0.3, 200.0], &[7.0, 0.6], &[0.01, 2.0], &[0.001, 0.003],
    ]),
    (Weibull, &[&[0.3, 2.0], &[1.0, 1.0], &[1.5, 2.0], &[50.0, 1e7], &[1e7, 1.0]]),
    (ChiSquared, &[&[1.0], &[7.0]]),
    (StudentT, &[&[0.03], &[1.0], &[5.0], &[1e7]]),
    (F, &[&[1.0, 1.0], &[5.0, 12.0], &[3.0, 1e7]]),
    (Rayleigh, &[&[2.0]]),
    (Cauchy, &[&[1.0, 2.0]]),
    (Logistic, &[&[1.0, 2.0]]),
    (Laplace, &[&[1.0, 2.0]]),
    (Gumbel, &[&[1.0, 2.0]]),
    (Frechet, &[&[3.0, 2.0, 1.0], &[0.1, 1.0, 0.0]]),
    (Lomax, &[&[0.5, 2.0], &[1e6, 1.0]]),
    (InverseGamma, &[&[0.4, 2.0], &[3.0, 2.0]]),
    (InverseGaussian, &[&[1.0, 2.0], &[1.0, 1e-8], &[2.0, 1e8]]),
    (Kumaraswamy, &[&[2.0, 3.0], &[0.3, 0.4], &[50.0, 1e6]]),
    (NadarajahHaghighi, &[&[0.5, 2.0], &[1e4, 1.0]]),
    (Bernoulli, &[&[0.6], &[0.0], &[1.0], &[0.002]]),
    // Search gives way to rejection at a mean of 10, and no table holds the widest.
    (Binomial, &[&[12.0, 0.3], &[30.0, 0.9], &[20.0, 0.5], &[1000.0, 0.97], &[1e12, 0.2], &[1e15, 3e-15], &[5.0, 1.0], &[0.0, 0.5]]),
    (Poisson, &[&[0.0], &[0.01], &[9.99], &[10.0], &[437.5], &[1e14]]),
    (BetaBinomial, &[&[10.0, 2.0, 3.0], &[150.0, 0.2, 0.1], &[1e5, 40.0, 3.0]]),
    (DiscreteUniform, &[&[1.0, 6.0], &[-3.0, -3.0], &[0.0, 16e6], &[-9e15, 9e15]]),
    (Geometric, &[&[0.3], &[1.0], &[1e-9]]),
    (NegativeBinomial, &[&[3.0, 0.4], &[0.2, 0.05], &[1.0, 1.0], &[500.0, 1e-4]]),
    (Pareto, &[&[0.5, 2.0], &[1e4, 1e-9]]),
    (GeneralizedPareto, &[&[0.0, 2.0, 0.0], &[1e-12, 1.0, 0.0], &[0.7, 2.0, -1.0], &[-1.5, 1.0, 3.0]]),
    (GEV, &[&[1.0, 2.0, 0.0], &[0.0, 1.0, -1e-12], &[1.0, 2.0, 0.7], &[1.0, 2.0, -1.5]]),
    (LogLogistic, &[&[0.3, 2.0], &[40.0, 1e7]]),
    (Burr, &[&[2.0, 3.0, 1.0], &[500.0, 1e-3, 2.0], &[0.5, 1e6, 1.0]]),
    (Gompertz, &[&[0.09, 3e-5], &[0.0, 2.0], &[1e-9, 1.0], &[1e10, 1e-300]]),
    (BirnbaumSaunders, &[&[0.05, 130.0], &[30.0, 1.0]]),
    (SkewNormal, &[&[1.0, 2.0, 0.0], &[1.0, 2.0, -3.0], &[0.0, 1.0, 1e6]]),
    (Triangular, &[&[-1.0, 0.0, 3.0], &[0.0, 0.0, 1.0], &[-1e308, 1e308, 1e308]]),
    (Hypergeometric, &[&[10.0, 7.0, 8.0], &[3.0, 1000.0, 20.0], &[300.0, 200.0, 450.0], &[4.0, 5.0, 9.0], &[1e9, 3e9, 1e8]]),
];

/// A way to call the samplers. Each takes other branches.
#[derive(Clone, Copy, Debug)]
enum Way {
    OneByOne,
    /// A sampler made for so many draws, and filling so many at a time.
    Fills(usize, usize),
}

const WAYS: [Way; 5] = [
    Way::OneByOne,
    Way::Fills(30, 30),
    Way::Fills(2, 5000),
    Way::Fills(400, 1003),
    Way::Fills(1 << 20, 5000),
];

fn cases() -> impl Iterator<Item = (Family, &'static [f64])> {
    GRID.iter().flat_map(|&(family, rows)| rows.iter().map(move |&parameters| (family, parameters)))
}

fn source(family: Family, parameters: &[f64], way: Way, mut rng: impl Rng) -> impl FnMut(&mut [f64]) {
    let expected = if let Way::Fills(expected, _) = way { expected } else { 1 };
    let mut sampler = FamilySampler::new(family, parameters, expected);
    move |out| match way {
        Way::OneByOne => out.fill_with(|| draw(family, parameters, &mut rng)),
        Way::Fills(_, length) => out.chunks_mut(length).for_each(|piece| sampler.fill(&mut rng, piece)),
    }
}

fn assert_fits(family: Family, parameters: &[f64], ways: &[Way], generator: Generator, draws: usize) {
    let law = family.law(parameters).unwrap();
    let mut cuts: Vec<f64> = cut_points(draws).iter().map(|&p| law.quantile(p)).collect();
    // Each cell needs about 50 draws, and a cut is no use where rounding x moves a share that the test could see.
    let mut before = 0.0;
    cuts.retain(|&x| {
        let (p, least) = (law.cdf(x), 45.0 / draws as f64);
        let sharp = family.is_discrete() || law.cdf(x.next_up()) - law.cdf(x.next_down()) < 1e-7;
        let keep = sharp && x.is_finite() && p - before >= least && 1.0 - p >= least;
        before = if keep { p } else { before };
        keep
    });
    if cuts.is_empty() {
        assert_eq!(law.variance(), Some(0.0), "{family:?}{parameters:?} has no cuts");
        cuts = vec![law.quantile(0.5) - 0.5, law.quantile(0.5)];
    }
    for &way in ways {
        let case = format!("{family:?}{parameters:?} by {way:?}");
        let rng = Streams::new(1).generator(generator).child(&case).stream(0);
        assert_draws_fit(draws, &cuts, |x| law.cdf(x), source(family, parameters, way, rng), &case);
    }
}

#[test]
fn the_grid_has_every_family() {
    assert!(Family::ALL.iter().all(|family| GRID.iter().any(|row| row.0 == *family)));
}

#[test]
fn draws_fit_their_distribution_in_the_body_and_the_tails() {
    cases()
        .for_each(|(family, parameters)| assert_fits(family, parameters, &WAYS, Generator::ChaCha8, 30_000));
}

/// In the smallest table a sixth of the draws take the slow path, so this shows up any fault in it.
#[test]
fn small_tables_are_exact() {
    for (family, parameters) in [(Beta, [5.0, 3.0]), (Beta, [0.5, 0.7]), (Gamma, [1.5, 1.0])] {
        assert_fits(family, &parameters, &[Way::Fills(400, 5000)], Generator::Xoshiro, 2_000_000);
    }
}

#[test]
#[ignore = "slow"]
fn many_draws_fit() {
    cases()
        .for_each(|(family, parameters)| assert_fits(family, parameters, &WAYS, Generator::ChaCha8, 600_000));
}

#[test]
#[ignore = "slow"]
fn very_many_draws_from_tables_fit() {
    let ways = [Way::Fills(4000, 5000), Way::Fills(1 << 20, 5000)];
    for (family, parameters) in
        [(Normal, [0.0, 1.0]), (Beta, [5.0, 3.0]), (Gamma, [2.5, 1.0]), (Weibull, [1.5, 1.0])]
    {
        assert_fits(family, &parameters, &ways, Generator::ChaCha8, 50_000_000);
    }
}

#[test]
fn draws_are_the_same_bytes_on_every_level() {
    for ((family, parameters), way) in cases().flat_map(|case| WAYS.map(|way| (case, way))) {
        let bits = |level| {
            let mut x = [0.0; 1003];
            with_level(level, || source(family, parameters, way, stream("levels"))(&mut x));
            x.map(f64::to_bits)
        };
        let portable = bits(Level::Portable);
        for level in Level::available().skip(1) {
            assert!(bits(level) == portable, "{family:?}{parameters:?} by {way:?} on {level}");
        }
    }
}

/// Stored results depend on these draws, so a change to them needs a new [`Streams::VERSION`].
#[test]
fn draws_stay_as_they_were() {
    let mut found = String::new();
    for &(family, rows) in GRID {
        // The draws depend on where a long fill is cut into blocks.
        let (mut digest, mut x) = (0_u64, vec![0.0; 17_000]);
        for (parameters, way) in rows.iter().flat_map(|parameters| WAYS.map(|way| (parameters, way))) {
            source(family, parameters, way, stream("pinned"))(&mut x);
            digest =
                x.iter().fold(digest, |digest, x| (digest.rotate_left(5) ^ x.to_bits()).wrapping_mul(31));
        }
        found += &format!("{family:?},{digest:016x}\n");
    }
    let pinned = std::fs::read_to_string("tests/reference/draw_digests.csv").unwrap_or_default();
    assert!(pinned.lines().eq(found.lines()), "the digests are now\n{found}");
}

#[test]
fn any_parameters_give_draws_in_the_support_or_are_refused() {
    let values = [
        f64::NAN,
        f64::INFINITY,
        f64::MIN,
        -1.0,
        0.0,
        5e-324,
        1e-300,
        1e-49,
        0.02,
        0.5,
        1f64.next_down(),
        1.0,
        1f64.next_up(),
        30.0,
        1e6,
        9e15,
        1e160,
        f64::MAX,
    ];
    for &family in Family::ALL {
        let count = family.parameters().len() as u32;
        for code in 0..values.len().pow(count) {
            let parameters: Vec<f64> =
                (0..count).map(|i| values[code / values.len().pow(i) % values.len()]).collect();
            let (lower, upper) = family.support(&parameters);
            let is_right = |x: &f64| match family.allows(&parameters) {
                true => (lower..=upper).contains(x) && (!family.is_discrete() || *x == x.floor()),
                false => x.is_nan(),
            };
            for way in [Way::OneByOne, Way::Fills(30, 30), Way::Fills(4000, 100)] {
                let mut x = [0.0; 100];
                source(family, &parameters, way, Streams::new(1).stream(code as u64))(&mut x);
                assert_eq!(x.iter().find(|x| !is_right(x)), None, "{family:?}{parameters:?} by {way:?}");
            }
        }
    }
    assert!(draw(Beta, &[1.0], &mut stream("too few")).is_nan());
}

#[test]
fn vanishing_beta_shapes_split_between_the_edges() {
    for (alpha, beta) in [(0.001, 0.001), (1e-49, 1e-40), (1e-300, 3e-300), (5e-324, 5e-324)] {
        let mut x = vec![0.0; 40_000];
        fill(Beta, &[alpha, beta], &mut stream("vanishing"), &mut x);
        let mean: f64 = alpha / (alpha + beta);
        let se = (mean * (1.0 - mean) / 40_000.0).sqrt();
        assert!((stats::mean(&x) - mean).abs() <= 5.0 * se, "Beta({alpha:e}, {beta:e})");
    }
}

#[test]
fn inverse_gaussian_draws_do_not_cancel_to_zero() {
    for shape in [1e-8, 1e-30, 1e-300] {
        let mut x = vec![0.0; 40_000];
        fill(InverseGaussian, &[1.0, shape], &mut stream("cancellation"), &mut x);
        assert!(x.iter().all(|&x| x > 0.0 && x.is_finite()), "shape {shape:e}");
    }
}
