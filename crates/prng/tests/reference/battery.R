# Writes battery.csv, the battery on 30,000 of R's uniforms: Rscript battery.R > battery.csv

set.seed(1)
n <- 30000
u <- runif(n)

serial <- function(dimension, side) {
  cells <- colSums(matrix(floor(u * side), dimension) * side^(seq_len(dimension) - 1))
  chisq.test(tabulate(cells + 1, side^dimension))
}
distance <- suppressWarnings(ks.test(u, "punif"))
distance$statistic <- sqrt(n) * distance$statistic
z <- (length(rle(diff(u) > 0)$lengths) - (2 * n - 1) / 3) / sqrt((16 * n - 29) / 90)
gaps <- diff(c(0, which(u < 0.25), n + 1)) - 1

tests <- list(
  serial(1, 100), distance, serial(2, 38), serial(3, 10), list(statistic = z, p.value = pnorm(-z)),
  chisq.test(tabulate(pmin(gaps, 15) + 1, 16), p = c(dgeom(0:14, 0.25), 0.75^15))
)
cat("statistic,p_value\n")
for (test in tests) cat(sprintf("%.15g,%.15g\n", test$statistic, test$p.value))
