//! Compares three models of right-censored failure times, and gives limits for the median life.

use std::f64::consts::LN_2;

use inference::{Error, FamilyModel, Fit, Tails, likelihood_ratio_test, profile_of};
use numerics::{Sample, math::pow};
use variates::Family;

fn main() -> Result<(), Error> {
    let hours = [112.0, 187.0, 231.0, 260.0, 305.0, 344.0, 398.0, 421.0, 470.0, 500.0, 500.0, 500.0];
    let still_running = hours.map(|hours| f64::from(hours == 500.0));
    let columns = [&hours[..], &still_running];
    let fit = |family| Fit::new(FamilyModel::new(family).censored(1), Sample::from_columns(&columns));

    for family in [Family::Weibull, Family::LogNormal, Family::Gamma] {
        println!("{}\n{}\n", family.name(), fit(family)?);
    }

    let mut weibull = fit(Family::Weibull)?;
    let tails = Tails::level(0.95);
    println!(
        "Weibull shape: Wald {:.2}, profile {:.2}",
        weibull.wald("shape", tails)?,
        weibull.profile("shape", tails)?
    );
    let (model, theta) = weibull.parts();
    let median = |theta: &[f64]| theta[1] * pow(LN_2, 1.0 / theta[0]);
    println!(
        "median life {:.0} hours, profile {:.0}",
        median(theta),
        profile_of(model, theta, median, tails)?
    );
    println!(
        "constant hazard (shape 1): p = {:.4}",
        likelihood_ratio_test(model, theta, &[(0, 1.0)])?.p_value
    );
    Ok(())
}
