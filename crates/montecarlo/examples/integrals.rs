//! π by every integrator, and what a poor proposal looks like.

use std::{error::Error, sync::Arc};

use montecarlo::{Integral, Integrator, pointwise};
use numerics::special::normal_pdf;
use variates::{Beta, Normal, Uniform, Univariate};

fn pi_by_every_method() -> Result<(), Box<dyn Error>> {
    println!(
        "π as four times the area of a quarter circle\n{:<18}{:>22}{:>16}",
        "", "estimate", "variance ratio"
    );
    for &integrator in Integrator::ALL {
        let square = Integral::over([(0.0, 1.0); 2])?.integrator(integrator).seed(1);
        let mut integral = match integrator {
            Integrator::Importance | Integrator::SelfNormalized => {
                square.proposal(Arc::new(Beta::new(1.0, 1.2)?))
            }
            Integrator::RaoBlackwell => {
                square.conditional([1], pointwise(|x| 4.0 * (1.0 - x[0] * x[0]).sqrt()))
            }
            _ => square,
        };
        let pi = integral.estimate(pointwise(|x| 4.0 * f64::from(x[0] * x[0] + x[1] * x[1] < 1.0)))?;
        println!("{integrator:<18}{:>22}{:>16.3}", pi.figure, pi.variance_ratio.ok_or("no variance")?);
    }
    Ok(())
}

fn good_and_bad_proposals() -> Result<(), Box<dyn Error>> {
    println!("\nThe normal density over the whole line, which is 1, by importance sampling");
    let proposals: [(&str, Arc<dyn Univariate>); 4] = [
        ("Normal(0, 1.5)", Arc::new(Normal::new(0.0, 1.5)?)),
        ("Normal(0, 0.4)", Arc::new(Normal::new(0.0, 0.4)?)),
        ("Normal(5, 1)", Arc::new(Normal::new(5.0, 1.0)?)),
        ("Uniform(-1, 4)", Arc::new(Uniform::new(-1.0, 4.0)?)),
    ];
    for (name, proposal) in proposals {
        let line = Integral::over([(f64::NEG_INFINITY, f64::INFINITY)])?.seed(1);
        let estimate = line
            .integrator(Integrator::Importance)
            .proposal(proposal)
            .estimate(pointwise(|x| normal_pdf(x[0])))?;
        println!("{name:<18}{:>22}", estimate.figure);
        estimate.warnings.iter().for_each(|warning| println!("    warning: {warning}"));
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    pi_by_every_method()?;
    good_and_bad_proposals()
}
