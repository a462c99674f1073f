//! What it costs to write an estimator or a column as a formula, beside the same work written in Rust.

use benches::best_of;
use formula::{Program, Scope, Statistic, parse};
use inference::Estimator;
use numerics::{Sample, Samples, stats};
use variates::Family;

const ROWS: usize = 20;
const SAMPLES: usize = 999;
const ROUNDS: usize = 300;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn report(name: &str, formula: f64, rust: f64) {
    let [formula, rust] = [formula, rust].map(|seconds| seconds * 1e9 / SAMPLES as f64);
    println!("{name:<34} {formula:>8.1} {rust:>8.1} {:>6.2}", formula / rust);
}

fn estimator(texts: &[&str], samples: &Samples, mut rust: impl FnMut(&[f64], &mut [f64])) -> Outcome {
    let formulas = texts.iter().map(|text| parse(text)).collect::<Result<Vec<_>, _>>()?;
    let mut statistic = Statistic::new(&formulas, &Scope::new().column("x").constant("n", ROWS as f64))?;
    let (mut out, mut status) = (vec![0.0; SAMPLES * texts.len()], [Ok(()); SAMPLES]);
    let formula = best_of(ROUNDS, || statistic.estimate_batch(samples, &mut out, &mut status));
    let mut expected = out.clone();
    let rust = best_of(ROUNDS, || {
        samples
            .column(0)
            .chunks(ROWS)
            .zip(expected.chunks_mut(texts.len()))
            .for_each(|(x, out)| rust(x, out));
    });
    assert!(out.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-12), "{texts:?} disagree");
    report(&texts.join(", "), formula, rust);
    Ok(())
}

fn main() -> Outcome {
    let (mut samples, mut rng) = (Samples::default(), prng::Streams::new(1).stream(0));
    samples.reshape([ROWS], SAMPLES);
    let mut sampler = Family::Exponential.law(&[0.5])?.sampler(1_000_000);
    sampler.fill(&mut rng, samples.column_mut(0));

    println!("{:<34} {:>8} {:>8} {:>6}", format!("ns for a sample of {ROWS}"), "formula", "Rust", "ratio");
    estimator(&["mean(x)"], &samples, |x, out| out[0] = stats::mean(x))?;
    estimator(&["mean(x)", "sd(x) / sqrt(n)"], &samples, |x, out| {
        out.copy_from_slice(&[stats::mean(x), stats::sd(x) / (ROWS as f64).sqrt()]);
    })?;
    let mut scratch = [0.0; ROWS];
    estimator(&["median(x)"], &samples, |x, out| {
        scratch.copy_from_slice(x);
        out[0] = stats::median(&mut scratch);
    })?;
    estimator(&["sum((x - mean(x))^2) / n"], &samples, |x, out| {
        let mean = stats::mean(x);
        out[0] = x.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / ROWS as f64;
    })?;

    let mut program = Program::column(&parse("Exponential(0.5)")?, &Scope::new(), ROWS)?;
    let formula = best_of(ROUNDS, || {
        (0..SAMPLES).try_for_each(|_| program.draw(ROWS, Sample::EMPTY, &[], &mut rng, &mut scratch))
    });
    let rust = best_of(ROUNDS, || (0..SAMPLES).for_each(|_| sampler.fill(&mut rng, &mut scratch)));
    report("Exponential(0.5)", formula, rust);
    Ok(())
}
