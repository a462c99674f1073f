//! Expectations under users' laws that are hard to take: those that barely exist or do not, and those with a
//! distant component. The exact values are closed forms, or from `reference/cox_snell.py`.

use formula::{CustomFamily, Form, Function, ModelFormula, Scope};
use inference::{Failure, cox_snell};
use numerics::{math::pow, special::gamma, stats};

use super::{assert_close, definition, family, generator, model, parsed};

/// A name, a form, a formula, the parameters and the support.
type Law = (&'static str, Form, &'static str, &'static [&'static str], &'static str);

const THREE: &[&str] = &["a", "b > 0", "c > 0"];
const MIXED: &[&str] = &["0 < p < 1", "m", "s > 0"];

#[rustfmt::skip]
const LAWS: &[Law] = &[
    ("Pareto", Form::Density, "a / (1 + x)^(a + 1)", &["a > 0"], "x > 0"),
    ("LogLogistic", Form::Cdf, "x^a / (1 + x^a)", &["a > 0"], "x > 0"),
    ("Student", Form::Density, "(1 + x^2 / a)^(-(a + 1) / 2) / (sqrt(a) * beta(0.5, a / 2))", &["a > 0"], "x"),
    ("LogGamma", Form::Density, "a^2 * log(x) / x^(a + 1)", &["a > 0"], "x > 1"),
    ("Yule", Form::Mass, "a * beta(x, a + 1)", &["a > 0"], "x >= 1"),
    ("Wide", Form::Density, "exp(-log(x)^2 / (2 * s^2)) / (x * s * sqrt(2 * pi))", &["s > 0"], "x > 0"),
    ("Cut", Form::Density, "ifelse(x < 1000, 1 / x^2 / 0.999, 0)", &[], "x > 1"),
    ("Gpd", Form::Density, "(1 + b * x / a)^(-1 / b - 1) / a", &["a > 0", "b"], "x > 0 & 1 + b * x / a > 0"),
    ("Gev", Form::Cdf, "exp(-(1 + c * (x - a) / b)^(-1 / c))", &["a", "b > 0", "c"], "1 + c * (x - a) / b > 0"),
    ("Weibull3", Form::Cdf, "1 - exp(-((x - a) / b)^c)", THREE, "x > a"),
    ("Gamma3", Form::Density, "((x - a) / b)^(c - 1) * exp(-(x - a) / b) / (b * gamma(c))", THREE, "x > a"),
    ("Burr", Form::Cdf, "1 - (1 + (x / b)^a)^-c", &["a > 0", "b > 0", "c > 0"], "x > 0"),
    (
        "Pearson3", Form::LogDensity, "(c - 1) * log((x - a) / b) - (x - a) / b - lgamma(c) - log(abs(b))",
        &["a", "b", "c > 0"], "(x - a) / b > 0",
    ),
    ("Mix", Form::Density, "(1 - p) * pdf(Normal(0, 1), x) + p * pdf(Normal(m, s), x)", MIXED, "x"),
    ("MixCdf", Form::Cdf, "(1 - p) * cdf(Normal(0, 1), x) + p * cdf(Normal(m, s), x)", MIXED, "x"),
    ("Shifted", Form::Density, "(1 - p) * pdf(Normal(0, 1), x) + p * pdf(Normal(m + 3e7, s), x)", MIXED, "x"),
    ("Counts", Form::Mass, "(1 - p) * pdf(Poisson(2), x) + p * pdf(Poisson(m), x)", &["0 < p < 1", "m > 0"], "x >= 0"),
];

fn scope() -> Scope {
    LAWS.iter().fold(Scope::new(), |scope, &(name, form, formula, parameters, support)| {
        scope.family(family(name, &definition(form, formula, parameters, support)))
    })
}

fn numbers(text: &str) -> Vec<f64> {
    text.split(' ').map(|number| number.parse().unwrap()).collect()
}

