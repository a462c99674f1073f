//! A BCa interval for a mean and for a median on one thread, beside `scipy.stats.bootstrap` and R's `boot`.

use std::{fs, process::Command};

use benches::{best_of, peer, peer_output};
use bootstrap::{Bootstrap, Error, Limits, Tails};
use numerics::{math::ln, stats};

const RESAMPLES: usize = 10_000;

fn mean(x: &[f64], resamples: usize) -> Result<Limits, Error> {
    Bootstrap::new(resamples).run(x, stats::mean)?.bca(Tails::default())
}

fn median(x: &[f64], resamples: usize) -> Result<Limits, Error> {
    Bootstrap::new(resamples).run_mut(x, stats::median)?.bca(Tails::default())
}

/// The most memory that this process has held, where the system tells.
fn peak_memory() -> Option<String> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")).map(|peak| peak.trim().to_owned())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = prng::Streams::new(1).stream(0);
    let large: Vec<f64> = (0..10_000).map(|_| -ln(prng::uniform(&mut rng))).collect();
    let x = &large[..1000];
    let peers =
        [("SciPy", "python3", "bca.py"), ("R boot", "Rscript", "bca.R")].map(|(name, runtime, script)| {
            let mut command = Command::new(runtime);
            command.arg(peer(script)).arg(RESAMPLES.to_string()).args(x.iter().map(f64::to_string));
            (name, peer_output(&mut command).unwrap_or_default())
        });

    println!("BCa interval, n = {}, {RESAMPLES} resamples", x.len());
    for (line, (name, interval)) in [("mean", mean as fn(_, _) -> _), ("median", median)].iter().enumerate() {
        let ours = best_of(7, || interval(x, RESAMPLES));
        println!("{name:<7} ours   {:7.1} ms  {:.3}", 1e3 * ours, interval(x, RESAMPLES)?);
        for (peer, output) in &peers {
            let figures = output.lines().nth(line).unwrap_or_default().split_whitespace().map(str::parse);
            if let [seconds, lower, upper] = figures.collect::<Result<Vec<f64>, _>>()?[..] {
                let (milliseconds, ratio) = (1e3 * seconds, seconds / ours);
                println!(
                    "        {peer:<6} {milliseconds:7.1} ms  [{lower:.3}, {upper:.3}]  {ratio:.1} times ours"
                );
            }
        }
    }

    let before = peak_memory();
    mean(&large, 10 * RESAMPLES)?;
    if let Some((before, after)) = before.zip(peak_memory()) {
        println!("peak memory {before}, and {after} with ten times the rows and ten times the resamples");
    }
    Ok(())
}
