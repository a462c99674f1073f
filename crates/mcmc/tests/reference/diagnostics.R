# Writes diagnostics.csv with posterior 1.4.0 and coda, in R 4.2.2: Rscript diagnostics.R > diagnostics.csv
# The test makes the same series from the same uniforms, so no draws are stored.

cases <- read.csv(text = "
shape,chains,draws,phi,shift,spread
plain,4,1000,0,0,0
plain,4,1000,0.9,0,0
plain,4,1001,0.5,0,0
plain,1,500,0.7,0,0
plain,3,333,-0.6,0,0
plain,2,400,-0.95,0,0
plain,4,3000,0.998,0,0
plain,3,2000,0.3,0.2,0
plain,4,600,0.2,0,1
plain,4,6,0,0,0
plain,2,13,0.5,0,0
plain,5,20,0.9,0,0
heavy,4,800,0.5,0,0
rounded,4,700,0.8,0,0
sticky,4,900,0,0,0
")

make_chain <- function(case, index) {
  x <- as.numeric(stats::filter(runif(case$draws) - 0.5, case$phi, method = "recursive"))
  x <- x * (1 + case$spread * index) + case$shift * index
  switch(case$shape,
    plain = x,
    heavy = 1 / x,
    rounded = floor(4 * x),
    sticky = x[(seq_along(x) - 1) %/% 7 * 7 + 1]
  )
}

describe <- function(seed) {
  case <- cases[seed, ]
  set.seed(seed)
  x <- sapply(seq_len(case$chains) - 1, make_chain, case = case)
  correlations <- acf(x[, 1], lag.max = case$draws - 1, plot = FALSE)$acf
  shortest <- coda::HPDinterval(coda::mcmc(c(x)), 0.9)
  figures <- suppressWarnings(c(
    rhat = posterior::rhat(x),
    ess_bulk = posterior::ess_bulk(x),
    ess_tail = posterior::ess_tail(x),
    ess_mean = posterior::ess_mean(x),
    ess_q30 = posterior::ess_quantile(x, 0.3, names = FALSE),
    mcse_mean = posterior::mcse_mean(x),
    mcse_sd = posterior::mcse_sd(x),
    mcse_q30 = posterior::mcse_quantile(x, 0.3, names = FALSE),
    acf_1 = correlations[2],
    acf_last = correlations[case$draws],
    lower = quantile(x, 0.05, names = FALSE),
    upper = quantile(x, 0.95, names = FALSE),
    shortest_lower = shortest[1],
    shortest_upper = shortest[2]
  ))
  cbind(case, t(figures))
}

write.csv(do.call(rbind, lapply(seq_len(nrow(cases)), describe)), quote = FALSE, row.names = FALSE)
