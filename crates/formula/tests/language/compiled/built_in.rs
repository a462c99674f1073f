//! Families that have no fast fit, and so rest on their own file alone.

use formula::{Form, Function, ModelOptions, Scope};
use numerics::Sample;

use super::{assert_close, definition, family, model_with, parsed};

const FITS: &str = include_str!("../../reference/family_fits.txt");

fn numbers(line: &str) -> Vec<f64> {
    line.split(' ').map(|word| word.parse().unwrap()).collect()
}

#[test]
fn plain_and_censored_fits_and_regressions_agree_with_scipy() {
    let scope = Scope::new().column("y").column("x").column("is_censored");
    let lines: Vec<&str> = FITS.lines().collect();
    assert_eq!(lines.len(), 27 * 5);

    let mut faults = Vec::new();
    for [law, rows @ ..] in lines.as_chunks::<5>().0 {
        let [y, x, censored, expected] = rows.map(numbers);
        let is_censored = censored.contains(&1.0);
        let options = match is_censored {
            true => ModelOptions::new().censored(parsed("is_censored == 1")),
            false => ModelOptions::new(),
        };
        let formula = model_with(&format!("y ~ {law}"), &scope, &options);

        let columns = [&y[..], &x, &censored];
        let mut theta = vec![0.0; expected.len() - 1];
        let status = formula.mle(None).estimate(Sample::from_columns(&columns), &mut theta);
        let mut model = formula.model();
        model.load(Sample::from_columns(&columns)).unwrap();
        let value = model.log_likelihood(&theta);

        // The reference is a simplex search, which is good to about the root of its tolerance.
        let is_near = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < 1e-4;
        if status.is_err()
            || !((value - expected[0]).abs() < 1e-6 && theta.iter().zip(&expected[1..]).all(is_near))
        {
            faults.push(format!(
                "{law}, censored {is_censored}: {status:?} {value} {theta:?}, not {expected:?}"
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Each formula has a Taylor series in the shape s, whose first three terms are worked out by hand.
#[test]
fn values_and_derivatives_pass_smoothly_through_a_shape_of_zero() {
    use std::f64::consts::{EULER_GAMMA as GAMMA, PI};
    const ZETA_3: f64 = 1.202_056_903_159_594_2;
    let zeta_2 = PI * PI / 6.0;
    let power = numerics::math::exp(-2.0);

    // At z = 2, ln(1 + sz)/s is 2 − 2s + 8s²/3 − ….
    let series = [
        ("log(survival(GeneralizedPareto(s, 1), 2))", [-2.0, 2.0, -8.0 / 3.0]),
        ("logpdf(GeneralizedPareto(s, 1), 2)", [-2.0, 0.0, -2.0 / 3.0]),
        ("mean(GeneralizedPareto(s, 1))", [1.0, 1.0, 1.0]),
        ("log(cdf(GEV(0, 1, s), 2))", [-power, -2.0 * power, 2.0 * power / 3.0]),
        ("logpdf(GEV(0, 1, s), 2)", [-2.0 - power, -2.0 * power, (2.0 * power - 2.0) / 3.0]),
        ("quantile(GEV(0, 1, s), exp(-exp(-2)))", [2.0, 2.0, 4.0 / 3.0]),
        (
            "mean(GEV(0, 1, s))",
            [
                GAMMA,
                (GAMMA * GAMMA + zeta_2) / 2.0,
                GAMMA * (GAMMA * GAMMA / 6.0 + zeta_2 / 2.0) + ZETA_3 / 3.0,
            ],
        ),
    ];
    for (text, [constant, linear, quadratic]) in series {
        let mut function = Function::new(&parsed(text), &Scope::new(), &["s"]).unwrap();
        for s in [0.0, 1e-300, -1e-15, 1e-11, -1e-8, 1e-8] {
            let mut slope = [0.0];
            let mut bend = [0.0];
            let value = function.hessian(&[s], &mut slope, &mut bend);

            let what = format!("{text} at {s:e}");
            assert_close(value, constant + linear * s, 1e-13, &what);
            assert_close(1.0 + slope[0], 1.0 + linear + 2.0 * quadratic * s, 1e-12, &what);
            assert_close(bend[0], 2.0 * quadratic, 1e-6, &what);
        }
    }
}

#[test]
fn the_names_of_a_scope_hide_built_in_families() {
    let own = definition(Form::Cdf, "1 - (m / x)^a", &["m > 0", "a > 0"], "x >= m");
    let scope = Scope::new()
        .family(family("Pareto", &own))
        .function("Burr", |_| Ok(Box::new(|_| Ok(7.0))))
        .constant("GEV", 5.0);

    let number = |text: &str| scope.number(&parsed(text)).unwrap();
    assert_close(number("cdf(Pareto(1, 3), 2)"), 0.875, 1e-14, "the scope's Pareto");
    assert_eq!(number("GEV + 1"), 6.0);
    assert!(scope.distribution(&parsed("Burr(1, 2)")).unwrap().is_none());
    assert_eq!(Scope::new().number(&parsed("cdf(Pareto(1, 3), 2)")), Ok(0.0));
}
