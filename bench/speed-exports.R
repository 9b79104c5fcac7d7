# The CPU time of each question on a fit of the usual size, and with ten times
# the runs, the inputs, the replicates or the outputs. It is on one thread.
source("bench/common.R")
options(wassersens.threads = 1, width = 120)

usual <- c(runs = 200, inputs = 5, replicates = 10, outputs = 2)

# The calls that make a fit come first. `one` is the fit of the first output.
calls <- alist(
  fit <- gsa(model, inputs, size[["runs"]]),
  one <- update(fit, output = ~ y1),
  capture.output(summary(fit)), ggplot2::ggplot_build(autoplot(fit)),
  describe_methods(fit), screen_inputs(fit), noise_share(fit), seed_share(fit),
  shapley(fit), interactions(fit), by_output(fit), input_effects(fit),
  value_of_information(fit), predict(fit, fit$X), convergence(one),
  conditional_means(one), transport_indices(one), quantile_profile(one),
  quantile_indices(one, 0.9), event_probability(one, ~ y1 > 2.5),
  find_regions(one, ~ y1 > 2.5),
  informed_inputs(update(one, given = ~ y1 > 1.5)),
  add_runs(fit, model, size[["runs"]] / 4)
)

time_calls <- function(size) {
  set.seed(1)
  names <- paste0("x", seq_len(size[["inputs"]]))
  shares <- seq_len(size[["outputs"]]) / size[["outputs"]]
  names(shares) <- paste0("y", seq_along(shares))
  simulate <- function(X) {
    level <- X$x1 + 2 * X$x2^2 + X$x3 * rnorm(nrow(X), 0, 0.3)
    level + outer(X$x4 - X$x1, shares)
  }
  data <- list2env(list(
    size = size, inputs = setNames(rep(list(c(0, 1)), length(names)), names),
    model = stochastic_model(simulate, size[["replicates"]])
  ))
  vapply(calls, function(call) {
    sum(system.time(suppressMessages(suppressWarnings(eval(call, data))))[1:2])
  }, 1)
}

larger <- function(name) replace(usual, name, 10 * usual[[name]])
sizes <- c(list(usual = usual), sapply(names(usual), larger, simplify = FALSE))
seconds <- Map(function(name, size) {
  cached(c("exports", name), time_calls(size))
}, names(sizes), sizes)
save_table(
  data.frame(call = vapply(calls, deparse1, ""), seconds), "exports-speed"
)
