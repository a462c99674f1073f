//! What the hand-written studies of two-parameter families share.

use rand_chacha::{ChaCha8Rng, rand_core::SeedableRng};
use rayon::prelude::*;

#[inline]
pub fn digamma_trigamma(mut x: f64) -> (f64, f64) {
    let (mut d, mut t) = (0.0, 0.0);
    while x < 10.0 {
        let r = 1.0 / x;
        d -= r;
        t += r * r;
        x += 1.0;
    }
    let r = 1.0 / x;
    let s = r * r;
    d += x.ln() - 0.5 * r - s * (1. / 12. - s * (1. / 120. - s * (1. / 252. - s * (1. / 240. - s / 132.))));
    t += r + 0.5 * s + r * s * (1. / 6. - s * (1. / 30. - s * (1. / 42. - s * (1. / 30. - s * 5. / 66.))));
    (d, t)
}

/// Runs a study of moments, maximum likelihood and their bootstrap corrections, with the command line's
/// `REPLICATIONS RESAMPLES THREADS N...`.
///
/// `draw_and_estimate(law, room, rng)` gives both estimates of both parameters from a new sample as long as `room`.
pub fn study<L>(
    truth: [f64; 2],
    law: impl Fn(f64, f64) -> L + Sync,
    draw_and_estimate: impl Fn(&L, &mut [f64], &mut ChaCha8Rng) -> [f64; 4] + Sync,
) {
    let args: Vec<usize> = std::env::args().skip(1).map(|a| a.parse().expect("a whole number")).collect();
    let (replications, resamples, threads) = (args[0], args[1], args[2]);
    let replication = |n: usize, index: usize| -> [f64; 8] {
        let mut rng = ChaCha8Rng::seed_from_u64(n as u64);
        rng.set_stream(index as u64);
        let mut room = vec![0.0; n];
        let fit = draw_and_estimate(&law(truth[0], truth[1]), &mut room, &mut rng);
        let fitted = law(fit[2], fit[3]);
        let mut sums = [0.0; 4];
        for _ in 0..resamples {
            let refit = draw_and_estimate(&fitted, &mut room, &mut rng);
            (0..4).for_each(|j| sums[j] += refit[j]);
        }
        std::array::from_fn(
            |j| if j < 4 { fit[j] } else { 2.0 * fit[j - 4] - sums[j - 4] / resamples as f64 },
        )
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global().unwrap();
    for &n in &args[3..] {
        let rows: Vec<_> = (0..replications).into_par_iter().map(|r| replication(n, r)).collect();
        let means: [f64; 8] =
            std::array::from_fn(|j| rows.iter().map(|r| r[j]).sum::<f64>() / replications as f64);
        println!("{n} {means:.4?}");
    }
}
