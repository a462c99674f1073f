# Intervals from R's boot.ci, on resamples that the tests can draw again: rows floor(n u) after set.seed(7).
# Run from this folder: Rscript boot.R > boot.txt
put <- function(name, values) cat(name, sprintf("%.15g", values), fill = 1e5)

set.seed(3)
x <- round(rexp(25), 4)
y <- round(x + rnorm(25), 4)
put("x", x)
put("y", y)

# Each gives the statistic and an estimate of its variance.
statistics <- list(
  mean = function(i) c(mean(x[i]), var(x[i]) / length(i)),
  sd = function(i) c(sd(x[i]), var(x[i]) / (2 * length(i))),
  correlation = function(i) c(cor(x[i], y[i]), (1 - cor(x[i], y[i])^2)^2 / length(i))
)
n <- length(x)
for (name in names(statistics)) {
  statistic <- statistics[[name]]
  left_out <- sapply(seq_len(n), function(i) statistic(-i)[1])
  influence <- (n - 1) * (mean(left_out) - left_out)
  put(paste0(name, ".jackknife"), c(
    (n - 1) * (mean(left_out) - statistic(seq_len(n))[1]), sqrt(sum(influence^2) / (n * (n - 1)))
  ))
  # With 999 resamples most limits are order statistics; with 500 they are interpolated.
  for (resamples in c(999, 500)) {
    fit <- boot::boot(seq_len(n), function(rows, i) statistic(i), resamples)
    draw <- function() t(replicate(resamples, statistic(floor(n * runif(n)) + 1)))
    set.seed(7)
    fit$t <- draw()
    limits <- boot::boot.ci(fit, 0.9, c("norm", "basic", "perc", "bca"), index = 1, L = influence)
    moments <- c(mean(fit$t[, 1]) - fit$t0[1], sd(fit$t[, 1]))
    fit$t <- draw()
    student <- boot::boot.ci(fit, 0.9, "stud")$student
    put(paste0(name, ".", resamples), c(
      moments, limits$normal[2:3], limits$basic[4:5], limits$percent[4:5], limits$bca[4:5], student[4:5]
    ))
  }
}
