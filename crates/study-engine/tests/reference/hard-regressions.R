# Writes the data and the expected values of the regression cases in ../cases that strain a search for the
# maximum. Run it from this folder.
set.seed(14)

write_case <- function(name, data, method, estimand, column, value, digits = 6) {
  write.csv(data, sprintf("../cases/%s.csv", name), row.names = FALSE, quote = FALSE)
  where <- trimws(paste0("method=", method, ifelse(estimand == "", "", paste0(" estimand=", estimand))))
  tolerance <- signif(abs(value) * 10^-digits, 2)
  expected <- data.frame(where, column, value = signif(value, 12), tolerance)
  write.csv(expected, sprintf("../cases/%s.expected.csv", name), row.names = FALSE, quote = FALSE)
}

# The value of a coefficient at which the deviance is 3.84 above that of `fit`, by refitting with an offset.
profile_limit <- function(fit, column, between) {
  design <- model.matrix(fit)
  others <- design[, colnames(design) != column]
  excess <- function(value) {
    held <- glm.fit(others, fit$y, offset = value * design[, column], family = fit$family, control = precise)
    held$deviance - fit$deviance - qchisq(0.95, 1)
  }
  uniroot(excess, between, tol = 1e-10)$root
}
precise <- glm.control(epsilon = 1e-13, maxit = 200)

# Two breaks in a line: every pair of midpoints, then a local search from the best.
x <- round(sort(runif(60, 0, 30)), 2)
y <- round(2 + 0.5 * x - 1.2 * pmax(x - 9, 0) + 1.5 * pmax(x - 21, 0) + rnorm(60, sd = 0.6), 3)
squares <- function(k) sum(lm.fit(cbind(1, x, pmax(x - k[1], 0), pmax(x - k[2], 0)), y)$residuals^2)
pairs <- combn((x[-1] + x[-60]) / 2, 2)
best <- optim(pairs[, which.min(apply(pairs, 2, squares))], squares, control = list(reltol = 1e-15))
write_case("two-breaks", data.frame(x, y), "mle", "s", "estimate", sqrt(best$value / 60))

# A change in a Poisson rate. Its profile is a step function, and the interval ends at observations.
year <- 1901:1980
count <- rpois(80, ifelse(year < 1932, 3, 1.3))
level <- function(k) sum(dpois(count, ave(count, year <= k), log = TRUE))
levels <- sapply(year[-80], level)
last <- year[which.max(levels)]
inside <- range(year[-80][levels > max(levels) - qchisq(0.95, 1) / 2])
before <- count[year <= last]
write_case(
  "rate-change", data.frame(year, count), "mle", c("k", "k", "k", "early", "early"),
  c("estimate", "lower", "upper", "estimate", "se"),
  c(last + 0.5, inside[1], inside[2] + 1, mean(before), sqrt(mean(before) / length(before)))
)

# A logistic cubic in the year, fitted on centred years.
year <- rep(1990:2019, each = 8)
centred <- year - 2005
event <- rbinom(240, 1, plogis(0.2 * centred - 0.001 * centred^3))
fit <- glm(event ~ centred + I(centred^2) + I(centred^3), binomial, control = precise)
write_case(
  "cubic-in-years", data.frame(year, event), "mle", "b3", c("estimate", "se", "log_likelihood"),
  c(coef(fit)[4], sqrt(vcov(fit)[4, 4]), logLik(fit)), digits = c(5, 4, 7)
)

# A probit model in which every treated row has the event.
treated <- rep(0:1, each = 15)
x <- round(rnorm(30), 2)
y <- ifelse(treated == 1, 1, rbinom(30, 1, pnorm(0.5 * x)))
fit <- suppressWarnings(glm(y ~ treated + x, binomial("probit"), control = precise))
null <- glm(y ~ x, binomial("probit"), control = precise)
write_case(
  "separated-probit", data.frame(treated, x, y), c("mle", "mle", "mle", "lr"), c("b1", "b2", "b2", ""),
  c("lower", "lower", "upper", "p_value"),
  suppressWarnings(c(
    profile_limit(fit, "treated", c(0, 4)), profile_limit(fit, "x", coef(fit)[3] - c(3, 0)),
    profile_limit(fit, "x", coef(fit)[3] + c(0, 3)),
    pchisq(null$deviance - fit$deviance, 1, lower.tail = FALSE)
  )),
  digits = 5
)
