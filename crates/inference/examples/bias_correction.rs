//! The bias of the beta estimates in samples of 30, by Cox and Snell's formula and by simulation.

use inference::{Error, FamilyModel, Model, cox_snell};
use numerics::{Samples, stats};
use variates::Family;

fn main() -> Result<(), Error> {
    const SAMPLES: usize = 20_000;
    let (truth, mut model) = ([5.0, 3.0], FamilyModel::new(Family::Beta));
    // Neither method needs more of the sample than its size.
    model.load((&[0.5; 30]).into())?;
    let mut first_order = [0.0; 2];
    cox_snell(&mut model, &truth, &mut first_order)?;

    let mut samples = Samples::default();
    model.simulator(&truth, SAMPLES)?.resample(&mut prng::Streams::new(1).stream(0), SAMPLES, &mut samples);
    let (mut estimates, mut status) = (vec![0.0; 2 * SAMPLES], vec![Ok(()); SAMPLES]);
    model.mle().estimate_batch(&samples, &mut estimates, &mut status);
    status.into_iter().collect::<Result<(), _>>()?;

    for (j, parameter) in model.parameters().iter().enumerate() {
        let errors: Vec<f64> = estimates.chunks(2).map(|row| row[j] - truth[j]).collect();
        let (bias, error) = (stats::mean(&errors), stats::sd(&errors) / (SAMPLES as f64).sqrt());
        println!("{:5}  Cox–Snell {:.3}  simulated {bias:.3} ± {error:.3}", parameter.name, first_order[j]);
    }
    Ok(())
}
