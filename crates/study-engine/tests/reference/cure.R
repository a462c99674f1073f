# Prints the fit of a cure fraction that tests/engine/survival.rs holds.

time <- c(0.3, 0.5, 0.9, 1.2, 1.4, 2.1, 2.8, 1, 6, 7, 8, 9, 10, 12)
dead <- rep(1:0, each = 7)

deviance <- function(theta) {
  p <- plogis(theta[1])
  rate <- exp(theta[2])
  -sum(log(ifelse(dead == 1, p * dexp(time, rate), 1 - p * pexp(time, rate))))
}
fit <- optim(c(0, 0), deviance, method = "BFGS", control = list(reltol = 1e-15, ndeps = c(1e-6, 1e-6)))
print(c(p = plogis(fit$par[1]), rate = exp(fit$par[2]), log_likelihood = -fit$value), digits = 9)
