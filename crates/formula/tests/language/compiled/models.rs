//! Fits against R, corrections against published values, and what a model says of bad data.

use formula::{ModelFormula, ModelOptions, Part, Scope, Setting};
use inference::{Failure, cox_snell};
use numerics::{
    Sample, Samples,
    math::exp,
    simd::{Level, with_level},
    stats,
};

use super::{assert_close, copies, generator, model, model_with, parsed};

/// The samples that R fitted, with the columns in `scaled` multiplied by `unit`.
fn data(scaled: &[&str], unit: f64) -> (Scope, Samples) {
    let mut lines = include_str!("../../reference/model_samples.tsv").lines().map(|line| line.split('\t'));
    let names: Vec<&str> = lines.next().unwrap().collect();
    let rows: Vec<Vec<f64>> = lines.map(|line| line.map(|field| field.parse().unwrap()).collect()).collect();
    let column = |(j, name)| {
        let factor = if scaled.contains(name) { unit } else { 1.0 };
        rows.iter().map(|row: &Vec<f64>| row[j] * factor).collect::<Vec<f64>>()
    };
    let samples = Samples::from_columns(names.iter().enumerate().map(column));
    (names.iter().fold(copies(), |scope, &name| scope.column(name)), samples)
}

/// Each model that R fitted, then its log-likelihood and estimates. Some come again with a user's family.
fn fits_by_r(scope: &Scope) -> Vec<(ModelFormula, Vec<f64>)> {
    let mut fits = Vec::new();
    for line in include_str!("../../reference/model_fits.tsv").lines() {
        let fields: Vec<&str> = line.split('\t').collect();
        let options = if fields[1].is_empty() {
            ModelOptions::new()
        } else {
            ModelOptions::new().censored(parsed(fields[1]))
        };
        let copied = ["Poisson(", "Weibull(", "Beta("]
            .iter()
            .fold(fields[0].to_owned(), |text, name| text.replace(name, &format!("My{name}")));
        let copied = copied.replace("Gamma(shape, scale = ", "MyGamma(shape, 1 / ");
        for text in [Some(fields[0]), Some(copied.as_str()).filter(|&copied| copied != fields[0])]
            .into_iter()
            .flatten()
        {
            fits.push((
                model_with(text, scope, &options),
                fields[2..].iter().map(|x| x.parse().unwrap()).collect(),
            ));
        }
    }
    fits
}

fn fit(formula: &ModelFormula, sample: Sample<'_>) -> Result<Vec<f64>, Failure> {
    let mut theta = vec![0.0; formula.parameters().len()];
    formula.mle(None).estimate(sample, &mut theta).map(|()| theta)
}

fn log_likelihood(formula: &ModelFormula, sample: Sample<'_>, theta: &[f64]) -> f64 {
    let mut model = formula.model();
    model.load(sample).unwrap();
    model.log_likelihood(theta)
}

#[test]
fn fits_agree_with_r_without_starting_values() {
    let (scope, samples) = data(&[], 1.0);
    for (formula, expected) in fits_by_r(&scope) {
        let what = format!("{formula:?}");
        let theta = fit(&formula, samples.get(0)).expect(&what);
        assert_close(log_likelihood(&formula, samples.get(0), &theta), expected[0], 1e-10, &what);
        for (found, expected) in theta.iter().zip(&expected[1..]) {
            assert!(
                (found - expected).abs() < 2e-6 * expected.abs().max(0.1),
                "{what}: {found}, not {expected}"
            );
        }
        assert_eq!(formula.unidentified(samples.get(0), &[]), [""; 0], "{what}");
    }
}

#[test]
fn fits_do_not_depend_on_the_units() {
    let covariates = ["x", "z", "dose"];
    let responses = ["y", "rate", "decay", "growth", "time", "mixed"];
    for (scaled, unit) in [(&covariates[..], 1e7), (&covariates, 1e-7), (&responses, 1e9), (&responses, 1e-9)]
    {
        let (scope, samples) = data(scaled, unit);
        let events: f64 =
            samples.column(scope.columns().iter().position(|name| name == "status").unwrap()).iter().sum();
        for (formula, expected) in fits_by_r(&scope) {
            let what = format!("{formula:?} in units of {unit}");
            let is_scaled =
                formula.response_column().is_some_and(|j| scaled.contains(&scope.columns()[j].as_str()));
            let densities = if formula.is_censored() { events } else { samples.rows(0) as f64 };
            let jacobian = if is_scaled { densities * numerics::math::ln(unit) } else { 0.0 };
            let theta = fit(&formula, samples.get(0)).expect(&what);
            assert_close(
                log_likelihood(&formula, samples.get(0), &theta) + jacobian,
                expected[0],
                1e-9,
                &what,
            );
        }
    }
}

