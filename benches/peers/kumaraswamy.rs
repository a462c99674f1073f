//! A model with no sufficient statistics, written by hand: Kumaraswamy(2, 3) by inversion, Newton's
//! method with analytic derivatives, and the parametric bootstrap correction.

// The peer uses the platform's mathematics, as anyone writing it by hand would.
#![allow(clippy::disallowed_methods)]

use rand_chacha::{ChaCha8Rng, rand_core::SeedableRng};
use rand_distr::{Distribution, Open01};

/// Draws a sample at `(a, b)` into `log_x` and fits it, starting from `(a, b)`.
fn draw_and_fit([mut a, mut b]: [f64; 2], log_x: &mut [f64], rng: &mut ChaCha8Rng) -> [f64; 2] {
    for l in log_x.iter_mut() {
        let u: f64 = Open01.sample(rng);
        *l = (1.0 - u.powf(1.0 / b)).ln() / a;
    }
    let n = log_x.len() as f64;
    let sum_log_x: f64 = log_x.iter().sum();
    for _ in 0..100 {
        let (mut s0, mut s1, mut s2) = (0.0, 0.0, 0.0);
        for &l in log_x.iter() {
            let power = (a * l).exp();
            let odds = power * l / (1.0 - power);
            s0 += (1.0 - power).ln();
            s1 += odds;
            s2 += odds * l / (1.0 - power);
        }
        let (ga, gb) = (n / a + sum_log_x - (b - 1.0) * s1, n / b + s0);
        let (iaa, ibb) = (n / (a * a) + (b - 1.0) * s2, n / (b * b));
        let det = iaa * ibb - s1 * s1;
        let (mut sa, mut sb) = if iaa > 0.0 && det > 0.0 {
            ((ibb * ga - s1 * gb) / det, (iaa * gb - s1 * ga) / det)
        } else {
            (ga / iaa.abs(), gb / ibb)
        };
        while sa.abs() > a / 2.0 || sb.abs() > b / 2.0 {
            (sa, sb) = (sa / 2.0, sb / 2.0);
        }
        (a, b) = (a + sa, b + sb);
        if sa.abs() < 1e-8 * a && sb.abs() < 1e-8 * b {
            break;
        }
    }
    [a, b]
}

/// The two estimates, and then the two corrected.
pub fn replication(n: usize, resamples: usize, index: usize) -> [f64; 4] {
    let mut rng = ChaCha8Rng::seed_from_u64(n as u64);
    rng.set_stream(index as u64);
    let mut log_x = vec![0.0; n];
    let fit = draw_and_fit([2.0, 3.0], &mut log_x, &mut rng);
    let mut sums = [0.0; 2];
    for _ in 0..resamples {
        let refit = draw_and_fit(fit, &mut log_x, &mut rng);
        (0..2).for_each(|j| sums[j] += refit[j]);
    }
    let corrected = |j: usize| 2.0 * fit[j] - sums[j] / resamples as f64;
    [fit[0], fit[1], corrected(0), corrected(1)]
}
