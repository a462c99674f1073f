//! The digits that are printed.

use montecarlo::Figure;
use prng::{Rng, Streams};

#[test]
fn figures_are_rounded_to_their_error() {
    for (value, mcse, text) in [
        (0.55234, 0.02171, "0.552 ± 0.022"),
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (-0.0004, 0.25, "0.00 ± 0.25"),
        (-12.0, 1260.0, "0 ± 1300"),
        (0.001_349_898, 1.23e-9, "0.0013498980 ± 1.2e-9"),
        (3.21e-20, 4.5e-21, "3.21e-20 ± 4.5e-21"),
        (1e-30, 4.5e-21, "0 ± 4.5e-21"),
        (6.0221e23, 1.1e21, "6.022e23 ± 1.1e21"),
        (1.0, 0.0, "1 ± 0"),
        (1.0 / 3.0, 0.0, "0.333333 ± 0"),
        (f64::INFINITY, f64::NAN, "inf ± NaN"),
    ] {
        assert_eq!(Figure::new(value, mcse).to_string(), text);
    }
    assert_eq!(format!("{:>13}|{0:<13}|", Figure::new(1.0, 0.5)), "  1.00 ± 0.50|1.00 ± 0.50  |");
}

#[test]
fn any_figure_prints_briefly_and_within_a_tenth_of_its_error() {
    let mut rng = Streams::new(1).stream(0);
    for _ in 0..20_000 {
        let value = f64::from_bits(rng.next_u64());
        let near = value.abs() * numerics::math::exp(60.0 * prng::uniform(&mut rng) - 40.0);
        for mcse in [near, f64::from_bits(rng.next_u64())] {
            let (text, _) = Figure::new(value, mcse).rounded();
            assert!(text.len() <= 24, "{text}");
            if value.abs() < 1e308 && mcse > 0.0 && mcse.is_finite() {
                let error = (text.parse::<f64>().unwrap() - value).abs();
                assert!(error <= 0.101 * mcse + 1e-15 * value.abs(), "{value:e} ± {mcse:e} is {text}");
            }
        }
    }
}

#[test]
fn a_share_needs_trials_and_no_more_hits_than_trials() {
    assert_eq!(Figure::share(0, 0), None);
    assert_eq!(Figure::share(3, 2), None);
    assert_eq!(Figure::share(1, 4), Some(Figure::new(0.25, (3.0_f64 / 64.0).sqrt())));
}
