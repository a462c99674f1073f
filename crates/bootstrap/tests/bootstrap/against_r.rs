use std::convert::Infallible;

use bootstrap::{Bootstrap, Jackknife, Nonparametric, Statistic, Tails};
use numerics::{
    Sample,
    math::{ln, pow},
    roots, stats,
};
use prng::{RKind, RSession};
use rand_core::{TryRng, utils};

use crate::{assert_close, reference};

type Function = fn(Sample<'_>) -> f64;

/// Each statistic of `boot.R`, and its standard error.
const STATISTICS: [(&str, Function, Function); 3] = [
    ("mean", |s| stats::mean(s.column(0)), |s| stats::sd(s.column(0)) / 5.0),
    ("sd", |s| stats::sd(s.column(0)), |s| stats::sd(s.column(0)) / 50_f64.sqrt()),
    ("correlation", correlation, |s| (1.0 - correlation(s) * correlation(s)) / 5.0),
];

fn correlation(sample: Sample<'_>) -> f64 {
    stats::correlation(sample.column(0), sample.column(1))
}

/// A generator whose uniforms are those of R's `runif`.
struct Runif(RSession);

impl TryRng for Runif {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok((self.0.runif() * u64::MAX as f64) as u64)
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| (word >> 32) as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

fn like_r(resamples: usize, session: &mut Runif) -> Bootstrap<'_> {
    Bootstrap::new(resamples).rng(session).scheme(Nonparametric::new().by_uniforms())
}

#[test]
fn every_interval_equals_that_of_boot_ci() {
    let (x, y, tails) = (reference("x"), reference("y"), Tails::level(0.9));
    for (name, statistic, standard_error) in STATISTICS {
        for resamples in [999, 500] {
            let mut session = Runif(RSession::set_seed(7));
            let mut t = like_r(resamples, &mut session).run_columns(&[&x, &y], statistic).unwrap();
            let mut found = vec![t.bias(), t.standard_error()];
            let plain = [t.normal(tails), t.basic(tails), t.percentile(tails)];
            for limits in plain.into_iter().chain([t.bca(tails), t.studentized(tails, standard_error)]) {
                let interval = limits.unwrap().interval;
                found.extend([interval.lower, interval.upper]);
            }
            assert_close(name, &found, &reference(&format!("{name}.{resamples}")), 1e-11);
        }
    }
}

#[test]
fn the_jackknife_equals_its_definition_in_r() {
    let columns = [&reference("x")[..], &reference("y")[..]];
    let sample = Sample::from_columns(&columns);
    for (name, statistic, _) in &STATISTICS[1..] {
        let mut jackknife = Jackknife::new();
        jackknife.run(sample, &mut Statistic::new(statistic), &[statistic(sample)]).unwrap();
        let found = [jackknife.bias(0), jackknife.standard_error(0)];
        assert_close(name, &found, &reference(&format!("{name}.jackknife")), 1e-11);
    }
}

#[test]
fn the_standard_error_of_a_mean_is_r_s() {
    let mut session = Runif(RSession::with_kind(1, RKind::LEcuyerCmrg));
    let x: Vec<f64> = (0..250).map(|_| session.0.rnorm()).collect();
    let mean = like_r(100, &mut session).run(&x, stats::mean).unwrap();
    assert_close("standard error", &[mean.standard_error()], &[0.063_072_633_87], 1e-10);
}

#[test]
fn the_corrected_weibull_shape_is_r_s() {
    let shape = |x: &[f64]| {
        let sum = |term: &dyn Fn(f64) -> f64| x.iter().map(|&x| term(x)).sum::<f64>();
        let score = |k| sum(&|x| pow(x, k) * ln(x)) / sum(&|x| pow(x, k)) - 1.0 / k - sum(&ln) / 30.0;
        roots::brent(score, 0.1, 50.0).unwrap()
    };
    let mut session = Runif(RSession::with_kind(1, RKind::LEcuyerCmrg));
    let x: Vec<f64> = (0..30).map(|_| 2.0 * (-ln(session.0.runif())).sqrt()).collect();
    let shape = like_r(500, &mut session).run(&x, shape).unwrap();
    assert_close("shape", &[shape.estimate(), shape.corrected()], &[2.221_609_3, 2.064_544_0], 5e-8);
}
