//! The beta study, whole process, beside the same study in hand-written Rust, Numba and R.

use std::{io, process::Command};

use benches::{
    peer, peer_output,
    whole::{Size, threads, time_study},
};

const PAPER: Size<'_> = Size { replications: 1000, resamples: 500, n: &[30, 50, 100, 500] };

/// The seconds that a script would take for `size`, from its own clock on `replications` of them.
fn time_script(program: &str, script: &str, size: Size<'_>, replications: usize) -> Option<f64> {
    let printed =
        peer_output(Command::new(program).arg(peer(script)).args(Size { replications, ..size }.arguments()))?;
    let seconds: f64 = printed.lines().last()?.trim().parse().ok()?;
    Some(seconds * size.replications as f64 / replications as f64)
}

fn time_r(size: Size<'_>) -> Option<f64> {
    time_script("Rscript", "beta_study.R", size, if size.resamples == 0 { size.replications } else { 20 })
}

fn compare() -> io::Result<()> {
    let ours = |simd| time_study("beta-paper", &PAPER.settings(), simd, 5);
    let (best, by_hand) = (ours(None)?, PAPER.time_plain_rust("beta")?);
    let rows = [
        (format!("study, {}", numerics::simd::level()), Some(best)),
        ("study, STUDY_SIMD=avx2".to_owned(), Some(ours(Some("avx2"))?)),
        ("study, STUDY_SIMD=scalar".to_owned(), Some(ours(Some("scalar"))?)),
        ("hand-written Rust".to_owned(), Some(by_hand)),
        (
            "Numba, from 100 replications".to_owned(),
            time_script("python3", "beta_study_numba.py", PAPER, 100),
        ),
        ("R, from 20 replications".to_owned(), time_r(PAPER)),
    ];
    println!("1000 replications, 500 resamples, n = {:?}, {} threads", PAPER.n, threads());
    println!(
        "{:30} {:>9} {:>16} {:>13} {:>16}",
        "", "seconds", "ns a draw a core", "time / study", "Rust's / time"
    );
    for (name, seconds) in rows.into_iter().filter_map(|(name, seconds)| Some((name, seconds?))) {
        let per_draw = 1e9 * seconds * threads() as f64 / PAPER.draws();
        println!(
            "{name:30} {seconds:9.3} {per_draw:16.2} {:13.1} {:16.2}",
            seconds / best,
            by_hand / seconds
        );
    }
    Ok(())
}

/// The paper's Table 3.
fn by_sample_size() -> io::Result<()> {
    println!(
        "\nSeconds for 1000 replications\n{:>5} {:>14} {:>9} {:>14} {:>9}",
        "n", "500 resamples", "R", "no bootstrap", "R"
    );
    for n in PAPER.n {
        let with = Size { n: std::slice::from_ref(n), ..PAPER };
        let without = Size { resamples: 0, ..with };
        let mut plain = without.settings();
        plain.push(r#"methods={ mom = { estimator = "moments" }, mle = { estimator = "mle" } }"#.to_owned());
        let ours = [
            time_study("beta-paper", &with.settings(), None, 5)?,
            time_study("beta-paper", &plain, None, 5)?,
        ];
        let r = [with, without]
            .map(|size| time_r(size).map_or("-".to_owned(), |seconds| format!("{seconds:.2}")));
        println!("{n:5} {:14.3} {:>9} {:14.3} {:>9}", ours[0], r[0], ours[1], r[1]);
    }
    Ok(())
}

fn main() -> io::Result<()> {
    compare()?;
    by_sample_size()
}
