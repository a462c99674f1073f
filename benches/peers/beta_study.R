# The beta study as an R user writes it: optim's BFGS with the analytic score, started at the moments.
# Usage: Rscript beta_study.R REPLICATIONS RESAMPLES THREADS N...
# The last line is the time in seconds without start-up.
args <- as.integer(commandArgs(TRUE))
replications <- args[1]
resamples <- args[2]
threads <- args[3]
sizes <- args[-(1:3)]

estimate <- function(x) {
  m <- mean(x)
  k <- m * (1 - m) / var(x) - 1
  moments <- c(m * k, (1 - m) * k)
  logs <- c(mean(log(x)), mean(log1p(-x)))
  loss <- function(p) if (any(p <= 0)) Inf else lbeta(p[1], p[2]) - sum((p - 1) * logs)
  score <- function(p) digamma(p) - digamma(sum(p)) - logs
  c(moments, optim(moments, loss, score, method = "BFGS", control = list(reltol = 1e-12))$par)
}

replication <- function(n) {
  fit <- estimate(rbeta(n, 5, 3))
  if (resamples == 0) {
    return(fit)
  }
  c(fit, 2 * fit - rowMeans(replicate(resamples, estimate(rbeta(n, fit[3], fit[4])))))
}

set.seed(1, kind = "L'Ecuyer-CMRG")
start <- Sys.time()
for (n in sizes) {
  rows <- parallel::mclapply(seq_len(replications), function(i) replication(n), mc.cores = threads)
  cat(n, round(colMeans(do.call(rbind, rows)), 4), "\n")
}
cat(as.numeric(Sys.time() - start, units = "secs"), "\n")