#[test]
fn derivatives_and_scores_agree_with_differences_and_across_instruction_sets() {
    let (scope, samples) = data(&[], 1.0);
    for (formula, expected) in fits_by_r(&scope) {
        let (theta, mut model) =
            (expected[1..].iter().map(|x| 1.05 * x).collect::<Vec<_>>(), formula.model());
        let k = theta.len();
        let mut evaluate = |theta: &[f64]| {
            let (mut gradient, mut hessian) = (vec![0.0; k], vec![0.0; k * k]);
            model.load(samples.get(0)).unwrap();
            (model.derivatives(theta, &mut gradient, Some(&mut hessian)), gradient, hessian)
        };
        let exact = evaluate(&theta);
        assert!(
            Level::available().all(|level| with_level(level, || evaluate(&theta)) == exact),
            "{formula:?}"
        );
        let scale = |j: usize| exact.2[j * k + j].abs().sqrt();
        for j in 0..k {
            let h = 1e-4 / scale(j);
            let [up, down] = [h, -h].map(|h| {
                evaluate(&(0..k).map(|i| theta[i] + if i == j { h } else { 0.0 }).collect::<Vec<_>>())
            });
            assert!(((up.0 - down.0) / (2.0 * h) - exact.1[j]).abs() < 1e-6 * scale(j), "{formula:?}");
            for i in 0..k {
                let error = (up.1[i] - down.1[i]) / (2.0 * h) - exact.2[i * k + j];
                assert!(error.abs() < 1e-6 * scale(i) * scale(j), "{formula:?}");
            }
        }
        let mut scores = vec![0.0; samples.rows(0) * k];
        model.scores(&theta, &mut scores);
        for j in 0..k {
            assert!(
                (scores[j..].iter().step_by(k).sum::<f64>() - exact.1[j]).abs() < 1e-9 * scale(j),
                "{formula:?}"
            );
        }
    }
}

fn bias(formula: &ModelFormula, sample: Sample<'_>, theta: &[f64]) -> Vec<f64> {
    let (mut model, mut bias) = (formula.model(), theta.to_vec());
    model.load(sample).unwrap();
    cox_snell(&mut model, theta, &mut bias).unwrap();
    bias
}

#[test]
fn cox_snell_gives_the_published_biases() {
    // Mazucheli, Menezes and Nadarajah (2017), each to the last digit printed.
    let cases = [
        ("MyBeta", 48, [5.941, 21.2024], [0.3582, 1.3315], 1e-4),
        ("Kw", 20, [6.3478, 4.4898], [0.514, 1.013], 1e-3),
        ("MyWeibull", 50, [2.5751, 38.0866], [0.07105, -0.04572], 1e-5),
    ];
    let scope = copies().column("x");
    for (name, n, theta, expected, digit) in cases {
        let x = scope
            .law(&parsed(&format!("{name}({}, {})", theta[0], theta[1])))
            .unwrap()
            .sample_n(n, &mut generator(3));
        let found = bias(&model(&format!("x ~ {name}(a, b)"), &scope), (&x).into(), &theta);
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < digit),
            "{name}: {found:?}"
        );
    }
}

#[test]
fn cox_snell_gives_the_closed_forms_of_regressions() {
    let (scope, samples) = data(&[], 1.0);
    // With p coefficients, the bias of σ is −σ(2p + 1)/(4n), and they have none.
    let found = bias(&model("y ~ Normal(b0 + b1 * x, sigma)", &scope), samples.get(0), &[1.0, 2.0, 3.0]);
    assert!(found[0].abs() < 1e-9 && found[1].abs() < 1e-9);
    assert_close(found[2], -3.0 * 5.0 / 240.0, 1e-8, "sigma");
    // The logarithm of a Poisson total with mean m has the bias −1/(2m).
    let found = bias(&model("count ~ Poisson(size * exp(b))", &scope), samples.get(0), &[-2.0]);
    assert_close(found[0], -0.5 / (exp(-2.0) * samples.column(3).iter().sum::<f64>()), 1e-9, "b");
}

