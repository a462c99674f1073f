//! Exchangeable components are found, and put in order.

use formula::{Form, ModelFormula, ModelOptions, Scope, Setting};
use numerics::Sample;

use super::{assert_close, definition, family, model, model_with};

fn scope() -> Scope {
    let rates = ["0 < p < 1", "l1 > 0", "l2 > 0"];
    let normals = "p * exp(-(x - m1)^2 / (2 * s1^2)) / s1 + (1 - p) * exp(-(x - m2)^2 / (2 * s2^2)) / s2";
    let normals = format!("({normals}) / sqrt(2 * pi)");
    let typed = [
        ("Hyper", Form::Density, "p * l1 * exp(-l1 * x) + (1 - p) * l2 * exp(-l2 * x)", &rates[..], "x > 0"),
        ("Hypo", Form::Density, "l1 * l2 / (l2 - l1) * (exp(-l1 * x) - exp(-l2 * x))", &rates[1..], "x > 0"),
        ("Two", Form::Density, &normals, &["0 < p < 1", "s1 > 0", "s2 > 0", "m1", "m2"], "x"),
        (
            "Additive",
            Form::Cdf,
            "1 - exp(-a * x^b - c * x^d)",
            &["a > 0", "b > 0", "c > 0", "d > 0"],
            "x > 0",
        ),
    ];
    let columns = Scope::new().column("y").column("x");
    typed.into_iter().fold(columns, |scope, (name, form, formula, parameters, support)| {
        scope.family(family(name, &definition(form, formula, parameters, support)))
    })
}

#[track_caller]
fn assert_sorted(formula: &ModelFormula, truth: &[f64], fit: &[f64], expected: &[f64]) {
    let mut theta = fit.to_vec();
    formula.labels(truth).unwrap_or_else(|| panic!("no exchange in {formula:?}")).sort(&mut theta);
    for (&found, &expected) in theta.iter().zip(expected) {
        assert_close(found, expected, 1e-14, &format!("{formula:?} gives {theta:?}"));
    }
}

#[test]
fn components_are_put_in_ascending_order_however_they_are_written() {
    let cases: [(&str, &[f64], &[f64]); 19] = [
        ("Mixture([p, 1 - p], [Normal(m1, s), Normal(m2, s)])", &[0.3, 3., 1., 0.], &[0.7, 0., 1., 3.]),
        ("Mixture([1 - p, p], [Normal(0, s1), Normal(0, s2)])", &[0.3, 3., 1.], &[0.7, 1., 3.]),
        ("Mixture([0.5, 0.5], [Poisson(a), Poisson(b)])", &[3., 1.], &[1., 3.]),
        ("Mixture([p, 1 - p], [Binomial(9, a), Binomial(9, b)])", &[0.3, 0.6, 0.1], &[0.7, 0.1, 0.6]),
        ("Mixture([p, 1 - p], [Normal(m, s), Normal(m + d, s)])", &[0.3, 3., 1., -2.], &[0.7, 1., 1., 2.]),
        (
            "Mixture([p, 1 - p], [Weibull(a, b), Weibull(c, d)])",
            &[0.3, 1., 9., 2., 4.],
            &[0.7, 2., 4., 1., 9.],
        ),
        ("Mixture([expit(w), 1 - expit(w)], [Poisson(a), Poisson(b)])", &[2., 3., 1.], &[-2., 1., 3.]),
        (
            "Mixture([expit(g + h * x), expit(-g - h * x)], [Normal(a + b * x, s), Normal(c + d * x, s)])",
            &[1., 2., 5., 6., 1., 3., 7.],
            &[-1., -2., 3., 7., 1., 5., 6.],
        ),
        (
            "Mixture([p, q, 1 - p - q], [Normal(a, s), Normal(b, t), Normal(c, u)])",
            &[0.1, 0.3, 5., 1., 9., 2., 0., 3.],
            &[0.6, 0.1, 0., 3., 5., 1., 9., 2.],
        ),
        (
            "Mixture([p, (1 - p) * q, (1 - p) * (1 - q)], [Poisson(a), Poisson(b), Poisson(c)])",
            &[0.2, 0.25, 9., 5., 1.],
            &[0.6, 0.5, 1., 5., 9.],
        ),
        (
            "Mixture([1, exp(v), exp(w)] / (1 + exp(v) + exp(w)), [Poisson(a), Poisson(b), Poisson(c)])",
            &[1., 3., 9., 5., 1.],
            &[-2., -3., 1., 5., 9.],
        ),
        (
            "Mixture([z, p, 1 - z - p], [Poisson(0.5), Poisson(a), Poisson(b)])",
            &[0.1, 0.3, 9., 5.],
            &[0.1, 0.6, 5., 9.],
        ),
        ("Hyper(p, a, b)", &[0.3, 3., 1.], &[0.7, 1., 3.]),
        ("Hypo(a, b)", &[3., 1.], &[1., 3.]),
        ("Two(p, s, t, a, b)", &[0.3, 1., 2., 5., 4.], &[0.7, 2., 1., 4., 5.]),
        ("Additive(a, b, c, d)", &[1., 4., 2., 3.], &[2., 3., 1., 4.]),
        ("Normal(a * exp(-b * x) + c * exp(-d * x), s)", &[1., 4., 2., 3., 9.], &[2., 3., 1., 4., 9.]),
        (
            "Normal(a * cos(x / p) + b * sin(x / p) + c * cos(x / q) + d * sin(x / q), 1)",
            &[1., 9., 2., 3., 8., 4.],
            &[3., 8., 4., 1., 9., 2.],
        ),
        (
            "Normal(a * exp(-b * x) + c * exp(-d * x) + e * exp(-(x - f)^2) + g * exp(-(x - h)^2), 1)",
            &[1., 2., 3., 4., 5., 8., 6., 7.],
            &[1., 2., 3., 4., 6., 7., 5., 8.],
        ),
    ];
    let scope = scope();
    for (law, fit, expected) in cases {
        let formula = model(&format!("y ~ {law}"), &scope);
        assert_sorted(&formula, &[], fit, expected);
        assert_sorted(&formula, &[], expected, expected);
        assert_sorted(&formula, fit, expected, fit);
    }
}

