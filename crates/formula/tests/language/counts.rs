//! Counts that arithmetic has left a rounding error away from a whole number, and counts beyond a limit.

use formula::{Function, Program, Scope};
use inference::Failure;

use crate::{parsed, scope_of};

#[test]
fn a_count_within_the_tolerance_is_that_number() {
    for text in [
        "cdf(Binomial(100, 0.3), K)",
        "pdf(Binomial(100, 0.3), K)",
        "logpdf(Poisson(20), K)",
        "survival(NegativeBinomial(3, 0.1), K)",
        "cdf(Binomial(K, 0.3), 9)",
        "mean(DiscreteUniform(1, K))",
        "cdf(Truncated(Poisson(30), 0, K), 20)",
        "pdf(Mixture([0.5, 0.5], [Poisson(20), Poisson(30)]), K)",
    ] {
        let at = |count: &str| parsed(&text.replace('K', count));
        let exact = Scope::new().number(&at("29")).unwrap();
        for count in ["100 * 0.29", "29 + 5e-8"] {
            assert_eq!(Scope::new().number(&at(count)), Ok(exact), "{text} at {count}");

            let mut compiled =
                Function::new(&parsed(&format!("a * {}", at(count))), &Scope::new(), &["a"]).unwrap();
            assert!((compiled.value(&[1.0]) / exact - 1.0).abs() < 1e-12, "{text} at {count}");
        }

        let mut of_data = Program::new(&at("100 * p[1]"), &scope_of(&["p"])).unwrap();
        assert_eq!(of_data.evaluate((&[0.29]).into(), &[]), Ok(&[exact][..]), "{text}");
    }

    let number = |text| Scope::new().number(&parsed(text)).unwrap();
    // R's pbinom(29, 100, 0.3).
    assert!((number("cdf(Binomial(100, 0.3), 100 * 0.29)") - 0.462_339_736_015).abs() < 1e-11);
    assert_eq!(number("choose(30, 100 * 0.29)"), 30.0);
    assert_eq!(number("(1:30)[100 * 0.29]"), 29.0);
    assert_eq!(number("cdf(Poisson(30), 29 - 1e-6)"), number("cdf(Poisson(30), 28)"));
    assert_eq!(number("pdf(Discrete([1e-8, 1], [0.25, 0.75]), 1e-8)"), 0.25);
}

#[test]
fn a_limit_that_is_passed_is_named() {
    for (text, failure) in [
        ("sum(rep(1, x[1] * 1e7))", Failure::TooManyValues),
        ("sum(seq(1, x[1] * 1e7))", Failure::TooManyValues),
        ("cor(1:(x[1] * 3e4), 1:(x[1] * 3e4), method = 'kendall')", Failure::OverLimit),
        ("sum(rep(1, -x[1]))", Failure::InvalidParameters),
    ] {
        let mut program = Program::new(&parsed(text), &scope_of(&["x"])).unwrap();
        assert_eq!(program.evaluate((&[2.0]).into(), &[]), Err(failure), "{text}");
    }
}
