//! Compiled formulas on one thread, beside the same work written by hand: the Kumaraswamy study with its
//! bootstrap correction, and the gradient of a logistic regression.

#[path = "../../peers/kumaraswamy.rs"]
mod by_hand;

use std::{error::Error, hint::black_box};

use benches::best_of;
use formula::{CustomFamily, Definition, Form, ModelFormula, ModelOptions, Scope, parse};
use numerics::{Samples, math};

const REPLICATIONS: usize = 100;
const RESAMPLES: usize = 200;
const ROUNDS: usize = 3;

fn model(response: &str, law: &str, scope: &Scope) -> Result<ModelFormula, Box<dyn Error>> {
    Ok(ModelFormula::new(&parse(response)?, &parse(law)?, scope, &ModelOptions::new())
        .map_err(|(_, error)| error)?)
}

/// The mean of the corrected estimates of `a`. Unlike the peer's, the first fit is not told the truth.
fn study(n: usize) -> Result<f64, Box<dyn Error>> {
    let definition = Definition::new(Form::Density, parse("a * b * x^(a - 1) * (1 - x^a)^(b - 1)")?)
        .parameter(parse("a > 0")?)
        .parameter(parse("b > 0")?)
        .support(parse("0 < x < 1")?)
        .quantile(parse("(1 - (1 - u)^(1 / b))^(1 / a)")?);
    let family = CustomFamily::new("Kw", &definition, &Scope::new()).map_err(|(_, error)| error)?;
    let scope = Scope::new().family(family).column("x");
    let (law, formula) = (scope.law(&parse("Kw(2, 3)")?)?, model("x", "Kw(a, b)", &scope)?);
    let (mut model, mut mle, mut batch) = (formula.model(), formula.mle(None), Samples::default());
    let (mut fit, mut refits, mut status) = ([0.0; 2], [0.0; 2 * RESAMPLES], [Ok(()); RESAMPLES]);
    let mut total = 0.0;
    for index in 0..REPLICATIONS {
        let mut rng = prng::Streams::new(1).stream(index as u64);
        let x = law.sample_n(n, &mut rng);
        mle.start_near(None);
        mle.estimate((&x).into(), &mut fit)?;
        model.load((&x).into())?;
        model.simulator(&fit, RESAMPLES)?.resample(&mut rng, RESAMPLES, &mut batch);
        mle.start_near(Some(&fit));
        mle.estimate_batch(&batch, &mut refits, &mut status);
        status.into_iter().collect::<Result<(), _>>()?;
        total += 2.0 * fit[0] - refits.iter().step_by(2).sum::<f64>() / RESAMPLES as f64;
    }
    Ok(total / REPLICATIONS as f64)
}

fn kumaraswamy() -> Result<(), Box<dyn Error>> {
    println!("Kumaraswamy(2, 3) with {RESAMPLES} resamples, for each draw");
    let mut totals = [0.0; 2];
    for n in [50, 200] {
        let peer = || (0..REPLICATIONS).map(|r| by_hand::replication(n, RESAMPLES, r)[2]).sum::<f64>();
        let seconds = [best_of(ROUNDS, || study(n)), best_of(ROUNDS, peer)];
        let [ours, theirs] =
            seconds.map(|seconds| 1e9 * seconds / (REPLICATIONS * (RESAMPLES + 1) * n) as f64);
        let means = [study(n)?, peer() / REPLICATIONS as f64];
        println!(
            "n = {n:<4} formulas {ours:5.1} ns  by hand {theirs:5.1} ns  corrected means of a {means:.2?}"
        );
        totals = [totals[0] + seconds[0], totals[1] + seconds[1]];
    }
    println!("by hand takes {:.1} times as long", totals[1] / totals[0]);
    Ok(())
}

fn logistic() -> Result<(), Box<dyn Error>> {
    const ROWS: usize = 500;
    const CALLS: usize = 2000;
    let mut rng = prng::Streams::new(2).stream(0);
    let mut columns = [(); 5].map(|()| (0..ROWS).map(|_| prng::uniform(&mut rng)).collect::<Vec<f64>>());
    columns[0].iter_mut().for_each(|y| *y = y.round());
    let scope = ["y", "x1", "x2", "x3", "x4"].into_iter().fold(Scope::new(), Scope::column);
    let law = "Bernoulli(plogis(b0 + b1 * x1 + b2 * x2 + b3 * x3 + b4 * x4))";
    let mut model = model("y", law, &scope)?.model();
    model.load(Samples::from_columns(columns.clone()).get(0))?;

    let (theta, mut gradient) = ([0.3, -1.0, 0.5, 2.0, -0.7], [0.0; 5]);
    let mut compiled = || model.derivatives(black_box(&theta), &mut gradient, None) + gradient[4];
    let plain = || {
        let (theta, mut gradient, mut value) = (black_box(theta), [0.0; 5], 0.0);
        for (row, &y) in columns[0].iter().enumerate() {
            let x = [1.0, columns[1][row], columns[2][row], columns[3][row], columns[4][row]];
            let predictor: f64 = x.iter().zip(theta).map(|(x, b)| x * b).sum();
            let odds = math::exp(predictor);
            value += y * predictor - math::ln_1p(odds);
            gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope += (y - odds / (1.0 + odds)) * x);
        }
        value + black_box(gradient)[4]
    };
    assert!((compiled() - plain()).abs() < 1e-9, "the two likelihoods differ");
    let ours = best_of(ROUNDS, || (0..CALLS).map(|_| compiled()).sum::<f64>());
    let theirs = best_of(ROUNDS, || (0..CALLS).map(|_| plain()).sum::<f64>());
    let [ours, theirs] = [ours, theirs].map(|seconds| 1e9 * seconds / (CALLS * ROWS) as f64);
    println!("logistic regression with 5 coefficients: the value and the gradient, for each of {ROWS} rows");
    println!("formulas {ours:.1} ns  by hand {theirs:.1} ns, {:.1} times as long", theirs / ours);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    kumaraswamy()?;
    logistic()
}
