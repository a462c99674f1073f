//! Discrete inversion and the alias method.

use prng::{RSession, uniform};
use variates::{
    Error,
    sampling::{Alias, DiscreteInversion, Sampler},
};

use super::{assert_counts_fit, stream};

#[test]
fn inversion_of_r_uniforms_gives_the_published_draws() {
    let four_values = DiscreteInversion::new(&[0.3, 0.2, 0.35, 0.15]).unwrap();
    let mut r = RSession::set_seed(0);
    assert_eq!([(); 10].map(|()| four_values.index_of(r.runif()) + 1), [4, 1, 2, 3, 4, 1, 4, 4, 3, 3]);

    let bernoulli = DiscreteInversion::new(&[0.4, 0.6]).unwrap();
    let mut r = RSession::set_seed(0);
    assert_eq!((0..10_000).map(|_| bernoulli.index_of(r.runif())).sum::<usize>(), 5973);
}

#[test]
fn indices_come_in_proportion_to_their_weights() {
    let mut rng = stream("weights");
    for (length, scale) in [(1, 1.0), (2, 1e308), (3, 1e-310), (8, 1.0), (37, 1e9), (300, 1.0)] {
        let shares: Vec<f64> =
            (0..length).map(|i| if i % 5 == 1 { 0.0 } else { 0.05 + 0.9 * uniform(&mut rng) }).collect();
        let weights: Vec<f64> = shares.iter().map(|share| share * scale).collect();
        let total: f64 = shares.iter().sum();
        let probabilities: Vec<f64> = shares.iter().map(|share| share / total).collect();
        let (alias, inversion) = (Alias::new(&weights).unwrap(), DiscreteInversion::new(&weights).unwrap());
        for mut sampler in [Box::new(alias) as Box<dyn Sampler>, Box::new(inversion)] {
            let (mut indices, mut counts) = (vec![0.0; 200_000], vec![0; length]);
            sampler.fill(&mut rng, &mut indices);
            indices.iter().for_each(|&index| counts[index as usize] += 1);
            assert_counts_fit(&counts, &probabilities, &format!("{length} weights of {scale:e}"));
        }
    }
}

#[test]
fn the_extreme_uniforms_and_words_avoid_weights_of_zero() {
    let weights = [0.0, 1.0, 1e-300, 2.0, 0.0];
    let inversion = DiscreteInversion::new(&weights).unwrap();
    assert_eq!([-1.0, 0.0, 1.0, 2.0].map(|u| inversion.index_of(u)), [1, 1, 3, 3]);
    let alias = Alias::new(&weights).unwrap();
    assert!(
        (0..8).flat_map(|word| [word, u64::MAX - word]).all(|word| [1, 3].contains(&alias.index_of(word)))
    );
}

#[test]
fn bad_weights_are_named() {
    assert_eq!(Alias::new(&[1.0, -2.0]).unwrap_err(), Error::InvalidWeight { index: 1, value: -2.0 });
    assert!(matches!(DiscreteInversion::new(&[f64::NAN]), Err(Error::InvalidWeight { index: 0, .. })));
    assert_eq!(Alias::new(&[]).unwrap_err(), Error::NoWeight);
    assert_eq!(DiscreteInversion::new(&[0.0, 0.0]).unwrap_err(), Error::NoWeight);
}
