# Writes regressions.txt: data with their fits by glm, lm, nls and survreg.
# Usage: Rscript regressions.R > regressions.txt

write_row <- function(case, key, values) {
  cat(case, key, paste0(paste(signif(values, 13), collapse = " "), "\n"))
}
write_fit <- function(case, fit) {
  write_row(case, "estimate", coef(fit))
  write_row(case, "se", sqrt(diag(vcov(fit))))
}

set.seed(1)
x <- round(runif(40, 0.2, 5), 2)
write_row("all", "x", x)

y <- rbinom(40, 1, plogis(x - 2))
exact <- glm.control(epsilon = 1e-14)
fit <- glm(y ~ x, binomial, control = exact)
null <- glm(y ~ 1, binomial, control = exact)
write_row("logit", "y", y)
write_fit("logit", fit)
write_row("logit", "criteria", c(AIC(fit), BIC(fit)))
p_values <- sapply(c("LRT", "Rao"), function(test) anova(null, fit, test = test)[2, "Pr(>Chi)"])
write_row("logit", "p_values", c(coef(summary(fit))[2, 4], p_values))
# The first-order bias of a logistic regression in closed form (Cordeiro and McCullagh, 1991).
write_row("logit", "bias", vcov(fit) %*% t(model.matrix(fit)) %*% (hatvalues(fit) * (fitted(fit) - 0.5)))

y <- round(10 * x / (2 + x) + rnorm(40, sd = 0.3), 3)
write_row("linear", "y", y)
write_fit("linear", lm(y ~ x + I(x^2)))
curve <- deriv(~ top * x / (half + x), c("top", "half"), function(x, top, half) NULL)
start <- list(top = 10, half = 2)
write_fit("nonlinear", nls(y ~ curve(x, top, half), start = start, control = nls.control(tol = 1e-7)))

life <- round(rweibull(80, 1.4, 300))
limit <- round(runif(80, 50, 600))
fit <- survival::survreg(survival::Surv(pmin(life, limit), life <= limit) ~ 1, rel.tolerance = 1e-13)
write_row("survival", "x", pmin(life, limit))
write_row("survival", "censored", 1 * (life > limit))
write_row("survival", "estimate", c(1 / fit$scale, exp(coef(fit))))
