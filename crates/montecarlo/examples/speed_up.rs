//! Times one study on more and more threads, and fits Amdahl's law.

use std::hint::black_box;
use std::thread::available_parallelism;

use montecarlo::{Error, Replications, Scaling};
use numerics::stats::median;
use prng::fill_uniform;

fn main() -> Result<(), Error> {
    let cores = available_parallelism().map_or(2, usize::from).max(2);
    let doublings = (0..=cores.ilog2()).map(|power| 1 << power);
    let scaling = Scaling::measure(doublings, |threads| {
        black_box(Replications::new(30_000).threads(threads).run_with(
            || vec![0.0; 1000],
            |x, _, rng| {
                fill_uniform(rng, x);
                median(x)
            },
        ));
    })?;

    println!("threads  seconds  speed-up  by Amdahl's law");
    for &(threads, seconds) in scaling.timings() {
        let observed = scaling.observed_speed_up(threads).expect("one thread was timed");
        println!("{threads:>7}{seconds:>9.3}{observed:>10.2}{:>17.2}", scaling.speed_up(threads));
    }
    let serial = 100.0 * scaling.serial_fraction();
    println!(
        "\n{serial:.1} % of the work is serial, so 64 threads would run {:.1} times as fast.",
        scaling.speed_up(64)
    );
    Ok(())
}
