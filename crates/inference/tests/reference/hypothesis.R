# Reference values for inference::hypothesis. Run from this folder: Rscript hypothesis.R > hypothesis.txt
put <- function(name, values) cat(name, sprintf("%.15g", values), fill = 1e5)
put_test <- function(name, test) put(name, c(test$statistic, test$p.value, test$parameter))

set.seed(1)
x <- round(rnorm(150, 0.2), 5)
y <- round(rexp(120) - 0.4, 5)
put("x", x)
put("y", y)

# With ties, R 4.2 takes the null distribution of "greater" for "less" too. Swapping the samples avoids that.
ks_tied <- function(x, y, alternative) {
  if (alternative != "less") return(ks.test(x, y, alternative = alternative))
  ks.test(y, x, alternative = "greater")
}

for (side in c("two-sided", "less", "greater")) {
  run <- function(name, test, ...) {
    put_test(paste0(name, ".", side), test(..., alternative = sub("-", ".", side)))
  }
  run("one_sample", t.test, x[1:12], mu = 0.5)
  run("far_tail", t.test, x, mu = -2)
  run("paired", t.test, x[1:12], y[1:12], paired = TRUE)
  run("pooled", t.test, x[1:12], y[1:30], var.equal = TRUE)
  run("welch", t.test, x[1:12], y[1:30], mu = -0.2)
  run("ks_exact", ks.test, x[1:40], "pnorm")
  run("ks_limit", ks.test, x, "pnorm")
  run("ks_two_exact", ks.test, x[1:25], y[1:40])
  run("ks_two_tied", ks_tied, floor(2 * x[1:25]), floor(2 * y[1:40]))
  run("ks_two_limit", ks.test, x, y)
}
for (n in c(3, 4, 5, 6, 11, 12, 50, 120)) put_test(paste0("shapiro.", n), shapiro.test(y[1:n]))

put_test("fit", chisq.test(c(18, 55, 27), p = c(0.25, 0.5, 0.25)))
put_test("table", chisq.test(rbind(c(12, 25, 9), c(20, 14, 17))))
put_test("yates", chisq.test(rbind(c(12, 25), c(20, 14))))
put_test("no_yates", chisq.test(rbind(c(12, 25), c(20, 14)), correct = FALSE))

p <- c(0.01, 0.04, 0.03, 0.005, 0.04, 0.6, 1, 0, 0.2)
put("p", p)
put("holm", p.adjust(p, "holm"))
put("benjamini_hochberg", p.adjust(p, "BH"))
