//! From a density to a fit with standard errors and the Cox–Snell correction, with no derivative written.

use formula::{CustomFamily, Definition, Form, ModelFormula, ModelOptions, Scope, parse};
use inference::{Maximizer, covariance, cox_snell};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let density = parse("a * rate * exp(-rate * x) * (1 - exp(-rate * x))^(a - 1)")?;
    let definition = Definition::new(Form::Density, density)
        .parameter(parse("a > 0")?)
        .parameter(parse("rate > 0")?)
        .support(parse("x > 0")?);
    let family = CustomFamily::new("ExpExp", &definition, &Scope::new())?;
    family.check(&[2.0, 0.5])?;

    let scope = Scope::new().family(family).column("time");
    let times = scope.law(&parse("ExpExp(2, 0.5)")?)?.sample_n(40, &mut prng::Streams::new(1).stream(0));

    let formula =
        ModelFormula::new(&parse("time")?, &parse("ExpExp(a, rate)")?, &scope, &ModelOptions::new())?;
    let (mut theta, mut bias, mut variances) = ([0.0; 2], [0.0; 2], [0.0; 4]);
    let mut model = formula.model();
    model.load((&times).into())?;
    let log_likelihood = Maximizer::new().maximize(&mut model, None, &mut theta)?;
    covariance(&mut model, &theta, &mut variances)?;
    cox_snell(&mut model, &theta, &mut bias)?;

    println!("log-likelihood {log_likelihood:.3}");
    for (i, parameter) in formula.parameters().iter().enumerate() {
        let (se, corrected) = (variances[3 * i].sqrt(), theta[i] - bias[i]);
        println!("{:<5} {:.3} (se {se:.3}), corrected {corrected:.3}", parameter.name, theta[i]);
    }
    Ok(())
}
