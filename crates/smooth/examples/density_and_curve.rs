//! Three bandwidths for a density with two peaks, and two smoothers for a noisy curve.

use numerics::{
    math::{cos, sin},
    special::{normal_pdf, normal_quantile},
};
use smooth::{Bandwidth, KernelDensity, LocalLinear, SmoothingSpline, Smoothness, Univariate};

fn main() -> Result<(), smooth::Error> {
    let mut rng = prng::Streams::new(1).stream(0);
    let mut normal = || normal_quantile(prng::uniform(&mut rng));

    let peaks: Vec<f64> = (0..400).map(|i| f64::from(i % 2) * 8.0 + normal()).collect();
    println!("density at a peak, truly {:.3}", normal_pdf(0.0) / 2.0);
    for rule in [Bandwidth::Silverman, Bandwidth::SheatherJones, Bandwidth::CrossValidation] {
        let law = KernelDensity::new(&peaks, rule)?;
        println!("  {:.3} with bandwidth {:.3} ({rule:?})", law.pdf(0.0), law.bandwidth());
    }

    let x: Vec<f64> = (0..300).map(|i| f64::from(i) / 50.0).collect();
    let y: Vec<f64> = x.iter().map(|&x| sin(x) + 0.2 * normal()).collect();
    println!("height and slope at 2, truly {:.3} and {:.3}", sin(2.0), cos(2.0));
    let spline = SmoothingSpline::fit(&x, &y, Smoothness::Gcv)?;
    println!(
        "  {:.3} and {:.3} by a spline of {:.1} df",
        spline.value(2.0),
        spline.derivative(2.0),
        spline.df()
    );
    let local = LocalLinear::fit(&x, &y, Smoothness::LeaveOneOut)?;
    println!(
        "  {:.3} and {:.3} by local lines of {:.1} df",
        local.value(2.0),
        local.derivative(2.0),
        local.df()
    );
    Ok(())
}
