//! Users' families against the built-in ones that they copy, and the checks that refuse bad ones.

use formula::{CustomFamily, Form, Part, Scope, UserFamily};

use super::{assert_close, copies, definition, family, generator, parsed};

const PAIRS: [(&str, &str); 11] = [
    ("Kw(2, 3)", "Kumaraswamy(2, 3)"),
    ("MyBeta(0.3, 4)", "Beta(0.3, 4)"),
    ("MyGamma(300, 1e-6)", "Gamma(300, 1e-6)"),
    ("MyWeibull(0.7, 1e9)", "Weibull(0.7, 1e9)"),
    ("MyLomax(1.5, 2)", "Lomax(1.5, 2)"),
    ("MyLaplace(-40, 0.5)", "Laplace(-40, 0.5)"),
    ("MyUniform(-1, 3)", "Uniform(-1, 3)"),
    ("MyPoisson(3.5)", "Poisson(3.5)"),
    ("MyPoisson(5000)", "Poisson(5000)"),
    ("Truncated(MyGamma(2, 1), 1, 4)", "Truncated(Gamma(2, 1), 1, 4)"),
    (
        "Mixture([0.3, 0.7], [Kw(2, 3), MyGamma(2, 1)])",
        "Mixture([0.3, 0.7], [Kumaraswamy(2, 3), Gamma(2, 1)])",
    ),
];

#[test]
fn copies_agree_with_the_built_in_families_far_into_the_tails() {
    let scope = copies();
    for (text, original) in PAIRS {
        let [copy, original] = [text, original].map(|text| scope.law(&parsed(text)).unwrap());
        CustomFamily::check_uses(&parsed(text), &scope).unwrap();
        assert_eq!(copy.support(), original.support(), "{text}");
        for p in [1e-7, 0.01, 0.3, 0.6] {
            let (low, high) = (original.quantile(p), original.upper_quantile(p));
            assert_close(copy.quantile(p), low, 1e-7, &format!("quantile({text}, {p})"));
            assert_close(copy.upper_quantile(p), high, 1e-7, &format!("upper_quantile({text}, {p})"));
            assert_close(copy.cdf(low), original.cdf(low), 1e-7, &format!("cdf({text}, {low})"));
            assert_close(
                copy.survival(high),
                original.survival(high),
                1e-7,
                &format!("survival({text}, {high})"),
            );
            assert_close(copy.pdf(low), original.pdf(low), 1e-10, &format!("pdf({text}, {low})"));
        }
        for (found, expected) in [(copy.mean(), original.mean()), (copy.variance(), original.variance())] {
            assert_eq!(found.is_some(), expected.is_some(), "moments of {text}");
            assert_close(found.unwrap_or(0.0), expected.unwrap_or(0.0), 1e-8, &format!("moments of {text}"));
        }
    }
}

#[test]
fn draws_have_the_right_distribution() {
    let (scope, mut rng, n) = (copies(), generator(2), 4000);
    for (text, original) in PAIRS {
        let [copy, original] = [text, original].map(|text| scope.law(&parsed(text)).unwrap());
        let mut x = copy.sample_n(n - 400, &mut rng);
        x.extend((0..400).map(|_| copy.draw(&mut rng)));
        for point in [0.05, 0.3, 0.5, 0.9].map(|p| original.quantile(p)) {
            let (p, share) =
                (original.cdf(point), x.iter().filter(|&&x| x <= point).count() as f64 / n as f64);
            assert!((share - p).abs() < 4.0 * (p * (1.0 - p) / n as f64).sqrt(), "{text}: {share}, not {p}");
        }
    }
}

#[test]
fn a_mass_function_may_have_a_heavy_tail() {
    // P(X > x) = 1/(x + 1).
    let law = family("Heavy", &definition(Form::Mass, "1 / (x * (x + 1))", &[], "x > 0"));
    law.check(&[]).unwrap();
    let law = law.law(&[]).unwrap();
    for x in [1.0, 100.0, 1e5, 1e9] {
        assert_close(law.survival(x), 1.0 / (x + 1.0), 1e-7, "survival");
    }
    assert_eq!(law.quantile(0.7), 3.0);
    assert_eq!(law.mean(), None);
}

#[test]
fn a_check_gives_the_figure_that_it_found() {
    let exponential = || definition(Form::Density, "a * exp(-a * x)", &["a > 0"], "x > 0");
    let of = |form, formula, support| definition(form, formula, &["a > 0"], support);
    let cases = [
        (
            of(Form::Density, "exp(-a * x)", "x > 0"),
            Part::Formula,
            "with a = 2, the density must integrate to 1, but integrates to 0.5",
        ),
        (of(Form::Density, "1 + 3 * a * (x - 0.5)", "0 < x < 1"), Part::Formula, "must be at least 0"),
        (of(Form::Density, "a / x", "x > 1"), Part::Formula, "integra"),
        (of(Form::Mass, "a^-x", "x >= 0"), Part::Formula, "sum to 2"),
        (of(Form::Mass, "(a - x) / 2", "0 <= x <= 3"), Part::Formula, "is -0.5 at 3"),
        (of(Form::Cdf, "exp(-a * x)", "x > 0"), Part::Formula, "must be at least 0"),
        (of(Form::Cdf, "a - exp(-x)", "x > 0"), Part::Formula, "off by a constant"),
        (
            exponential().quantile(parsed("-a * log(1 - u)")),
            Part::Quantile,
            "is 1.3862944, but by the other formula it is 0.34657359",
        ),
        (exponential().quantile(parsed("-log(u) / a")), Part::Quantile, "write `1 - u`"),
        (
            definition(Form::Density, "1", &["0 < p <= 1"], "0 < x < 1"),
            Part::Parameter(0),
            "above 0 and at most 1, but is 2",
        ),
    ];
    for (definition, part, message) in cases {
        let error = family("Bad", &definition).check(&[2.0]).unwrap_err();
        assert!(error.part == Some(part) && error.to_string().contains(message), "{error:?}");
    }
}

#[test]
fn a_family_whose_argument_varies_by_row_is_checked_too() {
    let unscaled = family("Bad", &definition(Form::Density, "exp(-a * x)", &["a > 0"], "x > 0"));
    let scope = copies().family(unscaled).column("z");
    let error = CustomFamily::check_uses(&parsed("1 + Bad(exp(z))"), &scope).unwrap_err();
    assert_eq!((error.family.as_deref(), error.part), (Some("Bad"), Some(Part::Formula)));
    CustomFamily::check_uses(&parsed("MyGamma(2, exp(z)) + MyUniform(z, z + 1)"), &scope).unwrap();
}

#[test]
fn mistakes_in_a_definition_name_their_part() {
    let cases: [(&str, &[&str], &str, Part, &str); 6] = [
        ("a * z", &["a"], "x > 0", Part::Formula, "z"),
        ("1", &["a", "a > 0"], "x > 0", Part::Parameter(1), "already taken"),
        ("1", &["a == 1"], "x > 0", Part::Parameter(0), "a lower limit"),
        ("1", &["x > 0"], "x > 0", Part::Parameter(0), "cannot be a parameter"),
        ("1", &[], "1 < x < 0", Part::Support, "must be below"),
        ("1", &[], "y > 0", Part::Support, "give `x`"),
    ];
    for (formula, parameters, support, part, message) in cases {
        let definition = definition(Form::Density, formula, parameters, support);
        let error = CustomFamily::new("Bad", &definition, &Scope::new()).unwrap_err();
        assert!(error.part == Some(part) && error.message.contains(message), "{error:?}");
    }
}
