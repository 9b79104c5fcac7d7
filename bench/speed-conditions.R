# How long each call takes under a likelihood, at ten inputs and 200 runs.
source("bench/common.R")
source("bench/models-conditions.R")
options(wassersens.threads = 1)
set.seed(1)

most_seconds <- 10
model <- linear_model()
pilot <- suppressWarnings(model$ask(gsa(model$f, model$inputs, runs = 80)))

calls <- alist(
  fit <- add_runs(pilot, model$f, runs = 120), update(fit, output = ~ y + u),
  informed_inputs(fit), sample_inputs(fit, 1000)
)
seconds <- vapply(calls, function(call) {
  sum(system.time(eval(call, globalenv()))[c("user.self", "sys.self")])
}, 1)
times <- data.frame(call = vapply(calls, deparse1, ""), seconds = seconds)
save_table(times, "conditions-speed")
if (any(seconds > most_seconds)) message("Some calls are too slow.")
