//! Compares three estimators of a centre on contaminated samples. Data and estimators are all formulas.

use formula::{Program, Scope, Statistic, parse};
use inference::Estimator;
use numerics::{Sample, stats};

const DATA: &str = "Mixture([1 - p, p], [Normal(0, 1), Normal(0, 10)])";
const ESTIMATORS: [&str; 3] = ["mean(x)", "mean(x, trim = 0.1)", "median(x)"];
const ROWS: usize = 20;
const REPLICATIONS: u64 = 20_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let formulas = ESTIMATORS.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?;
    let mut statistic = Statistic::new(&formulas, &Scope::new().column("x"))?;
    let streams = prng::Streams::new(3);
    for p in [0.0, 0.1] {
        let mut data = Program::column(&parse(DATA)?, &Scope::new().constant("p", p), ROWS)?;
        let (mut x, mut estimates) = ([0.0; ROWS], [0.0; 3]);
        let mut squared_errors = [const { Vec::new() }; 3];
        for replication in 0..REPLICATIONS {
            data.draw(ROWS, Sample::EMPTY, &[], &mut streams.stream(replication), &mut x)?;
            statistic.estimate(Sample::from(&x), &mut estimates)?;
            squared_errors.iter_mut().zip(estimates).for_each(|(errors, error)| errors.push(error * error));
        }
        for (name, errors) in ESTIMATORS.iter().zip(&squared_errors) {
            let (mse, mcse) = (stats::mean(errors), stats::sd(errors) / (REPLICATIONS as f64).sqrt());
            println!("p = {p:<4} {name:<20} MSE {mse:.4} ± {mcse:.4}");
        }
    }
    Ok(())
}
