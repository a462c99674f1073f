//! What a mistake is answered with.

use formula::{Error, MAX_DEPTH, MAX_LENGTH, MAX_NESTING, Program, Scope, Statistic, parse, parse_model};

use crate::parsed;

fn scope() -> Scope {
    Scope::new().column_of("x", 30).column_of("y", 10).constant("sigma", -2.0).constant("n", 30.0)
}

fn error_of(text: &str) -> Error {
    parse(text).and_then(|expr| Program::scalar(&expr, &scope())).expect_err(text)
}

/// The formula, the part that the error points at, and words that it has.
const MISTAKES: &[(&str, &str, &str)] = &[
    ("", "", "empty"),
    ("mean(x", "(", "never closed"),
    ("2 sigma", "2 sigma", "write `2 * sigma`"),
    ("1 +", "+", "a value is missing"),
    ("0,5", ",", "decimals have a point"),
    ("sigma²", "²", "`x^2`"),
    ("x^{2}", "{", "round brackets"),
    ("1e999", "1e999", "too large"),
    ("θ + sigam", "θ", "`θ` is not defined"),
    ("1 + sigam", "sigam", "did you mean `sigma`"),
    ("meen(x)", "meen", "did you mean `mean`"),
    ("sigma(x + 1)", "sigma", "to multiply"),
    ("dnorm(1)", "dnorm", "pdf(Normal(mean, sd), x)"),
    ("rnorm(n)", "rnorm", "write `Normal(mean, sd)`"),
    ("qt(0.975, 3)", "qt", "quantile(StudentT(df), p)"),
    ("pchisq(1, 3)", "pchisq", "cdf(ChiSquared(df), x)"),
    ("normal(0, 1)", "normal", "`Normal(mean, sd)`"),
    ("t.test(x, y)", "t.test", "did you mean `t_test`"),
    ("shapiro.test(x)", "shapiro.test", "did you mean `shapiro_test`"),
    ("t_test(x, y)$p.value", "$", "p-value"),
    ("t_test(x, y, var.equal = TRUE)", "var.equal", "did you mean `equal_variance`"),
    ("t_test(x, alternative = less)", "less", "write `'less'`"),
    ("t_test(x, alternative = 'lower')", "'lower'", "'two-sided', 'less', 'greater'"),
    ("t_test(x, 5)", "5", "`t_test(x, mu = 1)`"),
    ("t_test(x, paired = true)", "true", "no meaning for one sample"),
    ("t_test(x, y, paired = true)", "t_test(x, y, paired = true)", "pairs 30 numbers with 10"),
    ("ks_test(x, 'pnorm')", "'pnorm'", "Normal(0, 1)"),
    ("chisq_test([3, 4], [0.5, 0.5])", "[0.5, 0.5]", "`p = ...`"),
    ("sum(seq(0, 1, length.out = 3))", "length.out", "did you mean `length_out`"),
    ("mean(x, na.rm = TRUE)", "na.rm", "no missing values"),
    ("sum(x, na.rm = TRUE)", "na.rm", "no missing values"),
    ("mean(x, trim = 10)", "10", "from 0 to 0.5, but is 10"),
    ("mean(x, y)", "y", "one number is needed"),
    ("quantile(x, 95)", "95", "from 0 to 1, but is 95"),
    ("quantile(0.9, Normal(0, 1))", "Normal(0, 1)", "write `quantile(Normal(0, 1), 0.9)`"),
    ("cdf(2, Normal(0, 1))", "Normal(0, 1)", "the distribution comes first"),
    ("cdf(gamma(2, 1), 1)", "gamma(2, 1)", "`Gamma(shape, rate)`"),
    ("Normal(0)", "Normal", "needs the argument `sd`"),
    ("Normal(0, sigma)", "sigma", "`sd` must be positive, but is -2"),
    ("Normal(mean(x), sigma)", "sigma", "`sd` must be positive, but is -2"),
    ("Normal(mu = 0, sd = 1)", "mu", "did you mean `mean`"),
    ("Gamma(2, rate = 1, scale = 1)", "scale", "not both"),
    ("Mixture([1], [Normal(0, 1), Normal(1, 1)])", "[1]", "weights"),
    ("mean(Cauchy(0, 1))", "Cauchy(0, 1)", "has no mean"),
    ("mean(x + Normal(0, 1))", "x + Normal(0, 1)", "one draw would serve every row"),
    ("1 + log(sigma)", "log(sigma)", "here `sigma` is -2"),
    ("x", "x", "`mean(x)`"),
    ("x[0]", "0", "from 1 to 30"),
    ("mean(x - y)", "x - y", "pairs 30 numbers with 10"),
    ("sum(1:1e9)", "1:1e9", "more than 10000000"),
    ("sum(rep(x, 1e6))", "rep(x, 1e6)", "more than 10000000"),
    ("sum(seq(0, 1, -0.1))", "seq(0, 1, -0.1)", "change its sign"),
    ("sum(sample(y, 11))", "11", "replace = true"),
    ("spline(x, x, 0, df = 1)", "1", "from 2 to"),
];

