use numerics::{
    quadrature::integrate,
    special::{normal_pdf, normal_quantile},
};
use prng::Streams;
use smooth::{Bandwidth, Error, KernelDensity, Univariate};

use crate::{assert_close, reference};

const RULES: [Bandwidth; 3] = [Bandwidth::Silverman, Bandwidth::SheatherJones, Bandwidth::CrossValidation];

fn skewed() -> KernelDensity {
    KernelDensity::new(&reference("skewed"), Bandwidth::Fixed(0.3)).unwrap()
}

#[test]
fn bandwidths_agree_with_r() {
    for name in ["small", "skewed", "bimodal"] {
        let expected = reference(&format!("{name}.bandwidths"));
        let found = RULES.map(|rule| rule.select(&reference(name)).unwrap());
        assert_close(name, &found[..1], &expected[..1], 1e-13);
        assert_close(name, &found[1..], &expected[1..], 1e-4);
    }
}

#[test]
fn bandwidths_follow_the_unit_and_ignore_the_origin() {
    for (name, rule) in ["small", "bimodal"].into_iter().flat_map(|name| RULES.map(|rule| (name, rule))) {
        let x = reference(name);
        for unit in [1e-150, -3.0, 1e150] {
            let moved: Vec<f64> = x.iter().map(|x| (x + 100.0) * unit).collect();
            let expected = rule.select(&x).unwrap() * f64::abs(unit);
            assert_close(name, &[rule.select(&moved).unwrap()], &[expected], 1e-3);
        }
    }
}

#[test]
fn a_far_outlier_hardly_moves_sheather_and_jones() {
    let mut x = reference("bimodal");
    let before = Bandwidth::SheatherJones.select(&x).unwrap();
    x.push(1e12);
    assert_close("outlier", &[Bandwidth::SheatherJones.select(&x).unwrap()], &[before], 0.1);
}

#[test]
fn density_and_tails_agree_with_r() {
    let (law, at) = (skewed(), reference("density.at"));
    let of = |f: fn(&KernelDensity, f64) -> f64| at.iter().map(|&x| f(&law, x)).collect::<Vec<_>>();
    assert_close("pdf", &of(KernelDensity::pdf), &reference("density.pdf"), 1e-12);
    assert_close("cdf", &of(KernelDensity::cdf), &reference("density.cdf"), 1e-12);
    assert_close("survival", &of(KernelDensity::survival), &reference("density.survival"), 1e-12);
}

#[test]
fn moments_are_those_of_the_density() {
    let law = skewed();
    let expect = |f: &dyn Fn(f64) -> f64| integrate(|x| f(x) * law.pdf(x), -5.0, 15.0).unwrap().value;
    let mean = law.mean().unwrap();
    let found = [expect(&|_| 1.0), expect(&|x| x), expect(&|x| (x - mean) * (x - mean))];
    assert_close("moments", &found, &[1.0, mean, law.variance().unwrap()], 1e-8);
}

#[test]
fn quantiles_invert_both_tails() {
    let law = skewed();
    for p in [1e-300, 1e-20, 0.001, 0.1, 0.5, 0.9, 0.999] {
        let found = [law.cdf(law.quantile(p)), law.survival(law.upper_quantile(p))];
        assert_close("quantile", &found, &[p, p], 1e-11);
    }
    assert_eq!([law.quantile(0.0), law.quantile(1.0)], [f64::NEG_INFINITY, f64::INFINITY]);
    assert!(
        [law.quantile(1.5), law.quantile(f64::NAN), law.pdf(f64::NAN), law.cdf(f64::NAN)].map(f64::is_nan)
            == [true; 4]
    );
    for (x, below) in [(f64::NEG_INFINITY, 0.0), (f64::MIN, 0.0), (1e30, 1.0), (f64::INFINITY, 1.0)] {
        assert_eq!([law.pdf(x), law.cdf(x), law.survival(x)], [0.0, below, 1.0 - below]);
    }
}

#[test]
fn one_observation_gives_a_normal() {
    let law = KernelDensity::new(&[3.0], Bandwidth::Fixed(2.0)).unwrap();
    let expected = [normal_pdf(1.0) / 2.0, 3.0 + 2.0 * normal_quantile(0.2)];
    assert_close("normal", &[law.pdf(5.0), law.quantile(0.2)], &expected, 1e-14);
    assert_close("far out", &[law.ln_pdf(2003.0) - law.ln_pdf(3.0)], &[-500_000.0], 1e-14);
}

#[test]
fn draws_follow_the_distribution_function() {
    let (law, n) = (skewed(), 100_000.0);
    let draws = law.sample_n(n as usize, &mut Streams::new(1).stream(0));
    for p in [0.001, 0.05, 0.3, 0.5, 0.8, 0.99] {
        let limit = law.quantile(p);
        let share = draws.iter().filter(|&&x| x <= limit).count() as f64 / n;
        assert!((share - p).abs() < 4.0 * (p * (1.0 - p) / n).sqrt(), "{share} below the {p}-quantile");
    }
}

#[test]
fn bad_samples_are_named() {
    let refusal = |x: &[f64], rule| KernelDensity::new(x, rule).unwrap_err();
    assert_eq!(refusal(&[2.0; 5], Bandwidth::Silverman), Error::NoVariation { value: 2.0 });
    assert!(matches!(refusal(&[], Bandwidth::Fixed(1.0)), Error::TooFewPoints { found: 0, .. }));
    assert!(matches!(refusal(&[1.0, f64::NAN], Bandwidth::Silverman), Error::NotFinite { row: 2, .. }));
    assert_eq!(
        refusal(&[1.0], Bandwidth::Fixed(-1.0)).to_string(),
        "`bandwidth` must be positive and finite, but is -1"
    );
}