#[test]
fn simulated_responses_have_the_fitted_means_and_refit_alike_in_a_batch() {
    let (scope, samples) = data(&[], 1.0);
    for text in
        ["count ~ Poisson(exp(b0 + b1 * x))", "share ~ Kw(a, b)", "cost ~ MyGamma(a, exp(b0 + b1 * x))"]
    {
        let formula = model(text, &scope);
        let (theta, mut model, count) = (fit(&formula, samples.get(0)).unwrap(), formula.model(), 300);
        let (mut means, mut batch, k) = (vec![0.0; 60], Samples::default(), theta.len());
        model.load(samples.get(0)).unwrap();
        model.fitted(&theta, &mut means).unwrap();
        model.simulator(&theta, count).unwrap().resample(&mut generator(4), count, &mut batch);
        assert_eq!(batch.get(count - 1).column(0), samples.column(0));
        for row in [0, 31, 59] {
            let draws: Vec<f64> =
                (0..count).map(|i| batch.get(i).column(formula.response_column().unwrap())[row]).collect();
            let variance = formula.law(&theta, samples.get(0), row).unwrap().variance().unwrap();
            assert!(
                (stats::mean(&draws) - means[row]).abs() < 4.0 * (variance / count as f64).sqrt(),
                "{text}"
            );
        }

        let (mut mle, mut out, mut status) = (formula.mle(None), vec![0.0; count * k], vec![Ok(()); count]);
        mle.start_near(Some(&theta));
        mle.estimate_batch(&batch, &mut out, &mut status);
        for (i, estimates) in out.chunks(k).enumerate().step_by(7) {
            let mut single = vec![0.0; k];
            with_level(Level::Portable, || mle.estimate(batch.get(i), &mut single)).unwrap();
            assert_eq!((estimates, status[i]), (&single[..], Ok(())), "{text}");
            for (warm, cold) in estimates.iter().zip(fit(&formula, batch.get(i)).unwrap()) {
                assert!((warm - cold).abs() < 1e-7 * cold.abs().max(0.1), "{text}: {warm}, not {cold}");
            }
        }
    }
}

#[test]
fn moments_of_users_families_have_their_closed_forms() {
    let scope = copies().column("x");
    let x = scope.law(&parsed("Lomax(4, 3e6)")).unwrap().sample_n(200, &mut generator(5));
    let (mean, variance) = (stats::mean(&x), stats::variance(&x));
    let shape = 2.0 * variance / (variance - mean * mean);
    let cases =
        [("MyGamma", [mean * mean / variance, mean / variance]), ("MyLomax", [shape, mean * (shape - 1.0)])];
    let mut theta = [0.0; 2];
    for (name, expected) in cases {
        model(&format!("x ~ {name}(a, b)"), &scope)
            .moments()
            .unwrap()
            .estimate((&x).into(), &mut theta)
            .unwrap();
        theta.iter().zip(expected).for_each(|(&found, expected)| assert_close(found, expected, 1e-6, name));
    }
    let mut lomax = model("x ~ MyLomax(a, b)", &scope).moments().unwrap();
    assert_eq!(lomax.estimate((&[1.0, 1.1, 1.2]).into(), &mut theta), Err(Failure::NoMomentSolution));
}

