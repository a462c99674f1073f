# Calls of the function and of its gradient that R's optim needs on the test functions.
# Prints one line for each function and method: name, method, calls, and the distance from the optimum.

problems <- list(
  rosenbrock = list(
    value = function(p) (2 - p[1])^2 + 40 * (p[2] - p[1]^2)^2,
    gradient = function(p) c(2 * (p[1] - 2) - 160 * p[1] * (p[2] - p[1]^2), 80 * (p[2] - p[1]^2)),
    start = c(2, 2),
    optimum = c(2, 4)
  ),
  matyas = list(
    value = function(p) 0.26 * sum(p^2) - 0.48 * prod(p),
    gradient = function(p) 0.52 * p - 0.48 * rev(p),
    start = c(7, -3),
    optimum = c(0, 0)
  ),
  himmelblau = list(
    value = function(p) (p[1]^2 + p[2] - 11)^2 + (p[1] + p[2]^2 - 7)^2,
    gradient = function(p) {
      residuals <- c(p[1]^2 + p[2] - 11, p[1] + p[2]^2 - 7)
      4 * p * residuals + 2 * rev(residuals)
    },
    start = c(2, 1),
    optimum = c(3, 2)
  ),
  easom = list(
    value = function(p) -prod(cos(p)) * exp(-sum((p - pi)^2)),
    gradient = function(p) (sin(p) + 2 * (p - pi) * cos(p)) * rev(cos(p)) * exp(-sum((p - pi)^2)),
    start = c(2.7, 3.5),
    optimum = c(pi, pi)
  )
)
methods <- c(bfgs = "BFGS", lbfgs = "L-BFGS-B", cg = "CG", `nelder-mead` = "Nelder-Mead")

for (name in names(problems)) {
  problem <- problems[[name]]
  for (method in names(methods)) {
    fit <- optim(
      problem$start, problem$value, problem$gradient,
      method = methods[[method]], control = list(maxit = 10000)
    )
    cat(name, method, sum(fit$counts, na.rm = TRUE), max(abs(fit$par - problem$optimum)), "\n")
  }
}
