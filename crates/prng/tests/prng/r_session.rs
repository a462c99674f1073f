//! R's numbers, from `reference/r_session.R`.

use prng::{RKind, RSession};

#[test]
fn first_draws_match_to_twelve_decimals() {
    let mut r = RSession::set_seed(0);
    let uniforms = [r.runif(), r.runif(), r.runif()];
    assert_eq!(format!("{uniforms:.12?}"), "[0.896697200136, 0.265508663142, 0.372123899637]");
    let mut r = RSession::set_seed(1);
    assert_eq!(format!("{:.12?}", [r.rnorm(), r.rnorm()]), "[-0.626453810742, 0.183643324222]");
}

#[test]
fn whole_sessions_match() {
    let (mut r, mut current) = (RSession::set_seed(0), ("", ""));
    for row @ [kind, seed, call, n, size, last] in crate::rows(include_str!("../reference/r_session.csv")) {
        if std::mem::replace(&mut current, (kind, seed)) != (kind, seed) {
            let kind = match kind {
                "Mersenne-Twister" => RKind::MersenneTwister,
                "L'Ecuyer-CMRG" => RKind::LEcuyerCmrg,
                _ => RKind::WichmannHill,
            };
            r = RSession::with_kind(seed.parse().unwrap(), kind);
        }
        r = match call {
            "stream" => r.next_stream().unwrap(),
            "substream" => r.next_substream().unwrap(),
            _ => r,
        };
        let (n, size) = (n.parse().unwrap(), size.parse().unwrap());
        let values: Vec<f64> = match call {
            "rnorm" => (0..size).map(|_| r.rnorm()).collect(),
            "sample" => r.sample(n, size).unwrap().into_iter().map(|x| x as f64).collect(),
            "replace" => r.sample_with_replacement(n, size).unwrap().into_iter().map(|x| x as f64).collect(),
            _ => (0..size).map(|_| r.runif()).collect(),
        };
        let tolerance = if call == "rnorm" { 1e-15 } else { 0.0 };
        for (found, expected) in values.iter().rev().zip(last.rsplit(' ')) {
            let expected: f64 = expected.parse().unwrap();
            assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} in {row:?}");
        }
    }
}

#[test]
fn impossible_requests_are_refused() {
    let mut r = RSession::set_seed(1);
    assert_eq!(
        r.sample(3, 4).unwrap_err().to_string(),
        "`size` must be at most the population of 3, but is 4"
    );
    assert!(r.sample(u64::MAX, 1).is_err() && r.sample_with_replacement(0, 1).is_err());
    assert!(r.sample_with_replacement(2, usize::MAX).is_err());
    assert_eq!(r.sample(0, 0), Ok(vec![]));
    assert_eq!(r.next_stream(), None);
}
