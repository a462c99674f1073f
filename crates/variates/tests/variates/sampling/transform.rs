//! The textbook transformations against their distributions.

use std::f64::consts::FRAC_1_SQRT_2;

use prng::Stream;
use variates::{Error, Family, sampling::transform::*};

use super::{assert_draws_fit, cut_points, stream};

fn check(case: &str, family: Family, parameters: &[f64], draw: impl Fn(&mut Stream) -> f64) {
    let (law, mut rng) = (family.law(parameters).unwrap(), stream(case));
    let cuts: Vec<f64> = cut_points(30_000).iter().map(|&p| law.quantile(p)).collect();
    assert_draws_fit(30_000, &cuts, |x| law.cdf(x), |out| out.fill_with(|| draw(&mut rng)), case);
}

#[test]
fn pairs_are_jointly_normal() {
    type Method = fn(&mut Stream) -> [f64; 2];
    let methods: [(&str, f64, Method); 3] = [
        ("Box-Muller", 0.0, |rng| box_muller(rng)),
        ("polar", 0.0, |rng| polar(rng)),
        ("correlated", -0.6, |rng| bivariate_normal(-0.6, rng).unwrap()),
    ];
    for (name, correlation, pair) in methods {
        for [a, b] in [[1.0, 0.0], [0.0, 1.0], [FRAC_1_SQRT_2; 2]] {
            let sd = (1.0 + 2.0 * a * b * correlation).sqrt();
            check(&format!("{name} along {a}"), Family::Normal, &[0.0, sd], |rng| {
                let [x, y] = pair(rng);
                a * x + b * y
            });
        }
    }
}

#[test]
fn single_transformations_fit() {
    check("gamma", Family::Gamma, &[3.0, 2.0], |rng| gamma_from_exponentials(3, 2.0, rng).unwrap());
    check("Gumbel", Family::Gumbel, &[0.0, 1.0], |rng| gumbel(rng));
    check("Frechet", Family::Frechet, &[2.5, 1.0, 0.0], |rng| frechet(2.5, rng).unwrap());
}

#[test]
fn bad_arguments_are_named() {
    let rng = &mut stream("bad");
    assert_eq!(bivariate_normal(1.5, rng), Err(Error::InvalidCorrelation { value: 1.5 }));
    assert!(matches!(gamma_from_exponentials(0, 1.0, rng), Err(Error::Parameter { name: "shape", .. })));
    assert!(matches!(frechet(-1.0, rng), Err(Error::Parameter { name: "shape", value: -1.0, .. })));
}