#[test]
fn bad_samples_fail_with_their_reason() {
    let scope = copies().column("x").column("y");
    let x = [-2.0, -1.0, 0.5, 1.0, 3.0];
    let cases = [
        ("y ~ Bernoulli(plogis(b0 + b1 * x))", [0.0, 0.0, 1.0, 1.0, 1.0], Failure::NoMaximum, &[][..]),
        ("y ~ Kw(a, b)", [0.0, 0.2, 0.5, 0.7, 1.0], Failure::OnEdge, &[0, 4]),
        ("y ~ Poisson(exp(b * x))", [1.0, 2.5, 0.0, -1.0, 4.0], Failure::OutsideSupport, &[1, 3]),
        ("y ~ Normal(b * x, s)", [1.0, f64::NAN, 0.0, 1.0, 4.0], Failure::NotFinite, &[]),
        ("y ~ Normal(a + b, s)", [1.0, 2.0, 0.0, 1.0, 4.0], Failure::NotIdentified, &[]),
    ];
    for (text, y, failure, rows) in cases {
        let (formula, columns) = (model(text, &scope), [&x[..], &y]);
        let sample = Sample::from_columns(&columns);
        assert_eq!(fit(&formula, sample), Err(failure), "{text}");
        assert_eq!(formula.rows_outside_support(sample), rows, "{text}");
        let (mut warm, mut theta) = (formula.mle(None), vec![0.5; formula.parameters().len()]);
        warm.start_near(Some(&theta));
        assert_eq!(warm.estimate(sample, &mut theta), Err(failure), "{text}");
    }
}

#[test]
fn a_support_may_move_with_the_parameters() {
    let (formula, x) = (model("x ~ MyUniform(a, b)", &copies().column("x")), [3.0, 7.5, 4.0, 2.5, 6.0]);
    let theta = fit(&formula, (&x).into()).unwrap();
    assert!((theta[0] - 2.5).abs() < 1e-6 && (theta[1] - 7.5).abs() < 1e-6, "{theta:?}");
    assert!(formula.unidentified((&x).into(), &theta).is_empty());
}

#[test]
fn unidentified_parameters_are_named() {
    let (scope, samples) = data(&[], 1.0);
    let cases: [(&str, &[&str]); 4] = [
        ("y ~ Normal(a + b + c * x, s)", &["a", "b"]),
        ("cost ~ Gamma(k, a * b)", &["a", "b"]),
        ("y ~ Normal(b0 + b1 * status + b2 * (1 - status) + b3 * x, s)", &["b0", "b1", "b2"]),
        ("hit ~ Bernoulli(cdf(Normal(m, s), x))", &[]),
    ];
    for (text, names) in cases {
        assert_eq!(model(text, &scope).unidentified(samples.get(0), &[]), names, "{text}");
    }
}

#[test]
fn names_are_columns_constants_or_parameters() {
    let scope = Scope::new().column("x").constant("m", 12.0).constant("p", 0.3).constant("n", 5.0);
    let describe = |text, options: ModelOptions| {
        let formula = model_with(text, &scope, &options);
        formula.parameters().iter().map(|p| format!("{} {} {}", p.lower, p.name, p.upper)).collect::<Vec<_>>()
    };
    let with = |setting| ModelOptions::new().parameter(setting);
    assert_eq!(describe("x ~ Binomial(m, p)", ModelOptions::new()), ["0 p 1"]);
    assert_eq!(describe("x ~ Normal(sd = m, p * pi / n)", ModelOptions::new()), ["0 m inf", "-inf p inf"]);
    assert_eq!(describe("x ~ Normal(m, p)", with(Setting::new("m").known(2.0))), ["0 p inf"]);
    assert_eq!(describe("x ~ Exponential(p)", with(Setting::new("p").lower(-1.0).upper(4.0))), ["0 p 4"]);

    let mistakes = [
        ("x", "Binomial(k, p)", ModelOptions::new(), Part::Law, "`k` cannot be estimated"),
        ("x", "Normal(x, p)", ModelOptions::new(), Part::Law, "cannot explain itself"),
        ("x - p", "Normal(0, p)", ModelOptions::new(), Part::Response, "`p` is a parameter"),
        ("x", "Normal(0, p)", with(Setting::new("q").lower(0.0)), Part::Setting(0), "which has `p`"),
        ("x", "Normal(0, p)", with(Setting::new("p").start(-1.0)), Part::Setting(0), "but is -1"),
        ("x", "Normal(0, p)", ModelOptions::new().censored(parsed("status == 0")), Part::Censored, "status"),
    ];
    for (response, law, options, part, message) in mistakes {
        let error = ModelFormula::new(&parsed(response), &parsed(law), &scope, &options).unwrap_err();
        assert!(error.part == Some(part) && error.message.contains(message), "{error:?}");
    }
}
