# One random stream per run.

current_stream <- function() globalenv()[[".Random.seed"]]

set_stream <- function(stream) {
  home <- globalenv()
  home[[".Random.seed"]] <- stream
}

# Returns a function that puts the generator back as it is now. The state
# includes the generator's kind.
save_rng <- function() {
  if (is.null(current_stream())) stats::runif(1)
  saved <- current_stream()
  function() set_stream(saved)
}

draw_seed <- function() sample.int(.Machine$integer.max, 1)

# A column per run.
make_streams <- function(seed, count, common) {
  restore <- save_rng()
  on.exit(restore())
  set.seed(seed, "L'Ecuyer-CMRG", "Inversion", "Rejection")
  stream <- current_stream()
  streams <- matrix(stream, length(stream), max(count, 1))
  advance <- parallel::nextRNGStream
  for (i in seq_len(if (common) 0 else count)) {
    streams[, i] <- stream <- advance(stream)
  }
  streams
}
