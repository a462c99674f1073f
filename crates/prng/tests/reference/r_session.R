# Writes r_session.csv: Rscript r_session.R > r_session.csv
# Each kind and seed is one session, whose calls run in the order of the rows. A row keeps its last values.

emit <- function(kind, seed, call, n, size, values) {
  last <- paste(sprintf("%.17g", tail(values, 4)), collapse = " ")
  cat(kind, seed, call, sprintf("%.0f", n), size, last, sep = ",")
  cat("\n")
}

session <- function(kind, seed) {
  set.seed(seed, kind = kind)
  for (size in c(4, 1500)) {
    emit(kind, seed, "runif", 0, size, runif(size))
    emit(kind, seed, "rnorm", 0, size, rnorm(size))
  }
  for (case in list(c(1, 1), c(500, 500), c(65536, 9), c(1e7, 20000), c(1e7 + 1, 20000), c(4e15, 5))) {
    emit(kind, seed, "sample", case[1], case[2], sample.int(case[1], case[2]))
  }
  for (n in c(6, 32769, 2^40)) {
    emit(kind, seed, "replace", n, 100, sample.int(n, 100, replace = TRUE))
  }
  if (kind == "L'Ecuyer-CMRG") {
    jumps <- list(stream = parallel::nextRNGStream, substream = parallel::nextRNGSubStream)
    for (call in names(jumps)) {
      assign(".Random.seed", jumps[[call]](get(".Random.seed", globalenv())), globalenv()) # nolint
      emit(kind, seed, call, 0, 4, runif(4))
    }
  }
}

cat("kind,seed,call,n,size,last\n")
for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG", "Wichmann-Hill")) {
  # With L'Ecuyer-CMRG, the seed 2071 meets a word that is too large for the state.
  for (seed in c(1, -2147483647, 2071)) session(kind, seed)
}
