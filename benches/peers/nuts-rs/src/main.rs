//! `nuts-rs-peer MODEL DRAWS`: prints the seconds that `nuts-rs` takes with its default settings, and then a
//! line for each chain of each variable.

#[path = "../../../src/bin/effective_draws/models.rs"]
mod models;

use std::{collections::HashMap, error::Error, fmt, time::Instant};

use nuts_rs::{Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError, Settings};
use prng::{Rng, Streams, uniform};

struct Density<F> {
    dimension: usize,
    function: F,
}

/// Makes `nuts-rs` count a divergence.
#[derive(Debug)]
struct NotFinite;

impl fmt::Display for NotFinite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the log density is not finite")
    }
}

impl Error for NotFinite {}

impl LogpError for NotFinite {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl<F> HasDims for Density<F> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dimension as u64)])
    }
}

impl<F: FnMut(&[f64], &mut [f64]) -> f64> CpuLogpFunc for Density<F> {
    type LogpError = NotFinite;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.dimension
    }

    fn logp(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, NotFinite> {
        Some((self.function)(x, gradient)).filter(|value| value.is_finite()).ok_or(NotFinite)
    }

    fn expand_vector<R: Rng + ?Sized>(&mut self, _: &mut R, x: &[f64]) -> Result<Vec<f64>, CpuMathError> {
        Ok(x.to_vec())
    }
}

fn time(
    dimension: usize,
    draws: usize,
    mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> Result<(), Box<dyn Error>> {
    let settings = DiagNutsSettings { num_tune: 1000, num_draws: draws as u64, ..Default::default() };
    let (mut seconds, mut chains) = (f64::INFINITY, Vec::new());
    for _ in 0..3 {
        chains.clear();
        let begun = Instant::now();
        for index in 0..4 {
            let rng = &mut Streams::new(0).stream(index);
            let start: Vec<f64> = (0..dimension).map(|_| 4.0 * uniform(rng) - 2.0).collect();
            let math = CpuMath::new(Density { dimension, function: &mut function });
            let mut chain = settings.new_chain(index, math, rng)?;
            chain.set_position(&start)?;
            let mut values = Vec::with_capacity((1000 + draws) * dimension);
            for _ in 0..1000 + draws {
                values.extend_from_slice(&chain.draw()?.0);
            }
            chains.push(values);
        }
        seconds = seconds.min(begun.elapsed().as_secs_f64());
    }
    println!("{seconds}");
    for variable in 0..dimension {
        for values in &chains {
            let kept = values.chunks(dimension).skip(1000);
            println!("{}", kept.map(|x| format!("{} ", x[variable])).collect::<String>());
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [model, draws] = arguments.as_slice() else { return Err("usage: nuts-rs-peer MODEL DRAWS".into()) };
    if model == "logistic" {
        let mut logistic = models::Logistic::simulated();
        time(logistic.columns.len(), draws.parse()?, |b, gradient| logistic.ln_density(b, gradient))
    } else {
        time(1, draws.parse()?, models::beta_binomial)
    }
}
