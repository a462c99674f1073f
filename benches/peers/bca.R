# Times boot's BCa intervals. Takes the resamples and the data; prints seconds and limits.
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
x <- arguments[-1]
invisible(loadNamespace("boot"))
for (statistic in list(mean, median)) {
  seconds <- system.time({
    fit <- boot::boot(x, function(x, i) statistic(x[i]), arguments[1])
    # The jackknife is much faster than boot.ci's default, a regression on the resamples.
    left_out <- vapply(seq_along(x), function(i) statistic(x[-i]), 0)
    limits <- boot::boot.ci(fit, type = "bca", L = mean(left_out) - left_out)$bca[4:5]
  })[["elapsed"]]
  cat(seconds, limits, "\n")
}
