//! What storing costs, and how time and memory grow with replications, cells and threads.

use std::io;

use benches::whole::{Run, run_study, threads};

/// Three cheap estimators, so that the store and the result files weigh as much as they ever do.
const CHEAP: &str = "variance";

/// The quickest of `rounds` runs.
fn best(name: &str, settings: &[String], threads: usize, rounds: usize) -> io::Result<Run> {
    let runs =
        (0..rounds).map(|_| run_study(name, settings, threads, None)).collect::<io::Result<Vec<_>>>()?;
    runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).ok_or_else(|| io::Error::other("no run"))
}

fn storing() -> io::Result<()> {
    println!("The beta study on {} threads; the store's time is summed over them", threads());
    for (replications, resamples) in [(1000, 500), (5000, 1000)] {
        let settings = [format!("replications={replications}"), format!("bootstrap.resamples={resamples}")];
        let Run { seconds, storing, .. } = best("beta-paper", &settings, threads(), 3)?;
        println!(
            "{replications} replications, {resamples} resamples: {seconds:.3} s, of which storing {:.1} ms = {:.2} %",
            1e3 * storing,
            100.0 * storing / seconds
        );
    }
    Ok(())
}

/// Runs the `small` and the `large` of something, a factor of ten apart.
fn growth(what: &str, [small, large]: [u64; 2], settings: impl Fn(u64) -> Vec<String>) -> io::Result<()> {
    println!("\n{what:>24} {:>9} {:>8} {:>9}", "seconds", "peak MB", "storing");
    let runs = [best(CHEAP, &settings(small), threads(), 3)?, best(CHEAP, &settings(large), threads(), 1)?];
    for (size, run) in [small, large].iter().zip(&runs) {
        let memory = run.peak_memory_mb.map_or("-".to_owned(), |megabytes| megabytes.to_string());
        println!("{size:24} {:9.2} {memory:>8} {:9.2}", run.seconds, run.storing);
    }
    println!("{} times the work takes {:.1} times as long", large / small, runs[1].seconds / runs[0].seconds);
    Ok(())
}

fn speed_up() -> io::Result<()> {
    if threads() < 2 {
        println!("\nskipped the speed-up: this machine has one core");
        return Ok(());
    }
    // The two take turns, so that a change in the machine's load meets both.
    let pair = |_| Ok([run_study("beta-paper", &[], 1, None)?, run_study("beta-paper", &[], 2, None)?]);
    let mut pairs = (0..7).map(pair).collect::<io::Result<Vec<_>>>()?;
    let speed_up = |[one, two]: &[Run; 2]| one.seconds / two.seconds;
    pairs.sort_by(|a, b| speed_up(a).total_cmp(&speed_up(b)));
    let median = pairs[pairs.len() / 2];
    let ([one, two], ratio) = (median, speed_up(&median));
    println!(
        "\nThe beta study on one thread over two: {:.2?}",
        pairs.iter().map(speed_up).collect::<Vec<_>>()
    );
    println!("The median pair: {:.3} s and {:.3} s, {ratio:.2}×", one.seconds, two.seconds);
    // The second share blames all that two threads lose on serial work, so it errs on the slow side.
    let serial = [1.0 - one.computing / one.seconds, (2.0 / ratio - 1.0).max(0.0)];
    println!("Amdahl's law{:>33} {:>22}", "outside replications", "implied by two threads");
    println!("{:>22} {:20.2} % {:20.2} %", "serial share", 100.0 * serial[0], 100.0 * serial[1]);
    for cores in [2.0, 8.0, 32.0, 128.0] {
        let [first, second] = serial.map(|share| 1.0 / (share + (1.0 - share) / cores));
        println!("{cores:16} cores {first:21.1}× {second:21.1}×");
    }
    Ok(())
}

fn main() -> io::Result<()> {
    storing()?;
    growth("replications, one cell", [1_000_000, 10_000_000], |count| {
        vec!["design.n=20".to_owned(), format!("replications={count}")]
    })?;
    growth("cells of 200", [1000, 10_000], |count| {
        let levels: Vec<u64> = (1..=count / 2).collect();
        vec![format!("design.sigma={levels:?}"), "replications=200".to_owned()]
    })?;
    speed_up()
}
