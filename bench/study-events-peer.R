# The calls that mistral::AKMCS() makes on the limit states of models-events.R,
# and the runs that we need for the same error in the probability. REPEATS sets
# our studies of each, and after a comma its own, which are far slower.
#
# AKMCS() counts failures in a fixed population, which is too small to show the
# rarer events. So that it is not charged for that, its error is that of the
# exact probability under its final kriging model.
source("bench/common.R")
source("bench/models-events.R")
options(wassersens.threads = 1, width = 140)

repeats <- as.integer(strsplit(Sys.getenv("REPEATS", "10,3"), ",")[[1]])

# Its defaults are 500,000 and 200, with which one study can take an hour.
population <- 5e4
most_steps <- 100

# By its default of at least 2 steps it often stops with a large error, so it is
# also made to go on.
least_steps <- c(2, 50)

# Its `calls` and its `probability`. It works in normal scores.
peer_study <- function(state, steps) {
  law <- wassersens:::read_law(state$inputs)
  size <- wassersens:::law_dimension(law)
  margin <- function(scores) {
    state$margin(wassersens:::draw_inputs(law, pnorm(t(as.matrix(scores)))))
  }
  capture.output(fit <- suppressWarnings(
    mistral::AKMCS(size, margin, population, Nmax = most_steps, Nmin = steps)
  ))
  scores <- setNames(rep(list(qnorm), size), paste0("u", seq_len(size)))
  drawn <- failure_sample(wassersens:::read_law(scores), function(X) {
    fit$meta_fun(t(as.matrix(X)))$mean / sd(fit$y)
  }, 2^15)
  c(calls = fit$Ncall, probability = mean(drawn$weights))
}

# We try these budgets in turn.
budgets <- c(24, 32, 45, 64, 90, 128, 180, 256)

one_case <- function(row) {
  state <- limit_states[[row$problem]]
  law <- wassersens:::read_law(state$inputs)
  truth <- mean(failure_sample(law, state$margin, 2^18)$weights)
  error_of <- function(x) sqrt(mean((x / truth - 1)^2))
  peer <- vapply(seq_len(repeats[2]), function(k) {
    set.seed(k)
    cached(c("AKMCS", row, k), peer_study(state, row$steps))
  }, double(2))
  wanted <- error_of(peer["probability", ])
  for (runs in budgets) {
    state$runs <- runs
    state$pilot <- max(16, min(limit_states[[row$problem]]$pilot, runs %/% 2))
    error <- error_of(vapply(seq_len(repeats[1]), function(k) {
      set.seed(k)
      cached(
        c("ours", row$problem, runs, k),
        suppressWarnings(event_probability(study_event(state)))$estimate
      )
    }, 1))
    if (isTRUE(error <= wanted)) break
  }
  data.frame(
    probability = truth, peer_repeats = repeats[2],
    peer_calls = mean(peer["calls", ]), peer_error = wanted,
    repeats = repeats[1], runs, error, matched = isTRUE(error <= wanted)
  )
}

cases <- grid_of(problem = names(limit_states), steps = least_steps)
save_table(over_cases(cases, one_case), "events-peer")
