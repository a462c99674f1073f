# Writes model_samples.tsv and model_fits.tsv: samples, and R's fits to them. Run it in this folder.
# A line of fits holds a model, its test for censoring, the log-likelihood and the estimates.

set.seed(1)
n <- 60
d <- data.frame(x = runif(n, -1, 1), z = rnorm(n), dose = rexp(n, 1 / 40), size = sample(5:20, n, TRUE))
d$y <- 1 + 2 * d$x - d$z + rnorm(n, sd = 0.5)
d$count <- rpois(n, exp(0.5 + 0.8 * d$x))
d$hit <- rbinom(n, 1, plogis(0.3 + d$x - 0.7 * d$z))
d$hits <- rbinom(n, d$size, plogis(0.3 + d$x))
d$cost <- rgamma(n, 3, 3 / exp(6 + d$x))
d$share <- rbeta(n, 12 * plogis(d$x), 12 * plogis(-d$x))
d$rate <- 200 * d$dose / (25 + d$dose) + rnorm(n, sd = 6)
d$decay <- 5 + 30 * exp(-0.04 * d$dose) + rnorm(n)
d$growth <- 80 / (1 + exp((35 - d$dose) / 9)) + rnorm(n, sd = 3)
life <- rweibull(n, 1.5, exp(3 + 0.5 * d$x))
stop_time <- runif(n, 10, 60)
d$time <- pmin(life, stop_time)
d$status <- as.numeric(life <= stop_time)
d$mixed <- rnorm(n, ifelse(runif(n) < 0.35, 0, 6), 1)
d$zeros <- rbinom(n, 1, 0.7) * rpois(n, 4)
d$caught <- qpois(runif(n, dpois(0, 2), 1), 2)
d[] <- lapply(d, signif, 8)
write.table(d, "model_samples.tsv", sep = "\t", quote = FALSE, row.names = FALSE)

fits <- character()
record <- function(model, log_likelihood, estimates, censored = "") {
  numbers <- sprintf("%.12g", c(log_likelihood, estimates))
  fits <<- c(fits, paste(c(model, censored, numbers), collapse = "\t"))
}
tight <- glm.control(epsilon = 1e-14, maxit = 100)
with_glm <- function(model, formula, family) {
  fit <- glm(formula, family, d, control = tight)
  record(model, logLik(fit), coef(fit))
}
with_squares <- function(model, fit) {
  record(model, logLik(fit), c(coef(fit), sqrt(mean(residuals(fit)^2))))
}
with_nls <- function(model, formula, start) {
  with_squares(model, nls(formula, d, start, control = nls.control(tol = 1e-7, nDcentral = TRUE)))
}
with_optim <- function(model, log_likelihood, start, censored = "") {
  control <- list(fnscale = -1, parscale = abs(start), reltol = 1e-16, maxit = 5000)
  fit <- suppressWarnings(optim(start, log_likelihood, control = control))
  control$ndeps <- rep(1e-5, length(start))
  fit <- suppressWarnings(optim(fit$par, log_likelihood, method = "BFGS", control = control))
  record(model, fit$value, fit$par, censored)
}
with_survreg <- function(model, dist, estimates) {
  control <- survival::survreg.control(rel.tolerance = 1e-13)
  fit <- survival::survreg(survival::Surv(time, status) ~ x, d, dist = dist, control = control)
  record(model, logLik(fit), estimates(coef(fit), fit$scale), "status == 0")
}

