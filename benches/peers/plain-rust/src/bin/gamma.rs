//! The beta study's methods for Gamma(3, rate 2), by hand: `rand_distr`, `rayon` and Newton's method.
//!
//! Usage: `gamma REPLICATIONS RESAMPLES THREADS N...`

use plain_rust::digamma_trigamma;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Gamma};

fn draw_and_estimate(law: &Gamma<f64>, room: &mut [f64], rng: &mut ChaCha8Rng) -> [f64; 4] {
    let (mut total, mut squares, mut logs) = (0.0, 0.0, 0.0);
    for _ in 0..room.len() {
        let x = law.sample(rng);
        total += x;
        squares += x * x;
        logs += x.ln();
    }
    let n = room.len() as f64;
    let mean = total / n;
    let by_moments = mean * mean * (n - 1.0) / (squares - n * mean * mean);
    let (gap, mut shape) = (mean.ln() - logs / n, by_moments);
    for _ in 0..50 {
        let (digamma, trigamma) = digamma_trigamma(shape);
        let step = ((shape.ln() - digamma - gap) / (trigamma - 1.0 / shape)).max(-shape / 2.0);
        shape += step;
        if step.abs() < 1e-8 * shape {
            break;
        }
    }
    [by_moments, by_moments / mean, shape, shape / mean]
}

fn main() {
    plain_rust::study([3.0, 2.0], |shape, rate| Gamma::new(shape, 1.0 / rate).unwrap(), draw_and_estimate);
}
