use bootstrap::{Alternative, ResamplingTest};
use inference::Failure;
use numerics::special::normal_quantile;
use prng::Streams;

#[test]
fn permutation_p_values_match_a_full_enumeration_with_ties() {
    let tenths: [i32; 10] = [1, 3, 3, 7, 2, 3, 6, 7, 9, 11];
    let pooled = tenths.map(|x| f64::from(x) / 10.0);
    // 24 times the difference of means, in whole tenths, when the bits of `first` pick the first sample.
    let difference = |first: u32| (0..10).map(|i| tenths[i] * if first >> i & 1 == 1 { 6 } else { -4 }).sum();
    let splits: Vec<i32> = (0..1024_u32).filter(|first| first.count_ones() == 4).map(difference).collect();
    let observed: i32 = difference(0b1111);
    for alternative in [Alternative::TwoSided, Alternative::Less, Alternative::Greater] {
        let extreme = splits.iter().filter(|&&split| match alternative {
            Alternative::TwoSided => split.abs() >= observed.abs(),
            Alternative::Less => split <= observed,
            Alternative::Greater => split >= observed,
        });
        let exact = extreme.count() as f64 / splits.len() as f64;
        let mut test = ResamplingTest::new(50_000).alternative(alternative);
        let found = test.permutation(&pooled[..4], &pooled[4..], &mut Streams::new(1).stream(0)).unwrap();
        assert!((found.p_value - exact).abs() < 4.0 * (exact * (1.0 - exact) / 50_000.0).sqrt());
    }
}

#[test]
fn the_bootstrap_tests_hold_their_level_and_see_a_shift() {
    let (mut test, mut rejections) = (ResamplingTest::new(199), [0.0; 3]);
    for replication in 0..2000 {
        let mut rng = Streams::new(1).stream(replication);
        let mut normals = |n, sd| -> Vec<f64> {
            (0..n).map(|_| 5.0 + sd * normal_quantile(prng::uniform(&mut rng))).collect()
        };
        let (x, y) = (normals(25, 3.0), normals(60, 1.0));
        let shifted: Vec<f64> = x.iter().map(|x| x + 4.0).collect();
        let results = [
            test.welch(&x, &y, &mut rng),
            test.one_sample(&x, 5.0, &mut rng),
            test.welch(&shifted, &y, &mut rng),
        ];
        for (count, result) in rejections.iter_mut().zip(results) {
            *count += f64::from(result.unwrap().p_value <= 0.05) / 2000.0;
        }
    }
    let error = (0.05 * 0.95 / 2000.0_f64).sqrt();
    assert!(rejections[..2].iter().all(|rate| (rate - 0.05).abs() < 4.0 * error), "{rejections:?}");
    assert!(rejections[2] > 0.99);
}

#[test]
fn degenerate_samples_fail_with_a_reason() {
    let (mut test, rng) = (ResamplingTest::new(99), &mut Streams::new(1).stream(0));
    assert_eq!(test.welch(&[1.0; 4], &[1.0; 4], rng), Err(Failure::NoVariation));
    assert_eq!(test.permutation(&[], &[1.0], rng), Err(Failure::TooFewObservations));
    assert_eq!(test.permutation(&[1.0; 4], &[1.0; 4], rng).unwrap().p_value, 1.0);
}