with_squares("y ~ Normal(b0 + b1 * x + b2 * z, sigma)", lm(y ~ x + z, d))
with_squares("log(cost) ~ Normal(b0 + b1 * (x - mean(x)), sigma)", lm(log(cost) ~ I(x - mean(x)), d))
with_glm("count ~ Poisson(exp(b0 + b1 * x))", count ~ x, poisson)
with_glm("count ~ Poisson(size * exp(b0 + b1 * x))", count ~ x + offset(log(size)), poisson)
with_glm("hit ~ Bernoulli(1 / (1 + exp(-(b0 + b1 * x + b2 * z))))", hit ~ x + z, binomial)
with_glm("hit ~ Bernoulli(exp(b0 + b1 * x) / (1 + exp(b0 + b1 * x)))", hit ~ x, binomial)
with_glm("hit ~ Bernoulli(cdf(Normal(0, 1), b0 + b1 * x))", hit ~ x, binomial("probit"))
with_glm("hit ~ Bernoulli(1 - exp(-exp(b0 + b1 * x)))", hit ~ x, binomial("cloglog"))
with_glm("hits ~ Binomial(size, plogis(b0 + b1 * x))", cbind(hits, size - hits) ~ x, binomial)
with_nls("rate ~ Normal(v * dose / (k + dose), sigma)", rate ~ v * dose / (k + dose), c(v = 200, k = 25))
with_nls("rate ~ Normal(a * dose^b, sigma)", rate ~ a * dose^b, c(a = 20, b = 0.5))
with_nls(
  "decay ~ Normal(c + a * exp(-k * dose), sigma)", decay ~ c + a * exp(-k * dose), c(c = 5, a = 30, k = 0.04)
)
with_nls(
  "growth ~ Normal(top / (1 + exp((mid - dose) / s)), sigma)",
  growth ~ top / (1 + exp((mid - dose) / s)), c(top = 80, mid = 35, s = 9)
)
with_survreg("time ~ Weibull(shape, exp(b0 + b1 * x))", "weibull", function(b, scale) c(1 / scale, b))
with_survreg("time ~ LogNormal(b0 + b1 * x, sdlog)", "lognormal", c)
with_survreg("time ~ Logistic(b0 + b1 * x, scale)", "logistic", c)
with_optim("time ~ Gamma(shape, scale = exp(b0 + b1 * x))", function(p) {
  scale <- exp(p[2] + p[3] * d$x)
  survival <- pgamma(d$time, p[1], scale = scale, lower.tail = FALSE, log.p = TRUE)
  sum(ifelse(d$status == 1, dgamma(d$time, p[1], scale = scale, log = TRUE), survival))
}, c(2, 2, 0.5), "status == 0")
with_optim("cost ~ Gamma(shape, shape / exp(b0 + b1 * x))", function(p) {
  sum(dgamma(d$cost, p[1], p[1] / exp(p[2] + p[3] * d$x), log = TRUE))
}, c(3, 6, 1))
with_optim("share ~ Beta(phi * plogis(b0 + b1 * x), phi * (1 - plogis(b0 + b1 * x)))", function(p) {
  mu <- plogis(p[2] + p[3] * d$x)
  sum(dbeta(d$share, p[1] * mu, p[1] * (1 - mu), log = TRUE))
}, c(12, 0.1, 1))
with_optim("mixed ~ Mixture([p, 1 - p], [Normal(m1, s), Normal(m2, s)])", function(p) {
  sum(log(p[1] * dnorm(d$mixed, p[2], p[3]) + (1 - p[1]) * dnorm(d$mixed, p[4], p[3])))
}, c(0.35, 0.1, 1, 6))
with_optim("zeros ~ Mixture([p, 1 - p], [Discrete([0], [1]), Poisson(lambda)])", function(p) {
  sum(log(p[1] * (d$zeros == 0) + (1 - p[1]) * dpois(d$zeros, p[2])))
}, c(0.3, 4))
with_optim("caught ~ Truncated(Poisson(exp(b0 + b1 * x)), 1)", function(p) {
  mu <- exp(p[1] + p[2] * d$x)
  sum(dpois(d$caught, mu, log = TRUE) - ppois(0, mu, lower.tail = FALSE, log.p = TRUE))
}, c(0.7, 0.1))
with_optim("share ~ Truncated(Normal(mu, sigma), 0, 1)", function(p) {
  sum(dnorm(d$share, p[1], p[2], log = TRUE) - log(diff(pnorm(0:1, p[1], p[2]))))
}, c(0.5, 0.2))
writeLines(fits, "model_fits.tsv")
