# Reference values for the smooth crate. Run from this folder: Rscript smooth.R > smooth.txt
put <- function(name, values) cat(name, sprintf("%.15g", values), fill = 1e5)

set.seed(1)
samples <- list(
  small = round(rnorm(20), 6),
  skewed = round(rexp(150), 6),
  bimodal = round(c(rnorm(400), rnorm(200, 4, 0.5)), 6)
)
for (name in names(samples)) {
  x <- samples[[name]]
  put(name, x)
  # R's default binning and tolerance are good to two or three digits only.
  put(paste0(name, ".bandwidths"), c(
    bw.nrd0(x), bw.SJ(x, nb = 1e6, tol = 1e-10), suppressWarnings(bw.ucv(x, nb = 1e6, tol = 1e-10))
  ))
}

at <- c(-8, -0.5, 0, 0.7, 3, 9, 15)
put("density.at", at)
put("density.pdf", sapply(at, function(t) mean(dnorm(t, samples$skewed, 0.3))))
put("density.cdf", sapply(at, function(t) mean(pnorm(t, samples$skewed, 0.3))))
put("density.survival", sapply(at, function(t) mean(pnorm(t, samples$skewed, 0.3, lower.tail = FALSE))))

at <- c(-1, 0.33, 2.5, 4.01, 5.9, 8)
put("curve.at", at)
for (name in c("distinct", "tied")) {
  x <- round(runif(80, 0, 6), if (name == "tied") 1 else 4)
  y <- round(sin(2 * x) + rnorm(80, sd = 0.3), 6)
  put(paste0(name, ".x"), x)
  put(paste0(name, ".y"), y)
  # Without `low`, R's search for the least GCV score ends at the interpolant.
  control <- list(tol = 1e-9, low = 0.3)
  spline <- function(...) smooth.spline(x, y, all.knots = TRUE, control.spar = control, ...)
  for (df in c(4, 10, 20)) {
    fit <- spline(df = df)
    put(paste0(name, ".fit", df), c(fit$df, fit$lambda, fit$cv.crit))
    for (order in 0:2) put(paste0(name, ".curve", df, ".", order), predict(fit, at, deriv = order)$y)
  }
  put(paste0(name, ".gcv_df"), spline()$df)
  if (name == "distinct") put("distinct.leave_one_out_df", spline(cv = TRUE)$df)

  line <- function(t) coef(lm(y ~ I(x - t), weights = dnorm(x, t, 0.4)))
  put(paste0(name, ".local"), sapply(at[2:5], line))
  leverage <- function(i) hatvalues(lm(y ~ x, weights = dnorm(x, x[i], 0.4)))[[as.character(i)]]
  put(paste0(name, ".local_df"), sum(sapply(seq_along(x), leverage)))
}
