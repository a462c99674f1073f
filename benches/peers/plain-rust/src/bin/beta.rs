//! The beta study as a Rust programmer writes it by hand: `rand_distr`, `rayon` and Newton's method.
//!
//! Usage: `beta REPLICATIONS RESAMPLES THREADS N...`

use plain_rust::digamma_trigamma;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, Distribution};

/// Moment and maximum likelihood estimates from one new sample.
fn draw_and_estimate(law: &Beta<f64>, room: &mut [f64], rng: &mut ChaCha8Rng) -> [f64; 4] {
    let n = room.len();
    let (mut total, mut squares, mut log_x, mut log_1mx) = (0.0, 0.0, 0.0, 0.0);
    for _ in 0..n {
        let x = law.sample(rng);
        total += x;
        squares += x * x;
        log_x += x.ln();
        log_1mx += (1.0 - x).ln();
    }
    let n = n as f64;
    let mean = total / n;
    let k = mean * (1.0 - mean) / ((squares - n * mean * mean) / (n - 1.0)) - 1.0;
    let (a0, b0) = (mean * k, (1.0 - mean) * k);
    let (mut a, mut b) = (a0, b0);
    for _ in 0..50 {
        let [(da, ta), (db, tb), (ds, ts)] = [a, b, a + b].map(digamma_trigamma);
        let (ga, gb) = (log_x / n - da + ds, log_1mx / n - db + ds);
        let det = (ta - ts) * (tb - ts) - ts * ts;
        let (mut sa, mut sb) = (((tb - ts) * ga + ts * gb) / det, (ts * ga + (ta - ts) * gb) / det);
        while a + sa <= 0.0 || b + sb <= 0.0 {
            (sa, sb) = (sa / 2.0, sb / 2.0);
        }
        (a, b) = (a + sa, b + sb);
        if sa.abs() < 1e-8 * a && sb.abs() < 1e-8 * b {
            break;
        }
    }
    [a0, b0, a, b]
}

fn main() {
    plain_rust::study([5.0, 3.0], |a, b| Beta::new(a, b).unwrap(), draw_and_estimate);
}