#[test]
fn an_error_points_at_the_mistake_and_suggests_the_fix() {
    let wrong: Vec<_> = MISTAKES
        .iter()
        .map(|&(text, culprit, words)| (text, culprit, words, error_of(text)))
        .filter(|(text, culprit, words, error)| {
            text[error.span.clone()] != **culprit || !error.to_string().contains(words)
        })
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_model_needs_one_tilde() {
    assert_eq!(parse_model("x = Normal(0, 1)").unwrap_err().span, 2..3);
    assert_eq!(parse_model("x ~ y ~ z").unwrap_err().span, 6..7);
}

#[test]
fn constants_and_estimators_refuse_what_they_cannot_know() {
    assert!(scope().number(&parsed("mean(x)")).unwrap_err().message.contains("a column"));
    assert!(scope().number(&parsed("Normal(0, 1)")).unwrap_err().message.contains("is random"));
    assert!(
        Statistic::new(&[parsed("mean(sample(x))")], &scope()).unwrap_err().message.contains("is random")
    );
}

#[test]
fn a_branch_that_is_not_taken_may_be_undefined() {
    let text = "ifelse(sigma > 0, log(sigma) + quantile(Normal(0, sigma), sigma), 3)";
    assert_eq!(scope().number(&parsed(text)), Ok(3.0));
}

#[test]
fn definitions_may_not_loop_or_explode() {
    let looping = Scope::new().definition("a", parsed("b + 1")).definition("b", parsed("a"));
    assert!(looping.number(&parsed("a")).unwrap_err().message.contains("in terms of itself"));
    let double = |scope: Scope, i| scope.definition(format!("a{}", i + 1), parsed(&format!("a{i} + a{i}")));
    let doubling = (0..60).fold(Scope::new().constant("a0", 1.0), double);
    assert_eq!(doubling.number(&parsed("a10")), Ok(1024.0));
    assert!(doubling.number(&parsed("a60")).unwrap_err().message.contains("parts"));
}

#[test]
fn the_largest_formulas_work_and_larger_ones_are_refused() {
    let nested = |open: &str, close: &str, depth| format!("{}n{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in [("(", ")"), ("abs(", ")"), ("[", "]"), ("ifelse(1, ", ", 0)"), ("median(", ")")] {
        assert_eq!(scope().number(&parsed(&nested(open, close, MAX_NESTING))), Ok(30.0), "{open}");
        assert!(error_of(&nested(open, close, MAX_NESTING + 1)).message.contains("nest"), "{open}");
    }
    assert_eq!(scope().number(&parsed(&nested("", "+0", MAX_DEPTH))), Ok(30.0));
    assert!(error_of(&nested("", "+0", MAX_DEPTH + 1)).message.contains("chain"));
    assert!(error_of(&"é".repeat(MAX_LENGTH)).message.contains("bytes"));
}
