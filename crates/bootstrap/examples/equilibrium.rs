//! The equilibrium E = β₁ + β₂E of a regression, bootstrapped by pairs, by residuals and from the fitted model.

use bootstrap::{Bootstrap, Nonparametric, Residual, Scheme, Simulated, Tails};
use numerics::{Sample, special::normal_quantile, stats};
use rand_core::Rng;

/// The intercept and slope of column 1 on column 0.
fn line(sample: Sample<'_>) -> (f64, f64) {
    let (x, y) = (sample.column(0), sample.column(1));
    let slope = stats::covariance(x, y) / stats::variance(x);
    (stats::mean(y) - slope * stats::mean(x), slope)
}

fn equilibrium(sample: Sample<'_>) -> f64 {
    let (intercept, slope) = line(sample);
    intercept / (1.0 - slope)
}

fn simulate(means: &[f64], sd: f64, rng: &mut dyn Rng, out: &mut [f64]) {
    out.iter_mut().zip(means).for_each(|(y, mean)| *y = mean + sd * normal_quantile(prng::uniform(rng)));
}

fn main() -> Result<(), bootstrap::Error> {
    // One year's stock against the next, which settles at 2 / (1 - 0.6) = 5.
    let x: Vec<f64> = (1..=40).map(|i| f64::from(i) / 5.0).collect();
    let line_at_x =
        |(intercept, slope): (f64, f64)| x.iter().map(|x| intercept + slope * x).collect::<Vec<_>>();
    let mut y = vec![0.0; x.len()];
    simulate(&line_at_x((2.0, 0.6)), 0.5, &mut prng::Streams::new(1).stream(0), &mut y);

    let columns = [&x[..], &y[..]];
    let fitted = line_at_x(line(Sample::from_columns(&columns)));
    let residuals: Vec<f64> = y.iter().zip(&fitted).map(|(y, mean)| y - mean).collect();
    let sd = stats::sd(&residuals);

    let residual = Residual::new(1, |_, _, means| {
        means.copy_from_slice(&fitted);
        Ok(())
    });
    let schemes: [(&str, Box<dyn Scheme>); 3] = [
        ("pairs", Box::new(Nonparametric::new())),
        ("residuals", Box::new(residual)),
        ("parametric", Box::new(Simulated::new(1, |_, rng, out| simulate(&fitted, sd, rng, out)))),
    ];
    for (name, scheme) in schemes {
        let point = Bootstrap::new(9999).scheme(scheme).run_columns(&columns, equilibrium)?;
        println!("{name:<11} {point:.3}, 95 % interval {:.3}", point.percentile(Tails::level(0.95))?);
    }
    Ok(())
}
