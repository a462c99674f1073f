//! The beta study's methods for Weibull(2, scale 3), by hand: `rand_distr`, `rayon` and Newton's method.
//!
//! Usage: `weibull REPLICATIONS RESAMPLES THREADS N...`

use plain_rust::digamma_trigamma;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Weibull};

fn ln_gamma(mut x: f64) -> f64 {
    let mut product = 1.0;
    while x < 10.0 {
        product *= x;
        x += 1.0;
    }
    let s = 1.0 / (x * x);
    let series = (1. / 12. - s * (1. / 360. - s * (1. / 1260. - s / 1680.))) / x;
    (x - 0.5) * x.ln() - x + (std::f64::consts::TAU.sqrt() / product).ln() + series
}

/// Solves Γ(1 + 2t)/Γ(1 + t)² = 1 + cv² for t = 1/shape.
fn moments(mean: f64, variance: f64) -> (f64, f64) {
    let (target, mut t) = ((variance / (mean * mean)).ln_1p(), variance.sqrt() / mean);
    for _ in 0..50 {
        let slope = 2.0 * (digamma_trigamma(1.0 + 2.0 * t).0 - digamma_trigamma(1.0 + t).0);
        let step = ((target - ln_gamma(1.0 + 2.0 * t) + 2.0 * ln_gamma(1.0 + t)) / slope).max(-t / 2.0);
        t += step;
        if step.abs() < 1e-8 * t {
            break;
        }
    }
    (1.0 / t, mean / ln_gamma(1.0 + t).exp())
}

fn draw_and_estimate(law: &Weibull<f64>, logs: &mut [f64], rng: &mut ChaCha8Rng) -> [f64; 4] {
    let (mut total, mut squares) = (0.0, 0.0);
    for log in logs.iter_mut() {
        let x = law.sample(rng);
        total += x;
        squares += x * x;
        *log = x.ln();
    }
    let n = logs.len() as f64;
    let (mean, mean_log) = (total / n, logs.iter().sum::<f64>() / n);
    let (moment_shape, moment_scale) = moments(mean, (squares - n * mean * mean) / (n - 1.0));
    let (mut shape, mut scale) = (moment_shape, moment_scale);
    for _ in 0..50 {
        let (mut s0, mut s1, mut s2) = (0.0, 0.0, 0.0);
        for &log in logs.iter() {
            let power = (shape * log).exp();
            s0 += power;
            s1 += power * log;
            s2 += power * log * log;
        }
        let (score, centre) = (1.0 / shape + mean_log - s1 / s0, s1 / s0);
        let step = (score / (1.0 / (shape * shape) + s2 / s0 - centre * centre)).max(-shape / 2.0);
        scale = (s0 / n).powf(1.0 / shape);
        shape += step;
        if step.abs() < 1e-8 * shape {
            break;
        }
    }
    [moment_shape, moment_scale, shape, scale]
}

fn main() {
    plain_rust::study([2.0, 3.0], |shape, scale| Weibull::new(scale, shape).unwrap(), draw_and_estimate);
}