#[test]
fn a_moment_is_right_or_else_absent() {
    let pareto = |a: f64| (Some(1.0 / (a - 1.0)), Some(a / ((a - 1.0) * (a - 1.0) * (a - 2.0))));
    let yule = |a: f64| (Some(a / (a - 1.0)), Some(a * a / ((a - 1.0) * (a - 1.0) * (a - 2.0))));
    let from_raw = |first: f64, second: f64| (Some(first), Some(second - first * first));
    let log_logistic = |power: f64| gamma(1.0 + power) * gamma(1.0 - power);
    let e = std::f64::consts::E;

    let scope = scope();
    for (text, (mean, variance)) in [
        ("Pareto(0.5)", (None, None)),
        ("Pareto(1)", (None, None)),
        ("Pareto(1.01)", (Some(100.0), None)),
        ("Pareto(1.9)", (Some(1.0 / 0.9), None)),
        ("Pareto(2)", (Some(1.0), None)),
        ("Pareto(2.01)", pareto(2.01)),
        ("Pareto(3)", pareto(3.0)),
        ("Truncated(Pareto(2), lower = 1)", (Some(3.0), None)),
        ("LogLogistic(1)", (None, None)),
        ("LogLogistic(2)", (Some(log_logistic(0.5)), None)),
        ("LogLogistic(4)", from_raw(log_logistic(0.25), log_logistic(0.5))),
        ("Student(1)", (None, None)),
        ("Student(2)", (Some(0.0), None)),
        ("Student(2.1)", (Some(0.0), Some(21.0))),
        ("LogGamma(2)", (Some(4.0), None)),
        ("LogGamma(2.5)", from_raw(25.0 / 9.0, 25.0)),
        ("Yule(1)", (None, None)),
        ("Yule(2)", (Some(2.0), None)),
        ("Yule(2.5)", yule(2.5)),
        ("Yule(6)", yule(6.0)),
        ("Wide(5)", from_raw(pow(e, 12.5), pow(e, 50.0))),
        ("Cut()", from_raw(numerics::math::ln(1000.0) / 0.999, 1000.0)),
        ("Gpd(1e-8, 0.5)", (Some(2e-8), None)),
        ("Gpd(1, -2)", (Some(1.0 / 3.0), Some(1.0 / 45.0))),
        ("Gev(0, 1, 0.5)", (Some(2.0 * (gamma(0.5) - 1.0)), None)),
        ("Burr(4, 1, 0.25)", (None, None)),
        ("Burr(4, 1, 0.5)", (Some(gamma(0.25) * gamma(1.25) / gamma(0.5)), None)),
    ] {
        let law = scope.law(&parsed(text)).unwrap();
        for (found, exact) in [(law.mean(), mean), (law.variance(), variance)] {
            assert_eq!(found.is_some(), exact.is_some(), "{text}: {found:?}");
            let size = exact.filter(|&exact| exact != 0.0).unwrap_or(1.0);
            assert!((found.unwrap_or(0.0) - exact.unwrap_or(0.0)).abs() < 1e-6 * size, "{text}: {found:?}");
        }
    }
}

#[test]
fn a_distant_component_counts_as_in_a_built_in_mixture() {
    let normals = |p: f64, m: f64, s| format!("Mixture([1 - {p}, {p}], [Normal(0, 1), Normal({m}, {s})])");
    let counts = |p: f64, m: f64| format!("Mixture([1 - {p}, {p}], [Poisson(2), Poisson({m})])");

    let scope = scope();
    for (text, original, place) in [
        ("Mix(p, 50, 0.1)", normals(0.01, 50.0, 0.1), 50.0),
        ("Mix(p / 100, -1e4, 0.01)", normals(1e-4, -1e4, 0.01), -1e4),
        ("Mix(p * 50, 1e6, 1)", normals(0.5, 1e6, 1.0), 1e6),
        ("Mix(p / 1e3, 300, 2)", normals(1e-5, 300.0, 2.0), 300.0),
        ("MixCdf(p, 500, 0.1)", normals(0.01, 500.0, 0.1), 500.0),
        ("Shifted(p, 5, 0.5)", normals(0.01, 3e7 + 5.0, 0.5), 3e7 + 5.0),
        ("Counts(p, 2000)", counts(0.01, 2000.0), 2000.0),
        ("Counts(p / 100, 1e6)", counts(1e-4, 1e6), 1e6),
    ] {
        let scope = scope.clone().constant("p", 0.01);
        CustomFamily::check_uses(&parsed(text), &scope).unwrap_or_else(|error| panic!("{text}: {error}"));

        let mut calls = vec!["mean(LAW)".to_owned(), "var(LAW)".to_owned()];
        for x in [1.0, place / 2.0, place - 1.0, place] {
            calls.extend([format!("cdf(LAW, {x})"), format!("survival(LAW, {x})")]);
        }
        calls.extend(
            ["quantile(LAW, 3e-6)", "upper_quantile(LAW, 3e-6)", "quantile(LAW, 0.995)"].map(String::from),
        );

        for call in calls {
            let exact = scope.number(&parsed(&call.replace("LAW", &original))).unwrap();
            let call = call.replace("LAW", text);
            let interpreted = scope.number(&parsed(&call)).unwrap();
            let compiled = Function::new(&parsed(&call), &scope, &["p"]).unwrap().value(&[0.01]);
            for found in [interpreted, compiled] {
                assert!(
                    (found - exact).abs() <= 1e-6 * exact.abs() + 1e-15,
                    "{call} is {found:e}, not {exact:e}"
                );
            }
        }
    }

    // Too light for any sample, it still moves the mean.
    assert_close(scope.number(&parsed("mean(Mix(1e-9, 1e9, 1))")).unwrap(), 1.0, 1e-6, "a light component");

    let mut slope = [0.0];
    Function::new(&parsed("mean(Mix(0.01, m, 0.1))"), &scope, &["m"]).unwrap().gradient(&[50.0], &mut slope);
    assert_close(slope[0], 0.01, 1e-6, "the slope of the mean");
}

