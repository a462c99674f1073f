//! Five intervals for a correlation: admission scores and grades at Efron's 15 law schools.

use bootstrap::{Bootstrap, Tails};
use numerics::stats::correlation;

fn main() -> Result<(), bootstrap::Error> {
    let score = [576, 635, 558, 578, 666, 580, 555, 661, 651, 605, 653, 575, 545, 572, 594].map(f64::from);
    let grade = [3.39, 3.30, 2.81, 3.03, 3.44, 3.07, 3.00, 3.43, 3.36, 3.13, 3.12, 2.74, 2.76, 2.88, 2.96];

    let mut r = Bootstrap::new(9999)
        .seed(1)
        .run_columns(&[&score, &grade], |sample| correlation(sample.column(0), sample.column(1)))?;
    println!("correlation  {r:.3}");

    // Only the percentile and BCa intervals are sure to stay between -1 and 1.
    let tails = Tails::level(0.9);
    println!("normal       {:.3}", r.normal(tails)?);
    println!("basic        {:.3}", r.basic(tails)?);
    println!("percentile   {:.3}", r.percentile(tails)?);
    println!("BCa          {:.3}", r.bca(tails)?);
    println!("studentized  {:.3}", r.studentized_nested(tails, 50)?);
    Ok(())
}
