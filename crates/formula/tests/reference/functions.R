# Writes functions.tsv: formulas with the values that R gives them. Run it in this folder.
# A named entry has our formula as its name and R's as its value; the others read the same in both.

set.seed(1)
data <- list(
  x = round(rnorm(24, 1, 2), 3),
  y = round(rexp(24), 3),
  z = round(rnorm(9, 0, 4), 3),
  u = round(runif(24), 4),
  g = rep(1:2, 12),
  k = rpois(24, 2)
)

same <- c(
  "-2^2", "2^3^2", "2^-1", "-1:2", "7 %% -3", "-7 %% 3", "-7 %/% 2", "1:3 * 2",
  "5:1", "!x > 0 & y < 1 | g == 1",
  "x^2 + x^3 + x^4", "y^0.5 + y^-1 + y^1.7", "x / y - g", "xor(x > 0, g == 1)",
  sprintf("%s(x)", c(
    "abs", "sign", "exp", "expm1", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "asinh", "floor",
    "ceiling", "trunc", "round", "gamma", "lgamma", "digamma", "trigamma", "plogis", "length", "sum", "prod",
    "min", "max", "range", "mean", "var", "sd", "median", "IQR", "mad", "sort", "order", "rank", "rev",
    "cumsum", "cumprod", "cummin", "cummax", "diff", "scale", "seq_along"
  )),
  sprintf("%s(u)", c("sqrt", "log", "log1p", "log2", "log10", "qlogis", "asin", "acos", "atanh")),
  sprintf("%s(k)", c("factorial", "lfactorial", "rank", "order", "unique", "median")),
  "acosh(1 + y)", "atan2(x, y - 1)", "log(y, 3)", "log(1000, base = 10)", "round(x, 1)",
  "round(x * 1000, -2)", "quantile(x, probs = 0.1)",
  "round(c(0.5, 1.5, 2.5, -0.5))", "round(c(0.15, 0.25, 0.35, 2.675), c(1, 1, 1, 2))", "psigamma(y, 2)",
  "beta(y, u)", "beta(2, 3)", "lbeta(y, 1e8)", "choose(10, k)", "choose(x, k)", "choose(100, 50)",
  "choose(3, c(-1, 5))", "choose(c(-2.5, 0.5, 7.5, 40.5), 35)", "lchoose(1000, k * 100)", "lchoose(x, 3)",
  "ifelse(x > 0, y, -g)", "ifelse(x > 0, log(x), 0)", "pmin(x, y, 1)", "pmax(x, 0)",
  "sum(x, z, 1)", "max(x, z)", "any(x > 4)", "all(x > -9)", "all(x > 0)", "mean(x > 0)",
  "mean(x, trim = 0.1)", "mean(x, 0.25)", "mean(z, trim = 0.5)", "mad(x, center = 0, constant = 1)",
  "quantile(x, 0.9)", sprintf("quantile(x, c(0, 0.01, 0.25, 0.3, 0.5, 0.6875, 0.99, 1), type = %d)", 1:9),
  "cov(x, y)", "cor(x, y)", "cor(x, k, method = 'spearman')", "cor(g, k, method = 'kendall')",
  "x[g == 1]", "x[3]", "x[-1]", "x[-(1:4)]", "x[c(2, 2, 24)]", "x[order(y)]", "sort(x)[2:5]", "which(x > 1)",
  "mean(x[g == 1]) - mean(x[g == 2])", "sort(x, decreasing = TRUE)", "order(k, decreasing = TRUE)",
  "head(x, 3)", "head(x, -20)", "tail(x, 2)", "tail(z, -2)", "tail(z, 99)", "diff(x, 3)",
  "tabulate(k + 1, 9)",
  "rep(z, 2)", "rep(1:2, each = 3)", "rep(1:2, times = 2, each = 2)", "rep(1:3, c(2, 0, 1))", "seq_len(4)",
  "seq(0, 1, 0.1)", "seq(2, -1, by = -0.7)", "seq(3, 1)", "c(x, 1, z)"
)