#[test]
fn components_that_differ_are_left_alone() {
    let laws = [
        "Mixture([0.3, 0.7], [Normal(a, s), Normal(b, s)])",
        "Mixture([p, 1 - p], [Normal(a, 1), Normal(b, 2)])",
        "Mixture([p, 1 - p], [Normal(a, s), Logistic(b, s)])",
        "Normal(a + b * x + c * x^2, s)",
        "Normal(a * (x == 7) + b * (x == 8) + c, s)",
        "Normal(a * (x > -1) + b * (x > -2), s)",
        "Beta(a * x, b * x)",
    ];
    let scope = scope();
    for law in laws {
        assert!(model(&format!("y ~ {law}"), &scope).labels(&[]).is_none(), "{law}");
    }

    let law = "y ~ Mixture([p, 1 - p], [Normal(a, s), Normal(b, s)])";
    for bound in [Setting::new("p").upper(0.5), Setting::new("a").lower(0.0)] {
        assert!(model_with(law, &scope, &ModelOptions::new().parameter(bound)).labels(&[]).is_none());
    }
}

#[test]
fn the_order_is_that_of_the_truth_where_it_is_best_separated_or_else_of_the_starts() {
    let law = "y ~ Mixture([p, 1 - p], [Normal(a, s), Normal(b, t)])";
    let formula = model(law, &scope());
    let fit = [0.3, 0.0, 4.0, 0.2, 1.0];
    let exchanged = [0.7, 0.2, 1.0, 0.0, 4.0];
    assert_sorted(&formula, &[0.5, 0.0, 1.0, 0.1, 5.0], &fit, &exchanged);
    assert_sorted(&formula, &[0.5, 0.0, 1.0, 0.0, 5.0], &fit, &exchanged);
    assert_sorted(&formula, &[0.5, 0.0, 1.0, 4.0, 1.2], &fit, &fit);

    let starts =
        ModelOptions::new().parameter(Setting::new("a").start(9.0)).parameter(Setting::new("b").start(1.0));
    assert_sorted(&model_with(law, &scope(), &starts), &[], &fit, &exchanged);

    // Two of three true means are tied, and the spreads tell those components apart.
    let three = model("y ~ Mixture([1, 1, 1] / 3, [Normal(a, s), Normal(b, t), Normal(c, u)])", &scope());
    let truth = [0.0, 4.0, 0.0, 1.0, 9.0, 1.0];
    assert_sorted(&three, &truth, &[8.0, 0.7, -0.1, 0.9, 0.3, 5.0], &[0.3, 5.0, -0.1, 0.9, 8.0, 0.7]);
}

#[test]
fn a_fit_is_not_sorted_where_the_sample_tells_its_components_apart() {
    struct Fixed;
    impl inference::Estimator for Fixed {
        fn outputs(&self) -> usize {
            2
        }
        fn estimate(&mut self, _: Sample<'_>, out: &mut [f64]) -> Result<(), inference::Failure> {
            out.copy_from_slice(&[3.0, 1.0]);
            Ok(())
        }
    }

    let formula = model("y ~ Mixture([0.5, 0.5], [Normal(a * (1 + (x > 100)), 1), Normal(b, 1)])", &scope());
    let mut estimator = formula.labels(&[]).unwrap().after(Box::new(Fixed));
    for (x, expected) in [(5.0, [1.0, 3.0]), (500.0, [3.0, 1.0])] {
        let mut theta = [0.0; 2];
        estimator.estimate(Sample::from_columns(&[&[1.0, 2.5], &[0.0, x]]), &mut theta).unwrap();
        assert_eq!(theta, expected);
    }
}
