# Our own time for a whole study of a rare event, on the slowest limit states of
# models-events.R. Those take no time themselves.
source("bench/common.R")
source("bench/models-events.R")
options(wassersens.threads = 1)
set.seed(1)

most_seconds <- 20
states <- limit_states[c("damped", "costs")]
seconds <- vapply(states, function(state) {
  sum(system.time(study_event(state))[c("user.self", "sys.self")])
}, double(1))
save_table(name = "events-speed", data.frame(
  problem = names(states), inputs = lengths(lapply(states, `[[`, "inputs")),
  runs = vapply(states, `[[`, double(1), "runs"), seconds = seconds
))
if (any(seconds > most_seconds)) message("Some studies are too slow.")