t_calls <- c(
  "x", "x, mu = 1", "x, z", "x, z, mu = -1, alternative = 'greater'", "x, y, paired = TRUE", "x, z, 'less'"
)
translated <- c(
  setNames(sprintf("t.test(%s)$p.value", t_calls), sprintf("t_test(%s)", t_calls)),
  "t_test(x, z, equal_variance = true)" = "t.test(x, z, var.equal = TRUE)$p.value",
  "t_test(x, z, output = 'statistic')" = "t.test(x, z)$statistic",
  "t_test(x, z, output = 'df')" = "t.test(x, z)$parameter",
  "ks_test(x, Normal(1, 2))" = "ks.test(x, 'pnorm', 1, 2)$p.value",
  "ks_test(x, Normal(mean(x), sd(x)), output = 'statistic')" =
    "ks.test(x, 'pnorm', mean(x), sd(x))$statistic",
  "ks_test(x, z, alternative = 'less')" = "ks.test(x, z, alternative = 'less')$p.value",
  "shapiro_test(y)" = "shapiro.test(y)$p.value",
  "chisq_test([12, 7, 9])" = "chisq.test(c(12, 7, 9))$p.value",
  "chisq_test(tabulate(g, 2), p = [0.3, 0.7])" = "chisq.test(tabulate(g, 2), p = c(0.3, 0.7))$p.value",
  "chisq_test(g, x > 1)" = "chisq.test(g, x > 1)$p.value",
  "chisq_test(g, k, correct = false)" = "chisq.test(g, k, correct = FALSE)$p.value",
  "p_adjust(u / 20)" = "p.adjust(u / 20)",
  "p_adjust(u / 20, 'BH')" = "p.adjust(u / 20, 'BH')",
  "cbrt(y)" = "y^(1 / 3)",
  "logit(u)" = "qlogis(u)",
  "expit(100 * x)" = "plogis(100 * x)",
  "erf(y)" = "pchisq(2 * y^2, 1)",
  "erfc(x)" = "2 * pnorm(-sqrt(2) * x)",
  "is_finite(log(x))" = "is.finite(log(x))",
  "0 < x <= 2" = "0 < x & x <= 2",
  "which_min(x)" = "which.min(x)",
  "which_max(k)" = "which.max(k)",
  "weighted_mean(x, y)" = "weighted.mean(x, y)",
  "skewness(y)" = "mean((y - mean(y))^3) / mean((y - mean(y))^2)^1.5",
  "kurtosis(y)" = "mean((y - mean(y))^4) / mean((y - mean(y))^2)^2",
  "rep([1, 2, 3], length_out = 7)" = "rep(1:3, length.out = 7)",
  "seq(-1, 1, length_out = 7)" = "seq(-1, 1, length.out = 7)",
  "seq(1, by = 2, length_out = 3)" = "seq(1, by = 2, length.out = 3)",
  "autoregress(x, [0.5, -0.2])" = "filter(x, c(0.5, -0.2), 'recursive')",
  "pdf(Normal(y, 2), x)" = "dnorm(x, y, 2)",
  "logpdf(Gamma(2, scale = u), y)" = "dgamma(y, 2, scale = u, log = TRUE)",
  "pdf(Poisson(y), k)" = "dpois(k, y)",
  "cdf(Binomial(10, u), k)" = "pbinom(k, 10, u)",
  "survival(Weibull(scale = 2, shape = g), y)" = "pweibull(y, g, 2, lower.tail = FALSE)",
  "quantile(Beta(2, 3), u)" = "qbeta(u, 2, 3)",
  "quantile(StudentT(length(x) - 1), 0.975)" = "qt(0.975, 23)",
  "upper_quantile(ChiSquared(g), 1e-30)" = "qchisq(1e-30, g, lower.tail = FALSE)",
  "mean(Gamma(g, 4))" = "g / 4",
  "var(Uniform(0, 3))" = "0.75",
  "sd(Exponential(y))" = "1 / y",
  "median(LogNormal(1, 2))" = "exp(1)",
  "IQR(Normal(0, 2))" = "4 * qnorm(0.75)",
  "mean(Discrete(z, rep(1 / 9, 9)))" = "mean(z)",
  "mean(Discrete([0, x], [1 - u, u]))" = "x * u",
  "pdf(Mixture([u, 1 - u], [Normal(0, 1), Normal(y, 3)]), x)" = "u * dnorm(x) + (1 - u) * dnorm(x, y, 3)",
  "cdf(Truncated(Normal(0, 1), lower = 0), y)" = "2 * pnorm(y) - 1",
  "survival(Truncated(Exponential(1), u, Inf), u + y)" = "exp(-y)",
  "bandwidth(x)" = "bw.nrd0(x)",
  "kde(x, z)" = "sapply(z, function(t) mean(dnorm(t, x, bw.nrd0(x))))",
  "kde_cdf(x, z, bandwidth = 2)" = "sapply(z, function(t) mean(pnorm(t, x, 2)))",
  "kde_quantile(x, 0.2, 2)" = "uniroot(function(t) mean(pnorm(t, x, 2)) - 0.2, c(-9, 9), tol = 1e-14)$root",
  "local_linear(x, y, 1, bandwidth = 2)" = "coef(lm(y ~ I(x - 1), weights = dnorm(x, 1, 2)))[1]",
  "local_linear(x, y, 1, deriv = 1, bandwidth = 2)" = "coef(lm(y ~ x, weights = dnorm(x, 1, 2)))[2]"
)

# R stops these searches early, or bins the data, so they agree to fewer digits.
rough <- c(
  "bandwidth(x, 'sheather-jones')" = "bw.SJ(x, nb = 1e6, tol = 1e-9)",
  "spline(x, y, df = 5)" = "fitted(smooth.spline(x, y, df = 5, all.knots = TRUE))",
  "spline(x, y, 2, df = 4, deriv = 1)" =
    "predict(smooth.spline(x, y, df = 4, all.knots = TRUE), 2, deriv = 1)$y",
  "spline_df(1:24, sin(1:24 / 3) + u)" = "smooth.spline(1:24, sin(1:24 / 3) + u, all.knots = TRUE)$df"
)

rows <- function(cases, tolerance) {
  digits <- function(code) {
    values <- suppressWarnings(eval(parse(text = code), data))
    paste(sprintf("%.17g", as.numeric(values)), collapse = " ")
  }
  paste(names(cases), tolerance, vapply(cases, digits, ""), sep = "\t")
}
exact <- c(setNames(same, same), translated)
writeLines(rows(setNames(names(data), names(data)), 0), "columns.tsv")
writeLines(c(rows(exact, 1e-11), rows(rough, 5e-3)), "functions.tsv")
