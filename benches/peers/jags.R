# JAGS for the benchmark effective_draws: Rscript jags.R MODEL DRAWS DATA
# Prints the seconds spent in warm-up and sampling, and then a line for each chain of each variable.

suppressPackageStartupMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)

if (arguments[1] == "logistic") {
  # The glm module updates the coefficients as a block, and is JAGS's best for this model.
  load.module("glm", quiet = TRUE)
  columns <- unname(t(as.matrix(read.table(arguments[3]))))
  data <- list(y = columns[, 1], x = columns[, -1], n = nrow(columns), k = ncol(columns) - 1)
  code <- "model {
    for (i in 1:n) {
      y[i] ~ dbern(p[i])
      logit(p[i]) <- inprod(x[i, ], b)
    }
    for (j in 1:k) { b[j] ~ dnorm(0, 1 / 25) }
  }"
  rounds <- 1
} else {
  data <- list(x = 10)
  code <- "model {
    x ~ dbin(b, 15)
    b ~ dbeta(3, 7)
  }"
  rounds <- 3
}

run <- function(round, code, data) {
  seeds <- lapply(1:4, function(seed) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed))
  model <- rjags::jags.model(textConnection(code), data, seeds, n.chains = 4, n.adapt = 0, quiet = TRUE)
  start <- Sys.time()
  rjags::adapt(model, 500, end.adaptation = TRUE, progress.bar = "none")
  update(model, 1000 - model$iter(), progress.bar = "none")
  draws <- rjags::jags.samples(model, "b", as.integer(arguments[2]), progress.bar = "none")$b
  list(seconds = as.numeric(Sys.time() - start, units = "secs"), draws = unclass(draws))
}

runs <- lapply(seq_len(rounds), run, code, data)
cat(min(sapply(runs, `[[`, "seconds")), "\n")
draws <- runs[[1]]$draws
for (variable in seq_len(dim(draws)[1])) {
  for (chain in 1:4) cat(draws[variable, , chain], "\n")
}
