# Draws from the distributions that a fit's emulator predicts.

#' Draw from the laws that a fit's emulator predicts
#'
#' Stands in for a random simulator of one number: each draw comes from the law
#' that [predict()][predict.wgsa] gives for its row. The emulator's own error is
#' not added, so check it first with `plot(fit, "emulator")`.
#'
#' @param object A [wgsa] fit by the emulator, whose outputs are distributions
#'   of one number.
#' @param nsim Integer: the number of draws for each row.
#' @param seed Integer, to draw from that seed and leave your random stream as
#'   it was; or `NULL`, to draw from your stream.
#' @inheritParams predict.wgsa
#' @return A data frame with a row for each row of `newdata`, and the columns
#'   `sim_1` to `sim_<nsim>`. As for any [stats::simulate()] method, its
#'   attribute `"seed"` allows the draws to be repeated.
#' @examples
#' cases <- function(X) rpois(nrow(X), 10 * X$rate) * (runif(nrow(X)) < X$open)
#' X <- data.frame(rate = runif(300), open = runif(300))
#' fit <- gsa_emulator(stochastic_model(cases, n = 5), X)
#' new <- data.frame(rate = 0.8, open = c(0.2, 0.9))
#' simulate(fit, 8, seed = 1, newdata = new)
#' @importFrom stats simulate
#' @export
simulate.wgsa <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...) {
  check_no_dots(list(...), "It takes only `nsim`, `seed` and `newdata`.")
  nsim <- check_count(nsim)
  check_seed(seed)
  fit <- check_emulated(object, "`simulate()`")
  outputs <- fit_outputs(fit)
  if (outputs$kind != "distribution") {
    stop_with("index", c(
      "{.fn simulate} needs outputs that are distributions of one number, not
       {describe_outputs(outputs)}.",
      i = "For one of several outputs, use {.code update(fit, output = )}.",
      i = "For a table of single draws, use {.code index = \"frechet\"}."
    ))
  }
  laws <- predict(fit, newdata)
  check_memory(2 * as.double(length(laws)) * nsim, "The draws", "Ask for fewer")
  if (is.null(current_stream())) stats::runif(1)
  state <- current_stream()
  if (!is.null(seed)) {
    restore <- save_rng()
    on.exit(restore())
    set.seed(seed)
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  # Predicted distributions have equally many values, which are equally likely.
  size <- laws$sizes[1]
  before <- (seq_along(laws) - 1) * size
  draws <- lapply(seq_len(nsim), function(k) {
    laws$values[before + sample.int(size, length(laws), replace = TRUE)]
  })
  names(draws) <- paste0("sim_", seq_len(nsim))
  structure(list2DF(draws), seed = state)
}

check_seed <- function(seed) {
  whole <- is_number(seed) && is_whole(seed) &&
    abs(seed) <= .Machine$integer.max
  if (!is.null(seed) && !whole) {
    hint <- if (is_table(seed)) "Give new inputs by name, as `newdata`."
    stop_argument("seed", "a whole number or NULL", seed, hint = hint)
  }
}
