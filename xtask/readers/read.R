# Reads every Parquet file under a folder with arrow, and compares it with its CSV twin as base R reads that.

files <- list.files(commandArgs(TRUE)[1], "\\.parquet$", recursive = TRUE, full.names = TRUE)
stopifnot(c("summary.parquet", "replications.parquet", "draws.parquet") %in% basename(files))

for (file in files) {
  parquet <- as.data.frame(arrow::read_parquet(file))
  twin <- read.csv(
    sub("parquet$", "csv", file),
    check.names = FALSE, na.strings = "", colClasses = unname(vapply(parquet, class, ""))
  )
  # R's own parser can miss a double by its last bit.
  stopifnot(nrow(parquet) > 0, all.equal(parquet, twin, tolerance = 1e-15, check.attributes = FALSE))
}
version <- format(packageVersion("arrow"))
cat(sprintf("ok: R's arrow %s reads %d Parquet files, and base R their CSV twins\n", version, length(files)))
