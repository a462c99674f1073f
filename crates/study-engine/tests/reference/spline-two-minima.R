# Writes the data of the case spline-two-minima and prints its expected value. Run it from this folder.
# The GCV score comes from the spline's kernel form, on a fine grid.
# smooth.spline stops at another local minimum.
set.seed(1)
for (n in rep(c(100, 200, 40), 2)) {
  x <- sort(rexp(n))
  y <- sin(4 * x) + rnorm(n, sd = 0.4)
}
write.csv(data.frame(x, y), "../cases/spline-two-minima.csv", row.names = FALSE, quote = FALSE)

contrasts <- qr.Q(qr(cbind(1, x)), complete = TRUE)[, -(1:2)]
kernel <- eigen(t(contrasts) %*% (abs(outer(x, x, "-"))^3 / 12) %*% contrasts, symmetric = TRUE)
z <- drop(t(contrasts %*% kernel$vectors) %*% y)
fits <- sapply(exp(seq(-26, 8, 0.001)), function(lambda) {
  left <- lambda / (pmax(kernel$values, 0) + lambda)
  c(df = n - sum(left), gcv = n * sum((left * z)^2) / sum(left)^2)
})
print(fits[, which.min(fits["gcv", ])])
print(unlist(smooth.spline(x, y, all.knots = TRUE)[c("df", "cv.crit")]))
