//! A logistic regression from its log density alone, and what happens when the data are separated.

use inference::{CustomModel, Error, Fit, LogDensity, Parameter};
use numerics::{Real, Sample};

struct DoseResponse;

impl LogDensity<2, 2> for DoseResponse {
    fn ln_density<T: Real>(&self, [responded, dose]: [T; 2], [intercept, slope]: [T; 2]) -> T {
        let log_odds = intercept + slope * dose;
        responded * log_odds - log_odds.exp().ln_1p()
    }
}

fn main() -> Result<(), Error> {
    let dose = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0];
    let fit = |responded: [f64; 10]| {
        let model = CustomModel::new(DoseResponse, ["intercept", "slope"].map(Parameter::new));
        Fit::new(model.support(0.0, 1.0).discrete(), Sample::from_columns(&[&responded, &dose]))
    };

    let mut overlapping = fit([0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0, 1.0])?;
    println!("{overlapping}\nCox–Snell bias {:.3?}\n", overlapping.cox_snell()?);

    if let Err(reason) = fit(dose.map(|dose| f64::from(dose > 5.0))) {
        println!("separated data: {reason}");
    }
    Ok(())
}
