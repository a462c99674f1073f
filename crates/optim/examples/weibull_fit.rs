//! A Weibull fit by BHHH on the log scale, with standard errors from the Hessian.

use numerics::math::{ln, pow};
use optim::{Method, Optimizer, with_terms};

/// Invented lifetimes, in hours.
const LIFETIMES: [f64; 10] = [310.0, 480.0, 590.0, 720.0, 850.0, 930.0, 1100.0, 1270.0, 1540.0, 2010.0];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut log_likelihood = with_terms(LIFETIMES.len(), |parameters, terms| {
        let (shape, scale) = (parameters[0], parameters[1]);
        for (term, t) in terms.iter_mut().zip(LIFETIMES) {
            *term = ln(shape / t) + shape * ln(t / scale) - pow(t / scale, shape);
        }
    });

    let mut optimizer = Optimizer::new(Method::Bhhh).open_bounds([(0.0, f64::INFINITY); 2])?;
    let mut estimates = [1.0, 1.0];
    let outcome = optimizer.maximize(&mut log_likelihood, &mut estimates);
    if !outcome.stop.is_optimum() {
        return Err(outcome.stop.to_string().into());
    }

    let information = -optimizer.hessian(&mut log_likelihood, &estimates)?;
    let covariance = information.try_inverse().ok_or("the information is singular")?;
    println!("log-likelihood {:.4} after {} iterations", outcome.value, outcome.iterations);
    for (i, name) in ["shape", "scale"].into_iter().enumerate() {
        println!("{name} {:9.3} ± {:.3}", estimates[i], covariance[(i, i)].sqrt());
    }
    Ok(())
}