/// n times the bias.
fn bias(law: &str, theta: &[f64]) -> Result<Vec<f64>, Failure> {
    let arguments = |list: Vec<String>| format!("{law}({})", list.join(", "));
    let scope = scope().column("x");
    let truth = scope.law(&parsed(&arguments(theta.iter().map(f64::to_string).collect()))).unwrap();
    let x = truth.sample_n(50, &mut generator(1));

    let names = arguments((0..theta.len()).map(|i| format!("t{i}")).collect());
    let mut model = model(&format!("x ~ {names}"), &scope).model();
    model.load(x.as_slice().into()).unwrap();

    let mut bias = vec![0.0; theta.len()];
    cox_snell(&mut model, theta, &mut bias)?;
    Ok(bias.iter().map(|bias| bias * x.len() as f64).collect())
}

#[test]
fn cox_snell_is_right_up_to_where_it_diverges() {
    // The closed form of Giles, Feng and Godwin (2016).
    for (scale, xi) in
        [(1.0, 2.0), (1.0, 0.3), (1e-6, -0.1), (3.0, -0.2), (1e6, -0.25), (1.0, -0.3), (2.0, -0.33)]
    {
        let exact = [scale * (3.0 + 5.0 * xi + 4.0 * xi * xi), -(1.0 + xi) * (3.0 + xi)];
        let found = bias("Gpd", &[scale, xi]).unwrap_or_else(|failure| panic!("at {xi}: {failure}"));
        for (found, exact) in found.into_iter().zip(exact) {
            assert_close(found, exact / (1.0 + 3.0 * xi), 1e-4, &format!("the bias at {xi}"));
        }
    }

    for line in include_str!("../../reference/cox_snell.tsv").lines() {
        let [law, theta, exact] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let found = bias(law, &numbers(theta)).unwrap_or_else(|failure| panic!("{line}: {failure}"));
        found
            .into_iter()
            .zip(numbers(exact))
            .for_each(|(found, exact)| assert_close(found, exact, 1e-4, line));
    }
}

#[test]
fn cox_snell_fails_where_it_diverges() {
    for xi in [-1.0 / 3.0, -0.334, -0.35, -0.4, -0.49, -0.5, -0.7, -1.5] {
        let shape = -1.0 / xi;
        for (law, theta) in [
            ("Gpd", &[2.0, xi][..]),
            ("Gev", &[10.0, 2.0, xi]),
            ("Weibull3", &[0.0, 2.0, shape]),
            ("Gamma3", &[-7.0, 0.01, shape]),
        ] {
            assert_eq!(bias(law, theta), Err(Failure::NoExpectation), "{law} at {theta:?}");
        }
    }
}

#[test]
fn cox_snell_sees_both_components_of_a_mixture() {
    // Far apart, each component is estimated as if alone, from about np rows: only its SD has a bias, of −3σ/4np.
    let found = bias("Mix", &[0.2, 300.0, 0.5]).unwrap();
    assert!(found[0].abs() < 1e-5 && found[1].abs() < 1e-5, "{found:?}");
    assert_close(found[2], -0.75 * 0.5 / 0.2, 1e-5, "the bias of the SD");
}

