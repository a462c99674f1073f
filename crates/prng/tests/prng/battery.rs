//! The battery against R, and the generators against the battery.

use prng::{Generator, Lcg, MiddleSquare, RSession, Rng, Streams, battery, uniform, uniform_from_word};

fn failures(uniform: impl FnMut() -> f64) -> Vec<&'static str> {
    let report = battery(&std::iter::repeat_with(uniform).take(120_000).collect::<Vec<_>>()).unwrap();
    report.checks().iter().filter(|check| !check.passed()).map(|check| check.name).collect()
}

#[test]
fn statistics_and_p_values_match_r() {
    let mut r = RSession::set_seed(1);
    let report = battery(&(0..30_000).map(|_| r.runif()).collect::<Vec<_>>()).unwrap();
    for (check, row) in report.checks().iter().zip(crate::rows(include_str!("../reference/battery.csv"))) {
        let [statistic, p_value] = row.map(|field| field.parse::<f64>().unwrap());
        assert!((check.statistic / statistic - 1.0).abs() < 1e-10, "{check:?}");
        // R stops Kolmogorov's series early.
        let tolerance = if check.name.starts_with("Kolmogorov") { 1e-4 } else { 1e-10 };
        assert!((check.p_value - p_value).abs() < tolerance, "{check:?}");
    }
}

#[test]
fn randu_and_middle_square_fail() {
    let (mut randu, mut middle_square) = (Lcg::randu(1), MiddleSquare::new(8, 31_415_926).unwrap());
    assert_eq!(failures(|| randu.uniform()), ["serial triples"]);
    assert_eq!(failures(|| middle_square.uniform()).len(), 6);
    assert_eq!(failures(|| 1.0).len(), 6);
}

#[test]
fn of_the_named_generators_only_randu_fails() {
    for &generator in Generator::ALL {
        let mut rng = Streams::new(1).generator(generator).stream(0);
        assert_eq!(failures(|| uniform(&mut rng)).is_empty(), generator != Generator::Randu, "{generator}");
        let low_bits = failures(|| uniform_from_word(rng.next_u64().reverse_bits()));
        assert!(low_bits.is_empty(), "{generator} fails {low_bits:?} in its low bits");
    }
}

#[test]
fn first_draws_of_neighbouring_streams_pass() {
    let root = Streams::new(1);
    let families: [&dyn Fn(u64) -> prng::Stream; 6] = [
        &|i| root.stream(i),
        &|i| root.at(i).stream(0),
        &|i| root.child(i.to_string()).stream(0),
        &|i| Streams::new(i).stream(0),
        &|i| root.generator(Generator::Xoshiro).stream(i),
        &|i| root.generator(Generator::Mrg32k3a).stream(i),
    ];
    for (family, open) in families.into_iter().enumerate() {
        let mut indices = 0..;
        assert_eq!(failures(|| uniform(&mut open(indices.next().unwrap()))), [""; 0], "family {family}");
    }
}

#[test]
fn short_or_invalid_input_is_refused() {
    assert_eq!(battery(&[0.5]).unwrap_err().to_string(), "`u` must be at least 10000 numbers, but is 1");
    assert_eq!(
        battery(&[f64::NAN; 10_000]).unwrap_err().to_string(),
        "`u` must be between 0 and 1, but is NaN"
    );
}
