//! Values against the interpreter, derivatives against differences, and batches against single points.

use formula::{Function, Scope};
use numerics::simd::{Level, with_level};
use prng::Rng;

use super::{assert_close, copies, generator, parsed};

fn function(text: &str, scope: &Scope) -> Function {
    Function::new(&parsed(text), scope, &["a", "b"]).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Richardson's extrapolation of central differences, and how far it moved the finer of them.
fn slope(mut f: impl FnMut(f64) -> f64) -> (f64, f64) {
    let [coarse, fine] = [2e-3, 1e-3].map(|h| (f(h) - f(-h)) / (2.0 * h));
    (fine + (fine - coarse) / 3.0, (fine - coarse).abs())
}

/// Gives false, having checked no derivative, where the formula is undefined or not smooth.
fn agrees(text: &str, scope: &Scope, at: [f64; 2]) -> Result<bool, String> {
    let mut f = function(text, scope);
    let (mut gradient, mut hessian) = ([0.0; 2], [0.0; 4]);
    let value = f.hessian(&at, &mut gradient, &mut hessian);
    let expected = scope.clone().constant("a", at[0]).constant("b", at[1]).number(&parsed(text));
    let Some(expected) = expected.ok().filter(|value| value.abs() < 1e6) else { return Ok(false) };
    if (value - expected).abs() > 1e-9 * expected.abs().max(1e-3) || value != f.value(&at) {
        return Err(format!("{text} at {at:?} is {value}, not {expected}"));
    }
    let mut checks = Vec::new();
    for j in 0..2 {
        let moved = |h: f64| std::array::from_fn::<_, 2, _>(|i| at[i] + if i == j { h } else { 0.0 });
        checks.push((gradient[j], slope(|h| f.value(&moved(h)))));
        for i in 0..2 {
            let partial = |h| {
                let mut gradient = [0.0; 2];
                f.gradient(&moved(h), &mut gradient);
                gradient[i]
            };
            checks.push((hessian[2 * i + j], slope(partial)));
        }
    }
    let smooth = checks.iter().all(|(_, (slope, error))| *error < 1e-4 * (1.0 + slope.abs()));
    for (exact, (slope, _)) in checks.into_iter().filter(|_| smooth) {
        let tolerance = 2e-6 * (1.0 + slope.abs()) + 1e-11 * value.abs();
        if exact.is_nan() || (exact - slope).abs() > tolerance {
            return Err(format!("{text} at {at:?} has the derivative {exact}, not {slope}"));
        }
    }
    Ok(smooth)
}

#[track_caller]
fn assert_all_agree(texts: impl IntoIterator<Item = String>, scope: &Scope, at: [f64; 2]) {
    let results = texts.into_iter().map(|text| (agrees(&text, scope, at), text));
    let faults: Vec<_> = results.filter(|(result, _)| *result != Ok(true)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_function_has_the_interpreters_value_and_the_right_derivatives() {
    let of_one = "abs sign sqrt cbrt exp expm1 log log1p log2 log10 logit qlogis expit plogis sin cos tan asin acos \
                  atan sinh cosh tanh asinh atanh floor ceiling trunc round gamma lgamma digamma trigamma factorial \
                  lfactorial erf erfc is_finite";
    let of_two = "atan2 beta lbeta pmin pmax min max log xor sum prod";
    let others = [
        "acosh(a + b)",
        "psigamma(a * b, 2)",
        "choose(9 * a, 3) + lchoose(7 * b, 2)",
        "ifelse(a > b, log(a - b), a^b)",
        "(a - 2)^3 + (a - 2)^-2 + (-b / 1.3)^65 / 1e5 + 2^a",
        "7 * a %% b + b %/% a",
        "(0 < a <= b) + !(a == b) + (a != b & b > 9 | a < 1)",
        "sum(logpdf(Normal(a + [1, 2, 3], b), c(2, 3, b))) + mean([a, b]^2)",
        "lgamma(a - 2) + digamma(a - 2)",
    ];
    let texts = of_one.split(' ').map(|name| format!("{name}(a * b / 2)"));
    let texts = texts.chain(of_two.split(' ').map(|name| format!("{name}(a, b)")));
    assert_all_agree(texts.chain(others.map(str::to_owned)), &Scope::new(), [0.62, 1.3]);
}

#[test]
fn functions_of_distributions_have_the_right_derivatives() {
    let mut texts = Vec::new();
    let two = "Normal Gamma Beta Weibull F Cauchy Logistic Laplace Gumbel Frechet Lomax InverseGamma \
               InverseGaussian Kumaraswamy NadarajahHaghighi Kw MyBeta MyGamma MyWeibull MyLomax MyLaplace";
    let others = [
        "LogNormal(a, 1 / b)",
        "Uniform(-a, b)",
        "MyUniform(-a, b)",
        "Exponential(a)",
        "Rayleigh(a)",
        "ChiSquared(a)",
        "StudentT(a)",
        "Frechet(a, 1, -b)",
        "Pareto(a, b / 20)",
        "GeneralizedPareto(-1 / a, b)",
        "GEV(1, b, 1 / a)",
        "Burr(a, b)",
        "Gompertz(1 / a, 1 / b)",
        "BirnbaumSaunders(a / 9, b / 5)",
        "SkewNormal(0, b, a)",
        "Triangular(-a, 0, b)",
        "Truncated(GEV(1, b, -1 / a), 0)",
        "Truncated(Gamma(a, b), 0.1, a)",
        "Truncated(Normal(-a, b), 0)",
        "Mixture([1 / a, 1 - 1 / a], [Gamma(a, b), Normal(1, b)])",
    ];
    for law in two.split(' ').map(|name| format!("{name}(a, b)")).chain(others.map(str::to_owned)) {
        let points = ["pdf", "logpdf", "cdf", "survival"].map(|name| format!("{name}({law}, a / 8)"));
        let quantiles = ["quantile", "upper_quantile"].map(|name| format!("{name}({law}, b / 20)"));
        let moments = ["mean", "sd"].map(|name| format!("{name}({law})"));
        let moments = moments.into_iter().filter(|_| !law.starts_with("Cauchy"));
        texts.extend(points.into_iter().chain(quantiles).chain(moments));
    }
    let counts = [
        "Poisson(a)",
        "MyPoisson(a)",
        "Binomial(9, 1 / a)",
        "NegativeBinomial(a, 1 / b)",
        "Geometric(1 / a)",
        "BetaBinomial(9, a, b)",
        "Truncated(Poisson(a), 1, 7)",
        "Discrete([1, 3, 8], [1 / a, 1 / b, 1 - 1 / a - 1 / b])",
    ];
    for law in counts {
        let points = ["pdf", "cdf", "survival"].map(|name| format!("{name}({law}, 3)"));
        texts.extend(points.into_iter().chain([format!("mean({law})"), format!("var({law})")]));
    }
    assert_all_agree(texts, &copies(), [4.4, 5.5]);
}

fn random_formula(rng: &mut impl Rng, depth: usize) -> String {
    let shapes = [
        "(# + #)",
        "(# - #)",
        "(# * #)",
        "(# / #)",
        "(1 - #)",
        "(1 + #)",
        "(-#)",
        "(#)^2",
        "(#)^#",
        "(1 / #)",
        "exp(#)",
        "log(#)",
        "log(#)",
        "sqrt(#)",
        "log1p(#)",
        "expm1(#)",
        "plogis(#)",
        "abs(#)",
        "ifelse(a < b, #, #)",
    ];
    let choices: &[&str] = if depth == 0 { &["a", "b", "a", "b", "3", "0.7"] } else { &shapes };
    let shape = choices[rng.next_u32() as usize % choices.len()];
    let parts = shape.split('#').map(str::to_owned);
    parts.reduce(|text, part| text + &random_formula(rng, depth - 1) + &part).unwrap()
}

#[test]
fn simplifying_random_formulas_changes_neither_values_nor_derivatives() {
    let mut rng = generator(0);
    let results = (0..1500).filter_map(|index| {
        let text = random_formula(&mut rng, 1 + index % 4);
        let at = [(); 2].map(|()| 4.0 * prng::uniform(&mut rng) - 1.5);
        // A constant part may be undefined, which is refused.
        Function::new(&parsed(&text), &Scope::new(), &["a", "b"])
            .ok()
            .map(|_| agrees(&text, &Scope::new(), at))
    });
    let (checked, faults): (Vec<_>, Vec<_>) =
        results.filter(|result| *result != Ok(false)).partition(Result::is_ok);
    assert!(faults.is_empty() && checked.len() > 750, "{} checked: {faults:#?}", checked.len());
}

#[test]
fn batches_have_the_bits_of_single_points_on_every_instruction_set() {
    let mut rng = generator(1);
    let columns = [(); 2].map(|()| (0..531).map(|_| 6.0 * prng::uniform(&mut rng) - 2.0).collect::<Vec<_>>());
    let fixed = ["lgamma(a) * digamma(b)", "pdf(Gamma(b, 2), a)", "cdf(StudentT(3), a)", "2", "b"];
    for text in (0..150).map(|_| random_formula(&mut rng, 3)).chain(fixed.map(str::to_owned)) {
        let Ok(mut f) = Function::new(&parsed(&text), &Scope::new(), &["a", "b"]) else { continue };
        let single: Vec<f64> = (0..531).map(|i| f.value(&[columns[0][i], columns[1][i]])).collect();
        for level in Level::available() {
            let mut batch = vec![0.0; 531];
            with_level(level, || f.values(&[&columns[0], &columns[1]], &mut batch));
            let same = |(a, b): (&f64, &f64)| a == b || (a.is_nan() && b.is_nan());
            assert!(batch.iter().zip(&single).all(same), "{text} on {level}");
        }
    }
}

#[test]
fn logarithms_keep_their_digits_where_the_written_formula_would_not() {
    let scope = copies();
    let cases = [
        ("log(1 + exp(a))", [800.0, 0.0], 800.0),
        ("log(1 - exp(-a))", [1e-20, 0.0], -46.051_701_859_880_914),
        ("logpdf(MyGamma(a, 1), b)", [500.0, 500.0], -4.026_409_249_060_229),
        ("log(survival(MyGamma(a, 1), b))", [1.0, 2000.0], -2000.0),
        (
            "logpdf(Mixture([0.5, 0.5], [Normal(0, 1), Normal(a, 1)]), b)",
            [0.0, 100.0],
            -5_000.918_938_533_205,
        ),
        ("pdf(Beta(a, 2), b)", [2.0, 1.5], 0.0),
    ];
    for (text, at, expected) in cases {
        assert_close(function(text, &scope).value(&at), expected, 1e-11, text);
    }
    assert!(function("pdf(Normal(0, a), b)", &scope).value(&[-1.0, 0.0]).is_nan());
}

#[test]
fn mistakes_point_at_their_cause() {
    let scope = Scope::new().column("y");
    let cases = [
        ("a + y", "y", "`y` is a column"),
        ("a + bb", "bb", "bb"),
        ("1 + median([a, b])", "median([a, b])", "cannot depend on a parameter or a variable"),
        ("pdf(Normal(a, -1), b)", "-1", "`sd` must be positive, but is -1"),
        ("2 * Normal(a, 1)", "Normal(a, 1)", "this is a distribution"),
        ("[a, b]", "[a, b]", "this gives 2"),
        ("sum([a, b] + [1, 2, 3])", "[a, b] + [1, 2, 3]", "cannot be paired"),
    ];
    for (text, culprit, message) in cases {
        let error = Function::new(&parsed(text), &scope, &["a", "b"]).unwrap_err();
        assert_eq!(&text[error.span.clone()], culprit);
        assert!(error.message.contains(message), "{text}: {error}");
    }
}