fn by_moments(model: &ModelFormula, x: &[f64], hint: Option<&[f64]>) -> Result<Vec<f64>, Failure> {
    let mut estimator = model.moments().unwrap();
    let mut theta = vec![0.0; estimator.outputs()];
    estimator.start_near(hint);
    estimator.estimate(x.into(), &mut theta).map(|()| theta)
}

/// The mean, the standard deviation and the skewness, as the method of moments takes them.
fn moments(x: &[f64]) -> [f64; 3] {
    let (mean, sd) = (stats::mean(x), stats::sd(x));
    let cubes: Vec<f64> = x.iter().map(|x| pow((x - mean) / sd, 3.0)).collect();
    [mean, sd, stats::mean(&cubes)]
}

#[test]
fn pearson_iii_has_its_closed_form_in_any_unit_and_of_either_sign() {
    let scope = scope().column("x");
    let pearson = model("x ~ Pearson3(a, b, c)", &scope);
    let mut rng = generator(3);

    for shape in [0.3, 2.0, 50.0, 1e4] {
        let law = scope.law(&parsed(&format!("Gamma({shape}, 1)"))).unwrap();
        for (origin, unit) in [(0.0, 1.0), (1e6, -3e4), (-5.0, 1e-3), (0.0, -1e-12), (1e15, 1e12)].repeat(10)
        {
            let x: Vec<f64> = law.sample_n(25, &mut rng).iter().map(|x| origin + unit * x).collect();
            let [mean, sd, skewness] = moments(&x);

            for hint in [None, Some(&[origin, -unit, shape][..])] {
                let theta =
                    by_moments(&pearson, &x, hint).unwrap_or_else(|why| panic!("at {skewness}: {why}"));
                let exact = [mean - 2.0 * sd / skewness, sd * skewness / 2.0, 4.0 / (skewness * skewness)];
                assert!(
                    (theta[0] - exact[0]).abs() < 1e-5 * (sd / skewness).abs(),
                    "{theta:?}, not {exact:?}"
                );
                assert_close(theta[1], exact[1], 1e-5, "the scale");
                assert_close(theta[2], exact[2], 1e-5, "the shape");
            }
        }
    }
}

#[test]
fn an_estimate_by_moments_has_the_samples_moments() {
    // Each law's mean, and the raw moments of (X − origin) / unit.
    type Exact = fn(&[f64], f64) -> (f64, f64, f64);
    let cases: [(&str, &str, Exact); 4] = [
        ("Weibull3(a, b, c)", "Weibull3(1e4, 300, 1.7)", |t, p| (t[0], t[1], gamma(1.0 + p / t[2]))),
        ("Gev(a, b, c)", "Gev(1e-3, 1e-5, 0.2)", |t, p| {
            (t[0] - t[1] / t[2], t[1] / t[2], gamma(1.0 - p * t[2]))
        }),
        ("Gpd(a, b)", "Gpd(1e7, 0.3)", |t, p| (-t[0] / t[1], t[0] / t[1], 1.0 / (1.0 - p * t[1]))),
        ("Pareto(a)", "Pareto(1.2)", |t, p| (-1.0, 1.0, t[0] / (t[0] - p))),
    ];

    let scope = scope().column("x");
    let mut rng = generator(4);
    for (text, truth, exact) in cases {
        let model = model(&format!("x ~ {text}"), &scope);
        let truth = scope.law(&parsed(truth)).unwrap();
        for _ in 0..20 {
            let x = truth.sample_n(60, &mut rng);
            let theta = by_moments(&model, &x, None).unwrap_or_else(|why| panic!("{text}: {why}"));

            let (origin, unit, first) = exact(&theta, 1.0);
            let variance = exact(&theta, 2.0).2 - first * first;
            let third = exact(&theta, 3.0).2 - 3.0 * first * variance - pow(first, 3.0);
            let found = [
                origin + unit * first,
                unit.abs() * variance.sqrt(),
                unit.signum() * third / pow(variance, 1.5),
            ];
            for (found, wanted) in found.into_iter().zip(moments(&x)).take(theta.len()) {
                assert_close(found, wanted, 1e-6, text);
            }
        }
    }
}

#[test]
fn moments_that_no_member_has_are_a_failure() {
    let gamma = model("x ~ Gamma3(a, b, c)", &scope().column("x"));
    assert_eq!(by_moments(&gamma, &[1.0, 7.0, 8.0, 9.0], None), Err(Failure::NoMomentSolution));
}
